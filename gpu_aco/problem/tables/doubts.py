"""Refuses coordinates that very likely mean something else, such as a failed geocode."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.problem.metrics import Floats, great_circle

_TOTAL = re.compile(
    r"(?:grand |sub-?|zwischen|gesamt)?(?:totals?|tota(?:al|le|ux)|sum|summe|gesamt|ergebnis"
    r"|average|mean):?",
    re.IGNORECASE,
)
# A place is far from the others beyond this many km, and this many times their usual spread.
_FAR, _TIMES_FARTHER = 300, 20
_FEWEST_EDGES = 6  # with fewer rows, points may look like edges by chance


def is_total(cells: Sequence[str]) -> bool:
    """Whether a row has numbers alone beside a word such as Total."""
    words = [cell for cell in cells if cell[:1].isalpha()]
    return len(words) == 1 and _TOTAL.fullmatch(words[0]) is not None


def sums_up(last: Sequence[str], points: Floats) -> bool:
    """Whether the last row is labelled as a total or a mean, and its numbers are just that."""
    if len(points) < 3 or not is_total(last):
        return False
    sums = points[:-1].sum(axis=0)
    return any(np.allclose(points[-1], sums / n, rtol=1e-3, atol=0) for n in (1, len(points) - 1))


def are_node_pairs(points: Floats) -> bool:
    """Whether the rows look like edges: each of 1 to n occurs twice or more, with no loops."""
    if len(points) < _FEWEST_EDGES or (points[:100] % 1).any():
        return False
    if points.min() not in (0, 1) or not _FEWEST_EDGES - 2 <= points.max() <= len(points):
        return False
    uses = np.bincount(points.astype(np.int64).ravel())[1:]
    return bool(uses.min() >= 2 and (points[:, 0] != points[:, 1]).all())


def check_places(places: Floats, name: Callable[[int], str]) -> None:
    """Refuses a far place that is 0, 0, lies alone, or would be near but for a slip."""
    located = (places[:, 0] != 0) | (places[:, 1] != 0)
    if not (np.abs(places) <= (90, 360)).all() or not located.any():
        return
    if places[:, 0].max() < -60 and np.abs(places[:, 1]).max() < 75:
        fault = "all these places lie in Antarctica: check that the latitude comes first"
        raise InputError(f"{fault}, or confirm them with --metric=great-circle")
    sample = places[located][:: len(places) // 1000 + 1]
    middle = np.median(sample, axis=0)
    reach = max(_FAR, _TIMES_FARTHER * float(np.median(great_circle(sample, middle))))
    far = np.flatnonzero((apart := great_circle(places, middle)) > reach)
    is_lone = len(places) > 3 and len(far) <= 1 + len(places) // 50 and reach < 2 * _FAR
    slips = {
        "lies at 0, 0, as an address does that was not found": ~located[far],
        "seems to have its latitude and longitude swapped": places[far, ::-1],
        "seems to have a wrong sign in its latitude": places[far] * (-1, 1),
        "seems to have a wrong sign in its longitude": places[far] * (1, -1),
        "lies very far from all the others": (apart[far] > 4 * reach) & is_lone,
    }
    faults: dict[int, str] = {}
    for fault, slip in slips.items():
        fits = slip if slip.ndim == 1 else great_circle(slip, middle) < reach / 4
        faults = dict.fromkeys(far[fits][:5].tolist(), fault) | faults
    if faults:
        found = "; ".join(f"{name(row)} {faults[row]}" for row in sorted(faults)[:5])
        raise InputError(f"{found}: correct that, or confirm it with --metric=great-circle")
