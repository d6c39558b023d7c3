"""The rules of docs/fleets.md, read from a `Tiny` itself. It shares no code with the product.

It finds a route's least duration by trying every whole starting time, and every way to place the
breaks.
"""

import math
from collections import Counter
from itertools import combinations_with_replacement, pairwise
from typing import NamedTuple

LAST_START = 80  # no window of a tiny fleet opens later, so no later start saves any waiting
ANY_TIME = [(0, math.inf)]


class Outcome(NamedTuple):
    cost: float
    distance: float
    start: float
    duration: float
    loads: list  # on leaving the start and each visit


def given(tiny, name, node, default=None):
    value = tiny.parts[name][node] if name in tiny.parts and node is not None else None
    return default if value is None else value


def trips_of(tiny, visits):
    trips = [[]]
    for node in visits:
        if node in tiny.depots:
            trips.append([])
        else:
            trips[-1].append(node)
    return trips


def keeps_order(tiny, index, visits):
    """Every rule that needs no load, distance or time."""
    kind, trips = tiny.parts["vehicles"][index], trips_of(tiny, visits)
    stops, backhauls = [x for trip in trips for x in trip], tiny.parts.get("backhauls", ())
    for trip in trips:
        kinds = [stop in backhauls for stop in trip]
        if not trip or kinds != sorted(kinds) or (kinds[0] and not tiny.parts["lone_backhauls"]):
            return False
        for pair in tiny.parts.get("pairs", ()):
            if tuple(stop for stop in trip if stop in pair) not in ((), pair):
                return False
    return (
        all(node in kind.reloads for node in visits if node in tiny.depots)
        and (kind.max_reloads is None or len(trips) - 1 <= kind.max_reloads)
        and (kind.max_stops is None or len(stops) <= kind.max_stops)
        and all(set(given(tiny, "skills", stop, ())) <= set(kind.skills) for stop in stops)
        and all(index in given(tiny, "allowed_vehicles", stop, [index]) for stop in stops)
    )


def loads_of(tiny, visits):
    sources = {delivery: pickup for pickup, delivery in tiny.parts.get("pairs", ())}
    none, loads = [0] * len(tiny.parts["demands"][0]), []
    for trip in trips_of(tiny, visits):
        aboard = {("for", x): tiny.parts["demands"][x] for x in trip if x not in sources}
        for stop in None, *trip:
            aboard.pop(("from", sources[stop]) if stop in sources else ("for", stop), None)
            aboard["from", stop] = given(tiny, "pickups", stop, none)
            loads.append([sum(column) for column in zip(*aboard.values(), strict=True)])
    return loads


def leg(tiny, kind, a, b):
    """Its distance and its travel time."""
    if a is None or b is None:
        return 0, 0
    own = kind.profile
    distance = ((own and own.distances) or tiny.matrix)[a][b]
    time = own.durations[a][b] if own and own.durations else distance / ((own and own.speed) or 1)
    return distance, time / kind.speed_factor


def work_of(tiny, kind, before, node):
    if node is None:
        return 0
    service = (kind.service_times or tiny.parts["service_times"])[node]
    is_same_place = given(tiny, "locations", before, "a") == given(tiny, "locations", node, "b")
    if node in tiny.depots or is_same_place:
        return service
    return service + (
        kind.setup_times[node] if kind.setup_times else given(tiny, "setup_times", node, 0)
    )


def first_within(windows, time):
    return min((max(time, a) for a, b in windows or ANY_TIME if time <= b), default=math.inf)


def fits(load, limits):
    return limits is None or all(a <= b for a, b in zip(load, limits, strict=True))


def end_of(tiny, kind, nodes, times, works, releases, places, start):
    """When the route ends: inf if it starts too late, and None if it may not start yet.

    Break k is taken on the way to `nodes[places[k]]`.
    """
    now, shift_end = kind.shift or ANY_TIME[0]
    for position, node in enumerate([*nodes, None]):
        to_drive = times[position]
        for place, rest in zip(places, kind.breaks, strict=True):
            if place == position:
                begins = first_within(rest.windows, now)
                if begins == math.inf:
                    return math.inf
                now, to_drive = begins + rest.duration, max(to_drive - (begins - now), 0)
        if position == len(nodes):
            break
        ready = max(now + to_drive, releases[position], start)
        begins = first_within(given(tiny, "time_windows", node), ready)
        if begins == math.inf:
            return math.inf
        if position == 0 and begins > start:
            return None
        now = end = begins + works[position]
    return end if now <= shift_end else math.inf


