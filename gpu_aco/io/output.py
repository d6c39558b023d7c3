"""Writes a tour for programs, spreadsheets, navigators and people. Nodes keep their numbers."""

import gzip
import json
import os
from collections.abc import Sequence
from typing import Any

from gpu_aco.atomic import write_atomically
from gpu_aco.errors import InputError, not_one_of
from gpu_aco.io.files import FilePath
from gpu_aco.io.fleets import objects, solutions
from gpu_aco.io.route_table import format_table
from gpu_aco.io.suffixes import check_suffix
from gpu_aco.io.toolpaths import output as toolpaths
from gpu_aco.io.tsplib import format_file
from gpu_aco.problem import Problem, digests
from gpu_aco.problem.definition import network_of, request_of
from gpu_aco.problem.fleet import plans
from gpu_aco.problem.fleet.replanning import Replanning
from gpu_aco.problem.walks import walk_of
from gpu_aco.result import Result, method_name
from gpu_aco.stored import Keys, finite_or_none
from gpu_aco.view.routes import labels_in_network, numbers_in_network, numbers_of, routes_of

FORMAT_VERSION = 1  # of the JSON. Keys may be added without changing it.
_CHANGES = Keys("kept", "added", "dropped", "edges_kept", "edges_before")
_SUFFIXES = ".tour", ".sol", ".json", ".csv", ".tsv", ".xlsx", ".html", ".geojson", ".gpx", ".kml"
_MOST_IN_A_WORKBOOK = 100_000  # nodes
_FOR_PLACES = {".geojson": "GeoJSON", ".gpx": "GPX", ".kml": "KML"}


def write_tour(path: FilePath, problem: Problem, tour: Sequence[int]) -> None:
    """Write a feasible tour in its canonical form, or a fleet's plan as it is.

    The name picks the format: .json, .csv, .tsv, .xlsx, .geojson, .gpx, .kml, .html, or else a
    TSPLIB tour, and for a fleet a VRPLIB solution. A further .gz compresses it.
    """
    _write_bytes(path, _content(check_format(path, problem), problem, tour, None))


def write_result(path: FilePath, result: Result, as_reply: bool = False) -> None:
    """As `write_tour`, but JSON holds the whole result, and a page its history.

    A plan that was made with `now` keeps the times of its past only if it is written in this way.
    """
    suffix = ".vroom" if as_reply else check_format(path, result.problem)
    _write_bytes(path, _content(suffix, result.problem, result.tour, result))


def may_hold_reply(path: FilePath, problem: Problem) -> bool:
    """Whether this name promises JSON, or nothing."""
    return (suffix := check_format(path, problem)) == ".json" or suffix not in _SUFFIXES


def to_bytes(
    problem: Problem, tour: Sequence[int], format: str, *, result: Result | None = None
) -> bytes:
    """What `write_tour` would write. The format is a suffix without its dot, such as "csv",
    or "vroom" for the reply to a request in VROOM's format.

    With the tour's `result`, JSON holds the whole result, and a page its history.
    """
    if format not in (known := formats_for(problem, result)):
        raise not_one_of("--format", format, known)
    return _content(f".{format}", problem, tour, result)


def formats_for(problem: Problem, result: Result | None = None) -> list[str]:
    """The formats in which a tour of this problem, or this result, can be written."""
    if problem.strokes:
        return [suffix[1:] for suffix in toolpaths.suffixes_for(problem)]
    names = [suffix[1:] for suffix in _SUFFIXES if not _obstacle(suffix, problem)]
    if request_of(problem) and not (result and result.replanning):  # a reply cannot hold the past
        from gpu_aco.io import vroom

        names += ["vroom"] * bool(vroom.origin_of(problem))
    return names


def _obstacle(suffix: str, problem: Problem) -> str | None:
    if suffix in _FOR_PLACES and problem.places is None:
        return f"{_FOR_PLACES[suffix]} needs places with latitude and longitude"
    if suffix == ".xlsx" and problem.dimension > _MOST_IN_A_WORKBOOK:
        return f"a workbook is for at most {_MOST_IN_A_WORKBOOK:,} stops: use .csv"
    return None


def _content(suffix: str, problem: Problem, tour: Sequence[int], result: Result | None) -> bytes:
    problem.verify(tour)
    if problem.strokes and suffix != ".json":
        return toolpaths.content(suffix, problem, tour, (result or problem).notes)
    if problem.fleet:  # the routes stay in their order, so that vehicles keep their numbers
        tour = plans.tour_of(problem, plans.routes_of(problem, tour))
    elif result is None:  # a result's tour keeps its first stop and its direction
        tour = problem.canonical(tour)
    content: str | bytes
    if suffix == ".json":
        content = to_json(result_object(result) if result else tour_object(problem, tour))
    elif suffix == ".vroom":
        from gpu_aco.io import vroom

        content = to_json(vroom.reply(problem, tour, result.seconds if result else 0))
    elif suffix in _SUFFIXES and suffix not in (".tour", ".sol"):
        content = _for_people(suffix, problem, tour, result)
    else:
        content = (_as_tsplib if suffix == ".tour" else format_tour)(problem, tour)
    return content if isinstance(content, bytes) else content.encode("utf-8", "replace")


