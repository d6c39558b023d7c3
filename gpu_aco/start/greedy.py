"""Start tours by greedy matching."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.backends.launch import Program
from gpu_aco.backends.pacer import Pacer
from gpu_aco.instance.model import Instance, Tour
from gpu_aco.start.candidates import Candidates, NeighbourFinder

_END_NEIGHBOURS = 5  # that each loose end tries, once the candidates are used up
_NOISE = 0.3


class Greedy:
    def __init__(
        self,
        program: Program,
        instance: Instance,
        candidates: Candidates,
        check: Callable[[], None],
    ) -> None:
        self._program, self._instance, self._check = program, instance, check
        n = instance.n
        self._finder = NeighbourFinder(program, instance, _END_NEIGHBOURS, check)
        nodes = candidates.nodes[:, :_END_NEIGHBOURS]
        # The fractions break ties in favour of each node's earlier candidates.
        self._edges, self._costs = self._pairs(
            np.arange(n),
            nodes,
            candidates.weights[:, :_END_NEIGHBOURS] + np.arange(nodes.shape[1]) / 16,
        )
        check()
        self._links, self._far_ends = program.zeros((n, 2), np.int32), program.zeros((n,), np.int32)
        self._order = program.zeros((n,), np.int32)
        self._listed = program.zeros((n * _END_NEIGHBOURS, 2), np.int32)
        self._link = program.kernel(
            "link_greedily", links=self._links, far_ends=self._far_ends, edges=self._listed,
            first_edge=0, end_edge=0,
        )  # fmt: skip
        self._trace = program.kernel(
            "trace_path", order=self._order, links=self._links, first_step=0, end_step=0
        )
        self._pacer = Pacer(program.device, check, 1 << 14)

    def tour(self, random: np.random.Generator | None = None) -> Tour:
        """With `random`, each edge may look somewhat longer than it is, so that tours differ."""
        program, instance = self._program, self._instance
        program.write(self._links, np.full((instance.n, 2), -1))
        program.write(self._far_ends, np.arange(instance.n))
        if instance.fixed is not None:
            nodes, sides = (instance.fixed >= 0).nonzero()
            self._take(np.column_stack([nodes, instance.fixed[nodes, sides]]))
        edges, costs, loose = self._edges, self._costs, 2 * instance.n
        while True:
            if random is not None:
                costs = (costs + 0.5) * (1 + _NOISE * random.random(len(costs)))
            self._check()
            order = ascending(costs)
            self._check()
            self._take(edges.take(order, axis=0))
            links = program.read(self._links)
            leaving, entering = links[:, 0] < 0, links[:, 1] < 0
            before, loose = loose, int(np.count_nonzero(links < 0))
            if loose == 2:
                break
            if not instance.directed:
                leaving = entering = leaving | entering
            if instance.matrix is not None and loose > 0.9 * before:
                edges = self._chain(instance.matrix, entering)
                costs = np.zeros(len(edges))
            else:
                ends = np.flatnonzero(leaving)
                edges, costs = self._pairs(ends, *self._finder.find(ends, entering))
        program.write(self._order, np.flatnonzero(entering if entering.any() else leaving)[:1])
        for first, end in self._pacer.slices(1, instance.n):
            self._trace(1, first_step=first, end_step=end)
        return program.read(self._order)

    def _chain(self, matrix: NDArray[np.int64], is_open: NDArray[np.bool_]) -> NDArray[Any]:
        """Where all ends want the same few, rounds gain little: join each path to the nearest."""
        far_ends, head = self._program.read(self._far_ends), is_open.argmax()
        edges: list[tuple[int, np.intp]] = []
        while True:
            self._check()
            is_open[[head, tail := far_ends[head]]] = False
            if not len(heads := np.flatnonzero(is_open)):
                return np.array(edges)
            edges.append((tail, head := heads[matrix[tail, heads].argmin()]))

    def _pairs(
        self, nodes: NDArray[Any], neighbours: NDArray[Any], costs: NDArray[Any]
    ) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
        found = neighbours >= 0
        edges = np.column_stack(
            [np.repeat(nodes.astype(np.int32), found.sum(axis=1)), neighbours[found]]
        )
        costs = costs[found].astype(np.float64)
        # The hub is next to everything, so it takes whichever ends are left.
        if self._instance.hub >= 0:
            costs[(edges == self._instance.hub).any(axis=1)] = costs.max()
        return edges, costs - costs.min()

    def _take(self, edges: NDArray[Any]) -> None:
        self._program.write(self._listed, edges)
        for first, end in self._pacer.slices(0, len(edges)):
            self._link(1, first_edge=first, end_edge=end)


def ascending(values: NDArray[Any]) -> NDArray[np.int64]:
    """A stable argsort by single precision, of values that are not negative, but much faster."""
    keys = values.astype(np.float32).view(np.int32).astype(np.int64) << 32
    keys |= np.arange(len(keys))
    keys.sort()
    return keys & 0xFFFFFFFF
