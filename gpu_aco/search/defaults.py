"""Fills in whatever the user left open, from the problem, the budget and the device."""

from __future__ import annotations

import secrets
from typing import Any, TypeVar

from gpu_aco.backends.device import Device
from gpu_aco.errors import InputError
from gpu_aco.instance import Instance
from gpu_aco.problem import Problem
from gpu_aco.search.options import Options
from gpu_aco.search.parameters import Parameters
from gpu_aco.start.candidates import MOST_CANDIDATES

T = TypeVar("T")

RANK_FAMILY = ("rank", "rank-o", "rank-s", "rank-os")
ENUMERATE_UP_TO = 8  # nodes
MOST_COLUMNS = 2**16  # see COLUMN_BITS in kernels/colony/weigh.cu
PATCH_FROM = 8  # nodes: a double bridge needs some room
DEFAULT_ALGORITHM = "rank-os"
ACS_ANTS = 10
_ANTS_PER_MULTIPROCESSOR = 256
_MOST_PATCH_ANTS, _MOST_SOP_ANTS = 32_768, 4096  # of a source, whose launch cannot be cut
_SOURCE_NODES = 2_000_000  # in all the sources of a run
_MOST_PATCHES = 2**17  # in one iteration of a run, at 1 kB each
_POPULATION_UP_TO = 100_000  # nodes
_ASCENT_UP_TO = 300_000  # nodes; beyond them its memory outweighs its use
_MOST_ASCENT_STEPS = 60
_ASCENT_NODES_PER_SECOND = 1_500_000
_DEFAULT_STEPS = 400_000_000  # of all ants of a run: some seconds' worth
_USUAL = {"alpha": 1.0, "ranks": 6, "gamma": 0.1, "stagnation": 0.8, "q0": 0.9, "xi": 0.1}
_RHO = {"as": 0.5, "mmas": 0.02}


def _or(value: T | None, default: T) -> T:
    return default if value is None else value


def choose_seed(options: Options) -> int:
    return _or(options.seed, secrets.randbelow(2**31))


def enumerates(problem: Problem, options: Options) -> bool:
    """Whether to try all tours: the problem is tiny, and no search was asked for by name."""
    named = (options.algorithm, options.preset, options.ants, options.iterations)
    plain = named == (None,) * 4 and options.construction == options.local_search == "auto"
    return problem.dimension <= (ENUMERATE_UP_TO if plain else 1)


def choose_construction(options: Options, has_kernels: bool) -> str:
    if options.local_search not in ("auto", "none") and not has_kernels:
        raise InputError("the numpy backend has no local search: use the cpu or cuda backend")
    obstacles = {
        "the cpu or cuda backend": not has_kernels,
        "one of the rank algorithms": options.algorithm not in (None, *RANK_FAMILY),
        "local search": options.local_search == "none",
        "candidate lists": options.candidates == 0,
    }
    needs = [need for need, lacking in obstacles.items() if lacking]
    if options.construction == "patch" and needs:
        raise InputError(f"patch construction needs {needs[0]}")
    if options.construction != "auto":
        return options.construction
    return "full" if needs or options.preset == "paper" else "patch"


