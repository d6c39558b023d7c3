"""The `Instance` type."""

from __future__ import annotations

import zlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_aco.problem import Problem
from gpu_aco.solvers.common.instance.geometry import Geometry
from gpu_aco.solvers.common.instance.guidance import Guidance
from gpu_aco.solvers.common.instance.ordering import order_of_whole
from gpu_aco.solvers.common.instance.precedences import Precedences
from gpu_aco.solvers.common.instance.scaling import Scale
from gpu_aco.solvers.common.instance.tables import NEARLY_SYMMETRIC, asymmetry

Tour = NDArray[np.int32]


def closed(costs: NDArray[Any], n: int, precedences: Precedences | None) -> NDArray[Any]:
    """With zeros for the hub, if `n` counts one, and for the way back to an SOP's start."""
    if n > len(costs) or precedences is not None:
        given, costs = costs, np.zeros((n, n), costs.dtype)
        costs[: len(given), : len(given)] = given
    if precedences is not None:
        costs[:, precedences.start] = 0
    return costs


@dataclass(frozen=True, eq=False)
class Instance:
    """Nodes are renumbered so that near ones lie together, and twins may share a number.

    An open path gains a hub, the last node, which joins its ends at no cost. An SOP is a cycle
    that begins at `precedences.start` and returns there at no cost.
    """

    problem: Problem
    number_of: NDArray[np.int32]  # for each of the problem's nodes
    originals: NDArray[np.int32]  # the reverse, without the hub
    hub: int  # -1 where there is none
    scale: Scale
    matrix: NDArray[np.int64] | None
    geometry: Geometry | None
    fixed: NDArray[np.int32] | None  # (n, 2): where each node's fixed edges lead, else -1
    precedences: Precedences | None
    evened: bool = False  # an ATSP whose two directions differed only by rounding and potentials
    without_potentials: bool = False
    # An evened path with free ends has a second hub, numbered and fixed next to the first. One pays
    # for the potential of the path's start, and one for that of its end. This is the second's.
    second_hub_at: Literal["start", "end"] | None = None
    parts_twins: bool = False  # whether some coincident nodes were merged, but not all
    guidance: Guidance | None = None
    threads: int = 1  # that the host may use to prepare it

    @property
    def n(self) -> int:
        return max(len(self.originals), self.hub + 1)

    @property
    def directed(self) -> bool:
        return self.problem.kind != "tsp" and not self.evened

    @cached_property
    def digest(self) -> int | None:
        """Tells a checkpoint whether its lengths and trails still apply.

        It is None for costs that were only shifted and scaled, as every release does alike.
        """
        if not (self.scale.narrowed or self.without_potentials or self.parts_twins):
            return None
        return zlib.crc32((self.number_of if self.matrix is None else self.matrix).data)

    @cached_property
    def is_nearly_symmetric(self) -> bool:
        """As road networks are, and every problem that is not directed."""
        if not self.directed:
            return True
        assert self.matrix is not None
        real = slice(len(self.originals))
        return asymmetry(self.matrix[real, real]) <= NEARLY_SYMMETRIC

    @property
    def tour_entries(self) -> int:
        """The width of the row in which an ant keeps its tour."""
        return self.n

    @property
    def has_symmetric_trails(self) -> bool:
        return not self.directed

    @property
    def incomplete(self) -> int:
        """The length from which a solver has no tour yet that reaches every node."""
        return int(np.iinfo(np.int64).max)

    @property
    def arcs_per_tour(self) -> int:
        return self.n - (self.precedences is not None)

    def costs(self, i: ArrayLike, j: ArrayLike) -> NDArray[np.int64]:
        """What the kernels compute, but for the last unit of costs that were scaled."""
        i, j = np.asarray(i), np.asarray(j)
        if self.matrix is not None:
            return np.asarray(self.matrix[i, j])
        costs = self.problem.costs(*(self.originals.take(x, mode="clip") for x in (i, j)))
        if self.scale.factor != 1 or not self.problem.integral:
            costs = np.rint(costs * self.scale.factor).astype(np.int64)
        return np.where((i == self.hub) | (j == self.hub), 0, costs) if self.hub >= 0 else costs

    def user_costs(self) -> NDArray[Any]:
        """All costs as the user gave them, with the free arcs that close a path."""
        costs = self.problem.costs(self.originals[:, None], self.originals)
        return closed(costs, self.n, self.precedences)

    def length(self, tour: Tour) -> int:
        return int(self.lengths(tour))

    def lengths(self, tours: Tour) -> NDArray[np.int64]:
        return np.asarray(self.costs(tours, np.roll(tours, -1, axis=-1)).sum(axis=-1))

    def as_row(self, tour: Tour) -> Tour:
        """The tour as an ant keeps it."""
        return tour

    def first_nodes(self) -> NDArray[np.bool_]:
        """The nodes that an ant may choose before any other."""
        if self.precedences is not None:
            return np.asarray(self.precedences.waiting() == 0)
        if self.fixed is None:
            return np.ones(self.n, bool)
        if self.directed:
            return ~np.isin(np.arange(self.n), self.fixed[:, 0])
        return np.asarray(self.fixed[:, 1] < 0)

    def starts(self) -> NDArray[np.int32]:
        """The nodes at which a tour may begin, in the order of the problem's own numbers."""
        if self.precedences is not None:
            return np.array([self.precedences.start], np.int32)
        nodes = np.flatnonzero(self.first_nodes())
        return nodes[self.originals.take(nodes, mode="clip").argsort(kind="stable")].astype(
            np.int32
        )

    def encode(self, tour: ArrayLike) -> Tour:
        nodes = self.number_of[np.asarray(tour)]
        if len(nodes) > len(self.originals):
            nodes = nodes[np.sort(np.unique(nodes, return_index=True)[1])]
        if self.second_hub_at:
            nodes = np.insert(nodes, len(nodes) * (self.second_hub_at == "end"), self.hub - 1)
        return np.insert(nodes, 0, self.hub) if self.hub >= 0 else nodes

    def decode(self, tour: Tour) -> NDArray[Any]:
        if self.hub >= 0:
            tour = np.roll(tour, -int(tour.argmax()))[1:]
        if self.second_hub_at:
            away = tour[1:] if tour[0] == self.hub - 1 else tour[-2::-1]
            tour = away if self.second_hub_at == "start" else away[::-1]
        nodes: NDArray[Any] = self.originals[tour]
        if len(nodes) < len(self.number_of):
            position = np.empty_like(tour)
            position[tour] = np.arange(len(tour))
            nodes = order_of_whole(position[self.number_of])
        start, end = self.problem.start, self.problem.end
        backward = start not in (None, nodes[0]) or end not in (None, nodes[-1])
        return nodes[::-1] if backward else nodes
