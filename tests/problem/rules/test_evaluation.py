"""The evaluator, against a checker that shares no code with it."""

import math
import random
from collections import Counter

import numpy as np
import pytest

from gpu_aco import Break, InputError, Problem, Route, VehicleType
from gpu_aco.problem import generate
from gpu_aco.problem.fleet import first_plan, plans
from gpu_aco.problem.fleet.evaluation import Evaluation, Rule
from gpu_aco.problem.fleet.itinerary import itineraries
from gpu_aco.problem.fleet.repair import feasible_part
from tests.problem.rules.brute_force import best_plan
from tests.problem.rules.checker import check_plan, check_route, fits
from tests.problem.rules.tiny import RULES, random_plan, random_route, tiny_fleet

LINE = Problem.from_coordinates([0, 10, 20, 30])


def test_routes_break_a_rule_exactly_if_the_checker_says_so():
    seen = Counter()
    for seed in range(200):
        tiny, draw = tiny_fleet(seed, metric=seed % 2), random.Random(seed)
        routes = [route for _ in range(12) if (route := random_route(tiny, draw)).visits]
        found = Evaluation.of(tiny.problem(), routes)
        for route, rule, cost in zip(routes, found.first_broken(), found.costs, strict=True):
            outcome = check_route(tiny, route.vehicle_type, route.visits)
            assert (outcome and outcome.cost) == (cost if rule == Rule.NONE else None), (
                seed,
                route,
            )
            seen[Rule(rule)] += 1
    assert seen.keys() == set(Rule)


def assert_is_driven_as_told(tiny, trip):
    kind, now = tiny.parts["vehicles"][trip.vehicle_type], None
    assert [taken.index for taken in trip.breaks] == list(range(len(kind.breaks)))
    for taken, rest in zip(trip.breaks, kind.breaks, strict=True):
        assert any(a <= taken.start <= b for a, b in rest.windows or [(0, math.inf)])
        assert taken.end == taken.start + rest.duration
        if taken.leg is None:
            assert rest.max_load is None and (taken.end <= trip.start or taken.start >= trip.end)
        else:
            assert fits(np.atleast_1d([trip.load, *trip.loads][taken.leg]), rest.max_load)
    for leg, now in enumerate(trip.departures[:-1], 1):
        driven = 0
        for taken in (x for x in trip.breaks if x.leg == leg):
            assert 0 <= taken.driven - driven <= taken.start - now
            now, driven = taken.end, taken.driven
        assert trip.arrivals[leg] == now + trip.travel_times[leg] - driven
    windows = tiny.parts.get("time_windows", Counter())
    for node, arrival, wait, start in zip(
        trip, trip.arrivals, trip.waits, trip.starts, strict=True
    ):
        assert start == arrival + wait >= arrival
        assert any(a <= start <= b for a, b in windows[node] or [(0, math.inf)])


def test_an_itinerary_has_the_least_duration_and_then_the_earliest_start():
    on_duty = 0
    for seed in range(250):
        draw, timing = random.Random(seed), ["breaks", "several_windows", "shifts"]
        tiny = tiny_fleet(seed, rules=draw.sample(timing, 2) + draw.sample(RULES, 6))
        problem = tiny.problem()
        plan = feasible_part(problem, random_plan(tiny, draw))
        for route, trip in zip(plan, itineraries(problem, plan), strict=True):
            loads = [np.atleast_1d(load).tolist() for load in (trip.load, *trip.loads)]
            found = trip.cost, trip.length, trip.start, trip.duration, loads
            assert found == check_route(tiny, route.vehicle_type, route.visits), (seed, route)
            assert (sum(trip.costs.values()), sum(trip.legs)) == (trip.cost, trip.length)
            assert_is_driven_as_told(tiny, trip)
            on_duty += any(taken.leg is not None for taken in trip.breaks)
    assert on_duty > 40


