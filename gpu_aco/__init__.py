"""Ant colonies and other searches for TSP, ATSP, SOP and vehicle routing, on GPUs and CPUs.

The names in `__all__` are the public interface. They load on first use, so that the command
starts fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from gpu_aco.errors import BackendError, GpuAcoError, InputError, NoTourError, RoadsError
from gpu_aco.version import __version__ as __version__

if TYPE_CHECKING:
    from gpu_aco.backends.kept import keep_devices_open
    from gpu_aco.io import load, read_previous, read_tour, to_bytes, write_result, write_tour
    from gpu_aco.io.roads import open_roads
    from gpu_aco.live.tour import LiveTour
    from gpu_aco.problem import Problem
    from gpu_aco.problem.vehicles import Break, Profile, Route, VehicleType
    from gpu_aco.result import Progress, Result
    from gpu_aco.search.many import solve_many
    from gpu_aco.search.solve import solve


__all__ = [
    "BackendError",
    "Break",
    "GpuAcoError",
    "InputError",
    "LiveTour",
    "NoTourError",
    "Problem",
    "Profile",
    "Progress",
    "Result",
    "RoadsError",
    "Route",
    "VehicleType",
    "keep_devices_open",
    "load",
    "open_roads",
    "read_previous",
    "read_tour",
    "solve",
    "solve_many",
    "to_bytes",
    "write_result",
    "write_tour",
]

_MODULES = {
    "Break": "problem.vehicles",
    "LiveTour": "live.tour",
    "Problem": "problem",
    "Profile": "problem.vehicles",
    "Progress": "result",
    "Result": "result",
    "Route": "problem.vehicles",
    "VehicleType": "problem.vehicles",
    "keep_devices_open": "backends.kept",
    "load": "io",
    "open_roads": "io.roads",
    "read_previous": "io",
    "read_tour": "io",
    "solve": "search.solve",
    "solve_many": "search.many",
    "to_bytes": "io",
    "write_result": "io",
    "write_tour": "io",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
