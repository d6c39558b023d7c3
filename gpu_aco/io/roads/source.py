"""Asks an OSRM engine for tables and geometry, in blocks of a size that it accepts."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import pairwise, product
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from gpu_aco.errors import RoadsError
from gpu_aco.io import limits
from gpu_aco.io.roads.checks import Name, check_snapping, repair_negatives
from gpu_aco.problem.arrays import as_coordinates
from gpu_aco.problem.metrics import Floats, great_circle

T = TypeVar("T")
_DIGITS = 6  # of a degree, as OSRM keeps them


class TooBigError(RoadsError):
    """A request has more places than the engine allows."""


class Engine(Protocol):
    """Answers as OSRM's services of these names do. Points are [longitude, latitude]."""

    block: int  # the most sources, destinations or waypoints to try in one request

    def table(self, points: Floats, sources: range, destinations: range) -> Any: ...

    def route(self, points: Floats) -> Any: ...


class RoadTable(NamedTuple):
    durations: Floats  # (n, n) seconds from row to column, and inf where there is no route
    distances: Floats  # metres along the same routes
    notes: list[str]


@dataclass(frozen=True)
class Roads:
    """A source of roads, which `open_roads` makes. Places are rows of latitude and longitude."""

    engine: Engine

    def table(self, places: ArrayLike, name: Name = "place {}".format) -> RoadTable:
        """The routes between all places. An InputError calls one far from any road `name(i)`."""
        points = _points(places)
        limits.check_dimension(len(points), matrix=True)
        distinct, index = np.unique(points, axis=0, return_inverse=True)
        index = index.ravel()
        durations, distances = np.zeros((2, len(distinct), len(distinct)))
        moved = np.zeros(len(distinct))

        def fill(rows: slice, columns: slice) -> None:
            asked, count = distinct[rows], len(distinct[rows])
            if rows != columns:
                asked = np.vstack((asked, distinct[columns]))
            elif count == 1:  # OSRM needs two places
                asked = asked.repeat(2, axis=0)
            targets = range(len(asked) - len(distinct[columns]), len(asked))
            answer = self.engine.table(asked, range(count), targets)
            with _understood():
                for matrix, key in (durations, "durations"), (distances, "distances"):
                    cells = _array([list(row) for row in answer[key]], count, len(targets))
                    matrix[rows, columns] = np.where(np.isnan(cells), np.inf, cells.round(1))
                snapped = _locations(answer["sources"], count)
            moved[rows] = great_circle(distinct[rows, ::-1], snapped[:, ::-1])

        def fill_all(block: int) -> list[str]:
            parts = [slice(first, first + block) for first in range(0, len(distinct), block)]
            for part in parts:  # these few blocks show every place that is off the map
                fill(part, part)
            notes = check_snapping(moved[index], name)
            for rows, columns in product(parts, parts):
                if rows != columns:
                    fill(rows, columns)
            return notes

        notes = self._in_blocks(fill_all)
        # OSRM's negative distances lie between places at one spot, and are not worth a note.
        distances[(distances < 0) & (durations == 0)] = 0
        notes += repair_negatives(durations, distances, "durations")
        notes += repair_negatives(distances, durations, "distances")
        return RoadTable(durations[np.ix_(index, index)], distances[np.ix_(index, index)], notes)

    def legs(self, places: ArrayLike) -> list[Floats]:
        """The latitudes and longitudes along the streets, from each place to the next."""
        points = _points(places)

        def ask(block: int) -> list[Floats]:
            firsts = range(0, len(points) - 1, block - 1)
            return [leg for first in firsts for leg in self._legs(points[first : first + block])]

        return self._in_blocks(ask)

    def _legs(self, points: Floats) -> list[Floats]:
        answer = self.engine.route(points)
        with _understood():
            line = np.array([list(at) for at in answer["routes"][0]["geometry"]["coordinates"]])
            cuts = [0]
            for waypoint in _locations(answer["waypoints"], len(points))[1:-1]:
                gaps = np.abs(line[cuts[-1] :] - waypoint).sum(axis=1)
                cuts.append(cuts[-1] + int(gaps.round(_DIGITS).argmin()))
            line = line[:, ::-1].round(_DIGITS)
            return [line[first : last + 1] for first, last in pairwise([*cuts, len(line) - 1])]

    def _in_blocks(self, ask: Callable[[int], T]) -> T:
        """A server does not tell its limits, so blocks are halved until it accepts them."""
        block = self.engine.block
        while block >= 4:
            try:
                return ask(block)
            except TooBigError:
                block //= 2
        return ask(block)


@dataclass(frozen=True, eq=False)
class Streets:
    """A problem's `roads`: the ways between its nodes, which are asked for when they are drawn."""

    roads: Roads
    places: Floats
    _known: dict[tuple[int, ...], Floats] = field(default_factory=dict, repr=False)

    def paths(self, routes: Sequence[Sequence[int]]) -> list[Floats]:
        return [self._path(tuple(route)) for route in routes]

    def _path(self, nodes: tuple[int, ...]) -> Floats:
        if nodes not in self._known:
            stops = self.places[list(nodes)]
            legs = zip(self.roads.legs(stops), stops[1:], strict=True)
            line = np.vstack([stops[0], *(part for leg in legs for part in leg)])
            self._known[nodes] = line[np.append(True, np.diff(line, axis=0).any(axis=1))]
        return self._known[nodes]


def _points(places: ArrayLike) -> Floats:
    north, east = as_coordinates(places, "great-circle").T
    return np.column_stack(((east + 180) % 360 - 180, north)).round(_DIGITS)


def _array(rows: list[list[Any]], *shape: int) -> Floats:
    if (array := np.array(rows, np.float64)).shape != shape:
        raise ValueError(array.shape)
    return array


def _locations(waypoints: Any, count: int) -> Floats:
    return np.asarray_chkfinite(_array([list(w["location"]) for w in waypoints], count, 2))


@contextmanager
def _understood() -> Iterator[None]:
    try:
        yield
    except (LookupError, TypeError, ValueError, OverflowError):
        raise RoadsError(
            "the routing server's answer lacks what OSRM 5.18 or later gives"
        ) from None
