"""A fleet's plan: a list of `Route`, or its flat form, the tour.

In a tour each route begins with a marker. With one vehicle type that has a start and no reloads,
that is the start: [0, a, b, 0, c]. Otherwise it is the number of nodes plus the type's index.
A stop that the plan lacks is unassigned. That breaks no rule, but makes the plan worse.
"""

import math
from collections.abc import Iterable, Sequence, Sized
from itertools import pairwise
from numbers import Integral
from typing import Any, NamedTuple, TypeGuard

import numpy as np
from numpy.typing import ArrayLike

from gpu_aco.errors import InputError
from gpu_aco.problem.arrays import Nodes, as_nodes
from gpu_aco.problem.definition import Definition, fleet_of
from gpu_aco.problem.fleet.evaluation import Evaluation
from gpu_aco.problem.fleet.violations import violations_of
from gpu_aco.problem.fleet.wording import number_and_label
from gpu_aco.problem.fleet_definition import Fleet
from gpu_aco.problem.numbering import NodeError
from gpu_aco.problem.vehicles import Route

Plan = ArrayLike | Sequence[Any]  # a tour, or a list of routes


class Objective(NamedTuple):
    """A sort key for plans, best first. What the fleet's objective ignores is 0."""

    priority: float  # of the required stops that are unassigned; inf with a forbidden arc
    unassigned: float  # their number
    vehicles: int
    longest: float
    cost: float


def is_list_of_routes(tour: object) -> TypeGuard[list[Any]]:
    if not isinstance(tour, list | tuple) or not tour:
        return False
    return all(isinstance(route, Route | list | tuple | range | np.ndarray) for route in tour)


def is_plan(problem: Definition, value: object) -> bool:
    """Whether it is a list of routes or begins with a type's marker, unlike a list of nodes."""
    if not isinstance(value, list | tuple | np.ndarray) or not len(value):
        return False
    is_marker = isinstance(value[0], Integral) and int(value[0]) >= problem.dimension
    return is_list_of_routes(value) or (is_marker and fleet_of(problem).marks_types)


def tour_of(problem: Definition, routes: Iterable[Route | Sequence[int]]) -> list[int]:
    """In a list of plain lists, the k-th is vehicle k's. No route at all is one marker."""
    fleet, tour = fleet_of(problem), list[int]()
    first, types = _first_marker(fleet), range(len(fleet.types))
    for number, route in enumerate(routes):
        if not len(visits := route.visits if isinstance(route, Route) else route):
            continue
        if (index := getattr(route, "vehicle_type", None)) is None:
            index = fleet.vehicle_type(number) if types[1:] else 0
            if types[1:] and number >= fleet.first_vehicles[-1] + fleet.counts[-1]:
                raise InputError(
                    f"the plan has a route for vehicle {number + 1}, which the fleet lacks"
                )
        elif index not in types:
            raise InputError(f"route {number + 1} has the unknown vehicle type {index!r}")
        elif first in visits:  # the tour would split the route there
            fault = "calls at node {}, a depot at which it may not reload"
            raise NodeError(f"route {number + 1} {fault}", first)
        tour += [first + index, *visits]
    return tour or [first]


def _first_marker(fleet: Fleet) -> int:
    start = fleet.types[0].start
    return fleet.dimension if fleet.marks_types or start is None else start


def _is_marker(fleet: Fleet, tour: Nodes) -> Any:
    return tour >= fleet.dimension if fleet.marks_types else tour == _first_marker(fleet)


def as_plan(problem: Definition, tour: Plan) -> Nodes:
    """The tour without its empty routes. It may be given as a list of routes too."""
    fleet, n = fleet_of(problem), problem.dimension
    if is_list_of_routes(tour):
        if not all(isinstance(getattr(route, "visits", route), Sized) for route in tour):
            raise InputError("a Route needs a list of visits")
        as_nodes([x for route in tour for x in getattr(route, "visits", route)], n, "the plan")
        tour = tour_of(problem, tour)
    nodes = as_nodes(tour, n + len(fleet.types) * fleet.marks_types, "the plan")
    if nodes.ndim != 1:
        raise InputError("the plan must be a flat list in which each route begins with the depot")
    is_marker = _is_marker(fleet, nodes)
    if len(nodes) and not is_marker[0]:
        if fleet.marks_types:
            raise InputError("this plan must say which vehicle drives each route: use Route")
        fault = "the plan must begin with the depot, node {}, not node {}"
        raise NodeError(fault, _first_marker(fleet), nodes[0])
    if (visits := np.bincount(nodes, minlength=n)[:n] * fleet.is_stop).max() > 1:
        raise NodeError("the plan visits node {} more than once", visits.argmax())
    return np.delete(nodes, is_marker & np.append(is_marker[1:], True))


