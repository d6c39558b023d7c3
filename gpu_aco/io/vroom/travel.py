"""The matrices between a request's nodes: its own, or else those of the roads."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_aco.errors import InputError
from gpu_aco.io import limits
from gpu_aco.io.vroom.request import Request, Vehicle
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.numbering import quoted

if TYPE_CHECKING:
    from gpu_aco.io.roads import Roads

_CAR = "car", "driving", "driving-car", "auto"  # in VROOM, OSRM, openrouteservice and Valhalla


class Travel(NamedTuple):
    matrices: dict[str, dict[str, NDArray[Any]]]  # by profile and kind, with a row for each node
    places: Floats | None  # latitudes and longitudes, if every node has them
    on_roads: bool  # whether every vehicle drives on the roads
    notes: list[str]


def distance_key(vehicle: Vehicle) -> str:
    """The key for which a vehicle's distance matters, if there is one."""
    if vehicle.max_distance is not None:
        return "max_distance"
    return "per_km" if vehicle.costs.per_km else ""


def travel_of(request: Request, roads: Roads | None) -> Travel:
    """Every profile gets durations. Every profile gets distances, or none does."""
    profiles = {each.profile: request.matrices.get(each.profile, {}) for each in request.vehicles}
    needs = {"durations": ""} | _need_for_distances(request)
    n, count = len(request.locations), sum(len({*needs, *given}) for given in profiles.values())
    if count * n**2 > 3 * limits.MATRIX_NODES**2:
        raise InputError(f"{count:,} matrices between {n:,} tasks and depots are too many")
    lacking = [(name, kind) for name in profiles for kind in needs if kind not in profiles[name]]
    for name, kind in lacking:
        _check_roads(request, roads, name, f"profile {quoted(name)} has no {kind}{needs[kind]}")
    for name in profiles if request.geometry else ():
        _check_roads(request, roads, name, f"the option g needs streets for {quoted(name)}")

    rows: Any = [location.row for location in request.locations]
    matrices = {
        name: {kind: matrix[np.ix_(rows, rows)] for kind, matrix in given.items()}
        for name, given in profiles.items()
    }
    places, notes = _places(request), list[str]()
    if lacking:
        assert roads is not None and places is not None
        table = roads.table(places, request.names.__getitem__)
        notes = table.notes
        for name, kind in lacking:
            matrices[name][kind] = np.floor(getattr(table, kind) + 0.5)
    on_roads = roads is not None and places is not None and set(profiles) <= set(_CAR)
    return Travel(matrices, places, on_roads, notes)


def _need_for_distances(request: Request) -> dict[str, str]:
    """With the end of a message that says why."""
    for vehicle in request.vehicles:
        if key := distance_key(vehicle):
            return {"distances": f", which {key} of vehicle {vehicle.id} needs"}
        if "distances" in request.matrices.get(vehicle.profile, ()):
            return {"distances": f", though profile {quoted(vehicle.profile)} has"}
    return {"distances": ", which the option g needs"} if request.geometry else {}


def _check_roads(request: Request, roads: Roads | None, profile: str, need: str) -> None:
    if roads is None:
        raise InputError(f"{need}, and no --roads are given")
    if profile not in _CAR:
        raise InputError(f"{need}, and --roads serves only the profiles {', '.join(_CAR)}")
    for name, location in zip(request.names, request.locations, strict=True):
        if not location.is_on_earth:
            raise InputError(f"{need}, and {name} has no [longitude, latitude] for --roads")


def _places(request: Request) -> Floats | None:
    if not all(location.is_on_earth for location in request.locations):
        return None
    return np.array([location.position for location in request.locations], np.float64)[:, ::-1]
