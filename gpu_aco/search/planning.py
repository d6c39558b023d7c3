"""Works out the memory that a search needs before any is allocated, and builds its engine."""

from __future__ import annotations

from bisect import bisect_right

from gpu_aco.backends.device import Device
from gpu_aco.backends.host import available_memory
from gpu_aco.colony.costs import instance_bytes
from gpu_aco.colony.interface import Colony
from gpu_aco.colony.layout import Layout, total_bytes
from gpu_aco.colony.on_device import DeviceColony
from gpu_aco.colony.on_numpy import NumpyColony
from gpu_aco.errors import BackendError
from gpu_aco.instance import Instance
from gpu_aco.patch.colony import SourceColony
from gpu_aco.patch.paths import PathColony
from gpu_aco.patch.schedule import OrderingSchedule, Schedule
from gpu_aco.patch.tours import TourColony
from gpu_aco.search.colony_search import ColonySearch
from gpu_aco.search.engine import Engine
from gpu_aco.search.parameters import Parameters
from gpu_aco.search.patch_search import PatchSearch
from gpu_aco.search.stopping import Budget

USABLE_SHARE = 0.85  # of the free memory; the rest is for thread stacks, code and rounding
_NUMPY_COPIES = 4  # of the kernels' buffers, which NumPy's temporary arrays add up to
_START_BYTES, _CANDIDATE_BYTES = 400, 24  # for each node, to find candidates and start tours


def _source_colony(instance: Instance) -> type[SourceColony]:
    return PathColony if instance.precedences else TourColony


def bytes_needed(
    instance: Instance, parameters: Parameters, runs: int, device: Device | None
) -> int:
    if device is None:
        return _NUMPY_COPIES * Layout(instance, parameters, runs, None).bytes_needed()
    if parameters.construction == "patch":
        buffers = _source_colony(instance).buffers(instance.n, parameters, runs)
        start = instance.n * (_START_BYTES + _CANDIDATE_BYTES * parameters.candidates)
        return instance_bytes(instance) + total_bytes(buffers) + start
    return instance_bytes(instance) + Layout(instance, parameters, runs, device.card).bytes_needed()


def batches_of_runs(
    instance: Instance, parameters: Parameters, runs: int, device: Device | None
) -> list[range]:
    """As few batches as fit the memory. A run's iterations do not depend on its batch."""
    usable = USABLE_SHARE * (device.free_bytes() if device else available_memory())
    size = bisect_right(
        range(1, runs + 1),
        usable,
        key=lambda size: bytes_needed(instance, parameters, size, device),
    )
    if size == 0:
        need = bytes_needed(instance, parameters, 1, device)
        raise BackendError(
            f"this search needs {need / 1e9:,.2f} GB of memory and can have "
            f"{usable / 1e9:,.2f} GB: {_advice(instance, parameters)}"
        )
    return [range(first, min(first + size, runs)) for first in range(0, runs, size)]


def _advice(instance: Instance, parameters: Parameters) -> str:
    """The option that saves the most memory."""
    if parameters.construction == "patch":
        return "use fewer --ants or --candidates"
    if (parameters.candidates or instance.n) * 4 > parameters.ants:
        return "use fewer --candidates (20 is usual), or --construction patch"
    return "use fewer --ants, or --construction patch"


def start_engine(
    instance: Instance, parameters: Parameters, runs: range, device: Device | None, budget: Budget
) -> Engine:
    if device is not None and parameters.construction == "patch":
        sources = _source_colony(instance)(device, instance, parameters, runs, budget.check)
        kind = OrderingSchedule if instance.precedences else Schedule
        schedule = kind(instance.n, parameters)
        return PatchSearch(sources, schedule, instance, parameters, runs, budget)
    colony: Colony
    if device is None:
        colony = NumpyColony(instance, parameters, runs, budget.check)
    else:
        colony = DeviceColony(device, instance, parameters, runs, budget.check)
    return ColonySearch(colony, instance, parameters, len(runs))
