"""What can be wrong in a routing engine's table, whether it is saved or has just been asked for."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.errors import InputError
from gpu_aco.problem.metrics import Floats

NEAR_A_ROAD, _OFF_THE_MAP = 0.2, 1.0  # km
_MOST_NAMED = 5

Name = Callable[[int], str]  # what a message calls a place


def check_snapping(moved: Floats, name: Name) -> list[str]:
    """Refuse places that the engine moved too many km to a road, and note lesser moves.

    OSRM moves a place to its nearest road however far that is, and calls the answer "Ok".
    """

    def listed(places: NDArray[np.intp]) -> str:
        named = [f"{name(i)} by {moved[i]:,.1f} km" for i in places[:_MOST_NAMED].tolist()]
        more = len(places) - len(named)
        return "the road table moves " + ", ".join(named) + f" and {more:,} more" * bool(more)

    if len(far := np.flatnonzero(moved > _OFF_THE_MAP)):
        raise InputError(
            f"{listed(far)}, where {_OFF_THE_MAP:g} km is the limit: "
            "check the latitude and longitude, and that the roads are those of this area"
        )
    aside = np.flatnonzero(moved > NEAR_A_ROAD)
    return [f"{listed(aside)} to reach a road, and that way is not counted"] if len(aside) else []


def repair_negatives(matrix: NDArray[Any], other: NDArray[Any] | None, what: str) -> list[str]:
    """Replace the negative cells that OSRM now and then gives, in place.

    `other` has the durations beside distances, or the reverse. A cell is estimated from its twin
    there, at the table's mean speed. Failing that, it takes the value of the way back.
    """
    rows, columns = np.nonzero(matrix < 0)
    if not len(rows):
        return []
    values = np.maximum(matrix[columns, rows], 0)
    if other is not None:
        sound = (matrix > 0) & (other > 0) & np.isfinite(matrix + other)
        if sound.any():
            twins = other[rows, columns] * (matrix[sound].sum() / other[sound].sum())
            values = np.where(twins >= 0, np.round(twins, 1), values)
    matrix[rows, columns] = values
    return [f"estimates replace the engine's negative {what}, in {len(rows):,} of the cells"]
