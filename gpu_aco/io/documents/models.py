"""JSON objects that hold a list of stops or costs, with a depot or vehicles beside it.

OR-Tools' data model is one of these. Its parallel lists become the columns of a table.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.io import costs, tables
from gpu_aco.io.documents import lists, records
from gpu_aco.io.documents.json_text import are_numbers, as_array
from gpu_aco.io.options import Options
from gpu_aco.problem import Problem
from gpu_aco.problem.headings import listed, pairs
from gpu_aco.problem.numbering import quoted
from gpu_aco.problem.tables import stops
from gpu_aco.problem.tables.joining import changed, with_depots, with_vehicles
from gpu_aco.problem.tables.orders.details import StopDetails
from gpu_aco.problem.tables.orders.roles import Sheet
from gpu_aco.problem.tables.words import words_in

_DEPOTS = "depot", "depots", "warehouse", "start", "origin"
_VEHICLES = "vehicles", "fleet", "vehicle", "num_vehicles", "vehicle_count"
_CAPACITIES = "vehicle_capacities", "vehicle_capacity", "capacities", "capacity"
_RULES = "demand", "window", "capacity", "max", "service", "break", "speed", "pickup", "vehicle"
_OF_EACH_VEHICLE = {"starts": "start node", "ends": "end node"}


def read_object(content: dict[str, Any], name: str, options: Options) -> Problem:
    rest = dict(content)
    depot, fleet, capacity = (_take(rest, keys) for keys in (_DEPOTS, _VEHICLES, _CAPACITIES))
    ends = {heading: rest.pop(key) for key, heading in _OF_EACH_VEHICLE.items() if key in rest}
    items = rest.pop(main := _main_key(rest, options))
    if main.endswith("matrix"):
        options = replace(options, table=options.table or "matrix", cost=None)
    depots = depot if isinstance(depot, list) else [] if depot is None else [depot]
    if "depot" in content and are_numbers(depot) and len(depot) in (2, 3):
        # As in {"depot": [0, 0], "customers": [[1, 2], ...], "demands": [4, ...]}.
        if options.table == "matrix" or not are_numbers(items[0]) or len(items[0]) != len(depot):
            raise InputError("the depot must be a node, or a position in the form of the stops'")
        rest |= {key: [None, *rest[key]] for key in _lists(rest, len(items))}
        items, depots, options = [depot, *items], [0], replace(options, table="points")
    if all(isinstance(item, dict) for item in items):
        apart = [one | {"is depot": True} for one in depots if isinstance(one, dict)]
        for one in () if apart else depots:
            items[_row(one, items)]["is depot"] = True
        if apart and _axes(apart) != _axes(items):  # then they come last, as in a workbook
            problem = tables.read_problem(records.as_table(items), name, options)
            problem = with_depots(problem, records.as_table(depots, "the depots"), options)
        else:
            problem = tables.read_problem(records.as_table(apart + items), name, options)
    else:
        problem = lists.read_list(items, name, options)
        problem = _with_lists(problem, rest, depots, options) if rest or depots else problem

    unread = [key for key in rest if rest[key] is not None and key not in (options.ignore or ())]
    if rules := [key for key in unread if words_in(key).has(*_RULES)]:
        fault = f"{listed(rules)} may hold rules, and cannot be read"
        raise InputError(f"{fault}: drop them with --ignore")
    has_columns = problem.columns.keys() - {"is depot"}
    is_tour = fleet is None or (fleet == 1 and not has_columns)
    if (ends or capacity is not None or not is_tour) and options.fleet is None:
        table = records.as_table(_vehicles(fleet, capacity, ends), "the vehicles")
        problem = with_vehicles(problem, table, options)
    problem = replace(problem, roles={**problem.roles, **dict.fromkeys(rest, "ignored key")})
    return costs.noted(problem, *[f"these keys are not read: {listed(unread)}"] * bool(unread))


def _axes(items: list[dict[str, Any]]) -> set[str]:
    header = records.as_table(items[:1]).head[0].cells
    return {header[i] for pair in pairs(header) for columns in pair for i in columns}


def _lists(content: dict[str, Any], length: int) -> list[str]:
    return [key for key, x in content.items() if isinstance(x, list) and len(x) == length]


def _take(content: dict[str, Any], keys: tuple[str, ...]) -> Any:
    return next((content.pop(key) for key in keys if key in content), None)


def _main_key(content: dict[str, Any], options: Options) -> str:
    nested = [
        key
        for key, value in content.items()
        if isinstance(value, list) and value and isinstance(value[0], list | dict)
    ]
    nested = [key for key in nested if not words_in(key).has("window", "demand", "pickup")]
    if "distance_matrix" in nested or "time_matrix" in nested:
        is_timed = "distance_matrix" not in nested or options.cost == "durations"
        return "time_matrix" if is_timed and "time_matrix" in nested else "distance_matrix"
    if len(nested) != 1:
        fault = "could each be" if nested else "are not nested lists, as needed for"
        raise InputError(f"{listed(nested or list(content))} {fault} the points or the costs")
    return nested[0]


def _row(depot: Any, rows: list[dict[str, Any]]) -> int:
    """A depot is an id or a name, or else a position from 0."""
    for row, item in enumerate(rows):
        if depot in (item.get("id"), item.get("name")):
            return row
    if type(depot) is not int or not 0 <= depot < len(rows):
        raise InputError(f"the depot {quoted(str(depot))} is none of the {len(rows):,} stops")
    return depot


def _with_lists(
    problem: Problem, rest: dict[str, Any], depots: list[Any], options: Options
) -> Problem:
    """Takes what has an entry for each node out of `rest`."""
    times, linked = rest.pop("time_matrix", None), rest.pop("pickups_deliveries", [])
    rows: list[dict[str, Any]] = [{} for _ in range(problem.dimension)]
    for key in _lists(rest, problem.dimension):
        for row, value in zip(rows, rest.pop(key), strict=True):
            row[key] = value
    if isinstance(rest.get("service_time"), int | float):
        service = rest.pop("service_time")
        rows = [
            row | {"service_time": service * (i not in (depots or [0]))}
            for i, row in enumerate(rows)
        ]
    for depot in depots:
        rows[_row(depot, rows)]["is depot"] = True
    for number, pair in enumerate(linked if isinstance(linked, list) else [linked]):
        if not isinstance(pair, list) or len(pair) != 2:
            raise InputError('"pickups_deliveries" must be a list of pairs of nodes')
        for node, kind in zip(pair, ("pickup", "delivery"), strict=True):
            rows[_row(node, rows)] |= {"pair": number, "type": kind}
    table = records.as_table(rows)
    columns = stops.columns_of(table, 1, table.head[0].cells, ".")
    labels, sheet = stops.with_roles(
        [*StopDetails.of(problem).orders.columns, *columns], options, None
    )
    problem = replace(problem, labels=problem.labels or tuple(labels or ()) or None)
    problem = stops.described(changed(problem, orders=Sheet()), sheet)
    if times is None:
        return problem
    durations = as_array(times if isinstance(times, list) else [], "the time_matrix", np.inf)
    return changed(problem, durations=durations)


def _vehicles(fleet: Any, capacity: Any, ends: dict[str, Any]) -> list[dict[str, Any]]:
    """A row for each vehicle, or for each kind. Nodes count from 0 here, and from 1 in a table."""
    if isinstance(fleet, dict | list):
        rows = fleet if isinstance(fleet, list) else [fleet]
        if not all(isinstance(row, dict) for row in rows):
            raise InputError("the vehicles must be a number, or a list of objects")
        return [({} if capacity is None else {"capacity": capacity}) | row for row in rows]
    fields = {"capacity": capacity} if isinstance(capacity, list) else {}
    for heading, nodes in ends.items():
        if not isinstance(nodes, list) or not all(type(node) is int for node in nodes):
            raise InputError('"starts" and "ends" must be lists of nodes')
        fields[heading] = [node + 1 for node in nodes]
    shared = {} if isinstance(capacity, list) else {"capacity": capacity}
    if not fields:
        return [shared | {"count": "any" if fleet is None else fleet}]
    if len(sizes := {*map(len, fields.values())}) > 1 or fleet not in (None, *sizes):
        raise InputError("the number of vehicles and the lengths of their lists do not agree")
    return [
        shared | dict(zip(fields, row, strict=True)) for row in zip(*fields.values(), strict=True)
    ]
