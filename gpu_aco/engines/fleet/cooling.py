"""How hot a run is. As its `age` goes from 0 to 1, its temperature falls geometrically."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from gpu_aco.engines.fleet.plan import Plan
from gpu_aco.settings.budget import Budget

# In mean legs between stops. Hotter forgets more of the first plan, and takes longer to settle.
_HOT, _COLD = 2.5, 0.025
WARM = 0.55  # the age at which a given plan begins: younger changes more of it
_INSISTS_UP_TO = 0.8  # the age to which placing every stop comes before the length
_FIRST_CYCLE = 4  # iterations


class Climate(NamedTuple):
    temperature: float  # in costs
    insists: bool


class Cooling:
    def __init__(self, first_plan: Plan, budget: Budget) -> None:
        legs = np.delete(first_plan.legs, first_plan.firsts)
        legs = legs if legs.any() else first_plan.legs
        self._leg = int(legs.sum()) / max(1, len(legs))
        self._budget, self._began = budget, budget.seconds()

    def spent(self, iteration: int, work: int) -> float:
        """The share of the budget.

        A count of iterations can be raised on resuming, which must give the unbroken run. So it
        has no say: the run cools again and again, each time for twice as long.
        """
        budget = self._budget
        if budget.iterations is not None:
            shifted = iteration - 1 + _FIRST_CYCLE
            length = 1 << (shifted.bit_length() - 1)
            return (shifted - length) / (length - 1)
        if budget.time_limit is None:
            return work / budget.effort
        return (budget.seconds() - self._began) / max(budget.time_limit - self._began, 1e-9)

    def climate(self, age: float) -> Climate:
        # Rounded, since the last digits of a power differ between platforms.
        heat = float(np.float32(_HOT * (_COLD / _HOT) ** age))
        return Climate(heat * self._leg, age < _INSISTS_UP_TO)
