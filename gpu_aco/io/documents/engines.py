"""The layouts of routing engines' tables. In all of them a row is a source, and null is no route.

OSRM and openrouteservice: "durations" in s and "distances" in m (or the request's "units"), and
"sources" and "destinations" with a "location" of [longitude, latitude] and perhaps a "name".

GraphHopper: "times" in s and "distances" in m, under "solution" if it was asked for as a batch.

Valhalla: "sources_to_targets" has those two matrices, or rows of {"time", "distance"}. Distances
are in its "units", and "sources" and "targets" have "lat" and "lon".

Google: the Routes API lists the cells in any order, and leaves out each number that is 0. The
Distance Matrix API has "rows" of "elements". Both count in s and m.
"""

from dataclasses import dataclass, field
from typing import Any

from gpu_aco.errors import InputError
from gpu_aco.io import limits
from gpu_aco.io.documents.json_text import as_text
from gpu_aco.problem.numbering import quoted

_VALHALLA = "sources_to_targets"
_KEYS = {"durations": ("durations", "times"), "distances": ("distances",)}
_UNITS = {"kilometers": "km", "miles": "mi", "km": "km", "mi": "mi", "m": "m"}
_GOOGLE_INDEXES = ("originIndex", "destinationIndex")


@dataclass(frozen=True)
class EngineTable:
    rows: dict[str, list[Any]]  # of "durations" and of "distances", in that order
    units: dict[str, str]  # of those, where the file shows which engine wrote it
    sources: Any = None  # waypoints
    targets: Any = None
    estimated: list[Any] = field(default_factory=list)  # cells for which it found no route


def is_table(content: Any) -> bool:
    if isinstance(content, list):
        first = content[0] if content and isinstance(content[0], dict) else {}
        return any(key in first for key in (*_GOOGLE_INDEXES, "condition")) and any(
            isinstance(cell, dict) and "originIndex" in cell for cell in content
        )
    if isinstance(content.get("solution"), dict):
        content = content["solution"]
    nested = (is_nested(content.get(key)) for names in _KEYS.values() for key in names)
    return _VALHALLA in content or {"origin_addresses", "rows"} <= {*content} or any(nested)


def table_in(content: Any) -> EngineTable:
    if isinstance(content, list):
        return EngineTable(_google_routes(content), _in("m"))
    if "origin_addresses" in content:
        return EngineTable(_google_matrix(content), _in("m"))
    content = content["solution"] if isinstance(content.get("solution"), dict) else content
    estimated = content.get("fallback_speed_cells")
    return EngineTable(
        _matrices(content.get(_VALHALLA, content)),
        _units(content),
        content.get("sources"),
        content.get("destinations", content.get("targets")),
        estimated if isinstance(estimated, list) else [],
    )


def is_nested(value: object) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], list)


def _in(unit: str) -> dict[str, str]:
    return {"durations": "s", "distances": _UNITS.get(unit, "")}


def _units(content: dict[str, Any]) -> dict[str, str]:
    metadata = content.get("metadata")
    if isinstance(metadata, dict) and isinstance(query := metadata.get("query"), dict):
        return _in(as_text(query.get("units", "m")))
    if _VALHALLA in content:
        return _in(as_text(content.get("units")))
    is_graphhopper = "durations" not in content and ("info" in content or "weights" in content)
    return _in("m") if "code" in content or is_graphhopper else {}


def _matrices(holder: Any) -> dict[str, list[Any]]:
    if isinstance(holder, dict):
        found = ((cost, holder.get(key)) for cost, keys in _KEYS.items() for key in keys)
        return {cost: rows for cost, rows in found if isinstance(rows, list)}
    for i, row in enumerate(_rows_of_objects(holder, _VALHALLA)):
        for j, cell in enumerate(row):
            if (cell.get("from_index", i), cell.get("to_index", j)) != (i, j):
                raise InputError(f'row {i + 1} of "{_VALHALLA}" is out of order')
    return {
        cost: [[cell.get(key) for cell in row] for row in holder]
        for cost, key in (("durations", "time"), ("distances", "distance"))
        if any(key in cell for cell in holder[0])
    }


def _rows_of_objects(rows: Any, key: str) -> list[list[dict[str, Any]]]:
    if not is_nested(rows):
        raise InputError(f'"{key}" must be rows of times and distances')
    for number, row in enumerate(rows, 1):
        if not isinstance(row, list) or not all(isinstance(cell, dict) for cell in row):
            raise InputError(f'row {number} of "{key}" must hold objects')
    return list(rows)


def _google_matrix(content: dict[str, Any]) -> dict[str, list[Any]]:
    if (status := as_text(content.get("status", "OK"))) != "OK":
        raise InputError(f"this is a service's error, with no costs: {quoted(status)}")
    if content["origin_addresses"] != content.get("destination_addresses"):
        raise InputError("ask the engine for the same origins and destinations, in the same order")
    given = content["rows"] if isinstance(content["rows"], list) else []
    rows = _rows_of_objects(
        [isinstance(row, dict) and row.get("elements") for row in given], "rows"
    )

    def value(cell: dict[str, Any], *keys: str) -> Any:
        found = next((cell[key] for key in keys if key in cell), None)
        return found.get("value", "") if isinstance(found, dict) else found

    keys = {"durations": ("duration_in_traffic", "duration"), "distances": ("distance",)}
    return {cost: [[value(cell, *keys[cost]) for cell in row] for row in rows] for cost in keys}


def _google_routes(cells: list[Any]) -> dict[str, list[Any]]:
    by_ends = {}
    for number, cell in enumerate(cells, 1):
        ends = [isinstance(cell, dict) and cell.get(key, 0) for key in _GOOGLE_INDEXES]
        if not all(type(end) in (int, float) and end % 1 == 0 <= end for end in ends):
            raise InputError(f"element {number} has no valid originIndex and destinationIndex")
        if isinstance(status := cell.get("status"), dict) and status.get("code"):
            said = quoted(as_text(status.get("message", status["code"])))
            raise InputError(f"element {number} is a service's error, with no costs: {said}")
        by_ends[int(ends[0]), int(ends[1])] = cell
    n = 1 + max(map(max, by_ends))
    limits.check_dimension(n, matrix=True)
    if not len(by_ends) == len(cells) == n * n:
        fault = f"{n:,} places need {n * n:,} elements, one for each origin and destination"
        raise InputError(f"{fault}, and there are {len(cells):,}")

    def value(cell: dict[str, Any], key: str) -> Any:
        if cell.get("condition") == "ROUTE_NOT_FOUND":
            return None
        try:
            return float(str(cell.get(key, 0)).removesuffix("s"))
        except ValueError:
            raise InputError(f"the {key} {quoted(str(cell[key]))} is not a number") from None

    return {
        cost: [[value(by_ends[i, j], key) for j in range(n)] for i in range(n)]
        for cost, key in (("durations", "duration"), ("distances", "distanceMeters"))
        if any(key in cell for cell in cells)
    }
