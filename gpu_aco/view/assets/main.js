// Joins the map, the list and the pointer. Names reach the page only as text, never as markup.

const data = JSON.parse(element("gpu-aco").textContent);

const { visits, rows } = visitsOf(data);
const legs = data.routes.flatMap((route) => route.legs);
const sum = legs.reduce((sum, leg) => sum + Math.abs(leg), 0);
const writeLength = lengthWriter(data.unit, sum, sum / (legs.length || 1), legs.every(Number.isInteger));
const map = new RouteMap(data, visits);
const list = new StopList(rows, writeLength, Object.keys(data.routes[0].cells ?? {}));
document.body.classList.toggle("fleet", data.fleet);
document.body.classList.toggle("wide", list.columns.length > 4);
element("caption").textContent = data.caption;
if (data.priced) element("history").querySelector("h2").textContent = "Cost over the time of the search";
drawHistory(data.history, data.priced ? (cost) => cost.toLocaleString("en", { maximumSignificantDigits: 6 }) : writeLength);

function describe(visit) {
  if (visit.reason) return `Left out: ${visit.reason}`;
  const home = { start: "the start", reload: "a reload", end: "the end" }[visit.kind];
  const where = visit.order ? `stop ${visit.order.toLocaleString("en")}` : home;
  const parts = [data.fleet ? `${visit.route.name}, ${where}` : where, `${writeLength(visit.total)} so far`];
  return [...parts, visit.route.tips?.[visit.index], ...visit.remarks].filter(Boolean).join(" · ");
}

let pointed = null;
function point(visit) {
  pointed = visit;
  const [ring, tip] = [element("ring"), element("tip")];
  const [x, y] = visit?.x !== undefined ? [map.pixelX(visit.x), map.pixelY(visit.y)] : [-1, -1];
  ring.hidden = tip.hidden = !map.shows(x, y);
  if (tip.hidden) return;
  tip.firstChild.textContent = visit.name;
  tip.lastChild.textContent = describe(visit);
  Object.assign(ring.style, { left: `${x}px`, top: `${y}px` });
  tip.style.left = `${Math.max(0, Math.min(x + 12, map.width - tip.offsetWidth))}px`;
  tip.style.top = `${y < tip.offsetHeight + 12 ? y + 12 : y - tip.offsetHeight - 12}px`;
}
map.onMove = () => point(pointed);

// One finger or the mouse pans, and two fingers zoom. A press that hardly moves picks a stop.
const fingers = new Map();
let travel = 0;
function place(event) {
  const box = map.box.getBoundingClientRect();
  return [event.clientX - box.left, event.clientY - box.top];
}
map.box.addEventListener("pointerdown", (event) => {
  if (event.target.closest("nav") || event.button) return;
  map.box.setPointerCapture(event.pointerId);
  if (!fingers.size) travel = 0;
  fingers.set(event.pointerId, place(event));
});
map.box.addEventListener("pointermove", (event) => {
  const [x, y] = place(event);
  if (!fingers.has(event.pointerId)) return point(map.nearest(x, y, 18));
  const [lastX, lastY] = fingers.get(event.pointerId);
  const other = [...fingers].find(([id]) => id !== event.pointerId)?.[1];
  fingers.set(event.pointerId, [x, y]);
  travel += Math.hypot(x - lastX, y - lastY);
  map.pan((x - lastX) / fingers.size, (y - lastY) / fingers.size);
  if (!other) return;
  const apart = (x, y) => Math.hypot(x - other[0], y - other[1]) || 1;
  map.zoom(apart(x, y) / apart(lastX, lastY), (x + other[0]) / 2, (y + other[1]) / 2);
});
map.box.addEventListener("pointerup", (event) => {
  if (!fingers.delete(event.pointerId) || travel > 6) return;
  point(map.nearest(...place(event), 32));
  if (pointed) list.choose(pointed, true);
});
map.box.addEventListener("pointercancel", (event) => fingers.delete(event.pointerId));
map.box.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && point(null));
map.box.addEventListener("wheel", (event) => {
  event.preventDefault();
  map.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), ...place(event));
}, { passive: false });
map.canvas.addEventListener("keydown", (event) => {
  const way = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
  const factor = { "+": 2, "=": 2, "-": 0.5 }[event.key];
  if (event.ctrlKey || event.metaKey || !(way || factor)) return;
  event.preventDefault();
  way ? map.pan(...way) : map.zoom(factor);
});
element("closer").addEventListener("click", () => map.zoom(2));
element("farther").addEventListener("click", () => map.zoom(0.5));
element("whole").addEventListener("click", () => map.show({ x: 0, y: 0, zoom: 1 }));

const visitAt = (event) => event.target.closest(".row")?.visit;
list.rows.addEventListener("pointerover", (event) => point(visitAt(event)));
list.rows.addEventListener("click", (event) => {
  const visit = (pointed = visitAt(event));
  if (!visit) return;
  if (visit.heading) {
    map.focus = map.focus === visit.route ? null : visit.route;
    list.choose(map.focus && visit, false);
    return map.draw();
  }
  list.choose(visit, false);
  if (visit.kind === "break") return;
  map.show({ x: visit.x, y: visit.y, zoom: Math.max(map.view.zoom, Math.sqrt(visits.length / 40)) });
});

function layOut() {
  const printing = document.body.classList.contains("printing");
  map.measure();
  map.draw(printing ? 3 : devicePixelRatio);
  printing ? list.fillForPaper() : list.fill();
}
new ResizeObserver(layOut).observe(map.box);
for (const [name, printing] of [["beforeprint", true], ["afterprint", false]]) {
  addEventListener(name, () => {
    document.body.classList.toggle("printing", printing);
    layOut();
  });
}
