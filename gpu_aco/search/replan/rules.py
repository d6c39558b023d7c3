"""The whole day as a problem whose rules hold the past in place.

- Each vehicle of the previous plan is a type of its own, which its stops prefer.
- Its settled stops are pinned one after the other, with no time to spare between them. The last
  one's service lasts until the vehicle is free, so nothing can be put into the past.
- Goods on board allow only their vehicle. Other goods are released now, so they need a new trip.
- No other stop opens before now, and no other vehicle starts before now.
"""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from gpu_aco.problem import Problem
from gpu_aco.problem.definition import fleet_of
from gpu_aco.problem.eligibility import Eligibility, eligibility_of
from gpu_aco.problem.fleet.itinerary import itineraries
from gpu_aco.problem.fleet.steps import name_of_vehicle
from gpu_aco.problem.fleet_definition import allowance
from gpu_aco.problem.vehicles import CheckedType, Default, Route
from gpu_aco.search.replan.past import Past

_MOST_PRIORITY = 10**9


class Vehicles(NamedTuple):
    """One type of the derived problem."""

    first: int  # the number of its first vehicle, in the given problem
    past: Past
    kind: CheckedType
    taken: list[int]  # for each of the past's breaks, its index among the given type's
    remaining: list[int]  # likewise, for each of `kind.breaks`


def vehicles_of(problem: Problem, pasts: dict[int, Past], now: float) -> list[Vehicles]:
    """Of each type, the vehicles up to the last that was used one by one, and the rest as one."""
    fleet, found = fleet_of(problem), []
    lasts = {fleet.vehicle_type(vehicle): vehicle for vehicle in sorted(pasts)}
    for index, (kind, first) in enumerate(
        zip(fleet.types, fleet.first_vehicles.tolist(), strict=False)
    ):
        singles = range(first, lasts.get(index, -1) + 1)
        for vehicle in singles:
            single = replace(kind, count=1, name=name_of_vehicle(fleet, vehicle))
            found.append(_from_now(vehicle, single, pasts.get(vehicle, Past([], now)), now))
        if (count := int(fleet.counts[index]) - len(singles)) > 0:
            found.append(
                _from_now(first + len(singles), replace(kind, count=count), Past([], now), now)
            )
    return found


def _from_now(first: int, kind: CheckedType, past: Past, now: float) -> Vehicles:
    start = past.settled[0].start if past.settled else max(past.free_at, kind.shift[0])
    taken, remaining = _breaks_by(kind, past, start)
    breaks, since = [], min(now, past.free_at) if past.settled else start
    for rest in (kind.breaks[index] for index in remaining):
        windows = tuple(
            (max(opens, since), closes) for opens, closes in rest.windows if closes >= since
        )
        breaks.append(replace(rest, windows=windows or rest.windows))
    ends = start
    for rest in breaks:  # as early as they can be taken
        ends = next((max(a, ends) for a, b in rest.windows if b >= ends), math.inf) + rest.duration
    if (not past.settled and not ends <= kind.shift[1] > start) or (
        ends == math.inf and not past.settled
    ):
        return Vehicles(first, past, replace(kind, count=0), [], [])
    kind = replace(kind, shift=(start, max(start, kind.shift[1])), breaks=tuple(breaks))
    if past.returns:  # its next trip begins where it is going
        used = {*past.visits, *past.ahead, past.bound_for}
        reloads = tuple(depot for depot in kind.reloads if depot in used)
        kind = replace(kind, reloads=reloads, max_reloads=kind.max_reloads if reloads else None)
    return Vehicles(first, past, kind, taken, remaining)


def _breaks_by(kind: CheckedType, past: Past, start: float) -> tuple[list[int], list[int]]:
    """The breaks that were taken on duty, and those to come. The others were before the start."""
    taken: list[int] = []
    remaining: list[int] = []
    free = kind.shift[0]
    for index, rest in enumerate(kind.breaks):
        step = past.breaks[len(taken)] if len(taken) < len(past.breaks) else None
        matches = step and any(
            a <= allowance(step.start) and step.start <= allowance(b) for a, b in rest.windows
        )
        ends = next((max(a, free) for a, b in rest.windows if b >= free), math.inf) + rest.duration
        if ends <= start and rest.max_load is None and not (matches or taken or remaining):
            free = ends
        else:
            (taken if step else remaining).append(index)
    return taken, remaining


