"""Plans the batches of a search's runs: their memory, before any is allocated, and their time."""

from __future__ import annotations

from bisect import bisect_right
from functools import partial

from gpu_aco.backends.device import Device
from gpu_aco.backends.host import available_memory
from gpu_aco.errors import BackendError
from gpu_aco.solvers.common.instance import Instance
from gpu_aco.solvers.common.settings.parameters import Parameters
from gpu_aco.solvers.registry import solver_for

USABLE_SHARE = 0.85  # of the free memory; the rest is for code and rounding
_BYTES_PER_SECOND = 5e8  # of a time limit, for a batch on the CPU, where new memory is slow
STACK_BYTES = 2048  # the largest stack of any kernel's thread. A test with NVRTC checks this


def reserved_for_stacks(device: Device | None) -> int:
    """At a launch, the driver sets aside the kernel's stack for every thread that a GPU holds."""
    gpu = device.gpu if device else None
    return STACK_BYTES * gpu.resident_threads * gpu.multiprocessors if gpu else 0


def bytes_needed(
    instance: Instance, parameters: Parameters, runs: int, device: Device | None
) -> int:
    solver = solver_for(instance.problem, parameters.construction)
    return solver.bytes_needed(instance, parameters, runs, device)


def batches_of_runs(
    instance: Instance, parameters: Parameters, runs: int, device: Device | None, seconds: float
) -> list[range]:
    """As few batches as fit the memory, and can be set up within a part of `seconds`.

    A run's iterations do not depend on its batch.
    """
    free = device.free_bytes() if device else available_memory()
    usable = USABLE_SHARE * max(0, free - reserved_for_stacks(device))
    needed = partial(bytes_needed, instance, parameters, device=device)
    if not (size := bisect_right(range(1, runs + 1), usable, key=needed)):
        solver = solver_for(instance.problem, parameters.construction)
        need, advice = needed(1), solver.memory_advice(instance, parameters)
        raise BackendError(
            f"this search needs {need / 1e9:,.2f} GB of memory and can have "
            f"{usable / 1e9:,.2f} GB: {advice}"
        )
    if not (device and device.gpu):
        size = max(1, bisect_right(range(1, size + 1), _BYTES_PER_SECOND * seconds, key=needed))
    return [range(first, min(first + size, runs)) for first in range(0, runs, size)]


def seconds_for_batch(batch: range, runs: int, left: float, set_up: float, finish: float) -> float:
    """How long a batch may search, now that its set-up has ended and `left` seconds remain.

    Each later batch needs `set_up` seconds too, and each run `finish` seconds to verify its tour.
    Only as many batches get a share as leave half of the time for searching.
    """
    affordable = int(max(0, left) / 2 / (set_up + finish * len(batch) + 1e-9))
    planned = min(runs - batch.start, (1 + affordable) * len(batch))
    overhead = (planned - 1) // len(batch) * set_up + planned * finish
    return max(left - overhead, left / 2) * len(batch) / planned
