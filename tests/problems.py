"""Random problems of every kind, and the plain answers that tests compare with."""

import itertools
import math

import numpy as np
from hypothesis import strategies as st

from gpu_aco import InputError, Problem

POINT_METRICS = ["euclidean", "great-circle", "EUC_2D", "CEIL_2D", "ATT", "GEO", "MAN_3D", "MAX_2D"]


@st.composite
def problems(draw, sizes):
    """Each is built around a hidden tour that keeps its rules, so that it has a solution."""
    n = draw(sizes)
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    hidden = random.permutation(n)
    rule = draw(st.sampled_from(["none", "none", "fixed_edges", "precedences"]))
    rules = {}
    if rule == "fixed_edges":
        kept = random.random(n - 1) < draw(st.sampled_from([0.2, 0.6, 1]))
        rules[rule] = np.column_stack([hidden[:-1], hidden[1:]])[kept]
    elif rule == "precedences":
        pairs = np.sort(random.integers(n, size=(draw(st.sampled_from([1, n, 4 * n])), 2)))
        rules[rule] = hidden[pairs[pairs[:, 0] < pairs[:, 1]]]

    if draw(st.booleans()):
        metric = draw(st.sampled_from(POINT_METRICS))
        # Few distinct values make twins and zero costs.
        points = random.integers(draw(st.sampled_from([1, 3, 80])), size=(n, 2 + ("3D" in metric)))
        if draw(st.booleans()):
            points = points + random.normal(size=points.shape)
        if metric == "euclidean":
            points = points * draw(st.sampled_from([1e-9, 1.0, 1e12]))
        problem = Problem.from_coordinates(points, metric=metric, **rules)
    else:
        matrix = random.integers(draw(st.sampled_from([1, 4, 1000])), size=(n, n))
        matrix = (matrix - draw(st.sampled_from([0, 0, 2]))) * draw(
            st.sampled_from([1, 1e-9, 10**12])
        )
        if stand_in := draw(st.sampled_from([0, 0, 2147483647, math.inf])):
            barred = random.random((n, n)) < 0.15
            barred[hidden, np.roll(hidden, 1)] = barred[np.roll(hidden, 1), hidden] = False
            matrix = np.where(barred, stand_in, matrix)
        if draw(st.booleans()):
            matrix = np.triu(matrix) + np.triu(matrix, 1).T
        np.fill_diagonal(matrix, 0)
        problem = Problem.from_matrix(matrix, **rules)

    if rule == "precedences" or draw(st.booleans()):
        start, end = (int(node) if draw(st.booleans()) else None for node in hidden[[0, -1]])
        problem = problem.as_path(start, end)
    return problem


def is_feasible(problem, tour):
    try:
        problem.verify(tour)
    except InputError:
        return False
    return True


def plain_length(problem, tour):
    arcs = itertools.pairwise(tour if problem.open else [*tour, tour[0]])
    return math.fsum(float(problem.costs(a, b)) for a, b in arcs)


def brute_force(problem):
    """The least length of any feasible tour."""
    tours = np.array(list(itertools.permutations(range(problem.dimension))))
    legs = problem.costs(tours, np.roll(tours, -1, axis=1)).astype(float)
    lengths = legs[:, : problem.dimension - problem.open].sum(axis=1)
    # Most infeasible tours are ruled out at once, which spares verifying each.
    at = tours.argsort(axis=1)
    apart = np.diff(at[:, problem.fixed_edges]) % problem.dimension
    lengths[(np.diff(at[:, problem.precedences]) < 0).any(axis=(1, 2))] = np.inf
    lengths[((apart != 1) & (apart != problem.dimension - 1)).any(axis=(1, 2))] = np.inf
    for node, place in (problem.start, 0), (problem.end, -1):
        if node is not None:
            lengths[tours[:, place] != node] = np.inf
    return next(
        problem.length(tours[i]) for i in lengths.argsort() if is_feasible(problem, tours[i])
    )
