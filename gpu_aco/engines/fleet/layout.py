"""The buffers of a fleet's search."""

from __future__ import annotations

import numpy as np

from gpu_aco.backends.declared import constant, struct
from gpu_aco.backends.device import Device
from gpu_aco.backends.launch import Shapes
from gpu_aco.engines.fleet.defaults import MOST_THREADS, region_stops, threads_to_fill
from gpu_aco.engines.fleet.division import EXTENT, MOST_VEHICLES, most_regions, room_for
from gpu_aco.instance.fleet import FleetInstance
from gpu_aco.settings.parameters import Parameters

_FILE = "fleet/anneal.cu"
_TEAMS_FOR_A_THREAD = 4  # in a launch: more even out the threads' loads, and answer a stop later
_TEAMS_FOR_A_MULTIPROCESSOR = 16
_MOST_DRAFTED = 1 << 22  # stops, in the drafts of sources beyond the first


def _teams(instance: FleetInstance, parameters: Parameters, device: Device | None) -> int:
    """In one launch."""
    if device and device.card:
        room = _TEAMS_FOR_A_MULTIPROCESSOR * device.card.multiprocessors
    else:
        room = _TEAMS_FOR_A_THREAD * (device.threads if device else 1)
    room = max(room, min(parameters.sources, MOST_THREADS))
    return min(room, _most_items(instance, parameters))


def _most_items(instance: FleetInstance, parameters: Parameters) -> int:
    regions = most_regions(instance.n, region_stops(parameters), threads_to_fill(parameters))
    return max(regions, parameters.side_by_side)


def buffers(instance: FleetInstance, parameters: Parameters, device: Device | None) -> Shapes:
    n, timed, items = instance.n, instance.fleet.timed, _most_items(instance, parameters)
    teams = _teams(instance, parameters, device)
    rows = constant(_FILE, "ROWS_FOR_A_ROUTE") * min(instance.vehicles, MOST_VEHICLES)
    room = min(room_for(region_stops(parameters)), n - 1) + 2
    stride = min(instance.most_stops() + 2, room) + 1 + constant(_FILE, "ROW_BLOCK")
    sources = min(parameters.sources, teams, 1 + _MOST_DRAFTED // n)
    atlas = min(teams, most_regions(n, region_stops(parameters), threads_to_fill(parameters)))

    def structs(name: str, *shape: int) -> tuple[tuple[int, ...], type[np.uint8]]:
        return (*shape, struct(_FILE, name).itemsize), np.uint8

    return {
        "neighbours": ((n, parameters.candidates), np.int32),
        "extents": ((items * EXTENT.itemsize,), np.uint8),
        "stops": ((n,), np.int32),
        "spots": ((n,), np.int32),
        "firsts": ((n + items + 1,), np.int32),
        "numbers": ((n,), np.int32),
        "guides": ((n,), np.int32),
        "appeals": ((n,), np.uint8),
        "nodes": ((sources, 2, n), np.int32),
        "sizes": ((items, 2, MOST_VEHICLES), np.int32),
        "chosen_sizes": ((items, 2, MOST_VEHICLES), np.int32),
        "standings": structs("Standing", items, 2),
        "desks": structs("Desk", teams),
        "local_stops": structs("Stop", atlas, room),
        "local_near": ((atlas, room, constant(_FILE, "MOST_NEIGHBOURS")), np.uint16),
        "tables": ((atlas, 1 + instance.directed, room, room), np.int32),
        "timetables": ((atlas * timed, room, room), np.int64),
        "row_stops": ((teams, rows, stride), np.uint16),
        "row_prices": ((teams, rows, stride), np.int32),
        "row_clocks": ((teams * timed, rows, constant(_FILE, "CLOCKS"), stride), np.int64),
    }
