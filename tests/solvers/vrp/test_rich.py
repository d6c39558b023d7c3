"""The search on fleets with every rule, against a checker and brute force that share no code."""

from types import SimpleNamespace

import numpy as np
import pytest

from gpu_aco import Break, InputError, Problem, VehicleType, solve
from gpu_aco.problem import generate
from gpu_aco.problem.fleet.plans import objective
from gpu_aco.solvers.vrp.defaults import GPU_BATCH
from gpu_aco.solvers.vrp.rich import build
from gpu_aco.solvers.vrp.solver import _without_a_costly_route
from tests.problem.rules import brute_force, checker
from tests.problem.rules.tiny import RULES, tiny_fleet

CPU = {"backend": "cpu", "seed": 1, "threads": 1}


@pytest.fixture(autouse=True)
def kernels_alone(monkeypatch):
    """The host inserts no stop that the kernels have missed. One build serves all sizes."""
    monkeypatch.setattr("gpu_aco.search.search.with_all_that_fit", lambda _, tour: tour)
    monkeypatch.setattr(build, "ALL_RULES_UP_TO", 10**6)


def checked(tiny, **options):
    """The checker's objective, which the kernels' own cost must equal."""
    seen = []
    result = solve(tiny.problem(), **CPU | options, callback=lambda x: seen.append(x.length))
    found = checker.check_plan(tiny, result.routes)
    assert found is not None, f"infeasible, with {sorted(tiny.rules)}"
    assert seen[-1] == pytest.approx(np.inf if found[1] else result.length, abs=1e-3)
    return tuple(found)


def test_tiny_fleets_with_all_rules_mixed_equal_brute_force():
    fleets = [tiny_fleet(seed) for seed in range(200)]
    assert set().union(*(tiny.rules for tiny in fleets)) == set(RULES)
    pairs = [(checked(tiny), tuple(brute_force.best_plan(tiny)[0])) for tiny in fleets]
    assert all(found >= best for found, best in pairs)
    assert sum(found == best for found, best in pairs) >= 0.98 * len(fleets)


@pytest.mark.parametrize("moves", [4, GPU_BATCH], ids=["single", "batches"])
def test_larger_fleets_keep_every_rule(moves):
    for seed in range(25):
        tiny = tiny_fleet(seed, stops=24, share=0.5, metric=seed % 2)
        checked(tiny, iterations=2, ants=moves)


def test_hidden_stops_and_many_regions_keep_every_rule(monkeypatch):
    """Time is left out of half of them, so that routes grow long."""
    monkeypatch.setattr("gpu_aco.solvers.vrp.rich.decomposition.most_active", lambda _: 24)
    monkeypatch.setattr("gpu_aco.solvers.vrp.decomposition.MOST_ROUTES", 5)
    monkeypatch.setattr("gpu_aco.solvers.vrp.defaults._REGION_STOPS", 20)
    monkeypatch.setattr("gpu_aco.solvers.vrp.defaults._REGION_ROUTES", 5)
    limits = {"shifts", "limits", "windows", "several_windows"}
    for seed in range(40):
        rules = tiny_fleet(seed, share=0.6).rules - (limits if seed % 2 else set())
        checked(tiny_fleet(seed, stops=50, rules=rules | {"reloads"}), iterations=8, ants=4)


def test_a_lean_build_searches_as_the_full_one_does(monkeypatch):
    problem = tiny_fleet(3, stops=30, rules={"types", "depots", "windows", "costs"}).problem()
    full = solve(problem, **CPU, iterations=3)
    monkeypatch.setattr(build, "ALL_RULES_UP_TO", 0)
    assert "RULES" in build.Build(problem.fleet).defines()
    assert solve(problem, **CPU, iterations=3).tour == full.tour


def test_more_dimensions_and_breaks_than_the_usual_build_has_room_for():
    points = np.random.default_rng(1).uniform(0, 10, (7, 2))
    breaks = [Break(duration=1, windows=[(3 * k, 3 * k + 1)]) for k in range(1, 6)]
    van = VehicleType(count=6, capacity=[9, 9, 9, 9, 9, 2], breaks=breaks)
    loads = np.ones((7, 6)) * (np.arange(7) > 0)[:, None]
    problem = Problem.from_coordinates(points).with_fleet(vehicles=[van], demands=loads)
    result = solve(problem, **CPU, iterations=5)
    assert [(len(route), len(route.breaks)) for route in result.routes] == [(2, 5)] * 3


