"""The tour that a second file stands for, if it holds the same strokes in another order."""

from collections import defaultdict

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.problem import Problem
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.stroke_definition import Strokes
from gpu_aco.problem.travel import strokes_of

_DECIMALS = 6


def matching_tour(problem: Problem, other: Problem) -> list[int]:
    own, theirs = strokes_of(problem), other.strokes
    if theirs is None:
        raise InputError("it holds no strokes, and no holes with tools")
    if own.count != theirs.count:
        raise InputError(f"it has {theirs.count:,} {own.noun}s, and the input {own.count:,}")
    unused = defaultdict(list)
    for stroke in reversed(own.drawn(own.given_tour)):
        unused[_key(own, stroke.number, stroke.points)].append(stroke)
    tour = []
    for number, _, _, points in theirs.drawn(theirs.bounds[:-1]):
        if not (same := unused[_key(theirs, number, points)]):
            x, y = points[0]
            raise InputError(f"its {own.noun} at {x:g}, {y:g} is not in the input")
        stroke = same.pop()
        entry = np.abs(stroke.points - points[0]).sum(axis=1)
        inside = slice(0) if own.closed[stroke.number] else slice(1, -1)
        entry[inside] = np.inf
        tour.append(int(own.bounds[stroke.number] + entry.argmin()))
    return tour


def _key(strokes: Strokes, stroke: int, points: Floats) -> tuple[str, bytes]:
    """The group and the segments, whatever the direction and the entry."""
    spots = (points.round(_DECIMALS) + 0.0).view(complex).ravel()
    segments = np.sort(np.column_stack([spots[:-1], spots[1:]])) if len(spots) > 1 else spots[None]
    name = strokes.group_names[strokes.groups[stroke]] if strokes.group_names else ""
    return name, segments[np.lexsort(segments.T)].tobytes()
