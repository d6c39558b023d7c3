"""What the loop needs of a way to search."""

from __future__ import annotations

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from gpu_aco.colony.interface import Floats, Lengths, State
from gpu_aco.instance.model import Tour

NO_TOUR = np.iinfo(np.int64).max


class Engine(Protocol):
    """Several independent runs, on an instance's nodes and costs."""

    best_lengths: Lengths  # (runs,); NO_TOUR until a run has one
    ant_lengths: Lengths  # (runs, ants), of the last iteration
    tours_built: NDArray[np.int64]  # (runs,)
    smoothed: NDArray[np.bool_]  # (runs,): whether the last iteration ended in smoothing

    @property
    def work(self) -> int:
        """The least that any run has done, in ants. A cheap ant may count as less than one."""

    def step(self, iteration: int) -> None:
        """One iteration. If it raises Halted, the state is as it was, but for the trails of ACS."""

    def best_tour(self, run: int) -> Tour:
        """Always a tour, even before the first iteration."""

    def offer(self, tour: Tour) -> None:
        """Each run adopts the tour if it beats the run's best."""

    def trails(self, before_smoothing: bool = False) -> Floats:
        """The first run's, as an n × n matrix."""

    def state(self) -> State: ...

    def restore(self, state: State) -> None: ...
