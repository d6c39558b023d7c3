"""Reads and writes problems in TSPLIB's format."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.errors import InputError
from gpu_aco.io import costs, limits, lkh
from gpu_aco.io.fleets import vrplib
from gpu_aco.io.options import FOR_COSTS, FOR_TABLES, Options
from gpu_aco.io.tsplib_text import Section, nodes_of, parse, whole_numbers
from gpu_aco.problem import Problem
from gpu_aco.problem.arrays import Nodes, as_coordinates, as_pairs, unfolded
from gpu_aco.problem.matrices import take_precedences
from gpu_aco.problem.metrics import METRICS, Floats
from gpu_aco.problem.numbering import numbered, quoted

_COORDINATES, _WEIGHTS = "NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION"
_DISPLAY, _FIXED, _EDGES = "DISPLAY_DATA_SECTION", "FIXED_EDGES_SECTION", "EDGE_DATA_SECTION"
_TYPES = ["TSP", "ATSP", "SOP", "HCP", "HPP", *vrplib.TYPES]
_METRICS = ["EXPLICIT", *(name for name, metric in METRICS.items() if metric.rounds), *lkh.METRICS]


def read_problem(text: str, default_name: str, options: Options) -> Problem:
    options.refuse("a TSPLIB file", *FOR_TABLES, "cost")
    values, sections = parse(vrplib.screened(text), *vrplib.KEYWORDS)
    if "TOUR_SECTION" in sections and not {_COORDINATES, _WEIGHTS} & set(sections):
        raise InputError("this is a tour, not a problem")
    kind = _choice(values, "TYPE", _TYPES, required=False)
    metric = _choice(values, "EDGE_WEIGHT_TYPE", _METRICS, _EDGES not in sections) or "EXPLICIT"
    n = _dimension(values, matrix=metric == "EXPLICIT" or _EDGES in sections)
    _check_sections(sections, metric)
    name = values.get("NAME") or default_name
    if kind == "SOP" and (metric != "EXPLICIT" or _EDGES in sections):
        raise InputError("an SOP needs EDGE_WEIGHT_TYPE: EXPLICIT, to hold its precedences")

    if metric != "EXPLICIT":
        options.refuse("points", *FOR_COSTS)
        axes = lkh.METRICS.get(metric) or METRICS[metric].axes or 2
        numbers, points = _points(sections[_COORDINATES], n, axes)
        with numbered(numbers.item):
            problem = lkh.from_points(points, metric, values, name, options)
        problem = replace(problem, numbers=numbers)
    elif _WEIGHTS in sections:
        matrix = _matrix(sections[_WEIGHTS], values, n, kind)
        problem = _from_weights(matrix, sections, kind, name, options)
    else:  # every edge costs 1, unless it has a weight of its own
        problem = _from_weights(np.ones((n, n), np.int8), sections, kind, name, options)

    if _EDGES in sections:
        layout = _choice(values, "EDGE_DATA_FORMAT", ["EDGE_LIST", "ADJ_LIST"])
        problem = lkh.on_edges(problem, sections[_EDGES], layout, directed=kind == "ATSP")
    with numbered(problem.numbers.item):
        if _FIXED in sections:
            problem = replace(problem, fixed_edges=_fixed_edges(sections[_FIXED], problem))
        problem = problem.as_path() if kind == "HPP" else problem
    if not vrplib.has_fleet(kind, values, sections):
        return problem
    return vrplib.with_fleet(problem, kind, values, sections, options)


def _choice(values: dict[str, Any], keyword: str, choices: list[str], required: bool = True) -> str:
    # A remark may follow the word, as in si175's "TSP (M.~Hofmeister)".
    word = next(iter(values.get(keyword, "").upper().split()), "")
    if word not in choices and (word or required):
        fault = f"{quoted(word)} is not supported" if word else "is missing"
        raise InputError(f"{keyword} {fault}: use one of {', '.join(choices)}")
    return word


def _dimension(values: dict[str, Any], matrix: bool) -> int:
    if "DIMENSION" not in values:
        raise InputError("DIMENSION is missing")
    n: int = values["DIMENSION"]
    if n < 1:
        raise InputError(f"DIMENSION must be at least 1, not {n}")
    limits.check_dimension(n, matrix=matrix)
    return n


def _check_sections(sections: dict[str, Section], metric: str) -> None:
    needed = _WEIGHTS if metric == "EXPLICIT" else _COORDINATES
    if needed not in sections and not (needed == _WEIGHTS and _EDGES in sections):
        raise InputError(f"{needed} is missing, and EDGE_WEIGHT_TYPE {metric} needs it")
    for keyword, section in sections.items():
        if keyword not in (needed, _COORDINATES, _DISPLAY, _FIXED, _EDGES, *vrplib.SECTIONS):
            fault = f"{quoted(keyword)} is not supported with EDGE_WEIGHT_TYPE {metric}"
            raise InputError(f"line {section.line}: {fault}")


def _points(section: Section, n: int, columns: int) -> tuple[Nodes, Floats]:
    """The node numbers in ascending order, and their coordinates."""
    rows = section.rows(1 + columns)
    if len(rows) != n:
        raise InputError(f"DIMENSION is {n}, but {section.keyword} has {len(rows)} nodes")
    numbers = whole_numbers(rows[:, 0], section.keyword)
    order = np.argsort(numbers, kind="stable")
    numbers = numbers[order]
    if len(repeated := numbers[1:][np.diff(numbers) == 0]):
        raise InputError(f"{section.keyword} lists node {repeated[0]} twice")
    return numbers, rows[order, 1:]


def _from_weights(
    matrix: NDArray[Any], sections: dict[str, Section], kind: str, name: str, options: Options
) -> Problem:
    options.refuse("a cost matrix", "metric")
    n, missing = len(matrix), costs.stand_in(options)
    numbers, points = np.arange(1, n + 1), None
    if drawing := sections.get(_DISPLAY) or sections.get(_COORDINATES):
        numbers, points = _points(drawing, n, 3 if drawing.width == 4 else 2)

    with numbered(numbers.item):
        problem = Problem.from_matrix(
            matrix,
            name=name,
            precedences=take_precedences(matrix) if kind == "SOP" else None,
            symmetric=options.symmetric,
            missing=np.inf if missing is None else missing,
        )
        if kind == "SOP" and (problem.start, problem.end) != (0, n - 1):
            # Raises an error that names the conflicting precedence.
            problem = problem.as_path(0, n - 1)
        if points is not None:
            problem = replace(
                problem, numbers=numbers, coordinates=as_coordinates(points, "euclidean")
            )

    if kind == "TSP" and problem.kind == "atsp":
        a, b = numbers[list(divmod(int(np.triu(matrix != matrix.T, 1).argmax()), n))]
        fault = f"the costs between nodes {a} and {b} differ by direction"
        raise InputError(
            f"TYPE is TSP, but {fault}: use TYPE: ATSP, or --symmetric for one triangle"
        )
    return replace(problem, kind="atsp") if kind == "ATSP" and not options.symmetric else problem


def _matrix(section: Section, values: dict[str, Any], n: int, kind: str) -> NDArray[Any]:
    from tsplib95 import matrix as layouts

    layout = _choice(values, "EDGE_WEIGHT_FORMAT", list(layouts.TYPES))
    weights = section.numbers()
    shape = layouts.TYPES[layout]
    full = shape is layouts.FullMatrix
    if kind == "SOP" and not full:
        raise InputError("an SOP needs EDGE_WEIGHT_FORMAT: FULL_MATRIX")
    count = n * n if full else n * (n + 1 if shape.has_diagonal else n - 1) // 2
    # TSPLIB's SOP files repeat the dimension here, which tsplib95 takes for the first weight.
    # A first weight would be on the diagonal, so it cannot be mistaken for the dimension.
    if kind == "SOP" and len(weights) and weights[0] == n:
        weights = weights[1:]
    if len(weights) != count:
        fault = f"needs {count} weights, but {_WEIGHTS} has {len(weights)}"
        raise InputError(f"a {layout} of DIMENSION {n} {fault}")
    if full:
        return weights.reshape(n, n)
    upper = issubclass(shape, layouts.UpperDiagRow)
    return unfolded(weights, n, upper=upper, diagonal=shape.has_diagonal)


def _fixed_edges(section: Section, problem: Problem) -> Nodes:
    numbers = whole_numbers(section.numbers(), _FIXED)
    if len(numbers) and numbers[-1] == -1:
        numbers = numbers[:-1]
    if len(numbers) % 2:
        raise InputError(f"line {section.line}: {_FIXED} must hold pairs of nodes, and then -1")
    edges = nodes_of(numbers, problem.numbers, _FIXED).reshape(-1, 2)
    return as_pairs(np.sort(edges) if problem.kind == "tsp" else edges, problem.dimension, _FIXED)


def format_file(values: dict[str, object], section: str, lines: list[str]) -> str:
    """A tuple of values takes a line for each."""
    header = [
        f"{keyword}: {' '.join(str(value).split())}"
        for keyword, given in values.items()
        for value in (given if isinstance(given, tuple) else [given])
    ]
    return "\n".join([*header, section, *lines, "EOF", ""])


def format_problem(problem: Problem, comment: str) -> str:
    """A generated or TSPLIB problem as a TSPLIB file."""
    values: dict[str, object] = {
        "NAME": problem.name,
        "TYPE": problem.kind.upper(),
        "COMMENT": comment,
        "DIMENSION": problem.dimension,
        "EDGE_WEIGHT_TYPE": problem.metric,
    }
    edges = [f"{a} {b}" for a, b in problem.numbers[problem.fixed_edges]]
    fixed = [_FIXED, *edges, "-1"] if edges else []
    if problem.matrix is None:
        assert problem.coordinates is not None
        rows = zip(problem.numbers.tolist(), *problem.coordinates.T.tolist(), strict=True)
        points = [f"{i} {x:.17g} {y:.17g}" for i, x, y in rows]
        return format_file(values, _COORDINATES, points + fixed)

    matrix, lines = problem.matrix.copy(), []
    if problem.kind == "sop":
        before, after = problem.precedences.T
        matrix[after, before] = matrix[1:, 0] = matrix[-1, :-1] = -1
        lines.append(str(problem.dimension))
    lines += [" ".join(map(str, row.tolist())) for row in matrix]
    return format_file(values | {"EDGE_WEIGHT_FORMAT": "FULL_MATRIX"}, _WEIGHTS, lines + fixed)
