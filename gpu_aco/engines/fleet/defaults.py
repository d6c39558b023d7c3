"""The defaults of a fleet's search."""

from __future__ import annotations

from typing import Any

from gpu_aco.backends.declared import constant
from gpu_aco.backends.device import Device
from gpu_aco.engines import choices
from gpu_aco.engines.interface import Size
from gpu_aco.errors import InputError
from gpu_aco.instance.model import Instance
from gpu_aco.problem import Problem
from gpu_aco.settings.options import Options, given_or
from gpu_aco.settings.parameters import Parameters

_REGION_STOPS = 200  # more have fewer borders, and tables that leave the cache
_CARD_REGION_STOPS = 100  # a card has more to gain from many regions than from many sources
MOST_THREADS = 64  # that get a source each. A wider search is shaped for a card
_SOURCES_FOR_A_MULTIPROCESSOR = 16  # more hide its latencies, and crowd its cache
# For each stop in a round: more spare the host and the tables, fewer move the borders sooner.
_ANTS, _FEWEST_ANTS, _MOST_ANTS = 24, 4, 256
_CARD_ANTS = 12  # which keep a launch below a tenth of a second
# Fewer would leave a small search to the host, and more a large one too few rounds to cool in.
_ANTS_IN_A_ROUND = 1 << 11, 1 << 19
_CANDIDATES: int = constant("fleet/region.cuh", "MOST_NEIGHBOURS")
# The ants of a run with no limit are the least of these. More find shorter plans, later.
_TINY_EFFORT = 200  # for each pair of nodes
_SMALL_EFFORT = 2000  # for each node
_LARGE_EFFORT, _LARGE_EFFORT_BESIDE = 100, 1_000_000
_ANT_SECONDS = 3e-6


def choose(instance: Instance, options: Options, device: Device | None) -> dict[str, Any]:
    n = instance.n
    if given_or(options.ants, 0) > _MOST_ANTS:
        raise InputError(f"ants must be at most {_MOST_ANTS} for a fleet, not {options.ants}")
    side_by_side = _side_by_side(options, device)
    on_card = side_by_side > MOST_THREADS
    return {
        "local_search": "2opt",  # as an ant crosses two gaps
        "ants": _ants(n, options, on_card),
        "candidates": min(given_or(options.candidates, _CANDIDATES), _CANDIDATES, n - 1),
        "beta": given_or(options.beta, 1.0),
        "sources": side_by_side,
        "side_by_side": side_by_side,
        "effort": _effort(n),
    }


def _side_by_side(options: Options, device: Device | None) -> int:
    if multiprocessors := choices.multiprocessors_for_a_run(options, device):
        # Runs take turns, so each fills the card.
        return round(_SOURCES_FOR_A_MULTIPROCESSOR * multiprocessors * options.runs)
    if device is not None and options.time_limit is not None and options.iterations is None:
        return min(device.threads, MOST_THREADS)
    return 1


def _ants(n: int, options: Options, on_card: bool = False) -> int:
    fewest, most = _ANTS_IN_A_ROUND
    ants = min(_CARD_ANTS if on_card else max(_ANTS, fewest // n), most // n)
    return given_or(options.ants, min(max(_FEWEST_ANTS, ants), _MOST_ANTS))


def _effort(n: int) -> int:
    return min(_TINY_EFFORT * n * n, _SMALL_EFFORT * n, _LARGE_EFFORT * n + _LARGE_EFFORT_BESIDE)


def rough_size(problem: Problem, options: Options, construction: str) -> Size | None:
    if not problem.fleet:
        return None
    n = problem.dimension
    ants = options.iterations * n * _ants(n, options) if options.iterations else _effort(n)
    return Size(n, ants * _ANT_SECONDS)


def region_stops(parameters: Parameters) -> int:
    return _CARD_REGION_STOPS if parameters.side_by_side > MOST_THREADS else _REGION_STOPS


def threads_to_fill(parameters: Parameters) -> int:
    return 1 if parameters.side_by_side > MOST_THREADS else parameters.side_by_side