def evaluate(problem: Definition, tour: Plan) -> Evaluation:
    fleet, nodes = fleet_of(problem), as_plan(problem, tour)
    starts = np.flatnonzero(is_marker := _is_marker(fleet, nodes))
    sizes = np.append(starts[1:], len(nodes))[: len(starts)] - starts - 1
    plan = Evaluation(problem, nodes[starts] - _first_marker(fleet), sizes, nodes[~is_marker])
    plan.is_plan = True
    return plan


def routes_of(problem: Definition, tour: Plan) -> list[Route]:
    fleet, plan = fleet_of(problem), as_plan(problem, tour)
    nodes, first = plan.tolist(), _first_marker(fleet)
    bounds = [*np.flatnonzero(_is_marker(fleet, plan)).tolist(), len(plan)]
    return [Route(nodes[a] - first, nodes[a + 1 : b]) for a, b in pairwise(bounds)]


def routes_in(problem: Definition, tour: Plan) -> list[list[int]]:
    """The visits of each route."""
    return [route.visits for route in routes_of(problem, tour)]


def unassigned(problem: Definition, tour: Plan) -> Nodes:
    """The stops that a plan leaves out, whether they are required or optional."""
    plan, is_left = as_plan(problem, tour), fleet_of(problem).is_stop.copy()
    is_left[plan[plan < problem.dimension]] = False
    return np.flatnonzero(is_left)


def required_unassigned(problem: Definition, tour: Plan) -> Nodes:
    stops = unassigned(problem, tour)
    return stops[np.isnan(fleet_of(problem).prizes[stops])]


def costs(problem: Definition, tour: Plan) -> dict[str, float]:
    """The cost of all routes in parts, and the "prizes" of the optional stops that are left out."""
    return _costs(evaluate(problem, tour))


def _costs(plan: Evaluation) -> dict[str, float]:
    parts = plan.exact_parts(0, len(plan.firsts))
    if "prizes" in plan.fleet.stop_rules:
        lost = np.nan_to_num(plan.fleet.prizes)
        lost[plan.nodes[plan.is_stop]] = 0
        parts["prizes"] = plan.tidied(math.fsum(lost.tolist()))
    return parts


def _longest(plan: Evaluation) -> float:
    route = int(plan.costs.argmax()) if len(plan.firsts) else 0
    return plan.total(plan.exact_parts(route, min(route + 1, len(plan.firsts))))


def length(problem: Definition, tour: Plan) -> float:
    """A plan's cost, or that of its dearest route if the objective is the longest."""
    plan = evaluate(problem, tour)
    return _longest(plan) if plan.fleet.objective == "longest" else plan.total(_costs(plan))


def objective(problem: Definition, tour: Plan) -> Objective:
    plan = evaluate(problem, tour := as_plan(problem, tour))
    fleet, stops, cost = plan.fleet, required_unassigned(problem, tour), plan.total(_costs(plan))
    return Objective(
        int(fleet.priorities[stops].sum()) if cost < math.inf else math.inf,
        len(stops),
        len(plan.firsts) * (fleet.objective == "vehicles"),
        _longest(plan) if fleet.objective == "longest" else 0,
        cost,
    )


def check_plan(problem: Definition, tour: Plan) -> None:
    """Raise an error for the first rule that a plan breaks."""
    for violation in violations_of(evaluate(problem, tour)):
        raise violation


def violations(problem: Definition, tour: Plan) -> list[str]:
    """Every rule that a plan breaks, with the nodes numbered and named as in the problem's file."""
    found = violations_of(evaluate(problem, tour))
    return [x.template.format(*(number_and_label(problem, at) for at in x.nodes)) for x in found]


def is_reversible(problem: Definition) -> bool:
    """Whether a route is surely the same in both directions."""
    fleet = fleet_of(problem)
    timeless = fleet.time_windows is None and fleet.durations is None
    return fleet.is_plain and timeless and problem.kind == "tsp" and not problem.open


def canonical(problem: Definition, tour: Plan) -> list[int]:
    """Routes in the order of their types, and then of their lowest stops."""
    fleet, routes = fleet_of(problem), routes_of(problem, tour)
    depots = set(fleet.depots.tolist())
    if fleet.marks_types:
        routes.sort(key=lambda x: (x.vehicle_type, min(set(x.visits) - depots, default=0)))
    else:
        routes.sort(key=lambda route: min(route.visits))
    if is_reversible(problem):
        return tour_of(problem, (min(route.visits, route.visits[::-1]) for route in routes))
    return tour_of(problem, routes)
