"""Writes a plan, or an error, as VROOM's reply."""

from collections.abc import Sequence

from gpu_aco.errors import InputError, RoadsError
from gpu_aco.io.vroom import polyline
from gpu_aco.io.vroom.problem import origin_for_reply
from gpu_aco.io.vroom.route import Object, amounts, described, nodes_of, route_object
from gpu_aco.problem import Problem
from gpu_aco.problem.fleet.itinerary import itineraries

_SUMS = "cost", "setup", "service", "duration", "waiting_time", "priority"


def error_reply(error: Exception) -> Object:
    code = 2 if isinstance(error, InputError) else 3 if isinstance(error, RoadsError) else 1
    return {"code": code, "error": str(error)}


def reply(problem: Problem, tour: Sequence[int], seconds: float = 0) -> Object:
    """The reply to the problem's request, with a feasible plan that took `seconds` to find."""
    origin = origin_for_reply(problem)
    request = origin.request
    planned = sorted(itineraries(problem, tour), key=lambda route: route.vehicle)
    routes = [route_object(origin, request.vehicles[route.vehicle], route) for route in planned]
    if request.geometry:
        assert problem.roads is not None
        for route, line in zip(routes, problem.roads.paths([*map(nodes_of, planned)]), strict=True):
            route["geometry"] = polyline.encoded(line)
    unassigned = dict(enumerate(request.tasks, len(request.depots)))
    served = [unassigned.pop(node) for route in planned for node in route]
    sums = (*_SUMS, "distance") if origin.distances else _SUMS
    return {
        "code": 0,
        "summary": {
            "routes": len(routes),
            "unassigned": len(unassigned),
            **{key: sum(route[key] for route in routes) for key in sums},
            **amounts(served, len(request.vehicles[0].capacity)),
            "violations": [],
            "computing_times": {"loading": 0, "solving": round(1000 * seconds), "routing": 0},
        },
        "unassigned": [
            {"id": task.id, "type": task.kind, **described(task.description, task.location)}
            for task in unassigned.values()
        ],
        "routes": routes,
    }
