"""Reads a problem from a file, whose format is told by its content and not by its name."""

import os
from collections.abc import Sequence
from pathlib import Path

from gpu_aco.errors import InputError
from gpu_aco.io import npy, source, tsplib
from gpu_aco.io.options import Options
from gpu_aco.io.tsplib_text import is_tsplib
from gpu_aco.problem import Problem
from gpu_aco.problem.metrics import metric_named

_DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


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
    options = Options(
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
        return _read(path, name, encoding, options)


def _read(path: source.FilePath, name: str, encoding: str | None, options: Options) -> Problem:
    """Tables and workbooks are imported only by the files that need them."""
    data = source.read_bytes(path)
    if data.startswith(_OLD_EXCEL):
        raise InputError("this is an .xls or encrypted workbook: save it as .xlsx or CSV")
    if data.startswith(_ZIP):
        from gpu_aco.io.tables import read_problem, workbook

        return read_problem(workbook.read_table(data, options.sheet), name, options)

    options.refuse("a file that is not a workbook", "sheet")
    if data.startswith(npy.MAGIC):
        return npy.read_problem(data, name, options)
    text = source.decode(data, encoding)
    del data  # a large file need not be held twice
    if is_tsplib(text):
        options.refuse("a TSPLIB file", "table", "columns", "label", "metric", "decimal")
        return tsplib.read_problem(text, name)

    from gpu_aco.io.tables import read_problem, table

    return read_problem(table.from_text(text), name, options)
