"""The rules of the derived problem's stops.

- A vehicle's settled stops are pinned one after the other, with no time to spare between them.
  The last one's service lasts until the vehicle is free, so nothing can be put into the past.
- Goods on board allow only their vehicle. Other goods are released now, so they need a new trip.
- No other stop opens before now, and each prefers the vehicle that it had.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.problem import Problem
from gpu_aco.problem.definition import fleet_of
from gpu_aco.problem.eligibility import Eligibility, eligibility_of
from gpu_aco.problem.fleet.itinerary import itineraries
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.vehicles import Default, Route
from gpu_aco.search.replan.vehicles import Vehicles

_MOST_PRIORITY = 10**9  # that a fleet takes
_LEEWAY = 1e-4  # of the longest time that any vehicle has been out


class Rules:
    def __init__(self, problem: Problem, vehicles: list[Vehicles], now: float) -> None:
        self._problem, self._fleet, self.vehicles = problem, (fleet := fleet_of(problem)), vehicles
        self._now = now
        self.previous_types = np.full(problem.dimension, -1)
        self._settled, self.on_board = np.zeros((2, problem.dimension), bool)
        for index, past in enumerate(x.past for x in vehicles):
            self.previous_types[past.visits + past.ahead] = index
            self._settled[past.visits] = self.on_board[past.on_board] = True
        self._settled &= fleet.is_stop
        self.has_closed = fleet.is_stop & ~self._settled & (fleet.windows[:, -1, 1] < now)

        self._windows, self._releases = fleet.windows.copy(), fleet.release_times.copy()
        self._services: dict[int, float] = {}  # those that differ from the given problem's
        self._allowed: list[frozenset[int] | None] = [None] * problem.dimension
        self._once_allowed: dict[int, frozenset[int] | None] = {}  # before `forbid`
        rule = fleet.stop_rules.get("allowed_vehicles")
        classes, table = eligibility_of(fleet.dimension, fleet.types, None, rule)
        table = table[:, [fleet.vehicle_type(x.first) for x in vehicles]]
        is_working = np.array([not x.past.is_withdrawn for x in vehicles])
        self._open_from(now, Eligibility(classes, table & is_working))
        for index, one in enumerate(vehicles):
            if one.past.settled:
                self._pin(one, now)
            for node in one.past.visits + one.past.on_board:
                may_serve = table[classes[node], index] and (
                    is_working[index] or self._settled[node]
                )
                self._allowed[node] = frozenset([index] if may_serve else [])

    def _open_from(self, now: float, allowed: Eligibility) -> None:
        """The rules of stops that are free to move."""
        fleet, (classes, table) = self._fleet, allowed
        is_open = fleet.is_stop & (fleet.windows[:, -1, 1] >= now)
        windows = fleet.windows[is_open]
        self._windows[is_open] = np.where(windows[..., 1:] < now, windows[:, -1:], windows).clip(
            now
        )

        # A vehicle that is returning could take a stop on its way only by turning in the past.
        # So it is allowed just the stops that need a new trip.
        returns = np.array([x.past.returns for x in self.vehicles])
        is_free = np.array([x.kind.count != 0 for x in self.vehicles]) & ~returns
        needs_trip = fleet.deliveries.any(axis=1) | self.has_closed
        needs_trip |= (self.previous_types >= 0) & returns[self.previous_types]
        needs_trip |= ~(table & is_free).any(axis=1)[classes]
        needs_trip[fleet.pairs] = needs_trip[fleet.pairs].any(axis=1, keepdims=True)
        needs_trip &= fleet.is_stop
        choices = [(_indexes(row & ~returns), _indexes(row)) for row in table]
        self._allowed = [choices[x][int(y)] for x, y in zip(classes, needs_trip, strict=True)]
        self._releases[needs_trip] = self._releases[needs_trip].clip(now)

    def _pin(self, one: Vehicles, now: float) -> None:
        fleet, past, visits = self._fleet, one.past, one.past.visits
        route = Route(fleet.vehicle_type(one.first), visits + past.ahead)
        (trip,) = itineraries(self._problem, [route])
        services = fleet.services if one.kind.service_times is None else one.kind.service_times
        loading = time = past.settled[0].start
        time += 0 if trip.start_node is None else services[trip.start_node]
        for at, node in enumerate(visits):
            time += trip.travel_times[at]
            if fleet.is_stop[node]:
                self._windows[node], self._releases[node] = time, loading
            else:
                windows = fleet.windows[node].tolist()
                loading = time = next((max(a, time) for a, b in windows if time <= b), time)
            time += trip.setups[at] + services[node]
        leaves = past.free_at - past.returns * trip.travel_times[len(visits)]
        self._services[visits[-1]] = services[visits[-1]] + max(round(leaves - time, 9), 0)
        for node in past.on_board:
            self._releases[node] = now if past.returns or self.has_closed[node] else loading

    def forbid(self, node: int, index: int) -> None:
        """Keep a stop from a type."""
        allowed = self._allowed[node]
        self._once_allowed.setdefault(node, allowed)
        every = frozenset(range(len(self.vehicles)))
        self._allowed[node] = (every if allowed is None else allowed) - {index}

    def allow_new_trips(self, routes: list[Route]) -> bool:
        """Let the forbidden stops that these routes lack have their types back, but on a new trip.

        It tells whether there are any. Each stop gets this chance once.
        """
        served = {node for route in routes for node in route.visits}
        nodes = [x for x in self._once_allowed.keys() - served if self._releases[x] < self._now]
        for node in nodes:
            self._allowed[node], self._releases[node] = self._once_allowed[node], self._now
        return bool(nodes)

    def exact(self) -> Problem:
        """The derived problem in which routes are checked and timed."""
        return self._derived(0, preferred_vehicles=-1, reassignment_cost=0)

    def for_search(self, routes: list[Route], min_gain: float) -> Problem:
        """The one to search, from these routes. A solver rounds times up, so pins have leeway."""
        pasts = (x.past for x in self.vehicles if x.past.settled)
        leeway = _LEEWAY * max((x.free_at - x.settled[0].start for x in pasts), default=0)
        lacking = self._fleet.is_stop.copy()
        lacking[[node for route in routes for node in route.visits]] = False
        # A new stop never displaces an old one of the same priority, and all stops that the routes
        # lack do not outweigh one that is on board, or one that is settled.
        priorities = self._fleet.priorities * (lacking.sum() + 1.0) + (self.previous_types >= 0)
        for group in self.on_board, self._settled:
            priorities[group] += priorities[lacking].sum() + 1
        return self._derived(
            leeway,
            priorities=priorities.clip(max=_MOST_PRIORITY),
            preferred_vehicles=self.previous_types,
            reassignment_cost=min_gain,
        )

    def _derived(self, leeway: float, **preferences: Any) -> Problem:
        fleet, windows = self._fleet, self._windows.copy()
        windows[self._settled, :, 1] += leeway
        given = {id(x): x for x in (one.kind.service_times for one in self.vehicles)}
        services = {key: None if x is None else self._with_waits(x) for key, x in given.items()}
        types = []
        for _, past, kind, *_ in self.vehicles:
            kind = replace(kind, service_times=services[id(kind.service_times)])
            if kind.max_duration and past.settled:  # the leeway lets its day seem shorter
                kind = replace(kind, max_duration=kind.max_duration - leeway)
            types.append(kind)
        return self._problem.with_fleet(
            depot=fleet.depots.tolist() or Default.DEPOT,
            vehicles=types,
            time_windows=windows,
            service_times=self._with_waits(fleet.services),
            release_times=self._releases,
            allowed_vehicles=self._allowed,
            prizes=np.where(self._settled | self.on_board, np.nan, fleet.prizes),
            **preferences,
        )

    def _with_waits(self, services: Floats) -> Floats:
        found = services.astype(np.float64)
        found[list(self._services)] = list(self._services.values())
        return found


def _indexes(mask: NDArray[np.bool_]) -> frozenset[int] | None:
    return None if mask.all() else frozenset(np.flatnonzero(mask).tolist())