def _ants_to_fill(options: Options, device: Device | None) -> int:
    """How many ants of each run, one per thread, take a device no longer than one.

    A count of iterations means the same search on every device, so it is not sized to the card.
    """
    if device is None or device.card is None or options.iterations is not None:
        return 1
    return max(1, device.card.multiprocessors * _ANTS_PER_MULTIPROCESSOR // options.runs)


def choose_parameters(
    instance: Instance, options: Options, construction: str, seed: int, device: Device | None
) -> Parameters:
    algorithm = _or(options.algorithm, DEFAULT_ALGORITHM)
    choose = _for_patch_ants if construction == "patch" else _for_whole_tours
    usual = _USUAL | {"rho": _RHO.get(algorithm, 0.1)}
    settings: dict[str, Any] = {name: _or(getattr(options, name), usual[name]) for name in usual}
    return Parameters(
        algorithm=algorithm,
        seed=seed,
        construction=construction,
        mapping=options.mapping,
        **settings | choose(instance, options, device),
    )


def _local_search(instance: Instance, options: Options, default: str) -> str:
    if options.local_search == "2opt" and instance.directed:
        raise InputError("2opt reverses part of a tour, which ATSP and SOP do not allow: use 3opt")
    chosen = default if options.local_search == "auto" else options.local_search
    return "3opt" if chosen == "lk" and instance.precedences else chosen


def _for_whole_tours(instance: Instance, options: Options, device: Device | None) -> dict[str, Any]:
    n, paper = instance.n, options.preset == "paper"
    local_search = _local_search(instance, options, "3opt" if device and not paper else "none")
    candidates = min(_or(options.candidates, 0 if paper or n <= 200 else 20), n - 1)
    if (candidates or n) > MOST_COLUMNS:
        raise InputError(f"ants choose among at most {MOST_COLUMNS:,} nodes: set candidates to 20")
    if options.algorithm == "acs":
        ants = ACS_ANTS
    elif paper:
        ants = instance.problem.dimension
    elif local_search == "none":
        ants = min(n, 1000 if device else 100)
    else:
        ants = max(25, min(_ants_to_fill(options, device), 1024))
    return {
        "local_search": local_search,
        "ants": _or(options.ants, ants),
        "candidates": candidates,
        "beta": _or(options.beta, 2.0),
    }


def _for_patch_ants(instance: Instance, options: Options, device: Device | None) -> dict[str, Any]:
    n, to_fill = instance.n, _ants_to_fill(options, device)
    most = _MOST_SOP_ANTS if instance.precedences else _MOST_PATCH_ANTS
    if _or(options.ants, 0) > most:
        raise InputError(
            f"ants must be at most {most:,} with patch construction, not {options.ants}"
        )
    effort = min(max(1200, n * n), 150 * n, 200_000 + 3 * n)
    if instance.precedences:
        ants, candidates, beta, effort = _or(options.ants, 128), 32, 2.0, 10 * effort
        sources = max(8, min(to_fill, 4096, _SOURCE_NODES // n))
    else:
        # Denser ants mostly undo each other, but on a card they cost no time.
        ants = min(max(8, n // (20 if to_fill > 1 else 60)), max(to_fill, 4096), most)
        ants, candidates, beta = _or(options.ants, ants), 7, 0.0
        useful = max(16, min(n // 4, 128), to_fill // ants)
        sources = min(useful, 1024, _SOURCE_NODES // n, _MOST_PATCHES // ants)
        sources = max(1, sources) if n <= _POPULATION_UP_TO else 1
    # A search that fills a card gets through its sources side by side, so it plans for more.
    crowding = max(1, min(to_fill // ants, sources) // 16)
    return {
        "local_search": _local_search(instance, options, "lk"),
        "ants": ants,
        "candidates": min(_or(options.candidates, candidates), MOST_CANDIDATES, n - 1),
        "beta": _or(options.beta, beta),
        "sources": sources,
        "side_by_side": max(1, to_fill // ants),
        "ascent_steps": 0 if instance.precedences else _ascent_steps(instance, options),
        "effort": effort * (sources // 8 if instance.precedences else crowding),
    }


def _ascent_steps(instance: Instance, options: Options) -> int:
    """As many as take about a tenth of the time, if that is enough to be of use."""
    n, seconds = instance.n, _or(None if options.iterations else options.time_limit, 20.0)
    if instance.directed:
        # Importing SciPy takes longer than a small search, and its solver cannot be interrupted.
        return _MOST_ASCENT_STEPS if 100 <= n <= 2000 and seconds >= 2 else 0
    steps = int(min(_MOST_ASCENT_STEPS, _ASCENT_NODES_PER_SECOND * seconds / 10 / n))
    return steps if steps >= 15 and n <= _ASCENT_UP_TO else 0


def paper_iterations(n: int) -> int:
    return 800 if n < 100 else 1200


def default_iterations(instance: Instance, options: Options, parameters: Parameters) -> int:
    """For ants that build whole tours, given neither iterations nor a time limit."""
    n = instance.problem.dimension
    if options.preset == "paper":
        return paper_iterations(n)
    steps = _DEFAULT_STEPS if parameters.local_search == "none" else _DEFAULT_STEPS // 50
    return max(10, min(paper_iterations(n), steps // (n * parameters.ants)))