@pytest.mark.parametrize(("opens", "start", "leg"), [(0, 0, 2), (70, 18, 1), (98, 46, 0)])
def test_a_break_moves_to_an_earlier_leg_when_the_route_starts_later(opens, start, leg):
    van = VehicleType(breaks=[Break(duration=2, windows=[(40, 52)], max_load=math.inf)])
    windows = [None, None, None, (opens, None)]
    problem = LINE.with_fleet(vehicles=[van], service_times=10, time_windows=windows)
    (trip,) = itineraries(problem, [[1, 2, 3]])
    assert (trip.start, trip.duration, trip.breaks[0].leg) == (start, 92, leg)


def test_plans_are_ranked_as_the_checker_ranks_them():
    verdicts = Counter()
    for seed in range(70):
        tiny = tiny_fleet(seed, stops=4)
        problem, (least, best) = tiny.problem(), best_plan(tiny)
        assert plans.objective(problem, best) == least
        assert plans.routes_of(problem, plans.tour_of(problem, best)) == best
        assert plans.objective(problem, problem.canonical(best)) == least
        assert (
            check_plan(
                tiny, plans.routes_of(problem, first_plan.in_order(problem, np.array(tiny.stops)))
            )
            >= least
        )
        plan = random_plan(tiny, random.Random(seed))
        if ranking := check_plan(tiny, plan):
            problem.verify(plan)
            assert plans.objective(problem, plan) == ranking >= least
            assert problem.length(plan) == ranking[3 + (problem.fleet.objective != "longest")]
        else:
            with pytest.raises(InputError):
                problem.verify(plan)
        verdicts[bool(ranking)] += 1
    assert min(verdicts.values()) > 15


@pytest.mark.parametrize("scale", [0.1, 1 / 3, 1e5 / 7])
def test_schedules_hold_in_numbers_that_floats_round(scale):
    """A limit that a route meets exactly is still kept."""

    def times(*values):
        return [scale * value for value in values]

    rest = Break(duration=scale * 7, windows=[times(13, 13)], max_load=0)
    van = VehicleType(shift=times(0, 67), max_duration=scale * 67, breaks=[rest], capacity=0.3)
    windows = [(0, 0), times(10, 10), [times(5, 6), times(27, 27)], times(37, 37), None]
    problem = Problem.from_coordinates(times(0, 10, 20, 30, 0)).with_fleet(
        vehicles=[VehicleType(**vars(van) | {"end": 4})],
        time_windows=windows,
        pickups=[0, 0, 0.1 + 0.2, 0, 0],
        pairs=[(2, 3)],
    )
    problem.verify([[1, 2, 3]])
    (trip,) = itineraries(problem, [[1, 2, 3]])
    assert (trip.start, trip.breaks[0].leg, trip.loads[-1]) == (0, 1, 0)
    assert [*trip.starts, trip.end] == pytest.approx(times(10, 27, 37, 67))


