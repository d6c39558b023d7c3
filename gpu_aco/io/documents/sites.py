"""What GeoJSON, GPX and KML have in common: named points, and lines and areas beside them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.io.costs import noted
from gpu_aco.io.documents import records
from gpu_aco.io.options import FOR_COSTS, Options
from gpu_aco.io.tables.points import from_stops
from gpu_aco.problem import Problem
from gpu_aco.problem.definition import fleet_of
from gpu_aco.problem.metrics import METRICS, Floats
from gpu_aco.problem.numbering import quoted
from gpu_aco.problem.tables.point_layout import locate
from gpu_aco.problem.tables.stops import Stops, columns_of, with_roles
from gpu_aco.view.columns import remarks_at
from gpu_aco.view.globe import wrapped
from gpu_aco.view.rounding import with_unit
from gpu_aco.view.routes import Route, left_out_of, name_of
from gpu_aco.view.schedule import details_of

Position = tuple[float, float]  # east, north
_LEFT_OUT = "Left out"
_NODE = re.compile(r"Stop \d+, node (-?\d{1,18})\b(?:, vehicle (\d{1,9})\b)?")


@dataclass(slots=True)
class Site:
    position: Position
    name: str = ""
    description: str = ""
    fields: dict[str, Any] = field(default_factory=dict)  # all that the file says of it

    @property
    def node(self) -> int | None:
        """The site's node number, if its description was written by `sites_of`."""
        return int(found[1]) if (found := _NODE.match(self.description)) else None

    @property
    def vehicle(self) -> int | None:
        """Its vehicle's number likewise. That is written only if vehicles can differ."""
        found = _NODE.match(self.description)
        return int(found[2]) if found and found[2] else None

    @property
    def is_left_out(self) -> bool:
        return self.description.startswith(_LEFT_OUT)


@dataclass
class Sites:
    points: list[Site] = field(default_factory=list)
    lines: list[list[Site]] = field(default_factory=list)
    others: int = 0  # areas, links, and whatever has no position
    flat: bool = False  # in a projection, and not in degrees
    are_routes: bool = False  # whether the lines' points are planned stops, as in GPX's routes


def position(east: str, north: str, place: str) -> Position:
    try:
        return float(east.replace("_", "?")), float(north.replace("_", "?"))
    except ValueError:
        raise InputError(f"{place}: {quoted(east)} and {quoted(north)} are no position") from None


def from_sites(sites: Sites, name: str, options: Options) -> Problem:
    options.refuse("a file of places", "columns", "decimal", *FOR_COSTS)
    if options.table not in (None, "points"):
        options.refuse("a file of places", "table")
    stops, notes = _stops(sites, options)
    points = np.array([stop.position for stop in stops])
    metric = options.metric or ("euclidean" if sites.flat else "great-circle")
    if METRICS[metric].angles:
        points = points[:, ::-1]
        if (np.abs(points) > 360).any():
            fault = "the positions are not in degrees"
            raise InputError(f"{fault}: add --metric=euclidean if they are in a projection")
    table = records.as_table([stop.fields for stop in stops])
    header = table.head[0].cells
    columns = columns_of(table, 1, header, ".")
    label = None if options.label is None else columns[locate(options.label, header, len(header))]
    labels, sheet = with_roles(columns, options, label.heading if label else None)
    found = Stops(points, metric, labels, sheet, lambda row: f"point {row + 1}")
    return noted(from_stops(found, name, options), *notes)


def _stops(sites: Sites, options: Options) -> tuple[list[Site], list[str]]:
    """The stops and any notes. A line beside several points only draws the way between them."""
    stops, known = sites.points, {site.position for site in sites.points}
    # A round trip names its first stop twice.
    lines = [x[: len(x) - (len(x) > 1 and x[0].position == x[-1].position)] for x in sites.lines]
    spare = [site for line in lines for site in line if site.position not in known]
    if not (stops or spare):
        beside = ", only areas, links or entries with no position" if sites.others else ""
        raise InputError(f"the file has no points{beside}")
    if options.table == "points" and stops:
        return stops, []
    if sites.others and not options.table:
        fault = f"{sites.others:,} of the entries are areas or links, or have no position"
        raise InputError(f"{fault}: give each a point, or leave them out with --table=points")
    if not spare or (len(stops) > 1 and not sites.are_routes):
        return stops, []
    if not known <= {site.position for line in lines for site in line} and len(stops) > 1:
        fault = f"the routes have {len(spare):,} points that are not waypoints"
        raise InputError(f"{fault}: make them waypoints, or leave them out with --table=points")
    is_drawn = not any(site.name for site in spare)
    return stops + spare, [f"the lines' points are stops, {len(spare):,} in all"] * is_drawn


def positions(places: Floats) -> list[Position]:
    return list(zip(wrapped(places[:, 1]).tolist(), places[:, 0].tolist(), strict=True))


def sites_of(route: Route) -> Iterator[Site]:
    """A route's stops in order, as a navigator shows them."""
    problem = route.problem
    assert problem.places is not None
    places = positions(problem.places[route.stops])
    steps = [step for step in route.steps if step.node is not None]
    breaks = _breaks_after_visits(route)
    for index, (node, at) in enumerate(zip(route.stops, places, strict=True)):
        order = steps[index].order if steps else route.first_order + index
        stop = f"Stop {order}, node {problem.numbers[node]}"
        parts = [f"{with_unit(route.totals[index], problem.unit)} so far"]
        if steps:
            stop += f", vehicle {route.vehicle}" * (not fleet_of(problem).is_plain)
            parts += route.name, details_of(problem, steps[index]), *breaks[index]
        parts += remarks_at(problem, node)
        yield Site(at, name_of(problem, node), f"{stop}: {'; '.join(filter(None, parts))}")


def _breaks_after_visits(route: Route) -> list[list[str]]:
    after: list[list[str]] = [[]]  # the first holds any that come before the first visit
    for step in route.steps:
        if step.node is None:
            after[-1].append(f"{step.name} {details_of(route.problem, step)}")
        else:
            after.append([] if after[1:] else after[0])
    return after[1:]


def sites_left_out(routes: Sequence[Route]) -> Iterator[Site]:
    problem = routes[0].problem
    assert problem.places is not None
    for node, why in left_out_of(routes).items():
        (at,) = positions(problem.places[[node]])
        text = "; ".join([why, *remarks_at(problem, node)])
        yield Site(at, name_of(problem, node), f"{_LEFT_OUT}, node {problem.numbers[node]}: {text}")


def decimal(degrees: float) -> str:
    """A number with all its digits and no exponent, since GPX allows none."""
    return np.format_float_positional(degrees, trim="0")
