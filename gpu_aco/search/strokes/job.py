"""The tour so far, and the searches that improve parts of it under one budget."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.problem import Problem
from gpu_aco.problem.arrays import Nodes
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.travel import strokes_of
from gpu_aco.result import Improvement, Progress, Result, Run
from gpu_aco.search.request import DisplayCallback, Request
from gpu_aco.solvers.common.settings.options import choose_seed

NOWHERE = np.full(2, np.nan)  # a free end: a move from or to it costs nothing
_LIFT = 10  # what a lift costs, in distances at which ends touch. It only breaks ties
_ENDS = ("interrupted", "callback")  # the stop reasons that end all later searches too


class Job:
    def __init__(self, request: Request, solve: Callable[..., Result]) -> None:
        self.problem, self.strokes = request.problem, strokes_of(request.problem)
        self._request, self._solve, self._seed = request, solve, choose_seed(request.options)
        given = request.initial_tour
        self._first_tour = self.strokes.given_tour if given is None else np.array(given)
        self.tour = self._first_tour.copy()
        self._length = self.problem.length(self.tour)
        self._history = [Improvement(0, 0, request.budget.seconds(), self._length)]
        self._main: Result | None = None  # of the last search among the largest
        self._reasons: set[str] = set()
        self._iterations = self._tours_built = 0
        self._search_seconds = self._excused = 0.0
        request.budget.excused = lambda: self._excused
        self.deadline = request.budget.seconds() + request.budget.seconds_left()

    def part_of(self, deadline: float, share: float) -> float:
        """The deadline of a step that gets this share of the time until `deadline`."""
        now = self._request.budget.seconds()
        return now + share * (deadline - now)

    def has_passed(self, deadline: float) -> bool:
        budget = self._request.budget
        return self.has_ended or budget.seconds() >= deadline or not budget.seconds_left()

    @property
    def has_ended(self) -> bool:
        return not self._reasons.isdisjoint(_ENDS)

    def costs(self, tails: Floats, heads: Floats) -> Floats:
        """Of moves, as the search counts them."""
        lengths, touching = self.strokes.distance(tails, heads), self.strokes.touching
        return np.where(lengths > touching, lengths + _LIFT * touching, 0.0)

    def ends(self, nodes: Nodes) -> tuple[Floats, Floats]:
        """Where the strokes are entered, and where they are left."""
        return self.strokes.points[nodes], self.strokes.points[self.strokes.exits[nodes]]

    def before(self, place: int) -> Floats:
        """Where the move to this place of the tour begins."""
        if place:
            return self.ends(self.tour[place - 1])[1]
        return NOWHERE if self.strokes.home is None else self.strokes.home

    def after(self, place: int) -> Floats:
        """Where the move to this place of the tour ends. The place may be one past the last."""
        if place < len(self.tour):
            return self.ends(self.tour[place])[0]
        return NOWHERE if self.problem.open or self.strokes.home is None else self.strokes.home

    def put(self, low: int, nodes: Nodes) -> None:
        """Replace the stretch of the tour that begins at `low`."""
        high = low + len(nodes)
        for sign, stretch in (-1, self.tour[low:high]), (1, nodes):
            entries, exits = self.ends(stretch)
            moves = np.vstack([self.before(low), exits]), np.vstack([entries, self.after(high)])
            self._length += sign * float(np.nansum(self.strokes.distance(*moves)))
        self.tour[low:high] = nodes
        self._record(0, 0, self._request.budget.seconds(), self._length)

    def _record(self, iteration: int, tours: int, seconds: float, length: float) -> None:
        if length < self._history[-1].length:
            counts = self._iterations + iteration, self._tours_built + tours
            self._history.append(Improvement(*counts, seconds, length))

    def search(
        self,
        path: Problem,
        low: int,
        stretch_for: Callable[[Sequence[int]], Nodes],
        deadline: float,
        warm: bool,
        iterations: int | None = None,
    ) -> None:
        """Solve a path whose nodes are numbered in the present order of the stretch at `low`.

        `warm` begins from that order. `iterations` apply where the user has set no limit.
        """
        options, budget = self._request.options, self._request.budget
        present, began, clock = range(path.dimension), budget.seconds(), time.perf_counter()
        length = path.length(present)
        settings: dict[str, Any] = vars(options) | {"seed": self._seed, "stop": budget.stop}
        if deadline < math.inf:
            settings["time_limit"] = max(0.0, deadline - began)
        else:
            settings["iterations"] = options.iterations or iterations
        found = self._solve(
            path,
            initial_tour=present if warm else None,
            callback=self._callback(low, stretch_for, length),
            **settings,
        )
        self._excused += max(0.0, time.perf_counter() - clock - found.seconds)  # as for compiling
        for step in found.history[:-1]:
            self._record(*step[:2], began + step.seconds, self._length - length + step.length)
        self._iterations += found.iterations
        self._tours_built += found.tours_built
        self._search_seconds += found.search_seconds
        self._reasons.add(found.stop_reason)
        if self._main is None or path.dimension >= self._main.problem.dimension:
            self._main = found
        if found.length < length:
            self.put(low, stretch_for(found.tour))

    def _callback(
        self, low: int, stretch_for: Callable[[Sequence[int]], Nodes], length: float
    ) -> Callable[[Progress], object] | None:
        """The user's callback, which sees the whole problem in the place of one path."""
        if (callback := self._request.callback) is None:
            return None

        def whole_tour(progress: Progress) -> list[int]:
            tour = self.tour.copy()
            if progress.length < length:
                stretch = stretch_for(progress.tour())
                tour[low : low + len(stretch)] = stretch
            found: list[int] = tour.tolist()
            return found

        def show(progress: Progress) -> object:
            seconds, spent = self._request.budget.seconds(), self._request.budget.fraction(0, 0)
            whole = replace(
                progress,
                iteration=self._iterations + progress.iteration,
                tours_built=self._tours_built + progress.tours_built,
                seconds=seconds,
                fraction=spent if self.deadline < math.inf else progress.fraction,
                length=self._length + min(0, progress.length - length),
                tour=lambda: whole_tour(progress),
                offer=_refuse_offer,
            )
            return callback(whole)

        return DisplayCallback(show) if isinstance(callback, DisplayCallback) else show

    def result(self) -> Result:
        problem, options, budget = self.problem, self._request.options, self._request.budget
        # A group can end farther from the next than it did, so the whole is compared again.
        tour = min(self.tour, self._first_tour, key=problem.length)
        length = problem.length(tour)
        history = [step for step in self._history[:-1] if step.length > length]
        run = Run(tour.tolist(), length, [*history, self._history[-1]._replace(length=length)], [])
        main = self._main or Result(
            problem, [], options.algorithm_name, "numpy", self._seed, {}, 0, 0, 0, 0, "optimal",
            method="exact",
        )  # fmt: skip
        reasons = [*_ENDS, "time_limit", *["iterations"] * bool(options.iterations)]
        is_one_path = main.problem.dimension >= problem.dimension and not self.strokes.groups.any()
        is_optimal = is_one_path and main.stop_reason == "optimal"
        otherwise = "optimal" if is_optimal else "effort"
        notes = [note for note in main.notes if note not in main.problem.notes]
        return replace(
            main,
            problem=problem,
            runs=[run],
            parameters=main.parameters | {"time_limit": options.time_limit},
            iterations=self._iterations,
            tours_built=self._tours_built,
            seconds=budget.seconds(),
            search_seconds=self._search_seconds,
            stop_reason=next((x for x in reasons if x in self._reasons), otherwise),
            notes=[*problem.notes, *notes],
            settings=None,
        )


def _refuse_offer(tour: Sequence[int]) -> None:
    raise InputError("a search of strokes takes no tour while it runs: give it as --initial-tour")
