"""Reads an earlier route: any file that gpu-aco writes, or a user's list in driving order."""

import re
from collections.abc import Mapping
from itertools import takewhile
from typing import Any

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.io import files, formats, plans, solver_tours, tours
from gpu_aco.io.fleets import solutions
from gpu_aco.io.plans.table import from_table
from gpu_aco.io.problems import load
from gpu_aco.io.tables.delimited import from_text
from gpu_aco.io.text import decode
from gpu_aco.problem import Problem, digests
from gpu_aco.problem.fleet_definition import Fleet
from gpu_aco.problem.stops import Stops
from gpu_aco.problem.tables.table import Table

_HEADING = re.compile(
    r"(\w+[ _]name|name|label|city|place|town|location|stop"
    r"|site|station|address|customer|id|node)s?",
    re.IGNORECASE,
)
_SEPARATOR = re.compile(r"\s*(?:-?>|[,;\t])\s*")  # of stops on one line
_STATED = re.compile(  # as gpu-aco and LKH write it
    r"COMMENT *: *(?:(?:Tour|Open path) of length|Length =) (-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)"
)
_BY_LKH = re.compile(r"COMMENT *: *(?:Found by LKH|Length =)")
_SHARED_OPTIONS = "columns", "label", "metric", "decimal", "sheet"


def read_previous(
    path: files.Source, problem: Problem, options: Mapping[str, Any] | None = None
) -> Stops:
    """Read an earlier route or plan for the `previous` of `solve`. Its stops may differ.

    `options` are those with which `load` read the problem, and are tried on this file too.
    """
    if path == files.STDIN:
        raise InputError("the previous route must be a file, not standard input")
    given = options or {}
    with files.reading(path):
        data, encoding = files.read_bytes(path, check_limits=True), given.get("encoding")
        is_text = not data.startswith((formats.ZIP, formats.NPY))
        text = decode(data, encoding) if is_text else ""
        stops = _from_text(text, problem) if is_text else plans.from_workbook(data, problem)
        if stops is not None:
            return stops
    faults = []
    for shared in {name: given[name] for name in _SHARED_OPTIONS if name in given}, {}:
        try:
            return Stops.of(load(path, encoding=encoding if is_text else None, **shared))
        except InputError as fault:
            faults.append(fault)
    with files.reading(path):
        stops = _names_in(from_text(text), problem) if is_text else None
    if stops is None:
        raise faults[0]
    return stops


def _from_text(text: str, problem: Problem) -> Stops | None:
    """The route, or None if the file should be loaded as a problem instead."""
    if solutions.is_solution(text):
        return _from_solution(text, problem)
    if (numbers := solver_tours.numbers_in(text, problem.numbers)) is not None:
        return Stops(numbers=numbers.tolist())
    found = formats.of_text(text)
    if found == "json":
        return _from_json(text, problem)
    if found == "xml":
        return _from_xml(text, problem)
    if found == "tsplib":
        return _from_tsplib(text, problem) if "TOUR_SECTION" in text else None
    return from_table(from_text(text)) or _from_words(text, problem)


def _from_tsplib(text: str, problem: Problem) -> Stops:
    if problem.fleet and _BY_LKH.search(text):  # whose last numbers are copies of the depot
        numbers, depot = tours.numbers_in(text), problem.numbers[problem.fleet.depot]
        numbers[numbers > problem.numbers[-1]] = depot
        return Stops(numbers=np.roll(numbers, -np.argmax(numbers == depot)).tolist())
    stated = _STATED.search(text)
    closed = not (stated and "Open path" in stated[0])
    return _numbered(text, problem, None, stated and float(stated[1]), closed)


def _from_solution(text: str, problem: Problem) -> Stops:
    """Read a VRPLIB solution. A customer that the problem lacks gets a number that no node has."""
    customers, vehicles = solutions.customers_in(text), None
    if problem.fleet and not problem.fleet.is_plain:
        visits = [(k - 1, x) for k, route in solutions.routes_in(text) for x in route]
        vehicles, customers = [k for k, _ in visits], np.array([x for _, x in visits], np.int64)
    numbers = problem.numbers[solutions.nodes_of(problem)] if problem.fleet else problem.numbers
    beyond = problem.numbers[-1] + customers
    known = np.where(customers < len(numbers), numbers.take(customers, mode="clip"), beyond)
    stops = Stops(numbers=known.tolist(), vehicles=vehicles)
    return digests.identified(stops, text, problem, customers.tolist())


def _from_json(text: str, problem: Problem) -> Stops | None:
    from gpu_aco.io import vroom
    from gpu_aco.io.documents import geojson, json_text
    from gpu_aco.io.plans import documents

    content = json_text.parse(text)
    if vroom.is_reply(content):
        return vroom.stops_in_reply(content, problem)
    if isinstance(content, list) and content and all(isinstance(x, str) for x in content):
        return Stops(names=content)
    if geojson.is_geojson(content):
        is_ours = isinstance(content, dict) and "tour" in content
        return documents.from_geojson(content) if is_ours else None
    is_ours = isinstance(content, dict) and "tour" in content
    if not is_ours and not (isinstance(content, list) and all(type(x) is int for x in content)):
        return None
    about = content if is_ours else {}
    if stops := documents.from_result(about, problem):
        return digests.identified(stops, text, problem, stops.numbers or [])
    return _numbered(text, problem, about.get("labels"), about.get("length"), not about.get("open"))


