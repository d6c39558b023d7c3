"""Reads a problem from a file, whose format is told by its content and not by its name."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from gpu_aco.errors import InputError, not_one_of
from gpu_aco.io import costs, files, formats, npy, tsplib
from gpu_aco.io.options import A_REQUEST, Options
from gpu_aco.io.text import decode_or_guess, warn_of_garbled_names
from gpu_aco.problem import Problem
from gpu_aco.problem.definition import details_of, request_of
from gpu_aco.problem.metrics import metric_named
from gpu_aco.problem.travel import refuse_strokes

if TYPE_CHECKING:
    from gpu_aco.io.roads import Roads

_DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}


def load(
    path: files.Source,
    *,
    table: str | None = None,
    columns: str | Sequence[str | int] | None = None,
    label: str | int | None = None,
    metric: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    cost: str | None = None,
    missing: float | str | None = None,
    symmetric: bool | None = None,
    revisit: bool = False,
    rounding: str | None = None,
    roads: files.FilePath | Roads | None = None,
    flip: bool | None = None,
    home: str | Sequence[float] | None = None,
    column: Mapping[str, str | Sequence[str]] | Sequence[str] | str | None = None,
    ignore: Sequence[str] | str | None = None,
    hidden: str | None = None,
    fleet: files.Source | None = None,
    shift: str | None = None,
) -> Problem:
    """Read points, places, costs, a network or a vehicle routing problem.

    The file is TSPLIB, VRPLIB, Solomon's, VROOM's, text, .xlsx, .npy, JSON, GPX or KML. It may be
    gzipped, "-" is standard input, and bytes are the file's content. Warnings about it are in the
    problem's `notes`. Most files need none of the options:

    table: "points", "matrix" or "edges".
    columns: the coordinates, or from, to and cost, by heading or by position from 1.
    label: the column or the property that has the names.
    metric: the distance between points, as in `Problem.from_coordinates`.
    decimal: the decimal mark, "point" or "comma".
    encoding: that of a text file which is not Unicode or Windows-1252.
    sheet: the name of a workbook's sheet.
    cost: "durations" or "distances", where the file has both.
    missing: the number, or a table's word, that stands for no arc.
    symmetric: whether a cost that is given one way holds for both.
    revisit: go between stops by shortest paths, which may pass a node again.
    rounding: of distances in the plane: "round", "none", or "dimacs", which cuts to one decimal.
    roads: an OSRM server's URL, an .osm.pbf map, or what `open_roads` made of either. It may also
        be a saved matrix, to which `cost`, `missing`, `symmetric` and `revisit` then apply.
    flip, home: for a drill file, an SVG drawing or a table of strokes, as in `from_strokes`.
    column: the roles of columns, as {"demand": "Gross weight"} or "demand=Gross weight".
    ignore: the headings of columns that are only carried along, or the names of sheets.
    hidden: whether to "skip" or to "read" a workbook's hidden rows.
    fleet: a table of vehicles.
    shift: the hours within which routes start and end, such as "8:00-17:00".

    A table's demands and times count once the problem is given a fleet, by `with_fleet`.
    """
    if table not in (None, "points", "matrix", "edges"):
        raise not_one_of("--table", table, ("points", "matrix", "edges"))
    if decimal is not None and decimal not in _DECIMAL_MARKS:
        raise not_one_of("--decimal", decimal, ("point", "comma"))
    if cost not in (None, "durations", "distances"):
        raise not_one_of("--cost", cost, ("durations", "distances"))
    if hidden not in (None, "skip", "read"):
        raise not_one_of("--hidden", hidden, ("skip", "read"))
    costs.metric_of(rounding, metric)  # refuse a bad combination before a long read
    if roads is not None and (metric or rounding):
        raise InputError("--roads has the costs, so --metric and --rounding do not apply")
    options = Options(
        table,
        columns.split(",") if isinstance(columns, str) else columns,
        label,
        None if metric is None else metric_named(metric),
        None if decimal is None else _DECIMAL_MARKS[decimal],
        sheet,
        cost,
        missing,
        symmetric,
        rounding,
        roads=roads,
        flip=flip,
        home=home,
        hidden=hidden,
        fleet=fleet,
        shift=shift,
    )
    if column is not None or ignore is not None:
        from gpu_aco.io.choices import with_choices

        options = with_choices(options, column, ignore)
    if roads is None:
        return _load(path, encoding, options, revisit)
    from gpu_aco.io.roads import Roads, names_roads, open_roads
    from gpu_aco.io.roads.join import on_roads, on_streets

    stops = _load(path, encoding, replace(options, cost=None, missing=None, symmetric=None))
    refuse_strokes(stops, "--roads")
    if isinstance(roads, Roads) or names_roads(roads):
        if revisit or missing is not None or symmetric is not None:
            raise InputError("--missing, --symmetric and --revisit apply only to a saved table")
        if request_of(stops):  # its reader has asked the roads
            options.refuse(A_REQUEST, "cost")
            return stops
        return on_streets(stops, roads if isinstance(roads, Roads) else open_roads(roads), cost)
    of_roads = Options(None, None, None, None, None, None, cost, missing, symmetric, stops=stops)
    return on_roads(stops, _load(roads, None, of_roads, revisit))


def _load(
    path: files.Source, encoding: str | None, options: Options, revisit: bool = False
) -> Problem:
    with files.reading(path):
        problem = _read(path, files.name_of(path), encoding, options)
        if options.fleet is not None or options.shift or options.column or options.ignore:
            from gpu_aco.io.choices import completed

            problem = completed(problem, encoding, options)
        if revisit:
            refuse_strokes(problem, "--revisit")
        if not problem.strokes and (options.flip is not None or options.home is not None):
            raise InputError("--flip and --home apply only to strokes, and to holes with tools")
        if request_of(problem):
            if revisit:
                raise InputError(f"--revisit does not apply to {A_REQUEST}")
            return problem
        if problem.labels and details_of(problem) is None:
            from gpu_aco.problem.tables.orders.details import StopDetails

            problem = StopDetails().attached_to(problem)  # one of the labels may say "Depot"
        problem = costs.with_rounding(problem, options.rounding) if options.rounding else problem
        return costs.revisiting(problem) if revisit else problem


def _read(path: files.Source, name: str, encoding: str | None, options: Options) -> Problem:
    """Each reader is imported only by the files that need it."""
    data = files.read_bytes(path, check_limits=True)
    if data.startswith(formats.ZIP):
        from gpu_aco.io.archives import document_in

        if (document := document_in(data)) is None:
            from gpu_aco.io.tables.sheets import read_workbook

            return read_workbook(data, name, options)
        data = document

    options.refuse("a file that is not a workbook", "sheet", "hidden")
    if data.startswith(formats.NPY):
        return costs.from_array(npy.read_array(data), name, options)
    text, guessed = decode_or_guess(data, encoding)
    if formats.is_drill_file(text):
        from gpu_aco.io.toolpaths import drills

        newline = "\r\n" if b"\r\n" in data else "\n"
        return drills.read_problem(
            text, name, options, path, newline, "cp1252" if guessed else "utf-8"
        )
    del data  # a large file need not be held twice
    problem = _read_text(text, name, options)
    return costs.noted(problem, *warn_of_garbled_names((guessed and problem.labels) or ()))


def _read_text(text: str, name: str, options: Options) -> Problem:
    found = formats.of_text(text)
    if found == "tsplib":
        return tsplib.read_problem(text, name, options)
    if found == "solomon":
        from gpu_aco.io.fleets import solomon

        return solomon.read_problem(text, name, options)
    if found == "table":
        from gpu_aco.io.fleets import cordeau, li_lim, tsptw
        from gpu_aco.io.tables import delimited, read_problem

        for reader in li_lim, cordeau, tsptw:
            if options.table is None and reader.recognises(text):
                problem: Problem = reader.read_problem(text, name, options)
                return problem
        formats.refuse_foreign_text(text)
        return read_problem(delimited.from_text(text), name, options)
    from gpu_aco.io import documents

    if found == "xml":
        return documents.read_xml(text, name, options)
    from gpu_aco.io import vroom
    from gpu_aco.io.documents import json_text

    content = json_text.parse(text)
    if vroom.is_request(content):
        return vroom.read_problem(content, name, options)
    return documents.read_json(content, name, options)
