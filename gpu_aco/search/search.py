"""One search by an iterative solver: encode the problem, make the runs, and verify their tours."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from numpy.typing import ArrayLike

from gpu_aco.backends.device import Device
from gpu_aco.backends.host import available_cores
from gpu_aco.errors import BackendError, InputError, NoTourError
from gpu_aco.problem import Problem
from gpu_aco.problem.fleet.plans import objective
from gpu_aco.problem.fleet.unassigned import with_all_that_fit
from gpu_aco.result import Improvement, Method, Result, Run
from gpu_aco.rules import name_of
from gpu_aco.search import defaults
from gpu_aco.search.checkpoint import Checkpoint
from gpu_aco.search.planning import batches_of_runs, seconds_for_batch
from gpu_aco.solvers.bound.proof import Proof
from gpu_aco.solvers.common.choices import set_up_check
from gpu_aco.solvers.common.instance import Instance, encode
from gpu_aco.solvers.common.instance.answers import NONE_FOUND, checked_length
from gpu_aco.solvers.common.instance.exact import any_tour, shortest_tour
from gpu_aco.solvers.common.instance.guidance import Given, Guidance
from gpu_aco.solvers.common.instance.shortcuts import quick_tour
from gpu_aco.solvers.common.loop import Callback, Journal, Loop
from gpu_aco.solvers.common.settings.budget import Budget, Halted
from gpu_aco.solvers.common.settings.options import TUNING_OPTIONS, Options, choose_seed
from gpu_aco.solvers.common.settings.parameters import Parameters, reported
from gpu_aco.solvers.registry import solver_for

NO_SEARCH = {
    "time_limit": "no search was done within the time limit, so the tour is the one it began with",
    "interrupted": "no search was done before the stop, so the tour is the one it began with",
}
_BACKTRACKED = "the search found no way round the forbidden arcs, so backtracking built the tour"
_BACKTRACKS_UP_TO = 1000  # nodes: more would take long, after the time limit


class Search:
    def __init__(
        self,
        problem: Problem,
        options: Options,
        budget: Budget,
        device: Device | None,
        initial_tour: Sequence[int] | None = None,
        callback: Callback | None = None,
        proof: Proof | None = None,
    ) -> None:
        self._problem, self._options, self._budget, self._device = problem, options, budget, device
        self._initial_tour, self._callback, self._proof = initial_tour, callback, proof
        if device is not None:
            earlier = device.compile_seconds
            budget.excused = lambda: device.compile_seconds - earlier
        self._backend = device.name if device else "numpy"
        if problem.fleet and proof:
            raise InputError("a lower bound is for tours, and cannot be combined with a fleet")
        self._construction = defaults.choose_construction(problem, options, device is not None)
        self._seed = choose_seed(options)
        self._checkpoint: Checkpoint | None = None
        self._parameters: Parameters | None = None
        self._guidance: Guidance | None = None
        self._runs: list[Run] = []
        self._unsearched: Run | None = None  # what a run begins with, where there are several
        self._iterations = self._tours_built = 0
        self._search_seconds = self.set_up_seconds = 0.0
        self._searched_runs, self._enumerated = 0, False

    def use_guidance(self, given: Given) -> None:
        self._guidance = Guidance(given, self._problem, on_gpu=self._backend == "cuda")

    def use_checkpoint(self, path: str | os.PathLike[str], resume: bool) -> None:
        digest = self._guidance.digest if self._guidance else None
        self._checkpoint = Checkpoint(
            path, self._problem, self._options, self._backend, resume, digest
        )
        if saved := self._checkpoint.saved:
            self._parameters = saved.parameters
            self._options = replace(self._options, preset=saved.choices.preset)
            self._construction, self._seed = saved.parameters.construction, saved.parameters.seed

    def run(self, notes: list[str]) -> Result:
        try:
            reason = self._search()
        except Halted as halt:
            reason = str(halt)
        except BackendError:
            # Ctrl-C in a terminal also reaches a running compiler.
            if not (self._budget.stop and self._budget.stop.is_set()):
                raise
            reason = "interrupted"
        if missing := self._options.runs - len(self._runs):  # stopped during a batch's set-up
            self._runs += self._fallback_runs()[-missing:]
        if all(run.length == math.inf for run in self._runs):
            self._runs, notes = self._runs_by_backtracking(), [*notes, _BACKTRACKED]
        if self._proof and reason not in ("interrupted", "callback", "target"):
            # The search's own lengths were only close to the user's.
            proved = self._proof.stop_reason(max(run.length for run in self._runs))
            reason = proved or ("effort" if reason in ("optimal", "within") else reason)
        notes = [*self._problem.notes, *notes, *self._unused_options()]
        error = self._checkpoint.error if self._checkpoint else None
        notes += (self._checkpoint.notes if self._checkpoint else []) + ([error] if error else [])
        notes += self._unsearched_runs(reason) + (self._proof.notes() if self._proof else [])
        parameters = reported(self._parameters, self._options)
        parameters["iterations"] = self._budget.iterations  # which may be the solver's default
        if self._method() == "sisr":
            parameters["local_search"] = None  # an older checkpoint holds "2opt" here
        saved = self._checkpoint.saved if self._checkpoint else None
        return Result(
            problem=self._problem,
            runs=self._runs,
            method=self._method(),
            algorithm=name_of((self._parameters or self._options).rule),
            backend=self._backend,
            seed=self._seed,
            parameters=parameters,
            iterations=self._iterations,
            tours_built=self._tours_built,
            seconds=self._budget.seconds(),
            search_seconds=self._search_seconds,
            stop_reason=reason,
            notes=notes,
            checkpoint_error=error,
            settings=saved.chosen() if saved else None,
            lower_bound=self._proof.lower_bound if self._proof else None,
        )

    def _method(self) -> Method:
        return "exact" if self._enumerated else solver_for(self._problem, self._construction).METHOD

    def _unused_options(self) -> list[str]:
        """A note on the options that were given, and have no effect on the search that ran."""
        if self._enumerated:
            used = set()
        elif self._parameters:
            used = solver_for(self._problem, self._construction).options_used(self._parameters)
        else:  # no search began
            return []
        if not (self._device and self._device.gpu):
            used -= {"mapping"}
        given = [x for x in TUNING_OPTIONS if getattr(self._options, x) not in (None, "auto")]
        names = ", ".join(name for name in given if name not in used)
        search = f"{self._method()} on {self._backend}"
        return [f"no effect on the search that ran ({search}): {names}"] if names else []

    def _unsearched_runs(self, reason: str) -> list[str]:
        runs = self._options.runs
        if reason not in NO_SEARCH or self._searched_runs == runs:
            return []
        if self._searched_runs:
            return [f"{runs - self._searched_runs} of {runs} runs were stopped before any search"]
        return [NO_SEARCH[reason]]

    def _search(self) -> str:
        options, budget = self._options, self._budget
        if defaults.enumerates(self._problem, options):
            reason = self._solve_exactly(encode(self._problem, False, lambda: None))
            if self._proof:
                self._proof.lower_bound = self._runs[0].length
            return reason

        # Without a device, even a fleet's set-up ends at the time limit.
        check = set_up_check(self._problem, budget) if self._device else budget.check
        check()
        if self._proof:
            self._proof.find(self._problem, self._device, budget)
            budget.proves = self._proof.stop_reason
        is_colony = self._construction == "full"  # ants follow the user's own costs
        threads = options.threads or available_cores()
        instance = encode(
            self._problem, not is_colony, check, keep_potentials=is_colony, threads=threads
        )
        if self._guidance:
            instance = replace(instance, guidance=self._guidance)
        too_few = instance.n < defaults.PATCH_FROM and not self._problem.fleet
        if self._construction == "patch" and too_few:
            if instance.n < self._problem.dimension:  # many nodes lie on a few points
                return self._solve_exactly(instance)
            self._construction = "full"
        parameters = self._parameters = self._choose_parameters(instance)
        unlimited = options.iterations is None and options.time_limit is None
        if unlimited:
            solver = solver_for(instance.problem, parameters.construction)
            budget.iterations = solver.default_iterations(instance, options, parameters)
        seconds = math.inf if self._checkpoint else budget.seconds_left()
        batches = batches_of_runs(instance, parameters, options.runs, self._device, seconds)
        if len(batches) > 1 and self._checkpoint:
            raise InputError(
                f"a checkpoint needs all runs in memory at once, and only {len(batches[0])} fit"
            )
        for runs in batches:
            if runs.start:
                budget.check()
            share = replace(budget, effort=parameters.effort * unlimited)
            reason = self._run_batch(instance, parameters, runs, share)
            if reason in ("interrupted", "callback"):
                break
        return reason

    def _choose_parameters(self, instance: Instance) -> Parameters:
        options = self._options
        if self._checkpoint and (saved := self._checkpoint.saved):
            if saved.has_state_for(instance):
                return saved.parameters
            # Its solver has been replaced. The user's choices hold, and the defaults are new.
            options = replace(options, **saved.chosen())
        return defaults.choose_parameters(
            instance, options, self._construction, self._seed, self._device
        )

    def _solve_exactly(self, instance: Instance) -> str:
        self._enumerated, self._tours_built = True, 1
        tour = shortest_tour(instance)
        self._runs = [self._finish(instance.decode(tour), [], [])] * self._options.runs
        return "optimal"

    def _run_batch(
        self, instance: Instance, parameters: Parameters, runs: range, budget: Budget
    ) -> str:
        """Its set-up may use all the time that is left. `budget` is then cut to its share."""
        began, start = budget.seconds(), solver_for(instance.problem, parameters.construction)
        solver = start(instance, parameters, runs, self._device, budget)
        loop = Loop(solver, instance, self._backend, budget, Journal.blank(len(runs)))
        checkpoint = self._checkpoint
        if checkpoint and checkpoint.saved:
            checkpoint.restore(loop)
        elif self._initial_tour is not None:
            loop.offer(self._initial_tour)

        if budget.time_limit is not None and self._options.runs > 1:
            set_up_at = budget.seconds()
            self._unsearched = self._finish(instance.decode(solver.best_tour(0)), [], [])
            costs = set_up_at - began, budget.seconds() - set_up_at
            left = budget.time_limit - budget.seconds()
            seconds = seconds_for_batch(runs, self._options.runs, left, *costs)
            budget.time_limit = budget.seconds() + seconds

        started, built = budget.seconds(), solver.tours_built.copy()
        self.set_up_seconds = started - self._search_seconds
        save = partial(checkpoint.save_if_due, loop, parameters) if checkpoint else None
        reason = loop.run(self._callback, save)
        self._search_seconds += budget.seconds() - started
        if checkpoint:
            checkpoint.save(loop, parameters)
        loop.finish()

        journal = loop.journal
        self._searched_runs += int((solver.tours_built > built).sum())
        self._iterations = max(self._iterations, journal.iteration)
        self._tours_built += int(solver.tours_built.sum())
        for run, record in enumerate(zip(journal.histories, journal.smoothings, strict=True)):
            if self._unsearched and not solver.tours_built[run] and len(record[0]) == 1:
                self._runs.append(self._unsearched)
            else:
                self._runs.append(self._finish(instance.decode(solver.best_tour(run)), *record))
        return reason

    def _fallback_runs(self) -> list[Run]:
        if self._checkpoint and (saved := self._checkpoint.saved):
            self._iterations = saved.journal.iteration
            records = zip(
                saved.tours, saved.journal.histories, saved.journal.smoothings, strict=True
            )
            return [self._finish(*record) for record in records]
        run = self._unsearched or self._finish(quick_tour(self._problem), [], [])
        return [run] * self._options.runs

    def _runs_by_backtracking(self) -> list[Run]:
        if not self._enumerated and self._problem.dimension <= _BACKTRACKS_UP_TO:
            instance = encode(self._problem, False, lambda: None, keep_potentials=True)
            if (tour := any_tour(instance)) is not None:
                return [self._finish(instance.decode(tour), [], [])] * self._options.runs
        raise NoTourError(NONE_FOUND)

    def _finish(self, tour: ArrayLike, history: list[Improvement], smoothings: list[int]) -> Run:
        """Measure a tour in the user's own numbers, and verify it."""
        problem = self._problem
        if self._initial_tour is not None:
            order = partial(objective, problem) if problem.fleet else problem.length
            tour = min(tour, self._initial_tour, key=order)
        if problem.fleet:
            tour = with_all_that_fit(problem, tour)
        length = checked_length(problem, tour)
        # Scaled costs make the search's own lengths close to the user's, but not equal.
        last = history[-1] if history else Improvement(0, 0, self._budget.seconds(), length)
        history = [step for step in history[:-1] if step.length > length]
        return Run(
            problem.canonical(tour), length, [*history, last._replace(length=length)], smoothings
        )
