"""Puts a problem's definition together from a caller's points, matrix or graph."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_aco.problem import alignment, arrays, frames, graphs, matrices, roundoff, warnings
from gpu_aco.problem.definition import Definition
from gpu_aco.problem.metrics import METRICS, Floats, metric_named

Pairs = ArrayLike | Iterable[tuple[int, int]]


def of_points(
    coordinates: ArrayLike,
    metric: str | None,
    name: str,
    labels: Iterable[object] | None,
    precedences: Pairs | None,
    fixed_edges: Pairs | None,
) -> Definition:
    asked = metric = None if metric is None else metric_named(metric)
    notes: list[str] = []
    labels, index = alignment.labels_and_index(coordinates, labels)
    if is_frame := frames.is_frame(coordinates):
        from gpu_aco.problem.frame_points import about_spare_numbers, read_points
        from gpu_aco.problem.tables.stops import described

        stops = read_points(coordinates, metric)
        notes += about_spare_numbers(stops)
        labels = stops.labels if labels is None else labels
        coordinates, metric = stops.coordinates, stops.metric
    metric = metric or "euclidean"
    points = arrays.as_coordinates(coordinates, metric)
    notes += warnings.about_points(points, metric)
    if asked is None and metric == "euclidean":
        notes += warnings.about_degrees(points)
    parts = _assemble(name, metric, points, None, labels, precedences, fixed_edges, notes)
    return replace(described(parts, stops.sheet, stops.axes) if is_frame else parts, _index=index)


def of_matrix(
    matrix: ArrayLike,
    name: str,
    labels: Iterable[object] | None,
    precedences: Pairs | None,
    fixed_edges: Pairs | None,
    symmetric: bool | None,
    missing: float | None,
) -> Definition:
    labels, index = alignment.labels_and_index(matrix, labels, is_matrix=True)
    error = roundoff.of_type(matrix)
    if frames.is_frame(matrix):
        matrix, names = frames.read_matrix(matrix)
        labels = names if labels is None else labels
    costs, marked, notes = matrices.read_matrix(matrix, symmetric, missing, precedences is not None)
    pairs = marked if precedences is None else precedences
    parts = _assemble(name, "EXPLICIT", None, costs, labels, pairs, fixed_edges, notes)
    return replace(parts, _index=index, _roundoff=error)


def of_graph(graph: Any, nodes: Iterable[Hashable] | None, weight: str | None) -> Definition:
    network, labels, in_degrees, notes = graphs.read_graph(graph, nodes, weight)
    costs = arrays.as_matrix(network.costs())
    return replace(
        _assemble("graph", "EXPLICIT", None, costs, labels, None, None, notes),
        coordinates=None if network.coordinates is None else network.coordinates[network.stops],
        _in_degrees=in_degrees,
        _network=network,
    )


def _assemble(
    name: str,
    metric: str,
    coordinates: Floats | None,
    matrix: NDArray[Any] | None,
    labels: Iterable[object] | None,
    precedences: Pairs | None,
    fixed_edges: Pairs | None,
    notes: list[str],
) -> Definition:
    (n,) = (len(array) for array in (coordinates, matrix) if array is not None)
    ordered = precedences is not None
    symmetric = matrix is None or np.array_equal(matrix, matrix.T)
    pairs = arrays.as_pairs(precedences, n, "precedences")
    edges = arrays.as_pairs(fixed_edges, n, "fixed_edges")
    return Definition(
        name=str(name),
        kind="sop" if ordered else "tsp" if symmetric else "atsp",
        dimension=n,
        metric=metric,
        coordinates=coordinates,
        matrix=matrix,
        precedences=pairs,
        fixed_edges=arrays.as_pairs(np.sort(edges), n, "fixed_edges") if symmetric else edges,
        labels=arrays.as_labels(labels, n),
        numbers=np.arange(1, n + 1),
        open=ordered,
        start=0 if ordered and 0 not in pairs[:, 1] else None,
        end=n - 1 if ordered and n - 1 not in pairs[:, 0] else None,
        unit=METRICS[metric].unit if matrix is None else "",
        notes=tuple(notes),
    )
