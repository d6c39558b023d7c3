"""TSPLIB files as LKH reads them: its further distances, its SCALE, and graphs with few edges."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.io import costs, limits
from gpu_aco.io.options import Options
from gpu_aco.io.tsplib_text import Section, nodes_of, whole_numbers
from gpu_aco.problem import Problem, metrics
from gpu_aco.problem.arrays import Nodes, as_coordinates, as_matrix
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.numbering import numbered, quoted
from gpu_aco.problem.warnings import UNROUNDED, are_decimal_degrees, too_close_to_round

METRICS = {"EXACT_2D": 2, "EXACT_3D": 3, "TOR_2D": 2, "TOR_3D": 3}  # each metric's number of axes
_GRID_SIZE = 1e6  # LKH's default


def from_points(
    points: Floats, written: str, values: dict[str, Any], name: str, options: Options
) -> Problem:
    """`written` is the file's metric. The one that the user asks for, if any, replaces it."""
    asked = options.metric
    metric, notes = asked or written, []
    if written.startswith("EXACT"):  # LKH keeps three decimals, in whole thousandths
        metric = asked or "euclidean"
    elif not asked and (written, values.get("SCALE")) == ("FLOOR_2D", 10) and "CAPACITY" in values:
        metric = metrics.DIMACS
    elif not asked and values.get("SCALE", 1) != 1:
        if not re.match("EUC|MAN|MAX|CEIL|FLOOR", written):
            raise InputError(f"SCALE is not supported with {written}: remove it, or use --metric")
        metric = UNROUNDED[metrics.METRICS[written].norm]
        notes = [
            f"lengths are not multiplied by SCALE, nor rounded: --metric={written} rounds them"
        ]
    if metric.startswith("TOR"):
        return _on_torus(as_coordinates(points, "euclidean"), values.get("GRID_SIZE"), name)
    if not (asked or options.rounding):
        _refuse_doubtful(as_coordinates(points, metric), metric)
    angles = [metrics.METRICS[m].angles for m in (written, metric) if m in metrics.METRICS]
    if angles == ["minutes", "degrees"] and not _are_decimal(points):
        points = metrics.from_minutes(points)
        notes = [f"the coordinates are degrees and minutes, as {written} says: 12.30 is 12.5°"]
    return costs.noted(Problem.from_coordinates(points, metric=metric, name=name), *notes)


def _refuse_doubtful(points: Floats, name: str) -> None:
    """Refuse points that were most likely not written for the metric that their file names."""
    metric, literally = metrics.METRICS[name], f"or --metric={name} if this is meant"
    if metric.angles == "minutes" and _are_decimal(points):
        fault = f"{name} reads 12.30 as 12°30', but these look like decimal degrees"
        raise InputError(f"{fault}: use --metric=great-circle if they are, {literally}")
    if metric.rounds and not metric.angles and too_close_to_round(points, name):
        fault = f"{name} rounds distances to whole numbers, which leaves little of these"
        instead = UNROUNDED.get(metric.norm, "euclidean")
        raise InputError(f"{fault}: use --metric={instead} not to round, {literally}")


def _are_decimal(points: Floats) -> bool:
    """Whether many of the fractions are no whole minutes."""
    has_third_decimal = abs(points - points.round(2)) > 1e-5
    return are_decimal_degrees(points) or bool(has_third_decimal.mean() > 0.2)


def _on_torus(points: Floats, grid_size: str | None, name: str) -> Problem:
    """The problem on a torus: a square whose opposite sides are joined."""
    limits.check_dimension(len(points), matrix=True)
    try:
        side = _GRID_SIZE if grid_size is None else float(grid_size)
    except ValueError:
        raise InputError(f"GRID_SIZE must be a number, not {quoted(str(grid_size))}") from None
    if not np.ptp(points, axis=0).max() <= side < 1e15:
        raise InputError(f"the points do not fit a GRID_SIZE of {side:g}")
    matrix = np.empty((len(points),) * 2, np.int64)
    for row, point in zip(matrix, points, strict=True):
        apart = np.abs(points - point)
        row[:] = np.sqrt((np.minimum(apart, side - apart) ** 2).sum(axis=1)) + 0.5
    return replace(Problem.from_matrix(matrix, name=name, missing=np.inf), coordinates=points)


def on_edges(complete: Problem, section: Section, layout: str, directed: bool) -> Problem:
    """The problem with only the listed edges. They keep their costs, unless they have weights."""
    ends, weights = _edge_list(section) if layout == "EDGE_LIST" else (_adjacent(section), None)
    tails, heads = nodes_of(ends.ravel(), complete.numbers, section.keyword).reshape(-1, 2).T
    arcs = complete.costs(tails, heads) if weights is None else weights
    matrix = costs.matrix_of_arcs(tails, heads, arcs, complete.dimension, both_ways=not directed)
    places = complete.places
    with numbered(complete.numbers.item):
        return replace(
            complete,
            kind="atsp" if directed else "tsp",
            metric="EXPLICIT",
            matrix=as_matrix(matrix),
            coordinates=complete.coordinates if places is None else places,
            _in_degrees=places is not None,
        )


def _edge_list(section: Section) -> tuple[Nodes, Floats | None]:
    """Lines of two nodes and perhaps a weight, and then -1."""
    width = 3 if section.width == 3 else 2
    text = section.text.rstrip()
    if text[-3:].split() == ["-1"]:
        text = text[:-2]
    rows = replace(section, text=text).rows(width)
    return whole_numbers(rows[:, :2], section.keyword), rows[:, 2] if width == 3 else None


def _adjacent(section: Section) -> Nodes:
    """The edges of an ADJ_LIST, which has each node's number, its neighbours' and then -1."""
    numbers = whole_numbers(section.numbers(), section.keyword)
    starts = np.append(True, numbers[:-1] == -1)[: len(numbers)]
    owners = numbers[starts][np.cumsum(starts) - 1]
    return np.asarray(np.column_stack((owners, numbers))[~starts & (numbers != -1)])
