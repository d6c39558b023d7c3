"""Twins are nodes at one spot. Many of them would trap the search, so they are merged.

Rounded distances break the triangle inequality, and it can then pay to pass a spot twice. Where
that may matter, a spot keeps several of its nodes.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from gpu_aco.problem import Problem
from gpu_aco.problem.metrics import METRICS
from gpu_aco.solvers.common.instance.exact import EXACT_UP_TO, keeps_triangle_inequality
from gpu_aco.solvers.common.instance.ordering import maybe_repeated

_MERGE_FROM = 64  # nodes: fewer cannot trap the search
_COARSE = 8  # units between neighbours, below which rounding decides a few percent of a tour
_SAMPLE = 16  # spots


def leaders(problem: Problem) -> tuple[NDArray[np.int32], bool]:
    """For each node, the one that stands for it, and whether a spot has kept several."""
    assert problem.coordinates is not None
    leader = np.arange(problem.dimension, dtype=np.int32)
    if problem.dimension < _MERGE_FROM:
        return leader, False
    columns = problem.coordinates.T
    is_named = np.zeros(problem.dimension, bool)  # nodes that a rule names stay apart
    is_named[problem.fixed_edges] = True
    is_named[[x for x in (problem.start, problem.end) if x is not None]] = True
    suspects = maybe_repeated(problem.coordinates)
    suspects = suspects[~is_named[suspects]]
    suspects = suspects[np.lexsort(columns[:, suspects])]
    is_first = np.ones(len(suspects), bool)
    is_first[1:] = np.diff(columns[:, suspects]).any(axis=0)
    if is_first.all():
        return leader, False
    first = np.flatnonzero(is_first)[np.cumsum(is_first) - 1]
    kept = _kept_at_a_spot(problem, np.delete(leader, suspects[~is_first]))
    leader[suspects] = suspects[np.minimum(np.arange(len(suspects)), first + kept - 1)]
    return leader, kept > 1


def _kept_at_a_spot(problem: Problem, spots: NDArray[np.int32]) -> int:
    assert problem.coordinates is not None
    metric, points = METRICS[problem.metric], problem.coordinates[spots]
    if len(spots) <= EXACT_UP_TO:  # so few may be solved exactly, which must then hold for all
        may_pay = not keeps_triangle_inequality(metric.distance(points[:, None], points).tolist())
    elif may_pay := metric.rounding in ("nearest", "down"):
        sample, xs = points[:: len(points) // _SAMPLE + 1], np.ascontiguousarray(points[:, 0])
        nearest = []
        for point in sample:  # no node is nearer than it is along one axis
            near = metric.distance(point, points[np.abs(xs - point[0]) <= 2 * _COARSE])
            nearest.append(np.sort(near)[1] if len(near) > 1 else np.inf)
        may_pay = bool(np.median(nearest) < _COARSE)
    return max(2, (_MERGE_FROM - 1) // len(spots)) if may_pay else 1