def _for_people(
    suffix: str, problem: Problem, tour: Sequence[int], result: Result | None
) -> str | bytes:
    routes = routes_of(problem, tour, result.replanning if result else None)
    length = result.length if result and result.replanning else problem.length(tour)
    history, notes = (result.history, result.notes) if result else ((), problem.notes)
    if suffix in (".csv", ".tsv"):
        return format_table(routes, "," if suffix == ".csv" else "\t")
    if suffix == ".xlsx":
        from gpu_aco.io.plans.sheets import format_workbook

        return format_workbook(routes, length, notes)
    if suffix == ".html":
        from gpu_aco.view.page import format_page

        return format_page(routes, length, history, notes, method_name(result) if result else "")
    from gpu_aco.io.documents import geojson, gpx, kml

    if suffix == ".geojson":
        return to_json(geojson.as_collection(routes, length))
    return gpx.format_routes(routes) if suffix == ".gpx" else kml.format_routes(routes)


def write_text(path: FilePath, text: str) -> None:
    _write_bytes(path, text.encode("utf-8", "replace"))


def _write_bytes(path: FilePath, data: bytes) -> None:
    packed = os.fspath(path).lower().endswith(".gz")
    write_atomically(path, gzip.compress(data, compresslevel=3, mtime=0) if packed else data)


def check_format(path: FilePath, problem: Problem) -> str:
    """The suffix that picks the format, if a tour of this problem can be written in it."""
    if problem.strokes:
        return toolpaths.check_format(path, problem)
    suffix = check_suffix(path, "a tour", _SUFFIXES)
    if fault := _obstacle(suffix, problem):
        raise InputError(f"{os.fspath(path)}: {fault}")
    return suffix


def format_tour(problem: Problem, tour: Sequence[int]) -> str:
    if problem.strokes:
        return to_bytes(problem, tour, formats_for(problem)[0]).decode("utf-8", "replace")
    return solutions.format_plan(problem, tour) if problem.fleet else _as_tsplib(problem, tour)


def _as_tsplib(problem: Problem, tour: Sequence[int]) -> str:
    shape = "Routes" if problem.fleet else "Open path" if problem.open else "Tour"
    values = {
        "NAME": problem.name,
        "TYPE": "TOUR",
        "COMMENT": (*digests.lines(problem), f"{shape} of length {problem.length(tour)}"),
        "DIMENSION": len(tour),
    }
    return format_file(values, "TOUR_SECTION", [*map(str, numbers_of(problem, tour)), "-1"])


def labels_of(problem: Problem, tour: Sequence[int]) -> list[str | None] | None:
    """A vehicle type's marker has none."""
    labels = problem.labels
    return [labels[x] if x < problem.dimension else None for x in tour] if labels else None


def tour_object(
    problem: Problem, tour: Sequence[int], replanning: Replanning | None = None
) -> dict[str, Any]:
    walk = None if network_of(problem) is None else walk_of(problem, tour)
    return {
        "format_version": FORMAT_VERSION,
        "name": problem.name,
        "kind": problem.kind,
        "dimension": problem.dimension,
        "metric": problem.metric,
        "open": problem.open,
        "length": problem.length(tour),
        "tour": numbers_of(problem, tour),
        "labels": labels_of(problem, tour),
        digests.KEY: digests.of_stops(problem),
        "walk": walk and numbers_in_network(problem, walk),
        "walk_labels": walk and labels_in_network(problem, walk),
        "unit": problem.unit or None,
        "notes": list(problem.notes),
        **toolpaths.toolpath_object(problem, tour),
    } | objects.plan_object(problem, tour, replanning)


def result_object(result: Result) -> dict[str, Any]:
    """What `gpu-aco solve --json` prints."""
    return tour_object(result.problem, result.tour, result.replanning) | {
        "length": result.length,
        "best_known": result.best_known,
        "gap_percent": result.gap_percent,
        "lower_bound": result.lower_bound,
        "proven_gap_percent": result.proven_gap_percent,
        "changes": result.changes and _CHANGES.dump(result.changes),
        "method": result.method,
        "algorithm": result.algorithm,
        "backend": result.backend,
        "seed": result.seed,
        "parameters": {key: finite_or_none(value) for key, value in result.parameters.items()},
        "iterations": result.iterations,
        "tours_built": result.tours_built,
        "run_lengths": [finite_or_none(length) for length in result.run_lengths],
        "seconds": result.seconds,
        "search_seconds": result.search_seconds,
        "stop_reason": result.stop_reason,
        "notes": result.notes,
    }


def to_json(content: dict[str, Any]) -> str:
    return json.dumps(content, allow_nan=False, default=lambda scalar: scalar.item()) + "\n"
