"""Puts a problem of strokes together from a caller's arrays, or from what a reader found."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gpu_aco.errors import InputError, not_one_of
from gpu_aco.problem.arrays import LARGEST_NUMBER, Nodes, as_numbers
from gpu_aco.problem.definition import Definition
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.stroke_definition import Strokes

_METRICS = ("euclidean", "chebyshev", "manhattan")


def strokes_from(starts: Any, ends: ArrayLike | None, groups: Iterable[Hashable] | None) -> Strokes:
    points, sizes = _whole(starts) if ends is None else _straight(starts, ends)
    bounds = np.append(0, np.cumsum(sizes))
    if not (finite := (np.abs(points) <= LARGEST_NUMBER).all(axis=1)).all():
        stroke = np.searchsorted(bounds, finite.argmin(), "right") - 1
        raise InputError(f"stroke {stroke} has a coordinate that is not a finite number")
    if groups is None:
        return Strokes(points=points, bounds=bounds, groups=np.zeros(len(sizes), np.int64))
    numbers: dict[str, int] = {}
    found = np.array([numbers.setdefault(str(name), len(numbers)) for name in groups], np.int64)
    if len(found) != len(sizes):
        raise InputError(f"there are {len(found):,} groups for {len(sizes):,} strokes")
    return Strokes(points=points, bounds=bounds, groups=found, group_names=tuple(numbers))


def _as_points(values: Any, what: str) -> Floats:
    points = np.array(as_numbers(values, what, np.nan), np.float64, ndmin=2)
    if points.shape[1:] != (2,):
        raise InputError(f"{what} need the shape (n, 2), not {points.shape}")
    return points


def _straight(starts: ArrayLike, ends: ArrayLike) -> tuple[Floats, Nodes]:
    firsts, lasts = _as_points(starts, "the starts"), _as_points(ends, "the ends")
    if len(firsts) != len(lasts):
        raise InputError(f"there are {len(firsts):,} starts and {len(lasts):,} ends")
    return np.hstack([firsts, lasts]).reshape(-1, 2), np.full(len(firsts), 2)


def _whole(strokes: Any) -> tuple[Floats, Nodes]:
    if getattr(strokes, "ndim", 0) == 2:
        return _as_points(strokes, "the holes"), np.ones(len(strokes), np.int64)
    if not isinstance(strokes, Iterable):
        raise InputError(f"the strokes must be a list, not {type(strokes).__name__}")
    lines = [_as_points(line, f"the points of stroke {i}") for i, line in enumerate(strokes)]
    if not lines:
        raise InputError("there are no strokes")
    return np.concatenate(lines), np.array([len(line) for line in lines])


def definition_of(
    strokes: Strokes, name: str, metric: str | None, flip: bool, home: ArrayLike | None
) -> Definition:
    if (metric := str(metric or "euclidean").lower()) not in _METRICS:
        raise not_one_of("the metric of strokes", metric, _METRICS)
    strokes = replace(strokes, metric=metric, flip=strokes.flip and flip, home=_as_home(home))
    no_pairs = np.zeros((0, 2), np.int64)
    return Definition(
        name=str(name),
        kind="tsp" if strokes.flip or strokes.closed.all() else "atsp",
        dimension=len(strokes.points),
        metric=metric,
        coordinates=strokes.points,
        matrix=None,
        precedences=no_pairs,
        fixed_edges=no_pairs,
        labels=None,
        numbers=np.arange(1, len(strokes.points) + 1),
        open=home is None,
        strokes=strokes,
    )


def _as_home(home: ArrayLike | None) -> Floats | None:
    if home is None:
        return None
    try:
        point = np.array(home.split(",") if isinstance(home, str) else home, np.float64)
    except (TypeError, ValueError):
        point = np.zeros(0)
    if point.shape != (2,) or not (np.abs(point) <= LARGEST_NUMBER).all():
        raise InputError(f"--home must be two numbers, such as 0,0, not {home!r}")
    return point
