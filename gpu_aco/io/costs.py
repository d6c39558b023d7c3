"""From the costs that any reader has found to a `Problem`: a matrix, a triangle, or arcs."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.errors import InputError, not_one_of
from gpu_aco.io import limits
from gpu_aco.io.options import FOR_COSTS, POINTS_OR_MATRIX, Options
from gpu_aco.problem import Problem, warnings
from gpu_aco.problem.arrays import Nodes, as_coordinates, unfolded
from gpu_aco.problem.definition import network_of
from gpu_aco.problem.metrics import DIMACS, METRICS
from gpu_aco.problem.numbering import numbered, quoted

ROUNDINGS = {"dimacs": DIMACS, "round": "EUC_2D", "none": "euclidean"}
_ON_ROUNDING = re.compile("[-`]rounding|not to round")  # finds the notes that --rounding settles
BOTH_WAYS = "so each cost holds for both ways: --symmetric confirms that, and --directed denies it"
DURATIONS_COUNT = "the table has durations and distances, and durations count: choose with --cost"
# Programs write the greatest number of a type for no route. OSRM's is in tenths of a second.
_MOST = (
    2**31 - 1,
    (2**31 - 1) / 10,
    2**32 - 1,
    2**53 - 1,
    2**63,
    2**64,
    3.4028235e38,
    1.797693e308,
)
_NEARLY = 1e-5  # as floats are printed


def noted(problem: Problem, *notes: str) -> Problem:
    return replace(problem, notes=(*problem.notes, *notes)) if notes else problem


def stand_in(options: Options) -> float | None:
    """The number that means no arc. Only tables may use a word, and their reader replaces it."""
    try:
        return None if options.missing is None else float(options.missing)
    except ValueError:
        raise InputError(f"--missing must be a number here, not {options.missing!r}") from None


def without_stand_ins(
    matrix: NDArray[Any], missing: float | None
) -> tuple[NDArray[Any], list[str]]:
    """Put inf for the cost that is `missing`, or else for the greatest number of some type."""
    notes = []
    if missing is None:
        missing = np.max(matrix, where=matrix < np.inf, initial=0).item()
        if not any(math.isclose(missing, most, rel_tol=_NEARLY * (most > 2**53)) for most in _MOST):
            return matrix, []
        if np.count_nonzero(matrix == missing) == np.count_nonzero(matrix.diagonal() == missing):
            return matrix, []
        notes = [f"{missing} is read as no arc: --missing=inf makes it a cost"]
    absent = np.isnan(matrix) if math.isnan(missing) else matrix == missing
    return np.where(absent, np.inf, matrix) if absent.any() else matrix, notes


def from_array(array: NDArray[Any], name: str, options: Options) -> Problem:
    """Read an array as points or as a cost matrix. Unless an option says which, its shape does."""
    options.refuse("an array", "columns", "label", "decimal", "cost")
    form = options.form or ("matrix" if options.speak_of_costs else None)
    if form == "edges":
        raise InputError("--table=edges does not apply to an array: save it as CSV")
    if array.ndim == 1 and form != "points":
        array, form = _unflattened(array, asked=bool(form)), "matrix"
    if form is None:
        rows, columns = array.shape
        if rows == columns and columns in (2, 3):
            raise InputError(POINTS_OR_MATRIX)
        if rows != columns > 3:
            fault = f"a cost matrix must be square, and this one has the shape {array.shape}"
            raise InputError(f"{fault}: add --table=points if its rows are points")
        form = "matrix" if rows == columns else "points"
    if form == "matrix":
        limits.check_dimension(len(array), matrix=True)
        return from_matrix(array, name, options)
    options.refuse("points", *FOR_COSTS)
    limits.check_dimension(len(array), matrix=False)
    if options.table is None and array.ndim == 2 and warnings.begin_with_ids(array):
        array = array[:, 1:]
    with numbered(lambda node: node + 1):
        problem = Problem.from_coordinates(array, metric=options.metric, name=name)
    for doubt in problem.notes:
        if options.metric is None and warnings.about_degrees(array.reshape(len(array), -1)):
            raise InputError(doubt)
        if options.table is None:
            raise InputError(f"{doubt}, or add --table=points to take them as they are")
    return problem


def _unflattened(costs: NDArray[Any], *, asked: bool) -> NDArray[Any]:
    """A matrix from its rows one after another, or from those of one triangle."""
    count = len(costs)
    side, short = math.isqrt(count), (math.isqrt(1 + 8 * count) - 1) // 2
    is_square, is_triangle = side**2 == count, short * (short + 1) // 2 == count
    if is_square and (asked or side > 3) and not costs[:: side + 1].any() and count > 1:
        return costs.reshape(side, side)
    if not asked:
        raise InputError(f"a flat list of numbers has two readings: {POINTS_OR_MATRIX}")
    if is_square and (not is_triangle or len({*costs[:: side + 1].tolist()}) == 1 < side):
        return costs.reshape(side, side)
    if not is_triangle:
        raise InputError(f"{count:,} costs in a row are neither a square matrix nor one triangle")
    limits.check_dimension(short + 1, matrix=True)
    for upper in False, True:
        matrix = unfolded(costs, short, upper=upper, diagonal=True)
        if short > 2 and not matrix.diagonal().any():
            return matrix
    return unfolded(costs, short + 1, upper=True, diagonal=False)  # as SciPy's pdist gives it


def from_matrix(
    matrix: NDArray[Any], name: str, options: Options, labels: Sequence[str] | None = None
) -> Problem:
    """Read a square array. What the library would only note about its costs is refused here."""
    options.refuse("a cost matrix", "metric")
    if matrix.shape != (len(matrix),) * 2:
        raise InputError(f"a cost matrix must be square, and this one has the shape {matrix.shape}")
    missing, symmetric = stand_in(options), options.symmetric
    matrix, notes = without_stand_ins(matrix, missing)
    blanks = (np.inf, -1) if missing is None else (np.inf,)
    if symmetric is None and any(warnings.lone_triangle(matrix, x) is not None for x in blanks):
        symmetric = True
        notes.append(f"only one triangle is filled, {BOTH_WAYS}")
    with numbered(lambda node: quoted(labels[node]) if labels and labels[node] else node + 1):
        problem = Problem.from_matrix(
            matrix, name=name, labels=labels, symmetric=symmetric, missing=missing
        )
    if problem.notes and problem.kind != "sop":
        raise InputError(problem.notes[0])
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