class Rules:
    """The derived problem's rules for each node. `derived` makes the problem."""

    def __init__(self, problem: Problem, vehicles: list[Vehicles], now: float) -> None:
        self._problem, self._vehicles, self._fleet = problem, vehicles, (fleet := fleet_of(problem))
        self._windows, self._releases = fleet.windows.copy(), fleet.release_times.copy()
        self._services: dict[int, float] = {}  # that differ from the given problem's
        self.preferred = np.full(problem.dimension, -1)
        self.settled, self.on_board = np.zeros((2, problem.dimension), bool)
        for index, (_, past, *_) in enumerate(vehicles):
            self.preferred[past.visits + past.ahead] = index
            self.settled[past.visits] = self.on_board[past.on_board] = True
        self.settled &= fleet.is_stop
        self.is_closed = fleet.is_stop & ~self.settled & (fleet.windows[:, -1, 1] < now)
        self._allowed: list[frozenset[int] | None] = [None] * problem.dimension
        rule = fleet.stop_rules.get("allowed_vehicles")
        classes, table = eligibility_of(fleet.dimension, fleet.types, None, rule)
        table = table[:, [fleet.vehicle_type(x.first) for x in vehicles]]
        self._open_from(now, Eligibility(classes, table))
        for index, (first, past, *_) in enumerate(vehicles):
            if past.settled:
                self._pin(first, past, now)
            for node in past.visits + past.on_board:
                self._allowed[node] = frozenset([index] if table[classes[node], index] else [])

    def _open_from(self, now: float, allowed: Eligibility) -> None:
        """The rules of the stops that are still to be served."""
        fleet, windows = self._fleet, self._windows
        still_open = fleet.is_stop & (windows[:, -1, 1] >= now)
        windows[:] = np.where(windows[..., 1:] < now, windows[:, -1:], windows)
        windows[~fleet.is_stop] = fleet.windows[~fleet.is_stop]
        windows[still_open, :, 0] = windows[still_open, :, 0].clip(now)

        needs_a_trip = fleet.deliveries.any(axis=1) | self.is_closed
        # A vehicle that is returning could only take a stop on its way by turning in the past.
        returning = np.array([vehicles.past.returns for vehicles in self._vehicles])
        needs_a_trip |= (self.preferred >= 0) & returning[self.preferred]
        needs_a_trip[fleet.pairs] = needs_a_trip[fleet.pairs].any(axis=1, keepdims=True)
        classes, table = allowed
        usable = np.array([vehicles.kind.count != 0 for vehicles in self._vehicles])
        needs_a_trip |= ~(table & usable & ~returning).any(axis=1)[classes]
        choices = [[_indexes(row & ~returning), _indexes(row)] for row in table]
        for node in np.flatnonzero(fleet.is_stop).tolist():
            self._allowed[node] = choices[classes[node]][int(needs_a_trip[node])]
        later = fleet.is_stop & needs_a_trip
        self._releases[later] = self._releases[later].clip(now)

    def _pin(self, vehicle: int, past: Past, now: float) -> None:
        fleet, index = self._fleet, self._fleet.vehicle_type(vehicle)
        (trip,) = itineraries(self._problem, [Route(index, past.visits + past.ahead)])
        own = fleet.types[index].service_times
        services = fleet.services if own is None else own
        loading = time = past.settled[0].start
        time += 0 if trip.start_node is None else services[trip.start_node]
        for at, node in enumerate(past.visits):
            time += trip.travel_times[at]
            if fleet.is_stop[node]:
                self._windows[node], self._releases[node] = time, loading
            else:
                loading = time = max(time, fleet.windows[node, 0, 0])
            time += trip.setups[at] + services[node]
        leaves = past.free_at - past.returns * trip.travel_times[len(past.visits)]
        self._services[past.visits[-1]] = services[past.visits[-1]] + max(leaves - time, 0)
        for node in past.on_board:
            self._releases[node] = now if past.returns or self.is_closed[node] else loading

    def forbid(self, node: int, index: int) -> None:
        """Keep a stop from a type."""
        allowed = self._allowed[node]
        every = frozenset(range(len(self._vehicles)))
        self._allowed[node] = (every if allowed is None else allowed) - {index}

    def derived(self, leeway: float = 0, **preferences: Any) -> Problem:
        """Settled stops may start later by `leeway`, since a solver rounds times upward."""
        fleet, windows = self._fleet, self._windows.copy()
        windows[self.settled, :, 1] += leeway
        changed: dict[int, Any] = {id(None): None}

        def services(given: Any) -> Any:
            if id(given) not in changed:
                changed[id(given)] = found = given.astype(np.float64)
                found[list(self._services)] = list(self._services.values())
            return changed[id(given)]

        types = [
            replace(x.kind, service_times=services(x.kind.service_times)) for x in self._vehicles
        ]
        for at, kind in enumerate(types):  # the leeway must not make a day seem shorter
            if kind.max_duration and self._vehicles[at].past.settled:
                types[at] = replace(kind, max_duration=kind.max_duration - leeway)
        preferences = preferences or {"preferred_vehicles": -1, "reassignment_cost": 0}
        return self._problem.with_fleet(
            depot=fleet.depots.tolist() or Default.DEPOT,
            vehicles=types,
            time_windows=windows,
            service_times=services(fleet.services),
            release_times=self._releases,
            allowed_vehicles=self._allowed,
            prizes=np.where(self.settled | self.on_board, np.nan, fleet.prizes),
            **preferences,
        )

    def priorities(self, is_assigned: Any) -> Any:
        """No stops that the first plan lacks outweigh a settled stop, or one on board.

        Nor does a new stop displace an old one of the same priority.
        """
        lacking = self._fleet.is_stop & ~is_assigned
        found = self._fleet.priorities * (lacking.sum() + 1.0) + (self.preferred >= 0)
        for group in self.on_board, self.settled:
            found[group] += found[lacking].sum() + 1
        return found.clip(max=_MOST_PRIORITY)


def _indexes(mask: Any) -> frozenset[int] | None:
    return None if mask.all() else frozenset(np.flatnonzero(mask).tolist())
