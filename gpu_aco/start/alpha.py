"""Candidates by alpha-nearness: the host's side of kernels/start/spanning_tree.cu."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.backends.launch import Program
from gpu_aco.instance.model import Instance
from gpu_aco.start.candidates import MOST_CANDIDATES, Candidates, nearest_candidates
from gpu_aco.start.greedy import Greedy, ascending

_POOL = 12  # the nearest candidates that these are chosen from
_FAR_SHARE = 0.3  # of a list is for the pool's far edges, which tie clusters together
_FIRST_STEP, _LAST_STEP = 0.5, 0.02  # of the ascent, in units of a node's reach
_INERTIA = 0.5


def alpha_candidates(
    program: Program, instance: Instance, count: int, steps: int, check: Callable[[], None]
) -> Candidates:
    n, rows = instance.n, np.arange(instance.n)[:, None]
    pool = nearest_candidates(
        program, instance, min(max(_POOL, count + 2), MOST_CANDIDATES, n - 1), check
    )
    # With a tour's edges the graph is connected, and the ascent has a top.
    tour = Greedy(program, instance, pool, check).tour()
    tails = np.concatenate([np.repeat(rows, pool.nodes.shape[1]), tour])
    heads = np.concatenate([pool.nodes.ravel(), np.roll(tour, 1)])
    codes = np.sort(np.minimum(tails, heads) * n + np.maximum(tails, heads))
    edges = np.column_stack(np.divmod(codes[np.diff(codes, prepend=-1) > 0], n)).astype(np.int32)
    costs = instance.costs(*edges.T)

    check()

    # A step in between the local and the global scale suits both even and clustered points.
    ordinary = np.minimum(
        legs := instance.costs(tour, np.roll(tour, 1)), 100 * np.quantile(legs, 0.9) + 1
    )
    reaches = np.sqrt((pool.weights[:, min(2, n - 2)] + 0.5) * (ordinary.sum() / n + 0.5))
    alphas, potentials = _ascend(program, edges, costs, reaches, steps, check)

    far = int(_FAR_SHARE * count)
    by_cost = ascending(costs)
    nodes = _best_at_each_node(edges[by_cost[ascending(alphas[by_cost])]], n, count - far)
    check()
    # Farthest first: beyond the nearest, the pool holds those of sparse quadrants.
    spare = pool.nodes[:, ::-1]
    is_taken = (spare[:, :, None] == nodes[:, None, :]).any(axis=2)
    nodes = np.hstack([nodes, spare[rows, is_taken.argsort(axis=1, kind="stable")[:, :far]]])

    measured = program.zeros(nodes.shape, np.int64)
    program.kernel(
        "measure_neighbours", found_costs=measured, found=program.constant(nodes), count=count
    )(n)
    weights = program.read(measured) + potentials[rows] + potentials[nodes]
    order = weights.argsort(axis=1, kind="stable")
    return Candidates(nodes[rows, order], weights[rows, order], np.column_stack([potentials] * 2))


def _ascend(
    program: Program,
    edges: NDArray[np.int32],
    costs: NDArray[np.int64],
    reaches: NDArray[np.float64],
    steps: int,
    check: Callable[[], None],
) -> tuple[NDArray[np.float32], NDArray[np.int64]]:
    """Each edge's alpha, and each node's potential."""
    n, count, zeros = len(reaches), len(edges), program.zeros
    graph: dict[str, Any] = {
        "edges": program.constant(edges),
        "edge_costs": program.constant(costs.astype(np.float32)),
        "potentials": zeros((n,), np.float32),
        "keys": zeros((count,), np.uint64),
        "crossing": zeros((count,), np.int32),
        "cheapest": zeros((n,), np.uint64),
        "components": zeros((3, n), np.int32),
        "degrees": zeros((n,), np.uint64),
        "count": count,
        "momenta": zeros((n,), np.float32),
        "reaches": program.constant(reaches.astype(np.float32)),
        "alphas": zeros((count,), np.float32),
    }
    ascend = program.kernel("ascend", **graph, step=0, inertia=_INERTIA)
    for step in range(steps):
        check()
        # Falls about geometrically, with no function that processors round differently.
        ascend(1, step=_LAST_STEP + (_FIRST_STEP - _LAST_STEP) * (steps - step) ** 3 / steps**3)
        program.device.wait()
    program.kernel("measure_alphas", **graph)(1)
    # The limit keeps sums of potentials within 64 bits, whatever the costs.
    potentials = np.clip(program.read(graph["potentials"]).astype(float), -costs.max(), costs.max())
    return program.read(graph["alphas"]), np.rint(potentials).astype(np.int64)


def _best_at_each_node(edges: NDArray[np.int32], n: int, count: int) -> NDArray[np.int32]:
    """The far ends of each node's first `count` edges."""
    keys = np.sort(edges.ravel().astype(np.int64) << 32 | np.arange(edges.size))
    firsts = np.searchsorted(keys, np.arange(n) << 32)
    return np.asarray(edges.take((keys[firsts[:, None] + np.arange(count)] & 0xFFFFFFFF) ^ 1))
