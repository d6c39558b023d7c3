"""The one evaluator of routes: what they cost, and which rules they break.

Verification, warm starts and the reasons for unassigned stops all ask it.
"""

import math
from collections.abc import Callable, Iterator
from enum import IntEnum, auto
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_aco.problem.arrays import Nodes
from gpu_aco.problem.definition import total_of
from gpu_aco.problem.fleet.scheduling import Late
from gpu_aco.problem.fleet.timetable import Timetable
from gpu_aco.problem.fleet.visits import Mask, running
from gpu_aco.problem.fleet_definition import allowance
from gpu_aco.problem.metrics import DIMACS, Floats


class Rule(IntEnum):
    """In the order of the checks. The last that a stop's insertions reach is what blocks it."""

    ELIGIBILITY = auto()
    RELOAD_DEPOT = auto()
    EMPTY_TRIP = auto()
    MAX_RELOADS = auto()
    PAIR = auto()
    MAX_STOPS = auto()
    CAPACITY = auto()
    BACKHAUL = auto()
    LONE_BACKHAUL = auto()
    ARC = auto()
    WINDOW = auto()  # of a stop, or of the depot at which a trip begins
    END = auto()  # the window of the route's end, or its shift
    BREAKS = auto()
    MAX_DISTANCE = auto()
    MAX_DRIVING = auto()
    MAX_DURATION = auto()
    NONE = auto()


class Faults(NamedTuple):
    """Where a rule is broken. A fault of a whole route lies at its end."""

    rule: Rule
    at: Nodes  # visits, in order
    values: NDArray[Any]  # the load, the time or the count that is too great
    limits: NDArray[Any]


