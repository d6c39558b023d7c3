// What the map shows and the list holds. Stops have an order from 1, and a depot or a tour's return
// has the order 0. `rows` are the visits, and in a fleet also the breaks and a heading for each group.

function visitsOf(data) {
  const rows = [];
  const { names, reasons, points } = data.leftOut;
  if (names.length) rows.push({ heading: "Left out", summary: names.length.toLocaleString("en") });
  names.forEach((name, i) => rows.push({ name, reason: reasons[i], x: points[2 * i], y: points[2 * i + 1] }));
  for (const route of data.routes) {
    const stops = route.points.length / 2;
    if (data.fleet) rows.push({ route, heading: route.name, summary: route.summary });
    const steps = route.steps ?? Array.from({ length: stops + route.closed }, (_, i) =>
      data.fleet ? ["start", 0] : i < stops ? ["stop", i + 1] : ["end", 0]);
    let [visit, total] = [0, 0];
    steps.forEach(([kind, order, remark], index) => {
      if (kind === "break") return rows.push({ route, index, kind, name: remark, status: route.tips[index] });
      const stop = visit % stops;
      rows.push({
        route, index, kind, order, total, status: kind === "reload" ? "reload" : remark,
        leg: route.legs[visit - 1], via: route.via[visit - 1], remarks: route.remarks?.[stop] ?? [],
        name: route.labels?.[stop] || String((route.nodes ?? data.tour)[stop]),
        x: route.points[2 * stop], y: route.points[2 * stop + 1],
      });
      total += route.legs[visit++];
    });
    route.lines ??= [route.points.concat(route.closed ? route.points.slice(0, 2) : [])];
  }
  return { rows, visits: rows.filter((row) => "x" in row) };
}

