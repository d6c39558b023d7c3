"""Unassigned stops: which of them still fit into a plan, and what blocks the others."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gpu_aco.problem.definition import Definition, fleet_of
from gpu_aco.problem.fleet import plans
from gpu_aco.problem.fleet.evaluation import Evaluation, Rule
from gpu_aco.problem.fleet.infeasibility import infeasible_stops
from gpu_aco.problem.fleet.insertion import Candidates, Insertions
from gpu_aco.problem.fleet.requests import requests_by_worth
from gpu_aco.problem.fleet.times import clock, plain
from gpu_aco.problem.fleet.wording import LIMITS, amount, in_dimension, load_word
from gpu_aco.problem.fleet_definition import Fleet
from gpu_aco.problem.numbering import quoted

# Budgets, in visits that are evaluated. Each is spent in about a second at most.
_TO_EXPLAIN, _LEAST_TO_EXPLAIN_ONE, _AT_ONCE = 400_000, 100, 50_000
_TO_ASSIGN, _TO_ASSIGN_ONE, _OVERHEAD = 400_000, 3000, 1500
_MOST_EXPLAINED = 10_000  # requests for which insertions are tried


class Verdict(NamedTuple):
    """The best that the candidates of one request came to."""

    rule: Rule  # the last that any of them reached. With Rule.NONE, the rest is about the best
    candidate: int = 0
    extra_cost: float = 0.0
    is_gain: bool = False


def left_out(problem: Definition, tour: plans.Plan) -> dict[int, str]:
    """Why each unassigned stop of a feasible plan is so. Without a fleet there are none."""
    if problem.fleet is None or not len(stops := plans.unassigned(problem, tour)):
        return {}
    fleet, insertions = problem.fleet, Insertions(problem, plans.routes_of(problem, tour))
    infeasible, reasons, tried = infeasible_stops(problem, stops), {}, []
    for request in requests_by_worth(fleet, stops):
        if reason := _without_trying(insertions, request):
            reasons |= dict.fromkeys(request, reason)
        elif len(tried) < _MOST_EXPLAINED:
            tried.append(request)
    most_visits = max(_TO_EXPLAIN // (len(tried) or 1), _LEAST_TO_EXPLAIN_ONE)
    at_once, judge = max(_AT_ONCE // most_visits, 1), _Judge(insertions)
    for requests in (tried[i : i + at_once] for i in range(0, len(tried), at_once)):
        found = [insertions.candidates(request, most_visits) for request in requests]
        for request, candidates, verdict in zip(
            requests, found, judge(requests, found), strict=True
        ):
            for stop in request:
                reasons[stop] = _reason(insertions, request, stop, candidates, verdict)
                if verdict.rule == Rule.NONE:
                    infeasible.pop(stop, None)
    untried = "a vehicle may have room for it, but no place was found within the fleet's limits"
    return {
        stop: infeasible[stop](stop) if stop in infeasible else reasons.get(stop, untried)
        for stop in stops.tolist()
    }


def with_all_that_fit(problem: Definition, tour: plans.Plan) -> list[int]:
    """Insert each stop that still fits and pays, at its cheapest place. A search may miss some."""
    fleet, routes = fleet_of(problem), plans.routes_of(problem, tour)
    insertions, budget = None, _TO_ASSIGN
    for request in requests_by_worth(fleet, plans.unassigned(problem, tour)):
        if budget < 0:
            break
        insertions = insertions or Insertions(problem, routes)
        if not len(insertions.takers(request).routes) or insertions.lack_of_room(request):
            continue
        found = insertions.candidates(request, _TO_ASSIGN_ONE)
        budget -= _OVERHEAD + sum(len(route.visits) for route in found.routes)
        (verdict,) = _Judge(insertions)([request], [found])
        if verdict.is_gain:
            index = min(found.replaced[verdict.candidate], len(routes))
            routes[index : index + 1] = [found.routes[verdict.candidate]]
            insertions, budget = None, budget - problem.dimension
    return plans.tour_of(problem, routes)


class _Judge:
    """Evaluates the candidates of many requests at once, beside the routes that they replace."""

    def __init__(self, insertions: Insertions) -> None:
        self._insertions, self._problem = insertions, insertions.plan.problem
        self._fleet, self._longest = fleet_of(self._problem), math.inf
        if self._fleet.objective == "longest":
            used = Evaluation.of(self._problem, insertions.routes[: insertions.used])
            self._longest = used.costs.max(initial=0)

    def __call__(self, requests: list[list[int]], found: list[Candidates]) -> Iterator[Verdict]:
        routes = Evaluation.of(self._problem, [route for x in found for route in x.routes])
        replaced = np.array([route for x in found for route in x.replaced], np.int64)
        rules, is_spare = routes.first_broken(), replaced >= self._insertions.used
        is_compared = (rules == Rule.NONE) & ~is_spare
        old, which = np.unique(replaced[is_compared], return_inverse=True)
        old_routes = [self._insertions.routes[route] for route in old.tolist()]
        extra = routes.costs.copy()
        extra[is_compared] -= Evaluation.of(self._problem, old_routes).costs[which]
        # What the objective ranks above the cost.
        harm = np.where(routes.costs > self._longest, routes.costs, 0)
        harm += is_spare * (self._fleet.objective == "vehicles")
        end = 0
        for request, candidates in zip(requests, found, strict=True):
            first, end = end, end + len(candidates.routes)
            if len(fitting := first + np.flatnonzero(rules[first:end] == Rule.NONE)):
                best = fitting[np.lexsort((extra[fitting], harm[fitting]))[0]]
                prize = self._fleet.prizes[request].sum()
                is_gain = math.isnan(prize) or (not harm[best] and extra[best] < prize)
                yield Verdict(Rule.NONE, int(best - first), extra[best], bool(is_gain))
            else:
                yield Verdict(Rule(rules[first:end].max(initial=candidates.blocked_by)))


def _vehicle(insertions: Insertions, request: list[int]) -> str:
    return "vehicle" if insertions.takers(request).are_eligible.all() else "eligible vehicle"


def _without_trying(insertions: Insertions, request: list[int]) -> str:
    """A reason that the numbers of stops or the loads give, or else none."""
    fleet, takers = insertions.plan.fleet, insertions.takers(request)
    if not len(takers.routes):
        return f"every {_vehicle(insertions, request)} would exceed its maximum of stops"
    if not (lack := insertions.lack_of_room(request)):
        return ""
    dimension, load, room = lack
    what = f"its {load_word(fleet, request[0], dimension, load)}"
    what += f" of {in_dimension(fleet, load, dimension)}"
    vehicle = _vehicle(insertions, request)
    if len(takers.routes) < np.count_nonzero(takers.are_eligible):
        vehicle += " that may make more stops"
    return f"no {vehicle} has room for {what}: the most capacity left is {plain(room)}"


def _reason(
    insertions: Insertions, request: list[int], stop: int, found: Candidates, verdict: Verdict
) -> str:
    plan, rule = insertions.plan, verdict.rule
    fleet, it = plan.fleet, "it" if len(request) == 1 else "its pair"
    where = "" if found.are_all else "at the nearest places in the plan, "
    if rule == Rule.NONE:
        reason = _unblocked(insertions, request, found.replaced[verdict.candidate], verdict)
        return where * (not verdict.is_gain) + reason
    vehicle = _vehicle(insertions, request)
    if rule <= Rule.CAPACITY:
        return f"{where}no {vehicle} has room for {it} on every leg, in every load dimension"
    vehicle += " with room for it" * found.lack_room
    match rule:
        case Rule.BACKHAUL:
            limit = "and keep the backhauls at the end of its trip"
        case Rule.LONE_BACKHAUL:
            limit = "without beginning a trip with a backhaul"
        case Rule.ARC:
            limit = "without a forbidden arc"
        case Rule.WINDOW:
            own = _windows(fleet, stop) if len(request) == 1 else " in time"
            limit = f"{own} and keep its other time windows".lstrip()
        case Rule.END:
            limit = (
                "and end within "
                + "its shift and " * bool(fleet.given_types)
                + "the depot's window"
            )
        case Rule.BREAKS:
            limit = "and take its breaks"
        case _:
            most = set(plan.of_routes(rule.name.lower())[insertions.takers(request).routes])
            limit = f"within the {LIMITS[rule]} of {amount(plan.problem, rule, min(most))}"
            limit = limit if len(most) == 1 else f"within its {LIMITS[rule]}"
    return f"{where}no {vehicle} can serve {it} {limit}"


def _unblocked(insertions: Insertions, request: list[int], route: int, verdict: Verdict) -> str:
    fleet, is_spare = insertions.plan.fleet, route >= insertions.used
    if verdict.is_gain:
        name = fleet.vehicle_name(vehicle := insertions.plan.vehicles[route])
        taker = f"vehicle {quoted(name) if name else vehicle + 1}"
        return f"nothing blocks it: {'a spare vehicle' if is_spare else taker} could serve it"
    prize, whose = fleet.prizes[request].sum(), "its" if len(request) == 1 else "its pair's"
    if verdict.extra_cost >= prize:
        cost = f"{verdict.extra_cost:.7g}"
        return f"it is optional: serving it would cost {cost}, and {whose} prize is {plain(prize)}"
    harm = (
        "take one more vehicle"
        if fleet.objective == "vehicles"
        else "make the longest route longer"
    )
    return f"it is optional, and would {harm}"


def _windows(fleet: Fleet, stop: int) -> str:
    (opens, closes), unit = fleet.windows[stop, 0], fleet.time_unit
    released = fleet.release_times[stop]
    after = f" after its release at {clock(released, unit)}" * bool(released)
    if fleet.windows[stop, -1, 0] > opens:
        return f" within one of its windows{after}"
    until = f" {'to' if opens else 'by'} {clock(closes, unit)}" * bool(closes < np.inf)
    return f" from {clock(opens, unit)}" * bool(opens) + until + after
