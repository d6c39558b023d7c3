"""The best of the routes that would put a request into a plan, or the rule that blocks them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gpu_aco.problem.definition import fleet_of
from gpu_aco.problem.fleet.evaluation import Evaluation, Rule
from gpu_aco.problem.fleet.insertion import Candidates, Insertions
from gpu_aco.problem.fleet.scheduling import Schedule

_PER_LABEL = 4  # the time for a label of scheduling.py, in visits that need none


class BestInsertion(NamedTuple):
    """Of the candidates of one request."""

    rule: Rule  # the last that any of them reached. With Rule.NONE, the rest is about the best
    candidate: int = 0
    extra_cost: float = 0.0
    is_gain: bool = False


class InsertionEvaluator:
    """Evaluates the candidates of many requests at once, beside the routes that they replace."""

    def __init__(self, insertions: Insertions) -> None:
        self.insertions, self._problem = insertions, insertions.plan.problem
        self._fleet, self._longest = fleet_of(self._problem), math.inf
        self.effort = 0  # so far, in visits that need no scheduling
        plan = insertions.plan
        labels = sum(x.labels for x in plan.schedules.values() if isinstance(x, Schedule))
        self.per_visit = 1 + _PER_LABEL * labels // max(len(plan.nodes), 1)  # as in the plan
        if self._fleet.objective == "longest":
            used = Evaluation.of(self._problem, insertions.routes[: insertions.used])
            self._longest = used.costs.max(initial=0)

    def __call__(
        self, requests: list[list[int]], found: list[Candidates]
    ) -> Iterator[BestInsertion]:
        routes = Evaluation.of(self._problem, [route for x in found for route in x.routes])
        replaced = np.array([route for x in found for route in x.replaced], np.int64)
        rules, is_spare = routes.first_broken(), replaced >= self.insertions.used
        is_compared = (rules == Rule.NONE) & ~is_spare
        old, which = np.unique(replaced[is_compared], return_inverse=True)
        old_routes = [self.insertions.routes[route] for route in old.tolist()]
        extra = routes.costs.copy()
        extra[is_compared] -= Evaluation.of(self._problem, old_routes).costs[which]
        # What the objective ranks above the cost.
        penalty = np.where(routes.costs > self._longest, routes.costs, 0)
        penalty += is_spare * (self._fleet.objective == "vehicles")
        self.effort += self.per_visit * len(routes.nodes)
        end = 0
        for request, candidates in zip(requests, found, strict=True):
            first, end = end, end + len(candidates.routes)
            if len(fitting := first + np.flatnonzero(rules[first:end] == Rule.NONE)):
                best = fitting[np.lexsort((extra[fitting], penalty[fitting]))[0]]
                prize = self._fleet.prizes[request].sum()
                is_gain = math.isnan(prize) or (not penalty[best] and extra[best] < prize)
                yield BestInsertion(Rule.NONE, int(best - first), extra[best], bool(is_gain))
            else:
                yield BestInsertion(Rule(rules[first:end].max(initial=candidates.blocked_by)))
