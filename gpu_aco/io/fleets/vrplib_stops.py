"""What a VRPLIB file says of each node, as arguments of `with_fleet`."""

from typing import Any

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.io.fleets.conventions import paired
from gpu_aco.io.tsplib_text import Section, nodes_of, whole_numbers
from gpu_aco.problem import Problem
from gpu_aco.problem.metrics import Floats

_BACKHAULS, _REQUESTS = "BACKHAUL_SECTION", "PICKUP_AND_DELIVERY_SECTION"
# Each section's argument, and the numbers that it has for a node. None is one for each load.
_COLUMNS = {
    "DEMAND_SECTION": ("demands", None),
    "LINEHAUL_SECTION": ("demands", None),
    _BACKHAULS: ("pickups", None),
    "TIME_WINDOW_SECTION": ("time_windows", 2),
    "SERVICE_TIME_SECTION": ("service_times", 1),
    "RELEASE_TIME_SECTION": ("release_times", 1),
    "PRIZE_SECTION": ("prizes", 1),
}
SECTIONS = *_COLUMNS, _REQUESTS
KEYWORDS = {"SERVICE_TIME": "service_times", "RELEASE_TIME": "release_times"}
SIMULTANEOUS = "VRPSPD", "VRPSPDTW", "VRPMPD", "VRPMPDTW"  # TYPEs with pickups that are in no pair


def read(
    problem: Problem, kind: str, given: dict[str, Any], sections: dict[str, Section]
) -> dict[str, Any]:
    parts: dict[str, Any] = {}
    backhauls = sections.get(_BACKHAULS)
    is_list = backhauls is not None and backhauls.text.split()[-1:] == ["-1"]
    for keyword, section in sections.items():
        if keyword == _REQUESTS:
            found = _requests(_by_node(section, 6, problem), kind, problem)
        elif keyword in _COLUMNS and not (section is backhauls and is_list):
            name, width = _COLUMNS[keyword]
            found = {name: _by_node(section, width, problem)}
        else:
            continue
        if twice := sorted(found.keys() & parts):
            what = twice[0].replace("_", " ")
            raise InputError(f"line {section.line}: {keyword} gives the {what} a second time")
        parts |= found
    parts = {name: given[keyword] for keyword, name in KEYWORDS.items() if keyword in given} | parts

    if "prizes" in parts:  # a stop with no prize is required
        parts["prizes"] = np.where(parts["prizes"] == 0, np.nan, parts["prizes"])
    if backhauls and is_list:
        parts |= _listed_backhauls(backhauls, parts.get("demands"), problem)
    if backhauls and (kind.startswith("VRPB") or (is_list and kind != "VRPMB")):
        parts["backhauls"] = parts["pickups"].reshape(problem.dimension, -1).any(axis=1)
        parts["lone_backhauls"] = kind == "VRPBTW"
    if kind in SIMULTANEOUS and "pickups" not in parts:
        raise InputError(f"{_REQUESTS} is missing, and TYPE {kind} needs it")
    return parts


def _by_node(section: Section, width: int | None, problem: Problem) -> Floats:
    """The values of a section in which each line starts with a node's number."""
    rows = section.rows(1 + (width or max(section.width - 1, 1)))
    if len(rows) != (n := problem.dimension):
        raise InputError(f"DIMENSION is {n}, but {section.keyword} has {len(rows)} nodes")
    if np.isnan(rows).any():
        raise InputError(f"line {section.line}: {section.keyword} holds nan")
    ordered: Floats = rows[section.order(rows[:, 0], problem.numbers, "node"), 1:]
    return ordered[:, 0] if ordered.shape[1] == 1 else ordered


def _listed_backhauls(section: Section, loads: Floats | None, problem: Problem) -> dict[str, Any]:
    """LKH lists the nodes whose demand is collected, where PyVRP gives each node an amount."""
    if loads is None:
        raise InputError(f"DEMAND_SECTION is missing, and a list in {_BACKHAULS} needs it")
    numbers = whole_numbers(section.numbers()[:-1], _BACKHAULS)
    nodes, pickups = nodes_of(numbers, problem.numbers, _BACKHAULS), np.zeros_like(loads)
    pickups[nodes] = loads[nodes]
    return {"demands": loads - pickups, "pickups": pickups}


def _requests(rows: Floats, kind: str, problem: Problem) -> dict[str, Any]:
    """LKH's rows: a load, a window, a service time, and a pickup and a delivery.

    The last two are amounts in some TYPEs, and in the others the two nodes of a pair.
    """
    times = {"time_windows": rows[:, 1:3], "service_times": rows[:, 3]}
    if kind not in SIMULTANEOUS:
        return times | paired(rows[:, 0], rows[:, 4:], problem.numbers)
    if not kind.endswith("TW"):  # LKH does not read the windows of these
        del times["time_windows"]
    return times | {"pickups": rows[:, 4], "demands": rows[:, 5]}
