"""The part of some routes that keeps every rule."""

from collections import Counter

import numpy as np

from gpu_aco.problem.arrays import Nodes
from gpu_aco.problem.definition import Definition, fleet_of
from gpu_aco.problem.fleet.evaluation import Evaluation, Faults, Rule
from gpu_aco.problem.fleet.visits import Mask
from gpu_aco.problem.vehicles import Route


def feasible_part(problem: Definition, routes: list[Route]) -> list[Route]:
    """The fullest routes that there are vehicles for, in order, without what breaks a rule.

    Each round takes one stop or pair out of each route that still has a fault.
    """
    fleet = fleet_of(problem)
    kept, taken = dict(enumerate(routes)), Counter[int]()
    for index in sorted(kept, key=lambda index: -len(routes[index].visits)):
        taken[kind := routes[index].vehicle_type] += 1
        if not routes[index].visits or taken[kind] > fleet.counts[kind]:
            del kept[index]
    unchecked = list(kept)
    while unchecked:
        plan = Evaluation.of(problem, [kept[index] for index in unchecked])
        stays = plan.is_inner & ~_removed(plan)
        changed = np.flatnonzero(plan.sums(plan.is_inner & ~stays)).tolist()
        for route in changed:
            visits, index = slice(plan.firsts[route], plan.lasts[route]), unchecked[route]
            kept[index] = Route(
                kept[index].vehicle_type, plan.nodes[visits][stays[visits]].tolist()
            )
        unchecked = [unchecked[route] for route in changed if kept[unchecked[route]].visits]
    return [route for route in kept.values() if route.visits]


def _removed(plan: Evaluation) -> Mask:
    """For each route, by the first rule that it breaks. Half a pair goes in the next round."""
    is_removed = np.zeros(len(plan.nodes), bool)
    for faults in plan.faults():
        is_first = plan.needs_schedule[plan.route[faults.at]]
        if faults.rule > Rule.PAIR:  # the route's later faults may be due to the same stop
            is_first &= np.diff(plan.route[faults.at], prepend=-1) > 0
        is_removed[_visits_at(plan, Faults(faults.rule, *(x[is_first] for x in faults[1:])))] = True
        plan.needs_schedule[plan.route[faults.at]] = False
    return is_removed


def _visits_at(plan: Evaluation, faults: Faults) -> Nodes:
    """The visit at each fault, or a stop in its place if that is a depot."""
    if faults.rule <= Rule.PAIR:
        return faults.at
    at = faults.at - (~plan.is_stop & ~plan.begins_trip)[faults.at]  # before a route's end
    for i in np.flatnonzero(plan.begins_trip[at]).tolist():
        stops = np.arange(at[i] + 1, plan.trip.searchsorted(plan.trip[at[i]], "right"))
        nodes = plan.nodes[stops := stops[plan.is_stop[stops]]]
        if faults.rule == Rule.CAPACITY:  # the last stop that adds to the excess
            is_over = faults.values[i] > faults.limits[i]
            at[i] = stops[plan.fleet.deliveries[nodes][:, is_over].any(axis=1)][-1]
        else:
            at[i] = stops[plan.fleet.release_times[nodes].argmax()]
    return np.asarray(at)
