"""One route of a reply. Times are cut to whole seconds, and costs are rounded, as VROOM does."""

import math
from collections.abc import Iterable
from typing import Any

from gpu_aco.io.vroom.problem import Origin
from gpu_aco.io.vroom.request import METRES_PER_KM, SECONDS_PER_HOUR, Location, Task, Vehicle
from gpu_aco.problem.fleet.itinerary import Itinerary
from gpu_aco.problem.fleet.steps import as_load

Object = dict[str, Any]


def described(description: str, location: Location | None = None) -> Object:
    """The keys that a reply repeats from its request, where that has them."""
    found: Object = {"description": description} if description else {}
    if location and location.position:
        found["location"] = list(location.position)
    if location and location.row is not None:
        found["location_index"] = location.row
    return found


def amounts(tasks: Iterable[Task], dimensions: int) -> Object:
    if not dimensions:
        return {}
    loads = [(*task.delivery, *task.pickup) for task in tasks] or [(0,) * 2 * dimensions]
    sums = [*map(sum, zip(*loads, strict=True))]
    return {"delivery": sums[:dimensions], "amount": sums[:dimensions], "pickup": sums[dimensions:]}


def nodes_of(route: Itinerary) -> list[int]:
    return [node for node in (route.start_node, *route, route.end_node) if node is not None]


def route_object(origin: Origin, vehicle: Vehicle, route: Itinerary) -> Object:
    request = origin.request
    tasks = [request.tasks[node - len(request.depots)] for node in route]
    steps = _Steps(origin, vehicle, route).of(tasks)
    sums = {key: sum(step[key] for step in steps) for key in ("setup", "service", "waiting_time")}
    costs, duration, distance = vehicle.costs, steps[-1]["duration"], steps[-1].get("distance", 0)
    if vehicle.profile in origin.priced:
        travel = route.length
    else:
        travel = (
            duration * costs.per_hour / SECONDS_PER_HOUR + distance * costs.per_km / METRES_PER_KM
        )
    work = (sums["setup"] + sums["service"]) * costs.per_task_hour // SECONDS_PER_HOUR
    return {
        "vehicle": vehicle.id,
        "cost": costs.fixed + _nearest(travel) + work,
        **described(vehicle.description),
        **amounts(tasks, len(vehicle.capacity)),
        **sums,
        "duration": duration,
        "priority": sum(task.priority for task in tasks),
        **({"distance": distance} if origin.distances else {}),
        "steps": steps,
        "violations": [],
    }


class _Steps:
    """Walks a route. A step's `duration` and `distance` are the travel up to it."""

    def __init__(self, origin: Origin, vehicle: Vehicle, route: Itinerary) -> None:
        self._vehicle, self._route = vehicle, route
        self._distances = origin.distances.get(vehicle.profile)
        self._steps: list[Object] = []
        self._load = route.load
        self._left = _whole(route.start)  # when the last step was over
        self._duration = self._distance = 0

    def of(self, tasks: list[Task]) -> list[Object]:
        route, vehicle = self._route, self._vehicle
        self._add("start", described("", vehicle.start or tasks[0].location), route.start)
        for at, task in enumerate(tasks):
            self._drive(at)
            self._load = route.loads[at]
            keys = described(task.description, task.location) | {"id": task.id, "job": task.id}
            times = route.arrivals[at], route.starts[at], int(route.setups[at])
            self._add(task.kind, keys, *times, task.service.of(vehicle.type))
        self._drive(len(tasks))
        self._add("end", described("", vehicle.end or tasks[-1].location), route.end)
        return self._steps

    def _drive(self, leg: int) -> None:
        """Adds the breaks on the leg into a task, or into the end."""
        route = self._route
        origin = route[leg - 1] if leg else route.start_node
        goal = route[leg] if leg < len(route) else route.end_node
        metres = 0
        if self._distances is not None and origin is not None and goal is not None:
            metres = int(self._distances[origin, goal])
        at_goal, seconds = self._distance + metres, _whole(route.travel_times[leg])
        time, driven = route.departures[leg - 1] if leg else route.start, 0.0
        for taken in route.breaks:
            if taken.leg == leg:
                rest, arrival = self._vehicle.breaks[taken.index], time + taken.driven - driven
                if seconds:
                    self._distance += _nearest((_whole(arrival) - self._left) * metres / seconds)
                keys = described(rest.description) | {"id": rest.id}
                self._add("break", keys, arrival, taken.start, 0, rest.service)
                time, driven = taken.end, taken.driven
        self._distance = at_goal

    def _add(
        self,
        kind: str,
        keys: Object,
        arrival: float,
        start: float = 0,
        setup: int = 0,
        service: int = 0,
    ) -> None:
        arrival = _whole(arrival)
        start = max(arrival, _whole(start))
        self._duration += arrival - self._left
        self._left = start + setup + service
        step = {"type": kind, **keys, "setup": setup, "service": service}
        step |= {"waiting_time": start - arrival, "arrival": arrival, "duration": self._duration}
        if self._vehicle.capacity:
            step["load"] = [*map(int, as_load(self._load))]
        if self._distances is not None:
            step["distance"] = self._distance
        self._steps.append(step | {"violations": []})


def _whole(time: float) -> int:
    """Every time is a whole number of hundredths, but for the error of floats."""
    return round(time * 100) // 100


def _nearest(value: float) -> int:
    return math.floor(value + 0.5)
