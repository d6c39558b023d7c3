"""The buffers of a fleet's search."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from gpu_aco.backends.declared import constant, struct
from gpu_aco.backends.device import Device
from gpu_aco.backends.launch import Shapes
from gpu_aco.backends.source import read_source
from gpu_aco.solvers.common.instance.fleet import FleetInstance
from gpu_aco.solvers.common.settings.parameters import Parameters
from gpu_aco.solvers.vrp.decomposition import EXTENT, MOST_ACTIVE, MOST_VEHICLES
from gpu_aco.solvers.vrp.defaults import batch_size_of, region_size

_FILE = "vrp/anneal.cu"
_TEAMS_PER_THREAD = 4  # in a launch; more balance the load, but delay an interruption
_ROWS_PER_BATCHED_MOVE = 6  # per move; more let it change more routes, but overflow the cache
_MOST_BATCHED_REPLICAS = 8  # per region; more only repeat work, and use up the GPU's bandwidth
_MOST_RETURNED_STOPS = 1 << 22  # a cap on the stops that replicas beyond the first return
_MOST_FIELD_BYTES = 1 << 33  # of the rows of all teams, which long routes make large


class Sizes(NamedTuple):
    max_nodes: int  # of a region
    longest_route: int  # with its ends
    time_fields: int
    fields: int
    directed: bool
    profiles: int = 1
    growth: int = 1


def time_fields(timed: bool, needs_durations: bool) -> int:
    return int(timed * constant(_FILE, "TIME_FIELDS" if needs_durations else "PREFIX_BUSY"))


def plain_sizes(instance: FleetInstance) -> Sizes:
    nodes = min(MOST_ACTIVE, instance.n - 1) + 2
    fields = time_fields(instance.fleet.timed, bool(instance.fleet.max_duration))
    return Sizes(nodes, min(instance.most_stops() + 2, nodes), fields, fields, instance.directed)


def without_rich_fleet() -> dict[str, Any]:
    """The fields of the struct RichFleet, for a build that reads none of them."""
    fields = read_source(_FILE, "").fields("RichFleet")
    return {"rich": {name: None if kind.endswith("*") else 0 for kind, name in fields}}


def rows_per_move(batch_size: int) -> int:
    most: int = constant(_FILE, "MOST_TOUCHED")
    return _ROWS_PER_BATCHED_MOVE if batch_size > 1 else most


def _most_teams(parameters: Parameters, device: Device | None) -> int:
    """The most teams in one launch. A team anneals one replica."""
    if device and device.gpu:
        return max(parameters.population, device.gpu.multiprocessors)
    return _TEAMS_PER_THREAD * (device.threads if device else 1)


def buffers(
    instance: FleetInstance,
    sizes: Sizes,
    has_wide_prices: bool,
    parameters: Parameters,
    device: Device | None,
) -> Shapes:
    n, batch_size = instance.n, batch_size_of(parameters)
    visits, max_nodes, profiles = sizes.growth * n, sizes.max_nodes, sizes.profiles
    rows = batch_size * rows_per_move(batch_size) + 2 * min(instance.vehicles, MOST_VEHICLES)
    rows += -rows % constant(_FILE, "INTERLEAVE")
    stride = sizes.longest_route + 1 + constant(_FILE, "ROW_BLOCK")
    regions = region_size(parameters).most_regions(visits)
    items = max(regions, parameters.population)
    fitting = max(1, _MOST_FIELD_BYTES // (8 * rows * stride * sizes.fields + 1))
    teams = min(_most_teams(parameters, device), items, fitting)
    replicas = min(parameters.population, teams, 1 + _MOST_RETURNED_STOPS // n)
    replicas = min(replicas, _MOST_BATCHED_REPLICAS) if batch_size > 1 else replicas
    subproblems = min(teams, regions)
    rich = subproblems * (not instance.fleet.is_plain)
    price_bytes = 8 if has_wide_prices else 4

    def structs(name: str, *shape: int) -> tuple[tuple[int, ...], type[np.uint8]]:
        return (*shape, struct(_FILE, name).itemsize), np.uint8

    return {
        "neighbours": ((n, parameters.candidates), np.int32),
        "extents": ((items * EXTENT.itemsize,), np.uint8),
        "stops": ((visits,), np.int32),
        "active": ((visits,), np.int32),
        "firsts": ((n + items + 1,), np.int32),
        "numbers": ((n,), np.int32),
        "nodes": ((replicas, 2, sizes.growth * visits), np.int32),
        "records": structs("RouteRecord", items, 2, MOST_VEHICLES),
        "chosen_records": structs("RouteRecord", items, 2, MOST_VEHICLES),
        "objectives": structs("Objective", items, 2),
        "proposals": structs("Proposal", teams, batch_size),
        "local_stops": structs("Stop", subproblems, max_nodes),
        "local_near": ((subproblems, max_nodes, constant(_FILE, "MOST_NEIGHBOURS")), np.uint16),
        "tables": (
            (subproblems * profiles, 1 + sizes.directed, max_nodes, max_nodes, price_bytes),
            np.uint8,
        ),
        "timetables": (
            (subproblems * profiles * (sizes.time_fields > 0), max_nodes, max_nodes),
            np.int64,
        ),
        "row_stops": ((teams, rows, stride), np.uint16),
        "row_prices": ((teams, rows, stride, price_bytes), np.uint8),
        "row_fields": ((teams, sizes.fields, rows, stride), np.int64),
        "vehicle_types": ((items * bool(rich), MOST_VEHICLES), np.int32),
        "hidden_travel": ((visits * bool(rich),), np.int64),
        "rich_stops": structs("RichStop", rich, max_nodes),
        "local_loads": structs("Load", rich, max_nodes, instance.fleet.load_dimensions),
        "local_vehicles": structs("Vehicle", rich, MOST_VEHICLES),
    }
