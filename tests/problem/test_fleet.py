"""A fleet's rules, against a plain simulation of each vehicle."""

import math
import pickle
from decimal import Decimal
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from gpu_aco import InputError, Problem, solve
from gpu_aco.problem.fleet import plans
from tests.problem.simulation import (
    is_feasible,
    least_duration,
    plan_of,
    random_fleet,
    random_routes,
)

LINE = Problem.from_coordinates([0, 10, 20, 30])


def test_plans_are_verified_as_a_simulation_verifies_them():
    verdicts = []
    for seed in range(300):
        problem, random = random_fleet(seed)
        routes = random_routes(problem, random)
        plan, depot = plan_of(problem, routes), problem.fleet.depot
        ways = [[depot, *route] + [depot] * (not problem.open) for route in routes]
        lengths = [sum(problem.matrix[a, b] for a, b in pairwise(way)) for way in ways]
        assert problem.length(plan) == sum(lengths)
        longest = problem.with_fleet(vehicles=9, objective="longest")
        assert longest.length(plan) == max(lengths, default=0)
        verdicts.append(is_feasible(problem, routes))
        if verdicts[-1]:
            problem.verify(plan)
            durations = plans.evaluate(problem, plan).times.durations.tolist()
            assert durations == [least_duration(problem, route) for route in routes]
        else:
            with pytest.raises(InputError):
                problem.verify(plan)
    assert 60 < sum(verdicts) < 240


@pytest.mark.parametrize(
    ("parts", "plan", "fault"),
    [
        ({}, [1, 0, 2], "must begin with the depot, node 0, not node 1"),
        ({}, [0, 1, 0, 1], "visits node 1 more than once"),
        ({}, np.array([[0, 1]]), "flat list"),
        ({"vehicles": 1}, [0, 1, 0, 2], "has 2 routes"),
        ({"capacity": 3, "demands": 2}, [0, 1, 0, 2, 3], "route 2 carries 4"),
        ({"capacity": 10**12, "demands": [0, 10**12, 1, 0]}, [0, 1, 2], "route 1 carries"),
        (
            {"time_windows": [None, None, (0, 19), None]},
            [0, 2],
            "node 2 at 20, after its window closes",
        ),
        ({"max_duration": 59}, [0, 1, 0, 3], "route 2 takes 60"),
    ],
)
def test_faults_are_named(parts, plan, fault):
    with pytest.raises(InputError, match=fault):
        LINE.with_fleet(**parts).verify(plan)


def test_sums_of_floats_fit():
    LINE.with_fleet(capacity=0.3, demands=[0, 0.1, 0.2, 0]).verify([0, 1, 2])
    tenths = Problem.from_matrix([[0, 0.1], [0.2, 0]])
    tenths.with_fleet(max_duration=0.3, time_windows=[(0, 0.3), (0, 0.1)]).verify([0, 1])


@pytest.mark.parametrize(
    ("parts", "fault"),
    [
        ({"depot": 4}, "the depot names node 4"),
        ({"vehicles": 0}, "vehicles must be a whole number"),
        ({"vehicles": True}, "vehicles must be a whole number"),
        ({"capacity": 5}, "needs demands"),
        ({"capacity": [5, 6], "demands": 1}, "a list of VehicleType"),
        ({"capacity": pd.Series([5, 6]), "demands": 1}, "a list of VehicleType"),
        ({"capacity": Decimal("sNaN"), "demands": 1}, "capacity must be a number above 0"),
        ({"max_duration": np.timedelta64(5, "m")}, "max_duration must be a number above 0"),
        ({"demands": np.ma.array([0, 1, 2, 3], mask=[0, 0, 1, 0])}, "node 2 has the demand nan"),
        ({"objective": np.arange(2)}, "total, vehicles or longest"),
        ({"capacity": math.nan, "demands": 1}, "capacity must be a number above 0"),
        ({"demands": [1, 2, 3]}, "each of the 4 nodes"),
        ({"demands": [0, 1, -2, 3]}, "node 2 .* as pickups"),
        ({"demands": [0, 1, None, 3]}, "node 2 has the demand nan"),
        ({"service_times": "5"}, "array of numbers"),
        ({"time_windows": [(0, 9), (5, 4), None, None]}, "node 1 closes at 4, before it opens"),
        ({"durations": np.ones((3, 3))}, "shape"),
        ({"durations": np.full((4, 4), np.inf)}, "from node 0 to node 1 is inf"),
        ({"objective": "short"}, "total, vehicles or longest"),
        ({"objective": "longest"}, "needs a number of vehicles"),
    ],
)
def test_bad_fleets_are_refused(parts, fault):
    with pytest.raises(InputError, match=fault):
        LINE.with_fleet(**parts)


