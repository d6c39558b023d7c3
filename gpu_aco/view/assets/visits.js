// What the map shows and the list holds. A visit to the start or the depot has the order 0, except
// that a tour counts its first stop. `rows` are the visits, and in a fleet a heading for each group.

function visitsOf(data) {
  const rows = [];
  const { names, reasons, points } = data.leftOut;
  if (names.length) rows.push({ heading: "Left out", summary: names.length.toLocaleString("en") });
  names.forEach((name, i) => rows.push({ name, reason: reasons[i], x: points[2 * i], y: points[2 * i + 1] }));
  let stopsBefore = 0;
  for (const route of data.routes) {
    const stops = route.points.length / 2;
    if (data.fleet) rows.push({ route, heading: route.name, summary: route.summary });
    for (let index = 0, total = 0; index < stops + route.closed; total += route.legs[index++]) {
      const [stop, returns] = [index % stops, index === stops];
      rows.push({
        route, index, total, returns, order: returns ? 0 : index + !data.fleet,
        leg: route.legs[index - 1], via: route.via[index - 1],
        name: route.labels?.[stop] || String(data.tour[stopsBefore + stop]),
        x: route.points[2 * stop], y: route.points[2 * stop + 1],
      });
    }
    stopsBefore += stops;
    route.lines ??= [route.points.concat(route.closed ? route.points.slice(0, 2) : [])];
  }
  return { rows, visits: rows.filter((row) => !row.heading) };
}

