"""Times one search on the CPU and on a GPU, by a measure that is fair to both.

With a count of iterations both devices do the very same work, so their rates of tours compare.
With only a time limit each sizes the search to itself, and what compares is the time to a length.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from gpu_aco.backends.device import Device
from gpu_aco.problem import Problem
from gpu_aco.result import Improvement, Progress
from gpu_aco.search.search import Search
from gpu_aco.solvers.common.settings.budget import Budget
from gpu_aco.solvers.common.settings.options import Options

ENDLESS = 10**9  # iterations: the same search on every device, which only the clock ends
_SEED = 1


class Workload(NamedTuple):
    """A search on uniform points."""

    name: str
    nodes: int
    seconds: float  # for each device, set-up included
    options: dict[str, Any]  # for `solve`

    @property
    def is_counted(self) -> bool:
        return "iterations" in self.options


class Outcome(NamedTuple):
    """What one device did. A length and its seconds are those of its last improvement."""

    length: float
    seconds: float
    tours_per_second: float  # after set-up; 0 if no iteration ended


class Race(NamedTuple):
    cpu: Outcome
    gpu: Outcome | None
    times_sooner: float | None  # for the GPU; None where neither device got anywhere


class Timing(NamedTuple):
    """One search on one device."""

    history: list[Improvement]
    tours_per_second: float

    @property
    def last(self) -> Outcome:
        return Outcome(self.history[-1].length, self.history[-1].seconds, self.tours_per_second)

    def seconds_to(self, length: float) -> float:
        return next(step.seconds for step in self.history if step.length <= length)


def race(workload: Workload, cpu: Device, gpu: Device | None) -> Race:
    from gpu_aco.problem import generate  # with NumPy's random numbers, which are slow to import

    problem = generate.uniform(workload.nodes, _SEED)

    def run(device: Device, seconds: float, target: float | None = None) -> Timing:
        return _run(problem, workload.options, device, Budget(None, seconds, target))

    on_cpu = run(cpu, workload.seconds)
    if gpu is None:
        return Race(on_cpu.last, None, None)
    # Rates are compared as well where the CPU has not improved on its start tour.
    by_rate, goal = workload.is_counted or len(on_cpu.history) == 1, on_cpu.last.length
    on_gpu = run(gpu, workload.seconds, None if by_rate else goal)
    if by_rate or (on_gpu.last.length > goal and not on_gpu.tours_per_second):
        sooner = _ratio(on_gpu.tours_per_second, on_cpu.tours_per_second)
    else:
        on_gpu = with_shorter_limits(on_gpu, goal, workload.seconds, lambda x: run(gpu, x, goal))
        sooner = times_sooner(on_cpu, on_gpu)
    return Race(on_cpu.last, on_gpu.last, sooner)


def times_sooner(cpu: Timing, gpu: Timing) -> float | None:
    """The CPU's time over the GPU's, to the worse of their two final lengths."""
    length = max(cpu.last.length, gpu.last.length)
    return _ratio(cpu.seconds_to(length), gpu.seconds_to(length))


def with_shorter_limits(
    best: Timing, goal: float, seconds: float, run: Callable[[float], Timing]
) -> Timing:
    """Halves the time limit while `run` still reaches the goal, within `seconds` in all.

    A search spreads its effort over its limit, so a shorter limit may reach a length sooner.
    """
    while best.last.length <= goal:
        took = best.seconds_to(goal)
        seconds -= took
        if not 0 < took / 2 <= seconds:
            break
        shorter = run(took / 2)
        if shorter.last.length > goal or shorter.seconds_to(goal) > took / 2:
            break
        best = shorter
    return best


def _ratio(over: float, under: float) -> float | None:
    return over / under if under else float("inf") if over else None


def _run(problem: Problem, settings: dict[str, Any], device: Device, budget: Budget) -> Timing:
    options = Options(seed=_SEED, time_limit=budget.time_limit, **settings)
    budget.iterations = options.iterations
    tours, ended = 0, 0.0

    def note(progress: Progress) -> None:
        nonlocal tours, ended
        tours, ended = progress.tours_built, progress.seconds

    search = Search(problem, options, budget, device, callback=note)
    result = search.run([])
    return Timing(result.history, tours / (ended - search.set_up_seconds) if tours else 0.0)
