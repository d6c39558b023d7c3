"""A live tour as plain arrays: what `save` stores, and what a `State` is built from."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_aco.problem import Problem
from gpu_aco.problem.arrays import Nodes, as_pairs


class SearchMemory(NamedTuple):
    """What the search has learnt, as in kernels/live/device_state.cuh, with a row per node."""

    near: NDArray[np.int32]
    trails: NDArray[np.float32]
    visited: NDArray[np.int64]

    def renumbered(self, rows: Nodes, new_of: Nodes) -> SearchMemory:
        """Those rows, with the candidate i called `new_of[i]`."""
        near = np.append(new_of, [-1]).astype(np.int32)[self.near[rows]]
        return SearchMemory(near, self.trails[rows], self.visited[rows])


@dataclass(frozen=True, eq=False)
class Snapshot:
    """Its nodes are those of `problem`, which counts from 0 with no holes."""

    problem: Problem
    numbers: Nodes  # what the user calls each node, ascending
    next_number: int
    order: Nodes
    waiting: Nodes  # to be the centre of a region, in the order of the queue
    memory: SearchMemory | None

    @classmethod
    def first(cls, problem: Problem, tour: list[int]) -> Snapshot:
        nodes = np.arange(problem.dimension)
        return cls(problem, nodes, len(nodes), np.array(tour), nodes[:0], None)

    def directed(self) -> Snapshot:
        """Fixed edges keep the direction in which the tour has them now."""
        edges, position = self.problem.fixed_edges, np.argsort(self.order)
        ahead = position[edges[:, 1]] - position[edges[:, 0]]
        backward = (ahead == -1) | (ahead > 1)
        edges = as_pairs(np.where(backward[:, None], edges[:, ::-1], edges), len(position), "edges")
        return replace(self, problem=replace(self.problem, kind="atsp", fixed_edges=edges))