class Evaluation(Timetable):
    """Any number of routes, which need not make a plan."""

    def faults(self) -> Iterator[Faults]:
        """Lazily, and only for the rules that are broken."""
        checks = self._order_faults, self._load_faults, self._backhaul_faults, self._time_faults
        return (found for check in checks for found in check() if len(found.at))

    def first_broken(self) -> Nodes:
        """For each route, the first rule that it breaks, or Rule.NONE."""
        rules = np.full(len(self.firsts), Rule.NONE)
        for faults in self.faults():
            np.minimum.at(rules, self.route[faults.at], faults.rule)
            self.needs_schedule[self.route[faults.at]] = False
        return rules

    def _where(self, rule: Rule, is_broken: Mask) -> Faults:
        at = np.flatnonzero(is_broken)
        return Faults(rule, at, *[np.zeros(len(at))] * 2)

    def _beyond(self, rule: Rule, values: NDArray[Any], widened: Any) -> Faults:
        """A limit on whole routes, which is the field that the rule names."""
        limits = self.of_routes(rule.name.lower())
        routes = np.flatnonzero(values > allowance(widened(limits)))
        return Faults(rule, self.lasts[routes], values[routes], limits[routes])

    def _has_limit(self, field: str) -> bool:
        return bool(self.table[field].min() < np.inf)

    def _order_faults(self) -> Iterator[Faults]:
        fleet, nodes = self.fleet, self.nodes
        if fleet.is_plain:
            return
        classes, table = fleet.eligibility
        yield self._where(Rule.ELIGIBILITY, self.is_stop & ~table[classes[nodes], self.type])
        if (is_reload := self.is_reload).any():
            visited = zip(self.type[is_reload].tolist(), nodes[is_reload].tolist(), strict=True)
            is_barred = is_reload.copy()
            is_barred[is_reload] = [node not in fleet.types[i].reloads for i, node in visited]
            yield self._where(Rule.RELOAD_DEPOT, is_barred)
            is_between_stops = np.roll(self.is_stop, -1) & np.roll(self.is_inner, 1)
            yield self._where(Rule.EMPTY_TRIP, is_reload & ~is_between_stops)
            most = self.table["max_reloads"][self.type]
            so_far = running(np.add, is_reload.astype(int), self.route)
            at = np.flatnonzero(is_reload & (so_far == most + 1))
            yield Faults(Rule.MAX_RELOADS, at, self.sums(is_reload)[self.route[at]], most[at])
        if len(fleet.pairs):
            yield self._where(Rule.PAIR, self._is_unpaired())
        if self._has_limit("max_stops"):
            yield self._beyond(Rule.MAX_STOPS, self.sums(self.is_stop), np.asarray)

    def _is_unpaired(self) -> Mask:
        """Sorted by trip and pair, a pickup must stand right before its delivery."""
        partners = self.fleet.partners[self.nodes]
        at = np.flatnonzero(self.is_stop & (partners >= 0))
        at = at[np.lexsort((np.minimum(self.nodes[at], partners[at]), self.trip[at]))]
        a, b = at[:-1], at[1:]
        is_kept = (partners[a] == self.nodes[b]) & (self.trip[a] == self.trip[b])
        is_kept &= np.isin(self.nodes[a], self.fleet.pairs[:, 0])
        is_unpaired = self.is_stop & (partners >= 0)
        is_unpaired[a[is_kept]] = is_unpaired[b[is_kept]] = False
        return np.asarray(is_unpaired)

    def _load_faults(self) -> Iterator[Faults]:
        """Only where a trip first exceeds the capacity."""
        if self._has_limit("capacity"):
            most = allowance(self.fleet.margins.load(self.table["capacity"]))
            at = np.flatnonzero((self.loads > most.take(self.type, 0)).any(axis=1))
            at = at[np.diff(self.trip[at], prepend=-1) > 0]
            yield Faults(Rule.CAPACITY, at, self.loads[at], self.table["capacity"][self.type[at]])

    def _backhaul_faults(self) -> Iterator[Faults]:
        if "backhauls" in self.fleet.stop_rules:
            is_backhaul = self.at_stops(self.fleet.backhauls)
            yield self._where(Rule.BACKHAUL, self.is_stop & ~is_backhaul & np.roll(is_backhaul, 1))
            if not self.fleet.lone_backhauls:
                yield self._where(Rule.LONE_BACKHAUL, is_backhaul & np.roll(self.begins_trip, 1))

    def _time_faults(self) -> Iterator[Faults]:
        margins = self.fleet.margins
        yield self._where(Rule.ARC, self.is_forbidden)
        if self.fleet.timed:
            yield from self._late_faults()
        if self._has_limit("max_distance"):
            yield self._beyond(Rule.MAX_DISTANCE, self._distances(), margins.distance)
        if self._has_limit("max_driving"):
            yield self._beyond(Rule.MAX_DRIVING, self.sums(self.driving), margins.driving)
        if self._has_limit("max_duration"):
            yield self._beyond(Rule.MAX_DURATION, self.times.durations, margins.duration)

    def _distances(self) -> Floats:
        return self.sums(np.where(self.is_forbidden, 0, self.legs))

    def _late_faults(self) -> Iterator[Faults]:
        is_late, soonest = self.is_late.copy(), self.soonest.copy()
        lacks_breaks = np.zeros(len(is_late), bool)
        for route, found in self.schedules.items():
            if isinstance(found, Late):
                unbroken = self.schedule(route, with_breaks=False)
                if isinstance(unbroken, Late):
                    at = self.firsts[route] + unbroken.visit
                    is_late[at], soonest[at] = True, unbroken.soonest
                else:
                    lacks_breaks[self.firsts[route] + found.visit] = True
        is_end = ~self.is_stop & ~self.begins_trip
        for rule, is_broken in (Rule.WINDOW, is_late & ~is_end), (Rule.END, is_late & is_end):
            at = np.flatnonzero(is_broken)
            soonest[at] = np.maximum(soonest[at], self.soonest[at])
            yield Faults(rule, at, soonest[at], self.windows[at, -1, 1])
        yield self._where(Rule.BREAKS, lacks_breaks)

    def length_of(self, legs: NDArray[Any]) -> float:
        """The exact sum of some of the legs."""
        has_own = any(matrix is not None for matrix in self.table.distances.arrays)
        return self.tidied(math.fsum(legs.tolist())) if has_own else total_of(self.problem, legs)

    def tidied(self, cost: float) -> float:
        """A whole cost is an int, and one of tenths has no trailing digits, as lengths are."""
        if self.problem.integral and float(cost).is_integer():
            return int(cost)
        return round(cost, 9) if self.problem.metric == DIMACS else cost

    @cached_property
    def parts(self) -> dict[str, Floats]:
        """Each route's cost in parts, but for those that the fleet lacks. See `costs` for inf."""
        amounts: dict[str, Callable[[], Floats]] = {
            "fixed": lambda: np.ones(len(self.firsts)),
            "distance": self._distances,
            "duration": lambda: self.times.durations,
            "driving": lambda: self.sums(self.driving),
            "service": lambda: self.sums(self.work * self.is_stop),
        }
        parts = {
            name: self.of_routes(f"{name}_cost") * amount()
            for name, amount in amounts.items()
            if name == "distance" or self.table[f"{name}_cost"].any()
        }
        if (preferred := self.fleet.preferred_vehicles) is not None:
            wanted = preferred[self.nodes]
            is_moved = self.is_stop & (wanted >= 0) & (wanted != self.type)
            parts["reassignment"] = self.fleet.reassignment_cost * self.sums(is_moved)
        return parts

    @cached_property
    def costs(self) -> Floats:
        """Of each route. That of one with a forbidden arc is inf."""
        return np.where(self.sums(self.is_forbidden) > 0, np.inf, sum(self.parts.values()))

    def exact_parts(self, first: int, end: int) -> dict[str, float]:
        """The cost of the routes from `first` up to `end`, with sums that are not rounded."""
        visits = slice(self.firsts[first], self.lasts[end - 1] + 1) if first < end else slice(0)
        parts = {
            name: self.tidied(math.fsum(x[first:end].tolist())) for name, x in self.parts.items()
        }
        if self.is_forbidden[visits].any():
            parts["distance"] = math.inf
        elif (self.table["distance_cost"][self.types[first:end]] == 1).all():
            parts["distance"] = self.length_of(self.legs[visits])
        return parts

    def total(self, parts: dict[str, float]) -> float:
        return parts["distance"] if len(parts) == 1 else self.tidied(math.fsum(parts.values()))
