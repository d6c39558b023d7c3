"""The interface of the solvers. `search/` knows no more of them than this.

Every solver is a `Solver` of one of two kinds. An `IterativeSolver` takes one step at a time, so
the search can watch it, save it and hand it tours. A `DirectSolver` answers in one call, which
spares a small problem a set-up that would take longer than its search.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_aco.backends.device import Device
from gpu_aco.errors import InputError
from gpu_aco.problem import Problem
from gpu_aco.result import Method, Result, Results
from gpu_aco.solvers.common.instance.model import Instance, Tour
from gpu_aco.solvers.common.settings.budget import Budget
from gpu_aco.solvers.common.settings.options import Options
from gpu_aco.solvers.common.settings.parameters import Parameters

Lengths = NDArray[np.int64]
Floats = NDArray[np.float64]
State = dict[str, NDArray[Any]]

NO_TOUR = np.iinfo(np.int64).max


class Size(NamedTuple):
    """The size of one run, to within a factor of two or three."""

    width: int  # its parallelism: the number of ants in an ant colony, or else of nodes
    seconds: float  # on one core, unless a time limit ends it
    improves_tours: bool = False  # whether an ant colony has local search


class Share(NamedTuple):
    """The part of a tour, between 0 and 1, that one of several workers improves."""

    low: float
    high: float

    def of(self, count: int) -> range:
        """This share of `count` items. It is never empty."""
        first = min(int(self.low * count), count - 1)
        return range(first, max(first + 1, int(self.high * count)))


WHOLE = Share(0, 1)


class Solver(ABC):
    METHOD: ClassVar[Method]


class DirectSolver(Solver):
    """An instance solves a batch of small problems side by side, and `solve` a single one."""

    MOST_NODES: ClassVar[int]

    @staticmethod
    @abstractmethod
    def is_preferred(problem: Problem, time_limit: float | None) -> bool:
        """Whether an iterative solver would do no better."""

    @staticmethod
    @abstractmethod
    def solve(problem: Problem, options: Options, budget: Budget) -> Result | None:
        """On the calling thread. None if it has no compiler, or missed a tour that may exist."""

    @staticmethod
    @abstractmethod
    def rough_seconds(n: int, directed: bool, iterations: int | None) -> float:
        """For `auto`: what a problem of a batch takes on one core, unless a time limit ends it."""

    @abstractmethod
    def __init__(self, device: Device, options: Options, budget: Budget, notes: list[str]) -> None:
        """`options` hold a seed, and `notes` go into every result."""

    @abstractmethod
    def solve_problems(self, problems: Sequence[Problem]) -> list[Result]: ...

    @abstractmethod
    def solve_stack(self, stack: Floats) -> Results:
        """Closed Euclidean tours through points of the shape (count, n, 2 or 3)."""


class IterativeSolver(Solver):
    """Several independent runs, on an instance's nodes and costs."""

    cost_unit: float | None = None  # of its lengths in the user's, unless they are the instance's
    best_lengths: Lengths  # (runs,); NO_TOUR until a run has one
    ant_lengths: Lengths  # (runs, tours): the last iteration's ants, individuals or replicas
    tours_built: NDArray[np.int64]  # (runs,)
    smoothed: NDArray[np.bool_]  # (runs,): whether the last iteration ended in smoothing

    @staticmethod
    @abstractmethod
    def defaults(instance: Instance, options: Options, device: Device | None) -> dict[str, Any]:
        """The fields of `Parameters` that differ between solvers, with the user's own choices."""

    @staticmethod
    @abstractmethod
    def options_used(parameters: Parameters) -> set[str]:
        """Those of `TUNING_OPTIONS` that act on this search. The user is told of the others."""

    @staticmethod
    def default_iterations(
        instance: Instance, options: Options, parameters: Parameters
    ) -> int | None:
        """The iterations of a search with no limit. With None, `Parameters.effort` ends it."""
        return None

    @staticmethod
    def rough_size(problem: Problem, options: Options) -> Size | None:
        """An estimate for `auto`, before any set-up. With None, `auto` makes its own."""
        return None

    @staticmethod
    @abstractmethod
    def bytes_needed(
        instance: Instance, parameters: Parameters, runs: int, device: Device | None
    ) -> int:
        """An upper bound on the memory that it allocates."""

    @staticmethod
    def memory_advice(instance: Instance, parameters: Parameters) -> str:
        return "give --iterations, which uses few replicas, or use another backend"

    @abstractmethod
    def __init__(
        self,
        instance: Instance,
        parameters: Parameters,
        runs: range,
        device: Device | None,
        budget: Budget,
    ) -> None: ...

    @property
    @abstractmethod
    def work(self) -> int:
        """The least that any run has done, in the unit of `Parameters.effort`."""

    @property
    def survives_halts(self) -> bool:
        """Whether a step that raises Halted leaves the state as it was."""
        return True

    @abstractmethod
    def step(self, iteration: int) -> None: ...

    def finish(self) -> None:
        """Merge any unfinished work into the best tours. No step follows."""

    @abstractmethod
    def best_tour(self, run: int) -> Tour:
        """There is one even before the first iteration."""

    @abstractmethod
    def offer(self, run: int, tour: Tour) -> None:
        """The run adopts the tour if it beats the run's best."""

    def ant_tours(self) -> NDArray[Any]:
        """(runs, ants, nodes): the last iteration's tours, in the problem's own numbers."""
        raise InputError('only ants that build whole tours have them: use construction="full"')

    def join(self, tour: Tour, share: Share) -> None:
        """Take the best tour of a cluster's workers. A solver may keep to its share of it."""
        for run in range(len(self.best_lengths)):
            self.offer(run, tour)

    @abstractmethod
    def trails(self, before_smoothing: bool = False) -> Floats:
        """The first run's pheromone trails, as an n × n matrix."""

    @abstractmethod
    def state(self) -> State:
        """Checkpoints store these arrays, so their names and meanings never change.

        An array that is empty at the start may take any shape later.
        """

    @abstractmethod
    def restore(self, state: State) -> None: ...
