"""Cordeau's format, for several depots or for vehicle types that not every customer allows.

6 4 48 2        the kind of problem, the vehicles of each type, the customers, the types
500 200         for each type: the longest duration, or 0 for none, and the capacity
500 200
1 -29.7 64.1 2 12 1 2 1 2 399 525

A node's line has its number, x, y, service time, demand and number of visits, the count and the
list of the types that may serve it, and perhaps a window. Each entry of the list has a bit for
every type, the first type's being the highest. With several depots there is a type for each, and
they follow the customers. A single depot comes first.
"""

import re
from typing import Any

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.io.fleets import conventions
from gpu_aco.io.formats import unsupported
from gpu_aco.io.options import FOR_COSTS, FOR_TABLES, Options
from gpu_aco.problem import Problem
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.vehicles import VehicleType

_NUMBER, _GAP = r"-?[\d.]+", r"[ \t]+"
_HEAD = re.compile(
    rf"{conventions.TITLE}([0-8]){_GAP}(\d{{1,9}}){_GAP}(\d{{1,9}})(?:{_GAP}\d+){{0,2}}\s*\n"
    rf"((?:[ \t]*{_NUMBER}{_GAP}{_NUMBER}\s*\n){{1,999}})(?=[ \t]*[01](?:{_GAP}{_NUMBER}){{6}})"
)
_PERIODIC, _SEVERAL_DEPOTS, _WITH_WINDOWS = (1, 5, 8), (2, 6), (4, 6, 7)
_FIXED = 7  # numbers on a line, before its list


def recognises(text: str) -> bool:
    return _HEAD.match(text) is not None


def read_problem(text: str, name: str, options: Options) -> Problem:
    options.refuse("a Cordeau instance", *FOR_TABLES, *FOR_COSTS)
    head = _HEAD.match(text)
    assert head is not None
    kind, vehicles, customers = map(int, head.groups()[:3])
    if kind in _PERIODIC:
        raise unsupported("visits on several days", f"Cordeau's type {kind}")
    limits = conventions.numbers_from(head[0], head.start(4), "a type").rows(2).tolist()
    lines = conventions.numbers_from(text, head.end(), "a node").lines()
    count = len(limits) if kind in _SEVERAL_DEPOTS else 1
    if len(lines) != customers + count:
        fault = f"{customers} customers and {count} depot{'s' * (count > 1)}"
        raise InputError(f"there should be {fault}, but {len(lines)} nodes are listed")
    depots = list(range(customers, len(lines))) if kind in _SEVERAL_DEPOTS else [0]
    times = 2 * (kind in _WITH_WINDOWS)
    for line in lines:
        if len(line) < _FIXED or len(line) != _FIXED + line[_FIXED - 1] + times:
            fault = f"needs {_FIXED} numbers, and a list as long as the last of them says"
            raise InputError(f"node {line[0]:g} {fault}" + ", and then a window" * bool(times))
    rows = np.array([line[:_FIXED] for line in lines], np.float64)
    problem = conventions.from_customers(rows, name, options)
    if (rows[:, 5] > 1).any():
        raise unsupported("several visits to a stop", f"node {rows[rows[:, 5].argmax(), 0]:g}")

    types: list[dict[str, Any]] = [
        {"max_duration": duration or None, "capacity": capacity} for duration, capacity in limits
    ]
    fleet: dict[str, Any] = {"vehicles": vehicles, **types[0]}
    if len(types) > 1:
        starts = depots * (len(types) // len(depots))
        fleet = {
            "vehicles": [
                VehicleType(count=vehicles, start=start, **fields)
                for start, fields in zip(starts, types, strict=True)
            ],
            "allowed_vehicles": [
                _allowed(line[_FIXED : len(line) - times], len(types)) for line in lines
            ],
        }
    return conventions.with_fleet(
        problem,
        options,
        depots,
        demands=rows[:, 4],
        service_times=rows[:, 3],
        time_windows=np.array([line[-2:] for line in lines]) if times else None,
        **fleet,
    )


def _allowed(codes: Floats, types: int) -> list[int] | None:
    """The types that a list names, or None for all."""
    bits = 1 << types - 1
    allowed = [i for i in range(types) if any(int(code) & bits >> i for code in codes.tolist())]
    return allowed if len(codes) and len(allowed) < types else None
