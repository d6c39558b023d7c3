"""Checks what a caller says of the stops."""

from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.errors import InputError
from gpu_aco.problem import arrays
from gpu_aco.problem.fleet import values
from gpu_aco.problem.fleet_definition import Fleet
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.numbering import NodeError

Rule = NDArray[Any] | None  # None where it would change nothing
_FEW_WINDOWS, _MOST_WINDOWS = 8, 2_000_000  # of one node; of all, since each is padded to the most
_MOST_PRIORITY = 10**9  # so that any sum of them is exact


def checked(fleet: Fleet, parts: dict[str, Any], notes: list[str]) -> dict[str, Any]:
    """The checked form of each part that is about stops. `fleet` tells which nodes those are."""
    found = {name: _CHECKS[name](fleet, parts[name], name) for name in parts if name in _CHECKS}
    for name, old in ("demands", fleet.demands), ("pickups", fleet.stop_rules.get("pickups")):
        if (loads := found.get(name, old)) is not None:
            found[name] = _without_depots(fleet, loads, name[:-1], notes)
    return found


def _without_depots(fleet: Fleet, loads: NDArray[Any], what: str, notes: list[str]) -> NDArray[Any]:
    if (unused := loads[fleet.depots]).any():
        depot = "the depot" if len(fleet.depots) == 1 else "a depot"
        notes.append(f"{depot} has a {what} of {unused.max():g}, which no vehicle carries")
        loads = loads.copy()
        loads[fleet.depots] = 0
    return loads.astype(np.int64) if (loads % 1 == 0).all() else loads


def _numbers(fleet: Fleet, given: Any, name: str) -> Floats:
    is_load = name in ("demands", "pickups")
    numbers = values.for_each_node(given, fleet.dimension, fleet.depots, name, is_load)
    hint = ": give what is collected as pickups" * (name == "demands")
    values.check_range(numbers, name[:-1].replace("_", " "), hint)
    return numbers


def _unless_zero(fleet: Fleet, given: Any, name: str) -> Rule:
    numbers = _numbers(fleet, given, name)
    return numbers if numbers.any() else None


def _whole(fleet: Fleet, given: Any, name: str, least: int, most: int) -> Rule:
    """A depot's, and one that is missing, is the least."""
    numbers = values.for_each_node(given, fleet.dimension, fleet.depots, name)
    numbers[np.isnan(numbers) | ~fleet.is_stop] = least
    for node in np.flatnonzero(numbers != np.floor(numbers).clip(least, most))[:1]:
        fault = f"{numbers[node]:g} in {name}, which is not a whole number from {least} to {most:,}"
        raise NodeError(f"node {{}} has {fault}", node)
    return numbers.astype(np.int64) if (numbers > least).any() else None


def _prizes(fleet: Fleet, given: Any, name: str) -> Rule:
    prizes = values.for_each_node(given, fleet.dimension, fleet.depots, name)
    prizes[fleet.depots] = np.nan
    values.check_range(np.where(np.isnan(prizes), 0, prizes), "prize")
    return None if np.isnan(prizes).all() else prizes


def _entries(fleet: Fleet, given: Any, name: str) -> list[Any]:
    """One for each node. NaN, as in a blank cell, becomes None."""
    if not values.is_sequence(given) or len(given) != fleet.dimension:
        fault = f"{name} needs an entry for each of the {fleet.dimension} nodes"
        raise InputError(f"{fault}, the depot included")
    return [None if isinstance(x, float) and x != x else x for x in given]


def _sets(fleet: Fleet, given: Any, name: str) -> Rule:
    """No skills are required by default, and all vehicles are allowed."""
    sets = np.full(fleet.dimension, None)
    shared: dict[frozenset[Hashable], frozenset[Hashable]] = {}
    for node, entry in enumerate(_entries(fleet, given, name)):
        if entry is not None and fleet.is_stop[node]:
            names = values.names(entry, name)
            if names or (name == "allowed_vehicles" and not isinstance(entry, str)):
                sets[node] = shared.setdefault(names, names)
    return sets if shared else None


def _locations(fleet: Fleet, given: Any, name: str) -> Rule:
    """Each is numbered as its first node."""
    firsts: dict[Hashable, int] = {}
    entries = enumerate(_entries(fleet, given, name))
    try:
        numbers = np.array([i if x is None else firsts.setdefault(x, i) for i, x in entries])
    except TypeError:
        raise InputError(f"{name} must be names or numbers") from None
    return numbers if (numbers != np.arange(fleet.dimension)).any() else None


