"""What GeoJSON, GPX and KML have in common: named points, and lines and areas beside them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.io import limits
from gpu_aco.io.costs import noted
from gpu_aco.io.options import FOR_COSTS, Options
from gpu_aco.problem import Problem
from gpu_aco.problem.definition import fleet_of
from gpu_aco.problem.metrics import METRICS, Floats
from gpu_aco.problem.numbering import numbered, quoted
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
    notes: list[str] = field(default_factory=list)
    properties: list[dict[str, Any]] = field(default_factory=list)  # of each point, in GeoJSON


def position(east: str, north: str, place: str) -> Position:
    try:
        return float(east.replace("_", "?")), float(north.replace("_", "?"))
    except ValueError:
        raise InputError(f"{place}: {quoted(east)} and {quoted(north)} are no position") from None


def from_sites(sites: Sites, name: str, options: Options) -> Problem:
    options.refuse("a file of places", "columns", "decimal", *FOR_COSTS)
    if options.table not in (None, "points"):
        options.refuse("a file of places", "table")
    stops, notes = _stops(sites)
    limits.check_dimension(len(stops), matrix=False)
    names = [stop.name for stop in stops]
    if options.label is not None and not any(names):
        raise InputError(f"--label: no point has a {quoted(str(options.label))}")
    points = np.array([stop.position for stop in stops])
    metric = options.metric or ("euclidean" if sites.flat else "great-circle")
    if METRICS[metric].angles:
        points = points[:, ::-1]
        if (np.abs(points) > 360).any():
            fault = "the positions are not in degrees"
            raise InputError(f"{fault}: add --metric=euclidean if they are in a projection")
    with numbered(lambda node: f"{node + 1} {quoted(names[node])}" if names[node] else node + 1):
        labels = names if any(names) else None
        problem = Problem.from_coordinates(points, metric=metric, name=name, labels=labels)
    return noted(problem, *sites.notes, *notes)


def _stops(sites: Sites) -> tuple[list[Site], list[str]]:
    """The stops and any notes. If there are no points, the vertices of the lines are the stops."""
    stops, unused, notes = sites.points, sites.others, []
    if stops:
        known = {stop.position for stop in stops}
        unused += sum(
            any(site.position not in known and abs(site.position[0]) != 180 for site in line)
            for line in sites.lines
        )
    else:
        for line in filter(None, sites.lines):  # a round trip names its first stop twice
            returns = len(line) > 1 and line[0].position == line[-1].position
            stops = stops + line[: len(line) - returns]
        if not any(stop.name for stop in stops):
            notes.append(f"the file has only lines, so their {len(stops):,} points are the stops")
    if not stops:
        beside = ", only areas, links or entries with no position" if unused else ""
        raise InputError(f"the file has no points{beside}")
    if unused:
        notes.append(f"only points are stops: left out {unused:,} other, such as a line or an area")
    return stops, notes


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
