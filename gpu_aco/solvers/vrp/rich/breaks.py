"""The vehicles' breaks, as the kernels' struct `Break` has them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.backends.declared import struct
from gpu_aco.problem.vehicles import CheckedType
from gpu_aco.solvers.common.instance.fleet import NO_LIMIT, Whole
from gpu_aco.solvers.vrp.rich.build import FILE, limits_load
from gpu_aco.solvers.vrp.rich.units import Times


def break_table(
    types: Sequence[CheckedType], times: Times, windows: Whole
) -> tuple[NDArray[Any], Whole, list[tuple[float, ...]]]:
    """The breaks, the nodes' `windows` followed by theirs, and the limits on loads.

    Those limits are the types' capacities, followed by the breaks' own.
    """
    pauses = [pause for kind in types for pause in kind.breaks]
    breaks = np.zeros(len(pauses), struct(FILE, "Break"))
    breaks["duration"] = times.amounts([pause.duration for pause in pauses])
    breaks["windows"] = [len(pause.windows) for pause in pauses]
    breaks["first_window"] = len(windows) + breaks["windows"].cumsum() - breaks["windows"]
    own = np.reshape([window for pause in pauses for window in pause.windows], (-1, 2))
    windows = np.concatenate([windows, times.windows(own)])
    limits = [kind.capacity for kind in types]
    for row, pause in zip(breaks, pauses, strict=True):
        row["max_load"] = len(limits) if limits_load(pause.max_load) else -1
        limits += [pause.max_load] if pause.max_load and row["max_load"] >= 0 else []
    first, shifts = 0, times.windows([kind.shift for kind in types]).tolist()
    for kind, shift in zip(types, shifts, strict=True):
        _set_off_duty(breaks[first:][: len(kind.breaks)], kind, windows, shift)
        first += len(kind.breaks)
    return breaks, windows, limits


def _set_off_duty(
    breaks: NDArray[Any], kind: CheckedType, windows: Whole, shift: list[int]
) -> None:
    """When a route may start after its first breaks, and must end before its last ones."""
    start, end = shift
    own = [windows[x["first_window"] :][: x["windows"]].tolist() for x in breaks]
    for row, pause, choices in zip(breaks, kind.breaks, own, strict=True):
        begins = [max(start, opens) for opens, closes in choices if start <= closes]
        can = begins and pause.max_load is None
        row["start_after"] = start = (
            min(begins[0] + int(row["duration"]), NO_LIMIT) if can else NO_LIMIT
        )
    for row, pause, choices in zip(breaks[::-1], kind.breaks[::-1], own[::-1], strict=True):
        latest = end - int(row["duration"])
        begins = [min(latest, closes) for opens, closes in choices if opens <= latest]
        row["end_before"] = end = begins[-1] if begins and pause.max_load is None else -1
