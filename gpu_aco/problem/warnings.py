"""Notices input that very likely means something other than its literal reading.

The `about_` functions return notes, which name the cause and what settles it. An array is taken as
it is, with those notes. A file is refused with them.
"""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.problem.metrics import METRICS, Floats

_DWARFS = 50  # a penalty is this many times any other cost
_CELLS = 200_000  # in the rows of the arcs that are sampled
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
        if lone_triangle(matrix, blank) is not None and (blank or _contradictions(matrix, 0)):
            return [
                f"every cost on one side of the diagonal is {called}: add --symmetric if the "
                "other side holds the costs of both ways, or --directed if this is meant"
            ]
    return []


def about_stand_ins(matrix: NDArray[Any]) -> list[str]:
    """A note if 0, a number such as -1, or one such as 99999 seems to stand for no arc."""
    advice = "add --missing={:.0f} if that means no arc, or --missing=inf if it is a cost"
    low, high = matrix.min(), matrix.max()
    if low < 0:
        if not _is_round(-low) or matrix.max(where=matrix < 0, initial=low) > low:
            return []
        return [f"the only negative cost is {low:.0f}: {advice.format(low)}"]
    if high == np.inf:  # this matrix has another way to say no arc
        return []
    if _is_round(high) and _cuts_off(matrix, high):
        return [f"some nodes are reached only at a cost of {high:.0f}: {advice.format(high)}"]
    if np.count_nonzero(matrix == 0) > len(matrix) and _are_gaps(matrix):
        fault = "some costs between different nodes are 0, which the other costs contradict"
        return [f"{fault}: {advice.format(0)}"]
    return []


def _is_round(number: float) -> bool:
    return bool(re.fullmatch(r"(1|10{3,}|9{2,})\.0+", f"{number:f}"))


def _cuts_off(matrix: NDArray[Any], penalty: float) -> bool:
    """Whether this cost dwarfs the others, and some node cannot be reached or left without it."""
    usual = matrix < penalty
    return 0 < float(matrix.max(where=usual, initial=0)) * _DWARFS < penalty and not all_linked(
        usual
    )


def all_linked(arcs: NDArray[np.bool_]) -> bool:
    """Whether these arcs lead from every node to every other."""
    from scipy.sparse.csgraph import connected_components

    return bool(connected_components(arcs, connection="strong")[0] == 1)


def _are_gaps(matrix: NDArray[Any]) -> bool:
    """Whether the zeros stand out from the other costs.

    They do not at a dummy node, or where costs are so arbitrary that those of 1 are as odd.
    """
    if len(real := np.flatnonzero(matrix.any(axis=0) & matrix.any(axis=1))) < len(matrix):
        matrix = matrix[np.ix_(real, real)]
    if not (zeros := _contradictions(matrix, 0)):
        return False
    ones = _contradictions(matrix, 1)
    return ones < 10 or zeros > 2 * ones


def _contradictions(matrix: NDArray[Any], cost: int) -> float:
    """About how many arcs of this cost break the triangle inequality by more than rounding.

    If i to j is free, no way from i costs more than from j, and none to j more than to i. That
    holds between stops at one address, and in a table of changeovers.
    """
    arcs = matrix == cost
    np.fill_diagonal(arcs, False)
    cells = np.flatnonzero(arcs)
    tails, heads = np.divmod(cells[:: len(cells) * len(matrix) // _CELLS + 1], max(len(matrix), 1))
    direct = np.hstack((matrix[tails], matrix[:, heads].T)).astype(np.float64)
    onward = np.hstack((matrix[heads], matrix[:, tails].T)).astype(np.float64)
    known = np.isfinite(direct + onward) & (direct > 0) & (onward >= cost)
    if not known.any():
        return 0
    seen = direct[known]
    rounding = 0 if (seen % 1).any() else min(2, seen.max() // 2)  # of three whole costs
    slack = max(float(np.median(seen)) / 20, rounding)
    return float(((direct > onward + cost + slack) & known).any(axis=1).mean() * len(cells))


def begin_with_ids(points: NDArray[Any]) -> bool:
    """Whether the first of three or more coordinates counts the rows."""
    n, axes = points.shape
    return bool(
        axes > 2 and n > 3 and points[0, 0] in (0, 1) and (np.diff(points[:, 0]) == 1).all()
    )


def about_points(points: Floats, metric: str) -> list[str]:
    n, axes = points.shape
    if n in (2, 3) and axes > 3:
        return [f"these are {n} points with {axes:,} coordinates each: transpose them if not meant"]
    if n == axes > 3 and not points.diagonal().any():
        return ["these points look like a cost matrix: use --table=matrix, or from_matrix"]
    if begin_with_ids(points):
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
