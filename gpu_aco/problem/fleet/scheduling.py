"""The least duration of one route, over all choices of windows and of places for its breaks.

A label stands for one set of choices so far. If the route starts at s, the time is then

    max(s + busy + rest, time)    for any s up to latest_start

where `busy` is the travel and work so far, which all labels share, and `rest` is the label's
breaks on duty. Labels are kept apart by the number of breaks taken. Dominated ones are dropped,
and two whose starts without waiting adjoin become one, so that there are few on any route.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import Any, NamedTuple

from gpu_aco.problem.fleet_definition import allowance

# Each window's opening, its closing, and its closing with the allowance for rounding.
Windows = Sequence[Sequence[float]]
# Where breaks were taken: None, a `_Fork`, or (the earlier places, the visit that the last break
# precedes). A break that precedes visit 0 is off duty.
Places = Any
Label = tuple[float, float, float, Places]  # time, -latest_start, rest, places
_TIE, _TIE_OF_TIME = 1e-9, 1e-14  # durations that differ by less of themselves, and of the end


class _Fork(NamedTuple):
    last_early_start: float
    early: Places
    late: Places


class Rest(NamedTuple):
    """A break, as one route may take it."""

    duration: float
    windows: Windows
    may_precede: Sequence[bool] | None  # each visit, by the load. With None, it may be off duty


@dataclass(frozen=True)
class TakenBreak:
    """A break in a vehicle's itinerary."""

    index: int  # among its vehicle type's breaks
    leg: int | None  # the index of the leg on which it is taken, or None if that is off duty
    start: float
    end: float
    driven: float  # the time driven on that leg before it


class Schedule(NamedTuple):
    duration: float
    arrivals: list[float]  # at each visit, after any breaks on the way
    starts: list[float]  # of each visit's work
    breaks: list[TakenBreak]
    labels: int = 0  # that the search for it made


class Late(NamedTuple):
    """The first visit for which there is no schedule."""

    visit: int
    soonest: float


class RouteTimes(NamedTuple):
    """For each visit, the start and the end included."""

    windows: Sequence[Windows]  # sorted, and perhaps padded with the last
    travel: Sequence[float]  # to it
    work: Sequence[float]


def best_schedule(
    route: RouteTimes, breaks: Sequence[Rest], shift_start: float, shift_end: float
) -> Schedule | Late:
    """That with the least duration, and then with the earliest start."""
    ready_by = _ready_by(breaks, shift_end)
    labels: list[list[Label]] = [[] for _ in ready_by]  # by the number of breaks taken
    time, busy, count = shift_start, 0.0, 0
    places: Places = None
    for taken in range(len(labels)):
        labels[taken].append((time, -math.inf, 0.0, places))
        if taken == len(breaks) or breaks[taken].may_precede is not None:
            break
        time = _next_start(time, breaks[taken].windows) + breaks[taken].duration
        places = places, 0

    for visit, (windows, travel, work) in enumerate(zip(*route, strict=True)):
        arrived = _after_leg(labels, breaks, visit, travel, busy) if visit else labels
        busy, count = busy + travel, count + sum(map(len, arrived))
        labels = [
            _after_visit(some, windows, work, busy, limit[1]) if some else some
            for some, limit in zip(arrived, ready_by, strict=True)
        ]
        if not any(labels):
            return Late(visit, min((x[0] for some in arrived for x in some), default=math.inf))
        busy += work

    options = []
    for taken in reversed(range(len(labels))):
        for time, minus_start, rest, places in labels[taken]:
            latest_start = min(-minus_start, ready_by[taken][0] - busy - rest)
            options.append((max(busy + rest, time - latest_start), time, latest_start, places))
        if taken and breaks[taken - 1].may_precede is not None:
            break  # it may not be left until after the end
    if not options:
        return Late(len(route.work) - 1, math.inf)
    least = min(option[0] for option in options)
    ties = (x for x in options if x[0] <= least * (1 + _TIE) + x[1] * _TIE_OF_TIME)
    duration, end, latest_start, places = min(ties, key=itemgetter(1))
    start = min(end - duration, latest_start)
    schedule = _replayed(route, breaks, _visits_in(places, start), shift_start, start, least)
    return schedule._replace(labels=count)


def _ready_by(breaks: Sequence[Rest], shift_end: float) -> list[tuple[float, float]]:
    """With each number of breaks taken, the latest time that leaves room for the others.

    Like a window's closing, it is given without the allowance and with it.
    """
    latest = [(math.inf, math.inf)]
    exact, allowed = shift_end, float(allowance(shift_end))
    for duration, windows, _ in reversed(breaks):
        fitting = [window for window in windows if window[0] + duration <= allowed]
        _, closes, closes_at_most = fitting[-1] if fitting else (0, -math.inf, -math.inf)
        exact, allowed = min(closes, exact - duration), min(closes_at_most, allowed - duration)
        latest.append((exact, allowed))
    return latest[::-1]


