// The map. While a large one is dragged or zoomed its last picture is only moved, and it is drawn
// again at rest.

class RouteMap {
  static QUICK = 12; // ms of drawing that still fit a frame
  static REST = 140; // ms
  static MOST_DOTS = 4000;
  static MOST_NAMES = 120;

  constructor(data, visits) {
    Object.assign(this, { data, visits, box: element("map"), onMove: () => {} });
    this.canvas = this.box.querySelector("canvas");
    // Each depot once, or the first stop of a tour.
    const starts = data.fleet ? visits.filter((visit) => visit.order === 0) : visits.slice(0, 1);
    this.starts = new Set(new Map(starts.map((visit) => [`${visit.x} ${visit.y}`, visit])).values());
    this.slow = visits.length > RouteMap.MOST_DOTS;
    this.view = { x: 0, y: 0, zoom: 1 }; // its middle in steps, and the zoom from the whole route
    this.measure();
  }

  measure() {
    [this.width, this.height] = [this.box.clientWidth, this.box.clientHeight];
    const [across, up] = this.data.size.map((size) => Math.max(size, 1e5));
    const margin = Math.min(120, this.width / 5);
    this.fitted = Math.max(Math.min((this.width - margin) / across, (this.height - margin) / up), 1e-9);
  }

  get scale() { return this.fitted * this.view.zoom; }
  pixelX(x) { return this.width / 2 + (x - this.view.x) * this.scale; }
  pixelY(y) { return this.height / 2 - (y - this.view.y) * this.scale; }
  shows(x, y) { return x >= 0 && x <= this.width && y >= 0 && y <= this.height; }

  pan(dx, dy) {
    this.show({ x: this.view.x - dx / this.scale, y: this.view.y + dy / this.scale });
  }

  zoom(factor, x = this.width / 2, y = this.height / 2) {
    const zoom = Math.min(Math.max(this.view.zoom * factor, 0.5), 20000);
    const shift = (1 - this.view.zoom / zoom) / this.scale;
    this.show({ zoom, x: this.view.x + (x - this.width / 2) * shift, y: this.view.y - (y - this.height / 2) * shift });
  }

  show(changes) {
    this.view = { ...this.view, ...changes };
    this.frame ||= requestAnimationFrame(() => {
      this.frame = 0;
      if (!this.slow || !this.drawn) return this.draw();
      const factor = this.view.zoom / this.drawn.zoom;
      const x = this.pixelX(this.drawn.x) - (factor * this.width) / 2;
      const y = this.pixelY(this.drawn.y) - (factor * this.height) / 2;
      this.canvas.style.transform = `translate(${x}px, ${y}px) scale(${factor})`;
      clearTimeout(this.timer);
      this.timer = setTimeout(() => this.draw(), RouteMap.REST);
      this.moved();
    });
  }

  nearest(x, y, reach) {
    let best = null;
    for (const visit of this.visits) {
      const away = Math.abs(this.pixelX(visit.x) - x) + Math.abs(this.pixelY(visit.y) - y);
      if (away < reach) [best, reach] = [visit, away];
    }
    return best;
  }