def _numbered(text: str, problem: Problem, labels: object, length: object, closed: bool) -> Stops:
    numbers = tours.numbers_in(text).tolist()
    names = [*map(str, labels)] if isinstance(labels, list) else []
    stated = length if isinstance(length, int | float) and abs(length) < 1e300 else None
    stops = Stops(names if len(names) == len(numbers) else None, None, numbers, stated, closed)
    if problem.fleet and problem.fleet.marks_types:
        stops = _with_vehicles(
            stops, problem.fleet, digests.last_number(text) or problem.numbers[-1]
        )
    return digests.identified(stops, text, problem, stops.numbers or [])


def _with_vehicles(stops: Stops, fleet: Fleet, last_number: int) -> Stops:
    """A number after the last node's marks the type of the route that it begins."""
    numbers, vehicles, following = [], [], fleet.first_vehicles.tolist()
    vehicle = None
    for number in stops.numbers or ():
        if 0 <= (index := number - last_number - 1) < len(following):
            vehicle, following[index] = following[index], following[index] + 1
        elif vehicle is None:
            return stops
        else:
            numbers.append(number)
            vehicles.append(vehicle)
    return Stops(numbers=numbers, vehicles=vehicles)


def _from_xml(text: str, problem: Problem) -> Stops:
    from gpu_aco.io.documents import json_text, sites_in_xml
    from gpu_aco.io.plans import documents
    from gpu_aco.view.page import DATA

    if page := DATA.search(text):
        if stops := documents.from_page(content := json_text.parse(page[1])):
            return digests.identified(stops, page[1], problem, stops.numbers or [])
        try:
            routes = content["routes"]
            labels = [label for route in routes for label in route["labels"] or ()]
            length, closed = sum(routes[0]["legs"]), routes[0]["closed"]
        except (LookupError, TypeError):
            labels, length, closed = [], None, False
        return _numbered(page[1], problem, labels, length, closed)
    if stops := documents.from_sites(sites := sites_in_xml(text)):
        return stops
    # A navigator reorders the route, and leaves the waypoints alone. A line with no names is a
    # drawing of the way, unless there is nothing else.
    planned = [site for line in sites.lines for site in line]
    points = [site for site in sites.points if not site.is_left_out]
    chosen = planned if any(site.name for site in planned) else points or planned
    if not chosen:
        raise InputError("the file has no points")
    # gpu-aco writes a stop's number where it has no name. That is not a name.
    numbers = {str(site.node) for site in chosen}
    names = ["" if site.name in numbers else site.name for site in chosen]
    return Stops(names, np.array([site.position[::-1] for site in chosen]))


def _from_words(text: str, problem: Problem) -> Stops | None:
    """Read a file of only names or only numbers, one to a line or all on one line."""
    words = [line.strip() for line in text.splitlines() if line.strip()]
    if len(words) == 1:
        words = _SEPARATOR.split(words[0])
        words = words[0].split() if re.fullmatch(r"[\d\s]+", words[0]) and not words[1:] else words
    words = [word.strip('",;') for word in words]
    if _known(words, problem):
        return Stops(names=_without_heading(words, problem))
    if all(word.isdecimal() and len(word) < 18 for word in words):
        return Stops(numbers=[*map(int, words)])
    return None


def _names_in(table: Table, problem: Problem) -> Stops | None:
    """The column that has most of the problem's names."""
    width = max((len(row.cells) for row in table.head), default=0)
    rows = [row.cells + [""] * (width - len(row.cells)) for row in table.rows()]
    columns = [[cells[column] for cells in rows] for column in range(width)]
    names = max(columns, key=lambda column: _known(column, problem), default=[])
    if not _known(names, problem):
        return None
    has_digits = [any(map(str.isdecimal, "".join(cells))) for cells in rows[:2]]
    is_header = has_digits == [False, True] and not _known(names[:1], problem)
    return Stops(names=names[1:] if is_header else _without_heading(names, problem))


def _known(words: list[str], problem: Problem) -> int:
    labels = {label.casefold() for label in problem.labels or () if label}
    return sum(word.casefold() in labels for word in words)


def _without_heading(names: list[str], problem: Problem) -> list[str]:
    """The names, without the column's heading and any title above it."""
    labels = {label.casefold() for label in problem.labels or ()}
    above = list(takewhile(lambda name: name.casefold() not in labels, names))
    # Only a whole heading matches, since a stop that was removed may be called "Town hall".
    found = [i for i, name in enumerate(above, 1) if _HEADING.fullmatch(name)]
    return [name for name in names[max(found, default=0) :] if name]
