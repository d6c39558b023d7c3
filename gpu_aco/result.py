"""What a search reports: `Progress` while it runs, and a `Result` at the end."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, overload

from gpu_aco.spelling import respelled
from gpu_aco.view.rounding import gap_percent

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from gpu_aco.problem import Problem
    from gpu_aco.problem.fleet.itinerary import Itinerary
    from gpu_aco.problem.fleet.replanning import Replanning
    from gpu_aco.problem.stroke_definition import Stroke

# The searches: an ant colony, edge assembly crossover, iterated local search, beam search,
# ruin and recreate by string removals, and the exact solution of a tiny problem.
Method = Literal["aco", "eax", "ils", "beam", "sisr", "exact"]


def proven_gap_percent(length: float, lower_bound: float | None) -> float | None:
    """By how much a length exceeds the optimum at most. None if the optimum could be 0."""
    if lower_bound is None or length == math.inf:
        return None
    if length <= lower_bound:
        return 0.0
    if lower_bound <= 0 <= length:
        return None
    return 100 * (length - lower_bound) / min(abs(length), abs(lower_bound))


class Improvement(NamedTuple):
    """The moment at which a run found a shorter tour. Iteration 0 is the start tour."""

    iteration: int
    tours_built: int  # by this run
    seconds: float
    length: float


class Changes(NamedTuple):
    """How a tour differs from the previous route."""

    kept: int  # stops
    added: int
    dropped: int
    edges_kept: int
    edges_before: int


@dataclass(frozen=True)
class Run:
    """One of a search's independent runs."""

    tour: list[int] = field(repr=False)
    length: float
    history: list[Improvement] = field(repr=False)
    smoothings: list[int] = field(repr=False)  # the iterations after which smoothing fired


@dataclass(frozen=True)
class Result:
    """The outcome of `solve`. `tour`, `length` and `history` are those of the best run."""

    problem: Problem = field(repr=False)
    runs: list[Run] = field(repr=False)
    method: Method = field(kw_only=True)  # the search that ran, or that a stop kept from beginning
    algorithm: str  # the rule for the trails, which acts only in the methods that have trails
    backend: str
    seed: int
    parameters: dict[str, Any]
    iterations: int
    tours_built: int  # by all runs together
    seconds: float
    search_seconds: float
    stop_reason: str
    notes: list[str] = field(default_factory=list)  # what the user should know, a line each
    lower_bound: float | None = None  # that no tour can beat, if one was asked for
    changes: Changes | None = None  # since the previous route, if one was given
    replanning: Replanning | None = field(default=None, kw_only=True)  # with `now`
    checkpoint_error: str | None = None  # why the checkpoint's last save failed, if it did
    # From `solve` only: the arguments with which `solve(problem, **settings)` repeats the search.
    settings: dict[str, Any] | None = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        vars(self).update(notes=[respelled(note) for note in self.notes])

    @property
    def best_run(self) -> Run:
        if self.problem.fleet and len(self.runs) > 1:
            return self._best_of_plans
        return min(self.runs, key=lambda run: run.length)

    @cached_property
    def _best_of_plans(self) -> Run:
        from gpu_aco.problem.fleet.plans import objective

        return min(self.runs, key=lambda run: objective(self.problem, run.tour))

    @property
    def tour(self) -> list[int]:
        return self.best_run.tour

    @property
    def length(self) -> float:
        return self.best_run.length

    @cached_property
    def routes(self) -> list[Itinerary]:
        """For each vehicle that a fleet uses, its stops with their times and loads."""
        from gpu_aco.problem.fleet.itinerary import itineraries

        if self.replanning:
            return self.replanning.routes
        return itineraries(self.problem, self.tour) if self.problem.fleet else []

    @cached_property
    def left_out(self) -> dict[int, str]:
        """The stops that a fleet does not serve, and what blocks each."""
        from gpu_aco.problem.fleet.unassigned import left_out

        return self.replanning.left_out if self.replanning else left_out(self.problem, self.tour)

    @cached_property
    def strokes(self) -> list[Stroke]:
        """The strokes or holes in their new order, where the problem has them."""
        return self.problem.strokes.drawn(self.tour) if self.problem.strokes else []

    @property
    def lifts(self) -> int | None:
        """How many of the moves between strokes have a length."""
        from gpu_aco.problem.travel import travel_of

        return travel_of(self.problem, self.tour).lifts if self.problem.strokes else None

    @property
    def walk(self) -> list[Hashable]:
        """Every node that the tour passes, as `Problem.walk` gives them."""
        return self.problem.walk(self.tour) if self.tour else []

    @property
    def history(self) -> list[Improvement]:
        return self.best_run.history

    @property
    def run_lengths(self) -> list[float]:
        return [run.length for run in self.runs]

    @property
    def best_known(self) -> float | None:
        return self.problem.best_known

    @property
    def gap_percent(self) -> float | None:
        return gap_percent(self.length, self.best_known)

    @property
    def proven_gap_percent(self) -> float | None:
        return proven_gap_percent(self.length, self.lower_bound)

    def _repr_html_(self) -> str:
        """How a notebook shows it."""
        if not self.tour:
            return "<p>The tour is empty.</p>"
        if self.problem.strokes:
            from gpu_aco.view import toolpath

            return toolpath.format_inline(self.problem, self.tour, self.notes)
        from gpu_aco.view.page import format_inline
        from gpu_aco.view.routes import routes_of

        routes = routes_of(self.problem, self.tour, self.replanning)
        return format_inline(routes, self.length, self.history, self.notes, method_name(self))


