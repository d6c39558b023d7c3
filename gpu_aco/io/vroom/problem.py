"""Makes a request's `Problem`, whose unit of time is the second."""

from __future__ import annotations

import math
import os
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_aco.errors import InputError
from gpu_aco.io.options import A_REQUEST, FOR_COSTS, FOR_TABLES, Options
from gpu_aco.io.vroom.reader import read_request
from gpu_aco.io.vroom.request import METRES_PER_KM, SECONDS_PER_HOUR, Request, Vehicle
from gpu_aco.io.vroom.travel import Travel, distance_key, travel_of
from gpu_aco.problem import Problem
from gpu_aco.problem.definition import request_of
from gpu_aco.problem.fleet.input import changed_fleet
from gpu_aco.problem.numbering import quoted
from gpu_aco.problem.vehicles import Break, Profile, VehicleType

if TYPE_CHECKING:
    from gpu_aco.io.roads import Roads


class Origin(NamedTuple):
    """What a problem keeps for its reply."""

    request: Request
    types: tuple[VehicleType, ...]
    distances: dict[str, NDArray[Any]]  # between the nodes, by profile, if they are known
    priced: frozenset[str]  # the profiles that have a matrix of costs


def origin_of(problem: Problem) -> Origin | None:
    """None if the problem is not a request's, or has been given other vehicles since."""
    origin, fleet = request_of(problem), problem.fleet
    if not isinstance(origin, Origin) or fleet is None or fleet.open:
        return None
    return origin if fleet.given_types is origin.types else None


def origin_for_reply(problem: Problem) -> Origin:
    if (origin := origin_of(problem)) is None:
        raise InputError(f"VROOM's reply needs {A_REQUEST}, with its own vehicles")
    return origin


def read_problem(content: dict[str, Any], name: str, options: Options) -> Problem:
    """For `load`."""
    options.refuse(A_REQUEST, *FOR_TABLES, *FOR_COSTS, "metric", "rounding")
    request, roads = read_request(content), options.roads
    if isinstance(roads, str | os.PathLike):
        from gpu_aco.io.roads import open_roads

        roads = open_roads(roads)
    return problem_of(request, roads, name)


def problem_of(request: Request, roads: Roads | None = None, name: str = "request") -> Problem:
    """`roads` supply the matrices that the request lacks, and the geometry."""
    travel = travel_of(request, roads)
    types = _Types(request, travel)
    problem = replace(
        Problem.from_matrix(types.lengths, name=name, labels=request.names, missing=math.inf),
        unit=types.unit,
        coordinates=travel.places,
        notes=(*request.notes, *travel.notes),
        _in_degrees=travel.places is not None,
    )
    if any(descriptions := [task.description for task in request.tasks]):
        problem = replace(problem, columns={"description": _by_node(request, descriptions, "")})
    if roads is not None and travel.places is not None and travel.on_roads:
        from gpu_aco.io.roads.source import Streets

        problem = replace(problem, roads=Streets(roads, travel.places))
    parts = {"vehicles": types.types, "time_unit": "s", **_rules_of_stops(request)}
    parts |= {} if types.durations is None else {"durations": types.durations}
    fleet, matrices = changed_fleet(problem, parts)[0], travel.matrices.items()
    origin = Origin(
        replace(request, matrices={}),
        fleet.given_types,
        {name: given["distances"] for name, given in matrices if "distances" in given},
        frozenset(name for name, given in matrices if "costs" in given),
    )
    return replace(problem, fleet=fleet, _request=origin)


def _by_node(request: Request, of_tasks: list[Any], at_depots: object) -> list[Any]:
    return [at_depots] * len(request.depots) + of_tasks


def _rules_of_stops(request: Request) -> dict[str, Any]:
    """The keywords of `with_fleet`. Rules that the request does not use are left out."""
    tasks, first = request.tasks, len(request.depots)
    nothing, always = (0,) * len(tasks[0].delivery), ((0, math.inf),)
    rules: dict[str, Any] = {}
    for name, values, default in (
        ("demands", [task.delivery for task in tasks], nothing),
        ("pickups", [task.pickup for task in tasks], nothing),
        ("time_windows", [task.windows for task in tasks], always),
        ("service_times", [task.service.default for task in tasks], 0),
        ("setup_times", [task.setup.default for task in tasks], 0),
        ("skills", [task.skills for task in tasks], frozenset()),
        ("priorities", [task.priority for task in tasks], 0),
    ):
        if any(value != default for value in values):
            rules[name] = _by_node(request, values, default)
    if any(task.setup.default or task.setup.per_type for task in tasks):
        rules["locations"] = [at.position if at.row is None else at.row for at in request.locations]
    pickups = [node for node, task in enumerate(tasks, first) if task.kind == "pickup"]
    return rules | {"pairs": [(node, node + 1) for node in pickups]}


