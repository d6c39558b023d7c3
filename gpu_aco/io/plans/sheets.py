"""A plan as a workbook: a summary, a sheet for each vehicle, and one of the unassigned stops."""

import re
from collections.abc import Sequence

from gpu_aco.io.plans import headings
from gpu_aco.io.plans.layout import CLOCK, DECIMAL, NUMBER, Book, Column
from gpu_aco.io.route_table import AXIS, of_nodes
from gpu_aco.problem import Problem
from gpu_aco.problem.definition import fleet_of
from gpu_aco.problem.fleet.times import SECONDS, clock, is_timestamp, span
from gpu_aco.problem.stops import Step
from gpu_aco.view import changes, schedule
from gpu_aco.view.columns import own_columns
from gpu_aco.view.page import headline
from gpu_aco.view.routes import Route, left_out_of, name_of

Nodes = Sequence[int | None]  # None in the row of a break
_ONLY_FOR_PLANNING = "service", "setup", "priority", "prize", "skills", "vehicle"  # roles
_OURS = re.compile(
    rf"#|stop|status|reason|node|step|arrival|wait|start|leave|(load|leg|exact)\b.*|{AXIS.pattern}"
)


def format_workbook(routes: Sequence[Route], length: float, notes: Sequence[str]) -> bytes:
    problem, book = routes[0].problem, Book()
    summary, unassigned = book.reserve("Summary"), book.reserve("Unassigned")
    below = [*changes.lines_of(routes), *notes, f"{headings.FORMAT}{headings.VERSION}"]
    used = [route for route in routes if route.itinerary]
    book.add(summary, (problem.name, headline(routes, length, "")), _totals(used), below=below)
    if problem.fleet is None:
        _add_tour(book, routes[0])
        return book.as_bytes()
    for route in used:
        _add_vehicle(book, route)
    left_out = left_out_of(routes)
    nodes = list(left_out)
    reasons = [
        Column(headings.STOP, [name_of(problem, node) for node in nodes]),
        Column(headings.REASON, list(left_out.values()), widest=60),
    ]
    above = "Unassigned", "No vehicle serves these stops." if nodes else "Every stop is served."
    book.add(unassigned, above, reasons + _own(problem, nodes), _places(problem, nodes))
    return book.as_bytes()


def _totals(routes: Sequence[Route]) -> list[Column]:
    """A row for each vehicle."""
    trips = [route.itinerary for route in routes if route.itinerary]
    if not trips:
        return [Column("", [" " * 80], widest=80)]  # only gives the lines above it their width
    problem = routes[0].problem
    fleet, stops = fleet_of(problem), [*map(schedule.stops_in, routes)]
    columns = [Column("Vehicle", [route.name for route in routes]), Column("Stops", stops, NUMBER)]
    if any(reloads := [len(trip) - count for trip, count in zip(trips, stops, strict=True)]):
        columns.append(Column("Reloads", reloads, NUMBER))
    if schedule.has_times(fleet):
        for name in "start", "end", "duration", "driving":
            columns.append(_times(problem, name.title(), [getattr(trip, name) for trip in trips]))
    columns.append(_lengths(problem, "Length", [trip.length for trip in trips]))
    if schedule.has_loads(fleet):
        peaks = zip(*map(schedule.peak_load, trips), strict=True)
        for heading, loads in zip(schedule.load_headings(fleet, "Peak load"), peaks, strict=True):
            columns.append(_loads(heading, loads))
    if schedule.has_prices(fleet):
        columns.append(Column("Cost", [trip.cost for trip in trips], DECIMAL))
    return columns


