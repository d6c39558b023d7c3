"""Puts a list of stops on roads: those of a server or a map, or a saved matrix between them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from gpu_aco.errors import InputError
from gpu_aco.io.roads import checks
from gpu_aco.io.roads.source import Roads, Streets
from gpu_aco.io.tables.travel import UNITS, travel_of
from gpu_aco.problem import Problem
from gpu_aco.problem.definition import network_of
from gpu_aco.problem.fleet.infeasibility import stop_name
from gpu_aco.problem.headings import label_key, words_of
from gpu_aco.problem.tables.orders.details import StopDetails

_NUMBERING = {"id", "node", "no", "nr", "number"}  # words in the heading of the stops' numbers


def on_streets(stops: Problem, roads: Roads, cost: str | None) -> Problem:
    """The stops, with the costs, travel times and streets that these roads give."""
    _check_stops(stops)
    if stops.places is None:
        raise InputError("roads from a server or a map need stops with latitudes and longitudes")
    table = roads.table(stops.places, partial(stop_name, stops))
    costs, unit = (table.distances, "m") if cost == "distances" else (table.durations, "s")
    matrix = replace(_of_costs(costs), unit=unit, notes=tuple(table.notes))
    matrix = StopDetails(seconds=table.durations, metres=table.distances).attached_to(matrix)
    return replace(_joined(stops, matrix), roads=Streets(roads, stops.places))


def on_roads(stops: Problem, roads: Problem) -> Problem:
    """The stops, with the costs and travel times of a saved matrix.

    A matrix that names the stops may have them in any order, and have others too. An engine's
    table names streets and not stops, and its reader has compared its places with theirs.
    """
    if roads.matrix is None or roads.fleet or roads.kind == "sop":
        raise InputError("--roads needs a matrix of costs, such as a routing engine's table")
    _check_stops(stops)
    if nodes := _nodes_by_name(stops, roads):
        roads = _part(roads, nodes)
    if roads.dimension != stops.dimension:
        counts = f"{roads.dimension:,} nodes, and there are {stops.dimension:,} stops"
        raise InputError(f"--roads has {counts}: it needs them all, the depot included")
    if stops.places is not None and roads.places is None:
        assert roads.matrix is not None
        checks.check_fit(stops.places, roads.matrix, travel_of(roads), named=bool(nodes))
    return _joined(stops, roads)


def _of_costs(costs: ArrayLike) -> Problem:
    return Problem.from_matrix(costs, symmetric=False, missing=np.inf)  # so with no doubts


def _check_stops(stops: Problem) -> None:
    if stops.matrix is not None or stops.fleet or len(stops.fixed_edges):
        raise InputError("--roads applies to a table or a map of stops")


def _joined(stops: Problem, roads: Problem) -> Problem:
    places = roads.places if stops.places is None else stops.places
    details, (seconds, metres) = StopDetails.of(stops), travel_of(roads)
    unit = "min" * (seconds is not None or metres is not None)
    by_distance = details.vehicles.all("distance-cost", "max-distance")
    if by_distance and metres is not None and roads.unit not in UNITS["distances"]:
        roads = replace(_of_costs(metres), labels=roads.labels, unit="m", notes=roads.notes)
    return replace(
        stops,
        kind=roads.kind,
        metric=roads.metric,
        matrix=roads.matrix,
        unit=roads.unit,
        labels=stops.labels or roads.labels,
        coordinates=stops.coordinates if places is None else places,
        notes=(*stops.notes, *roads.notes),
        _in_degrees=places is not None,
        _roundoff=roads._roundoff,
        _network=network_of(roads),
        _details=replace(details, seconds=seconds, time_unit=unit),
    )


def _nodes_by_name(stops: Problem, roads: Problem) -> list[int] | None:
    """For each stop, the matrix's node of that name. None if only the order can tell."""
    theirs = [*map(label_key, roads.labels or ())]
    node_of = {key: node for node, key in enumerate(theirs)}
    if not theirs or len(node_of) < len(theirs) or roads.places is not None:
        return None
    numbered = all(key.isdecimal() for key in theirs)
    found = [[node_of.get(label_key(name)) for name in names] for names in _names(stops, numbered)]
    nodes = min(found, key=lambda nodes: (nodes.count(None), -len({*nodes})), default=[None])
    known = [node for node in nodes if node is not None]
    if len(known) == len(nodes):
        # Two stops may share a name that the matrix tells apart, as "Aldi" and "Aldi (2)".
        return None if len({*known}) < len(known) == len(theirs) else known
    if numbered or len(known) < 2:  # such as 0 to 9 beside 1 to 10, or two depots of one name
        return None
    if len(nodes) == len(theirs) and all(node in (None, i) for i, node in enumerate(nodes)):
        return None
    raise InputError(f"--roads names other stops, but not {stop_name(stops, nodes.index(None))}")


def _names(stops: Problem, numbered: bool) -> Iterator[Sequence[str]]:
    """Whatever a matrix may call the stops: their labels, or another column such as an id."""
    if stops.labels:
        yield stops.labels
    for heading, cells in stops.columns.items():
        if not numbered or (_NUMBERING & {*words_of(heading)} and len({*cells}) == len(cells)):
            yield cells


def _part(roads: Problem, nodes: list[int]) -> Problem:
    assert roads.matrix is not None and roads.labels is not None
    cells = np.ix_(nodes, nodes)
    if network := network_of(roads):
        keys = roads.labels if len(nodes) < roads.dimension else None
        network = replace(network, stops=network.stops[nodes], keys=keys)
    seconds, metres = (m if m is None else m[cells] for m in travel_of(roads))
    return replace(
        _of_costs(roads.matrix[cells]),
        labels=tuple(roads.labels[node] for node in nodes),
        unit=roads.unit,
        notes=roads.notes,
        _network=network,
        _details=StopDetails(seconds=seconds, metres=metres),
    )
