"""What a fleet's search does with limits, options and earlier plans."""

import math
from itertools import pairwise

import numpy as np
import pytest

from gpu_aco import InputError, Problem, solve, solve_many
from gpu_aco.problem import generate
from gpu_aco.problem.fleet.plans import evaluate, routes_in
from gpu_aco.solvers.common.settings.budget import Budget, Halted
from gpu_aco.solvers.vrp.defaults import GPU_BATCH

DELIVERIES = generate.deliveries(600, 1)


def run(problem, **options):
    return solve(problem, **{"seed": 1, "backend": "cpu", "threads": 1} | options)


def on_a_line(stops):
    return Problem.from_coordinates([[x, 0] for x in range(stops + 1)])


def test_threads_do_not_change_a_counted_search():
    assert run(DELIVERIES, iterations=3).tour == run(DELIVERIES, iterations=3, threads=3).tour


def test_the_options_of_trails_are_accepted_and_change_nothing():
    options = {"algorithm": "rank-s", "alpha": 3, "rho": 0.9, "gamma": 1, "stagnation": 0.01}
    usual, other = (run(DELIVERIES, iterations=4, ants=4, **x) for x in ({}, options))
    assert (other.tour, other.runs[0].smoothings) == (usual.tour, [])


@pytest.mark.parametrize("is_open", [False, True])
def test_a_callback_sees_the_best_plan_as_trails(is_open):
    seen, problem = [], generate.atsp(12, 1).with_fleet(capacity=4, demands=1)
    problem = problem.as_path() if is_open else problem
    result = run(problem, iterations=4, callback=lambda progress: seen.append(progress.trails()))
    routes = [[0, *route] + [0] * (not is_open) for route in result.routes]
    arcs = sorted([a, b] for route in routes for a, b in pairwise(route))
    assert np.argwhere(seen[-1]).tolist() == arcs


@pytest.mark.parametrize(("capacity", "routes"), [(0.3, 1), (0.3 - 1e-8, 2)])
def test_loads_that_fit_exactly(capacity, routes):
    assert (
        len(run(on_a_line(2).with_fleet(capacity=capacity, demands=[0, 0.1, 0.2])).routes) == routes
    )


@pytest.mark.parametrize(("short_by", "left_out"), [(0, []), (1e-8, [2])])
@pytest.mark.parametrize("limit", ["time_windows", "max_duration"])
def test_times_that_fit_exactly(limit, short_by, left_out):
    problem = Problem.from_matrix([[0, 0.1, 9], [9, 0, 0.2], [9, 9, 0]]).as_path()
    latest = 0.3 - short_by
    value = latest if limit == "max_duration" else [(0, 1e15), None, (0, latest)]
    assert list(run(problem.with_fleet(**{limit: value})).left_out) == left_out


def test_whole_loads_of_any_size_are_exact():
    problem = on_a_line(3).with_fleet(capacity=10**14, demands=[0, 10**14 - 1, 1, 1])
    assert sorted(map(len, run(problem).routes)) == [1, 2]


@pytest.mark.parametrize("direct", [math.inf, 1100])
def test_stops_that_fit_only_together(direct):
    problem = Problem.from_matrix([[0, 600, direct], [900, 0, 100], [200, 300, 0]])
    assert run(problem.with_fleet(max_duration=1200)).tour == [0, 1, 2]


def test_a_depot_alone_and_stops_at_one_spot():
    assert run(on_a_line(0).with_fleet()).tour == [0]
    twins = Problem.from_coordinates(np.zeros((300, 2))).with_fleet(capacity=7, demands=1)
    result = run(twins, iterations=2)
    assert (result.length, result.left_out) == (0, {})


def test_a_fleet_that_is_just_large_enough():
    demands = np.array([0, *[41, 33, 26] * 12])
    problem = generate.uniform(37, 1).with_fleet(vehicles=12, capacity=100, demands=demands)
    assert run(problem).left_out == {}