def _backhauls(fleet: Fleet, given: Any, name: str) -> Rule:
    """A list of nodes, or a mask."""
    given = list(given) if isinstance(given, set | frozenset) else given
    if values.is_sequence(given) and len(given) and all(map(_is_flag, given)):
        mask = np.array(given, bool)
    else:
        mask = np.isin(np.arange(fleet.dimension), arrays.as_nodes(given, fleet.dimension, name))
    _entries(fleet, mask, name)
    for node in np.flatnonzero(mask & ~fleet.is_stop)[:1]:
        raise NodeError("node {} is a depot, and cannot be a backhaul", node)
    return mask if mask.any() else None


def _pairs(fleet: Fleet, given: Any, name: str) -> NDArray[Any]:
    for pair in given if isinstance(given, list | tuple) else ():
        halves = [x for x in pair if x is not None] if values.is_sequence(pair) else []
        if len(halves) == 1:
            node = arrays.as_node(halves[0], fleet.dimension, name)
            raise NodeError("node {} is half of a pair whose other half is missing", node)
    return arrays.as_pairs(given, fleet.dimension, name)


def _windows(fleet: Fleet, given: Any, name: str) -> Floats:
    """A window or an end of one that is None or NaN is open."""
    n = fleet.dimension
    windows = values.floats(_padded(given) if isinstance(given, list | tuple) else given, name)
    if windows.shape not in ((n, 2), (n, max(windows.size // (2 * n), 1), 2)):
        fault = f"time_windows needs (earliest, latest) for each of the {n} nodes"
        raise InputError(f"{fault}, the depot included, not the shape {windows.shape}")
    windows = windows.reshape(n, -1, 2)
    is_blank = np.isnan(windows).min(axis=2)  # beside other windows, it is only padding
    firsts = windows[np.arange(n), is_blank.argmin(axis=1), None]
    windows = values.open_ended(np.where(is_blank[..., None], firsts, windows))
    values.check_range(windows[..., 0], "earliest time")
    for at in np.argwhere(windows[..., 1] < windows[..., 0])[:1]:
        opens, closes = windows[tuple(at)]
        fault = f"closes at {closes:g}, before it opens at {opens:g}"
        raise NodeError(f"the window of node {{}} {fault}", at[0])
    if windows.shape[1] > 1:
        windows = np.array(_padded([values.merged(row) for row in windows.tolist()]))
    return windows[:, 0] if windows.shape[1] == 1 else windows


def _padded(entries: Any) -> list[Any]:
    """As many windows for each node as the one with the most has, by repeating its last."""
    lists = []
    for entry in entries:
        if entry is None or (isinstance(entry, list | tuple) and not entry):
            entry = None, None
        is_list = values.is_sequence(entry) and len(entry) and values.is_sequence(entry[0])
        lists.append(list(entry) if is_list else [entry])
    most = max(map(len, lists), default=0)
    if most > _FEW_WINDOWS and most * len(lists) > _MOST_WINDOWS:
        allowed = max(_MOST_WINDOWS // len(lists), _FEW_WINDOWS)
        fault = f"has {most:,} windows, and among {len(lists):,} nodes one may have {allowed:,}"
        raise NodeError(f"node {{}} {fault}", [*map(len, lists)].index(most))
    return [windows + windows[-1:] * (most - len(windows)) for windows in lists]


def _is_flag(value: Any) -> bool:
    return isinstance(value, bool | np.bool_)


def _flag(_: Fleet, given: Any, name: str) -> bool:
    if not _is_flag(given):
        raise InputError(f"{name} must be True or False, not {given!r}")
    return bool(given)


def _load_names(_: Fleet, given: Any, name: str) -> tuple[str, ...]:
    return tuple(map(str, given if values.is_sequence(given) else [given]))


_RULES = {  # those that `Fleet.stop_rules` holds
    "pickups": _numbers,
    "release_times": _unless_zero,
    "setup_times": _unless_zero,
    "locations": _locations,
    "skills": _sets,
    "allowed_vehicles": _sets,
    "priorities": lambda fleet, given, name: _whole(fleet, given, name, 0, _MOST_PRIORITY),
    "prizes": _prizes,
    "backhauls": _backhauls,
    "preferred_vehicles": lambda fleet, given, name: _whole(fleet, given, name, -1, 2**31),
}
_CHECKS: dict[str, Any] = {
    **_RULES,
    "demands": _numbers,
    "service_times": _numbers,
    "time_windows": _windows,
    "pairs": _pairs,
    "lone_backhauls": _flag,
    "reassignment_cost": lambda _, given, name: values.amount(given, name),
    "load_names": _load_names,
}
RULES = tuple(_RULES)
PER_NODE = {*RULES, "demands", "service_times", "time_windows"} - {"backhauls"}
