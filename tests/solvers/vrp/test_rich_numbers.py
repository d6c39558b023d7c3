"""Rich fleets whose numbers are huge, infinite or narrow floats, in the kernels' whole units."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from gpu_aco import Break, Problem, Profile, VehicleType, solve
from gpu_aco.problem.fleet.unassigned import with_all_that_fit
from tests.solvers.vrp.test_rich import CPU, kernels_alone  # noqa: F401


def distances(n):
    points = np.random.default_rng(1).uniform(0, 100, (n, 2))
    return cdist(points, points)


def planned(matrix, iterations=3, **fleet):
    return solve(Problem.from_matrix(matrix).with_fleet(**fleet), **CPU, iterations=iterations)


def test_an_arc_that_only_durations_forbid_in_one_direction_is_not_driven():
    durations = distances(8)
    durations[1:, 1:][np.triu_indices(7, 1)] = np.inf
    van = VehicleType(profile=Profile(durations=durations))
    assert planned(distances(8), vehicles=[van]).routes == [[7, 6, 5, 4, 3, 2, 1]]


def test_a_profile_that_forbids_most_arcs_searches_as_well_as_allowed_vehicles():
    matrix = np.rint(10 * distances(60))
    zone = matrix.copy()
    zone[30:, :30] = zone[:, 30:] = np.inf
    np.fill_diagonal(zone, 0)
    free, zoned = (
        planned(
            matrix, 12, demands=1, capacity=10, allowed_vehicles=[None] * 30 + [[1]] * 30,
            vehicles=[VehicleType(count=3, profile=Profile(distances=x)), VehicleType(count=3)],
        ).length
        for x in (matrix, zone)
    )  # fmt: skip
    assert zoned <= 1.02 * free


def with_missing_arcs(where, cost, share=0.6):
    matrix = distances(60)
    is_missing = np.triu(np.random.default_rng(2).random(matrix.shape) < share, 1)
    is_missing[0] = False
    sparse = np.where(is_missing | is_missing.T, cost, matrix)
    van = {
        "matrix": {},
        "distances": {"profile": Profile(distances=sparse)},
        "durations": {"profile": Profile(durations=sparse), "driving_cost": 1, "distance_cost": 0},
    }[where]
    vans = [VehicleType(count=20, capacity=10, **van)]
    return planned(matrix if van else sparse, 12, demands=1, vehicles=vans).length


@pytest.mark.parametrize("where", ["matrix", "distances", "durations"])
@pytest.mark.parametrize("big_m", [1e6, 1e9, 1e12, 1e15])
def test_big_m_arcs_are_as_good_as_forbidden_ones(where, big_m):
    assert with_missing_arcs(where, big_m) <= 1.06 * with_missing_arcs(where, np.inf)


def test_a_stop_beyond_big_m_arcs_is_served_and_its_plan_can_be_given_back(monkeypatch):
    monkeypatch.setattr("gpu_aco.search.search.with_all_that_fit", with_all_that_fit)
    matrix = np.pad(np.rint(distances(20)), (0, 1), constant_values=10**13)
    problem = Problem.from_matrix(matrix).with_fleet(vehicles=[VehicleType(count=3)])
    first = solve(problem, **CPU, iterations=3)
    again = solve(
        problem,
        **CPU,
        iterations=3,
        initial_tour=first.tour,
        callback=lambda x: x.offer(first.tour),
    )
    assert not first.left_out
    assert again.length <= first.length < 2 * 10**13 + 500


def test_a_remote_depot_is_not_taken_for_big_m():
    matrix = np.rint(distances(20))
    matrix[:2, 2:] = matrix[2:, :2] = 10**11  # one stop lies beside it
    assert len(planned(matrix, vehicles=[VehicleType()]).routes[0]) == 19


@pytest.mark.parametrize(
    "limit",
    [
        {"capacity": 1},
        {"max_distance": 1},
        {"max_driving": 1},
        {"max_duration": 1},
        {"shift": (0, 1)},
        {"shift": (0, 2), "breaks": [Break(duration=1, windows=[(0.5, 1)])]},
    ],
    ids=" ".join,
)
def test_ten_tenths_in_float32_fit_a_limit_of_one(limit):
    matrix, demands = np.float32(0.1 * (1 - np.eye(11))), np.float32([0] + [0.1] * 10)
    result = planned(matrix, demands=demands, vehicles=[VehicleType(end=None, **limit)])
    assert not result.left_out


def test_a_route_in_tenths_may_be_as_long_as_its_limit():
    points = Problem.from_coordinates([[0, 0], [0.35, 0]], metric="dimacs")
    problem = points.with_fleet(vehicles=[VehicleType(max_distance=0.6)])
    assert solve(problem, **CPU, iterations=1).routes == [[1]]


@pytest.mark.parametrize(("demand", "capacity", "huge"), [(1, 11, 1e15), (0.1, 1.1, 1e9)])
def test_a_huge_capacity_leaves_the_small_ones_exact(demand, capacity, huge):
    vehicles = [VehicleType(count=9, capacity=capacity), VehicleType(capacity=huge, fixed_cost=1e4)]
    routes = planned(distances(100), demands=demand, vehicles=vehicles).routes
    assert [(route.vehicle_type, len(route)) for route in routes] == [(0, 11)] * 9


NEAR_AND_FAR = np.array([[0, 1.1, 10.1], [1.1, 0, 10.1], [10.1, 10.1, 0]])


@pytest.mark.parametrize("max_distance", [None, 100])
@pytest.mark.parametrize("prize", [1e6, 1e10])
def test_the_greater_of_two_huge_prizes_wins(prize, max_distance):
    van = VehicleType(max_stops=1, max_distance=max_distance)
    assert planned(NEAR_AND_FAR, prizes=[None, prize, 2 * prize], vehicles=[van]).routes == [[2]]


def test_progress_counts_all_of_a_huge_fixed_cost():
    van, lengths = VehicleType(fixed_cost=1e7, max_distance=100), []
    problem = Problem.from_matrix(NEAR_AND_FAR).with_fleet(vehicles=[van])
    result = solve(problem, **CPU, iterations=1, callback=lambda x: lengths.append(x.length))
    assert lengths[-1] == pytest.approx(result.length)


def test_a_route_may_start_in_the_last_of_many_windows():
    windows = [[(24 * day + 8, 24 * day + 17) for day in range(90)], (24 * 89 + 9, 24 * 89 + 12)]
    result = planned([[0, 1], [1, 0]], time_windows=windows, max_duration=8)
    assert result.routes == [[1]]
