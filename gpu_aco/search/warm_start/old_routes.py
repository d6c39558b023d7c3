"""A previous plan's routes, in today's nodes and vehicle types."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from gpu_aco.problem import Problem
from gpu_aco.problem.definition import fleet_of
from gpu_aco.problem.fleet.plan_rows import id_heading, vehicles_today
from gpu_aco.problem.fleet.type_table import NO_NODE, type_table
from gpu_aco.problem.stops import Stops
from gpu_aco.problem.vehicles import Route
from gpu_aco.search.warm_start.matching import GONE, match

Untyped = list[tuple[int | None, list[int]]]  # routes whose vehicle type may be unknown


def old_routes(problem: Problem, stops: Stops) -> tuple[list[Route], list[str]]:
    """In the order of their vehicles, with GONE for each stop that has gone, and notes."""
    read = _cut_at_depots if stops.vehicles is None else _by_vehicle
    routes, notes = read(problem, stops)
    return _with_types(problem, [(kind, visits) for kind, visits in routes if visits]), notes


def _cut_at_depots(problem: Problem, stops: Stops) -> tuple[Untyped, list[str]]:
    """A route begins at each depot, and wherever the first stop comes again."""
    points = None if stops.numbers or stops.points is None else stops.points.tolist()
    keys = list(zip(*(x for x in (stops.names, stops.numbers, points) if x), strict=True))
    distinct = [index for index, key in enumerate(keys) if not index or key != keys[0]]
    nodes, notes = match(problem, stops.only(distinct), with_returns=True)
    node_of, is_stop = dict(zip(distinct, nodes, strict=True)), fleet_of(problem).is_stop
    if len(distinct) < len(keys):  # it was the depot, wherever that is now
        del node_of[0]
    routes: list[list[int]] = [[]]
    for node in map(node_of.get, range(len(keys))):
        if node is not None and (node == GONE or is_stop[node]):
            routes[-1].append(node)
        else:
            routes.append([])
    return [(None, visits) for visits in routes], notes


def _by_vehicle(problem: Problem, stops: Stops) -> tuple[Untyped, list[str]]:
    assert stops.vehicles is not None and stops.numbers is not None
    fleet, (nodes, notes) = fleet_of(problem), nodes_of_rows(problem, stops)
    times_visited, rows = Counter(stops.numbers), dict[int, list[tuple[bool, int]]]()
    for vehicle, number, node in zip(stops.vehicles, stops.numbers, nodes, strict=True):
        is_depot = node != GONE and not fleet.is_stop[node]
        if is_depot or times_visited[number] == 1:  # any other was a depot, and is none today
            rows.setdefault(vehicle, []).append((is_depot, node))
    today, routes = vehicles_today(stops, fleet), Untyped()
    for vehicle in sorted(rows, key=lambda old: (today[old] is None, today[old] or 0, old)):
        served = [i for i, (is_depot, _) in enumerate(rows[vehicle]) if not is_depot] or [0, -1]
        visits = [node for _, node in rows[vehicle][served[0] : served[-1] + 1]]
        same = today[vehicle]
        routes.append((None if same is None else fleet.vehicle_type(same), visits))
    return routes, notes


def nodes_of_rows(problem: Problem, stops: Stops) -> tuple[list[int], list[str]]:
    """Each row's node today. Order numbers tell two orders of one customer apart."""
    assert stops.numbers is not None
    firsts = {number: row for row, number in reversed(list(enumerate(stops.numbers)))}
    rows = sorted(firsts.values(), key=stops.numbers.__getitem__)  # as they stood in their file
    found, notes = match(problem, stops.only(rows), with_returns=True)
    node_of = dict(zip(rows, found, strict=True))
    ids = problem.columns.get(id_heading(problem) or "", ())
    if stops.order_ids and _identify(ids) and _identify(old := [stops.order_ids[x] for x in rows]):
        by_id = {order: node for node, order in enumerate(ids)}
        numbered = {
            row: by_id.get(order, GONE) for row, order in zip(rows, old, strict=True) if order
        }
        taken = set(numbered.values())
        node_of = {row: GONE if node in taken else node for row, node in node_of.items()} | numbered
    return [node_of[firsts[number]] for number in stops.numbers], notes


def _identify(ids: Sequence[str]) -> bool:
    """Whether they differ, and do not just count the rows."""
    given = [order for order in ids if order]
    counted = {*map(str, range(len(ids) + 1))}
    return bool(given) and len(set(given)) == len(given) and not counted.issuperset(given)


def _with_types(problem: Problem, routes: Untyped) -> list[Route]:
    """A route with no vehicle takes the spare one that may serve most of it, and is nearest."""
    fleet, types = fleet_of(problem), [kind for kind, _ in routes]
    (classes, table), starts = fleet.eligibility, type_table(fleet)["start"]
    used = np.array([kind for kind in types if kind is not None], np.int64)
    spare = fleet.counts - np.bincount(used, minlength=len(fleet.types))
    for index in sorted(range(len(routes)), key=lambda index: -len(routes[index][1])):
        nodes = [node for node in routes[index][1] if node != GONE]
        if types[index] is None and nodes and len(fleet.types) > 1:
            away = np.where(starts == NO_NODE, 0, problem.costs(starts, nodes[0]))
            best = np.lexsort((away, -table[classes[nodes]].sum(axis=0), spare <= 0))[0]
            types[index], spare[best] = int(best), spare[best] - 1
    return [Route(kind or 0, visits) for kind, (_, visits) in zip(types, routes, strict=True)]
