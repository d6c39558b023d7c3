"""Fills in whatever the user left open, as far as all solvers agree. Each adds its own defaults."""

from __future__ import annotations

from gpu_aco.backends.device import Device
from gpu_aco.errors import InputError
from gpu_aco.problem import Problem
from gpu_aco.result import Method
from gpu_aco.solvers.common.instance import Instance
from gpu_aco.solvers.common.settings.options import RANK_FAMILY, Options, given_or
from gpu_aco.solvers.common.settings.parameters import Parameters
from gpu_aco.solvers.registry import solver_for

ENUMERATE_UP_TO = 8  # nodes: each one more makes trying all tours n times as slow
PATCH_FROM = 8  # nodes: with fewer, only full construction works
_NUMBERS = "alpha", "beta", "rho", "ranks", "gamma", "stagnation", "q0", "xi"
_PLAIN = "like vehicles that deliver one kind of load from one depot"
_NO_ANTS = f"ants plan only for {_PLAIN}: leave out the options that select an ant colony"
_NO_KERNELS = (
    f"the numpy backend plans only for {_PLAIN}: use the cuda backend, or cpu with a C++ compiler,"
    ' which pip install "gpu-aco[compiler]" brings'
)


def enumerates(problem: Problem, options: Options) -> bool:
    """Whether to try all tours: the problem is tiny, and no search was asked for by name."""
    named = (options.algorithm, options.preset, options.ants, options.iterations)
    plain = named == (None,) * 4 and options.construction == options.local_search == "auto"
    if problem.fleet:
        return problem.dimension == 1 and not problem.fleet.marks_types
    return problem.dimension <= (ENUMERATE_UP_TO if plain else 1)


def choose_construction(problem: Problem, options: Options, has_kernels: bool) -> str:
    """Either "full", which means an ant colony, or "patch", which means another solver."""
    if options.local_search not in ("auto", "none") and not has_kernels:
        raise InputError("the numpy backend has no local search: use the cpu or cuda backend")
    obstacles = {
        "the cpu or cuda backend": not has_kernels,
        "one of the rank algorithms, by its name": options.algorithm not in (None, *RANK_FAMILY),
        "local search": options.local_search == "none",
        "candidate lists": options.candidates == 0,
        "a fleet's own local search": bool(problem.fleet) and options.local_search != "auto",
    }
    needs = [need for need, lacking in obstacles.items() if lacking]
    if options.construction == "patch" and needs:
        raise InputError(f"patch construction needs {needs[0]}")
    usual = "full" if needs or options.preset == "paper" else "patch"
    construction = usual if options.construction == "auto" else options.construction
    if construction == "full" and problem.fleet and not problem.fleet.is_plain:
        raise InputError(_NO_ANTS if has_kernels else _NO_KERNELS)
    return construction


def planned_method(problem: Problem, options: Options) -> Method:
    """The method to name where no search has said which it ran."""
    if enumerates(problem, options):
        return "exact"
    construction = choose_construction(problem, options, options.backend != "numpy")
    return solver_for(problem, construction).METHOD


def choose_parameters(
    instance: Instance, options: Options, construction: str, seed: int, device: Device | None
) -> Parameters:
    rule = options.rule
    settings = {name: given_or(getattr(options, name), getattr(rule, name)) for name in _NUMBERS}
    return Parameters(
        rule=rule,
        seed=seed,
        construction=construction,
        mapping=options.mapping,
        **settings | solver_for(instance.problem, construction).defaults(instance, options, device),
    )
