"""Reads a routing engine's saved table, and refuses one that is not between the right places."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.errors import InputError
from gpu_aco.io import costs, limits
from gpu_aco.io.documents import engines
from gpu_aco.io.documents.json_text import are_numbers, as_array, as_text
from gpu_aco.io.options import Options
from gpu_aco.io.roads import checks
from gpu_aco.io.tables.travel import with_travel
from gpu_aco.problem import Problem
from gpu_aco.problem.fleet.infeasibility import stop_name
from gpu_aco.problem.metrics import Floats, great_circle

_SNAPPED_ALIKE = 0.05  # km, within which a source and a destination are one place
_SAME_PLACES = "ask the engine for the same sources and destinations, in the same order"


def read_table(content: Any, name: str, options: Options) -> Problem:
    options.refuse("a routing engine's table", "columns", "label", "decimal")
    if options.table not in (None, "matrix"):
        options.refuse("a routing engine's table", "table")
    table = engines.table_in(content)
    if not table.rows:
        raise InputError("the table has neither durations nor distances")
    cost = options.cost or next(iter(table.rows))
    if cost not in table.rows:
        raise InputError(f"the table has no {cost}, only {next(iter(table.rows))}")
    matrices = _matrices(table)
    notes = _mend(matrices, options, by_engine=bool(table.units))
    if table.units and options.missing is None:  # an engine's 0 is a cost
        options = replace(options, missing=np.inf)

    n = len(matrices[cost])
    sources, targets = (_waypoints(given, n) for given in (table.sources, table.targets))
    places = _places_of_both(sources, targets, matrices[cost])
    notes += _check_places(places, sources, options.stops)
    names = [as_text(s.get("name") or t.get("name")) for s, t in zip(sources, targets, strict=True)]
    labels = names if any(names) and not (options.stops and options.stops.labels) else None
    problem = costs.from_matrix(matrices[cost], name, options, labels)
    if np.isfinite(places).all():
        problem = replace(problem, coordinates=places, _in_degrees=True)

    if options.cost is None and len(matrices) > 1:
        notes.append(costs.DURATIONS_COUNT)
    if count := len(table.estimated):
        notes.append(f"{count:,} costs are the engine's estimates, where it found no route")
    return with_travel(costs.noted(problem, *notes), cost, matrices, table.units, options)


def _matrices(table: engines.EngineTable) -> dict[str, NDArray[Any]]:
    limits.check_dimension(max(map(len, table.rows.values())), matrix=True)
    found = {cost: as_array(rows, f"the {cost}", np.inf) for cost, rows in table.rows.items()}
    shape, *others = {matrix.shape for matrix in found.values()}
    if others:
        raise InputError("the durations and the distances are tables of different sizes")
    if shape != shape[::-1]:
        counts = f"{shape[0]} sources and {shape[1]} destinations"
        raise InputError(f"the table has {counts}: {_SAME_PLACES}")
    return found


def _mend(matrices: dict[str, NDArray[Any]], options: Options, by_engine: bool) -> list[str]:
    """Put inf where there is no route, and estimates in place of an engine's negative cells."""
    notes: list[str] = []
    missing = costs.stand_in(options)
    if by_engine and missing is None and all(set(m[m < 0]) == {-1} for m in matrices.values()):
        missing, notes = -1, ["-1 is read as no route"]
    for cost, matrix in matrices.items():
        matrices[cost], said = costs.without_stand_ins(matrix, missing)
        notes += [note for note in said if note not in notes]
    if by_engine:
        for cost, other in ("durations", "distances"), ("distances", "durations"):
            if cost in matrices:
                notes += checks.repair_negatives(matrices[cost], matrices.get(other), cost)
    return notes


def _waypoints(given: Any, count: int) -> list[dict[str, Any]]:
    """One for each node, empty if it is not given. Engines give null for one far from any road."""
    if engines.is_nested(given) and len(given) == 1:  # as older versions of Valhalla write them
        given = given[0]
    if not isinstance(given, list) or not given:
        return [{}] * count
    if len(given) != count:
        raise InputError(f"the table has {count} rows, but lists {len(given)} places")
    return [waypoint if isinstance(waypoint, dict) else {} for waypoint in given]


def _place(waypoint: dict[str, Any]) -> list[float]:
    at = waypoint.get("location", [waypoint.get("lon"), waypoint.get("lat")])
    valid = are_numbers(at) and len(at) > 1 and None not in at
    return [at[1], at[0]] if valid and abs(at[0]) <= 360 and abs(at[1]) <= 90 else [np.nan] * 2


def _places_of_both(
    sources: list[dict[str, Any]], targets: list[dict[str, Any]], matrix: NDArray[Any]
) -> Floats:
    """Each node's place, or NaN. It must be the same as a source and as a destination."""
    starts, ends = (np.array([*map(_place, side)], np.float64) for side in (sources, targets))
    apart, diagonal = great_circle(starts, ends), np.nan_to_num(matrix.diagonal(), posinf=0)
    differ = apart > _SNAPPED_ALIKE
    if np.ptp(diagonal):  # with no places, only a long way from a node to itself shows it
        differ |= np.isnan(apart) & (diagonal > matrix[np.isfinite(matrix)].mean() / 4)
    for number in np.flatnonzero(differ) + 1:
        raise InputError(f"source {number} is not destination {number}: {_SAME_PLACES}")
    return np.where(np.isnan(starts), ends, starts)


def _check_places(
    places: Floats, sources: list[dict[str, Any]], stops: Problem | None
) -> list[str]:
    """Compare the table's places with the stops', or else go by how far the engine moved them."""
    if stops is None or stops.places is None or stops.dimension != len(places):
        said = [[source.get("distance", source.get("snapped_distance")) for source in sources]]
        moved = as_array(said, "the sources' distances", 0)[0] / 1000
        return checks.check_snapping(moved, lambda node: f"node {node + 1}")
    moved = great_circle(stops.places, places)
    for stop in np.flatnonzero(moved > checks.NEAR_A_ROAD).tolist():
        nearest = great_circle(stops.places, places[stop]).min()
        if nearest < checks.NEAR_A_ROAD > np.nanmin(great_circle(stops.places[stop], places)):
            fault = f"the table has {stop_name(stops, stop)} {moved[stop]:.1f} km from its place"
            raise InputError(f"{fault}: it needs the stops in their own order")
    return checks.check_snapping(moved, partial(stop_name, stops))
