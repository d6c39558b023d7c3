"""Turns the rows of a plan into a tour of the very problem that it was written for."""

from itertools import groupby

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.io import formats
from gpu_aco.io.fleets.solutions import GIVE_FLEET
from gpu_aco.io.plans import from_workbook
from gpu_aco.io.plans.table import from_table
from gpu_aco.io.tables.delimited import from_text
from gpu_aco.io.text import decode
from gpu_aco.io.tsplib_text import nodes_of
from gpu_aco.problem import Problem
from gpu_aco.problem.fleet import plans
from gpu_aco.problem.fleet.plan_rows import names_of_vehicles, vehicles_today
from gpu_aco.problem.numbering import quoted
from gpu_aco.problem.stops import Stops
from gpu_aco.problem.vehicles import Route


def tour_by_vehicles(data: bytes, problem: Problem) -> list[int] | None:
    """From a workbook, or a table, GPX or KML that names vehicles. It is not verified."""
    stops = from_workbook(data, problem)
    if stops is None and data.startswith(formats.ZIP):
        raise InputError("this is not the workbook of a plan, as gpu-aco writes it")
    if stops is None and problem.fleet and not problem.fleet.is_plain:
        stops = _from_text(decode(data))
    return None if stops is None else _by_numbers(stops, problem)


def _from_text(text: str) -> Stops | None:
    from gpu_aco.io.documents import sites_in_xml
    from gpu_aco.io.plans.documents import from_sites
    from gpu_aco.view.page import DATA

    if (found := formats.of_text(text)) == "xml" and not DATA.search(text):
        return from_sites(sites_in_xml(text))
    stops = from_table(from_text(text)) if found == "table" and "vehicle_name" in text else None
    return stops if stops and stops.vehicles else None


def _by_numbers(stops: Stops, problem: Problem) -> list[int]:
    if problem.fleet is None and stops.vehicles:
        raise InputError(f"this is a plan for a fleet, and the problem has none: {GIVE_FLEET}")
    if problem.fleet and stops.vehicles is None:
        raise InputError("this is one tour, and not a plan for a fleet")
    nodes: list[int] = nodes_of(
        np.array(stops.numbers, np.int64), problem.numbers, "the plan"
    ).tolist()
    for node, name in zip(nodes, stops.names or (), strict=False):
        if name and problem.labels and _letters(name) != _letters(label := problem.labels[node]):
            here = f"it calls node {problem.numbers[node]} {quoted(name)}"
            raise InputError(f"{here}, and the problem {quoted(label)}: rows have moved since")
    if (fleet := problem.fleet) is None:
        return nodes
    routes, today = [], vehicles_today(stops, fleet)
    for old, rows in groupby(range(len(nodes)), (stops.vehicles or ()).__getitem__):
        if (vehicle := today[old]) is None:
            raise InputError(f"the fleet has no vehicle {quoted(names_of_vehicles(stops)[old])}")
        visits = [nodes[row] for row in rows]
        at_stops = np.flatnonzero(fleet.is_stop[visits])
        if len(at_stops):
            routes.append(
                Route(fleet.vehicle_type(vehicle), visits[at_stops[0] : at_stops[-1] + 1])
            )
    return plans.tour_of(problem, routes)


def _letters(name: str) -> list[str]:
    """What is left of a name in any file."""
    return [*filter(str.isalnum, name[:1000])]
