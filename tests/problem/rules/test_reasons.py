"""What is said of unassigned stops, for every rule."""

import random
from collections import Counter
from itertools import combinations_with_replacement

import numpy as np
import pytest

from gpu_aco import Break, Problem, Route, VehicleType
from gpu_aco.problem.fleet import first_plan, plans, reasons, unassigned
from gpu_aco.problem.fleet.infeasibility import infeasible_stops
from gpu_aco.problem.fleet.repair import feasible_part
from gpu_aco.problem.fleet.unassigned import left_out, with_all_that_fit
from tests.problem.rules.brute_force import cheapest_routes
from tests.problem.rules.checker import check_plan
from tests.problem.rules.tiny import RULES, random_plan, tiny_fleet

LINE = Problem.from_coordinates([0, 10, 20, 30])


def with_request(tiny, plan, request):
    for index in range(len(tiny.parts["vehicles"])):
        yield [*plan, Route(index, list(request))]
    for i, route in enumerate(plan):
        visits, others = route.visits, plan[:i] + plan[i + 1 :]
        for gaps in combinations_with_replacement(range(len(visits) + 1), len(request)):
            longer = list(visits)
            for gap, stop in zip(gaps[::-1], request[::-1], strict=True):
                longer.insert(gap, stop)
            yield [*others, Route(route.vehicle_type, longer)]
        for depot in tiny.parts["vehicles"][route.vehicle_type].reloads:
            yield [*others, Route(route.vehicle_type, [*request, depot, *visits])]
            for end in (i for i, node in enumerate([*visits, depot]) if node in tiny.depots):
                longer = [*visits[:end], depot, *request, *visits[end:]]
                yield [*others, Route(route.vehicle_type, longer)]


def test_a_stop_is_called_blocked_exactly_if_no_insertion_improves_the_plan():
    seen = Counter()
    for seed in range(80):
        tiny = tiny_fleet(seed, metric=seed % 2)
        problem = tiny.problem()
        plan = feasible_part(problem, random_plan(tiny, random.Random(seed)))
        ranking, reasons = check_plan(tiny, plan), left_out(problem, plan)
        assert reasons.keys() == set(tiny.stops) - {x for route in plan for x in route.visits}
        for stop, why in reasons.items():
            request = next((pair for pair in tiny.parts.get("pairs", ()) if stop in pair), [stop])
            others = [
                x for new in with_request(tiny, plan, request) if (x := check_plan(tiny, new))
            ]
            truth = (
                "nothing blocks it"
                if others and min(others) < ranking
                else "it is optional" * bool(others)
            )
            assert why.startswith(truth), (seed, stop, why)
            assert truth or not why.startswith(("nothing", "it is optional")), (seed, stop, why)
            seen[truth] += 1
        fuller = check_plan(tiny, plans.routes_of(problem, with_all_that_fit(problem, plan)))
        assert fuller <= ranking
        assert (fuller < ranking) == any("nothing" in why for why in reasons.values())
    assert len(seen) == 3 and min(seen.values()) > 10


def test_no_route_serves_a_stop_that_a_note_names():
    """Unless another stop saves it a setup, opens an arc, or lets it be loaded elsewhere."""
    named, rules = 0, sorted(set(RULES) - {"setups", "own_times", "forbidden", "releases"})
    for seed in range(80):
        tiny = tiny_fleet(seed, stops=3, rules=random.Random(seed).sample(rules, 10))
        infeasible = infeasible_stops(tiny.problem()).keys()
        assert not any(stops & infeasible for stops in cheapest_routes(tiny)), seed
        named += len(infeasible)
    assert named > 30