def _add_vehicle(book: Book, route: Route) -> None:
    problem, steps = route.problem, route.steps
    nodes, fleet = [step.node for step in steps], fleet_of(problem)
    printed = [
        Column("#", [step.order or step.kind.title() for step in steps]),
        Column(headings.STOP, [_place(problem, step) for step in steps]),
    ]
    about = schedule.summary_of(route)
    if route.replanning:
        about = f"Planned again at {clock(route.replanning.now, fleet.time_unit)}: {about}"
        printed.append(Column(headings.STATUS, [step.status for step in steps]))
    if schedule.has_times(fleet):
        shown = {
            "Arrival": [None if x.kind in ("start", "break") else x.arrival for x in steps],
            "Wait": [x.wait if schedule.waits(fleet, x) else None for x in steps],
            "Start": [None if x.kind == "end" else x.start for x in steps],
            "Leave": [None if x.kind == "end" else x.departure for x in steps],
        }
        if not any(shown["Wait"]):  # fewer columns print in larger letters
            del shown["Wait"]
        printed += (_times(problem, heading, times) for heading, times in shown.items())
    printed += (_loads(headings.capitalized(x), y) for x, y in schedule.loads_of(route).items())
    own = _own(problem, nodes)
    for_planning = [x for x in own if problem.roles.get(x.heading) in _ONLY_FOR_PLANNING]
    exact = zip(*((step.arrival, step.start, step.departure) for step in steps), strict=True)
    unprinted = [
        *for_planning,
        Column(headings.STEP, [step.kind for step in steps]),
        *_places(problem, nodes),
        *(Column(x, times, NUMBER) for x, times in zip(headings.EXACT, exact, strict=True)),
    ]
    book.add(
        book.reserve(route.name),
        (route.name, about),
        printed + [column for column in own if column not in for_planning],
        unprinted,
        shaded={row for row, step in enumerate(steps) if step.kind != "stop"},
        tag=(headings.VEHICLE, None, None, route.vehicle, route.name),
    )


def _place(problem: Problem, step: Step) -> str:
    if step.node is not None:
        return name_of(problem, step.node)
    return f"{step.name}, {span(step.departure - step.start, fleet_of(problem).time_unit)}"


def _add_tour(book: Book, route: Route) -> None:
    problem, nodes = route.problem, route.stops
    printed = [
        Column("#", range(1, len(nodes) + 1)),
        Column(headings.STOP, [name_of(problem, node) for node in nodes]),
        _lengths(problem, "Leg to the next", [*route.legs, 0][: len(nodes)]),
    ]
    above = problem.name, "One way" if problem.open else "Round trip"
    book.add(book.reserve("Route"), above, printed + _own(problem, nodes), _places(problem, nodes))


def _own(problem: Problem, nodes: Nodes) -> list[Column]:
    """Those of the input's columns that are not empty here."""
    columns = (
        Column(heading, ["" if node is None else cells[node] for node in nodes])
        for heading, cells in own_columns(problem, _OURS.fullmatch).items()
    )
    return [column for column in columns if any(column.cells)]


def _places(problem: Problem, nodes: Nodes) -> list[Column]:
    """Each node's number and coordinates."""
    columns = of_nodes(problem, [node or 0 for node in nodes])
    return [
        Column(
            name.title(),
            [None if x is None else y for x, y in zip(nodes, cells, strict=True)],
            NUMBER,
        )
        for name, cells in columns.items()
        if name != "label"
    ]


def _times(problem: Problem, heading: str, times: Sequence[float | None]) -> Column:
    """Times of day are rounded to minutes, since a spreadsheet would cut their seconds off."""
    if not (unit := fleet_of(problem).time_unit):
        return Column(heading, times, DECIMAL)
    if any(x and is_timestamp(x, unit) for x in times):
        return Column(heading, [x and clock(x, unit) for x in times])
    minutes = (x if x is None else (round(x * SECONDS[unit]) + 30) // 60 for x in times)
    return Column(heading, [x if x is None else x / (24 * 60) for x in minutes], CLOCK)


def _lengths(problem: Problem, heading: str, lengths: Sequence[float]) -> Column:
    unit = f" ({problem.unit})" * bool(problem.unit)
    return Column(heading + unit, lengths, "#,##0" if problem.integral else DECIMAL)


def _loads(heading: str, loads: Sequence[float]) -> Column:
    return Column(heading, [round(load, 9) for load in loads], NUMBER)
