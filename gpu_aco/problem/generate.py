"""Random problems. One seed gives one problem."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.errors import InputError
from gpu_aco.problem.definition import network_of
from gpu_aco.problem.model import Problem
from gpu_aco.problem.vehicles import Break, Profile, VehicleType

SIDE = 1_000_000  # points lie in a square with this side
_DISTRICT, _NODES_PER_DISTRICT = 40, 250  # a square of this side has one depot at its middle
_LUNCH = Break(name="lunch", duration=30, windows=[(240, 360)])
_KINDS = (  # with the number of them in a district. Times are minutes from 0 to 600
    (8, VehicleType(name="van", capacity=(60, 40), fixed_cost=60, duration_cost=0.2)),
    (
        5,
        VehicleType(
            name="truck",
            capacity=(140, 90),
            fixed_cost=110,
            distance_cost=1.4,
            driving_cost=0.1,
            service_cost=0.1,
            max_driving=300,
            profile=Profile(speed=0.8),
            skills=["cold", "lift"],
        ),
    ),
    (
        4,
        VehicleType(
            name="courier",
            end=None,
            capacity=(40, 30),
            fixed_cost=30,
            max_distance=150,
            max_stops=12,
            speed_factor=1.25,
            skills=["cold"],
        ),
    ),
)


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


def rich_fleet(nodes: int, seed: int, single_vehicles: bool = False) -> Problem:
    """A fleet with every rule, whose stops, depots and vehicles are equally dense at any size.

    With `single_vehicles`, each vehicle is a type of its own, as in a list of drivers.
    """
    rng, across = np.random.default_rng(seed), max(1, round(math.sqrt(nodes / _NODES_PER_DISTRICT)))
    depots, points = across**2, across * rng.random((nodes, 2))
    points[:depots] = np.column_stack(np.divmod(np.arange(depots), across)) + 0.5
    is_stop, locations = np.arange(nodes) >= depots, np.arange(nodes)
    locations[depots + 1 :: 10] -= 1  # these stops share the address of the one before
    points = points[locations]
    districts = points.astype(int) @ [across, 1]
    types = []
    for depot in range(depots):
        for usual, kind in _KINDS:
            count = math.ceil(usual * nodes / depots / _NODES_PER_DISTRICT)
            kind = replace(kind, start=depot, shift=(0, 600), max_duration=540, breaks=[_LUNCH])
            kind = replace(kind, reloads=[depot], max_reloads=2) if kind.name == "van" else kind
            types += [kind] * count if single_vehicles else [replace(kind, count=count)]
    own = np.arange(len(types)).reshape(depots, -1).tolist()  # the types of each district

    def some(share: float) -> NDArray[np.bool_]:
        return is_stop & (rng.random(nodes) < share)

    by_district = depots + districts[depots:].argsort(kind="stable")
    pairs = by_district[: len(by_district) // 2 * 2].reshape(-1, 2)[::10]
    is_single = is_stop & ~np.isin(np.arange(nodes), pairs)
    is_backhaul, loads = some(0.04) & is_single, rng.integers(1, (10, 7), (nodes, 2))
    collects = is_backhaul | (some(0.1) & is_single) | np.isin(np.arange(nodes), pairs[:, 0])
    opens = rng.integers(30, 330, (nodes, 1, 1))
    has_two, has_one = (some(share)[:, None, None] for share in (0.15, 0.5))
    windows = opens + np.where(has_two, [[0, 60], [150, 210]], [[0, 180], [0, 180]])
    windows = np.where((has_one | has_two) & is_single[:, None, None], windows, np.nan)
    skills = np.array([(), ("cold",), ("lift",), ("cold", "lift")], object)
    problem = Problem.from_coordinates(_DISTRICT * points, name=f"rich{nodes}-{seed}")
    return problem.with_fleet(
        vehicles=types,
        demands=loads * (is_single & ~is_backhaul)[:, None],
        pickups=loads * collects[:, None],
        pairs=pairs,
        backhauls=is_backhaul,
        time_windows=windows,
        service_times=np.where(is_stop, rng.integers(3, 9, nodes), 15),
        setup_times=2,
        locations=locations,
        release_times=some(0.1) * np.minimum(opens.ravel(), 120) / 2,
        skills=skills[some(0.1) + 2 * some(0.05)],
        allowed_vehicles=[own[x] if x >= 0 else None for x in np.where(some(0.05), districts, -1)],
        priorities=some(0.1) * rng.integers(1, 4, nodes),
        prizes=np.where(some(0.1), rng.integers(2, 30, nodes), np.nan),
    )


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
