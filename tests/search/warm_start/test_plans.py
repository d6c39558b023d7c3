"""An earlier plan is repaired until it keeps today's rules."""

import random

import pytest

from gpu_aco import Problem, Route, VehicleType, read_previous, solve
from gpu_aco.problem.fleet.repair import feasible_part
from gpu_aco.problem.stops import Stops
from gpu_aco.search.warm_start.old_routes import old_routes
from tests.problem.rules.checker import check_plan
from tests.problem.rules.tiny import random_plan, tiny_fleet
from tests.problem.simulation import is_feasible, random_fleet, random_routes
from tests.toolchain import need_compiler


def test_only_routes_that_break_a_rule_lose_stops():
    repaired = 0
    for seed in range(100):
        problem, draw = random_fleet(seed)
        old = random_routes(problem, draw)[:3]
        new = [x.visits for x in feasible_part(problem, [Route(0, visits) for visits in old])]
        assert is_feasible(problem, new)
        assert all(route in new for route in old if is_feasible(problem, [route]))
        repaired += sorted(new) != sorted(old)
    assert repaired > 20


@pytest.mark.parametrize("option", ["previous", "initial_tour"])
def test_a_search_begins_from_a_list_of_routes(option):
    need_compiler()
    problem = Problem.from_coordinates([0, 10, 20, 30]).with_fleet(capacity=2, demands=1)
    assert solve(problem, iterations=1, seed=1, **{option: [[1, 2], [3]]}).length == 80


def test_repair_keeps_vehicles_and_drops_pairs_together():
    repaired = 0
    for seed in range(100):
        tiny = tiny_fleet(seed)
        old = random_plan(tiny, random.Random(seed))
        new = feasible_part(tiny.problem(), old)
        assert check_plan(tiny, new)
        for route in new:
            (was,) = (x for x in old if set(route.visits) - set(tiny.depots) <= set(x.visits))
            rest = iter(was.visits)
            assert route.vehicle_type == was.vehicle_type and all(x in rest for x in route.visits)
        assert new == old or not check_plan(tiny, old)
        repaired += new != old
    assert repaired > 30


def day(names, vehicles, **parts):
    points = {"yard": 0, "a": 10, "b": 11, "c": -10, "d": -11, "new": 12}
    problem = Problem.from_coordinates([points[name] for name in names], labels=names)
    types = [VehicleType(name=name, capacity=3) for name in vehicles]
    return problem.with_fleet(names.index("yard"), types, demands=1, **parts)


def by_name(result):
    return {x.name: {result.problem.labels[stop] for stop in x} for x in result.routes}


@pytest.mark.parametrize("first", [[[1, 2], [3, 4]], [[3, 4], [1, 2]]])
def test_drivers_keep_their_routes_when_rows_move(first):
    need_compiler()
    old = solve(day(["yard", *"abcd"], ["Ann", "Bo"]), previous=first, iterations=1, seed=1)
    assert [list(route) for route in old.routes] == first
    today = day(["d", "b", "yard", "a"], ["Cy", "Bo", "Ann"])
    new = solve(today, previous=old, iterations=1, seed=1)
    assert by_name(new) == {name: stops - {"c"} for name, stops in by_name(old).items()}
    assert new.changes[:3] == (3, 0, 1)


def test_the_route_of_a_vehicle_that_has_gone_goes_to_a_spare_one():
    stops = Stops(
        names=["yard", "a", "b", "yard", "yard", "c", "yard", "d"],
        numbers=[1, 2, 3, 1, 1, 4, 1, 5],
        vehicles=[0] * 4 + [1] * 4,
        vehicle_names=["Ann"] * 4 + ["Bo"] * 4,
    )
    today = day(
        ["yard", *"abcd"],
        ["Bo", "Cy", "Di"],
        allowed_vehicles=[None, ["Bo", "Di"], None, None, None],
    )
    assert old_routes(today, stops) == ([Route(0, [3, 0, 4]), Route(2, [1, 2])], [])


def test_the_last_numbers_of_a_tour_by_lkh_are_copies_of_the_depot():
    problem = Problem.from_coordinates([0, 10, 20, 30]).with_fleet(capacity=2, demands=1)
    tour = b"COMMENT : Found by LKH-3\nTYPE : TOUR\nTOUR_SECTION\n3\n5\n4\n1\n2\n-1\n"
    routes, _ = old_routes(problem, read_previous(tour, problem))
    assert routes == [Route(0, [3]), Route(0, [1, 2])]
