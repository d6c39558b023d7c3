"""Random problems. One seed gives one problem."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.errors import InputError
from gpu_aco.problem.definition import network_of
from gpu_aco.problem.model import Problem

SIDE = 1_000_000  # points lie in a square with this side


def uniform(nodes: int, seed: int) -> Problem:
    """A TSP on points that are spread evenly."""
    points = np.random.default_rng(seed).integers(SIDE, size=(nodes, 2))
    return Problem.from_coordinates(points, metric="EUC_2D", name=f"uniform{nodes}-{seed}")


def clustered(nodes: int, seed: int) -> Problem:
    """A TSP on points in Gaussian clusters of about 100, with at least four clusters."""
    rng = np.random.default_rng(seed)
    centres = rng.integers(SIDE, size=(max(4, nodes // 100), 2))
    spread = SIDE / (10 * np.sqrt(len(centres)))
    points = np.rint(rng.normal(rng.choice(centres, nodes), spread))
    return Problem.from_coordinates(points, metric="EUC_2D", name=f"clustered{nodes}-{seed}")


def atsp(nodes: int, seed: int) -> Problem:
    """An ATSP like a road network: each arc is its straight distance plus a random detour."""
    matrix = _roads(nodes, np.random.default_rng(seed))
    return Problem.from_matrix(matrix, name=f"atsp{nodes}-{seed}")


def sop(nodes: int, seed: int) -> Problem:
    """An SOP on the costs of `atsp`, with about one random precedence for each node."""
    rng = np.random.default_rng(seed)
    matrix = _roads(nodes, rng)
    # Every pair agrees with one hidden order, so there is no cycle.
    order = rng.permutation(np.arange(1, nodes - 1))
    places = np.sort(rng.integers(max(1, len(order)), size=(len(order), 2)))
    pairs = order[places[places[:, 0] < places[:, 1]]]
    return Problem.from_matrix(matrix, precedences=pairs, name=f"sop{nodes}-{seed}")


def deliveries(nodes: int, seed: int) -> Problem:
    """A fleet on the points of `uniform`, whose vehicles carry the demands of about 15 stops."""
    demands = np.random.default_rng(seed).integers(1, 20, nodes)
    demands[0] = 0
    problem = uniform(nodes, seed).with_fleet(capacity=150, demands=demands)
    return replace(problem, name=f"deliveries{nodes}-{seed}")


def _roads(nodes: int, rng: np.random.Generator) -> NDArray[np.int64]:
    points = rng.uniform(0, 1000, size=(nodes, 2))
    matrix = np.empty((nodes, nodes), np.int64)
    for row, point in zip(matrix, points, strict=True):
        row[:] = np.ceil(np.hypot(*(points - point).T) * rng.uniform(1.0, 1.5, nodes))
    return matrix


def shuffled(problem: Problem, seed: int) -> Problem:
    """The same problem with its nodes in another order. A path's fixed ends keep their places."""
    old = np.arange(problem.dimension)  # for each new node, the old one
    movable = (old != problem.start) & (old != problem.end) & (old != problem.first)
    old[movable] = np.random.default_rng(seed).permutation(old[movable])
    new = np.argsort(old)
    changes: dict[str, Any] = {
        "precedences": new[problem.precedences],
        "fixed_edges": new[problem.fixed_edges],
    }
    if problem.coordinates is not None:
        changes["coordinates"] = problem.coordinates[old]
    if problem.matrix is not None:
        changes["matrix"] = problem.matrix[np.ix_(old, old)]
    if problem.labels is not None:
        changes["labels"] = tuple(problem.labels[node] for node in old)
    if network := network_of(problem):
        changes["_network"] = replace(network, stops=network.stops[old])
    if fleet := problem.fleet:
        if not fleet.is_plain:
            raise InputError("only a fleet of like vehicles at one depot can be shuffled")
        names = "demands", "time_windows", "service_times", "durations"
        arrays = {name: getattr(fleet, name) for name in names}
        moved: dict[str, Any] = {name: x[old] for name, x in arrays.items() if x is not None}
        if fleet.durations is not None:
            moved["durations"] = moved["durations"][:, old]
        changes["fleet"] = replace(fleet, depot=int(new[fleet.depot]), listed_depots=(), **moved)
    return replace(problem, **changes)
