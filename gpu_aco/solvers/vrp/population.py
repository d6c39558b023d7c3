"""The best plans of a run's cooling cycles, from which later cycles begin."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from gpu_aco.solvers.vrp.crossover import best_parts, exchange_routes
from gpu_aco.solvers.vrp.plan import Plan

_FEWEST_PARENTS = 2


class Population:
    def __init__(self) -> None:
        self.members: list[Plan] = []
        self._newest: Plan | None = None  # the best of the present cycle

    def note(self, plan: Plan) -> Plan:
        """Takes a plan of the present cycle, and returns the cycle's best."""
        self._newest = best_parts(plan, self._newest) if self._newest else plan
        return self._newest

    def end_cycle(self, was_child: bool) -> Plan | None:
        """Returns the new member. A child competes only with the member that it is most like."""
        plan, self._newest = self._newest, None
        if plan is None:
            return None
        if was_child and self.members:
            like = min(self.members, key=partial(_broken_pairs, plan))
            self.members.remove(like)
            plan = best_parts(plan, like)
        self.members.append(plan)
        return plan

    def child(self, share: float, rng: np.random.Generator) -> Plan:
        """Of two parents from the best `share` of the members."""
        ranked = sorted(self.members, key=lambda member: member.objective)
        count = min(len(ranked), _FEWEST_PARENTS + math.floor(share * (len(ranked) - 1)))
        first, second = rng.choice(count, 2, replace=count < 2)
        return exchange_routes(ranked[first], ranked[second], rng)


def _broken_pairs(first: Plan, second: Plan) -> int:
    """How many stops have other neighbours."""
    return int((np.sort(first.beside, axis=0) != np.sort(second.beside, axis=0)).any(axis=0).sum())
