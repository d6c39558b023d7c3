"""`previous` for a fleet: the old routes, less what no longer fits, are the initial plan."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from gpu_aco.problem import Problem
from gpu_aco.problem.definition import fleet_of
from gpu_aco.problem.fleet import first_plan, plans, repair
from gpu_aco.problem.vehicles import Route
from gpu_aco.result import Changes, Result
from gpu_aco.search.warm_start.insertion import pays_off
from gpu_aco.search.warm_start.matching import GONE


def initial_plan(problem: Problem, old: list[Route]) -> list[int] | None:
    """None if so little of it is left that the search's own first plan is better."""
    present = [Route(x.vehicle_type, [node for node in x.visits if node != GONE]) for x in old]
    plan = plans.tour_of(problem, repair.feasible_part(problem, present))
    return (
        plan
        if pays_off(len(plans.required_unassigned(problem, plan)), len(plan), math.inf)
        else None
    )


def compared_with_old(
    initial: Sequence[int] | None, old: list[Route], notes: list[str], result: Result
) -> Result:
    """Gives each route the number of the old one that it is most like, and counts the changes."""
    problem, runs = result.problem, []
    least_change = None
    if initial is not None:  # only a better plan replaces it, even if there was no time to search
        routes = plans.routes_of(problem, initial)
        least_change = first_plan.in_order(problem, plans.unassigned(problem, initial), routes)
    order = partial(plans.objective, problem)
    for run in result.runs:
        if least_change and order(least_change) <= order(run.tour):
            last = run.history[-1]._replace(length=problem.length(least_change))
            run = replace(run, tour=least_change, length=last.length, history=[last])
        runs.append(
            replace(run, tour=plans.tour_of(problem, _by_old_vehicle(problem, run.tour, old)))
        )
    result, is_stop = replace(result, runs=runs), fleet_of(problem).is_stop
    stops = [node for route in old for node in route.visits if node == GONE or is_stop[node]]
    known = set(stops)
    touched = [x for x in plans.routes_of(problem, result.tour) if not known.isdisjoint(x.visits)]
    before, after = _edges(problem, old), _edges(problem, touched)
    kept = len(stops) - stops.count(GONE)
    added, dropped = int(is_stop.sum()) - kept, len(stops) - kept
    changes = Changes(kept, added, dropped, (before & after).total(), before.total())
    return replace(result, notes=result.notes + notes, changes=changes)


def _by_old_vehicle(problem: Problem, tour: list[int], old: list[Route]) -> list[Route]:
    """Each type's routes in the order of its vehicles."""
    by_type: dict[int, tuple[list[list[int]], list[list[int]]]] = defaultdict(lambda: ([], []))
    for side, routes in enumerate((plans.routes_of(problem, tour), old)):
        for route in routes:
            by_type[route.vehicle_type][side].append(route.visits)
    return [
        Route(index, visits)
        for index in sorted(by_type)
        for visits in _in_old_order(problem, *by_type[index])
    ]


def _in_old_order(
    problem: Problem, routes: list[list[int]], old: list[list[int]]
) -> list[list[int]]:
    is_stop = fleet_of(problem).is_stop
    old_place = {
        node: (vehicle, order)
        for vehicle, route in enumerate(old)
        for order, node in enumerate(route)
        if node != GONE and is_stop[node]
    }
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
    # The numbers that have come free go to the other routes, and then to the last old ones.
    beyond = [by_vehicle[vehicle] for vehicle in sorted(by_vehicle) if vehicle >= len(routes)]
    others = iter([*new.values(), *beyond])
    return [by_vehicle.get(vehicle) or next(others) for vehicle in range(len(routes))]


def _edges(problem: Problem, routes: list[Route]) -> Counter[tuple[int, ...]]:
    types = fleet_of(problem).types
    ways = ((types[x.vehicle_type].start, *x.visits, types[x.vehicle_type].end) for x in routes)
    arcs = (arc for way in ways for arc in pairwise(node for node in way if node is not None))
    if plans.is_reversible(problem):
        return Counter((a, b) if a < b else (b, a) for a, b in arcs)
    return Counter(arcs)
