"""Removes lifts that save no travel, which a search on points cannot see.

A path is an Euler trail through its strokes and its moves. Two moves that meet at a spot can be
replaced by one that is no longer, if the graph stays connected. The trail is then traced again.
"""

from __future__ import annotations

from collections import defaultdict
from itertools import permutations

import numpy as np

from gpu_aco.problem.arrays import Nodes
from gpu_aco.search.strokes.job import Job

_MOST_WORK = 20_000_000  # moves, summed over all tests of whether the graph stays connected
_WORK_OF_A_TEST = 5000  # beside its moves


def remove_lifts(job: Job, low: int, high: int) -> None:
    nodes, strokes = job.tour[low:high], job.strokes
    ends = np.hstack(job.ends(nodes)).reshape(-1, 2)
    grid = np.rint((ends - ends[0]) / (strokes.touching or 1))
    spots = np.unique(grid.view(complex).ravel(), return_inverse=True)[1]
    drawn, moves = spots.reshape(-1, 2), spots[1:-1].reshape(-1, 2)
    moves = moves[moves[:, 0] != moves[:, 1]]
    if _join_moves(drawn, moves, strokes.flip):
        order, is_reversed = _trail(drawn, moves[moves[:, 0] != moves[:, 1]], strokes.flip)
        job.put(low, np.where(is_reversed, strokes.exits[nodes[order]], nodes[order]))


def _components(edges: Nodes, vertices: int) -> tuple[int, Nodes]:
    from scipy.sparse import coo_array, csgraph

    graph = coo_array((np.ones(len(edges)), tuple(edges.T)), (vertices, vertices))
    count, labels = csgraph.connected_components(graph, directed=False)
    return count, labels


def _join_moves(drawn: Nodes, moves: Nodes, flip: bool) -> bool:
    """Changes `moves`, in which one that is gone leads from a spot to itself."""
    spots = drawn.max() + 1
    move_ends = np.bincount(moves.ravel(), minlength=spots)
    stroke_ends = np.bincount(drawn[drawn[:, 0] != drawn[:, 1]].ravel(), minlength=spots)
    # A hole that touches nothing needs both its moves.
    suspects = np.flatnonzero((move_ends > 1) & (move_ends + stroke_ends > 2))
    if not len(suspects):
        return False
    count, part_of = _components(drawn, spots)
    # So does any part that has no others.
    suspects = suspects[np.bincount(part_of[moves].ravel())[part_of[suspects]] > 2]
    has_joined = False
    for spot in suspects[: _MOST_WORK // (len(moves) + _WORK_OF_A_TEST)].tolist():
        meeting = np.flatnonzero((moves == spot).sum(axis=1) == 1)
        for first, second in permutations(meeting[:4].tolist(), 2):
            pair = moves[[first, second]]
            if ((pair == spot).sum(axis=1) != 1).any() or not (flip or pair[0, 1] == pair[1, 0]):
                continue
            moves[first], moves[second] = pair[pair != spot], spot
            if _components(part_of[moves], count)[0] == 1:
                has_joined = True
            else:
                moves[[first, second]] = pair
    return has_joined


def _trail(drawn: Nodes, moves: Nodes, flip: bool) -> tuple[Nodes, Nodes]:
    """Hierholzer's algorithm. Returns the order of the strokes, and whether each is reversed."""
    edges = np.vstack([drawn, moves]).tolist()
    leaving = defaultdict(list)
    for edge, (tail, head) in enumerate(edges):
        leaving[tail].append((head, edge, False))
        if flip:
            leaving[head].append((tail, edge, True))
    is_used, stack, trail = [False] * len(edges), [(edges[0][0], len(edges), False)], []
    while stack:
        if not (ways := leaving[stack[-1][0]]):
            trail.append(stack.pop()[1:])
        elif not is_used[(way := ways.pop())[1]]:
            is_used[way[1]] = True
            stack.append(way)
    order, is_reversed = np.array([step for step in reversed(trail) if step[0] < len(drawn)]).T
    return order, is_reversed
