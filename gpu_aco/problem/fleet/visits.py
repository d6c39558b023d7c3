"""The legs and loads of any number of routes, worked out for all of them at once."""

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import chain
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from gpu_aco.problem.arrays import Nodes
from gpu_aco.problem.definition import Definition, fleet_of
from gpu_aco.problem.fleet.type_table import NO_NODE, Sources, type_table
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.vehicles import Route

Mask = NDArray[np.bool_]


def running(combine: np.ufunc, values: NDArray[Any], groups: Nodes, back: bool = False) -> Any:
    """`combine.accumulate` within each group, by doubling. No group sees another's rounding."""
    way = slice(None, None, -1 if back else 1)
    totals, groups, step = values[way].copy(), groups[way].reshape(-1, *[1] * (values.ndim - 1)), 1
    while (same := groups[step:] == groups[:-step]).any():
        totals[step:] = np.where(same, combine(totals[:-step], totals[step:]), totals[step:])
        step *= 2
    return totals[way]


class Visits:
    """Arrays with an entry for each visit. Every route has one for its start and one for its end.

        routes  a b     c R d        R is a reload
        nodes   S a b E S c R d E    S or E is NO_NODE for a route that lacks it
        firsts  ^       ^
        lasts         ^         ^
        trip    0 0 0 0 1 1 2 2 2

    The routes need not make a plan: several may visit one stop.
    """

    def __init__(self, problem: Definition, types: Nodes, sizes: Nodes, visits: Nodes) -> None:
        """Each route has a vehicle type, and the next `sizes` of the `visits`."""
        self.problem, self.fleet = problem, fleet_of(problem)
        self.types, self.table = types, type_table(self.fleet)
        self.lasts = np.cumsum(sizes + 2) - 1
        self.firsts = self.lasts - sizes - 1
        self.route = np.repeat(np.arange(len(sizes)), sizes + 2)
        self.is_inner = np.ones(len(self.route), bool)
        self.is_inner[self.firsts] = self.is_inner[self.lasts] = False
        self.needs_schedule = np.ones(len(sizes), bool)  # a caller may spare routes the exact one
        self.nodes = np.empty(len(self.route), np.int64)
        self.nodes[self.is_inner] = visits
        self.nodes[self.firsts], self.nodes[self.lasts] = map(self.of_routes, ("start", "end"))

    @classmethod
    def of(cls, problem: Definition, routes: Sequence[Route]) -> Self:
        types = np.array([route.vehicle_type for route in routes], np.int64)
        sizes = np.array([len(route.visits) for route in routes], np.int64)
        visits = np.fromiter(chain.from_iterable(route.visits for route in routes), np.int64)
        return cls(problem, types, sizes, visits)

    def of_routes(self, field: str) -> NDArray[Any]:
        """A field of each route's vehicle type."""
        return np.asarray(self.table[field][self.types])

    def sums(self, values: NDArray[Any]) -> Floats:
        """For each route."""
        return np.add.reduceat(values, self.firsts, dtype=np.float64)

    @cached_property
    def type(self) -> Nodes:
        return self.types[self.route]

    @cached_property
    def vehicles(self) -> Nodes:
        """Of each route. The routes of a type take its vehicles in order."""
        order, numbers = self.types.argsort(kind="stable"), self.fleet.first_vehicles[self.types]
        numbers[order] += np.arange(len(order)) - self.types[order].searchsorted(self.types[order])
        return numbers

    @cached_property
    def is_stop(self) -> Mask:
        return np.asarray(self.is_inner & self.fleet.is_stop[self.nodes])

    @cached_property
    def is_reload(self) -> Mask:
        return self.is_inner & ~self.is_stop

    @cached_property
    def begins_trip(self) -> Mask:
        begins = ~self.is_stop
        begins[self.lasts] = False
        return begins

    @cached_property
    def trip(self) -> Nodes:
        return np.cumsum(self.begins_trip) - 1

    def at_stops(self, values: NDArray[Any]) -> NDArray[Any]:
        """Of values for each node, that of each visit to a stop, and else 0."""
        found = values.take(self.nodes, 0)
        found[~self.is_stop] = 0
        return found

    def _from(self, sources: Sources, read: Callable[[Any, Any], NDArray[Any]]) -> NDArray[Any]:
        """`read(array, visits)` with each array, for the visits of the types that use it."""
        if len(sources.arrays) == 1 or not len(self.nodes):
            return read(sources.arrays[0], slice(None))
        chosen, values = sources.chosen[self.type], np.empty(len(self.nodes))
        order = chosen.argsort(kind="stable")
        for visits in np.split(order, np.flatnonzero(np.diff(chosen[order])) + 1):
            values[visits] = read(sources.arrays[chosen[visits[0]]], visits)
        return values

    @cached_property
    def _tails(self) -> Nodes:
        """The node before each visit."""
        tails = np.concatenate([self.nodes[:1], self.nodes[:-1]])
        tails[self.firsts] = NO_NODE
        return tails

    def _on_legs(self, sources: Sources) -> NDArray[Any]:
        def read(matrix: NDArray[Any] | None, visits: Any) -> NDArray[Any]:
            arcs = self._tails[visits], self.nodes[visits]
            return self.problem.costs(*arcs) if matrix is None else matrix[arcs]

        values = self._from(sources, read)
        values[(self._tails == NO_NODE) | (self.nodes == NO_NODE)] = 0
        return values

    @cached_property
    def legs(self) -> NDArray[Any]:
        """The distance to each visit."""
        return self._on_legs(self.table.distances)

    @cached_property
    def travel(self) -> Floats:
        """The travel time to each visit."""
        by_costs = all(x is None for x in (*self.table.travel.arrays, *self.table.distances.arrays))
        times = self.legs if by_costs else self._on_legs(self.table.travel)
        return np.asarray(times / self.table.divisors[self.type])

    @cached_property
    def is_forbidden(self) -> Mask:
        """Whether there is no arc to a visit."""
        if self.fleet.given_types:  # whose profiles may forbid more
            return np.asarray(np.isinf(self.legs) | np.isinf(self.travel))
        return (
            np.zeros(len(self.nodes), bool) if self.problem.matrix is None else np.isinf(self.legs)
        )

    @cached_property
    def services(self) -> Floats:
        times = self._from(self.table.services, lambda times, visits: times[self.nodes[visits]])
        times[self.lasts] = times[self.nodes == NO_NODE] = 0
        return times

    @cached_property
    def setups(self) -> Floats:
        times = self._from(self.table.setups, lambda times, visits: times[self.nodes[visits]])
        if times.any():
            here, before = self.fleet.locations[self.nodes], self.fleet.locations[self._tails]
            times[~self.is_stop | ((here == before) & (self._tails != NO_NODE))] = 0
        return times

    @cached_property
    def loads(self) -> NDArray[Any]:
        """(visits, D): what is on board on leaving each visit, or on reaching the end."""
        deliveries = self.at_stops(self.fleet.deliveries)
        loads = running(np.add, np.roll(deliveries, -1, 0), self.trip, back=True)
        if "pickups" not in self.fleet.stop_rules:
            return np.asarray(loads)
        collections = self.at_stops(self.fleet.collections)
        collected = running(np.add, collections, self.trip)
        if collected.dtype.kind == "f":  # pairs that are delivered must leave exactly nothing
            collected[abs(collected) <= 1e-13 * running(np.add, abs(collections), self.trip)] = 0
        return np.asarray(loads + collected)
