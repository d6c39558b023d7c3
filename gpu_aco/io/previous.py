"""Reads an earlier route: any file that gpu-aco writes, or a user's list in driving order."""

import os
import re
from collections.abc import Mapping
from itertools import islice, takewhile
from typing import Any

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.io import files, formats, tours
from gpu_aco.io.fleets import solutions
from gpu_aco.io.formulas import from_spreadsheet_text
from gpu_aco.io.problems import load
from gpu_aco.io.tables.delimited import from_text
from gpu_aco.io.text import decode
from gpu_aco.problem import Problem, digests
from gpu_aco.problem.stops import Stops
from gpu_aco.problem.tables.notation import Notation
from gpu_aco.problem.tables.table import Table

_AXIS = re.compile(r"latitude|longitude|[xyz]|x\d+")
_HEADING = re.compile(
    r"(\w+[ _]name|name|label|city|place|town|location|stop"
    r"|site|station|address|customer|id|node)s?",
    re.IGNORECASE,
)
_SEPARATOR = re.compile(r"\s*(?:-?>|[,;\t])\s*")  # of stops on one line
_STATED = re.compile(  # as gpu-aco and LKH write it
    r"COMMENT *: *(?:(?:Tour|Open path) of length|Length =) (-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)"
)
_SHARED_OPTIONS = "columns", "label", "metric", "decimal", "sheet"


def read_previous(path: files.FilePath, problem: Problem, given: Mapping[str, Any]) -> Stops:
    """Read the route. `given` are the options that loaded `problem`, and are tried here too."""
    if os.fspath(path) == files.STDIN:
        raise InputError("the previous route must be a file, not standard input")
    with files.reading(path):
        data, encoding = files.read_bytes(path, check_limits=True), given.get("encoding")
        is_text = not data.startswith((formats.ZIP, formats.NPY))
        text = decode(data, encoding) if is_text else ""
        if is_text and (stops := _from_text(text, problem)) is not None:
            return stops
    faults = []
    for options in {name: given[name] for name in _SHARED_OPTIONS}, {}:
        try:
            return Stops.of(load(path, encoding=encoding if is_text else None, **options))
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
    found = formats.of_text(text)
    if found == "json":
        return _from_json(text, problem)
    if found == "xml":
        return _from_xml(text, problem)
    if found == "tsplib":
        return _from_tsplib(text, problem) if "TOUR_SECTION" in text else None
    return _from_our_table(from_text(text)) or _from_words(text, problem)


def _from_tsplib(text: str, problem: Problem) -> Stops:
    stated = _STATED.search(text)
    closed = not (stated and "Open path" in stated[0])
    return _numbered(text, problem, None, stated and float(stated[1]), closed)


def _from_solution(text: str, problem: Problem) -> Stops:
    """Read a VRPLIB solution. A customer that the problem lacks gets a number that no node has."""
    customers = solutions.customers_in(text)
    numbers = problem.numbers[solutions.nodes_of(problem)] if problem.fleet else problem.numbers
    beyond = problem.numbers[-1] + customers
    known = np.where(customers < len(numbers), numbers.take(customers, mode="clip"), beyond)
    return digests.identified(Stops(numbers=known.tolist()), text, problem, customers.tolist())


def _from_json(text: str, problem: Problem) -> Stops | None:
    from gpu_aco.io.documents import geojson, json_text

    content = json_text.parse(text)
    if isinstance(content, list) and content and all(isinstance(x, str) for x in content):
        return Stops(names=content)
    if geojson.is_geojson(content):
        return _from_our_map(content)
    is_ours = isinstance(content, dict) and "tour" in content
    if not is_ours and not (isinstance(content, list) and all(type(x) is int for x in content)):
        return None
    about = content if is_ours else {}
    return _numbered(text, problem, about.get("labels"), about.get("length"), not about.get("open"))


def _from_our_map(content: Any) -> Stops | None:
    """A fleet's GeoJSON, which has the stops that were left out too."""
    from gpu_aco.io.documents import geojson

    if not isinstance(content, dict) or "tour" not in content:
        return None
    sites = geojson.read_sites(content, "label")
    if not any(p.keys() & {"vehicle", "left_out"} for p in sites.properties):
        return None
    described = zip(sites.points, sites.properties, strict=True)
    served = [site for site, properties in described if "left_out" not in properties]
    points = np.array([site.position[::-1] for site in served]).reshape(-1, 2)
    return Stops([site.name for site in served], points)


def _numbered(text: str, problem: Problem, labels: object, length: object, closed: bool) -> Stops:
    numbers = tours.numbers_in(text).tolist()
    names = [*map(str, labels)] if isinstance(labels, list) else []
    stated = length if isinstance(length, int | float) and abs(length) < 1e300 else None
    stops = Stops(names if len(names) == len(numbers) else None, None, numbers, stated, closed)
    return digests.identified(stops, text, problem, numbers)


def _from_xml(text: str, problem: Problem) -> Stops:
    from gpu_aco.io.documents import json_text, sites_in_xml
    from gpu_aco.view.page import DATA

    if page := DATA.search(text):
        try:
            routes = json_text.parse(page[1])["routes"]
            labels = [label for route in routes for label in route["labels"] or ()]
            length, closed = sum(routes[0]["legs"]), routes[0]["closed"]
        except (LookupError, TypeError):
            labels, length, closed = [], None, False
        return _numbered(page[1], problem, labels, length, closed)
    sites = sites_in_xml(text)
    # A navigator reorders the route, and leaves the waypoints alone. A line with no names is a
    # drawing of the way, unless there is nothing else.
    planned = [site for line in sites.lines for site in line]
    points = [site for site in sites.points if not site.is_left_out]
    stops = planned if any(site.name for site in planned) else points or planned
    if not stops:
        raise InputError("the file has no points")
    # gpu-aco writes a stop's number where it has no name. That is not a name.
    numbers = {str(site.node) for site in stops}
    names = ["" if site.name in numbers else site.name for site in stops]
    return Stops(names, np.array([site.position[::-1] for site in stops]))


def _from_our_table(table: Table) -> Stops | None:
    for index, (_, cells) in enumerate(table.head):
        header = [cell.casefold() for cell in cells]
        if {"order", "node", "leg"} <= set(header):
            rows = tours.served_rows(islice(table.rows(), index + 1, None), header)
            break
    else:
        return None
    table.fill(rows, len(header))

    def numbers(column: int) -> Any:
        notation = Notation(None, table.delimiter, "points")
        values = notation.parse(
            [row.cells[column] for row in rows], lambda row: table.place(rows[row].line)
        )
        if len(empty := np.flatnonzero(np.isinf(values))):
            raise InputError(f"{table.place(rows[empty[0]].line)} has no {header[column]}")
        return values

    if not rows:
        raise InputError("the table has a header, but no rows under it")
    axes = [numbers(column) for column, name in enumerate(header) if _AXIS.fullmatch(name)]
    names = [row.cells[header.index("label")] for row in rows] if "label" in header else None
    return Stops(
        names and [*map(from_spreadsheet_text, names)],
        np.column_stack(axes).astype(np.float64) if axes else None,
        numbers(header.index("node")).tolist(),
        None if axes or names or "vehicle" in header else numbers(header.index("leg"))[:-1].sum(),
    )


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