def test_a_fleet_changes_only_in_what_is_given():
    first = LINE.with_fleet(2, capacity=5, demands=1)
    fleet = first.with_fleet(vehicles=2).fleet
    assert (fleet.depot, fleet.vehicles, fleet.capacity) == (2, 2, 5)
    assert fleet.demands.tolist() == [1, 1, 0, 1]
    assert first.with_fleet(0).fleet.depot == 0
    assert not pickle.loads(pickle.dumps(first)).fleet.demands.flags.writeable


def test_every_part_is_in_the_fingerprint():
    parts = {"depot": 1, "vehicles": 3, "capacity": 9, "demands": 2, "service_times": 1, "speed": 2}
    parts |= {"max_duration": 9, "time_windows": [(0, 9)] * 4, "durations": np.ones((4, 4))}
    plain = LINE.with_fleet(vehicles=2, demands=1)
    others = [plain.with_fleet(**{k: v}) for k, v in (parts | {"objective": "longest"}).items()]
    assert len({problem.fingerprint for problem in [LINE, plain, *others]}) == len(others) + 2


def test_fingerprints_stay_as_stored_files_have_them():
    assert LINE.fingerprint.startswith("9f3f19c85b6a1c92")
    assert LINE.with_fleet(capacity=2, demands=1).fingerprint.startswith("3c041022eac6c677")


def test_the_canonical_plan():
    plan = [0, 0, 3, 2, 0, 1, 0]
    assert LINE.with_fleet().canonical(plan) == [0, 1, 0, 2, 3]
    assert LINE.as_path().with_fleet().canonical(plan) == [0, 1, 0, 3, 2]
    assert LINE.with_fleet().canonical([]) == [0]


def test_fewer_stops_left_out_beat_a_shorter_length():
    problem = LINE.with_fleet()
    assert plans.objective(problem, [0, 3, 0, 1, 2]) < plans.objective(problem, [0, 1])


def test_dimacs_distances_are_cut_to_a_decimal():
    problem = Problem.from_coordinates([[0, 0], [1, 3], [2, 2]], metric="dimacs")
    assert problem.costs([0, 1, 2], [1, 2, 0]).tolist() == [3.1, 1.4, 2.8]
    assert solve(problem, backend="numpy").length == 7.3


def test_a_plan_may_be_a_list_of_routes():
    problem, routes = LINE.with_fleet(capacity=2, demands=1), [[1], (), np.array([2, 3])]
    assert problem.length(routes) == 80
    assert problem.canonical(routes) == problem.canonical([[1], range(2, 4)]) == [0, 1, 0, 2, 3]
    assert problem.walk(routes) == [0, 1, 0, 2, 3, 0]
    assert problem.as_path().walk(routes) == [0, 1, 0, 2, 3]
    with pytest.raises(InputError, match="route 1 carries 3"):
        problem.verify([[1, 2, 3]])


def test_a_path_may_start_at_the_depot():
    assert LINE.with_fleet(depot=1).as_path(1).length([1, 2, 3]) == 20


@pytest.mark.parametrize(
    "windows",
    [
        zip([0, 1, 0, 3], [90, 91, None, 93], strict=True),
        pd.Series([(0, 90), (1, 91), None, (3, 93)]),
        {"a": (0, 90), "b": (1, 91), "c": None, "d": (3, 93)}.values(),
        np.ma.masked_equal([(0, 90), (1, 91), (7, 7), (3, 93)], 7),
    ],
)
def test_windows_may_come_in_any_container(windows):
    found = LINE.with_fleet(time_windows=windows).fleet.time_windows
    assert found.tolist() == [[0, 90], [1, 91], [0, math.inf], [3, 93]]


@pytest.mark.parametrize("two", [Decimal(2), np.array(2.0), np.float32(2)])
def test_a_limit_may_be_a_number_of_any_type(two):
    given, plain = (
        LINE.with_fleet(vehicles=x, capacity=x, demands=x, max_duration=x, speed=x)
        for x in (two, 2)
    )
    assert given.fingerprint == plain.fingerprint


def test_an_infinite_limit_lifts_an_earlier_one():
    limits = "vehicles", "capacity", "max_duration"
    limited = LINE.with_fleet(demands=1, **dict.fromkeys(limits, 2))
    fleet = limited.with_fleet(**dict.fromkeys(limits, math.inf)).fleet
    assert [getattr(fleet, limit) for limit in limits] == [None] * 3


def test_times_among_places_ask_for_a_speed_until_they_have_one():
    places = Problem.from_coordinates([[52, 5], [52.1, 5]], metric="great-circle")
    timed = places.with_fleet(time_windows=[None, (480, 600)])
    assert timed.notes == ("with no speed, each km takes one unit of time: give one in km/h",)
    assert timed.with_fleet(speed=30).notes == places.with_fleet(vehicles=1).notes == ()
    assert timed.with_fleet(durations=np.ones((2, 2))).notes == ()


def test_a_note_is_given_once():
    problem = LINE.with_fleet(durations=np.ones((4, 4)), speed=2).with_fleet(speed=3)
    assert problem.notes == ("the speed is not used, since the travel times are given",)
