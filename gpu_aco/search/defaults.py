"""Fills in whatever the user left open, from the problem, the budget and the device."""

from __future__ import annotations

import secrets
from typing import TypeVar

from gpu_aco.backends.device import Device
from gpu_aco.errors import InputError
from gpu_aco.instance import Instance
from gpu_aco.problem import Problem
from gpu_aco.search.options import Options
from gpu_aco.search.parameters import Parameters

T = TypeVar("T")

RANK_FAMILY = ("rank", "rank-o", "rank-s", "rank-os")
ENUMERATE_UP_TO = 8  # nodes
MOST_COLUMNS = 2**16  # see COLUMN_BITS in kernels/colony/weigh.cu
_RHO = {"as": 0.5, "mmas": 0.02}


def _or(value: T | None, default: T) -> T:
    return default if value is None else value


def choose_seed(options: Options) -> int:
    return _or(options.seed, secrets.randbelow(2**31))


def enumerates(problem: Problem, options: Options) -> bool:
    """Whether the problem is so small that, with no search asked for by name, all tours are tried."""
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
    return "full"  # PATCH


def choose_parameters(
    instance: Instance, options: Options, construction: str, seed: int, device: Device | None
) -> Parameters:
    n, paper = instance.n, options.preset == "paper"
    algorithm = _or(options.algorithm, "rank-os")
    local_search = options.local_search
    if local_search == "auto":
        local_search = "none"
    candidates = min(_or(options.candidates, 0 if paper or n <= 200 else 20), n - 1)
    if (candidates or n) > MOST_COLUMNS:
        raise InputError(f"ants choose among at most {MOST_COLUMNS:,} nodes: set candidates to 20")
    if algorithm == "acs":
        ants = 10
    elif paper:
        ants = instance.problem.dimension
    else:
        ants = min(n, 1000) if local_search == "none" else 25
    return Parameters(
        algorithm=algorithm,
        seed=seed,
        construction=construction,
        local_search=local_search,
        ants=_or(options.ants, ants),
        candidates=candidates,
        alpha=_or(options.alpha, 1.0),
        beta=_or(options.beta, 2.0),
        rho=_or(options.rho, _RHO.get(algorithm, 0.1)),
        ranks=_or(options.ranks, 6),
        gamma=_or(options.gamma, 0.1),
        stagnation=_or(options.stagnation, 0.8),
        q0=_or(options.q0, 0.9),
        xi=_or(options.xi, 0.1),
        mapping=options.mapping,
    )


def default_iterations(instance: Instance, options: Options, parameters: Parameters) -> int:
    """For a search that was given neither iterations nor a time limit."""
    return 800 if instance.problem.dimension < 100 else 1200
