"""When routes reach each of their visits, if each starts so as to take the least time."""

from functools import cached_property
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from gpu_aco.problem.definition import Definition
from gpu_aco.problem.fleet.scheduling import Late, Rest, RouteTimes, Schedule, best_schedule
from gpu_aco.problem.fleet.type_table import NO_NODE, bounded
from gpu_aco.problem.fleet.visits import Mask, Visits, running
from gpu_aco.problem.fleet_definition import allowance
from gpu_aco.problem.metrics import Floats

# The schedules of each problem's last plan, which is verified, measured and reported in turn.
_LAST_PLANS: WeakKeyDictionary[Definition, dict[Any, Schedule | Late]] = WeakKeyDictionary()


class Times(NamedTuple):
    arrivals: Floats  # at each visit
    waits: Floats  # from then until its setup and service begin
    durations: Floats  # of each route


class Timetable(Visits):
    """All routes are first timed at once, with no breaks and no gaps between a stop's windows.

    That is exact for a route that has neither. For the others it is a bound, and those that it
    does not rule out are searched one by one, in scheduling.py.
    """

    is_plan = False  # rather than routes that are only tried

    @cached_property
    def windows(self) -> Floats:
        """(visits, W, 2), narrowed by shifts and release times, and so perhaps empty."""
        windows = self.fleet.windows[self.nodes]
        windows[self.nodes == NO_NODE] = 0, np.inf
        if self.fleet.given_types:
            shifts = self.of_routes("shift")
            windows[self.firsts, :, 0] = np.maximum(windows[self.firsts, :, 0], shifts[:, :1])
            windows[self.lasts, :, 1] = np.minimum(windows[self.lasts, :, 1], shifts[:, 1:])
        if "release_times" in self.fleet.stop_rules:
            begins = np.flatnonzero(self.begins_trip)
            released = np.maximum.reduceat(self.at_stops(self.fleet.release_times), begins)
            windows[begins, :, 0] = np.maximum(windows[begins, :, 0], released[:, None])
        return windows

    @cached_property
    def earliest(self) -> Floats:
        return self.windows[:, 0, 0]

    @cached_property
    def latest(self) -> Floats:
        return self.fleet.margins.deadline(self.windows[:, -1, 1])

    @cached_property
    def work(self) -> Floats:
        return self.setups + self.services

    @cached_property
    def driving(self) -> Floats:
        """The travel time to each visit, where a forbidden arc takes none."""
        return np.where(self.is_forbidden, 0, self.travel)

    @cached_property
    def busy(self) -> Floats:
        """The time from the route's start to each arrival, without any waiting."""
        return np.asarray(running(np.add, self.driving + np.roll(self.work, 1), self.route))

    @cached_property
    def not_before(self) -> Floats:
        """A route that starts before this time has had to wait by each visit's service."""
        return np.asarray(running(np.maximum, self.earliest - self.busy, self.route))

    @cached_property
    def soonest(self) -> Floats:
        """The start of each service, if the route starts as early as it may."""
        return self.busy + self.not_before

    @cached_property
    def is_late(self) -> Mask:
        """By the bound. `schedules` may find more."""
        return self.soonest > allowance(self.latest)

    @cached_property
    def schedules(self) -> dict[int, Schedule | Late]:
        """For each route that has breaks or windows to choose, and that the bound allows."""
        has_choices = self.table.has_breaks[self.types]
        if self.fleet.windows.shape[1] > 1:
            has_choices = has_choices | (self.sums(self.windows[:, -1, 0] > self.earliest) > 0)
        if not has_choices.any():
            return {}
        routes = np.flatnonzero(has_choices & self.needs_schedule & (self.sums(self.is_late) == 0))
        known, found, by_key = _LAST_PLANS.get(self.problem, {}), {}, {}
        for route in routes.tolist():
            key = self.types[route], self.nodes[self.firsts[route] : self.lasts[route]].tobytes()
            found[route] = by_key[key] = known.get(key) or self.schedule(route)
        if self.is_plan:
            _LAST_PLANS[self.problem] = by_key
        return found

    def schedule(self, route: int, with_breaks: bool = True) -> Schedule | Late:
        index, margins = int(self.types[route]), self.fleet.margins
        kind = self.fleet.types[index]
        visits, rests = slice(self.firsts[route], self.lasts[route] + 1), []
        for rest, windows in zip(kind.breaks, self.table.break_windows[index], strict=True):
            may_precede = None
            if rest.max_load is not None:
                is_light = self.loads[visits] <= allowance(margins.load(rest.max_load))
                may_precede = [False, *is_light.min(axis=1).tolist()]
            rests.append(Rest(rest.duration, windows, may_precede))
        columns: list[Floats] = [self._bounded_windows, self.driving, self.work]
        times = RouteTimes(*(column[visits].tolist() for column in columns))
        shift_end = float(margins.deadline(np.array(kind.shift[1])))
        return best_schedule(times, rests if with_breaks else (), kind.shift[0], shift_end)

    @cached_property
    def _bounded_windows(self) -> Floats:
        return bounded(self.windows, self.fleet.margins)

    @cached_property
    def times(self) -> Times:
        """Each route starts at the first time that gives it its least duration."""
        not_after = np.minimum.reduceat(self.latest - self.busy, self.firsts)
        best = np.minimum(self.not_before[self.lasts], not_after)
        starts = np.maximum(best, self.earliest[self.firsts])[self.route]
        waited = np.maximum(self.not_before - starts, 0)
        waits = np.maximum(np.diff(waited, prepend=0), 0)
        times = Times(
            starts + self.busy + (waited - waits), waits, (self.busy + waited)[self.lasts]
        )
        for route, found in self.schedules.items():
            if isinstance(found, Schedule):
                visits = slice(self.firsts[route], self.lasts[route] + 1)
                times.arrivals[visits], times.durations[route] = found.arrivals, found.duration
                times.waits[visits] = found.starts - times.arrivals[visits]
        return times
