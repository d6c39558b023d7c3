"""The tour's length, kept exact while its edges change."""

from __future__ import annotations

import math

import numpy as np

from gpu_aco.problem.arrays import Nodes
from gpu_aco.problem.metrics import Floats


class Ledger:
    """Each edge is on the books of both its nodes, so a reversal changes no entry's sum."""

    def __init__(self, slots: int) -> None:
        self._legs = np.zeros((slots, 2))
        self._forbidden = 0
        self._parts: list[float] = []  # whose sum is that of the other legs, to the last bit

    def enter(self, slots: Nodes, legs: Floats) -> None:
        old = self._legs[slots]
        self._legs[slots] = legs
        self._forbidden += int(np.isinf(legs).sum()) - int(np.isinf(old).sum())
        terms = [*self._parts, *legs[legs < math.inf].tolist(), *(-old[old < math.inf]).tolist()]
        self._parts = []
        while part := math.fsum(terms):
            self._parts.append(part)
            terms.append(-part)

    def length(self, whole: bool) -> float:
        if self._forbidden:
            return math.inf
        return sum(map(int, self._parts)) // 2 if whole else math.fsum(self._parts) / 2
