"""Defaults that several solvers choose alike."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from gpu_aco.backends.declared import constant
from gpu_aco.backends.device import Device
from gpu_aco.errors import InputError
from gpu_aco.problem import Problem
from gpu_aco.solvers.common.instance.model import Instance
from gpu_aco.solvers.common.settings.budget import Budget
from gpu_aco.solvers.common.settings.options import Options, given_or
from gpu_aco.solvers.common.settings.parameters import Parameters

_QUICK_FLEET = 5000  # nodes, whose set-up takes about a tenth of a second
_QUICK_PLAN_SECONDS = 3e-6  # for each node, roughly
_RICH_PLAN_SECONDS = 2.0  # which only very long routes with many windows and breaks need


def local_search(instance: Instance, options: Options, default: str) -> str:
    if options.local_search == "2opt" and instance.directed:
        raise InputError("2opt reverses part of a tour, which ATSP and SOP do not allow: use 3opt")
    chosen = default if options.local_search == "auto" else options.local_search
    return "3opt" if chosen == "lk" and (instance.precedences or instance.problem.fleet) else chosen


def checked_ants(options: Options, usual: int, most: int) -> int:
    """The option `ants`, which outside an ant colony counts the trials on each tour."""
    if (ants := given_or(options.ants, usual)) > most:
        raise InputError(f"ants must be at most {most:,} with patch construction, not {ants}")
    return ants


def team_name(parameters: Parameters, device: Device | None) -> str:
    """The ending of the kernels' names: who works on one tour. On the CPU both are the same."""
    return "thread" if device and device.gpu and parameters.mapping == "thread" else "warp"


def chain_depth(parameters: Parameters) -> int:
    """The most moves in a chain of local search. 0 allows 2-opt only."""
    deepest: int = constant("local_search/trial_path.cuh", "MAX_DEPTH")
    return {"2opt": 0, "lk": deepest}.get(parameters.local_search, 1)


def set_up_check(problem: Problem, budget: Budget) -> Callable[[], None]:
    """The check that may halt set-up. A small fleet gets a first plan despite the time limit."""
    if not problem.fleet or (limit := budget.time_limit) is None:
        return budget.check
    if problem.dimension <= _QUICK_FLEET:
        if problem.fleet.is_plain:
            return budget.check_stop
        return replace(budget, time_limit=max(limit, _RICH_PLAN_SECONDS)).check
    # A halt is followed by a quick plan, which must not end far past the limit.
    spare = max(0.0, _QUICK_PLAN_SECONDS * problem.dimension - limit / 3)
    return replace(budget, time_limit=limit - spare).check


def multiprocessors_for_a_run(options: Options, device: Device | None) -> float:
    """The share of a GPU that a run should fill, or 0.

    A count of iterations means the same search on every device, so it is not sized to the GPU.
    """
    if device is None or device.gpu is None or options.iterations is not None:
        return 0
    return device.gpu.multiprocessors / options.runs
