"""Notices input that very likely means something other than its literal reading.

Each function returns notes for the user, which name the cause and what settles it.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.problem.metrics import METRICS, Floats

_ZEROS_FROM = 1 / 3  # zeros get a warning once this share of the nodes has one
_COARSE_SPACING = 2.0  # units between neighbours, below which rounding decides the tour
_SAMPLE = 1000  # rows
UNROUNDED: dict[str | None, str] = {
    "EUCLIDEAN": "euclidean",
    "MANHATTAN": "manhattan",
    "CHEBYSHEV": "chebyshev",
}


def lone_triangle(matrix: NDArray[Any], blank: float) -> NDArray[np.bool_] | None:
    """The mask of the one triangle whose cells are all `blank`, or None if both or neither are."""
    if len(matrix) < 3 or blank not in (matrix[0, -1], matrix[-1, 0]):
        return None
    below = np.tri(len(matrix), k=-1, dtype=bool)
    empty = [side for side in (below, below.T) if (matrix == blank).all(where=side)]
    return empty[0] if len(empty) == 1 else None


def about_triangle(matrix: NDArray[Any]) -> list[str]:
    for blank, called in (0, "0"), (np.inf, "missing"), (-1, "-1"):
        if lone_triangle(matrix, blank) is not None:
            return [
                f"every cost on one side of the diagonal is {called}: add --symmetric if the "
                "other side holds the costs of both ways, or --directed if this is meant"
            ]
    return []


def about_stand_ins(matrix: NDArray[Any]) -> list[str]:
    """A note if 0 or -1 seems to stand for no arc."""
    advice = "add --missing={} if that means no arc, or --missing=inf if it is a cost"
    if matrix.min() == -1 and (count := np.count_nonzero(matrix == -1)) == (matrix < 0).sum():
        return [f"{count:,} costs are -1, and no other is negative: {advice.format(-1)}"]
    n, zeros = len(matrix), matrix == 0
    if matrix.min() < 0 or np.count_nonzero(zeros) == n:
        return []
    # Zeros are expected at a dummy node, and between two nodes that share their other costs.
    dummies = zeros.all(axis=0) | zeros.all(axis=1)
    np.fill_diagonal(zeros, False)
    zeros[dummies] = zeros[:, dummies] = False
    rows = np.flatnonzero(zeros.any(axis=1))
    sample = rows[:: len(rows) // _SAMPLE + 1]
    odd = [not np.allclose(matrix[i], matrix[zeros[i].argmax()], rtol=0.02) for i in sample]
    if not odd or np.mean(odd) * len(rows) < _ZEROS_FROM * n:
        return []
    return [f"{np.count_nonzero(zeros):,} costs between different nodes are 0: {advice.format(0)}"]


def about_points(points: Floats, metric: str) -> list[str]:
    n, axes = points.shape
    if n in (2, 3) and axes > 3:
        return [f"these are {n} points with {axes:,} coordinates each: transpose them if not meant"]
    if n == axes > 3 and not points.diagonal().any():
        return ["these points look like a cost matrix: use --table=matrix, or from_matrix"]
    if axes > 2 and n > 3 and points[0, 0] in (0, 1) and (np.diff(points[:, 0]) == 1).all():
        return ["the first coordinate counts the rows: leave it out if it is an id"]
    if METRICS[metric].angles == "minutes" and are_decimal_degrees(points):
        return [
            f"{metric} reads 12.30 as 12°30', but many of these have 60 minutes or more: "
            "use --metric=great-circle for decimal degrees"
        ]
    if (
        METRICS[metric].angles == "degrees"
        and points[:, 0].max() < -60
        and np.abs(points[:, 1]).max() < 75
    ):
        return ["all these places lie in Antarctica: check that the latitude comes first"]
    if METRICS[metric].rounds and not METRICS[metric].angles and too_close_to_round(points, metric):
        instead = UNROUNDED.get(METRICS[metric].norm, "euclidean")
        return [
            f"{metric} rounds distances to whole numbers, and these points are so close that "
            f"little is left of them: use --metric={instead} not to round"
        ]
    return []


def about_degrees(points: Floats) -> list[str]:
    """A note if points with no metric look like degrees: a small patch far from the origin."""
    if points.shape[1] != 2 or len(points) < 4 or not (points[:_SAMPLE] * 10 % 1).any(axis=0).all():
        return []
    low, high = np.array([[axis.min(), axis.max()] for axis in points.T]).T
    reach = np.maximum(-low, high)
    if reach.min() > 90 or not 20 < reach.max() <= 180 or (high - low).max() > reach.max() / 3:
        return []
    return [
        "these look like latitudes and longitudes, but are measured in a plane: "
        "use --metric=great-circle if they are, or --metric=euclidean if not"
    ]


def are_decimal_degrees(points: Floats) -> bool:
    """Whether many fractions exceed .60, which minutes cannot. TSPLIB's own files have a few."""
    return bool(np.mean(np.abs(points) % 1 > 0.605) > 0.2)


def too_close_to_round(points: Floats, metric: str) -> bool:
    if not (points[:_SAMPLE] % 1).any():
        return False
    corners = np.array([[axis.min(), axis.max()] for axis in points.T]).T
    span = float(METRICS[metric].exact(corners[:1], corners[1:])[0])
    return bool(0 < span < _COARSE_SPACING * len(points) ** (1 / points.shape[1]))
