"""VRPLIB's solutions. Nodes count from 0: first the depots, and then the stops in their order.

Route #1: 3 1        route k is vehicle k's
Route #2:
Route #3: 2 0 4      a depot within a route is a reload
Cost 27
stop_digests: ...    ours, from problem/digests.py
"""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.io import costs
from gpu_aco.io.text import lines_of
from gpu_aco.problem import Problem, digests
from gpu_aco.problem.arrays import Nodes
from gpu_aco.problem.definition import fleet_of
from gpu_aco.problem.fleet import plans
from gpu_aco.problem.numbering import numbered, quoted
from gpu_aco.problem.vehicles import Route

GIVE_FLEET = "give the options with which it was solved, such as --vehicles or --capacity"
_ROUTE = re.compile(r"\s*route\b[^:\d]*(\d{0,16})[^:]*:(.*)", re.IGNORECASE | re.DOTALL)
_COST = re.compile(
    r"^[^\S\n]*cost[ \t:]+(\d{1,20}(?:\.\d{1,20})?)\s*$", re.IGNORECASE | re.MULTILINE
)
_SIGN = re.compile(r"^[^\S\n]*(?:route *#? *\d+ *:|unserved:)", re.IGNORECASE | re.MULTILINE)
_SCALES = 1, 10, 100, 1000, 0.01  # solvers count in whole tenths or thousandths, and files in cents
_DRIFT = 0.0015  # five deviations of a distance that PyVRP calls exact, and rounds to thousandths


def is_solution(text: str) -> bool:
    return not text.lstrip().startswith(("{", "<")) and _SIGN.search(text, 0, 10_000) is not None


def read_plan(text: str, problem: Problem) -> Nodes:
    """The plan as a tour, which may break the fleet's rules."""
    if (fleet := problem.fleet) is None:
        raise InputError(f"this is a plan for a fleet, and the problem has none: {GIVE_FLEET}")
    nodes, routes = nodes_of(problem), list[Route | list[int]]()
    for vehicle, customers in routes_in(text):
        if max(customers) >= problem.dimension:
            known = f"the problem's are {len(fleet.depots)} to {problem.dimension - 1}"
            raise InputError(f"the plan names customer {max(customers)}, but {known}")
        if fleet.types[1:] and not 1 <= vehicle <= (count := fleet.counts.sum()):
            raise InputError(f"route k is vehicle k's, and of 1 to {count} none is {vehicle}")
        index = fleet.vehicle_type(vehicle - 1) if fleet.types[1:] else 0
        kind, visits = fleet.types[index], nodes[customers].tolist()
        # Some solvers list a route's ends too.
        stops = visits[visits[0] == kind.start : -1 if visits[-1] == kind.end else None]
        routes.append(Route(index, stops) if fleet.marks_types else stops)
    return np.array(plans.tour_of(problem, routes), np.int64)


def beside_stated_cost(problem: Problem, text: str, may_round: bool) -> Problem:
    """Check the cost that the solution states, and adopt a rounding that explains it."""
    if not (problem.fleet and is_solution(text) and (found := _COST.search(text))):
        return problem
    with numbered(problem.numbers.item):
        plan, stated = read_plan(text, problem), found[1]
        scale = _scale_of(stated, problem, plan)
    if scale is None and may_round and problem.metric in costs.ROUNDINGS.values():
        for rounding in costs.ROUNDINGS:
            with suppress(InputError):
                rounded = costs.with_rounding(problem, rounding)
                if scale := _scale_of(stated, rounded, plan):
                    note = f"the solution's cost is that of --rounding={rounding}, so that is used"
                    problem = costs.noted(rounded, note)
                    break
    if scale is None:
        return costs.noted(
            problem, f"the solution states a cost of {stated}, which it does not have"
        )
    note = f"the solution states its cost times {scale:g}, as {stated}"
    return problem if scale == 1 else costs.noted(problem, note)


def _scale_of(stated: str, problem: Problem, plan: Nodes) -> float | None:
    """The factor by which the plan's cost is the stated one, if any usual factor is."""
    cost, slack = problem.length(plan), 0.6 * 10.0 ** -len(stated.partition(".")[2])
    drift = 1e-9 * cost
    if problem.metric == "euclidean":
        dearest = max(kind.distance_cost for kind in fleet_of(problem).types)
        drift += _DRIFT * len(plan) ** 0.5 * dearest
    fits = (scale for scale in _SCALES if abs(cost * scale - float(stated)) < slack + drift * scale)
    return next(fits, None)


def routes_in(text: str) -> list[tuple[int, list[int]]]:
    """The number and the customers of each route that has any."""
    routes, vehicle = [], 0
    for number, line in enumerate(lines_of(text), 1):
        if not (route := _ROUTE.match(line)):
            if re.match(r"\s*(?:route\b|\d)", line, re.IGNORECASE):
                raise InputError(f"line {number}: a route is written like Route #1: 3 1 2")
            continue
        words = route[2].replace(",", " ").split()
        if bad := [word for word in words if not word.isdecimal() or len(word) > 16]:
            raise InputError(f"line {number}: {quoted(bad[0])} is not a customer's number")
        vehicle = int(route[1] or vehicle + 1)
        routes += [(vehicle, list(map(int, words)))] * bool(words)
    return routes


def customers_in(text: str) -> Nodes:
    """The customers of all routes in one array, with a 0 before each route."""
    return np.array([x for _, route in routes_in(text) for x in (0, *route)] or [0], np.int64)


def nodes_of(problem: Problem) -> Nodes:
    """The node that each customer's number stands for."""
    return np.argsort(fleet_of(problem).is_stop, kind="stable")


def format_plan(problem: Problem, tour: Sequence[int]) -> str:
    fleet, customer = fleet_of(problem), np.argsort(nodes_of(problem))
    free, routes = fleet.first_vehicles.tolist(), {}
    for route in plans.routes_of(problem, tour):
        routes[free[route.vehicle_type]] = _listed(customer[route.visits])
        free[route.vehicle_type] += 1
    vehicles = range(max(routes, default=-1) + 1)
    lines = [f"Route #{vehicle + 1}:{routes.get(vehicle, '')}" for vehicle in vehicles]
    if len(unassigned := plans.unassigned(problem, tour)) or not routes:
        lines.append(f"Unserved:{_listed(customer[unassigned])}")
    lines += [f"Cost {problem.length(tour)}", *digests.lines(problem, customer.tolist())]
    return "\n".join([*lines, ""])


def _listed(customers: Nodes) -> str:
    return "".join(f" {customer}" for customer in customers.tolist())
