"""Small problems with every option, against all their plans."""

import itertools
import math
from functools import cache

import numpy as np
import pytest

from gpu_aco import Problem, solve
from gpu_aco.problem.fleet.plans import objective
from gpu_aco.solvers.vrp.defaults import GPU_BATCH


def random_problem(seed, n=None):
    rng = np.random.default_rng(seed)
    n = n or int(rng.integers(2, 8))

    def sometimes(value, chance=0.5):
        return value if rng.random() < chance else None

    points = rng.uniform(0, 100, (n, 2))
    kind = str(rng.choice(["EUC_2D", "euclidean", "dimacs", "manhattan", "great-circle", *"mmm"]))
    if kind == "m":
        matrix = np.linalg.norm(points[:, None] - points, axis=2)
        matrix = matrix * rng.uniform(1, 1.5, (n, n)) if rng.random() < 0.7 else matrix
        matrix = matrix.round(rng.choice([0, 3]))
        matrix[rng.random((n, n)) < rng.choice([0, 0.15])] = np.inf
        np.fill_diagonal(matrix, 0)
        problem = Problem.from_matrix(matrix)
    else:
        points /= 111 if kind == "great-circle" else 1
        problem = Problem.from_coordinates(points, metric=kind)
    opens = rng.uniform(0, 200, n).round(1)
    windows = np.column_stack([opens, opens + rng.uniform(20, 150, n).round(1)])
    depot, objective = int(rng.integers(n)), sometimes("longest", 0.3)
    windows[depot] = rng.choice([0, 10]), rng.choice([350, np.inf])
    demands = rng.integers(0, 6, n) / 10
    demands[depot] = 0
    problem = problem.with_fleet(
        depot=depot,
        vehicles=sometimes(int(rng.integers(1, 4)), 1 if objective else 0.5),
        capacity=sometimes(rng.integers(3, 10) / 10),
        demands=demands,
        time_windows=sometimes(windows),
        service_times=sometimes(rng.integers(0, 20, n)),
        max_duration=sometimes(rng.uniform(120, 300), 0.4),
        durations=sometimes(rng.uniform(30, 60, (n, n)), 0.2),
        speed=sometimes(1.3, 0.2),
        objective=objective,
    )
    return problem.as_path() if rng.random() < 0.3 else problem


def route_length(problem, costs, times, route):
    """Driven step by step. inf if it breaks a constraint."""
    fleet, n = problem.fleet, problem.dimension
    nodes = [fleet.depot, *route] + [fleet.depot] * (not problem.open)
    if fleet.capacity and sum(fleet.demands[stop] for stop in route) > fleet.capacity + 1e-10:
        return math.inf
    windows = [(0, math.inf)] * n if fleet.time_windows is None else fleet.time_windows.tolist()
    services = [0] * n if fleet.service_times is None else fleet.service_times.tolist()
    opens, closes = windows[fleet.depot]
    time, waited, may_delay = opens, 0, math.inf if problem.open else closes - opens
    for a, b in itertools.pairwise(nodes):
        time += services[a] + times[a][b]
        waited, time = waited + max(0, windows[b][0] - time), max(time, windows[b][0])
        if time > windows[b][1] + 1e-10:
            return math.inf
        may_delay = min(may_delay, waited + windows[b][1] - time)
    duration = time + services[nodes[-1]] * problem.open - opens - min(waited, may_delay)
    if duration > (fleet.max_duration or math.inf) + 1e-10:
        return math.inf
    return sum(costs[a][b] for a, b in itertools.pairwise(nodes))


def outcome(problem, plan):
    return objective(problem, plan).unassigned, problem.length(plan)


def best_objective(problem):
    fleet, nodes = problem.fleet, np.arange(problem.dimension)
    costs = problem.costs(nodes[:, None], nodes)
    times = (costs / fleet.speed if fleet.durations is None else fleet.durations).tolist()
    costs = costs.tolist()

    @cache
    def shortest(stops):
        return min(route_length(problem, costs, times, x) for x in itertools.permutations(stops))

    def plans(stops, vehicles):
        """Each as the number of stops left out, and the lengths of its routes."""
        if not stops or not vehicles:
            yield len(stops), []
            return
        first, *rest = stops
        yield from ((unassigned + 1, lengths) for unassigned, lengths in plans(rest, vehicles))
        for size in range(len(stops)):
            for others in itertools.combinations(rest, size):
                if (length := shortest((first, *others))) < math.inf:
                    remaining = plans([stop for stop in rest if stop not in others], vehicles - 1)
                    yield from (
                        (unassigned, [length, *lengths]) for unassigned, lengths in remaining
                    )

    stops = [node for node in nodes.tolist() if node != fleet.depot]
    return min(
        (unassigned, max(lengths, default=0) if fleet.objective == "longest" else sum(lengths))
        for unassigned, lengths in plans(stops, fleet.vehicles or len(stops))
    )


@pytest.mark.parametrize("seed", range(70))
def test_the_best_plan_is_found(seed):
    problem = random_problem(seed)
    result = solve(problem, seed=seed, backend="cpu", threads=1)
    assert outcome(problem, result.tour) == pytest.approx(best_objective(problem))


@pytest.mark.parametrize("seed", range(70))
def test_batches_of_moves_find_the_best_plan(seed):
    problem = random_problem(seed)
    result = solve(problem, seed=seed, backend="cpu", threads=1, iterations=28, ants=GPU_BATCH)
    assert outcome(problem, result.tour) == pytest.approx(best_objective(problem))


@pytest.mark.parametrize("seed", range(30))
def test_the_best_plan_is_found_with_wide_prices(monkeypatch, seed):
    monkeypatch.setattr("gpu_aco.solvers.vrp.magnitudes._ENOUGH_BITS", 64)
    monkeypatch.setattr("gpu_aco.solvers.vrp.magnitudes._NARROW_BITS", 0)
    test_the_best_plan_is_found(seed)


@pytest.mark.parametrize("seed", range(30))
def test_the_best_plan_is_found_where_most_arcs_are_forbidden(seed):
    rng = np.random.default_rng(seed)
    matrix = np.where(rng.random((6, 6)) < 0.65, np.inf, rng.integers(1, 100, (6, 6)))
    np.fill_diagonal(matrix, 0)
    problem = Problem.from_matrix(matrix).with_fleet(vehicles=int(rng.integers(1, 4)))
    result = solve(problem, seed=seed, backend="cpu", threads=1, iterations=28)
    assert outcome(problem, result.tour) == best_objective(problem)


@pytest.mark.parametrize("ants", [2, GPU_BATCH])
@pytest.mark.parametrize("seed", range(16))
def test_plans_of_several_regions_are_feasible(seed, ants):
    problem, seen = random_problem(seed, 300), []

    def watch(progress):
        problem.verify(tour := progress.tour())
        unassigned, length = outcome(problem, tour)
        assert progress.length == (math.inf if unassigned else pytest.approx(length))
        seen.append((unassigned, length))

    solve(problem, seed=seed, backend="cpu", threads=1, iterations=3, ants=ants, callback=watch)
    assert seen == sorted(seen, reverse=True)


@pytest.mark.parametrize("backend", ["cpu", "numpy"])
def test_a_search_with_no_time_has_a_feasible_plan(backend):
    served = 0
    for problem in map(random_problem, range(50)):
        result = solve(problem, backend=backend, time_limit=0)
        assert result.tours_built == 0
        problem.verify(result.tour)
        served += not result.left_out
    assert served > 15
