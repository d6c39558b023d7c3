"""Minimum 1-trees over all edges: the host's side of kernels/bound/one_tree.cu."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_aco.backends.declared import constant
from gpu_aco.backends.device import Buffer
from gpu_aco.backends.launch import Program
from gpu_aco.backends.pacer import Pacer
from gpu_aco.solvers.common.instance.model import Instance
from gpu_aco.solvers.common.instance.ordering import LEAF_SIZE

FILE = "bound/one_tree.cu"
_NO_EDGE = constant(FILE, "NO_EDGE")
_ROUNDING = 2.0**-50  # a weight's rounding error, relative to the sum of its terms
_FIRST_SLICE = 1024  # nodes: even those of a large matrix take only milliseconds

Nodes = NDArray[np.int32]


class OneTree(NamedTuple):
    tails: Nodes
    heads: Nodes
    bound: float  # in the instance's unit

    def is_tour(self) -> bool:
        return bool((np.bincount(np.append(self.tails, self.heads)) == 2).all())


class Edges:
    """All edges of an instance, between the `count` nodes that the kernels know."""

    def __init__(self, program: Program, instance: Instance, potentials: Buffer) -> None:
        self._program, self._potentials = program, potentials
        self.half = instance.n * instance.directed
        self.count, self.special = instance.n + self.half, instance.n - 1  # which may be the hub
        self._leaves = program.scope["leaves"] * (instance.matrix is None)
        self.forced = _forced(instance)
        self._ends = program.zeros((2,), np.int32)
        self.scope = {
            "forced": program.constant(self.forced), "potentials": potentials, "half": self.half,
            "special": self.special, "ends": self._ends,
        }  # fmt: skip

    def lengths(self, nodes: Nodes, rows: Nodes) -> NDArray[np.float64]:
        program = self._program
        given = {"nodes": program.constant(nodes), "rows": program.constant(rows)}
        lengths, width = program.zeros(rows.shape, np.float64), rows.size // len(nodes)
        measure = program.kernel(
            "measure_edges", **self.scope, **given, lengths=lengths, width=width
        )
        measure(rows.size)
        return program.read(lengths)

    def least_one_tree(self, rows: Buffer, check: Callable[[], None]) -> OneTree:
        """Over all edges. `rows` list the forced edges, and likely ones to speed the search."""
        program = self._program
        tails, heads = self._least_tree(rows, check)
        degrees = program.zeros((self.count,), np.uint64)
        program.kernel("close_tree", **self.scope, degrees=degrees)(1)
        tails = np.append(tails, np.full(2, self.special, np.int32))
        heads = np.append(heads, program.read(self._ends))
        potentials = program.read(self._potentials).astype(float)
        excess = np.bincount(np.append(tails, heads)) - 2
        length = math.fsum(self.lengths(tails, heads).tolist())
        error = _ROUNDING * (length + math.fsum((abs(potentials) * (excess + 4)).tolist()))
        return OneTree(tails, heads, length + math.fsum((potentials * excess).tolist()) - error)

    def _least_tree(self, rows: Buffer, check: Callable[[], None]) -> tuple[Nodes, Nodes]:
        program, count, cells = self._program, self.count, 2 * self._leaves + 1
        own = program.allocate(
            dict.fromkeys(("ranks", "lower_bounds", "limits"), ((count,), np.float64))
            | dict.fromkeys(("targets", "labels"), ((count,), np.int32))
            | {"least_potentials": ((cells,), np.float64), "only_labels": ((cells,), np.int32)}
        )
        scope = self.scope | own | {"rows": rows, "width": rows.shape[1]}
        try_rows, try_all = program.kernel("try_rows", **scope), program.kernel("try_all", **scope)
        pacer = Pacer(program.device, check, _FIRST_SLICE, try_all.wave)
        is_special = np.arange(count) == self.special
        program.write(own["lower_bounds"], np.where(is_special, np.inf, -np.inf))
        if self._leaves:
            potentials = program.read(self._potentials).astype(float)
            program.write(own["least_potentials"], self._by_cell(potentials, _NO_EDGE, np.minimum))

        def lightest() -> tuple[NDArray[np.float64], NDArray[np.float64]]:
            """The lightest outgoing edge's weight, for each node and for each component."""
            ranks, least = program.read(own["ranks"]), np.full(count, _NO_EDGE)
            np.minimum.at(least, labels, ranks)
            return ranks, least

        # The special node is component 0, and stays alone.
        labels, parts, found = np.roll(np.arange(count), self.special), count, []
        while parts > 2:
            program.write(own["labels"], labels)
            if self._leaves:
                low = self._by_cell(labels, count, np.minimum)
                high = self._by_cell(labels, 0, np.maximum)
                program.write(own["only_labels"], np.where(low == high, low, -1))
            try_rows(count)
            program.write(own["limits"], lightest()[1])
            for first, end in pacer.slices(0, count):
                try_all(end, first)
            ranks, least = lightest()
            winners, tails = np.flatnonzero(ranks == least[labels]), np.zeros(parts, np.int32)
            np.maximum.at(tails, labels[winners], winners.astype(np.int32))
            heads = program.read(own["targets"])[tails]
            roots = _roots(np.append([0], labels[heads[1:]]))
            merges = roots != np.arange(parts)
            found.append((tails[merges], heads[merges]))
            labels, parts = ((~merges).cumsum() - 1)[roots][labels], int((~merges).sum())
        tails, heads = np.hstack(found)
        return tails, heads

    def _by_cell(self, values: NDArray[Any], neutral: float, combine: np.ufunc) -> NDArray[Any]:
        """Combine the values in each cell of the k-d tree, with the cells in heap order."""
        level = np.pad(values, (0, self._leaves * LEAF_SIZE - len(values)), constant_values=neutral)
        heap = np.zeros(2 * self._leaves, values.dtype)
        while len(level) > 1:
            if len(level := combine(level[::2], level[1::2])) <= self._leaves:
                heap[len(level) : 2 * len(level)] = level
        return heap


def _roots(onward: NDArray[Any]) -> NDArray[Any]:
    """The lowest member of the cycle that each component's pointers lead to.

    A cycle's edges have equal weight, so it does not matter which one is dropped.
    """
    lowest = np.arange(len(onward))
    for _ in range(len(onward).bit_length()):
        lowest, onward = np.minimum(lowest, lowest[onward]), onward[onward]
    return np.asarray(lowest[onward])


def _forced(instance: Instance) -> Nodes:
    n = instance.n
    fixed = np.full((n, 2), -1, np.int32) if instance.fixed is None else instance.fixed
    if not instance.directed:
        return fixed
    forced = np.full((2 * n, 2), -1, np.int32)
    forced[:, 0] = np.roll(np.arange(2 * n), n)
    tails = np.flatnonzero(fixed[:, 0] >= 0)
    heads = n + fixed[tails, 0]
    forced[tails, 1], forced[heads, 1] = heads, tails
    return forced