@pytest.mark.parametrize(
    ("kinds", "parts", "reason"),
    [
        ([{}], {"skills": [(), (), (), "cold"]}, "no vehicle has the skill 'cold'"),
        (
            [{"skills": "cold", "count": 0}, {}],
            {"skills": [(), (), (), "cold"]},
            "no vehicle has the skill 'cold'",
        ),
        (
            [{"skills": [1]}, {"skills": [2]}],
            {"skills": [(), (), (), (1, 2)]},
            "no vehicle has the skills 1 and 2",
        ),
        (
            [{}, {"skills": "a"}],
            {"skills": [(), (), (), "a"], "allowed_vehicles": [None, None, None, [0]]},
            "no vehicle that it allows has the skill 'a'",
        ),
        (
            [{}],
            {"allowed_vehicles": [None, None, None, []]},
            "it allows none of the fleet's vehicles",
        ),
        (
            [{"capacity": 2}, {"capacity": 4, "name": "truck"}],
            {"pickups": [0, 0, 0, 5]},
            "vehicle 'truck' comes closest, but its pickup of 5 is more than the capacity of 4",
        ),
        (
            [{"shift": (0, 59)}],
            {},
            "on a route of its own, the shift ends at 59, "
            "and no vehicle can be back from it before 60",
        ),
        (
            [{"max_distance": 59}],
            {},
            "on a route of its own, serving it takes 60, and the maximum distance is 59",
        ),
        (
            [{"shift": (0, 62), "breaks": [Break(duration=5)]}],
            {},
            "on a route of its own, no vehicle can both serve it and take its breaks",
        ),
        ([{"max_stops": 2}], {}, "every vehicle would exceed its maximum of stops"),
        (
            [{"capacity": (9, 5), "skills": "a"}, {}],
            {"demands": np.full((4, 2), 2), "skills": [(), (), (), "a"]},
            "no eligible vehicle has room for its demand of 2 in load dimension 2: "
            "the most capacity left is 1",
        ),
        (
            [{"capacity": 4, "reloads": [0], "max_driving": 99}],
            {"demands": 2},
            "no vehicle can serve it within the maximum driving time of 99",
        ),
        (
            [{}],
            {"backhauls": [1, 2], "time_windows": [None, (0, 10), None, None]},
            "no vehicle can serve it and keep its other time windows",
        ),
        (
            [{}],
            {"release_times": [0, 0, 0, 5], "time_windows": [None, (0, 10), None, None]},
            "no vehicle can serve it after its release at 5 and keep its other time windows",
        ),
        (
            [{"shift": (0, 65)}],
            {"service_times": 2},
            "no vehicle can serve it and end within its shift and the depot's window",
        ),
        (
            [{"shift": (0, 70), "breaks": [Break(duration=5)]}],
            {"service_times": 2},
            "no vehicle can serve it and take its breaks",
        ),
        (
            [{}],
            {"prizes": [None, None, None, 19]},
            "it is optional: serving it would cost 20, and its prize is 19",
        ),
    ],
)
def test_the_reason_names_the_rule(kinds, parts, reason):
    problem = LINE.with_fleet(vehicles=[VehicleType(**kind) for kind in kinds], **parts)
    problem.verify(plan := [[1, 2]])
    assert left_out(problem, plan) == {3: reason}


def test_both_halves_of_a_pair_have_its_reason():
    problem = LINE.with_fleet(capacity=3, pickups=[0, 0, 4, 0], pairs=[(2, 1)])
    reason = "its pair's load of 4 is more than the capacity of 3"
    assert left_out(problem, [0, 3]) == {1: reason, 2: reason}
    assert problem.notes == tuple(f"node {node} cannot be served: {reason}" for node in (2, 3))


def test_a_reason_says_so_if_only_some_places_were_tried(monkeypatch):
    monkeypatch.setattr(unassigned, "_TO_EXPLAIN", 0)
    problem = Problem.from_coordinates(np.arange(42.0))
    problem = problem.with_fleet(vehicles=1, max_duration=102.6, service_times=0.55)
    assert left_out(problem, [0, *range(1, 41)]) == {
        41: "at the nearest places in the plan, "
        "no vehicle can serve it within the maximum duration of 102.6"
    }


def test_the_work_on_reasons_is_bounded_on_long_routes(monkeypatch):
    monkeypatch.setattr(unassigned, "_AT_ONCE", 1)
    monkeypatch.setattr(unassigned, "_MOST_TO_EXPLAIN", 5000)
    problem = Problem.from_coordinates(np.arange(33.0))
    problem = problem.with_fleet(vehicles=[VehicleType(breaks=[Break(duration=1)])])
    first, second = left_out(problem, [[*range(1, 31)]]).values()
    assert first.startswith("nothing blocks it") and second == reasons.UNTRIED


def test_a_note_does_not_rule_out_a_stop_that_is_reached_through_another():
    one_way = Problem.from_matrix([[0, 1, np.inf], [np.inf, 0, 1], [1, np.inf, 0]])
    problem = one_way.with_fleet(vehicles=[VehicleType()])
    problem.verify([[1, 2]])
    assert problem.notes[1] == "node 3 cannot be served alone: no arcs lead to it from the depot"


def test_a_first_plan_may_have_a_long_route():
    problem = Problem.from_coordinates(np.arange(300.0)).with_fleet(vehicles=[VehicleType()])
    assert first_plan.in_order(problem, np.arange(300)) == [*range(300)]


def test_the_most_urgent_stop_takes_the_last_place():
    problem = LINE.with_fleet(vehicles=1, capacity=1, demands=1, priorities=[0, 1, 3, 2])
    assert with_all_that_fit(problem, [0]) == [0, 2]
