"""Candidates for ATSP, by the reduced costs of the assignment problem."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from gpu_aco.instance.model import Instance
from gpu_aco.start.candidates import Candidates


def assignment_candidates(
    instance: Instance, count: int, steps: int, check: Callable[[], None]
) -> Candidates:
    """The potentials are the assignment's duals, or as near as `steps` rounds come to them."""
    from scipy.optimize import linear_sum_assignment

    assert instance.matrix is not None
    n, rows = instance.n, np.arange(instance.n)
    costs = instance.matrix.astype(np.float64)
    np.fill_diagonal(costs, np.inf)
    successors = linear_sum_assignment(costs)[1]

    # Bellman and Ford's rounds, over what it costs a node to leave its assigned successor.
    assigned = costs[rows, successors]
    entering = np.zeros(n)
    for _ in range(steps):
        check()
        lowest = (costs + (entering[successors] - assigned)[:, None]).min(axis=0)
        if (lowest >= entering).all():
            break
        entering = np.minimum(entering, lowest)
    # The limit keeps sums of potentials within 64 bits, whatever the costs.
    entering = np.maximum(entering, -instance.matrix.max())
    potentials = np.column_stack([entering[successors] - assigned, -entering]).astype(np.int64)

    weights = instance.matrix + potentials[:, :1] + potentials[:, 1]
    np.fill_diagonal(weights, np.iinfo(np.int64).max)
    # Among equals the assigned successor comes first, and then the nodes that follow it.
    rotated = (rows + successors[:, None]) % n
    best = weights[rows[:, None], rotated].argsort(axis=1, kind="stable")[:, :count]
    nodes = rotated[rows[:, None], best]
    return Candidates(nodes.astype(np.int32), weights[rows[:, None], nodes], potentials)
