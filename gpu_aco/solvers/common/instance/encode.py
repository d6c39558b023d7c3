"""From a `Problem` to an `Instance`."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from gpu_aco.problem import Problem, arrays
from gpu_aco.problem.fleet_definition import Fleet
from gpu_aco.problem.metrics import METRICS, Floats
from gpu_aco.problem.obstacles import check_obstacles
from gpu_aco.solvers.common.instance.big_m import without_big_m
from gpu_aco.solvers.common.instance.exact import EXACT_UP_TO
from gpu_aco.solvers.common.instance.fleet import (
    FleetInstance,
    longest_arc,
    own_distances,
    scaled_up,
)
from gpu_aco.solvers.common.instance.geometry import embed
from gpu_aco.solvers.common.instance.model import Instance, closed
from gpu_aco.solvers.common.instance.ordering import tree_order
from gpu_aco.solvers.common.instance.potentials import circulation, find_potentials
from gpu_aco.solvers.common.instance.precedences import reduce_precedences
from gpu_aco.solvers.common.instance.scaling import (
    ROUNDED_UNITS,
    ZERO_COST_SHARE,
    Scale,
    factor_for,
    scale_matrix,
)
from gpu_aco.solvers.common.instance.tables import evened, needs_table, tabulate
from gpu_aco.solvers.common.instance.twins import leaders

_TABULATE_UP_TO = 2048  # nodes, where a look-up beats the metric
# Limits on the two shares of `circulation`. Roads are directed themselves, so they pass only the
# second. Smaller problems gain nothing from being nearly symmetric.
_MOSTLY_POTENTIALS, _ROAD_CIRCULATION, _ROADS_FROM = 0.1, 0.2, 200
_LONGEST_FLEET_ARC, _FORBIDDEN_FLEET_ARC = 2**40 - 1, 2**50
_SECOND_HUB_ARCS = 4  # short arcs added to its own, so that it is not the nearest of every node


def encode(
    problem: Problem,
    merge_twins: bool,
    check: Callable[[], None],
    keep_potentials: bool = False,
    threads: int = 1,
) -> Instance:
    """`check` is called between long steps, and may raise to end them."""
    if problem.fleet:
        return _from_fleet(problem, problem.fleet, check)
    if problem.matrix is None and not needs_table(problem):
        instance = _from_points(problem, merge_twins, check, threads)
    else:
        check_obstacles(problem)
        may_have_potentials = problem.kind == "atsp" and problem.dimension > EXACT_UP_TO
        encoder = _from_atsp if may_have_potentials and not keep_potentials else _from_matrix
        instance = encoder(problem, check)
    return replace(instance, fixed=_fixed_edges(instance), threads=threads)


def _from_fleet(problem: Problem, fleet: Fleet, check: Callable[[], None]) -> FleetInstance:
    """No obstacle is checked, since a fleet leaves out what it cannot reach."""
    matrix, fleet = (problem.matrix, fleet) if fleet.is_plain else without_big_m(problem)
    distances = own_distances(fleet)
    if matrix is None and not needs_table(problem) and not distances:
        instance = _from_points(problem, False, check)
    elif fleet.is_plain:
        instance = _from_matrix(problem, check)
    else:
        costs = tabulate(problem, check) if matrix is None else matrix
        instance = _from_profiles(problem, costs, distances)
    return FleetInstance(**vars(instance), fleet=fleet)


def _is_path(problem: Problem) -> bool:
    return problem.open and not problem.fleet


def _from_matrix(problem: Problem, check: Callable[[], None]) -> Instance:
    n = problem.dimension
    nodes = np.arange(n, dtype=np.int32)
    costs = tabulate(problem, check) if problem.matrix is None else problem.matrix
    even = None if problem.fleet else evened(problem, costs)
    costs, is_even = (costs, False) if even is None else (even, True)
    ordered = problem.kind == "sop"
    hub = n if _is_path(problem) and not (ordered and problem.start is not None) else -1
    size, precedences = n + (hub >= 0), None
    if ordered:
        start = hub if problem.start is None else problem.start
        precedences = reduce_precedences(problem.precedences, size, start, problem.end)
        check()
    close = partial(closed, n=size, precedences=precedences)
    matrix, scale = scale_matrix(costs, problem.integral, n - problem.open, close, check)
    return Instance(problem, nodes, nodes, hub, scale, matrix, None, None, precedences, is_even)


def _from_profiles(problem: Problem, costs: Floats, distances: list[Floats]) -> Instance:
    """One scale serves the problem's costs and the vehicles' own `distances`."""
    is_whole = problem.integral and all(map(arrays.is_whole, distances))
    factor = factor_for(longest_arc([costs, *distances]), _LONGEST_FLEET_ARC, is_whole)
    scale = Scale(factor, barred=_FORBIDDEN_FLEET_ARC, forbidden=_FORBIDDEN_FLEET_ARC)
    nodes = np.arange(problem.dimension, dtype=np.int32)
    return Instance(problem, nodes, nodes, -1, scale, scaled_up(costs, scale), None, None, None)


def _from_atsp(problem: Problem, check: Callable[[], None]) -> Instance:
    """Without its potentials, if that makes it symmetric or nearly so."""
    assert problem.matrix is not None
    of_differences, of_costs = circulation(problem.matrix)
    is_likely = of_differences < _MOSTLY_POTENTIALS
    reduced = _without_potentials(problem, check) if is_likely else None
    if reduced and reduced.evened:
        return reduced
    plain = _from_matrix(problem, check)
    may_be_roads = plain.n >= _ROADS_FROM and of_costs < _ROAD_CIRCULATION
    if not (is_likely or may_be_roads) or plain.is_nearly_symmetric:
        return plain
    return (reduced if is_likely else _without_potentials(problem, check)) or plain


def _without_potentials(problem: Problem, check: Callable[[], None]) -> Instance | None:
    """None unless what is left is nearly symmetric."""
    assert problem.matrix is not None
    if (potentials := find_potentials(problem.matrix, problem.integral, check)) is None:
        return None
    n, (leaving, entering, short_arc) = problem.dimension, potentials
    costs = problem.matrix - leaving[:, None]
    costs -= entering
    np.fill_diagonal(costs, 0)
    even = evened(problem, costs)
    costs, is_even = (costs, False) if even is None else (even, True)
    removed = [*leaving.tolist(), *entering.tolist()]

    # A path does not enter its start or leave its end, so the hub's arcs make up for those.
    second_hub_at: Literal["start", "end"] | None = None
    if problem.open:
        sides = {"start": entering, "end": leaving}
        arcs = {at: side.max() - side for at, side in sides.items()}
        removed += [-side.max().item() for side in sides.values()]
        has_free_ends = problem.start is None and problem.end is None
        costs = np.pad(costs, (0, 1 + (is_even and has_free_ends)))
        if not is_even:
            costs[n, :n], costs[:n, n] = arcs["start"], arcs["end"]
        elif has_free_ends:
            # The hub is every node's candidate, so it takes the side where the choice is widest.
            first, second_hub_at = sorted(sides, key=lambda at: arcs[at].mean())  # type: ignore[assignment]
            costs[-1, :n] = costs[:n, -1] = arcs[first]
            costs[n, :n] = costs[:n, n] = arcs[str(second_hub_at)] + _SECOND_HUB_ARCS * short_arc
            removed.append(-_SECOND_HUB_ARCS * short_arc)
        else:
            at, node = ("end", problem.end) if problem.start is None else ("start", problem.start)
            costs[n, :n] = costs[:n, n] = arcs["start" if at == "end" else "end"]
            costs[n, node] = costs[node, n] = arcs[at][node]

    matrix, scale = scale_matrix(costs, problem.integral, len(costs), lambda x: x, check)
    if problem.integral:
        scale = scale.raised(sum(map(int, removed)), 0)
    else:
        scale = scale.raised(math.fsum(removed), 2**-48 * len(costs) * max(map(abs, removed)))
    nodes, hub = np.arange(n, dtype=np.int32), len(costs) - 1 if problem.open else -1
    instance = Instance(
        problem, nodes, nodes, hub, scale, matrix, None, None, None, is_even,
        without_potentials=True, second_hub_at=second_hub_at,
    )  # fmt: skip
    return instance if instance.is_nearly_symmetric else None


def _from_points(
    problem: Problem, merge_twins: bool, check: Callable[[], None], threads: int = 1
) -> Instance:
    geometry, factor = embed(problem)
    leader, parts_twins = np.arange(problem.dimension, dtype=np.int32), False
    if merge_twins:
        leader, parts_twins = leaders(problem)
    originals = np.flatnonzero(leader == np.arange(problem.dimension)).astype(np.int32)
    originals = originals[tree_order(geometry.points.take(originals, 0), check, threads)]
    number_of = np.empty_like(leader)
    number_of[originals] = np.arange(len(originals))

    hub = len(originals) if _is_path(problem) else -1
    points = geometry.points.take(np.append(originals, originals[-1]) if hub >= 0 else originals, 0)
    # GEO and GEOM put twins one unit apart.
    offset = problem.dimension - len(originals) if METRICS[problem.metric].bias == 1 else 0
    is_exact = problem.integral and factor == 1
    scale = Scale(factor, offset, error=0 if is_exact else ROUNDED_UNITS * len(points) / factor)
    instance = Instance(
        problem, number_of[leader], originals, hub, scale, None,
        replace(geometry, points=points), None, None, parts_twins=parts_twins,
    )  # fmt: skip
    nodes = np.arange(instance.n)
    if not problem.integral:
        # Neighbours in tree order are near each other, so this is close to the smallest cost.
        steps = instance.costs(nodes[:-1], nodes[1:])
        smallest = float(steps[steps > 0].min()) if steps.any() else 1.0
        instance = replace(instance, scale=replace(scale, zero_cost=ZERO_COST_SHARE * smallest))
    if not geometry.is_plane and instance.n <= _TABULATE_UP_TO:
        matrix = instance.costs(nodes[:, None], nodes)
        instance = replace(instance, matrix=np.minimum(matrix, matrix.T))  # to the last unit
    return instance


def _fixed_edges(instance: Instance) -> NDArray[np.int32] | None:
    problem = instance.problem
    given, edges = instance.number_of[problem.fixed_edges], []
    if instance.precedences is None:
        if problem.start is not None:
            edges.append([instance.hub, instance.number_of[problem.start]])
        # The last edge of a whole cycle follows from the others, and an ant needs a free end.
        if problem.end is not None and len(given) + len(edges) < instance.n - 1:
            edges.append([instance.number_of[problem.end], instance.hub])
    if instance.second_hub_at:
        edges.append([instance.hub - 1, instance.hub])
    if not len(pairs := np.vstack([given, *edges])):
        return None
    fixed = np.full((instance.n, 2), -1, np.int32)
    tails, heads = (pairs if instance.directed else np.vstack([pairs, pairs[:, ::-1]])).T
    slots = np.ones_like(tails)
    slots[np.unique(tails, return_index=True)[1]] = 0
    fixed[tails, slots] = heads
    return fixed
