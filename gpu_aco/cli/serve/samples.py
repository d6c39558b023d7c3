"""Small searches which between them need the kernels of nearly every request and job."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from gpu_aco import Problem, VehicleType

_NODES = 30  # too many for exhaustive search
_ITERATIVE, _DIRECT = {"iterations": 1}, {"time_limit": 0.01}  # which choose the solver of a tour


def samples() -> Iterator[tuple[Problem, dict[str, Any]]]:
    """Each with its limit. Kernels are built for each solver, kind of costs and width of prices."""
    rng = np.random.default_rng(0)
    points = rng.uniform(0, 50, (_NODES, 2))
    near_twins = np.vstack([points, points + 1e-4])  # whose short legs need wide prices
    reloading = VehicleType(capacity=10, reloads=[0])
    tours = [Problem.from_matrix(rng.integers(1, 100, (_NODES, _NODES)))]
    tours.append(Problem.from_strokes(list(points.reshape(-1, 2, 2))))
    for metric in "euclidean", "great-circle":  # the second is tabulated
        usual, wide = (Problem.from_coordinates(x, metric=metric) for x in (points, near_twins))
        tours.append(usual)
        for problem in usual, wide:
            yield problem.with_fleet(demands=1, capacity=10), _ITERATIVE
            yield problem.with_fleet(demands=1, vehicles=[reloading]), _ITERATIVE
    for problem in tours:
        yield problem, _ITERATIVE
        yield problem, _DIRECT
