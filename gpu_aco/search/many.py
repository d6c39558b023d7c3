"""`solve_many`: the entry point for a batch of problems.

Small tours go side by side, and so do small fleets. Each of the others goes to `solve`.
"""

from __future__ import annotations

import inspect
import math
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_aco.backends.choose import Candidate, Selection, open_device
from gpu_aco.backends.device import Device
from gpu_aco.errors import BackendError, InputError, NoTourError, did_you_mean
from gpu_aco.problem import Problem
from gpu_aco.problem.ends import with_ends, with_own_fleet
from gpu_aco.problem.stack import SHAPES, Stack
from gpu_aco.problem.travel import refuse_strokes
from gpu_aco.result import Improvement, Result, Results, Run
from gpu_aco.search.auto.gains import OPENING_SECONDS
from gpu_aco.search.defaults import planned_method
from gpu_aco.search.request import arrays_among
from gpu_aco.search.solve import solve
from gpu_aco.solvers.common.instance.tables import check_table, needs_table
from gpu_aco.solvers.common.settings.budget import Budget
from gpu_aco.solvers.common.settings.options import Options, choose_seed
from gpu_aco.solvers.common.settings.parameters import reported
from gpu_aco.solvers.registry import BATCH_SOLVER, FLEET_BATCH

_FOR_ONE_PROBLEM = {
    "initial_tour", "previous", "keep_order", "checkpoint", "checkpoint_interval", "resume",
    "callback", "now", "min_gain", "withdraw",
}  # fmt: skip
_DIRECT_OPTIONS = {"backend", "device", "threads", "seed", "iterations", "time_limit", "stop"}
_DEFAULTS = {
    name: parameter.default
    for name, parameter in list(inspect.signature(solve).parameters.items())[1:]
    if name not in _FOR_ONE_PROBLEM
}
# From so many for each of the CPU's threads a GPU gains, though it takes longer over each one.
_TOURS_FOR_A_THREAD, _FLEETS_FOR_A_THREAD = 50, 5


def solve_many(
    problems: Iterable[Problem] | ArrayLike,
    *,
    demands: ArrayLike | None = None,
    capacity: ArrayLike | None = None,
    **options: Any,
) -> Results:
    """Solve `Problem`s of any sizes and kinds, points (count, n, 2 or 3) or matrices (count, n, n).

    With `demands` and a `capacity`, an array holds fleets, whose depot is node 0. Demands may leave
    out the depot's. The capacity is one number, or one for each problem.

    The options are those of `solve`, without callbacks, checkpoints and initial tours.
    `heuristic`, `initial_trails` and lists of `candidates` have an array for each problem.
    `time_limit` is for the whole batch. A problem with no tour gets an empty one, of length inf.
    """
    batch = _Batch(options)
    try:
        if not hasattr(problems, "shape") or getattr(problems, "dtype", None) == np.dtype(object):
            listed = _as_problems(problems)
            if demands is not None or capacity is not None:
                raise InputError("demands and capacity go with an array: a Problem has with_fleet")
            each = batch.solve_problems(listed)
            return _gathered(each, [result.tour for result in each])
        stack = Stack.of(problems, demands, capacity)
        _problems_in(stack, stack.maybe_invalid())
        if solved := batch.solve_stack(stack):
            return solved
        each = batch.solve_problems(_problems_in(stack, range(len(stack))))
        width = max([stack.nodes, *(len(result.tour) for result in each)])
        tours = np.zeros((len(each), width), np.int32)
        for row, result in zip(tours, each, strict=True):
            row[: len(result.tour) or None] = result.tour or -1
        return _gathered(each, tours)
    except MemoryError:
        raise BackendError("out of memory: solve fewer problems at once") from None


def _problems_in(stack: Stack, indices: Iterable[int]) -> list[Problem]:
    problems = []
    for index in indices:
        with _about(index):
            problems.append(stack.problem(index))
    return problems


def _gathered(each: list[Result], tours: NDArray[np.int32] | list[list[int]]) -> Results:
    lengths = np.array([result.length for result in each], np.float64)
    return Results(each.__getitem__, tours, lengths, [result.stop_reason for result in each])


def _as_problems(given: Any) -> list[Problem]:
    advice = f"a sequence of Problems, or an array of the shape {SHAPES}"
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise InputError(f"solve_many takes {advice}, not {type(given).__name__}")
    problems = list(given)
    for index, problem in enumerate(problems):
        if not isinstance(problem, Problem):
            raise InputError(f"problem {index} is a {type(problem).__name__}: give {advice}")
        refuse_strokes(problem, "a batch")
    return [*map(with_own_fleet, problems)]


@contextmanager
def _about(index: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"problem {index}: {error}") from None


