"""`previous` for a fleet: the old routes, less what no longer fits, are the initial plan."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from gpu_aco.problem import Problem
from gpu_aco.problem.fleet import plans, repair
from gpu_aco.problem.stops import Stops
from gpu_aco.problem.vehicles import Route
from gpu_aco.result import Changes, Result
from gpu_aco.search.warm_start.matching import GONE, match

Routes = list[list[int]]  # without the depot


def old_routes(problem: Problem, stops: Stops) -> tuple[Routes, list[str]]:
    """Each stop's node or GONE, and notes. A route begins wherever the first stop comes again."""
    assert problem.fleet is not None
    points = None if stops.numbers or stops.points is None else stops.points.tolist()
    keys = list(zip(*(x for x in (stops.names, stops.numbers, points) if x), strict=True))
    distinct = [index for index, key in enumerate(keys) if not index or key != keys[0]]
    nodes, notes = match(problem, stops.only(distinct), with_returns=True)
    node_of, depot = dict(zip(distinct, nodes, strict=True)), problem.fleet.depot
    if len(distinct) < len(keys):  # it was the depot, wherever that is now
        node_of[0] = depot
    routes: Routes = [[]]
    for index in range(len(keys)):
        if (node := node_of.get(index, depot)) == depot:
            routes.append([])
        else:
            routes[-1].append(node)
    return [route for route in routes if route], notes


def feasible_part(problem: Problem, routes: Routes) -> list[int]:
    kept = [Route(0, [node for node in route if node != GONE]) for route in routes]
    return plans.tour_of(problem, repair.feasible_part(problem, kept))


def compared_with_old(
    initial: Sequence[int] | None, old: Routes, notes: list[str], result: Result
) -> Result:
    """Gives each route the number of the old one that it is most like, and counts the changes."""
    problem, runs = result.problem, []
    least_change = None
    if initial is not None:  # only a better plan replaces it, even if there was no time to search
        alone = [[stop] for stop in plans.unassigned(problem, initial).tolist()]
        least_change = feasible_part(problem, plans.routes_in(problem, initial) + alone)
    order = partial(plans.objective, problem)
    for run in result.runs:
        if least_change and order(least_change) <= order(run.tour):
            last = run.history[-1]._replace(length=problem.length(least_change))
            run = replace(run, tour=least_change, length=last.length, history=[last])
        runs.append(
            replace(run, tour=plans.plan_of(problem, _by_old_vehicle(problem, run.tour, old)))
        )
    result = replace(result, runs=runs)
    stops = [node for route in old for node in route]
    known = set(stops)
    touched = [x for x in plans.routes_in(problem, result.tour) if not known.isdisjoint(x)]
    before, after = _edges(problem, old), _edges(problem, touched)
    kept = len(stops) - stops.count(GONE)
    added, dropped = problem.dimension - 1 - kept, len(stops) - kept
    changes = Changes(kept, added, dropped, (before & after).total(), before.total())
    return replace(result, notes=result.notes + notes, changes=changes)


def _by_old_vehicle(problem: Problem, tour: list[int], old: Routes) -> Routes:
    old_place = {
        node: (vehicle, order)
        for vehicle, route in enumerate(old)
        for order, node in enumerate(route)
    }
    routes = plans.routes_in(problem, tour)
    shared = Counter(
        (i, old_place[node][0])
        for i, route in enumerate(routes)
        for node in route
        if node in old_place
    )
    by_vehicle: dict[int, list[int]] = {}
    new = dict(enumerate(routes))
    for (index, vehicle), _ in shared.most_common():
        if index in new and vehicle not in by_vehicle:
            route = new.pop(index)
            orders = [
                old_place[node][1]
                for node in route
                if node in old_place and old_place[node][0] == vehicle
            ]
            backward = plans.is_reversible(problem) and np.sign(np.diff(orders)).sum() < 0
            by_vehicle[vehicle] = route[::-1] if backward else route
    # Other routes take the numbers that have come free.
    others = iter(new.values())
    in_order = [by_vehicle.get(vehicle) or next(others, []) for vehicle in range(len(old))]
    return [route for route in (*in_order, *others) if route]


def _edges(problem: Problem, routes: Routes) -> Counter[tuple[int, ...]]:
    assert problem.fleet is not None
    depot = [problem.fleet.depot]
    arcs = (arc for route in routes for arc in pairwise(depot + route + depot * (not problem.open)))
    if plans.is_reversible(problem):
        return Counter((a, b) if a < b else (b, a) for a, b in arcs)
    return Counter(arcs)