class _Types:
    """The vehicle types, and the matrices that are the problem's own.

    A type's lengths are its profile's costs if it has such a matrix. Otherwise they are distances
    where any vehicle's distance matters, and durations elsewhere, so that one matrix is enough.
    """

    def __init__(self, request: Request, travel: Travel) -> None:
        self._request, self._matrices = request, travel.matrices
        self._measure = "distances" if any(map(distance_key, request.vehicles)) else "durations"
        self._main = request.vehicles[0].profile
        self._profile, self._times = cache(self._profile_named), cache(self._times_for)
        kinds = {self._kind(profile) for profile in self._matrices}
        self.unit = "" if "costs" in kinds else {"distances": "m", "durations": "s"}[self._measure]
        self.lengths = self._matrices[self._main][self._kind(self._main)]
        self.durations = None if self.unit == "s" else self._matrices[self._main]["durations"]
        self.types = [*map(self._type, request.vehicles)]

    def _kind(self, profile: str) -> str:
        return "costs" if "costs" in self._matrices[profile] else self._measure

    def _profile_named(self, name: str) -> Profile | None:
        if name == self._main:
            return None
        durations = None if self.durations is None else self._matrices[name]["durations"]
        return Profile(distances=self._matrices[name][self._kind(name)], durations=durations)

    def _times_for(self, vehicle_type: str, key: str) -> NDArray[Any] | None:
        times = [getattr(task, key) for task in self._request.tasks]
        if not any(vehicle_type in time.per_type for time in times):
            return None
        return np.array(_by_node(self._request, [time.of(vehicle_type) for time in times], 0))

    def _type(self, vehicle: Vehicle) -> VehicleType:
        depots = self._request.depots
        distance_cost, driving_cost = self._rates(vehicle)
        service_cost = vehicle.costs.per_task_hour / SECONDS_PER_HOUR  # VROOM's, also of breaks
        resting = sum(rest.service for rest in vehicle.breaks)
        # A break with a max_load is never taken off duty, and none of VROOM's is.
        any_load = (math.inf,) * max(1, len(vehicle.capacity))
        return VehicleType(
            name=str(vehicle.id),
            start=None if vehicle.start is None else depots[vehicle.start],
            end=None if vehicle.end is None else depots[vehicle.end],
            capacity=vehicle.capacity or None,
            shift=vehicle.window,
            fixed_cost=vehicle.costs.fixed + service_cost * resting,
            distance_cost=distance_cost,
            driving_cost=driving_cost,
            service_cost=service_cost,
            max_distance=vehicle.max_distance,
            max_driving=vehicle.max_travel_time,
            max_stops=vehicle.max_tasks,
            profile=self._profile(vehicle.profile),
            speed_factor=vehicle.speed_factor,
            service_times=self._times(vehicle.type, "service"),
            setup_times=self._times(vehicle.type, "setup"),
            skills=vehicle.skills,
            breaks=[
                Break(
                    duration=rest.service,
                    windows=rest.windows,
                    max_load=rest.max_load or any_load,
                    name=rest.description,
                )
                for rest in vehicle.breaks
            ],
        )

    def _rates(self, vehicle: Vehicle) -> tuple[float, float]:
        """The costs of a unit of length, and of a second of travel."""
        per_second, kind = vehicle.costs.per_hour / SECONDS_PER_HOUR, self._kind(vehicle.profile)
        if kind == "durations":
            return per_second / vehicle.speed_factor, 0
        if kind == "distances":
            return vehicle.costs.per_km / METRES_PER_KM, per_second
        beside = f"the costs matrix of profile {quoted(vehicle.profile)}"
        if key := "per_hour" * (per_second != 1) or distance_key(vehicle):
            raise InputError(f"vehicle {vehicle.id}: {key} cannot be combined with {beside}")
        return 1, 0
