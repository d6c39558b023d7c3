"""What a matrix means beyond its numbers: stand-ins for no arc, one triangle, an SOP's marks."""

from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_aco.errors import InputError
from gpu_aco.problem import warnings
from gpu_aco.problem.arrays import Nodes, as_matrix
from gpu_aco.problem.numbering import NodeError


class Reading(NamedTuple):
    matrix: NDArray[Any]
    precedences: Nodes | None
    notes: list[str]


def read_matrix(
    values: ArrayLike, symmetric: bool | None, missing: float | None, ordered: bool
) -> Reading:
    """Check a matrix. With `ordered` the caller gives precedences, so 0 and -1 get no warning."""
    if missing is not None and not isinstance(missing, Real):
        raise InputError(f"missing must be a number, not {missing!r}")
    matrix = as_matrix(values, missing)
    if symmetric:
        matrix = mirrored(matrix)
    if ordered:
        return Reading(matrix, None, [])
    triangle = warnings.about_triangle(matrix)
    if missing is not None:
        return Reading(matrix, None, triangle if symmetric is None and missing != np.inf else [])
    if triangle:
        return Reading(matrix, None, triangle if symmetric is None else [])
    if len(matrix) > 2 and (matrix[1:, 0] == -1).all() and (matrix[-1, :-1] == -1).all():
        note = "read as an SOP, where -1 in row i and column j puts j before i"
        return Reading(matrix, take_precedences(matrix), [f"{note}: --missing=inf makes it a cost"])
    return Reading(matrix, None, warnings.about_stand_ins(matrix))


def take_precedences(matrix: NDArray[Any]) -> Nodes:
    """The pairs (before, after) that an SOP's -1 marks. Those cells become 0, in place."""
    np.fill_diagonal(matrix, 0)
    marks = matrix == -1  # in row i and column j: j comes before i
    matrix[marks] = 0
    return np.argwhere(marks.T)


def mirrored(matrix: NDArray[Any]) -> NDArray[Any]:
    """The symmetric matrix in which a cost that is given one way only holds for both ways."""
    for blank in 0, -1:
        if (side := warnings.lone_triangle(matrix, blank)) is not None:
            return np.where(side, matrix.T, matrix)
    both = np.isfinite(matrix) & np.isfinite(matrix.T)
    if (differ := both & ~np.isclose(matrix, matrix.T, rtol=1e-9, atol=0)).any():
        i, j = divmod(int(differ.argmax()), len(matrix))
        fault = f"node {{}} to node {{}} costs {matrix[i, j]}, and the way back {matrix[j, i]}"
        raise NodeError(f"--symmetric does not apply: {fault}", i, j)
    return as_matrix(np.minimum(matrix, matrix.T))
