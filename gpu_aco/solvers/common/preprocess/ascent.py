"""Held and Karp's ascent: the host's side of kernels/preprocess/spanning_tree.cu."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_aco.backends.device import Buffer
from gpu_aco.backends.launch import Program, Shapes
from gpu_aco.solvers.common.preprocess.graph import Graph, sweep

NODES_PER_SECOND = 4e6  # in a step, on about one core
# In steps: edges of a higher alpha are left out. Less is quicker, and misses more trees.
_MARGIN = 1.0
_THIN_EVERY = 10  # steps: thinning costs about as much as three


class StepSizes(NamedTuple):
    steps: int
    first_step: float  # in units of a node's step_scale
    last_step: float
    inertia: float  # the share of its last move that a potential keeps, which damps zigzags


def buffers(n: int) -> Shapes:
    kinds: dict[type[np.generic], tuple[str, ...]] = {
        np.int32: ("roots", "times", "heads", "next"),
        np.float32: ("weights", "potentials", "momenta", "step_scales"),
        np.uint64: ("lightest", "degrees"),
    }
    return {name: ((n,), kind) for kind, names in kinds.items() for name in names}


def usual_cost(costs: NDArray[Any]) -> float:
    """The mean, in which forbidden arcs and the hub's do not count for what they weigh."""
    costs = np.sort(np.append(costs, [0]).astype(float))
    ordinary = np.minimum(costs, 100 * costs[(len(costs) - 2) * 9 // 10] + 1)
    return math.fsum(ordinary.tolist()) / len(costs)


class Ascent:
    """`state` has the `buffers`, and holds the minimum spanning forest under its potentials."""

    def __init__(
        self,
        program: Program,
        graph: Graph,
        state: Mapping[str, Buffer],
        step_sizes: StepSizes,
        check: Callable[[], None],
    ) -> None:
        self._levels, self._n, self._check = graph.levels, graph.rows.shape[0], check
        by_cell = (graph.levels[0],), np.uint32
        scope = {**state, **graph.cells, **step_sizes._asdict()} | {
            "graph": graph.edges, "rows": graph.rows, "width": graph.width,
            "edges": program.device.allocate(graph.edges.shape, graph.edges.dtype),
            "head_ends": program.zeros(*by_cell), "active_ends": program.zeros(*by_cell),
            "margin": _MARGIN, "level": 0, "step": 0, "thinned": 0,
        }  # fmt: skip
        names = "span_cells", "thin_cells", "move_potentials"
        self._span, self._thin, self._move = (program.kernel(name, **scope) for name in names)
        self._steps_made = 0
        self._find_forest()

    def advance(self, step: int) -> None:
        if self._steps_made % _THIN_EVERY == 0:
            sweep(self._thin, self._levels[0], self._check, step=step)
        self._move(self._n, step=step)
        self._steps_made += 1
        self._find_forest()

    def _find_forest(self) -> None:
        for level, cells in enumerate(self._levels):
            sweep(self._span, cells, self._check, level=level, thinned=self._steps_made > 0)
