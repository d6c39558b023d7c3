"""Reads a plan from steps: those of a request's vehicles, or those of a reply's routes."""

from typing import Any

from gpu_aco.errors import InputError
from gpu_aco.io.vroom.fields import Fields
from gpu_aco.io.vroom.problem import origin_for_reply, origin_of
from gpu_aco.io.vroom.reader import tasks_among
from gpu_aco.io.vroom.request import Request
from gpu_aco.problem import Problem
from gpu_aco.problem.fleet import plans
from gpu_aco.problem.stops import Stops
from gpu_aco.problem.vehicles import Route

Steps = list[tuple[int, tuple[str, ...]]]  # the id of each vehicle, and the names of its tasks


def settings_of(problem: Problem) -> dict[str, Any]:
    """The arguments of `solve` that a problem's request gives. Other problems have none."""
    if (origin := origin_of(problem)) is None:
        return {}
    request, settings = origin.request, dict[str, Any]()
    if request.time_limit is not None:
        settings["time_limit"] = request.time_limit
    if steps := [(vehicle.id, vehicle.steps) for vehicle in request.vehicles if vehicle.steps]:
        settings["initial_tour"] = tour = _tour(problem, request, steps)
        if faults := plans.violations(problem, tour):
            raise InputError(f"the vehicles' steps are not a feasible start: {faults[0]}")
    return settings


def is_reply(content: object) -> bool:
    return isinstance(content, dict) and content.get("code") == 0 and "routes" in content


def read_reply(content: dict[str, Any], problem: Problem) -> list[int]:
    """The order of its tasks, which is not yet verified. Its times and costs play no part."""
    return _tour(problem, origin_for_reply(problem).request, _steps_in(content))


def stops_in_reply(content: dict[str, Any], problem: Problem) -> Stops:
    """As a previous plan, whose tasks and vehicles may have changed since."""
    steps = _steps_in(content)
    rows = [at for at, (_, tasks) in enumerate(steps) for _ in tasks]
    names = [name for _, tasks in steps for name in tasks]
    numbers = [problem.dimension + 1 + at for at in range(len(names))]  # that no node has
    vehicle_names = [str(steps[at][0]) for at in rows]
    return Stops(names, numbers=numbers, vehicles=rows, vehicle_names=vehicle_names)


def _steps_in(reply: dict[str, Any]) -> Steps:
    routes = Fields(reply, "the reply").objects("routes")
    return [(route.identify("vehicle", key="vehicle"), tasks_among(route)) for route in routes]


def _tour(problem: Problem, request: Request, steps: Steps) -> list[int]:
    unplanned = {name: node for node, name in enumerate(request.names)}
    types = {vehicle.id: at for at, vehicle in enumerate(request.vehicles)}
    routes: dict[int, Route] = {}
    for vehicle, tasks in steps:
        if vehicle not in types or vehicle in routes:
            fault = "has two routes" if vehicle in routes else "is not in the request"
            raise InputError(f"vehicle {vehicle} {fault}")
        routes[vehicle] = Route(types[vehicle], [])
        for name in tasks:
            if name not in unplanned:
                fault = "already has one" if name in request.names else "is not a task"
                raise InputError(f"vehicle {vehicle} has a step for {name}, which {fault}")
            routes[vehicle].visits.append(unplanned.pop(name))
    return plans.tour_of(problem, [route for route in routes.values() if route.visits])
