"""The search for where new stops go, when the old ones keep their order. It is an SOP.

The tour is cut near each new stop. Every segment becomes one node, which is entered at its first
stop and left at its last, and precedences hold the old segments in their order.

    tour        a b c | X | d | e f g | Y | h         X and Y are new
    the SOP     (abc) before (d) before (efg) before (h), with X and Y anywhere
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from gpu_aco.problem import Problem
from gpu_aco.problem.arrays import Nodes
from gpu_aco.solvers.common.instance.neighbours import nearest_among

_ALL_CUT_UP_TO = 200  # nodes
_MOST_SEGMENTS = 3000  # whose matrix takes 72 MB
_CUTS_NEAR = 16, 8, 4, 2  # the nearest old stops that a new one may go beside, by preference


@dataclass(frozen=True)
class Segments:
    problem: Problem  # the SOP
    nodes: list[Nodes]  # of each segment

    def expand(self, path: Sequence[int]) -> list[int]:
        tour: list[int] = np.concatenate([self.nodes[segment] for segment in path]).tolist()
        return tour


def segments_of(problem: Problem, tour: Nodes, kept: Nodes) -> Segments | None:
    """None if there would be too many segments. They are numbered in the tour's order."""
    is_old = np.isin(tour, kept)
    if (firsts := _cuts(problem, tour, is_old)) is None:
        return None
    nodes = np.split(tour, firsts[1:])
    entries, exits = tour[firsts], tour[np.append(firsts[1:], len(tour)) - 1]
    legs = np.append(problem.costs(tour[:-1], tour[1:]), [0])
    legs[firsts[1:] - 1] = 0
    # A last node stands for the way back, or for the path's end.
    last = len(nodes)
    costs = problem.costs(exits[:, None], np.append(entries, tour[0]))
    if problem.open:
        costs[:, last] = 0
    costs = np.pad(costs + np.add.reduceat(legs, firsts)[:, None], ((0, 1), (0, 0)))

    segment_of = np.empty_like(tour)
    segment_of[tour] = np.searchsorted(firsts, np.arange(len(tour)), side="right") - 1
    pairs = [*pairwise(np.unique(segment_of[kept]).tolist())]
    pairs += segment_of[problem.precedences].tolist()
    if problem.end is not None:
        pairs += [(segment, last - 1) for segment in range(last - 1)]
    ordering = Problem.from_matrix(costs, precedences=[(a, b) for a, b in pairs if a != b])
    start = None if problem.open and problem.start is None else 0
    ordering = replace(ordering.as_path(start, last), name=problem.name, notes=())
    return Segments(ordering, [*nodes, tour[:0]])


def _cuts(problem: Problem, tour: Nodes, is_old: NDArray[np.bool_]) -> Nodes | None:
    """The positions at which segments begin."""
    position, n = np.argsort(tour), len(tour)
    if len(new := tour[~is_old]) > _MOST_SEGMENTS + len(problem.fixed_edges):
        return None
    near = nearest_among(problem, new, tour[is_old], _CUTS_NEAR[0]) if len(new) else new[:, None]
    ranked = np.take_along_axis(near, problem.costs(new[:, None], near).argsort(axis=1), axis=1)
    tails, heads = position[problem.fixed_edges].T
    for count in _CUTS_NEAR:
        beside = position[np.concatenate([new, ranked[:, :count].ravel(), tour[[0, -1]]])]
        cuts = np.arange(n) if n <= _ALL_CUT_UP_TO else np.union1d(beside, beside + 1)
        cuts = np.setdiff1d(cuts, [n, *np.maximum(tails, heads)])
        if len(cuts) <= _MOST_SEGMENTS:
            return cuts
    return None
