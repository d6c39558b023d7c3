"""Unassigned stops: which of them still fit into a plan, and what blocks the others."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from gpu_aco.problem.definition import Definition, fleet_of
from gpu_aco.problem.fleet import plans, reasons
from gpu_aco.problem.fleet.best_insertion import BestInsertion, InsertionEvaluator
from gpu_aco.problem.fleet.evaluation import Rule
from gpu_aco.problem.fleet.infeasibility import infeasible_stops
from gpu_aco.problem.fleet.insertion import Candidates, Insertions
from gpu_aco.problem.fleet.requests import requests_by_worth

# Budgets, in visits that are evaluated. A million of them take about a second.
_TO_EXPLAIN, _MOST_TO_EXPLAIN, _LEAST_TO_EXPLAIN_ONE, _AT_ONCE = 1_200_000, 3_000_000, 60, 100_000
_TO_ASSIGN, _TO_ASSIGN_OPTIONAL, _TO_ASSIGN_ONE, _OVERHEAD = 300_000, 50_000, 5000, 1500
_TO_FIND_PLACES = 500  # for one request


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
    tried.sort(key=lambda request: request[0] in infeasible)
    for request, candidates, best in _evaluated(insertions, deque(tried)):
        for stop in request:
            found[stop] = reasons.after_trying(insertions, request, stop, candidates, best)
            if best.rule == Rule.NONE:  # it fits beside other stops, though not alone
                infeasible.pop(stop, None)
    return {
        stop: infeasible[stop](stop) if stop in infeasible else found.get(stop, reasons.UNTRIED)
        for stop in stops.tolist()
    }


def _evaluated(
    insertions: Insertions, waiting: deque[list[int]]
) -> Iterator[tuple[list[int], Candidates, BestInsertion]]:
    """In batches, which share what is left of the budget, until the greater budget is spent."""
    evaluator = InsertionEvaluator(insertions)
    while waiting and evaluator.effort < _MOST_TO_EXPLAIN:
        share = (_TO_EXPLAIN - evaluator.effort) // len(waiting) // 3  # for each kind of insertion
        most_visits = max(share // evaluator.per_visit, _LEAST_TO_EXPLAIN_ONE)
        requests, found, effort = [], [], 0
        while waiting and effort < _AT_ONCE:
            requests.append(waiting.popleft())
            found.append(insertions.candidates(requests[-1], most_visits))
            visits = sum(len(route.visits) for route in found[-1].routes)
            effort += _TO_FIND_PLACES + evaluator.per_visit * visits
        evaluator.effort += _TO_FIND_PLACES * len(requests)
        yield from zip(requests, found, evaluator(requests, found), strict=True)


def with_all_that_fit(problem: Definition, tour: plans.Plan) -> plans.Plan:
    """Insert each stop that still fits and pays, at its cheapest place. A search may miss some."""
    if not len(stops := plans.unassigned(problem, tour)):
        return tour
    fleet, routes = fleet_of(problem), plans.routes_of(problem, tour)
    evaluator, spent = None, 0
    for request in requests_by_worth(fleet, stops):
        if spent > (_TO_ASSIGN if np.isnan(fleet.prizes[request[0]]) else _TO_ASSIGN_OPTIONAL):
            break
        evaluator = evaluator or InsertionEvaluator(Insertions(problem, routes))
        insertions, evaluator.effort = evaluator.insertions, _OVERHEAD
        if not len(insertions.available(request).routes) or insertions.lack_of_room(request):
            continue
        found = insertions.candidates(request, _TO_ASSIGN_ONE // evaluator.per_visit + 1)
        (best,) = evaluator([request], [found])
        spent += evaluator.effort
        if best.is_gain:
            index = min(found.replaced[best.candidate], len(routes))
            routes[index : index + 1] = [found.routes[best.candidate]]
            evaluator, spent = None, spent + problem.dimension
    return plans.tour_of(problem, routes)
