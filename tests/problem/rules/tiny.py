"""Seeded tiny fleets that mix every rule. All of their numbers are whole."""

import math
import random
from dataclasses import dataclass

from gpu_aco import Break, Problem, Profile, Route, VehicleType

RULES = [
    *("types", "depots", "open_ends", "dimensions", "costs", "shifts", "limits", "profiles"),
    *("speeds", "skills", "allowed", "breaks", "break_loads", "reloads", "pickups", "windows"),
    *("several_windows", "releases", "setups", "own_times", "priorities", "prizes", "pairs"),
    *("backhauls", "preferred", "objective", "forbidden"),
]


@dataclass
class Tiny:
    """What is given to `with_fleet`, with every type's start and end spelled out."""

    matrix: list
    parts: dict
    depots: list
    stops: list
    rules: set

    def problem(self):
        return Problem.from_matrix(self.matrix).with_fleet(**self.parts)


def tiny_fleet(seed, stops=5, share=0.35, rules=None, metric=True):
    """It has the `rules`, or else each with the probability `share`.

    Unless `metric`, a way through another node may be shorter than the direct one.
    """
    draw = random.Random(seed)
    has = {rule for rule in RULES if draw.random() < share} if rules is None else set(rules)
    n = stops + (2 if "depots" in has else 1)
    nodes = draw.sample(range(n), n)
    depots, stops = nodes[stops:], sorted(nodes[:stops])
    width = 2 if "dimensions" in has else 1

    def maybe(rule, make, default=None, chance=0.5):
        return make() if rule in has and draw.random() < chance else default

    def each_stop(make, default=None):
        return [make() if node in stops else default for node in range(n)]

    def load(least, most):
        return [draw.randint(least, most) for _ in range(width)]

    def matrix():
        points = [(draw.randint(0, 6), draw.randint(0, 6)) for _ in range(n)]
        return [
            [
                0 if i == j else 2 * (abs(a - c) + abs(b - d) + 1 if metric else draw.randint(1, 9))
                for j, (c, d) in enumerate(points)
            ]
            for i, (a, b) in enumerate(points)
        ]

    def windows(count, longest):
        starts = sorted(draw.sample(range(70), count))
        return [(start, start + draw.randint(0, longest // count)) for start in starts]

    def breaks():
        opens, found = 10, []
        for _ in range(draw.randint(1, 2)):
            opens += draw.randint(5, 15)
            times = [(opens, opens + draw.randint(0, 12)), (opens + 20, opens + 24)]
            found.append(
                Break(
                    duration=draw.randint(1, 5),
                    windows=times[: draw.choice([0, 1, 1, 1, 2])],
                    max_load=maybe("break_loads", lambda: load(0, 8)),
                )
            )
        return found

    def profile():
        kind = draw.choice(["distances", "durations", "both", "speed"])
        return Profile(
            distances=None if kind in ("durations", "speed") else matrix(),
            durations=matrix() if kind in ("durations", "both") else None,
            speed=2 if kind == "speed" else None,
        )

    def vehicle_type(index):
        reloads = maybe(
            "reloads", lambda: draw.sample(depots, draw.randint(1, len(depots))), (), 0.8
        )
        return VehicleType(
            name=f"type {index}",
            count=draw.choice([1, 1, 2, None]) if "objective" not in has else draw.randint(1, 3),
            start=maybe("open_ends", lambda: None, draw.choice(depots), 0.3),
            end=maybe("open_ends", lambda: None, draw.choice(depots), 0.4),
            capacity=load(4, 7) if reloads else load(5, 14),
            shift=maybe("shifts", lambda: (draw.randint(0, 15), draw.randint(60, 110)), None, 0.8),
            fixed_cost=maybe("costs", lambda: draw.randint(1, 30), 0),
            distance_cost=maybe("costs", lambda: draw.randint(0, 3), 1),
            duration_cost=maybe("costs", lambda: draw.randint(1, 2), 0),
            driving_cost=maybe("costs", lambda: 1, 0, 0.3),
            service_cost=maybe("costs", lambda: 2, 0, 0.3),
            max_distance=maybe("limits", lambda: draw.randint(20, 50)),
            max_duration=maybe("limits", lambda: draw.randint(30, 70)),
            max_driving=maybe("limits", lambda: draw.randint(20, 50), None, 0.3),
            max_stops=maybe("limits", lambda: draw.randint(1, 4), None, 0.3),
            profile=maybe("profiles", profile),
            speed_factor=maybe("speeds", lambda: 0.5, 1),
            service_times=maybe("own_times", lambda: [draw.randint(0, 5) for _ in range(n)]),
            setup_times=maybe(
                "own_times", lambda: [draw.randint(0, 3) for _ in range(n)], None, 0.3
            ),
            skills=maybe("skills", lambda: draw.sample("ab", draw.randint(1, 2)), (), 0.8),
            breaks=breaks() if has & {"breaks", "break_loads"} and draw.random() < 0.8 else (),
            reloads=reloads,
            max_reloads=draw.choice([None, 1, 2]) if reloads else None,
        )

    count = draw.randint(2, 3) if "types" in has else 1
    none = [0] * width
    parts = {
        "depot": depots,
        "vehicles": [vehicle_type(index) for index in range(count)],
        "demands": each_stop(lambda: load(0, 4), none),
        "service_times": [draw.randint(0, 4) for _ in range(n)],
    }
    if has & {"windows", "several_windows"}:
        most = 3 if "several_windows" in has else 1
        parts["time_windows"] = each_stop(
            lambda: windows(draw.randint(1, most), 45) if draw.random() < 0.7 else None
        )
        for depot in depots:
            lunch = [(draw.randint(0, 9), 30), (45, 120)]
            parts["time_windows"][depot] = maybe(
                "several_windows", lunch.copy, [(lunch[0][0], 110)], 0.3
            )
    if has & {"pickups", "pairs", "backhauls"}:
        parts["pickups"] = each_stop(lambda: maybe("pickups", lambda: load(0, 4), none), none)
    if "backhauls" in has:
        parts["backhauls"] = draw.sample(stops, draw.randint(1, 2))
        parts["lone_backhauls"] = draw.random() < 0.5
        for stop in parts["backhauls"]:
            parts["demands"][stop], parts["pickups"][stop] = none, load(1, 4)
    if "pairs" in has:
        halves = draw.sample(stops, 2 * draw.randint(1, len(stops) // 2))
        parts["pairs"] = list(zip(halves[::2], halves[1::2], strict=True))
        for pickup, delivery in parts["pairs"]:
            parts["pickups"][pickup], parts["pickups"][delivery] = load(1, 4), none
            parts["demands"][pickup] = draw.choice([none, none, load(0, 1)])
            parts["demands"][delivery] = draw.choice([none, parts["pickups"][pickup]])
    for rule, name, make, default in (
        ("releases", "release_times", lambda: draw.randint(1, 35), 0),
        ("setups", "setup_times", lambda: draw.randint(1, 6), 0),
        ("skills", "skills", lambda: draw.sample("ab", draw.choice([1, 1, 2])), ()),
        (
            "allowed",
            "allowed_vehicles",
            lambda: draw.sample(range(count), draw.randint(1, count)),
            None,
        ),
        ("priorities", "priorities", lambda: draw.randint(1, 3), 0),
        ("prizes", "prizes", lambda: draw.randint(0, 40), None),
        ("preferred", "preferred_vehicles", lambda: draw.randrange(count), -1),
    ):
        if rule in has:
            parts[name] = [maybe(rule, make, default) if x in stops else default for x in range(n)]
    if "setups" in has:
        parts["locations"] = [draw.randrange(3) for _ in range(n)]
    if "preferred" in has:
        parts["reassignment_cost"] = draw.randint(1, 12)
    if "objective" in has:
        parts["objective"] = draw.choice(["vehicles", "longest"])
    costs = matrix()
    for _ in range(n * ("forbidden" in has)):
        i, j = draw.sample(range(n), 2)
        costs[i][j] = math.inf
    return Tiny(costs, parts, depots, stops, has)


def random_route(tiny, draw, stops=None):
    """Its pairs are mostly in order, and its reloads mostly allowed."""
    index = draw.randrange(len(tiny.parts["vehicles"]))
    visits = draw.sample(stops or tiny.stops, draw.randint(1, min(4, len(stops or tiny.stops))))
    for pickup, delivery in tiny.parts.get("pairs", ()):
        if draw.random() < 0.9 and {pickup, delivery} & set(visits):
            visits = [x for x in visits if x not in (pickup, delivery)]
            if {pickup, delivery} <= set(stops or tiny.stops):
                i, j = sorted(draw.choices(range(len(visits) + 1), k=2))
                visits = [*visits[:i], pickup, *visits[i:j], delivery, *visits[j:]]
    reloads = tiny.parts["vehicles"][index].reloads if draw.random() < 0.95 else tiny.depots
    while reloads and len(visits) > 1 and draw.random() < 0.4:
        at = (
            draw.randint(1, len(visits) - 1)
            if draw.random() < 0.9
            else draw.choice([0, len(visits)])
        )
        visits.insert(at, draw.choice(reloads))
    return Route(index, visits)


def random_plan(tiny, draw):
    routes, left = [], tiny.stops
    while left and draw.random() < 0.8:
        routes.append(random_route(tiny, draw, left))
        left = [stop for stop in left if stop not in routes[-1].visits]
    return [route for route in routes if route.visits]
