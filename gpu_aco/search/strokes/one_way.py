"""Orders strokes that may not be reversed, where they are too many for one matrix.

A greedy path comes first. It is then cut at moves that begin near each other, and the search
orders the pieces.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree

from gpu_aco.problem.arrays import Nodes
from gpu_aco.problem.metrics import Floats
from gpu_aco.search.strokes.job import Job
from gpu_aco.search.strokes.paths import Link, reorder
from gpu_aco.solvers.common.instance.ordering import tree_order

_NEIGHBOURS = 8
_STALLED = 0.98  # the share of loose ends left by a round, above which the greedy rounds end
_CUTS = 256  # of one search: a power of two, so that they fill a cell of the k-d tree
_PASSES = 3
_ITERATIONS = 20  # of one search, where the user has set no limit


def reorder_in_cells(job: Job, low: int, high: int, start: Link, until: float, warm: bool) -> None:
    nodes = job.tour[low:high]
    if not warm:
        entries, exits = job.ends(nodes)
        order = _greedy(entries, exits, entries[0] if start.is_free else start.points[0])
        if (
            job.costs(exits[order[:-1]], entries[order[1:]]).sum()
            < job.costs(exits[:-1], entries[1:]).sum()
        ):
            job.put(low, nodes[order])
    place_of = np.empty(len(job.strokes.points), np.int64)
    for turn in range(_PASSES):
        deadline = job.part_of(until, 1 / (_PASSES - turn))
        cos, sin = np.cos(turn), np.sin(turn)  # turned cells have other borders
        tails = nodes[tree_order(job.ends(nodes)[1] @ [[cos, -sin], [sin, cos]], lambda: None)]
        for first in range(0, len(tails), _CUTS):
            if job.has_passed(until):
                return
            place_of[nodes] = np.arange(low, high)
            cuts = np.sort(place_of[tails[first : first + _CUTS]]) + 1
            links = Link(job.before(cuts[0])[None]), Link(job.after(cuts[-1])[None])
            share = min(1, _CUTS / (len(tails) - first))
            reorder(job, cuts, links, job.part_of(deadline, share), False, _ITERATIONS)


def _greedy(entries: Floats, exits: Floats, start: Floats) -> Nodes:
    """Takes the shortest moves that close no cycle. The start is one more stroke, with no entry."""
    n, exits = len(entries), np.vstack([exits, start])
    following, far_end, is_entered = [-1] * (n + 1), list(range(n + 1)), [False] * n
    tails, heads, before = np.arange(n + 1), np.arange(n), 2 * n
    while 0 < len(heads) < _STALLED * before:
        count, before = min(_NEIGHBOURS, len(heads)), len(heads)
        lengths, found = KDTree(entries[heads]).query(exits[tails], count)
        by_length = lengths.ravel().argsort(kind="stable")
        pairs = tails[by_length // count].tolist(), heads[found.ravel()[by_length]].tolist()
        for tail, head in zip(*pairs, strict=True):
            if following[tail] < 0 and not is_entered[head] and far_end[tail] != head:
                first, last = far_end[tail], far_end[head]
                following[tail], is_entered[head] = head, True
                far_end[first], far_end[last] = last, first
        tails, heads = np.flatnonzero(np.less(following, 0)), np.flatnonzero(~np.array(is_entered))
    order = []
    for stroke in [following[n], *heads.tolist()]:
        while stroke >= 0:
            order.append(stroke)
            stroke = following[stroke]
    return np.array(order)
