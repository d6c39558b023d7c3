"""VRPLIB's solutions. The depot is 0, and the other nodes count from 1 in their order.

Route #1: 3 1
Route #2: 2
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
from gpu_aco.problem.fleet import plans
from gpu_aco.problem.numbering import numbered, quoted

GIVE_FLEET = "give the options with which it was solved, such as --vehicles or --capacity"
_ROUTE = re.compile(r"\s*route\b[^:]*:(.*)", re.IGNORECASE | re.DOTALL)
_COST = re.compile(
    r"^[^\S\n]*cost[ \t:]+(\d{1,20}(?:\.\d{1,20})?)\s*$", re.IGNORECASE | re.MULTILINE
)
_SIGN = re.compile(r"^[^\S\n]*(?:route *#? *\d+ *:|unserved:)", re.IGNORECASE | re.MULTILINE)


def is_solution(text: str) -> bool:
    return not text.lstrip().startswith(("{", "<")) and _SIGN.search(text, 0, 10_000) is not None


def read_plan(text: str, problem: Problem) -> Nodes:
    if problem.fleet is None:
        raise InputError(f"this is a plan for a fleet, and the problem has none: {GIVE_FLEET}")
    customers = customers_in(text)
    if (customers >= problem.dimension).any():
        known = f"the problem's are 1 to {problem.dimension - 1}"
        raise InputError(f"the plan names customer {customers.max()}, but {known}")
    return nodes_of(problem)[customers]


def beside_stated_cost(problem: Problem, text: str, may_round: bool) -> Problem:
    """Check the cost that the solution states, and adopt a rounding that explains it."""
    if not (problem.fleet and is_solution(text) and (found := _COST.search(text))):
        return problem
    plan, stated = read_plan(text, problem), float(found[1])
    slack = max(0.6 * 10.0 ** -len(found[1].partition(".")[2]), 1e-9 * stated)
    with numbered(problem.numbers.item):
        if abs(problem.length(plan) - stated) < slack:
            return problem
    if may_round and problem.metric in costs.ROUNDINGS.values():
        for rounding in costs.ROUNDINGS:
            with suppress(InputError):
                rounded = costs.with_rounding(problem, rounding)
                if abs(rounded.length(plan) - stated) < slack:
                    note = f"the solution's cost is that of --rounding={rounding}, so that is used"
                    return costs.noted(rounded, note)
    return costs.noted(problem, f"the solution states a cost of {found[1]}, which it does not have")


def customers_in(text: str) -> Nodes:
    """The customers of all routes in one array, with a 0 before each route."""
    customers: list[int] = []
    for number, line in enumerate(lines_of(text), 1):
        if not (route := _ROUTE.match(line)):
            if re.match(r"\s*(?:route\b|\d)", line, re.IGNORECASE):
                raise InputError(f"line {number}: a route is written like Route #1: 3 1 2")
            continue
        words = route[1].replace(",", " ").split()
        if bad := [word for word in words if not word.isdecimal() or len(word) > 16]:
            raise InputError(f"line {number}: {quoted(bad[0])} is not a customer's number")
        customers += [0, *map(int, words)]
    return np.array(customers or [0], np.int64)


def nodes_of(problem: Problem) -> Nodes:
    """The node that each customer's number stands for."""
    assert problem.fleet is not None
    depot = problem.fleet.depot
    return np.append(depot, np.delete(np.arange(problem.dimension), depot))


def format_plan(problem: Problem, tour: Sequence[int]) -> str:
    customer, routes = np.argsort(nodes_of(problem)), plans.routes_in(problem, tour)
    lines = [f"Route #{i}: {_listed(customer[route])}" for i, route in enumerate(routes, 1)]
    if len(unassigned := plans.unassigned(problem, tour)) or not routes:
        lines.append(f"Unserved: {_listed(customer[unassigned])}")
    lines += [f"Cost {problem.length(tour)}", *digests.lines(problem, customer.tolist())]
    return "\n".join([*lines, ""])


def _listed(customers: Nodes) -> str:
    return " ".join(map(str, customers.tolist()))
