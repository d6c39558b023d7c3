"""The vehicle types of the derived problem."""

import math
from dataclasses import replace
from typing import NamedTuple

from gpu_aco.problem.fleet.steps import name_of_vehicle
from gpu_aco.problem.fleet_definition import Fleet, allowance
from gpu_aco.problem.vehicles import CheckedBreak, CheckedType
from gpu_aco.search.replan.past import Past


class Vehicles(NamedTuple):
    """A vehicle of the previous plan, or some that it did not use."""

    first: int  # the number of the first, in the given problem
    past: Past
    kind: CheckedType
    taken: list[int]  # for each of the past's breaks, its index among the given type's
    remaining: list[int]  # likewise, for each of `kind.breaks`


def vehicles_of(fleet: Fleet, pasts: dict[int, Past], now: float) -> list[Vehicles]:
    """Of each type, the vehicles up to the last that was used one by one, and the rest together."""
    found, unused = [], Past([], now)
    lasts = {fleet.vehicle_type(vehicle): vehicle for vehicle in sorted(pasts)}
    for index, kind in enumerate(fleet.types):
        first = int(fleet.first_vehicles[index])
        singles = range(first, lasts.get(index, -1) + 1)
        for vehicle in singles:
            single = replace(kind, count=1, name=name_of_vehicle(fleet, vehicle))
            found.append(_from_now(vehicle, single, pasts.get(vehicle, unused), now))
        if (others := int(fleet.counts[index]) - len(singles)) > 0 or kind.count is None:
            found.append(
                _from_now(
                    first + len(singles), replace(kind, count=kind.count and others), unused, now
                )
            )
    return found


def _from_now(first: int, kind: CheckedType, past: Past, now: float) -> Vehicles:
    start = past.settled[0].start if past.settled else max(past.free_at, kind.shift[0])
    taken, remaining = _sorted_breaks(kind, past, start)
    breaks, free = [], start
    for index in remaining:
        breaks.append(_not_before(kind.breaks[index], min(now, past.free_at)))
        free = _soonest_end(breaks[-1], free)
    if not past.settled and (past.is_withdrawn or free == math.inf or free > kind.shift[1]):
        return Vehicles(first, past, replace(kind, count=0), [], [])
    kind = replace(kind, shift=(start, kind.shift[1]), breaks=tuple(breaks))
    if past.returns:  # its next trip begins where it is going
        used = {*past.visits, *past.ahead, past.bound_for}
        reloads = tuple(depot for depot in kind.reloads if depot in used)
        kind = replace(kind, reloads=reloads, max_reloads=kind.max_reloads if reloads else None)
    return Vehicles(first, past, kind, taken, remaining)


def _sorted_breaks(kind: CheckedType, past: Past, start: float) -> tuple[list[int], list[int]]:
    """Those that were taken on duty, and those to come. The others were taken before the start."""
    taken: list[int] = []
    remaining: list[int] = []
    free = kind.shift[0]
    for index, rest in enumerate(kind.breaks):
        times = [step.start for step in past.breaks[len(taken) :][:1]]
        fits = any(a <= allowance(x) and x <= allowance(b) for x in times for a, b in rest.windows)
        may_be_off_duty = rest.max_load is None and not (fits or taken or remaining)
        if may_be_off_duty and _soonest_end(rest, free) <= start:
            free = _soonest_end(rest, free)
        else:
            (taken if times else remaining).append(index)
    return taken, remaining


def _not_before(rest: CheckedBreak, time: float) -> CheckedBreak:
    windows = tuple((max(opens, time), closes) for opens, closes in rest.windows if closes >= time)
    return replace(rest, windows=windows or rest.windows)


def _soonest_end(rest: CheckedBreak, free: float) -> float:
    starts = (max(opens, free) for opens, closes in rest.windows if closes >= free)
    return next(starts, math.inf) + rest.duration
