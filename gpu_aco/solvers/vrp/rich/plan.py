"""A rich fleet's plan as the solver holds it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from gpu_aco.solvers.common.instance.model import Tour
from gpu_aco.solvers.vrp.plan import Indices, Objective, Plan
from gpu_aco.solvers.vrp.rich.tables import REQUIRED, Tables

_FEW, _FEW_SHARE = 10, 0.05  # with more unassigned stops than these, the fleet is too small


@dataclass(frozen=True, eq=False)
class RichPlan(Plan):
    """Its `stops` include reloads."""

    tables: Tables
    types: Indices  # of each route's vehicle
    costs: NDArray[np.int64]  # of each route, as the kernels have measured them

    def only(self, routes: NDArray[np.bool_]) -> Self:
        return replace(super().only(routes), types=self.types[routes], costs=self.costs[routes])

    def joined(self, other: Self) -> Self:
        types, costs = np.append(self.types, other.types), np.append(self.costs, other.costs)
        return replace(super().joined(other), types=types, costs=costs)

    @property
    def vehicle_types(self) -> Indices:
        return self.types

    @property
    def prizes(self) -> NDArray[np.int64]:
        return np.asarray(self.tables.nodes["prize"])

    def tour(self) -> Tour:
        if not self.instance.fleet.marks_types:
            return np.insert(self.stops, self.firsts if len(self.sizes) else 0, self.starts[0])
        markers = self.instance.n + (self.types if len(self.sizes) else np.zeros(1, np.int32))
        return np.insert(self.stops, self.firsts if len(self.sizes) else 0, markers)

    @cached_property
    def starts(self) -> Indices:
        return np.asarray(self.tables.types["start"][self.types if len(self.types) else [0]])

    @cached_property
    def required(self) -> Indices:
        """Those of the unassigned stops that are not optional."""
        return np.asarray(self.unassigned[self.tables.nodes["prize"][self.unassigned] == REQUIRED])

    @property
    def saves_with_fewer_routes(self) -> bool:
        has_fixed_costs = bool(self.tables.types["fixed_cost"][self.types].any())
        is_total = self.instance.fleet.objective == "total"
        return is_total and has_fixed_costs and len(self.sizes) > 1 and not len(self.required)

    @property
    def may_serve_all(self) -> bool:
        return len(self.required) <= _FEW + _FEW_SHARE * self.instance.n

    @cached_property
    def beside(self) -> Tour:
        """A route with no start or end has its own first or last stop there."""
        beside, stops = np.full((2, self.instance.n), -1, np.int32), self.stops
        beside[0, stops[1:]], beside[1, stops[:-1]] = stops[:-1], stops[1:]
        ends = stops[self.firsts], stops[self.firsts + self.sizes - 1]
        for row, at, name in zip(beside, ends, ("start", "end"), strict=True):
            depots = self.tables.types[name][self.types]
            row[at] = np.where(depots < 0, at, depots)
        return beside

    @cached_property
    def lengths(self) -> NDArray[np.int64]:
        return self.costs - self.tables.vehicle_cost

    @cached_property
    def objective(self) -> Objective:
        nodes, goal = self.tables.nodes, self.instance.fleet.objective
        prizes = nodes["prize"][self.unassigned]
        total = sum(self.lengths.tolist()) + sum(prizes[prizes != REQUIRED].tolist())
        priority = int(nodes["priority"][self.required].sum())
        return Objective(
            priority * self.instance.n + len(self.required),
            len(self.sizes) * (goal == "vehicles"),
            int(self.lengths.max(initial=0)) if goal == "longest" else total,
            total,
        )
