"""Originality and the trail updates: small cases by hand, then the kernels against NumPy."""

import numpy as np
import pytest

from gpu_aco import Problem, solve
from gpu_aco.problem import generate
from gpu_aco.rules import BEST_SO_FAR, stagnant
from gpu_aco.solvers.aco.solver import _ranked
from tests.solvers.aco.inside import dictate_tours, set_state, tours_of
from tests.toolchain import need_compiler

SQUARE = Problem.from_matrix([[0, 1, 2, 1], [1, 0, 1, 2], [2, 1, 0, 1], [1, 2, 1, 0]])
ROUND, BACKWARD, CROSSED = [0, 1, 2, 3], [0, 3, 2, 1], [0, 2, 1, 3]


def shares(scores):
    return (scores / scores.max()).ravel()


def test_originality_by_hand(make_colony, backend):
    colony, _ = make_colony(backend, SQUARE, ants=3)
    dictate_tours(colony, [[ROUND, BACKWARD, CROSSED]])
    # Edges 12 and 30 have 3 ants, 01 and 23 have 2, and 02 and 13 have 1.
    first, third = 2 / 3 + 2 / 2, 2 / 3 + 2 / 1
    assert shares(colony.build_tours(1)[1]) == pytest.approx([first / third, first / third, 1])
    # Counts go on from the iteration before, and smoothing leaves them: now 6, 3 and 3.
    colony.smooth(np.array([True]), 1.0)
    dictate_tours(colony, [[ROUND, CROSSED, CROSSED]])
    assert shares(colony.build_tours(2)[1]) == pytest.approx([1, 1, 1])


def test_directions_count_apart_in_an_atsp(make_colony, backend):
    colony, _ = make_colony(backend, generate.atsp(4, 1), ants=3)
    dictate_tours(colony, [[ROUND, ROUND, BACKWARD]])
    assert shares(colony.build_tours(1)[1]) == pytest.approx([0.5, 0.5, 1])


def test_counts_pass_32_bits(make_colony, backend):
    colony, _ = make_colony(backend, generate.atsp(4, 1), ants=3)
    set_state(colony, counts=2**32 - 1)
    dictate_tours(colony, [[ROUND, ROUND, BACKWARD]])
    colony.build_tours(1)
    assert colony.state()["counts"][0, 0, 1] == 2**32 + 1


def test_smoothing_by_hand(make_colony, backend):
    colony, _ = make_colony(backend, generate.atsp(3, 1), runs=3)
    trails = np.array([[99, 2, 4], [6, 0.001, 10], [2, 3, 99]])  # the diagonal plays no part
    set_state(colony, trails=[trails, trails, np.full((3, 3), 7)])
    colony.smooth(np.array([True, False, True]), 0.2)
    real = ~np.eye(3, dtype=bool)
    assert colony.trails(0)[real] == pytest.approx([0.2, 0.4, 0.6, 1.0, 0.2, 0.3])
    assert colony.trails(1)[real] == pytest.approx(trails[real])
    assert colony.trails(2)[real] == pytest.approx(1.0)


def test_the_local_update_of_acs_by_hand(make_colony, backend):
    colony, _ = make_colony(backend, SQUARE, algorithm="acs", ants=2, q0=1, xi=0.5)
    set_state(colony, trails=9)
    colony.build_tours(1)
    crossings = np.zeros((4, 4))
    for tour in tours_of(colony)[0]:
        crossings[tour, np.roll(tour, 1)] += 1
    # Each crossing halves what a trail has above the initial 1.
    assert colony.trails(0) == pytest.approx(1 + 8 * 0.5 ** (crossings + crossings.T))


def test_an_acs_ant_sees_what_the_ant_before_it_wore(make_colony):
    matrix = np.full((4, 4), 10)
    problem = Problem.from_matrix(matrix, precedences=[(0, 3)])
    colony, _ = make_colony("cpu", problem, algorithm="acs", ants=2, q0=1, xi=1)
    set_state(colony, trails=[[1, 3, 2, 1], [1] * 4, [1] * 4, [1] * 4])
    colony.build_tours(1)
    assert tours_of(colony)[0, :, 1].tolist() == [1, 2]


@pytest.mark.parametrize(
    ("lengths", "expected"),
    [([5, 5, 9, 5, 5], True), ([5, 5, 9, 9, 5], False), ([1, 7, 7, 7, 7], True), ([3], True)],
)
def test_stagnation_takes_80_percent_of_ants_with_any_one_length(lengths, expected):
    assert stagnant(np.sort([lengths]), 0.8).tolist() == [expected]


@pytest.mark.parametrize("candidates", [0, 3, 35])
@pytest.mark.parametrize("make", [generate.uniform, generate.atsp, generate.sop])
def test_the_kernels_equal_numpy(make_colony, make, candidates):
    problem, settings = make(45, 1), {"runs": 2, "ants": 11, "candidates": candidates, "ranks": 12}
    kernels, instance = make_colony("cpu", problem, **settings)
    plain, _ = make_colony("numpy", problem, **settings)
    ours, theirs = kernels.nearest_neighbour_tour(), plain.nearest_neighbour_tour()
    assert (ours[0].tolist(), ours[1]) == (theirs[0].tolist(), theirs[1])

    random = np.random.default_rng(1)
    ants, amounts = np.array([[BEST_SO_FAR, 3, 3], [10, 0, BEST_SO_FAR]]), random.random((2, 3))
    steps = [
        lambda colony: colony.keep_best(np.array([4, 7])),
        lambda colony: colony.evaporate(0.3),
        lambda colony: colony.deposit(ants, amounts),
        lambda colony: colony.keep_best(np.array([-1, 2])),
        lambda colony: colony.deposit(ants, amounts, keep=0.5),
        lambda colony: colony.smooth(np.array([False, True]), 0.1),
        lambda colony: colony.clamp(np.array([0.6, 0.2]), np.array([0.9, 0.5])),
    ]
    for iteration in 1, 2:
        lengths, originality = kernels.build_tours(iteration)
        dictate_tours(plain, tours_of(kernels))
        plain_lengths, plain_originality = plain.build_tours(iteration)
        assert lengths.tolist() == plain_lengths.tolist()
        assert originality / 2**62 * instance.n == pytest.approx(plain_originality)
        for step in steps:
            step(kernels), step(plain)
            for name, array in kernels.state().items():
                np.testing.assert_allclose(array, plain.state()[name], rtol=1e-12, err_msg=name)


@pytest.mark.parametrize("unit", [1, -1, 2**58])
@pytest.mark.parametrize("shape", [(1, 9), (3, 256), (2, 300)])
def test_ants_of_equal_length_rank_by_index(shape, unit):
    lengths = unit * np.random.default_rng(1).integers(9, size=shape)
    order, ordered = _ranked(lengths)
    assert np.array_equal(order, lengths.argsort(kind="stable"))
    assert np.array_equal(ordered, np.sort(lengths))


def test_threads_share_the_counting_of_arcs(monkeypatch):
    need_compiler()
    monkeypatch.setattr("gpu_aco.solvers.aco.layout._ARCS_OF_A_PART", 1)
    problem, options = generate.uniform(50, 1), {"preset": "paper", "iterations": 9, "seed": 1}
    one, three = (solve(problem, backend="cpu", threads=x, **options) for x in (1, 3))
    assert one.tour == three.tour
