"""Nearly symmetric matrices, beside a plain trick and LKH."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from statistics import mean

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from benchmarks import peers
from benchmarks.bench import NOT_RUN, Bench, solve, table
from gpu_aco import Problem

Costs = NDArray[np.float64]

_SECONDS = 10
_BLOCKS = 70  # along each side of the grid
_ONE_WAY = 0.5  # the share of its streets


def _spread(nodes: int, spread: float, random: np.random.Generator, towns: int = 0) -> Costs:
    points = random.random((nodes, 2)) * 1e5
    if towns:
        points = points[random.integers(towns, size=nodes)] + random.normal(0, 1e3, points.shape)
    straight = np.hypot(*(points[:, None] - points).T)
    return np.asarray(np.rint(straight * (1 + spread * random.random(straight.shape))))


def _grid(nodes: int, random: np.random.Generator) -> Costs:
    """Shortest ways between corners. The outer streets go both ways, so all are reached."""
    corners = np.arange(_BLOCKS**2).reshape(_BLOCKS, _BLOCKS)
    arcs = []
    for i, street in enumerate([*corners, *corners.T]):
        lengths = random.integers(60, 140, _BLOCKS - 1)
        both = [(street[:-1], street[1:], lengths), (street[1:], street[:-1], lengths)]
        is_one_way = 0 < i % _BLOCKS < _BLOCKS - 1 and random.random() < _ONE_WAY
        arcs += [both[random.integers(2)]] if is_one_way else both
    tails, heads, lengths = np.hstack(arcs)
    stops = random.choice(corners.size, nodes, replace=False)
    return np.asarray(dijkstra(coo_array((lengths, (tails, heads))), indices=stops)[:, stops])


_MATRICES: dict[str, Callable[[np.random.Generator], Costs]] = {
    "1,000 nodes, spread 0.02": partial(_spread, 1000, 0.02),
    "1,000 nodes, spread 0.1": partial(_spread, 1000, 0.1),
    "1,000 nodes, spread 0.3": partial(_spread, 1000, 0.3),
    "3,000 nodes, spread 0.1": partial(_spread, 3000, 0.1),
    "1,000 nodes in 10 towns, spread 0.1": partial(_spread, 1000, 0.1, towns=10),
    "1,000 corners of a grid": partial(_grid, 1000),
}


def _above(ours: list[float], theirs: list[float]) -> str:
    if not theirs:
        return NOT_RUN
    if math.inf in theirs:
        return f"no tour in {theirs.count(math.inf)} of {len(theirs)}"
    return f"{mean(100 * (a / b - 1) for a, b in zip(ours, theirs, strict=True)):+.3f}"


def roads(bench: Bench) -> str:
    rows = []
    for label, make in _MATRICES.items():
        ours, trick, lkh = [], [], []
        for seed in bench.seeds:
            costs = make(np.random.default_rng(seed))
            problem, both = Problem.from_matrix(costs), Problem.from_matrix(costs + costs.T)
            ours.append(solve(problem, seed, time_limit=_SECONDS).length)
            tour = solve(both, seed, time_limit=_SECONDS).tour
            trick.append(min(map(problem.length, (tour, tour[::-1]))))
            if bench.lkh:
                lkh.append(peers.lkh(bench.lkh, bench.file(problem), seed, _SECONDS))
        rows.append([label, _above(ours, trick), _above(ours, lkh)])
    return table(["matrix", "above the trick, %", "above LKH, %"], rows)
