"""What can be wrong in a routing engine's table, whether it is saved or has just been asked for."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.errors import InputError
from gpu_aco.problem.metrics import Floats, great_circle

NEAR_A_ROAD, _OFF_THE_MAP = 0.2, 1.0  # km
_MOST_NAMED = 5
_SAMPLE = 200  # places
_FEWEST_TO_COMPARE = 8  # places: with fewer, a river may hide that costs grow with distance
_DETOUR = 4
_FASTEST = 200  # km/h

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


def check_fit(
    places: Floats, costs: NDArray[Any], travel: list[Floats | None], *, named: bool
) -> None:
    """Refuse a table that cannot be between these places. `travel` has its seconds and metres.

    One that names the stops is refused only for the impossible, and others for the unlikely too.
    """
    some = (slice(None, None, len(places) // _SAMPLE + 1),) * 2
    straight = great_circle(places[some[0], None], places[None, some[0]])
    known = np.isfinite(costs[some]) & ~np.eye(len(straight), dtype=bool)
    apart = known & (straight > _OFF_THE_MAP)  # so that snapping matters little
    if not apart.any():
        return
    seconds, metres = (None if table is None else table[some][apart] for table in travel)
    km, least = straight[apart], straight[apart] * 0.9 - 2 * NEAR_A_ROAD
    wrong = "--roads is for other places, or has them in another order"
    if metres is not None and np.mean(metres / 1000 < least) > 0.1:
        raise InputError(
            f"{wrong}: its roads are shorter than the straight lines between the stops"
        )
    if named:
        return
    if metres is not None and np.median(metres / 1000 / km) > _DETOUR:
        fault = f"most of its roads are over {_DETOUR} times as long as a straight line"
    elif seconds is not None and np.mean(seconds / 3600 * _FASTEST < least) > 0.1:
        fault = f"its times would need more than {_FASTEST} km/h"
    elif len(places) >= _FEWEST_TO_COMPARE and km.max() > 3 * _OFF_THE_MAP:
        ranks = [values[known].argsort().argsort() for values in (straight, costs[some])]
        if len(ranks[0]) < _FEWEST_TO_COMPARE or np.corrcoef(ranks)[0, 1] >= 0.3:
            return
        fault = "its costs do not grow with the distances between the stops"
    else:
        return
    raise InputError(
        f"{wrong}, since {fault}: if it is right, label its rows with the stops' names"
    )
