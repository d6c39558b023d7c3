"""Unassigned stops: which of them still fit into a plan, and what blocks the others."""

import numpy as np

from gpu_aco.problem.definition import Definition, fleet_of
from gpu_aco.problem.fleet import plans, reasons
from gpu_aco.problem.fleet.evaluation import Rule
from gpu_aco.problem.fleet.infeasibility import infeasible_stops
from gpu_aco.problem.fleet.insertion import Insertions
from gpu_aco.problem.fleet.requests import requests_by_worth
from gpu_aco.problem.fleet.verdicts import Judge

# Budgets, in visits that are evaluated. A million of them take about a second.
_TO_EXPLAIN, _LEAST_TO_EXPLAIN_ONE, _AT_ONCE = 400_000, 60, 50_000
_TO_ASSIGN, _TO_ASSIGN_OPTIONAL, _TO_ASSIGN_ONE, _OVERHEAD = 300_000, 50_000, 5000, 1500
_MOST_EXPLAINED = 5000  # requests for which insertions are tried


def left_out(problem: Definition, tour: plans.Plan) -> dict[int, str]:
    """Why each unassigned stop of a feasible plan is so. Without a fleet there are none."""
    if problem.fleet is None or not len(stops := plans.unassigned(problem, tour)):
        return {}
    insertions = Insertions(problem, plans.routes_of(problem, tour))
    infeasible, found = infeasible_stops(problem, stops), dict[int, str]()
    tried = []
    for request in requests_by_worth(problem.fleet, stops):
        if reason := reasons.without_trying(insertions, request):
            found |= dict.fromkeys(request, reason)
        else:
            tried.append(request)
    tried = sorted(tried, key=lambda request: request[0] in infeasible)[:_MOST_EXPLAINED]
    most_visits = max(_TO_EXPLAIN // (len(tried) or 1), _LEAST_TO_EXPLAIN_ONE)
    at_once, judge = max(_AT_ONCE // most_visits, 1), Judge(insertions)
    for requests in (tried[i : i + at_once] for i in range(0, len(tried), at_once)):
        routes = [insertions.candidates(request, most_visits) for request in requests]
        for request, own, verdict in zip(requests, routes, judge(requests, routes), strict=True):
            for stop in request:
                found[stop] = reasons.after_trying(insertions, request, stop, own, verdict)
                if verdict.rule == Rule.NONE:  # it fits beside other stops, though not alone
                    infeasible.pop(stop, None)
    return {
        stop: infeasible[stop](stop) if stop in infeasible else found.get(stop, reasons.UNTRIED)
        for stop in stops.tolist()
    }


def with_all_that_fit(problem: Definition, tour: plans.Plan) -> plans.Plan:
    """Insert each stop that still fits and pays, at its cheapest place. A search may miss some."""
    if not len(stops := plans.unassigned(problem, tour)):
        return tour
    fleet, routes = fleet_of(problem), plans.routes_of(problem, tour)
    judge, spent = None, 0
    for request in requests_by_worth(fleet, stops):
        if spent > (_TO_ASSIGN if np.isnan(fleet.prizes[request[0]]) else _TO_ASSIGN_OPTIONAL):
            break
        judge = judge or Judge(Insertions(problem, routes))
        insertions, judge.effort = judge.insertions, _OVERHEAD
        if not len(insertions.takers(request).routes) or insertions.lack_of_room(request):
            continue
        found = insertions.candidates(request, _TO_ASSIGN_ONE)
        (verdict,) = judge([request], [found])
        spent += judge.effort
        if verdict.is_gain:
            index = min(found.replaced[verdict.candidate], len(routes))
            routes[index : index + 1] = [found.routes[verdict.candidate]]
            judge, spent = None, spent + problem.dimension
    return plans.tour_of(problem, routes)