  draw(density = devicePixelRatio) {
    const began = performance.now();
    [this.canvas.width, this.canvas.height] = [this.width * density, this.height * density];
    this.canvas.style.transform = "";
    const pen = this.canvas.getContext("2d");
    pen.scale(density, density);
    pen.font = "12px system-ui, sans-serif";
    const seen = [...this.starts, ...this.visits.filter((v) => !this.starts.has(v) && (v.order || v.reason))]
      .filter((v) => this.shows(this.pixelX(v.x), this.pixelY(v.y)));
    const faded = (route) => this.focus && route !== this.focus;
    const spacing = Math.sqrt((this.width * this.height) / (seen.length + 1));
    this.drawGrid(pen);
    pen.lineWidth = Math.min(2, Math.max(spacing / 7, 0.4));
    for (const route of this.data.routes) {
      pen.strokeStyle = pen.fillStyle = route.colour;
      pen.globalAlpha = faded(route) ? 0.15 : 1;
      for (const line of route.lines) {
        this.traceRoute(pen, route, line, seen.length > RouteMap.MOST_NAMES && !this.focus);
        if (seen.length <= RouteMap.MOST_NAMES) this.drawArrows(pen, line);
      }
    }
    pen.globalAlpha = 1;
    const shown = seen.filter((visit) => this.starts.has(visit) || !faded(visit.route));
    if (shown.length <= RouteMap.MOST_NAMES) this.drawNames(pen, shown);
    this.drawStops(pen, shown, Math.min(this.data.fleet ? 4 : 3.2, spacing / 8));
    this.drawn = this.view;
    this.slow = seen.length > RouteMap.MOST_DOTS || performance.now() - began > RouteMap.QUICK;
    this.moved();
  }

  // On a crowded map, the legs from and to the depot are faint, or they would hide all else.
  traceRoute(pen, route, line, crowded) {
    if (!crowded || !this.data.fleet || this.data.routes.length < 8 || route.lines.length > 1) return this.trace(pen, line);
    this.trace(pen, line.slice(2, route.closed ? -2 : undefined));
    pen.globalAlpha = 0.15;
    this.trace(pen, line.slice(0, 4));
    if (route.closed) this.trace(pen, line.slice(-4));
    pen.globalAlpha = 1;
  }

  // A dot for a stop, a cross for one that is left out, and a square for a depot.
  drawStops(pen, stops, radius) {
    const at = (visit) => [this.pixelX(visit.x), this.pixelY(visit.y)];
    const dot = (visit, radius, colour) => {
      pen.beginPath();
      pen.arc(...at(visit), radius, 0, 2 * Math.PI);
      pen.fillStyle = colour;
      pen.fill();
    };
    [pen.strokeStyle, pen.lineWidth] = ["#c00", Math.max(radius / 2, 1)];
    for (const visit of stops) {
      const arm = Math.max(1.3 * radius, 2);
      if (visit.reason) pen.stroke(new Path2D(`M${at(visit)}m${-arm} ${-arm}l${2 * arm} ${2 * arm}m0 ${-2 * arm}l${-2 * arm} ${2 * arm}`));
      else if (stops.length <= RouteMap.MOST_DOTS) dot(visit, radius, this.data.fleet ? visit.route.colour : "#222");
    }
    pen.fillStyle = "#222";
    for (const start of this.starts) {
      if (this.data.fleet) pen.fillRect(...at(start).map((pixel) => pixel - 6), 12, 12);
      else dot(start, 6, "#D55E00");
    }
  }

  // Legs outside the view and steps of under a pixel are left out. Short paths draw fastest.
  trace(pen, line) {
    let [lastX, lastY, lifted, count] = [this.pixelX(line[0]), this.pixelY(line[1]), true, 0];
    pen.beginPath();
    for (let i = 2; i < line.length; i += 2) {
      const x = this.pixelX(line[i]), y = this.pixelY(line[i + 1]);
      if (Math.abs(x - lastX) + Math.abs(y - lastY) < 1 && i + 2 < line.length) continue;
      if (Math.max(x, lastX) < 0 || Math.min(x, lastX) > this.width || Math.max(y, lastY) < 0 || Math.min(y, lastY) > this.height) {
        lifted = true;
      } else {
        if (lifted) pen.moveTo(lastX, lastY);
        pen.lineTo(x, y);
        lifted = ++count % 200 === 0;
        if (lifted) { pen.stroke(); pen.beginPath(); }
      }
      lastX = x; lastY = y;
    }
    pen.stroke();
  }