def method_name(result: Result) -> str:
    """The search that ran, as titles and pages name it: "eax", or with its rule "aco (mmas)"."""
    return f"aco ({result.algorithm})" if result.method == "aco" else result.method


class Results(Sequence[Result]):
    """The outcome of `solve_many`: a `Result` for each problem, in the order given."""

    def __init__(
        self,
        result_at: Callable[[int], Result],
        tours: NDArray[np.int32] | list[list[int]],  # (count, n) for an array of problems
        lengths: NDArray[np.float64],
        stop_reasons: list[str],
    ) -> None:
        self._result_at = result_at
        self.tours, self.lengths, self.stop_reasons = tours, lengths, stop_reasons

    def __len__(self) -> int:
        return len(self.lengths)

    @overload
    def __getitem__(self, index: int) -> Result: ...
    @overload
    def __getitem__(self, index: slice) -> list[Result]: ...
    def __getitem__(self, index: int | slice) -> Result | list[Result]:
        chosen = range(len(self))[index]
        if isinstance(chosen, range):
            return [*map(self._result_at, chosen)]
        return self._result_at(chosen)

    def __repr__(self) -> str:
        return f"<the results of {len(self):,} problems>"


@dataclass(frozen=True)
class Progress:
    """What a callback sees after each iteration. It is valid only during that call."""

    iteration: int
    tours_built: int  # by all runs together
    seconds: float
    fraction: float  # of the budget that is spent, from 0 to 1
    length: float  # the best of all runs
    method: Method = field(kw_only=True)
    backend: str
    # (runs, ants): this iteration's lengths in the search's own integer unit, to compare with
    # each other. EAX, beam search and SISR give the lengths of the tours that they work on.
    ant_lengths: NDArray[np.int64] = field(repr=False)
    smoothed: bool  # whether the first run's trails were smoothed in this iteration
    # The best tour so far.
    tour: Callable[[], list[int]] = field(repr=False)
    # (runs, ants, nodes): this iteration's tours, where ants build whole ones.
    ant_tours: Callable[[], NDArray[Any]] = field(repr=False, kw_only=True)
    # The first run's trails as an n × n matrix. `trails(before_smoothing=True)` gives them as
    # they were just before this iteration's smoothing.
    trails: Callable[..., NDArray[np.float64]] = field(repr=False)
    # Hands the search a tour from elsewhere. Each run adopts it if it beats the run's best.
    offer: Callable[[Sequence[int]], None] = field(repr=False)
    _join: Callable[..., None] | None = field(default=None, repr=False)  # for a cluster's workers
