"""The ants' plans: their probabilities, their feasibility, their trails and their local search."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest

from gpu_aco import Problem, solve
from gpu_aco.problem import generate
from gpu_aco.rules import RULES
from tests.solvers.aco.inside import set_state
from tests.solvers.aco.test_choice import ANTS, assert_follows
from tests.solvers.vrp.test_optimum import best_objective, outcome, random_problem, route_length
from tests.toolchain import need_compiler

DELIVERIES = generate.deliveries(30, 1)


@pytest.fixture(autouse=True)
def compiler():
    need_compiler()


def run(problem, backend="cpu", **options):
    return solve(problem, backend=backend, **{"seed": 1, "threads": 1, "preset": "paper"} | options)


def chances_of_plans(problem, weights, q0):
    """By the rule that the manual states, with routes driven step by step."""
    fleet, costs, chances = problem.fleet, problem.matrix.tolist(), Counter()

    def go_on(plan, route, rest, vehicles, chance):
        fit = [x for x in rest if route_length(problem, costs, costs, [*route, x]) < math.inf]
        if not vehicles or not (route or fit):
            chances[(*plan, *[0] * (problem.dimension + fleet.vehicles - len(plan)))] += chance
            return
        later_ones_suffice = fleet.demands[rest].sum() <= (vehicles - 1) * fleet.capacity
        options = fit + [0] * bool(route and (not fit or (vehicles > 1 and later_ones_suffice)))
        row = weights[plan[-1], options]
        shares = (1 - q0) * row / row.sum() + q0 * (row == row.max())
        for node, share in zip(options, shares, strict=True):
            left, onward = [x for x in rest if x != node], [*route, node] if node else []
            go_on([*plan, node], onward, left, vehicles - (not node), chance * share)

    go_on([0], [], list(range(1, problem.dimension)), fleet.vehicles, 1.0)
    return chances


@pytest.mark.parametrize(("backend", "q0"), [("cpu", 0), ("numpy", 0), ("cpu", 0.4)])
def test_plans_have_the_papers_probabilities(make_colony, backend, q0):
    random = np.random.default_rng(3)
    costs = random.permutation(36).reshape(6, 6) + 15
    problem = Problem.from_matrix(costs).with_fleet(
        vehicles=3,
        capacity=7,
        demands=[0, 2, 3, 4, 1, 5],
        time_windows=[None, (0, 60), (70, 90), None, (0, 100), None],
        max_duration=130,
    )
    rule = {"algorithm": "acs", "q0": q0, "xi": 0} if q0 else {}
    colony, _ = make_colony(backend, problem, ants=ANTS, **rule)
    set_state(colony, trails=(trails := 5 ** -random.random((6, 6))))
    colony.build_tours(1)
    found = Counter(map(tuple, colony.tours(None)[0].tolist()))
    assert_follows(found, chances_of_plans(problem, trails / costs**2, q0))


@pytest.mark.parametrize(
    ("backend", "settings"),
    [
        ("numpy", {}),
        ("numpy", {"algorithm": "acs", "candidates": 3}),
        ("cpu", {}),
        ("cpu", {"algorithm": "acs", "candidates": 3}),
        ("cpu", {"local_search": "3opt", "candidates": 3}),
    ],
)
def test_every_plan_is_feasible_and_ranked_by_its_objective(make_colony, backend, settings):
    for seed in range(40):
        problem = random_problem(seed, 25)
        colony, instance = make_colony(backend, problem, ants=6, **settings)
        (lengths,), (plans,) = colony.build_tours(1)[0], colony.tours(None)
        assert lengths == pytest.approx(instance.lengths(plans), rel=1e-12)
        ranked = [instance.decode(plan) for plan in plans[lengths.argsort()]]
        for plan in ranked:
            problem.verify(plan)
        found = [outcome(problem, plan) for plan in ranked]
        assert np.array(found) == pytest.approx(np.array(sorted(found)))
        assert (lengths >= instance.incomplete).sum() == sum(x[0] > 0 for x in found)


def test_many_unassigned_stops_do_not_overflow_a_length(make_colony):
    points = np.random.default_rng(1).random((1500, 2))
    problem = Problem.from_coordinates(points).with_fleet(vehicles=1, capacity=3, demands=1)
    colony, instance = make_colony("cpu", problem, ants=2, candidates=5)
    (lengths,), _ = colony.build_tours(1)
    assert instance.dropped_bits and (lengths > 1496 * instance.incomplete >> 8).all()
    assert lengths == pytest.approx(instance.lengths(colony.tours(None)[0]), rel=1e-12)


@pytest.mark.parametrize(("local_search", "ants"), [("none", 20_000), ("3opt", 300)])
def test_the_best_plan_is_found(local_search, ants):
    for problem in map(random_problem, range(40)):
        if problem.matrix is not None and np.isinf(problem.matrix).any():
            continue  # it may need a route that could not end at one of its stops
        result = run(problem, local_search=local_search, ants=ants, iterations=1, beta=0)
        assert outcome(problem, result.tour) == pytest.approx(best_objective(problem))


def test_local_search_leaves_no_2opt_move_in_a_route(make_colony):
    problem = generate.uniform(15, 1).with_fleet(capacity=6, demands=1)
    colony, instance = make_colony("cpu", problem, ants=20, local_search="2opt", beta=0)
    (lengths,), _ = colony.build_tours(1)
    shorter = 0
    for plan, length in zip(colony.tours(None)[0], lengths, strict=True):
        for a, b in itertools.combinations(range(len(plan)), 2):
            if instance.depot not in plan[a:b]:
                shorter += instance.length(np.r_[plan[:a], plan[a:b][::-1], plan[b:]]) < length
    assert shorter <= 2  # a stop is looked at again only if one of its own arcs has changed


def test_local_search_assigns_stops(make_colony):
    opens = np.arange(12) * 100
    windows = [None, *np.column_stack([opens, opens + 50])[1:].tolist()]
    points = np.random.default_rng(1).random((12, 2))
    problem = Problem.from_coordinates(points).with_fleet(vehicles=1, time_windows=windows)
    for search, is_complete in ("none", False), ("3opt", True):
        colony, instance = make_colony("cpu", problem, ants=9, local_search=search)
        assert ((colony.build_tours(1)[0] < instance.incomplete) == is_complete).all()


@pytest.mark.parametrize("is_open", [False, True])
def test_trails_and_counts_lie_on_the_depots_arcs_too(make_colony, backend, is_open):
    problem = DELIVERIES.as_path() if is_open else DELIVERIES
    colony, instance = make_colony(backend, problem, ants=1)
    (originality,) = colony.build_tours(1)[1][0]
    colony.deposit(np.array([[0]]), np.array([[1.0]]))
    plan, crossings = colony.tours(None)[0, 0], np.zeros((30, 30))
    np.add.at(crossings, (plan[:-1], plan[1:]), plan[:-1] != plan[1:])
    both = crossings if is_open else crossings + crossings.T
    assert crossings[instance.depot].sum() > 1
    assert colony.trails(0).tolist() == (1 + both).tolist()
    unit = 1 if backend == "numpy" else len(plan) / 2**62
    assert originality * unit == pytest.approx((1 / both[crossings > 0]).sum())


@pytest.mark.parametrize("algorithm", RULES)
def test_every_rule_learns(backend, algorithm):
    result = run(DELIVERIES, backend, algorithm=algorithm, iterations=25, rho=0.3)
    assert (result.method, result.parameters["local_search"]) == ("aco", "none")
    assert not result.left_out
    assert result.length < result.history[0].length


@pytest.mark.parametrize(
    ("options", "method"),
    [
        ({}, "sisr"),
        ({"algorithm": "rank"}, "sisr"),
        ({"algorithm": "mmas"}, "aco"),
        ({"construction": "full"}, "aco"),
        ({"local_search": "lk"}, "aco"),
        ({"backend": "numpy"}, "aco"),
    ],
)
def test_which_search_runs(options, method):
    assert run(DELIVERIES, preset=None, iterations=1, **options).method == method


@pytest.mark.parametrize("algorithm", ["rank-os", "acs"])
def test_runs_go_on_from_a_checkpoint(backend, algorithm, tmp_path):
    options = {"algorithm": algorithm, "runs": 2, "ants": 5}
    whole = run(DELIVERIES, backend, iterations=8, **options)
    options["checkpoint"] = tmp_path / "plans.npz"
    run(DELIVERIES, backend, iterations=3, **options)
    resumed = run(DELIVERIES, backend, iterations=8, resume=True, threads=2, **options)
    assert [x.tour for x in resumed.runs] == [x.tour for x in whole.runs]
    assert whole.runs[0].tour != whole.runs[1].tour


def test_an_initial_plan_deposits(backend):
    best, seen = run(DELIVERIES, preset=None, iterations=20), []
    options = {"initial_tour": best.tour, "iterations": 1, "ranks": 1, "rho": 1}
    run(DELIVERIES, backend, callback=lambda x: seen.append(x.trails()), **options)
    assert seen[0][best.tour, np.roll(best.tour, -1)].min() >= 0.99 / best.length


def test_a_plan_with_unassigned_stops_has_no_length_yet(backend):
    problem, seen = DELIVERIES.with_fleet(vehicles=1), []
    result = run(problem, backend, iterations=3, target=1e18, callback=seen.append)
    assert [progress.length for progress in seen] == [math.inf] * 3
    assert result.left_out and result.length < math.inf
