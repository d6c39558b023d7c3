"""How far a caller's numbers may be from those that were meant, since their floats were narrow."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

_FLOAT32 = 2.0**-22  # a few roundings, as in working out a share
_BY_TYPE = {"bfloat16": 2.0**-8 + _FLOAT32, "float16": 2.0**-11 + _FLOAT32, "float32": _FLOAT32}
_TYPED_FRACTION = 2.0**-8  # halves, quarters and so on down to this are taken to be exact


def of_type(given: Any) -> float:
    """The relative error of the narrowest float in an array, a tensor or a frame. 0 for float64."""
    types = str([*given.dtypes] if hasattr(given, "columns") else getattr(given, "dtype", ""))
    return next((error for name, error in _BY_TYPE.items() if name in types.lower()), 0.0)


def of_values(values: ArrayLike | None, typed: float) -> float:
    """The relative error of values whose type had the error `typed`. Whole numbers have none.

    Values that were float32 before they became a list or float64 still show it in their digits.
    """
    numbers = np.asarray(values)
    with np.errstate(over="ignore"):
        if numbers.dtype.kind != "f" or (not typed and (np.float32(numbers) != numbers).any()):
            return 0.0
    steps = numbers if typed else numbers / _TYPED_FRACTION
    return (typed or _FLOAT32) if (steps != np.rint(steps)).any() else 0.0


class Margins(NamedTuple):
    """Widens a fleet's limits by the relative errors of the numbers that are held against them."""

    of_loads: float = 0.0
    of_distances: float = 0.0
    of_travel: float = 0.0
    of_work: float = 0.0
    of_windows: float = 0.0
    of_max_duration: float = 0.0
    all_work: float = 0.0  # the sum of all setup and service times
    first_opening: float = 0.0  # of a depot
    last_opening: float = 0.0  # of any window

    def load(self, limit: ArrayLike) -> NDArray[np.float64]:
        return np.asarray(np.multiply(limit, 1 + self.of_loads))

    def distance(self, limit: ArrayLike) -> NDArray[np.float64]:
        return np.asarray(np.multiply(limit, 1 + self.of_distances))

    def driving(self, limit: ArrayLike) -> NDArray[np.float64]:
        return np.asarray(np.multiply(limit, 1 + self.of_travel))

    def duration(self, limit: ArrayLike) -> NDArray[np.float64]:
        widened = np.multiply(limit, 1 + self.of_max_duration) + self._error_of_work(limit)
        return np.asarray(widened + self.of_windows * self.last_opening)

    def deadline(self, latest: NDArray[np.float64]) -> NDArray[np.float64]:
        if not (self.of_windows or self.of_travel or self.of_work):
            return latest
        # An earlier stop's window may have been rounded up, and this one down.
        widened = latest * (1 + 2 * self.of_windows)
        return widened + self._error_of_work((latest - self.first_opening).clip(0))

    def _error_of_work(self, time: ArrayLike) -> NDArray[np.float64]:
        """The most by which travel and work that take this time may be off."""
        time = np.where(np.isinf(time), 0, time)
        return np.asarray(self.of_travel * time + self.of_work * np.minimum(time, self.all_work))