  // Draws an arrow in the middle of a leg, wherever the line has gone far enough without one.
  drawArrows(pen, line) {
    for (let i = 2, bare = 100; i < line.length; i += 2) {
      const dx = (line[i] - line[i - 2]) * this.scale, dy = (line[i - 1] - line[i + 1]) * this.scale;
      const x = this.pixelX(line[i]) - dx / 2, y = this.pixelY(line[i + 1]) - dy / 2;
      const length = Math.hypot(dx, dy);
      if ((bare += length) < 140 || !length || !this.shows(x, y)) continue;
      bare = 0;
      const u = (5 * dx) / length, v = (5 * dy) / length;
      pen.fill(new Path2D(`M${x + u} ${y + v}L${x - u - v} ${y - v + u}L${x - u + v} ${y - v - u}Z`));
    }
  }

  // Each line is named where it first comes into view.
  drawGrid(pen) {
    [pen.strokeStyle, pen.fillStyle, pen.lineWidth] = ["#dde1e6", "#70767d", 1];
    for (const [name, line] of this.data.grid) {
      this.trace(pen, line);
      const meridian = Math.abs(line.at(-1) - line[1]) > Math.abs(line.at(-2) - line[0]);
      const across = (i) => (meridian ? this.height - 6 - this.pixelY(line[i + 1]) : this.pixelX(line[i]) - 4);
      for (let i = 2; i < line.length; i += 2) {
        if (across(i) < 0 || (i > 2 && across(i - 2) >= 0)) continue;
        const share = Math.max(0, across(i - 2) / (across(i - 2) - across(i)));
        const at = (axis) => line[i - 2 + axis] + share * (line[i + axis] - line[i - 2 + axis]);
        const [x, y] = [this.pixelX(at(0)) + 3, this.pixelY(at(1)) - (meridian ? 0 : 3)];
        // A name that is cut off reads as another number, and the bottom row is the meridians'.
        if (meridian ? x >= 0 : y < this.height - 20) pen.fillText(name, x, y);
        break;
      }
    }
  }

  // A name goes in a free corner of its stop, preferably one with no other stop, or is left out.
  drawNames(pen, seen) {
    const taken = [];
    const covers = ({ x, y, width }, stop) =>
      Math.abs(this.pixelX(stop.x) - x - width / 2) < width / 2 + 4 && Math.abs(this.pixelY(stop.y) - y + 4) < 10;
    [pen.fillStyle, pen.strokeStyle, pen.lineWidth, pen.lineJoin] = ["#222", "#fffd", 3, "round"];
    for (const visit of seen) {
      const text = visit.name.length > 24 ? `${visit.name.slice(0, 23)}…` : visit.name;
      const width = pen.measureText(text).width;
      const free = [[6, -5], [6, 14], [-6 - width, -5], [-6 - width, 14]]
        .map(([dx, dy]) => ({ x: this.pixelX(visit.x) + dx, y: this.pixelY(visit.y) + dy, width }))
        .filter(({ x, y }) => this.shows(x, y - 10) && this.shows(x + width, y))
        .filter(({ x, y }) => !taken.some((t) => x < t.x + t.width + 3 && t.x < x + width + 3 && Math.abs(y - t.y) < 13));
      const corner = free.find((corner) => !seen.some((other) => other !== visit && covers(corner, other))) ?? free[0];
      if (!corner) continue;
      taken.push(corner);
      pen.strokeText(text, corner.x, corner.y);
      pen.fillText(text, corner.x, corner.y);
    }
  }

  // The scale bar is true in the middle of the view.
  moved() {
    const { projection, step, middle, radius } = this.data;
    if (projection !== "none") {
      const [x, y] = [this.view.x, this.view.y].map((steps, axis) => (middle[axis] + steps * step) / radius);
      const stretch = { plane: 1, mercator: Math.cosh(y), stereographic: 1 + (x * x + y * y) / 4 }[projection];
      const pixel = step / this.scale / stretch;
      const length = roundDown(150 * pixel);
      const onEarth = length < 1 ? `${brief(1000 * length)} m` : `${brief(length)} km`;
      element("scale").textContent = projection === "plane" ? brief(length) : onEarth;
      element("scale").style.width = `${length / pixel}px`;
    }
    this.onMove();
  }
}