def _after_leg(
    labels: list[list[Label]], breaks: Sequence[Rest], visit: int, travel: float, busy: float
) -> list[list[Label]]:
    """A break may begin as soon as the vehicle leaves, and the drive goes on while it waits."""
    arrived: list[list[Label]] = []
    on_leg: list[tuple[float, float, float, float, Places]] = []  # free from, and a label
    for taken, leaving in enumerate(labels):
        on_leg += [(time, time + travel, a, b, c) for time, a, b, c in leaving]
        arrived.append([entry[1:] for entry in on_leg])
        if taken == len(breaks):
            break
        (duration, windows, may_precede), before, on_leg = breaks[taken], on_leg, []
        if may_precede is not None and not may_precede[visit]:
            continue
        for free, arrival, minus_start, rest, places in before:
            for opens, closes, allowed in windows:
                if free <= allowed:
                    bound = busy + rest - closes
                    times = max(free, opens) + duration, max(arrival, opens) + duration
                    on_leg.append(
                        (*times, max(minus_start, bound), rest + duration, (places, visit))
                    )
                    if bound <= minus_start:
                        break  # a later window would allow no later start
    return arrived


def _after_visit(
    labels: list[Label], windows: Windows, work: float, busy: float, ready_by: float
) -> list[Label]:
    found = []
    for time, minus_start, rest, places in labels:
        for opens, closes, allowed in windows:
            if time <= allowed >= opens:
                if (done := (time if time > opens else opens) + work) > ready_by:
                    break
                if (bound := busy + rest - closes) <= minus_start:
                    found.append((done, minus_start, rest, places))
                    break  # a later window would allow no later start
                found.append((done, bound, rest, places))
    return _fewer(found, busy + work) if len(found) > 1 else found


def _fewer(labels: list[Label], busy: float) -> list[Label]:
    kept: list[Label] = []
    latest: dict[float, int] = {}  # for each rest, the kept label that allows the latest start
    for label in sorted(labels, key=itemgetter(0, 1, 2)):
        time, minus_start, rest, places = label
        for other_rest, index in latest.items():
            if other_rest <= rest and kept[index][1] <= minus_start:
                break
        else:
            if rest in latest and time - busy - rest <= -(early := kept[latest[rest]])[1]:
                kept[latest[rest]] = early[0], minus_start, rest, _Fork(-early[1], early[3], places)
            else:
                latest[rest] = len(kept)
                kept.append(label)
    return kept


def _visits_in(places: Places, start: float) -> list[int]:
    """The visit that each break precedes, for a route that starts at this time."""
    visits = []
    while places is not None:
        if isinstance(places, _Fork):
            places = places.early if start <= places.last_early_start else places.late
        else:
            places, visit = places
            visits.append(visit)
    return visits[::-1]


def _next_start(time: float, windows: Windows) -> float:
    """The first time from this one on that is within a window, or inf."""
    for opens, _, allowed in windows:
        if time <= allowed >= opens:
            return max(time, opens)
    return math.inf


def _replayed(
    route: RouteTimes,
    breaks: Sequence[Rest],
    places: list[int],
    shift_start: float,
    start: float,
    duration: float,
) -> Schedule:
    """Everything as early as it can be, from this start and with the breaks in these places."""
    schedule, time = Schedule(duration, [], [], []), shift_start
    taken, places = schedule.breaks, places + [len(route.work)] * (len(breaks) - len(places))

    def after_breaks(visit: int, time: float, travel: float) -> float:
        driven = 0.0
        while len(taken) < len(places) and places[len(taken)] == visit:
            rest = breaks[len(taken)]
            begins = _next_start(time, rest.windows)
            driven, time = min(driven + begins - time, travel), begins + rest.duration
            leg = visit - 1 if 0 < visit < len(route.work) else None
            taken.append(TakenBreak(len(taken), leg, begins, time, driven))
        return time + (travel - driven)

    for visit, (windows, travel, work) in enumerate(zip(*route, strict=True)):
        arrival = after_breaks(visit, time, travel)
        time = _next_start(arrival if visit else max(arrival, start), windows)
        schedule.arrivals.append(arrival if visit else time)
        schedule.starts.append(time)
        time += work
    after_breaks(len(route.work), time, 0.0)
    return schedule
