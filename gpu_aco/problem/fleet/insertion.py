"""Routes that would put an unassigned request into a plan, for the evaluator to check.

Bounds pass over vehicles and places that surely cannot take it. The nearest others come first.
"""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_aco.problem.arrays import Nodes
from gpu_aco.problem.definition import Definition, fleet_of
from gpu_aco.problem.fleet.evaluation import Rule
from gpu_aco.problem.fleet.timetable import Timetable
from gpu_aco.problem.fleet.type_table import NO_NODE
from gpu_aco.problem.fleet.visits import Mask, running
from gpu_aco.problem.fleet_definition import allowance
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.vehicles import Route

_FEWEST_ROUTES = 16  # that are searched for places
_MOST_PAIR_PLACES = 1000  # for each half


class Candidates(NamedTuple):
    replaced: list[int]  # for each of the routes, its index in `Insertions.routes`
    routes: list[Route]
    blocked_by: Rule  # the last rule for which a bound passed over something
    lack_room: bool  # whether any vehicle was passed over for its load
    are_all: bool  # or only the nearest


class Available(NamedTuple):
    """The routes that may serve a request, and that have not reached their number of stops."""

    are_eligible: Mask
    routes: Nodes
    most_room: list[list[float]]  # on any of them, for each kind of load and each dimension


