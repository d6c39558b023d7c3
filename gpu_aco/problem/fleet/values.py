"""Checks of the numbers, arrays and windows in which a fleet is described."""

import math
from collections.abc import Hashable, Iterable, Iterator, ValuesView
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gpu_aco.errors import InputError
from gpu_aco.problem import alignment, arrays, frames
from gpu_aco.problem.arrays import Nodes
from gpu_aco.problem.definition import Definition
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.numbering import NodeError
from gpu_aco.problem.vehicles import Window

LARGEST = 1e15  # of a load, a time or a cost, so that whole ones are exact as floats
_RANGE = f"a number from 0 to {LARGEST:g}"


def plain(value: Any) -> Any:
    """Convert decimals, tensors, 0-d arrays and iterators to plain numbers, arrays and lists."""
    if isinstance(value := arrays.on_host(value), Decimal):
        return math.nan if value.is_nan() else float(value)
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, np.floating):
        return float(value)
    holds_objects = getattr(value, "dtype", None) == "O" and value.ndim == 1  # a column of pairs
    return list(value) if holds_objects or isinstance(value, Iterator | ValuesView) else value


def in_order(value: Any, name: str, problem: Definition) -> Any:
    """A Series or a frame is matched to the nodes by its labels."""
    if getattr(value, "hasnans", False) and value.dtype.kind == "O":  # pandas.NA is no name
        value = value.astype(object).where(value.notna(), None)
    return plain(alignment.aligned(value, name, problem.labels, problem._index))


def matrix_in_order(value: Any, name: str, problem: Definition) -> Any:
    if frames.is_frame(value):
        rows = alignment.index_of(value)
        value, labels = frames.read_matrix(value)  # which puts the columns in the rows' order
        index = alignment.Index(labels or range(len(value)), rows and rows.name)
        if order := alignment.order_of(index, name, problem.labels, problem._index):
            value = value[np.ix_(order, order)]
    return plain(value)


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool | np.timedelta64)


def is_sequence(value: Any) -> bool:
    return isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0


def count(value: Any, name: str, least: int = 1) -> int | None:
    """None and inf are any number."""
    if (value := plain(value)) is None or (is_number(value) and value == math.inf):
        return None
    if not is_number(value) or not least <= value <= LARGEST or value % 1:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def positive(value: Any, name: str) -> float | None:
    """An infinite limit becomes None, which is no limit. A speed is finite."""
    if is_number(value := plain(value)) and value == math.inf and "speed" not in name:
        return None
    if not is_number(value) or not 1 / LARGEST <= value <= LARGEST:
        raise InputError(f"{name} must be a number above 0 and up to {LARGEST:g}, not {value!r}")
    return amount(value, name)


def amount(value: Any, name: str) -> float:
    if not is_number(value := plain(value)) or not 0 <= value <= LARGEST:
        raise InputError(f"{name} must be {_RANGE}, not {value!r}")
    return float(value) if value % 1 else int(value)


def limit(value: Any, name: str) -> float | None:
    """None and inf are no limit."""
    is_none = value is None or (is_number(value) and value == math.inf)
    return None if is_none else amount(value, name)


def load_limits(value: Any, name: str) -> tuple[float, ...]:
    """One for each load dimension. None has no dimensions."""
    given = value if is_sequence(value := plain(value)) else [value] * (value is not None)
    return tuple(math.inf if (most := limit(x, name)) is None else most for x in given)


def floats(values: ArrayLike, name: str) -> Floats:
    """None and what is masked become NaN."""
    try:
        if np.asarray(values).dtype.kind in "biufO":
            numbers = np.array(values, np.float64)
            if isinstance(mask := getattr(values, "mask", None), np.ndarray):
                numbers[mask] = np.nan
            return numbers
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name} must be an array of numbers")


