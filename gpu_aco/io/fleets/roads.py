"""Joins a list of stops with a routing engine's matrix between them."""

from dataclasses import replace
from functools import partial

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.io.roads.source import Roads, Streets
from gpu_aco.io.tables.details import StopDetails
from gpu_aco.problem import Problem
from gpu_aco.problem.definition import details_of
from gpu_aco.problem.fleet.infeasibility import stop_name
from gpu_aco.problem.metrics import great_circle

_NEAR_A_ROAD = 0.2  # km


def on_streets(stops: Problem, roads: Roads, cost: str | None) -> Problem:
    """The stops, with the costs, travel times and streets that these roads give."""
    if stops.places is None or stops.matrix is not None:
        raise InputError("roads from a server or a map need stops with latitudes and longitudes")
    table = roads.table(stops.places, partial(stop_name, stops))
    costs, unit = (table.distances, "m") if cost == "distances" else (table.durations, "s")
    matrix = replace(Problem.from_matrix(costs), unit=unit, notes=tuple(table.notes))
    matrix = StopDetails(seconds=table.durations).attached_to(matrix)
    return replace(on_roads(stops, matrix), roads=Streets(roads, stops.places))


def on_roads(stops: Problem, roads: Problem) -> Problem:
    """The stops, with the costs and travel times of a matrix that has them in the same order."""
    if roads.matrix is None or roads.fleet or roads.kind == "sop":
        raise InputError("--roads needs a matrix of costs, such as a routing engine's table")
    if stops.matrix is not None or stops.fleet or len(stops.fixed_edges):
        raise InputError("--roads applies to a table or a map of stops")
    if roads.dimension != stops.dimension:
        counts = f"{roads.dimension:,} nodes, and there are {stops.dimension:,} stops"
        raise InputError(f"--roads has {counts}: it needs them all, the depot included")
    _check_order(stops, roads)
    details, of_roads = (_details(problem) for problem in (stops, roads))
    places = roads.places if stops.places is None else stops.places
    return replace(
        roads,
        name=stops.name,
        columns=stops.columns,
        roles=stops.roles,
        labels=stops.labels or roads.labels,
        numbers=stops.numbers,
        coordinates=stops.coordinates if places is None else places,
        notes=(*stops.notes, *roads.notes),
        _in_degrees=places is not None,
        _details=replace(details, seconds=of_roads.seconds, time_unit="min" * bool(roads.unit)),
    )


def _details(problem: Problem) -> StopDetails:
    found = details_of(problem)
    return found if isinstance(found, StopDetails) else StopDetails()


def _check_order(stops: Problem, roads: Problem) -> None:
    """Refuse a matrix in another order. Places decide if known, since engines rename the stops."""
    if stops.places is not None and roads.places is not None:
        apart = great_circle(stops.places, roads.places)
        for stop in np.flatnonzero(apart > _NEAR_A_ROAD).tolist():
            if great_circle(stops.places[stop], roads.places).min() < apart[stop] / 2:
                fault = f"has {stop_name(stops, stop)} {apart[stop]:.1f} km from its place"
                raise InputError(f"--roads {fault}: it needs the stops in their own order")
        return
    ours, theirs = stops.labels or (), roads.labels or ()
    if ours != theirs and sorted(ours) == sorted(theirs):
        raise InputError("--roads has the stops in another order: it needs their own")
