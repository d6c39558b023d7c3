"""A fleet's plan as the solver holds it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from gpu_aco.solvers.common.instance.fleet import FleetInstance
from gpu_aco.solvers.common.instance.model import Tour

Indices = NDArray[np.signedinteger[Any]]


class Objective(NamedTuple):
    """Plans are compared by these fields in turn, and less is better."""

    unassigned: int  # the required stops, weighted by their priorities
    vehicles: int  # with that objective, or else 0
    length: int  # the total, or that of the longest route
    total: int


@dataclass(frozen=True, eq=False)
class Plan:
    instance: FleetInstance
    stops: Tour  # route by route
    sizes: Indices  # of the routes, none of which is empty

    @classmethod
    def from_tour(cls, instance: FleetInstance, tour: Tour) -> Plan:
        at_depot = tour == instance.depot
        sizes = np.diff(np.flatnonzero(at_depot), append=len(tour)) - 1
        return cls(instance, tour[~at_depot], sizes[sizes > 0])

    def only(self, routes: NDArray[np.bool_]) -> Self:
        stops = self.stops[runs_of(self.firsts[routes], self.sizes[routes])]
        return replace(self, stops=stops, sizes=self.sizes[routes])

    def joined(self, other: Self) -> Self:
        stops, sizes = np.append(self.stops, other.stops), np.append(self.sizes, other.sizes)
        return replace(self, stops=stops, sizes=sizes)

    def completed_by(self, other: Self, done: Indices) -> Self:
        """This plan, plus those routes of `other` that have none of the stops in `done`."""
        return self.joined(other.only(~np.isin(other.stops[other.firsts], done)))

    def without(self, stops: Indices) -> Self:
        """A reload goes too, unless a stop comes directly before it and another one after it."""
        is_stop = self.route_of[self.stops] >= 0
        stays = ~(is_stop & np.isin(self.stops, stops))
        nodes, is_stop = self.stops[stays], is_stop[stays]
        routes = np.repeat(np.arange(len(self.sizes)), self.sizes)[stays]
        last_stops = np.full(len(self.sizes), -1)
        np.maximum.at(last_stops, routes[is_stop], np.flatnonzero(is_stop))
        follows_a_stop = np.roll(is_stop, 1) & (np.diff(routes, prepend=-1) == 0)
        stays = is_stop | (follows_a_stop & (np.arange(len(nodes)) < last_stops[routes]))
        sizes = np.bincount(routes[stays], minlength=len(self.sizes))
        return replace(self, stops=nodes[stays], sizes=sizes).only(sizes > 0)

    def lacks_a_vehicle(self) -> NDArray[np.bool_]:
        """For each route, whether the earlier ones have used all vehicles of its type."""
        types = self.vehicle_types
        used, earlier = np.bincount(types), np.empty_like(types)
        earlier[types.argsort(kind="stable")] = runs_of(0 * used, used)
        return np.asarray(earlier >= self.instance.fleet.counts[types])

    @property
    def vehicle_types(self) -> Indices:
        return np.zeros(len(self.sizes), np.int32)

    @property
    def prizes(self) -> NDArray[np.int64]:
        """For each node. That of a required stop is negative."""
        return np.full(self.instance.n, -1)

    def tour(self) -> Tour:
        return np.insert(self.stops, self.firsts if len(self.sizes) else 0, self.instance.depot)

    @cached_property
    def firsts(self) -> Indices:
        return np.asarray(self.sizes.cumsum() - self.sizes)

    @cached_property
    def route_of(self) -> Indices:
        """For each node, or -1."""
        routes = np.full(self.instance.n, -1)
        routes[self.stops] = np.repeat(np.arange(len(self.sizes)), self.sizes)
        routes[self.instance.depots] = -1
        return routes

    @cached_property
    def unassigned(self) -> Indices:
        is_unassigned = np.ones(self.instance.n, bool)
        is_unassigned[self.stops] = is_unassigned[self.instance.depots] = False
        return np.flatnonzero(is_unassigned)

    @property
    def required(self) -> Indices:
        """Those of the unassigned stops that are not optional."""
        return self.unassigned

    @property
    def saves_with_fewer_routes(self) -> bool:
        """Whether it serves all stops with several vehicles that have fixed costs."""
        return False

    @property
    def may_serve_all(self) -> bool:
        """False if the fleet is clearly too small."""
        return self.instance.heaviest_served == math.inf

    @cached_property
    def beside(self) -> Tour:
        """(2, n): the node before each stop and the one after it, or -1."""
        beside, stops = np.full((2, self.instance.n), -1, np.int32), self.stops
        beside[0, stops[1:]], beside[1, stops[:-1]] = stops[:-1], stops[1:]
        beside[0, stops[self.firsts]] = beside[1, stops[self.firsts - 1]] = self.instance.depot
        return beside

    @cached_property
    def legs(self) -> NDArray[np.int64]:
        """The cost of getting to each stop."""
        return self.instance.costs(self.beside[0][self.stops], self.stops)

    @cached_property
    def lengths(self) -> NDArray[np.int64]:
        instance, lengths = self.instance, np.add.reduceat(self.legs, self.firsts)
        if not instance.problem.open:
            lengths += instance.costs(self.stops[self.firsts + self.sizes - 1], instance.depot)
        return lengths

    @cached_property
    def objective(self) -> Objective:
        total, longest = int(self.lengths.sum()), int(self.lengths.max(initial=0))
        length = longest if self.instance.fleet.objective == "longest" else total
        return Objective(self.instance.n - 1 - len(self.stops), 0, length, total)


def runs_of(firsts: Indices, sizes: Indices) -> Indices:
    """The concatenation of range(first, first + size) for each pair."""
    shifts: Indices = np.repeat(firsts - (sizes.cumsum() - sizes), sizes)
    return shifts + np.arange(len(shifts))
