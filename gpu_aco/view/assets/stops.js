// The list of stops. A long one holds only the rows that are in view.

class StopList {
  static ROW = 28; // px, as in the style
  static ALL_UP_TO = 1000; // rows, which the browser can then search
  static MOST_PRINTED = 2000;
  static TALLEST = 8e6; // px, within what every browser can scroll
  static DIGIT = 0.65; // em, in a wide font
  static SIGNS = { start: "■", reload: "↻", break: "‖", end: "↩" };

  static cell(textContent, role = "cell") {
    return Object.assign(document.createElement("span"), { textContent, role });
  }

  // `own` names the extra columns of a fleet's routes. Lengths fill the remaining columns.
  constructor(visits, writeLength, own) {
    const columns = ["Leg", "So far"].slice(Math.max(0, own.length - 1)).concat(own);
    Object.assign(this, { visits, writeLength, columns, scroller: element("scroller"), rows: element("rows") });
    for (const name of columns) element("headings").append(StopList.cell(name, "columnheader"));
    element("stops").style.setProperty("--columns", columns.map((name) => this.widthOf(name)).join(" "));
    this.height = Math.min(visits.length * StopList.ROW, StopList.TALLEST);
    element("spacer").style.height = `${this.height}px`;
    element("stops").style.setProperty("--digits", `${0.7 * String(visits.length).length + 0.3}em`);
    if (visits.length > StopList.ALL_UP_TO) this.scroller.addEventListener("scroll", () => this.fill());
  }

  // Room for the column's longest text, since a number that is cut short misleads.
  widthOf(column) {
    const key = { Leg: "leg", "So far": "total" }[column];
    let [letters, low, high] = [Math.max(...column.split(" (").map((part) => part.length)) + 1, 0, 0];
    for (const visit of this.visits) {
      if (visit.index === undefined) continue;
      if (key) [low, high] = [Math.min(low, visit[key] ?? 0), Math.max(high, visit[key] ?? 0)];
      else letters = Math.max(letters, visit.route.cells[column][visit.index].length);
    }
    if (key) letters = Math.max(letters, this.writeLength(low).length, this.writeLength(high).length);
    return `${letters * StopList.DIGIT}em`;
  }

  // How many pixels of the list go by for each one that is scrolled.
  get gearing() {
    const window = this.scroller.clientHeight;
    return (this.visits.length * StopList.ROW - window) / (this.height - window) || 1;
  }

  fill() {
    if (this.visits.length <= StopList.ALL_UP_TO) return this.write(0, this.visits.length);
    const top = this.scroller.scrollTop * this.gearing;
    const first = Math.floor(top / StopList.ROW);
    this.write(first, first + Math.ceil(this.scroller.clientHeight / StopList.ROW) + 2);
    this.rows.style.transform = `translateY(${this.scroller.scrollTop - (top % StopList.ROW)}px)`;
  }

  fillForPaper() {
    this.write(0, StopList.MOST_PRINTED);
    const rest = this.visits.length - StopList.MOST_PRINTED;
    if (rest > 0) this.rows.append(`${rest.toLocaleString("en")} more rows are not printed. The .csv output has all.`);
  }

  write(first, stop) {
    this.rows.replaceChildren(...this.visits.slice(first, stop).map((visit) => this.row(visit)));
  }

  row(visit) {
    const row = Object.assign(document.createElement("div"), { visit, role: "row", className: "row" });
    const texts = visit.heading ? [visit.heading] : this.texts(visit);
    row.append(...texts.map((text) => StopList.cell(text)));
    const [name, aside] = [row.children[visit.heading ? 0 : 1], visit.summary || visit.reason || visit.status || (visit.via && `via ${visit.via}`)];
    if (aside) name.append(Object.assign(document.createElement("small"), { textContent: ` ${aside}` }));
    row.title = name.textContent;
    row.classList.toggle("chosen", visit === this.chosen);
    row.classList.toggle("heading", "heading" in visit);
    row.classList.toggle("done", visit.status === "done");
    row.classList.toggle("left-out", !visit.route);
    if (visit.route?.summary) row.style.borderLeftColor = visit.route.colour;
    return row;
  }

  texts(visit) {
    if (visit.reason) return ["✕", visit.name];
    const write = (length) => (length === undefined ? "" : this.writeLength(length));
    const lengths = { Leg: write(visit.leg), "So far": write(visit.total) };
    const cells = this.columns.map((name) => lengths[name] ?? visit.route.cells[name][visit.index]);
    return [StopList.SIGNS[visit.kind] ?? visit.order, visit.name, ...cells];
  }

  choose(visit, scroll) {
    this.chosen = visit;
    const top = this.visits.indexOf(visit) * StopList.ROW - this.scroller.clientHeight / 2;
    if (scroll) this.scroller.scrollTop = top / this.gearing;
    for (const row of this.rows.children) row.classList.toggle("chosen", row.visit === visit);
  }
}