def test_a_small_fleet_serves_the_lightest_stops():
    demands = np.random.default_rng(1).integers(1, 10, 1000)
    demands[0] = 0
    problem = generate.uniform(1000, 1).with_fleet(vehicles=2, capacity=50, demands=demands)
    assert len(run(problem, iterations=2).left_out) == 999 - 100


def test_a_plan_that_leaves_stops_out_meets_no_target():
    problem = generate.uniform(400, 1).with_fleet(vehicles=30, capacity=10, demands=1)
    result = run(problem, iterations=3, target=1e12)
    assert (result.stop_reason, len(result.left_out)) == ("iterations", 99)


def test_batches_assign_every_stop_of_an_empty_plan():
    assert run(DELIVERIES, iterations=4, ants=GPU_BATCH, initial_tour=[0]).left_out == {}


def test_one_vehicle_with_windows_drives_the_only_order():
    order = np.random.default_rng(1).permutation(np.arange(1, 300))
    problem = generate.uniform(300, 1).with_fleet(vehicles=1)
    windows = np.tile([0, math.inf], (300, 1))
    windows[order] = evaluate(problem, [0, *order]).soonest[1:-1, None] + [-1, 1]
    assert run(problem.with_fleet(time_windows=windows), iterations=1).tour == [0, *order]


def test_three_drivers_share_more_stops_than_a_region_holds():
    problem = generate.uniform(600, 1)
    result = run(problem.with_fleet(vehicles=3, objective="longest"), iterations=28)
    usual_tour = 0.7124 * math.sqrt(600) * generate.SIDE * 1.05
    assert result.length < 1.08 * usual_tour / 3


def test_an_iteration_makes_about_all_of_its_moves_on_long_routes():
    problem = generate.uniform(600, 1).with_fleet(capacity=150, demands=1)
    assert run(problem, iterations=1, ants=12).tours_built == pytest.approx(600 * 12, rel=0.15)


def test_an_initial_plan_is_completed_and_never_made_worse():
    good = run(DELIVERIES, iterations=12)
    lacking = [node for node in good.tour if node == 0 or node % 20]
    fresh, resumed = (run(DELIVERIES, iterations=4, initial_tour=x) for x in (None, lacking))
    assert resumed.left_out == {}
    assert resumed.length < fresh.length
    assert run(DELIVERIES, iterations=1, initial_tour=good.tour).length <= good.length
    assert run(DELIVERIES, iterations=4, initial_tour=[0]).left_out == {}


def test_a_round_that_is_cut_short_still_counts(monkeypatch):
    problem, looks = generate.deliveries(3000, 1), []

    def check(_):
        if looks:
            looks.append(None)
        if len(looks) > 4:
            raise Halted("interrupted")

    monkeypatch.setattr(Budget, "check", check)
    result = run(
        problem, iterations=4, callback=lambda x: looks.append(x) if x.iteration == 3 else None
    )
    assert (result.iterations, result.left_out) == (3, {})
    assert looks[0].tours_built < result.tours_built < looks[0].tours_built * 4 / 3
    assert result.length < looks[0].length


def test_a_list_of_routes_may_be_offered():
    routes = run(DELIVERIES, iterations=12)
    stops = routes_in(DELIVERIES, routes.tour)
    assert run(DELIVERIES, iterations=1, callback=lambda x: x.offer(stops)).length == routes.length


def test_a_batch_may_hold_fleets():
    results = solve_many([on_a_line(4).with_fleet(capacity=2, demands=1), on_a_line(4)], seed=1)
    assert results.lengths.tolist() == [12, 8]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bound": True}, "bound is for tours"),
        ({"construction": "patch", "local_search": "3opt"}, "needs a fleet's own local search"),
        ({"ants": 1000}, "at most 256"),
    ],
)
def test_what_is_for_tours_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        run(DELIVERIES, **options)