@pytest.mark.parametrize(
    ("kind", "parts", "visits", "fault"),
    [
        ({}, {"skills": [None, "{cold}", None, None]}, [1], "lacks the skill '{cold}' for node 1"),
        (
            {},
            {"allowed_vehicles": [None, [0], None, None]},
            [1],
            "serves node 1, which does not allow its vehicle",
        ),
        ({}, {}, [1, 0, 2], "calls at node 0, a depot at which it may not reload"),
        ({"reloads": [0]}, {}, [1, 0], "has a trip with no stops, beside its reload at node 0"),
        (
            {"reloads": [0], "max_reloads": 1},
            {},
            [1, 0, 2, 0, 3],
            "reloads 2 times, and the maximum is 1",
        ),
        (
            {},
            {"pairs": [(1, 2)]},
            [1],
            "picks up at node 1, and does not deliver to node 2 later in that trip",
        ),
        (
            {},
            {"pairs": [(1, 2)]},
            [2, 1],
            "delivers to node 2, and has not picked up at node 1 in that trip",
        ),
        ({"max_stops": 1}, {}, [1, 2], "serves 2 stops, and the maximum is 1 stop"),
        (
            {"capacity": (9, 3)},
            {"pickups": np.full((4, 2), 2), "load_names": ["kg", "m3"]},
            [1, 2],
            "carries 4 in 'm3' after node 2, and the capacity is 3",
        ),
        ({}, {"backhauls": [1]}, [1, 2], "serves node 2 after the backhaul at node 1"),
        (
            {},
            {"backhauls": [1], "lone_backhauls": False},
            [1],
            "begins a trip with the backhaul at node 1",
        ),
        (
            {},
            {"release_times": 9, "time_windows": [(0, 8), None, None, None]},
            [1],
            "cannot load at node 0 before 9, after its window closes at 8",
        ),
        (
            {},
            {"time_windows": [None, [(0, 5), (30, 35)], (0, 39), None]},
            [1, 2],
            "reaches node 2 at 40, after its window closes at 39",
        ),
        ({"shift": (5, 24)}, {}, [1], "ends at 25, after its shift ends at 24"),
        (
            {"breaks": [Break(duration=9, windows=[(2, 3)])]},
            {"time_windows": [None, (0, 12), None, None]},
            [1],
            "cannot both take its breaks and serve node 1 in time",
        ),
        ({"max_distance": 19}, {}, [1], "drives 20, and the maximum distance is 19"),
        (
            {"max_driving": 9, "speed_factor": 2},
            {},
            [1],
            "drives 10, and the maximum driving time is 9",
        ),
    ],
)
def test_a_fault_names_the_vehicle_and_the_stop(kind, parts, visits, fault):
    problem = LINE.with_fleet(
        vehicles=[VehicleType(), VehicleType(name="{van}", count=2, **kind)], **parts
    )
    with pytest.raises(InputError) as error:
        problem.verify([Route(1, visits)])
    assert str(error.value) == f"route 1 (vehicle '{{van}} 1') {fault}"


def test_all_violations_are_listed_with_the_files_numbers():
    problem = LINE.with_fleet(vehicles=[VehicleType(max_distance=30), VehicleType()], backhauls=[3])
    assert plans.violations(problem, [Route(0, [1]), Route(0, [3, 2])]) == [
        "the plan has 2 routes of vehicle type 0, and vehicles for 1",
        "route 2 serves node 3 after the backhaul at node 4",
        "route 2 drives 60, and the maximum distance is 30",
    ]


def test_a_plan_has_several_forms():
    types = [VehicleType(count=2, name="van", end=None), VehicleType(start=3, fixed_cost=5)]
    problem, routes = LINE.with_fleet(vehicles=types), [Route(1, [2]), Route(0, [1])]
    trips = itineraries(problem, routes)
    for plan in routes, trips, [5, 2, 4, 1], [[], [1], [2]]:
        assert problem.canonical(plan) == [4, 1, 5, 2]
    assert [(x.vehicle, x.name, x.end_node) for x in trips] == [(2, "", 3), (0, "van 1", None)]
    assert plans.costs(problem, routes) == {"fixed": 5, "distance": 30}
    assert problem.walk(routes) == [3, 2, 3, 0, 1]
    wrong = [0, 1], [Route(2, [1])], [[4]], [[], [], [], [1]]
    for plan, fault in zip(wrong, ("which vehicle", "type 2", "node 4", "vehicle 4"), strict=True):
        with pytest.raises(InputError, match=fault):
            problem.verify(plan)


def test_a_generated_fleet_has_a_first_plan_for_most_stops():
    problem = generate.rich_fleet(600, 1, single_vehicles=True)
    plan = first_plan.in_order(problem, problem.coordinates[:, 0].argsort())
    problem.verify(plan)
    assert not problem.notes and len(plans.required_unassigned(problem, plan)) < 300
