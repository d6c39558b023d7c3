"""From the costs that any reader has found to a `Problem`: a matrix, a triangle, or arcs."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.errors import InputError, not_one_of
from gpu_aco.io import limits
from gpu_aco.io.options import FOR_COSTS, POINTS_OR_MATRIX, Options
from gpu_aco.problem import Problem
from gpu_aco.problem.arrays import Nodes, as_coordinates
from gpu_aco.problem.definition import network_of
from gpu_aco.problem.metrics import DIMACS, METRICS
from gpu_aco.problem.numbering import numbered, quoted
from gpu_aco.problem.warnings import lone_triangle

ROUNDINGS = {"dimacs": DIMACS, "round": "EUC_2D", "none": "euclidean"}
_ON_ROUNDING = re.compile("[-`]rounding|not to round")  # finds the notes that --rounding settles
BOTH_WAYS = "so each cost holds for both ways: --symmetric confirms that, and --directed denies it"


def noted(problem: Problem, *notes: str) -> Problem:
    return replace(problem, notes=(*problem.notes, *notes)) if notes else problem


def stand_in(options: Options) -> float | None:
    """The number that means no arc. Only tables may use a word, and their reader replaces it."""
    try:
        return None if options.missing is None else float(options.missing)
    except ValueError:
        raise InputError(f"--missing must be a number here, not {options.missing!r}") from None


def from_array(array: NDArray[Any], name: str, options: Options) -> Problem:
    """Read an array as points or as a cost matrix. Unless an option says which, its shape does."""
    options.refuse("an array", "columns", "label", "decimal", "cost")
    form = options.form or ("matrix" if options.speak_of_costs else None)
    if form == "edges":
        raise InputError("--table=edges does not apply to an array: save it as CSV")
    if form is None:
        if array.ndim == 1:
            raise InputError(f"a flat list of numbers has two readings: {POINTS_OR_MATRIX}")
        rows, columns = array.shape
        if rows == columns and columns in (2, 3):
            raise InputError(POINTS_OR_MATRIX)
        if rows != columns > 3:
            fault = f"a cost matrix must be square, and this one has the shape {array.shape}"
            raise InputError(f"{fault}: add --table=points if its rows are points")
        form = "matrix" if rows == columns else "points"
    if form == "matrix":
        limits.check_dimension(
            len(array) if array.ndim > 1 else int((2 * array.size) ** 0.5), matrix=True
        )
        return from_matrix(array, name, options)
    options.refuse("points", *FOR_COSTS)
    limits.check_dimension(len(array), matrix=False)
    with numbered(lambda node: node + 1):
        return Problem.from_coordinates(array, metric=options.metric, name=name)


def from_matrix(
    matrix: NDArray[Any], name: str, options: Options, labels: Sequence[str] | None = None
) -> Problem:
    """If only one triangle is filled, its costs hold both ways, or there would be no tour."""
    options.refuse("a cost matrix", "metric")
    symmetric, notes = options.symmetric, []
    square = matrix.shape == (len(matrix),) * 2
    if symmetric is None and square and lone_triangle(matrix, np.inf) is not None:
        symmetric, notes = True, [f"only one triangle is filled, {BOTH_WAYS}"]
    with numbered(lambda node: node + 1):
        problem = Problem.from_matrix(
            matrix, name=name, labels=labels, symmetric=symmetric, missing=stand_in(options)
        )
    return noted(problem, *notes)


def matrix_of_arcs(
    tails: Nodes, heads: Nodes, costs: NDArray[Any], n: int, *, both_ways: bool = False
) -> NDArray[np.float64]:
    """The cost matrix of these arcs. If an arc is listed twice, its lower cost counts."""
    limits.check_dimension(n, matrix=True)
    if np.isnan(costs).any():
        raise InputError("an edge's cost is not a number")
    matrix = np.full((n, n), np.inf)
    np.minimum.at(matrix, (tails, heads), costs)
    if both_ways:
        np.minimum.at(matrix, (heads, tails), costs)
    return matrix


def metric_of(rounding: str | None, metric: str | None) -> str | None:
    if rounding is None:
        return metric
    if rounding not in ROUNDINGS:
        raise not_one_of("--rounding", rounding, ("dimacs", "round", "none"))
    if metric is not None:
        raise InputError("--rounding chooses a metric, so give it or --metric")
    return ROUNDINGS[rounding]


def with_rounding(problem: Problem, rounding: str) -> Problem:
    plane = problem.matrix is None and METRICS[problem.metric].norm == "EUCLIDEAN"
    if not plane or problem.coordinates is None:
        raise InputError("--rounding applies only to straight distances between points")
    as_coordinates(problem.coordinates, ROUNDINGS[rounding])
    notes = tuple(note for note in problem.notes if not _ON_ROUNDING.search(note))
    return replace(problem, metric=ROUNDINGS[rounding], notes=notes)


def revisiting(problem: Problem) -> Problem:
    """The same stops, with the shortest paths between them as its costs."""
    if problem.matrix is None:
        raise InputError("--revisit does not apply to points, which are all joined directly")
    if problem.kind == "sop" or len(problem.fixed_edges):
        raise InputError("--revisit cannot be combined with precedences or fixed edges")
    labels, numbers = problem.labels, problem.numbers
    with numbered(lambda node: quoted(labels[node]) if labels and labels[node] else numbers[node]):
        shortest = Problem.from_graph(problem.matrix)
    network = network_of(shortest)
    assert network is not None
    network = replace(network, coordinates=problem.coordinates)
    return replace(problem, kind=shortest.kind, matrix=shortest.matrix, _network=network)
