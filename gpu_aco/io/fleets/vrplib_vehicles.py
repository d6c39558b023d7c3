"""What a VRPLIB file says of its vehicles, as arguments of `with_fleet`.

A keyword holds for all vehicles. A section has a line for each, which starts with its number.
"""

from itertools import groupby
from typing import Any

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.io.formats import unsupported
from gpu_aco.io.tsplib_text import Section, nodes_of, whole_numbers
from gpu_aco.problem import Problem
from gpu_aco.problem.vehicles import VehicleType

# The field of `VehicleType` that each gives.
_NUMBERS = {
    "CAPACITY": "capacity",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "distance_cost",
    "VEHICLES_MAX_DISTANCE": "max_distance",
    "VEHICLES_MAX_DURATION": "max_duration",
    "VEHICLES_MAX_RELOADS": "max_reloads",
}
_DEPOT, _RELOADS = "VEHICLES_DEPOT_SECTION", "VEHICLES_RELOAD_DEPOT_SECTION"
_CLIENTS = "VEHICLES_ALLOWED_CLIENTS_SECTION"
_NODES = {_DEPOT: "start", _RELOADS: "reloads", _CLIENTS: "clients"}
_FIELDS = {f"{keyword}_SECTION": field for keyword, field in _NUMBERS.items()} | _NODES
COUNTS = "VEHICLES", "SALESMEN"
KEYWORDS = *COUNTS, "DISTANCE", *_NUMBERS
SECTIONS = tuple(_FIELDS)


def read(
    problem: Problem,
    given: dict[str, Any],
    sections: dict[str, Section],
    depots: list[int],
    stops: dict[str, Any],
) -> dict[str, Any]:
    """`stops` has the other arguments."""
    count, *others = {given[keyword] for keyword in COUNTS if keyword in given} or {None}
    if others:
        raise InputError("VEHICLES and SALESMEN differ: keep one")
    shared, columns = _shared(given, stops), {}
    for keyword in filter(sections.__contains__, SECTIONS):
        columns[_FIELDS[keyword]] = _column(sections[keyword], count, problem, depots)
        count = len(columns[_FIELDS[keyword]])
    if "DISTANCE" in given and columns.keys() & shared:
        raise InputError("DISTANCE and a section both limit the routes: keep one")
    if not stops.keys() & {"demands", "pickups"}:
        shared.pop("capacity", None)
        columns.pop("capacity", None)
    if len(depots) > 1 and count and not columns.keys() & {"start", "reloads"}:
        raise InputError(f"there are {len(depots)} depots: give each vehicle's in a {_DEPOT}")
    if not columns and shared.keys() <= {"capacity", "max_duration"}:
        return {"vehicles": count, **shared}
    if not columns:
        return {"vehicles": [VehicleType(count=count, start=depot, **shared) for depot in depots]}

    # Only neighbours are merged, since a solution's route k is vehicle k's.
    types, clients = [], []
    for row, equal in groupby(zip(*columns.values(), strict=True)):
        fields = dict(zip(columns, row, strict=True))
        clients.append(fields.pop("clients", ()))
        fields |= shared | ({} if fields.get("reloads") else {"max_reloads": None})
        types.append(VehicleType(count=len(list(equal)), **fields))
    if "clients" not in columns:
        return {"vehicles": types}
    allowed: list[list[int]] = [[] for _ in range(problem.dimension)]
    for index, nodes in enumerate(clients):
        for node in nodes:
            allowed[node].append(index)
    return {"vehicles": types, "allowed_vehicles": allowed}


def _shared(given: dict[str, Any], stops: dict[str, Any]) -> dict[str, Any]:
    """The fields that keywords give. A limit of 0 on a route is none.

    DISTANCE limits a route's length with its service times. Where vehicles never wait, that is its
    duration, which the search for like vehicles can limit.
    """
    fields = {field: given[keyword] for keyword, field in _NUMBERS.items() if keyword in given}
    waits = bool(stops.keys() & {"time_windows", "release_times"})
    serves = bool(np.any(stops.get("service_times")))
    if given.get("DISTANCE") and waits and serves:
        raise unsupported("a limit on length with service but without waiting", "DISTANCE")
    asked = [
        ("max_duration", fields.pop("max_duration", 0)),
        ("max_distance" if waits or serves else "max_duration", fields.pop("max_distance", 0)),
        ("max_distance" if waits else "max_duration", given.get("DISTANCE", 0)),
    ]
    for field, limit in asked:
        if limit:
            fields[field] = min(limit, fields.get(field, limit))
    return fields


def _column(section: Section, count: Any, problem: Problem, depots: list[int]) -> list[Any]:
    """Each vehicle's value, in their order."""
    keyword = section.keyword
    width = max(section.width, 2) if keyword == "CAPACITY_SECTION" else 2
    lines = section.lines() if keyword in (_RELOADS, _CLIENTS) else list(section.rows(width))
    if not lines or count not in (None, len(lines)):
        fault = f"{keyword} has {len(lines)} vehicles"
        raise InputError(f"line {section.line}: {fault}" + f", and not {count}" * bool(count))
    firsts = np.array([line[0] for line in lines])
    order = section.order(firsts, np.arange(1, len(lines) + 1), "vehicle")
    rows = [lines[at][1:] for at in order]
    if keyword not in _NODES:
        return [tuple(row.tolist()) if len(row) > 1 else row.item() for row in rows]
    lists = [
        tuple(nodes_of(whole_numbers(row, keyword), problem.numbers, keyword).tolist())
        for row in rows
    ]
    if keyword != _CLIENTS and (strays := set().union(*lists) - set(depots)):
        fault = f"names node {problem.numbers[min(strays)]}, which DEPOT_SECTION does not"
        raise InputError(f"{keyword} {fault}")
    return [nodes[0] for nodes in lists] if keyword == _DEPOT else lists
