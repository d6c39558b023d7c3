"""Random problems, and shuffled copies."""

import numpy as np
import pytest

from gpu_aco import Problem
from gpu_aco.problem import generate, known

KINDS = {"uniform": "tsp", "clustered": "tsp", "atsp": "atsp", "sop": "sop"}


@pytest.mark.parametrize("name", KINDS)
def test_a_seed_gives_one_problem(name):
    make = getattr(generate, name)
    assert (make(30, 0).kind, make(30, 0).dimension) == (KINDS[name], 30)
    assert make(30, 0).fingerprint == make(30, 0).fingerprint != make(30, 1).fingerprint
    assert [make(n, 0).dimension for n in (1, 2, 3)] == [1, 2, 3]


@pytest.mark.parametrize("name", KINDS)
def test_shuffling_changes_the_order_and_nothing_else(name):
    problem = getattr(generate, name)(30, 0)
    copy = generate.shuffled(problem, 1)
    assert copy.fingerprint != problem.fingerprint
    assert known.signature(copy) == known.signature(problem)
    assert (copy.start, copy.end) == (problem.start, problem.end)


def test_shuffling_carries_labels_and_rules_along():
    costs = generate.atsp(9, 0).matrix
    problem = Problem.from_matrix(costs, labels=range(9), precedences=[(5, 2)])
    copy = generate.shuffled(problem, 0)
    old = np.array(copy.labels, int)
    assert (old[0], old[-1], old[copy.precedences].tolist()) == (0, 8, [[5, 2]])
    assert np.array_equal(copy.matrix, costs[np.ix_(old, old)])


def test_the_signature_notices_two_costs_swapped_within_a_row():
    costs = generate.atsp(9, 0).matrix
    swapped = costs.copy()
    swapped[0, [1, 2]] = costs[0, [2, 1]]
    assert known.signature(Problem.from_matrix(swapped)) != known.signature(generate.atsp(9, 0))