class _Batch:
    def __init__(self, given: dict[str, Any]) -> None:
        if unknown := sorted(given.keys() - _DEFAULTS.keys()):
            hint = did_you_mean(unknown[0], _DEFAULTS)
            raise InputError(f"solve_many has no option {unknown[0]}{hint}")
        given = {k: v for k, v in given.items() if v is not None and v is not _DEFAULTS[k]}
        self._ends = {name: given.pop(name) for name in ("open", "start", "end") if name in given}
        self._guidance = {k: given.pop(k) for k in arrays_among(given)}  # one for each problem
        options = Options.among(given)
        self._seed = choose_seed(options)
        self._options = replace(options, seed=self._seed)
        self._given: dict[str, Any] = given | {"seed": self._seed}
        self._budget = Budget(options.iterations, options.time_limit, stop=given.get("stop"))
        is_plain = all(k in _DIRECT_OPTIONS or v == _DEFAULTS[k] for k, v in given.items())
        self._is_direct = is_plain and not self._guidance

    def solve_stack(self, stack: Stack) -> Results | None:
        """None unless a solver can take the arrays as they are."""
        count, n, options = len(stack), stack.nodes, self._options
        if self._ends or n > BATCH_SOLVER.MOST_NODES or not (self._is_direct and stack.has_points):
            return None
        if stack.demands is not None:
            with self._fleet_solver([n] * count, n * count) as fleets:
                return fleets.solve_stack(stack) if fleets else None
        seconds = count * BATCH_SOLVER.rough_seconds(n, False, options.iterations)
        with self._device(count, seconds) as (device, notes):
            solver = device and BATCH_SOLVER(device, options, self._budget, notes)
            return solver.solve_stack(np.asarray(stack.costs, np.float64)) if solver else None

    def solve_problems(self, problems: list[Problem]) -> list[Result]:
        for name, each in self._guidance.items():
            is_batch = isinstance(each, list | tuple) or getattr(each, "ndim", None) == 3
            if not is_batch or len(each) != len(problems):
                raise InputError(
                    f"{name} needs an array for each of the {len(problems):,} problems"
                )
        for index, problem in enumerate(problems):
            if self._ends or problem.dimension > BATCH_SOLVER.MOST_NODES:
                with _about(index):
                    problems[index] = with_ends(problem, **self._ends)
                    if problem.matrix is None and needs_table(problem):
                        check_table(problem)
        small = {
            i: p
            for i, p in enumerate(problems)
            if self._is_direct and p.dimension <= BATCH_SOLVER.MOST_NODES and not p.fleet
        }
        options, nodes = self._options, sum(problem.dimension for problem in problems)
        plain = {i: p for i, p in enumerate(problems) if self._is_direct and FLEET_BATCH.takes(p)}
        with self._fleet_solver([p.dimension for p in plain.values()], nodes) as fleets:
            results = fleets.solve_problems(plain) if fleets else {}
        nodes -= sum(problems[index].dimension for index in results)
        sizes = Counter((p.dimension, p.kind != "tsp") for p in small.values())
        seconds = sum(BATCH_SOLVER.rough_seconds(*x, options.iterations) * sizes[x] for x in sizes)
        with self._device(len(small), seconds) as (device, notes):
            solver = device and BATCH_SOLVER(device, options, self._budget, notes)
            for index, problem in enumerate(problems):
                if index not in results and not (solver and index in small):
                    with _about(index):
                        results[index] = self._solve_alone(
                            index, problem, problem.dimension / nodes
                        )
                    nodes -= problem.dimension
            if solver:
                results.update(zip(small, solver.solve_problems([*small.values()]), strict=True))
        return [results[index] for index in range(len(problems))]

    def _solve_alone(self, index: int, problem: Problem, share: float) -> Result:
        given = self._given | {name: each[index] for name, each in self._guidance.items()}
        limit = self._options.time_limit
        if limit is not None:
            given = given | {"time_limit": max(0.0, limit - self._budget.seconds()) * share}
        try:
            with self._budget.paused():  # the search's own clock knows what to leave out
                result = solve(problem, **given)
            self._budget.started -= result.seconds
        except NoTourError as error:
            self._budget.started -= given.get("time_limit", 0)
            return self._without_tour(problem, str(error))
        return result

    def _without_tour(self, problem: Problem, why: str) -> Result:
        options, seconds = self._options, self._budget.seconds()
        return Result(
            problem=problem,
            runs=[Run([], math.inf, [Improvement(0, 0, seconds, math.inf)], [])],
            method=planned_method(problem, options),
            algorithm=options.algorithm_name,
            backend=options.backend,
            seed=self._seed,
            parameters=reported(None, options),
            iterations=0,
            tours_built=0,
            seconds=seconds,
            search_seconds=seconds,
            stop_reason="no_tour",
            notes=[*problem.notes, why],
        )

    def _leaves_idle(self, fleets: int, teams: int) -> bool:
        return bool(self._options.time_limit and not self._options.iterations and fleets < teams)

    @contextmanager
    def _fleet_solver(self, sizes: list[int], nodes: int) -> Iterator[FLEET_BATCH | None]:
        """None too if time is limited and so few fleets would leave a part of the device idle."""
        options = self._options
        seconds = sum(FLEET_BATCH.rough_seconds(n, options.iterations) for n in sizes)
        with self._device(len(sizes), seconds, of_fleets=True) as (device, notes):
            teams = (device.gpu.multiprocessors if device.gpu else device.threads) if device else 0
            if device is None or self._leaves_idle(len(sizes), teams):
                yield None
            else:
                yield FLEET_BATCH(device, options, self._budget, notes, nodes)

    @contextmanager
    def _device(
        self, count: int, work: float, of_fleets: bool = False
    ) -> Iterator[tuple[Device | None, list[str]]]:
        """With its notes, for problems that take one core `work` seconds. None for no problems."""
        options = self._options

        def select(cpu: Device, gpu: Candidate) -> Selection:
            seconds, limit = work / cpu.threads, options.time_limit
            if limit is not None:
                seconds = min(seconds, limit) if options.iterations else limit
            for_a_thread = _FLEETS_FOR_A_THREAD if of_fleets else _TOURS_FOR_A_THREAD
            large = seconds > OPENING_SECONDS and count >= for_a_thread * cpu.threads
            if large and of_fleets:
                large = not self._leaves_idle(count, gpu.installed.multiprocessors)
            size = "large enough" if large else "too small"
            return Selection(large, f"this batch is {size} for a GPU")

        device, notes = None, list[str]()
        if count:
            with self._budget.paused():
                device, notes = open_device(
                    options.backend, options.device, options.threads, select
                )
        try:
            yield device, notes
        finally:
            if device:
                device.close()
