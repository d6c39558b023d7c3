"""The defaults of ants that build whole tours."""

from __future__ import annotations

from typing import Any

from gpu_aco.backends.declared import constant
from gpu_aco.backends.device import Device
from gpu_aco.errors import InputError
from gpu_aco.problem import Problem
from gpu_aco.solvers.common import choices
from gpu_aco.solvers.common.instance.model import Instance
from gpu_aco.solvers.common.interface import Size
from gpu_aco.solvers.common.settings.options import Options, given_or
from gpu_aco.solvers.common.settings.parameters import Parameters

_MOST_COLUMNS = 1 << constant("aco/weigh.cu", "COLUMN_BITS")
_ALL_NODES_UP_TO = 200  # nodes; on larger problems a choice among all is too slow to pay
_CANDIDATES = 20  # more find rare long edges, and slow every step
_MOST_ANTS, _MOST_NUMPY_ANTS = 1000, 100  # more ants leave time for fewer iterations
_IMPROVING_ANTS = 25  # with local search each ant is slow, and few are enough
_MOST_IMPROVING_ANTS = 1024  # on a GPU, where more cost no time but add little
_ANTS_PER_MULTIPROCESSOR = 16  # it holds so many warps of local search at once
_DEFAULT_STEPS = 400_000_000  # of all ants of a run: some seconds' worth
_STEPS_PER_IMPROVED_NODE = 50  # what local search costs, in steps
_FEWEST_ITERATIONS = 10  # with fewer, the trails have no effect
# Of an ant on one core, in a tour and in a plan. They only tell `auto` which searches are small.
_STEP_SECONDS, _PLAN_STEP_SECONDS = 5e-8, 3e-7


def choose(instance: Instance, options: Options, device: Device | None) -> dict[str, Any]:
    n, paper = instance.n, options.preset == "paper"
    search = choices.local_search(instance, options, "3opt" if device and not paper else "none")
    usual = 0 if paper or n <= _ALL_NODES_UP_TO else _CANDIDATES
    candidates = min(given_or(options.candidates, usual), n - 1)
    if (candidates or n) > _MOST_COLUMNS:
        raise InputError(
            f"ants choose among at most {_MOST_COLUMNS:,} nodes: set candidates to {_CANDIDATES}"
        )
    ants = _ants(instance.problem.dimension if paper else n, options, search, device is not None)
    if search != "none" and not paper and options.rule.ants is None:
        to_fill = int(choices.multiprocessors_for_a_run(options, device) * _ANTS_PER_MULTIPROCESSOR)
        ants = max(ants, min(to_fill, _MOST_IMPROVING_ANTS))
    return {
        "local_search": search,
        "ants": given_or(options.ants, ants),
        "candidates": candidates,
    }


def _ants(n: int, options: Options, search: str, has_kernels: bool) -> int:
    if options.rule.ants is not None:
        return options.rule.ants
    if options.preset == "paper":
        return n
    if search == "none":
        return min(n, _MOST_ANTS if has_kernels else _MOST_NUMPY_ANTS)
    return _IMPROVING_ANTS


def paper_iterations(n: int) -> int:
    return 800 if n < 100 else 1200


def iterations(instance: Instance, options: Options, parameters: Parameters) -> int:
    n = instance.problem.dimension
    return _iterations(n, options, _steps(n, parameters.ants, parameters.local_search))


def usual_effort(problem: Problem, options: Options) -> tuple[int, int, int]:
    """Before a device is chosen: a run's ants, their steps in an iteration, and its iterations."""
    n, has_kernels, search = problem.dimension, options.backend != "numpy", options.local_search
    if search == "auto" and (options.preset == "paper" or not has_kernels):
        search = "none"
    ants = given_or(options.ants, _ants(n, options, search, has_kernels))
    steps = _steps(n, ants, search)
    return ants, steps, given_or(options.iterations, _iterations(n, options, steps))


def rough_size(problem: Problem, options: Options) -> Size:
    ants, steps, iterations = usual_effort(problem, options)
    seconds = (_PLAN_STEP_SECONDS if problem.fleet else _STEP_SECONDS) * steps * iterations
    # The local update of `acs` makes a run's ants depend on each other, so they share one warp.
    width = 1 if options.rule.choice == "pseudorandom" else ants
    return Size(width, seconds, improves_tours=steps > ants * problem.dimension)


def _steps(n: int, ants: int, search: str) -> int:
    """The steps of all ants in one iteration."""
    return n * ants * (1 if search == "none" else _STEPS_PER_IMPROVED_NODE)


def _iterations(n: int, options: Options, steps: int) -> int:
    if options.preset == "paper":
        return paper_iterations(n)
    return max(_FEWEST_ITERATIONS, min(paper_iterations(n), _DEFAULT_STEPS // steps))
