"""Set partitioning: the cheapest plan that can be made of the routes that a run has seen."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.solvers.common.settings.budget import Budget
from gpu_aco.solvers.vrp.plan import Indices, Plan

_MOST_NODES = 2000  # with more, even the linear relaxation takes too long
_MOST_STOPS_PER_ROUTE = 10  # longer routes of different plans hardly ever fit together
_MOST_ROUTES = 12_000  # the latest ones are kept
_COLUMNS = 1500  # the routes of least reduced cost, from which the integer program chooses
_DUE = 0.75, 0.9  # the shares of the time limit at which it is solved
_TIME_SHARE = 0.06  # for each solve
_LEAST_SECONDS = 0.5  # less would not be worth importing SciPy
_MOST_SECONDS = 3.0  # HiGHS cannot be interrupted
_GAP = 1e-5  # at which HiGHS stops


class RoutePool:
    def __init__(self, first_plan: Plan, budget: Budget, runs: int) -> None:
        instance, self._budget, self._runs = first_plan.instance, budget, runs
        may_pay = (
            budget.iterations is None  # what HiGHS finds in its time is not reproducible
            and self._seconds >= _LEAST_SECONDS
            and instance.fleet.objective == "total"
            and instance.n <= _MOST_NODES
        )
        self._due = list(_DUE) if may_pay else []
        # Routes that share stops are no true plan, so their costs are kept beside them.
        self._routes = first_plan.only(np.zeros(len(first_plan.sizes), bool))
        self._keys, self._costs = np.zeros((2, 0), np.int64)
        self._fewest_routes = instance.n
        count = (instance.n + len(instance.fleet.types)) * may_pay
        self._hashes = np.random.default_rng(0).integers(1 << 62, size=count)

    @property
    def _seconds(self) -> float:
        """For one solve."""
        return min(_TIME_SHARE * (self._budget.time_limit or 0) / self._runs, _MOST_SECONDS)

    def add(self, plan: Plan) -> None:
        if not self._due or not 0 < len(plan.stops) <= _MOST_STOPS_PER_ROUTE * len(plan.sizes):
            return
        if not len(plan.required):
            self._fewest_routes = min(self._fewest_routes, len(plan.sizes))
        self._append(plan)
        if len(self._keys) > 2 * _MOST_ROUTES:
            self._drop_surplus()

    def _append(self, plan: Plan) -> None:
        keys = np.add.reduceat(self._hashes[plan.stops], plan.firsts)
        keys += self._hashes[plan.instance.n + plan.vehicle_types]
        self._routes = self._routes.joined(plan)
        self._keys, self._costs = np.append(self._keys, keys), np.append(self._costs, plan.lengths)

    def _drop_surplus(self) -> None:
        """Of the routes with the same stops and vehicle type, the cheapest one stays."""
        order = np.lexsort((-np.arange(len(self._keys)), self._costs))
        cheapest = order[np.unique(self._keys[order], return_index=True)[1]]
        stays = _mask(np.sort(cheapest)[-_MOST_ROUTES:], len(order))
        self._routes = self._routes.only(stays)
        self._keys, self._costs = self._keys[stays], self._costs[stays]

    def improved(self, best: Plan, others: Sequence[Plan], time_spent: float) -> Plan | None:
        """A plan that beats `best`, if a solve is due and finds one. A failure ends all solves."""
        if not self._due or time_spent < self._due[0]:
            return None
        due, self._due = self._due[1:], []
        if not len(self._keys) or len(best.required) or not len(best.sizes):
            return None
        self._drop_surplus()
        seen = len(self._keys)
        for plan in best, *others:
            self._append(plan)
        self._fewest_routes = min(self._fewest_routes, len(best.sizes))
        chosen = self._solve(best, seen)
        if chosen is None or not (plan := self._routes.only(chosen)).objective < best.objective:
            return None
        self._due = due
        return plan

    def _solve(self, best: Plan, seen: int) -> NDArray[np.bool_] | None:
        """The routes from `seen` on are always among the columns."""
        from scipy.optimize import linprog
        from scipy.sparse import csr_array, vstack

        routes, instance, count = self._routes, best.instance, len(self._keys)
        columns, counts = np.arange(count), np.minimum(instance.fleet.counts, instance.n)
        visits = csr_array(
            (np.ones(len(routes.stops)), (routes.stops, columns.repeat(routes.sizes))),
            shape=(instance.n, count),
        )
        uses = csr_array((np.ones(count), (routes.vehicle_types, columns)), (len(counts), count))
        is_stop = ~_mask(instance.depots, instance.n)
        is_optional = is_stop & (best.prizes >= 0)
        costs = self._costs - (best.prizes * is_optional) @ visits
        costs /= np.abs(costs).mean() or 1
        once = visits[is_stop & ~is_optional].tocsc()
        # A bound on the number of routes tightens the relaxation of a fleet with full vehicles.
        limited = vstack([visits[is_optional], uses, csr_array(-np.ones((1, count)))]).tocsc()
        limits = np.concatenate([np.ones(is_optional.sum()), counts, [-self._fewest_routes]])
        until = self._budget.seconds_left() - self._seconds

        def solved(among: Indices, method: str, **options: float) -> Any:
            seconds = max(0, self._budget.seconds_left() - max(0, until))
            return linprog(
                costs[among], limited[:, among], limits, once[:, among], np.ones(once.shape[0]),
                method=method, integrality=int(method == "highs"),
                options=options | {"time_limit": seconds},
            )  # fmt: skip

        relaxed = solved(columns, "highs-ipm", presolve=False)
        if not relaxed.success:
            return None
        among = np.union1d(relaxed.lower.marginals.argsort()[:_COLUMNS], columns[seen:])
        shares = solved(among, "highs", mip_rel_gap=_GAP).x
        chosen = _mask(among[:0] if shares is None else among[shares > 0.5], count)
        is_plan = (once @ chosen == 1).all() and (limited @ chosen <= limits).all()
        return chosen if is_plan else None


def _mask(indices: Indices, size: int) -> NDArray[np.bool_]:
    mask = np.zeros(size, bool)
    mask[indices] = True
    return mask
