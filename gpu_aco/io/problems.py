"""Reads a problem from a file, whose format is told by its content and not by its name."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from gpu_aco.errors import InputError
from gpu_aco.io import limits, matrix, npy, points, source, tsplib, workbook
from gpu_aco.io.notation import is_infinite
from gpu_aco.io.table import Table, from_text
from gpu_aco.io.tsplib_text import is_tsplib
from gpu_aco.problem import Problem
from gpu_aco.problem.metrics import metric_named
from gpu_aco.problem.numbering import numbered

_DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_POINTS_OR_MATRIX = "this could be points or a cost matrix: say --table points or --table matrix"
_WIDEST_POINTS = 20  # columns of numbers, in a table with no headings for coordinates


@dataclass(frozen=True)
class _Options:
    table: str | None
    columns: Sequence[points.Column] | None
    label: points.Column | None
    metric: str | None
    decimal: str | None
    sheet: str | None

    def refuse(self, what: str, *options: str) -> None:
        """An option that would have no effect is more likely a mistake than a spare."""
        for option in options:
            if getattr(self, option) is not None:
                raise InputError(f"--{option} does not apply to {what}")


def load(
    path: source.FilePath,
    *,
    table: str | None = None,
    columns: str | Sequence[str | int] | None = None,
    label: str | int | None = None,
    metric: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Problem:
    """Read a TSPLIB file, or points or a cost matrix from text, .xlsx or .npy.

    The file may be gzipped, and "-" is standard input. Most files need none of the options:

    table: "points" or "matrix".
    columns: the coordinates' columns, by heading or by position from 1.
    label: the column of names.
    metric: the distance between points, as in `Problem.from_coordinates`.
    decimal: the decimal mark, "point" or "comma".
    encoding: that of a text file which is not Unicode or Windows-1252.
    sheet: the name of a workbook's sheet.
    """
    if table not in (None, "points", "matrix"):
        raise InputError(f"--table must be points or matrix, not {table!r}")
    if decimal is not None and decimal not in _DECIMAL_MARKS:
        raise InputError(f"--decimal must be point or comma, not {decimal!r}")
    options = _Options(
        table,
        columns.split(",") if isinstance(columns, str) else columns,
        label,
        None if metric is None else metric_named(metric),
        None if decimal is None else _DECIMAL_MARKS[decimal],
        sheet,
    )
    stdin = os.fspath(path) == source.STDIN
    name = "stdin" if stdin else Path(Path(path).name.removesuffix(".gz")).stem
    with source.reading(path):
        data = source.read_bytes(path)
        if data.startswith(_OLD_EXCEL):
            raise InputError("this is an .xls or encrypted workbook: save it as .xlsx or CSV")
        if data.startswith(workbook.MAGIC):
            return _from_table(workbook.read_table(data, sheet), name, options)
        options.refuse("a file that is not a workbook", "sheet")
        if data.startswith(npy.MAGIC):
            return _from_array(data, name, options)
        text = source.decode(data, encoding)
        del data  # a large file need not be held twice
        if is_tsplib(text):
            options.refuse("a TSPLIB file", "table", "columns", "label", "metric", "decimal")
            return tsplib.read_problem(text, name)
        return _from_table(from_text(text), name, options)


def _from_array(data: bytes, name: str, options: _Options) -> Problem:
    options.refuse("a .npy file", "columns", "label", "decimal")
    array = npy.read_array(data)
    rows, columns = array.shape
    form = options.table or ("points" if options.metric else None)
    if form is None and rows == columns and columns in (2, 3):
        raise InputError(_POINTS_OR_MATRIX)
    is_matrix = form == "matrix" if form else rows == columns or columns > 3
    limits.check_dimension(rows, matrix=is_matrix)
    with numbered(lambda node: node + 1):
        if is_matrix:
            options.refuse("a cost matrix", "metric")
            return Problem.from_matrix(array, name=name)
        return Problem.from_coordinates(array, metric=options.metric or "euclidean", name=name)


def _from_table(table: Table, name: str, options: _Options) -> Problem:
    if not table.head:
        raise InputError("the table is empty")
    decimal = table.decimal or options.decimal
    for_points = any(o is not None for o in (options.columns, options.label, options.metric))
    if options.table == "matrix" or (options.table is None and not for_points):
        options.refuse("a cost matrix", "columns", "label", "metric")
        layout = matrix.find_layout(table)
        if layout and (options.table or _is_matrix(table, layout)):
            return matrix.read_matrix(table, layout, name, decimal)
        if options.table:
            raise InputError("found no rows of costs")
    return points.read_points(table, name, options.columns, options.label, options.metric, decimal)


def _is_matrix(table: Table, layout: matrix.Layout) -> bool:
    if layout.labels_agree and layout.square:
        return True
    if points.find_header(table) is not None:
        return False
    if layout.size > _WIDEST_POINTS or (layout.labels_agree and layout.size > 2):
        return True
    if layout.size > 3 and layout.even_diagonal and len(layout.rows) > 2:
        return True  # even if rows are missing, so that the message says so
    if not layout.square:
        return False
    if layout.size <= 3 and any(is_infinite(cell) for row in layout.costs for cell in row):
        return layout.even_diagonal
    if layout.size <= 3 and not layout.even_diagonal:
        return False
    if layout.size == 1:
        return True
    raise InputError(_POINTS_OR_MATRIX)
