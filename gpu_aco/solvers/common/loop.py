"""The loop that drives every iterative solver: iterate, record, report, save, and stop."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from gpu_aco.problem import Problem
from gpu_aco.problem.fleet.plans import as_plan, tour_of
from gpu_aco.result import Improvement, Progress
from gpu_aco.solvers.common.instance import Instance
from gpu_aco.solvers.common.interface import NO_TOUR, Floats, IterativeSolver, Share
from gpu_aco.solvers.common.settings.budget import Budget, Halted

Callback = Callable[[Progress], object]


def verified(problem: Problem, tour: Sequence[int]) -> Sequence[int]:
    """A user's tour, verified. A fleet's list of routes becomes one flat plan."""
    problem.verify(tour)
    if not problem.fleet:
        return tour
    return as_plan(problem, tour).tolist() or tour_of(problem, [])


@dataclass
class Journal:
    """What the runs have done so far. It is part of a checkpoint."""

    histories: list[list[Improvement]]
    smoothings: list[list[int]]
    iteration: int = 0
    earlier_seconds: float = 0.0  # before a resume

    @classmethod
    def blank(cls, runs: int) -> Journal:
        return cls([[] for _ in range(runs)], [[] for _ in range(runs)])


@dataclass
class Loop:
    solver: IterativeSolver
    instance: Instance
    backend: str
    budget: Budget
    journal: Journal
    was_cut_short: bool = False  # whether the last iteration was halted midway
    _recorded: list[int] = field(init=False)

    def run(self, callback: Callback | None, after_iteration: Callable[[], None] | None) -> str:
        """Returns the stop reason."""
        journal, budget = self.journal, self.budget
        self._recorded = []
        self._record()
        try:
            while not (reason := budget.reached(journal.iteration, self.solver.work, self._worst)):
                budget.check()
                self.was_cut_short = True
                self.solver.step(journal.iteration + 1)
                self.was_cut_short = False
                journal.iteration += 1
                self._record()
                for run in self.solver.smoothed.nonzero()[0]:
                    journal.smoothings[run].append(journal.iteration)
                if callback and callback(self._progress()):
                    return "callback"
                if after_iteration:
                    after_iteration()
        except Halted as halt:
            return str(halt)
        return reason

    def offer(self, tour: Sequence[int]) -> None:
        encoded = self.instance.encode(tour)
        for run in range(len(self.journal.histories)):
            self.solver.offer(run, encoded)

    def finish(self) -> None:
        self.solver.finish()
        self._record()

    def seconds(self) -> float:
        return self.journal.earlier_seconds + self.budget.seconds()

    def _record(self) -> None:
        lengths = self.solver.best_lengths.tolist()
        if lengths == self._recorded and self.journal.iteration:
            return
        self._recorded = lengths
        in_users_unit = [self._user_length(run, length) for run, length in enumerate(lengths)]
        iteration = self.journal.iteration
        runs = zip(
            self.journal.histories, self.solver.tours_built.tolist(), in_users_unit, strict=True
        )
        for history, tours_built, length in runs:
            if length < (history[-1].length if history else np.inf):
                history.append(Improvement(iteration, tours_built, self.seconds(), length))
        self._best, self._worst = min(in_users_unit), max(in_users_unit)

    def _user_length(self, run: int, length: int) -> float:
        instance = self.instance
        if unit := self.solver.cost_unit:
            return np.inf if length == NO_TOUR else length * unit
        close = np.inf if length >= instance.incomplete else instance.scale.user_length(length)
        if instance.scale.narrowed and close < np.inf:
            return instance.problem.length(instance.decode(self.solver.best_tour(run)))
        return close

    def _progress(self) -> Progress:
        iteration = self.journal.iteration
        return Progress(
            iteration=iteration,
            tours_built=sum(self.solver.tours_built.tolist()),
            seconds=self.seconds(),
            fraction=self.budget.fraction(iteration, self.solver.work),
            length=self._best,
            method=self.solver.METHOD,
            backend=self.backend,
            ant_lengths=self.solver.ant_lengths.copy(),
            smoothed=bool(self.solver.smoothed[0]),
            tour=self._best_tour,
            ant_tours=self.solver.ant_tours,
            trails=self._trails,
            offer=self._offer,
            _join=self._join,
        )

    def _best_tour(self) -> list[int]:
        tour = self.solver.best_tour(int(self.solver.best_lengths.argmin()))
        return self.instance.problem.canonical(self.instance.decode(tour))

    def _trails(self, before_smoothing: bool = False) -> Floats:
        numbers = self.instance.number_of
        return self.solver.trails(before_smoothing)[np.ix_(numbers, numbers)]

    def _offer(self, tour: Sequence[int]) -> None:
        self.offer(verified(self.instance.problem, tour))
        self._record()

    def _join(self, tour: Sequence[int], share: tuple[float, float]) -> None:
        self.solver.join(self.instance.encode(tour), Share(*share))
        self._record()
