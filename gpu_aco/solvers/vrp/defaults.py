"""The defaults of SISR. In `Parameters`, `ants` counts its moves and `population` its replicas."""

from __future__ import annotations

from typing import Any

from gpu_aco.backends.declared import constant
from gpu_aco.backends.device import Device
from gpu_aco.errors import InputError
from gpu_aco.problem import Problem
from gpu_aco.solvers.common.instance.fleet import FleetInstance
from gpu_aco.solvers.common.instance.model import Instance
from gpu_aco.solvers.common.interface import Size
from gpu_aco.solvers.common.settings.options import Options, given_or
from gpu_aco.solvers.common.settings.parameters import Parameters
from gpu_aco.solvers.vrp.decomposition import FEWEST_ROUTES, RegionSize

_REGION_STOPS = 200  # larger regions have fewer borders, but tables too large for the cache
_REGION_ROUTES = (
    14  # long routes run side by side, so a region needs many to hold a stop's near ones
)
_BATCHED_REGION_STOPS = 150  # smaller ones have too few routes to move stops between
_MOST_THREADS = 64  # each thread up to this many gets a replica
_REPLICAS_PER_MULTIPROCESSOR = 2  # more slow each other down by more than they gain
GPU_BATCH: int = constant("vrp/replica.cuh", "LARGEST_BATCH")
BATCH_WORTH = 40  # a batch gains as much as so many moves in turn, since its claims conflict
# Moves per stop in a round. More save work on the host, and fewer shift the borders more often.
_MOVES, _FEWEST_MOVES, _MOST_MOVES = 24, 4, 256
# The same in batches. A rich fleet's steps are far slower, and a launch must stay short.
_BATCHED_MOVES, _RICH_BATCHED_MOVES = 64, 8
# The least and most moves of a round. With fewer, the host's work would dominate a small search.
# With more, a large search would have too few rounds to cool in.
_MOVES_PER_ROUND = 1 << 11, 1 << 19
_CANDIDATES: int = constant("vrp/region.cuh", "MOST_NEIGHBOURS")
# A run with no limit makes the least of these numbers of moves.
_TINY_EFFORT = 200  # for each pair of nodes
_SMALL_EFFORT = 2000  # for each node
_LARGE_EFFORT, _LARGE_EFFORT_BESIDE = 100, 1_000_000
_RICH_EFFORT, _LEAST_RICH_EFFORT = 12, 30_000  # for each pair of nodes, since its moves are slower
MOVE_SECONDS = 2e-6


def choose(instance: Instance, options: Options, device: Device | None) -> dict[str, Any]:
    assert isinstance(instance, FleetInstance)
    n = instance.n
    if given_or(options.ants, 0) > _MOST_MOVES:
        raise InputError(f"ants must be at most {_MOST_MOVES} for a fleet, not {options.ants}")
    batch_size = GPU_BATCH if uses_batches(options, device) else 1
    replicas = _replicas(options, device)
    usual = _BATCHED_MOVES if instance.fleet.is_plain else _RICH_BATCHED_MOVES
    batched_moves = given_or(options.ants, usual)
    return {
        "local_search": "none",
        "ants": batched_moves if batch_size > 1 else moves_per_stop(n, options),
        "candidates": min(given_or(options.candidates, _CANDIDATES), _CANDIDATES, n - 1),
        "beta": given_or(options.beta, 1.0),
        "population": replicas,
        "side_by_side": replicas * batch_size,
        "effort": effort(n, instance.fleet.is_plain),
    }


def uses_batches(options: Options, device: Device | None) -> bool:
    if options.iterations is not None:  # a count means the same search on every device
        return given_or(options.ants, 0) >= GPU_BATCH
    return device is not None and device.gpu is not None


def _replicas(options: Options, device: Device | None) -> int:
    if device is None or options.iterations is not None:
        return 1
    if device.gpu:  # runs take turns, so each may fill the GPU
        return round(_REPLICAS_PER_MULTIPROCESSOR * device.gpu.multiprocessors)
    return min(device.threads, _MOST_THREADS) if options.time_limit is not None else 1


def moves_per_stop(n: int, options: Options) -> int:
    fewest, most = _MOVES_PER_ROUND
    moves = min(max(_MOVES, fewest // n), most // n)
    return given_or(options.ants, min(max(_FEWEST_MOVES, moves), _MOST_MOVES))


def effort(n: int, is_plain: bool = True) -> int:
    moves = min(_TINY_EFFORT * n * n, _SMALL_EFFORT * n, _LARGE_EFFORT * n + _LARGE_EFFORT_BESIDE)
    return moves if is_plain else min(moves, max(_RICH_EFFORT * n * n, _LEAST_RICH_EFFORT))


def rough_size(problem: Problem, options: Options) -> Size:
    n = problem.dimension
    per_round = n * moves_per_stop(n, options)
    moves = options.iterations * per_round if options.iterations else effort(n)
    return Size(n, moves * MOVE_SECONDS)


def batch_size_of(parameters: Parameters) -> int:
    """The number of moves in one step of a replica."""
    return parameters.side_by_side // parameters.population


def region_size(parameters: Parameters) -> RegionSize:
    if batch_size_of(parameters) > 1:  # a GPU needs many regions
        return RegionSize(_BATCHED_REGION_STOPS, FEWEST_ROUTES, 1)
    return RegionSize(_REGION_STOPS, _REGION_ROUTES, parameters.population)


def worth_of_a_move(parameters: Parameters) -> float:
    return BATCH_WORTH / GPU_BATCH if batch_size_of(parameters) > 1 else 1