class Insertions:
    """`routes` are the plan's, and then an empty one for each type that has a spare vehicle."""

    def __init__(self, problem: Definition, routes: list[Route]) -> None:
        self._problem, self._fleet, self.used = problem, fleet_of(problem), len(routes)
        types = np.array([route.vehicle_type for route in routes], np.int64)
        has_spare = np.bincount(types, minlength=len(self._fleet.types)) < self._fleet.counts
        self.routes = routes + [Route(index, []) for index in np.flatnonzero(has_spare).tolist()]
        self.plan = Timetable.of(problem, self.routes)
        self.plan.is_plan = True
        self._sizes = self.plan.lasts - self.plan.firsts + 1
        self._middles = self.plan.nodes[(self.plan.firsts + self.plan.lasts) // 2]
        self._available: dict[tuple[int, ...], Available] = {}

    def available(self, request: list[int]) -> Available:
        (classes, table), plan = self._fleet.eligibility, self.plan
        if (key := tuple(classes[stop] for stop in request)) not in self._available:
            if len(self._available) * len(self.routes) > 10**6:
                self._available.clear()
            are_eligible = (table[key[0]] & table[key[-1]])[plan.types]
            routes = np.flatnonzero(are_eligible & (self._stops_left >= len(request)))
            most_room = self._room[routes].max(axis=0, initial=-np.inf).tolist()
            self._available[key] = Available(are_eligible, routes, most_room)
        return self._available[key]

    @cached_property
    def _stops_left(self) -> Floats:
        return np.asarray(self.plan.of_routes("max_stops") - self.plan.sums(self.plan.is_stop))

    @cached_property
    def _may_reload(self) -> Mask:
        plan = self.plan
        has_more = plan.sums(plan.is_reload) < plan.of_routes("max_reloads")
        return np.asarray(plan.table.may_reload[plan.types] & has_more & (self._sizes > 2))

    @cached_property
    def _room(self) -> Floats:
        """(routes, 3, D): the most capacity left in any trip, at its start, end and emptiest."""
        plan, ends_trip = self.plan, ~np.roll(self.plan.is_stop, -1)
        capacities = plan.of_routes("capacity").astype(np.float64)
        least = [
            np.minimum.reduceat(np.where(legs[:, None], plan.loads, np.inf), plan.firsts)
            for legs in (plan.begins_trip, ends_trip, np.ones_like(ends_trip))
        ]
        return np.stack([capacities - x * ~self._may_reload[:, None] for x in least], axis=1)

    @cached_property
    def _slack(self) -> float:
        """The most by which any load may exceed its capacity."""
        limits = self.plan.table["capacity"]
        limits = limits[np.isfinite(limits)]
        return float((allowance(self._fleet.margins.load(limits)) - limits).max(initial=0))

    def _loads(self, request: list[int]) -> list[list[float]]:
        """What it adds at the start of a trip, at its end, and somewhere between."""
        fleet, first = self._fleet, request[0]
        delivered, collected = fleet.deliveries[first].tolist(), fleet.collections[first].tolist()
        none = [0.0] * len(delivered)
        return [delivered, none, collected] if request[1:] else [delivered, collected, none]

    def lack_of_room(self, request: list[int]) -> tuple[int, float, float] | None:
        """A dimension in which no route has room, with the load and the most room there."""
        for loads, rooms in zip(
            self._loads(request), self.available(request).most_room, strict=True
        ):
            for dimension, (load, room) in enumerate(zip(loads, rooms, strict=True)):
                if load > room + self._slack:
                    return dimension, load, room
        return None

    def candidates(self, request: list[int], most_visits: int) -> Candidates:
        """Each kind of insertion gets routes of about `most_visits` together."""
        available = self.available(request).routes
        routes = available
        for (kind, dimension), load in np.ndenumerate(self._loads(request)):
            if load:
                routes = routes[self._room[routes, kind, dimension] >= load - self._slack]
        most_routes = max(_FEWEST_ROUTES, most_visits // 20)
        used = self._nearest(routes[routes < self.used], request[0], most_routes)
        spare = self._nearest(routes[routes >= self.used], request[0], most_routes)
        places, is_untimely, are_all = self._places(request, used)
        are_all &= len(used) + len(spare) == len(routes)
        found: list[tuple[int, list[int]]] = []
        kinds: list[Iterable[tuple[int, list[int]]]] = [
            ((route, request) for route in spare.tolist()),
            self._within_trips(request, places),
            self._on_new_trips(request, used[self._may_reload[used]]),
        ]
        for kind in kinds:
            visits_left = most_visits
            for route, visits in kind:
                if visits_left <= 0:
                    are_all = False
                    break
                found.append((route, visits))
                visits_left -= len(visits) + 2
        return Candidates(
            [route for route, _ in found],
            [Route(self.routes[route].vehicle_type, visits) for route, visits in found],
            Rule.WINDOW if is_untimely else Rule.CAPACITY,
            len(routes) < len(available),
            are_all,
        )

    def _costs(self, tails: Any, heads: Any) -> Floats:
        """The problem's own, which serve only to order what is tried."""
        is_missing = (tails == NO_NODE) | (heads == NO_NODE)
        return np.where(is_missing, 0, np.minimum(self._problem.costs(tails, heads), 1e30))

    def _nearest(self, routes: Nodes, stop: int, count: int) -> Nodes:
        """By their middle visits."""
        if len(routes) < 2:
            return routes
        costs = self._costs(self._middles[routes], stop)
        near = np.argpartition(costs, min(count, len(costs) - 1))[:count]
        return np.asarray(routes[near[np.lexsort((near, costs[near]))]])

    @cached_property
    def _time_bounds(self) -> tuple[Floats, Floats]:
        """The latest opening of a stop up to each visit, and the earliest closing from it on."""
        plan = self.plan
        closes = running(np.minimum, allowance(plan.latest), plan.route, back=True)
        return running(np.maximum, np.where(plan.is_stop, plan.earliest, 0), plan.route), closes

    def _places(self, request: list[int], routes: Nodes) -> tuple[NDArray[Any], bool, bool]:
        """Rows of the visits that its stops would follow, with the least detour first.

        Also whether windows rule out any place, and whether these are all of the others.
        """
        plan, fleet, sizes = self.plan, self._fleet, self._sizes[routes] - 1
        offsets = plan.firsts[routes] - (sizes.cumsum() - sizes)
        tails = np.repeat(offsets, sizes) + np.arange(sizes.sum())
        halves, is_untimely = list[tuple[Any, Any]](), False
        for stop in request:
            closes = allowance(fleet.margins.deadline(fleet.windows[stop, -1:, 1]))
            fits = self._time_bounds[0][tails] <= closes
            fits &= fleet.windows[stop, 0, 0] <= self._time_bounds[1][tails + 1]
            a, b = plan.nodes[tails[fits]], plan.nodes[tails[fits] + 1]
            detours = self._costs(a, stop) + self._costs(stop, b) - self._costs(a, b)
            order = detours.argsort(kind="stable")
            halves.append((tails[fits][order], detours[order]))
            is_untimely |= not fits.all()
        if len(request) == 1:
            return halves[0][0][:, None], is_untimely, True
        (a, to_a), (b, to_b) = ([x[:_MOST_PAIR_PLACES] for x in half] for half in halves)
        i, j = np.nonzero((a[:, None] <= b) & (plan.trip[a][:, None] == plan.trip[b]))
        places = np.column_stack([a[i], b[j]])[(to_a[i] + to_b[j]).argsort(kind="stable")]
        return places, is_untimely, max(len(half[0]) for half in halves) <= _MOST_PAIR_PLACES

    def _within_trips(self, request: list[int], places: Nodes) -> Iterator[tuple[int, list[int]]]:
        for tails in places:
            route = int(self.plan.route[tails[0]])
            visits = self.routes[route].visits.copy()
            for stop, tail in zip(request[::-1], tails[::-1], strict=True):
                visits.insert(tail - self.plan.firsts[route], stop)
            yield route, visits

    def _on_new_trips(self, request: list[int], routes: Nodes) -> Iterator[tuple[int, list[int]]]:
        for route in routes.tolist():
            visits = self.routes[route].visits
            ends = [i for i, node in enumerate(visits) if not self._fleet.is_stop[node]]
            for depot in self._fleet.types[self.routes[route].vehicle_type].reloads:
                for end in len(visits), *ends:
                    yield route, [*visits[:end], depot, *request, *visits[end:]]
                yield route, [*request, depot, *visits]