def for_each_node(
    values: ArrayLike, n: int, depots: Nodes, name: str, has_columns: bool = False
) -> Floats:
    """One number stands for every stop. A depot's is 0 if it is missing."""
    numbers = floats(values, name)
    if numbers.ndim == 0:
        numbers = np.full(n, numbers)
        numbers[depots] = 0
    if len(numbers) != n or numbers.ndim > 1 + has_columns or not numbers.size:
        fault = f"{name} needs a number for each of the {n} nodes, the depot included"
        raise InputError(f"{fault}, not the shape {numbers.shape}")
    numbers[depots] = np.where(np.isnan(numbers[depots]), 0, numbers[depots])
    return numbers.ravel() if numbers.size == n else numbers


def check_range(numbers: Floats, what: str, hint: str = "") -> None:
    """`numbers` has a row for each node. `hint` is for a negative one."""
    if not (usable := (numbers >= 0) & (numbers <= LARGEST)).all():
        at = tuple(np.argwhere(~usable)[0])
        fault = f"node {{}} has the {what} {numbers[at]:g}, which is not {_RANGE}"
        raise NodeError(fault + hint * bool(numbers[at] < 0), at[0])


def names(value: Any, what: str) -> frozenset[Hashable]:
    """A set of skills or of vehicles. One text or number is a set of one."""
    try:
        is_one = isinstance(value, str) or not isinstance(value, Iterable)
        given = [value] if is_one else value
        return frozenset(x.item() if isinstance(x, np.generic) else x for x in given) - {""}
    except TypeError:
        raise InputError(f"{what} must be names or numbers, not {value!r}") from None


def open_ended(windows: Floats) -> Floats:
    """The last axis is (earliest, latest). An end that is NaN is open."""
    earliest, latest = windows[..., 0], windows[..., 1]
    earliest[np.isnan(earliest) | (earliest == -np.inf)] = 0
    latest[np.isnan(latest) | (latest > LARGEST)] = np.inf
    return windows


def merged(windows: Iterable[Window]) -> tuple[Window, ...]:
    """Sorted and disjoint."""
    found: list[Window] = []
    for opens, closes in sorted(windows):
        if found and opens <= found[-1][1]:
            opens, closes = found[-1][0], max(closes, found.pop()[1])
        found.append((opens, closes))
    return tuple(found)


def window_list(value: Any, name: str) -> tuple[Window, ...]:
    """One window or several, or none for any time."""
    windows = floats([] if value is None else value, name)
    if windows.size and (windows.ndim not in (1, 2) or windows.shape[-1] != 2):
        raise InputError(f"{name} must be (earliest, latest), not {value!r}")
    found = [(a, b) for a, b in open_ended(windows.reshape(-1, 2)).tolist()]
    for opens, closes in found:
        if amount(opens, f"the start of {name}") > closes:
            raise InputError(f"{name} ends at {closes:g}, before it starts at {opens:g}")
    return merged(found) or ((0.0, math.inf),)


def matrix(values: ArrayLike, n: int, name: str, forbidden: Any = None) -> Floats:
    """Of distances or durations. It may be inf anywhere, or else just where `forbidden` says."""
    if (numbers := floats(values, name)).shape != (n, n):
        raise InputError(f"{name} needs the shape {(n, n)}, not {numbers.shape}")
    np.fill_diagonal(numbers, 0)
    forbidden = numbers == np.inf if forbidden is None else forbidden
    if not (usable := ((numbers >= 0) & (numbers <= LARGEST)) | forbidden).all():
        i, j = divmod(int(usable.argmin()), n)
        fault = f"from node {{}} to node {{}} is {numbers[i, j]:g}, which is not {_RANGE}"
        raise NodeError(f"the {name.removesuffix('s')} {fault}", i, j)
    numbers[forbidden] = np.inf
    return numbers


def durations(values: ArrayLike, problem: Definition) -> Floats:
    forbidden = problem.matrix is not None and np.isinf(problem.matrix)
    return matrix(values, problem.dimension, "durations", forbidden)
