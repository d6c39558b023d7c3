"""The times and loads of a plain fleet's nodes, as its searches read them."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_aco.problem.arrays import Nodes
from gpu_aco.problem.definition import Definition, fleet_of
from gpu_aco.problem.metrics import Floats


def travel_times(problem: Definition, i: ArrayLike, j: ArrayLike) -> Floats:
    if (fleet := fleet_of(problem)).durations is None:
        return np.asarray(problem.costs(i, j) / fleet.speed)
    return np.asarray(fleet.durations[np.asarray(i), np.asarray(j)], np.float64)


def windows_at(problem: Definition, nodes: Nodes) -> tuple[Floats, Floats]:
    """The earliest and the latest start of service. The depot of open routes never closes."""
    fleet = fleet_of(problem)
    earliest, latest = (
        fleet.windows[nodes, 0, 0],
        fleet.margins.deadline(fleet.windows[nodes, 0, 1]),
    )
    return earliest, np.where((nodes == fleet.depot) & problem.open, np.inf, latest)


def values_at(values: NDArray[Any] | None, nodes: Nodes) -> NDArray[Any]:
    return np.zeros(nodes.shape, np.int64) if values is None else values[nodes]
