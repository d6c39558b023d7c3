"""New plans from the routes of others: crossover and set partitioning."""

import math
from itertools import count

import numpy as np
import pytest

from gpu_aco import Problem, VehicleType, solve
from gpu_aco.problem import generate
from gpu_aco.problem.fleet.plans import routes_of
from gpu_aco.solvers.common.instance import encode
from gpu_aco.solvers.common.settings.budget import Budget
from gpu_aco.solvers.vrp import population
from gpu_aco.solvers.vrp.crossover import best_parts, exchange_routes
from gpu_aco.solvers.vrp.on_device import DeviceState
from gpu_aco.solvers.vrp.partitioning import RoutePool
from gpu_aco.solvers.vrp.plan import Plan
from gpu_aco.solvers.vrp.rich import build
from tests.problem.rules import checker
from tests.problem.rules.tiny import tiny_fleet

CPU = {"backend": "cpu", "seed": 1, "threads": 1}
# The best routes are 1 2, 3 4, 5 6 and 7 8. The first plan has two of them, the second the others.
LINE = Problem.from_coordinates([[x, 0] for x in range(9)]).with_fleet(capacity=2, demands=1)
HALVES = [[1, 2], [3, 4], [5, 7], [6, 8]], [[1, 3], [2, 4], [5, 6], [7, 8]]


def plans(problem, *given):
    instance = encode(problem, False, lambda: None)
    tours = ([node for route in routes for node in (0, *route)] for routes in given)
    return [Plan.from_tour(instance, instance.encode(tour)) for tour in tours]


def routes(plan):
    found = routes_of(plan.instance.problem, plan.instance.decode(plan.tour()))
    return sorted(route.visits for route in found)


def count_rounds_as_seconds(monkeypatch):
    rounds, work = [], DeviceState.run_round
    monkeypatch.setattr(DeviceState, "run_round", lambda *x: rounds.append(0) or work(*x))
    monkeypatch.setattr(Budget, "seconds", lambda _: len(rounds))
    monkeypatch.setattr(build, "ALL_RULES_UP_TO", 10**6)
    return rounds


def test_the_best_parts_of_two_plans():
    assert routes(best_parts(*plans(LINE, *HALVES))) == [[1, 2], [3, 4], [5, 6], [7, 8]]


def test_the_best_parts_never_need_more_vehicles_than_there_are():
    costs = np.where(np.eye(5), 0, 9)
    costs[0, 1:] = costs[1:, 0] = 1
    problem = Problem.from_matrix(costs).with_fleet(vehicles=3)
    parents = plans(problem, [[1], [2], [3, 4]], [[1, 2], [3], [4]])
    assert len(best_parts(*parents).sizes) == 3


def test_a_child_has_routes_of_both_parents_and_no_stop_twice():
    problem = generate.uniform(61, 1).with_fleet(capacity=5, demands=1)
    by_x = 1 + problem.coordinates[1:, 0].argsort()
    first, second = plans(problem, by_x.reshape(-1, 5), np.roll(by_x, 1).reshape(-1, 5))
    child = exchange_routes(first, second, np.random.default_rng(1))
    assert len(child.stops) == len(set(child.stops)) >= 57
    assert all(any(x in routes(child) for x in routes(parent)) for parent in (first, second))


def test_a_route_that_loses_a_stop_takes_no_forbidden_arc():
    costs = np.ones((9, 9)) - np.eye(9)
    costs[1, 3] = costs[0, 5] = costs[0, 6] = math.inf
    problem = Problem.from_matrix(costs).with_fleet()
    parents = plans(problem, [[1, 2, 3], [4, 5, 6, 7, 8]], [[3, 1, 4], [2, 6, 5, 8, 7]])
    for seed in range(20):
        child = exchange_routes(*parents, np.random.default_rng(seed))
        assert problem.length(child.instance.decode(child.tour())) < math.inf


def test_children_and_results_keep_every_rule(monkeypatch):
    children, rounds = [], count_rounds_as_seconds(monkeypatch)
    monkeypatch.setattr("gpu_aco.solvers.vrp.cooling._MOVES_PER_CYCLE", 7)
    monkeypatch.setattr("gpu_aco.solvers.vrp.cooling._CHILD_ROUNDS", 2)

    def noting(*parents):
        children.append(exchange_routes(*parents))
        return children[-1]

    monkeypatch.setattr(population, "exchange_routes", noting)
    fleets = (tiny_fleet(seed, stops=24, share=0.4, metric=seed % 2) for seed in count())
    total = 0
    while total < 150:
        tiny = next(fleets)
        children.clear(), rounds.clear()
        problem = tiny.problem()
        if problem.fleet.objective != "total":
            continue
        result = solve(problem, **CPU, ants=4, time_limit=50)
        found = [routes_of(problem, child.instance.decode(child.tour())) for child in children]
        assert all(checker.check_plan(tiny, x) is not None for x in [*found, result.routes])
        assert children
        total += len(children)


def test_a_process_that_was_suspended_while_founders_cooled_goes_on(monkeypatch):
    rounds = count_rounds_as_seconds(monkeypatch)
    monkeypatch.setattr(Budget, "seconds", lambda _: len(rounds) + 900 * (len(rounds) > 9))
    assert solve(LINE, **CPU, time_limit=1000).length == 40


def pool_of(seen, **limits):
    pool = RoutePool(seen[0], Budget(**limits), 1)
    for plan in seen:
        pool.add(plan)
    return pool


def test_set_partitioning_takes_the_best_routes_of_all_plans(monkeypatch):
    monkeypatch.setattr(Budget, "seconds", lambda _: 0)
    seen = plans(LINE, *HALVES, [[1, 8], [2, 7], [3, 6], [4, 5]])
    pool = pool_of(seen, time_limit=100)
    assert pool.improved(seen[2], [], 0.5) is None
    assert routes(pool.improved(seen[2], [], 0.8)) == [[1, 2], [3, 4], [5, 6], [7, 8]]


@pytest.mark.parametrize("limits", [{}, {"time_limit": 1}, {"time_limit": 99, "iterations": 99}])
def test_set_partitioning_is_only_for_long_time_limits(limits):
    seen = plans(LINE, *HALVES)
    assert pool_of(seen, **limits).improved(seen[0], [], 0.8) is None


def test_set_partitioning_improves_a_mixed_fleet_with_prizes(monkeypatch):
    gains, improved = [], RoutePool.improved
    count_rounds_as_seconds(monkeypatch)

    def noting(pool, best, *rest):
        if plan := improved(pool, best, *rest):
            gains.append(plan)
        return plan

    monkeypatch.setattr(RoutePool, "improved", noting)
    rng = np.random.default_rng(1)
    types = [VehicleType(count=4, capacity=30), VehicleType(count=40, capacity=15, fixed_cost=1e5)]
    problem = generate.uniform(80, 1).with_fleet(
        vehicles=types,
        demands=[0, *rng.integers(3, 10, 79)],
        prizes=[math.nan] * 50 + [4e5] * 30,
    )
    result = solve(problem, **CPU, ants=1, time_limit=60)
    lengths = [problem.length(plan.instance.decode(plan.tour())) for plan in gains]
    assert lengths
    assert result.length <= min(lengths)
