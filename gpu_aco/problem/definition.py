"""What a problem consists of, and what its arcs cost. `Problem` adds all that is built on that."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_aco.problem.alignment import Index
from gpu_aco.problem.arrays import Nodes, is_whole
from gpu_aco.problem.fleet_definition import Fleet
from gpu_aco.problem.metrics import DIMACS, METRICS, Floats, from_minutes
from gpu_aco.problem.network import Network
from gpu_aco.problem.stroke_definition import Strokes

VEHICLES = "vehicles: "  # in `roles`, it stands before the headings of a table of vehicles


class Details(Protocol):
    """What the input says that only a fleet can use, such as a table's column of demands."""

    @property
    def note(self) -> str:
        """The note that the problem carries while these details are unused."""

    def asks_for_fleet(self) -> bool:
        """Whether the input is a fleet's as it stands. Raises if one tour would break its rules."""

    def read(
        self, problem: "Definition", given: Mapping[str, Any]
    ) -> tuple[dict[str, Any], dict[str, str], list[str]]:
        """The keywords of `with_fleet` beside those that are `given`, the roles, and notes."""


class Paths(Protocol):
    """The streets between a problem's nodes."""

    def paths(self, routes: Sequence[Sequence[int]]) -> list[Floats]:
        """For each list of nodes, the latitudes and longitudes of the way through them."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Definition:
    name: str
    kind: Literal["tsp", "atsp", "sop"]
    dimension: int
    metric: str  # "EXPLICIT" for a matrix
    # (n, axes). Beside a matrix they serve only to draw the nodes.
    coordinates: Floats | None = field(repr=False)
    # (n, n), int64 or float64, with a zero diagonal. inf forbids an arc.
    matrix: NDArray[Any] | None = field(repr=False)
    precedences: Nodes = field(repr=False)  # (p, 2): before, after
    fixed_edges: Nodes = field(repr=False)  # (f, 2), directed in an ATSP
    labels: tuple[str, ...] | None = field(repr=False)
    numbers: Nodes = field(repr=False)  # what files and the command call each node, ascending
    open: bool = False  # a path, with no arc back to its first node
    start: int | None = None
    end: int | None = None
    first: int | None = None  # of a closed tour as it is reported; 0 if None. No search reads it
    fleet: Fleet | None = None  # with a fleet, `open` means that no route returns to the depot
    strokes: Strokes | None = field(default=None, repr=False)  # whose points the nodes then are
    unit: str = field(default="", repr=False)  # of the costs, where the input tells it
    notes: tuple[str, ...] = field(default=(), repr=False)  # warnings about the input
    # The columns of the input's table, by heading, with the text of a cell for each node.
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict, repr=False)
    # What those columns that are used stand for, such as {"Weight (kg)": "demand"}.
    roles: Mapping[str, str] = field(default_factory=dict, repr=False)
    roads: Paths | None = field(default=None, repr=False)  # to draw routes along the streets
    # Whether a matrix's coordinates are places.
    _in_degrees: bool = field(default=False, repr=False)
    _roundoff: float = field(default=0.0, repr=False)  # of the type in which the matrix was given
    _index: Index | None = field(default=None, repr=False)  # of the frame that gave the nodes
    _network: Network | None = field(default=None, repr=False)
    _details: Details | None = field(default=None, repr=False)
    _request: object = field(default=None, repr=False)  # what a reply in VROOM's format needs
    # Those of `notes` that are about the fleet.
    _fleet_notes: tuple[str, ...] = field(default=(), repr=False)

    @cached_property
    def places(self) -> Floats | None:
        """Each node's latitude and longitude in decimal degrees, if the nodes are places."""
        if self.matrix is not None or self.coordinates is None:
            return self.coordinates if self._in_degrees else None
        if (angles := METRICS[self.metric].angles) == "minutes":
            return np.round(from_minutes(self.coordinates), 6)
        return self.coordinates if angles else None

    @cached_property
    def integral(self) -> bool:
        """Whether all finite costs are whole numbers, so that lengths are ints."""
        return METRICS[self.metric].rounds if self.matrix is None else is_whole(self.matrix)

    def costs(self, i: ArrayLike, j: ArrayLike) -> NDArray[Any]:
        """The costs from nodes `i` to nodes `j`, which broadcast as NumPy indices do."""
        i, j = np.asarray(i), np.asarray(j)
        if self.matrix is not None:
            return np.asarray(self.matrix[i, j])
        assert self.coordinates is not None
        metric = METRICS[self.metric]
        distances = metric.distance(self.coordinates.take(i, 0), self.coordinates.take(j, 0))
        if metric.bias == 1:  # this rounding would make a node's distance to itself 1
            distances = np.where(i == j, 0.0, distances)
        return np.asarray(distances, np.int64 if metric.rounds else np.float64)


def total_of(problem: Definition, legs: NDArray[Any]) -> float:
    """The exact sum of some costs."""
    if problem.integral and np.isfinite(legs).all():
        # The high and low 32 bits are summed apart, so nothing overflows.
        whole = legs.astype(np.int64, copy=False)
        return (int((whole >> 32).sum()) << 32) + int((whole & 0xFFFFFFFF).sum())
    total = math.fsum(legs.tolist())  # the same in any rotation or direction
    return round(total, 1) if problem.metric == DIMACS else total


def fleet_of(problem: Definition) -> Fleet:
    """The fleet of a problem that is known to have one."""
    assert problem.fleet is not None
    return problem.fleet


def network_of(problem: Definition) -> Network | None:
    """The network through which the problem's costs are shortest paths, if they are."""
    return problem._network


def details_of(problem: Definition) -> Details | None:
    return problem._details


def request_of(problem: Definition) -> object:
    return problem._request