def schedules(route, loads):
    """Durations and starts. `route` is the first arguments of `end_of`."""
    _, kind, nodes, times, works, _ = route
    for places in combinations_with_replacement(range(len(nodes) + 1), len(kind.breaks)):
        placed = list(zip(places, kind.breaks, strict=True))
        on_duty = [(place, rest) for place, rest in placed if 0 < place < len(nodes)]
        if any(rest.max_load is not None and place in (0, len(nodes)) for place, rest in placed):
            continue
        if not all(fits(loads[place - 1], rest.max_load) for place, rest in on_duty):
            continue
        with_no_wait = sum(times) + sum(works) + sum(rest.duration for _, rest in on_duty)
        for start in range(LAST_START):
            if (end := end_of(*route, places, start)) is None:
                continue
            yield end - start, start
            if end - start in (with_no_wait, math.inf):
                break


def check_route(tiny, index, visits, below=None):
    """The route's `Outcome`, or None if it breaks a rule or does not cost less than `below`."""
    kind = tiny.parts["vehicles"][index]
    if not keeps_order(tiny, index, visits):
        return None
    nodes, loads = [kind.start, *visits, kind.end], loads_of(tiny, visits)
    distances, times = zip(*(leg(tiny, kind, a, b) for a, b in pairwise(nodes)), strict=True)
    for total, limit in (sum(distances), kind.max_distance), (sum(times), kind.max_driving):
        if total == math.inf or (limit is not None and total > limit):
            return None
    if not all(fits(load, kind.capacity) for load in loads):
        return None
    works = [work_of(tiny, kind, a, b) for a, b in pairwise([None, *nodes[:-1]])] + [0]
    releases = [
        time
        for trip in trips_of(tiny, visits)
        for time in (max(given(tiny, "release_times", stop, 0) for stop in trip), *[0] * len(trip))
    ]
    at_stops = sum(work for node, work in zip(nodes, works, strict=True) if node in tiny.stops)
    moved = sum(given(tiny, "preferred_vehicles", node, -1) not in (-1, index) for node in visits)
    cost = kind.fixed_cost + kind.distance_cost * sum(distances) + kind.driving_cost * sum(times)
    cost += kind.service_cost * at_stops + moved * tiny.parts.get("reassignment_cost", 0)
    if below is not None and cost + kind.duration_cost * (sum(times) + sum(works)) >= below:
        return None
    route = tiny, kind, nodes, [0, *times, 0], works, [*releases, 0]
    duration, start = min(schedules(route, loads), default=(math.inf, 0))
    if duration == math.inf or (kind.max_duration is not None and duration > kind.max_duration):
        return None
    cost += kind.duration_cost * duration
    is_wanted = below is None or cost < below
    return Outcome(cost, sum(distances), start, duration, loads) if is_wanted else None


def ranking(tiny, served, costs):
    """Of a plan whose routes have these costs: priority, unassigned, vehicles, longest, cost."""
    priority = unassigned = lost = 0
    for stop in set(tiny.stops) - set(served):
        pair = next((pair for pair in tiny.parts.get("pairs", ()) if stop in pair), [stop])
        if all(given(tiny, "prizes", half) is None for half in pair):
            priority, unassigned = priority + given(tiny, "priorities", stop, 0), unassigned + 1
        lost += given(tiny, "prizes", stop, 0)
    objective = tiny.parts.get("objective")
    longest = max(costs, default=0) if objective == "longest" else 0
    return priority, unassigned, len(costs) * (objective == "vehicles"), longest, sum(costs) + lost


def check_plan(tiny, routes):
    """The `ranking` of a list of `Route` or of `result.routes`, or None if it breaks a rule."""
    routes = [(route.vehicle_type, getattr(route, "visits", route)) for route in routes]
    served = [node for _, visits in routes for node in visits if node in tiny.stops]
    outcomes = [check_route(tiny, index, list(visits)) for index, visits in routes]
    if None in outcomes or len(set(served)) < len(served):
        return None
    for index, used in Counter(index for index, _ in routes).items():
        if used > (tiny.parts["vehicles"][index].count or math.inf):
            return None
    return ranking(tiny, served, [outcome.cost for outcome in outcomes])