def test_the_fewest_vehicles_come_before_the_length():
    """Loads of 6 and 4 pack into two vehicles only if both drive to both sides."""
    line = Problem.from_coordinates([[0, 0], [10, 0], [10, 0], [-10, 0], [-10, 0]])
    problem = line.with_fleet(capacity=10, demands=[0, 6, 6, 4, 4])
    fewest = solve(problem.with_fleet(objective="vehicles"), **CPU)
    assert (len(fewest.routes), fewest.length) == (2, 80)
    assert solve(problem, **CPU).length == 60


def test_fleet_minimisation_empties_a_costly_vehicle_and_not_a_short_route():
    plan = SimpleNamespace(sizes=np.array([3, 7]), lengths=np.array([63, 607]), only=list)
    for seed in range(5):
        assert _without_a_costly_route(plan, np.random.default_rng(seed)) == [True, False]


def test_optional_stops_that_pay_only_together_are_served():
    points = [[0, 0]] + [[100, y] for y in range(8)]
    problem = Problem.from_coordinates(points).with_fleet(prizes=[None] + [30] * 8)
    assert not solve(problem, **CPU).left_out
    assert len(solve(problem.with_fleet(prizes=[None] + [20] * 8), **CPU).left_out) == 8


@pytest.mark.parametrize(
    ("van", "rules"),
    [
        ({"count": 3, "capacity": (2, 2)}, {"demands": [[0, 0], *[[0, 1], [0, 0]] * 6]}),
        ({"capacity": 2, "reloads": [0]}, {"demands": [0, *[1, 0] * 6]}),
        (
            {"reloads": [0]},
            {
                "time_windows": [None, *[(0, 90)] * 6, *[None] * 6],
                "release_times": [0] * 7 + [99] * 6,
            },
        ),
    ],
    ids=["another vehicle", "another load", "a later release"],
)
def test_pairs_that_do_not_fit_one_trip_are_all_served(van, rules):
    points = Problem.from_coordinates(np.random.default_rng(1).uniform(0, 10, (13, 2)))
    pairs = [(stop, stop + 1) for stop in range(1, 13, 2)]
    problem = points.with_fleet(vehicles=[VehicleType(**van)], pairs=pairs, **rules)
    assert not solve(problem, **CPU, iterations=3).left_out


def test_timestamps_keep_their_whole_seconds():
    start = 1_700_000_000
    problem = Problem.from_matrix(600 * (1 - np.eye(4, dtype=int))).with_fleet(
        vehicles=[VehicleType(shift=(start, 2**32 - 1))],
        time_windows=[None, *((start + t, start + t) for t in (600, 1200, 1799))],
    )
    assert len(solve(problem, **CPU).left_out) == 1


def test_the_result_is_the_same_on_any_number_of_threads_and_after_a_resume(tmp_path):
    problem, options = generate.rich_fleet(500, 1), CPU | {"ants": 2}
    whole = solve(problem, **options, iterations=4)
    assert solve(problem, **options | {"threads": 2}, iterations=4).tour == whole.tour
    solve(problem, **options, iterations=2, checkpoint=tmp_path / "c")
    resumed = solve(problem, **options, iterations=4, checkpoint=tmp_path / "c", resume=True)
    assert resumed.tour == whole.tour


def test_an_initial_plan_is_never_made_worse():
    problem = generate.rich_fleet(80, 1)
    good = solve(problem, **CPU, iterations=20)
    lengths = []
    again = solve(
        problem, **CPU, iterations=1, initial_tour=good.routes,
        callback=lambda x: lengths.append(x.length),
    )  # fmt: skip
    assert objective(problem, again.tour) <= objective(problem, good.tour)
    assert lengths[0] <= good.length + 1e-3


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"preset": "paper"}, "ants plan only"), ({"backend": "numpy"}, "C\\+\\+")],
)
def test_ants_refuse_a_rich_fleet(options, cause):
    with pytest.raises(InputError, match=cause):
        solve(generate.rich_fleet(20, 1), **CPU | options)


def test_the_first_plan_fills_a_route_that_is_longer_than_a_region(monkeypatch):
    monkeypatch.setattr("gpu_aco.solvers.vrp.rich.decomposition.most_active", lambda _: 60)
    van = VehicleType(capacity=20, reloads=[0])
    problem = generate.uniform(600, 1).with_fleet(vehicles=[van], demands=1)
    assert len(solve(problem, **CPU, time_limit=0).left_out) <= 16


def test_a_fleet_with_no_depot_serves_its_only_node():
    problem = Problem.from_coordinates([[3, 4]]).with_fleet(vehicles=[VehicleType(start=None)])
    assert solve(problem, iterations=1, **CPU).routes == [[0]]
