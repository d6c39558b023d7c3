"""A directed problem that is nearly symmetric has a guide: a run on its symmetric part.

Moves that reverse a stretch find the shape of a good tour far sooner. The directed run takes that
shape over, and fits it to the true costs.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace

import numpy as np

from gpu_aco.backends.device import Device
from gpu_aco.solvers.common.instance.model import Instance, Tour
from gpu_aco.solvers.eax.run import Run

_FEWEST_NODES = 200  # a directed run solves smaller problems as soon by itself
_MOST_RETURN_COST = 2  # times an edge's cheaper direction, so that a one-way street stays in use
# The run's work for each unit of the guide's, which takes about a third of the time:
_LEAST_WORK_RATIO, _MOST_WORK_RATIO = 0.25, 8
_BEHIND = 0.01  # of the run's length: if the guide is so far behind, that ratio rises by one
_FORBIDDING_RATIO = 1000  # times the cheaper direction: such a cost is meant to forbid the arc
_DOUBLED_UP_TO = 2**32  # larger costs are halved, which keeps their sums within 64 bits
_ROWS_AT_ONCE = 32  # fewer read the columns slowly, and more leave the cache


def has_guide(instance: Instance) -> bool:
    return instance.directed and instance.n >= _FEWEST_NODES and instance.is_nearly_symmetric


def bytes_needed(instance: Instance, device: Device | None, of_the_runs: int) -> int:
    """As much again, and on the CPU the host's copy of the symmetric part."""
    if not has_guide(instance):
        return 0
    assert instance.matrix is not None
    return of_the_runs + (0 if device and device.gpu else instance.matrix.nbytes)


def symmetric_part(instance: Instance, check: Callable[[], None]) -> Instance:
    assert instance.matrix is not None
    matrix, both = instance.matrix, np.empty_like(instance.matrix)

    def fill(first: int) -> None:  # a few rows at a time, so that no third matrix is made
        check()
        rows = slice(first, first + _ROWS_AT_ONCE)
        there, back = matrix[rows], matrix[:, rows].copy().T
        cheaper, total = np.minimum(there, back), there + back
        # One forbidden arc would keep the run from adopting the tour, so such edges stay costly.
        costlier = total - cheaper
        is_allowed = (costlier < instance.scale.barred) & (costlier // _FORBIDDING_RATIO <= cheaper)
        both[rows] = np.where(
            is_allowed, np.minimum(total, (1 + _MOST_RETURN_COST) * cheaper), total
        )

    with ThreadPoolExecutor(instance.threads) as pool:
        list(pool.map(fill, range(0, instance.n, _ROWS_AT_ONCE)))
    if both.max() > _DOUBLED_UP_TO:
        both //= 2
    fixed = None
    if instance.fixed is not None:
        fixed, (tails, heads) = instance.fixed.copy(), _fixed_arcs(instance)
        fixed[heads, (fixed[heads, 0] >= 0).astype(int)] = tails
    return replace(instance, matrix=both, fixed=fixed, evened=True)


@dataclass(frozen=True)
class Guide:
    instance: Instance  # with the true costs
    own: Run  # on the symmetric part
    led: Run
    _true_lengths: dict[int, int] = field(default_factory=dict)  # of its tours, by their own

    def is_due(self) -> bool:
        """It gets about half of the time, or less the longer its tour is by the true costs."""
        own, led = self.own, self.led
        if own.stage.work * _LEAST_WORK_RATIO > led.stage.work:
            return False
        if own.length not in self._true_lengths:
            tour = own.best_tour()
            self._true_lengths[own.length] = min(map(self.instance.length, (tour, tour[::-1])))
        excess = self._true_lengths[own.length] - led.length
        behind = max(excess, 0) / (_BEHIND * abs(led.length) + 1)
        ratio = min(_LEAST_WORK_RATIO + math.sqrt(behind), _MOST_WORK_RATIO)
        return own.stage.work * ratio <= led.stage.work

    def step(self, iteration: int) -> int:
        """In place of the directed run's step. Returns how many tours were tried."""
        self.led.smoothed = False
        tried = self.own.step(iteration)
        if self.own.stage.generation == 0:
            self._lead()
        return tried

    def finish(self) -> None:
        self.own.collect()
        self._lead()

    def _lead(self) -> None:
        for tour in _directions(self.instance, self.own.best_tour()):
            if (length := self.instance.length(tour)) < self.led.length:
                self.led.adopt(tour, length)


def _directions(instance: Instance, tour: Tour) -> list[Tour]:
    """Those of a guide's tour that keep the fixed arcs."""
    tails, heads = _fixed_arcs(instance)
    position = tour.argsort()
    steps = (position[heads] - position[tails]) % instance.n
    return [tour[::way] for way in (1, -1) if (steps == way % instance.n).all()]


def _fixed_arcs(instance: Instance) -> tuple[Tour, Tour]:
    heads = np.full(instance.n, -1, np.int32) if instance.fixed is None else instance.fixed[:, 0]
    return np.flatnonzero(heads >= 0).astype(np.int32), heads[heads >= 0]
