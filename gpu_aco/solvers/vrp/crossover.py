"""Two ways to combine plans route by route. Neither knows the rules of a fleet."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from gpu_aco.problem.fleet.evaluation import Rule
from gpu_aco.problem.fleet.plans import evaluate
from gpu_aco.solvers.vrp.plan import Indices, Plan

Mask = NDArray[np.bool_]

_SHARES = 0.1, 0.5  # the least and the greatest share of the routes that is exchanged
_TRIES = 8  # sets of routes, of which the one that fits best is exchanged
_MATCHINGS = 3  # how often each parent's set is fitted to the other's


def exchange_routes(first: Plan, second: Plan, rng: np.random.Generator) -> Plan:
    """Selective route exchange (SREX; Nagata and Kobayashi, 2010).

    Some nearby routes of `second` replace those of `first` that serve about the same stops. A stop
    that is then served twice leaves one of its routes, and one that is lost is unassigned.
    """
    if not len(first.sizes) or not len(second.sizes):
        return first
    overlap = _Overlap(first, second)
    count = 1 + int(rng.uniform(*_SHARES) * len(second.sizes))
    tries = (overlap.matched(_nearby_routes(second, count, rng)) for _ in range(_TRIES))
    leaving, coming = min(tries, key=lambda sets: overlap.misfit(*sets))
    whole, cut = first.only(~leaving), second.only(coming)
    if rng.random() < 0.5:
        whole, cut = cut, whole
    child = whole.joined(_feasible_routes(cut.without(whole.stops)))
    return child.only(~child.lacks_a_vehicle())


def best_parts(first: Plan, second: Plan) -> Plan:
    """Partition crossover: where routes of both serve the same stops, it takes the cheaper ones.

    The result is never worse than either plan.
    """
    better = min(first, second, key=lambda plan: plan.objective)
    if not np.array_equal(first.unassigned, second.unassigned):
        return better
    of_first, of_second = _Overlap(first, second).components()
    savings = np.zeros(len(first.sizes), np.int64)
    np.add.at(savings, of_first, first.lengths)
    np.subtract.at(savings, of_second, second.lengths)
    child = first.only(savings[of_first] <= 0).joined(second.only(savings[of_second] > 0))
    return better if child.lacks_a_vehicle().any() else child


class _Overlap:
    """The route in each of two plans, of the stops that both serve."""

    def __init__(self, first: Plan, second: Plan) -> None:
        routes = np.array([first.route_of, second.route_of])
        self._first, self._second = routes[:, (routes >= 0).all(axis=0)]
        self._counts = len(first.sizes), len(second.sizes)

    def matched(self, coming: Mask) -> tuple[Mask, Mask]:
        """A set of routes in each plan. Most stops of each route lie in the other plan's set."""
        for _ in range(_MATCHINGS):
            leaving = _majority(self._first, coming[self._second], self._counts[0])
            coming = _majority(self._second, leaving[self._first], self._counts[1])
        return leaving, coming

    def misfit(self, leaving: Mask, coming: Mask) -> tuple[bool, float]:
        """Less is better: no more routes, and few stops to repair for much that is new."""
        leaves, comes = leaving[self._first], coming[self._second]
        pairs = np.unique((self._first * self._counts[1] + self._second)[leaves & comes])
        news = len(pairs) - int(coming.sum())
        repairs = np.count_nonzero(leaves != comes)
        return bool(news <= 0 or coming.sum() > leaving.sum()), (repairs + 1) / max(news, 1)

    def components(self) -> tuple[Indices, Indices]:
        """For each plan's routes: the least route of the first that shared stops connect it to."""
        of_first, of_second = np.arange(self._counts[0]), np.full(self._counts[1], self._counts[0])
        while (of_first[self._first] != of_second[self._second]).any():
            np.minimum.at(of_second, self._second, of_first[self._first])
            np.minimum.at(of_first, self._first, of_second[self._second])
        return of_first, of_second


def _majority(routes: Indices, votes: Mask, count: int) -> Mask:
    return np.bincount(routes, 2 * votes - 1, count) > 0


def _nearby_routes(plan: Plan, count: int, rng: np.random.Generator) -> Mask:
    apart = plan.instance.costs(rng.choice(plan.stops), plan.stops).astype(float)
    return np.asarray(
        (np.add.reduceat(apart, plan.firsts) / plan.sizes).argsort().argsort() < count
    )


def _feasible_routes(plan: Plan) -> Plan:
    """A route may break a rule once it has lost stops, say by a forbidden arc."""
    if not len(plan.sizes):
        return plan
    evaluation = evaluate(plan.instance.problem, plan.instance.decode(plan.tour()))
    return plan.only(evaluation.first_broken() == Rule.NONE)
