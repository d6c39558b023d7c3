"""An instance keeps the order of tours by length, whatever the unit and range of the costs."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpu_aco import Problem, solve
from gpu_aco.problem import generate
from gpu_aco.solvers.common.instance import encode
from gpu_aco.solvers.common.instance.neighbours import nearest_neighbours
from gpu_aco.solvers.common.instance.ordering import maybe_repeated, stably_sorted, tree_order
from gpu_aco.solvers.common.instance.precedences import reduce_precedences
from gpu_aco.solvers.common.instance.shortcuts import quick_tour
from tests.problems import problems


def encoded(problem, merge_twins=False):
    return encode(problem, merge_twins, lambda: None)


@given(problems(st.integers(2, 100)), st.booleans())
def test_a_tour_goes_there_and_back(problem, merge_twins):
    instance, tour = encoded(problem, merge_twins), quick_tour(problem)
    inside = instance.encode(tour)
    assert sorted(inside) == list(range(instance.n))
    if len(instance.originals) == problem.dimension:
        assert problem.canonical(instance.decode(inside)) == problem.canonical(tour)
        largest = np.abs(np.nan_to_num(problem.costs(tour[:, None], tour), posinf=0)).max()
        found = instance.scale.user_length(instance.length(inside))
        assert found == pytest.approx(problem.length(tour), rel=1e-3, abs=1e-9 * largest)


@pytest.mark.parametrize("scale", [1e-9, 1e-3, 1e12])
@pytest.mark.parametrize("options", [{}, {"preset": "paper", "backend": "numpy"}])
def test_the_unit_of_float_costs_changes_no_tour(scale, options):
    points = np.random.default_rng(1).random((40, 2))
    points[1] = points[0]
    matrix = np.linalg.norm(points[:, None] - points, axis=2)
    for make, values in (Problem.from_coordinates, points), (Problem.from_matrix, matrix):
        one, other = (solve(make(values * x), seed=1, iterations=30, **options) for x in (1, scale))
        assert other.length == pytest.approx(one.length * scale)


@pytest.mark.parametrize("stand_in", [2147483647, 2**62, 1e30, 1e150, np.inf])
@pytest.mark.parametrize("unit", [1, 1e-6])
def test_stand_ins_leave_small_costs_their_order(stand_in, unit):
    matrix = np.random.default_rng(1).permutation(400).reshape(20, 20) * unit
    matrix = np.where(np.eye(20, k=3), stand_in, matrix)
    problem = Problem.from_matrix(matrix)
    scaled, real = encoded(problem).matrix, ~np.eye(20, dtype=bool)
    ranks = [
        np.unique(costs[real], return_inverse=True)[1].tolist()
        for costs in (scaled, problem.matrix)
    ]
    assert ranks[0] == ranks[1]
    assert 19 * scaled[matrix < stand_in].max() < scaled.max() < 2**60 // 20


def test_equal_fractional_costs_beside_a_forbidden_arc():
    matrix = np.full((4, 4), -0.5)
    matrix[2, 1] = np.inf
    assert solve(Problem.from_matrix(matrix), algorithm="as", iterations=1, seed=0).length == -2


def test_twins_share_a_number_unless_a_rule_names_them():
    points = np.repeat(np.arange(60).reshape(30, 2), 3, axis=0)
    assert encoded(Problem.from_coordinates(points), True).n == 30
    assert encoded(Problem.from_coordinates(points, fixed_edges=[(0, 5)]), True).n == 32


def test_only_direct_precedences_are_kept():
    pairs = np.array(list(itertools.combinations([0, 3, 1, 2], 2)))
    assert sorted(reduce_precedences(pairs, 6, 0, 5).pairs.tolist()) == [
        [1, 2],
        [2, 5],
        [3, 1],
        [4, 5],
    ]


def test_each_cell_of_the_tree_is_split_by_a_plane():
    points = np.random.default_rng(1).random((1000, 2))
    points = points[tree_order(points, lambda: None)]
    for size in 16, 128, 1024:
        for first in range(0, 1000 - size // 2, size):
            low, high = points[first : first + size // 2], points[first + size // 2 : first + size]
            assert (low.max(axis=0) <= high.min(axis=0)).any()


def plain_tree_order(points, nodes):
    half = 1 << (len(nodes) - 1).bit_length() >> 1
    axis = np.ptp(points[nodes], axis=0).argmax() if len(nodes) > 8 else 0
    nodes = sorted(nodes, key=lambda node: (points[node, axis], node))
    parts = nodes[:half], nodes[half:]
    return nodes if len(nodes) <= 8 else [v for x in parts for v in plain_tree_order(points, x)]


@pytest.mark.parametrize("shape", [(1, 2), (7, 2), (9, 3), (64, 2), (777, 2), (600, 3)])
def test_ties_go_by_number_so_that_every_processor_finds_one_order(shape):
    points = np.random.default_rng(1).integers(-9, 9, shape) * 1.0
    assert tree_order(points, lambda: None).tolist() == plain_tree_order(points, [*range(shape[0])])
    close = points[:, 0] * (1 + 1e-15 * points[:, 1])
    assert (stably_sorted(close)[1] == close.argsort(kind="stable")).all()


def test_threads_find_the_same_order(monkeypatch):
    monkeypatch.setattr("gpu_aco.solvers.common.instance.ordering._CACHED", 64)
    points = np.random.default_rng(1).integers(-9, 9, (777, 2)) * 1.0
    assert tree_order(points, lambda: None, 3).tolist() == plain_tree_order(points, [*range(777)])


@pytest.mark.parametrize(("spacing", "keeps_several"), [(7, True), (9, False), (100, False)])
@pytest.mark.parametrize("axis", [0, 1])
def test_a_spot_keeps_several_nodes_where_rounding_is_coarse(axis, spacing, keeps_several):
    points = np.zeros((100, 2))
    points[:, axis] = spacing * np.arange(100)
    problem = Problem.from_coordinates(points.repeat(3, axis=0), metric="EUC_2D")
    assert encode(problem, True, lambda: None).n == (200 if keeps_several else 100)


def test_points_at_one_spot_are_suspected():
    points = np.array([[0.0, 1], [2, 1], [-0.0, 1], [1, 2], [5, 5], [1, 2]])
    assert maybe_repeated(points).tolist() == [0, 2, 3, 5]


@pytest.mark.parametrize("nodes", [200, 3100])
def test_neighbours_are_the_nearest(nodes):
    instance = encoded(generate.clustered(nodes, 1))
    rows = np.arange(0, nodes, 20)[:, None]
    found = instance.costs(rows, nearest_neighbours(instance, 9, lambda: None)[rows[:, 0]])
    assert found.tolist() == np.sort(instance.costs(rows, np.arange(nodes)))[:, 1:10].tolist()
