"""Reads a DataFrame of points as the table that its file would be."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.errors import InputError
from gpu_aco.problem import frames, headings
from gpu_aco.problem.metrics import METRICS
from gpu_aco.problem.tables import stops
from gpu_aco.problem.tables.options import TableOptions
from gpu_aco.problem.tables.point_layout import column_kinds, written_positions
from gpu_aco.problem.tables.table import HEAD_ROWS, Row, Table

_MISSING = {"nan", "None", "<NA>", "NaT"}  # as a frame's empty cells print


def as_table(frame: Any) -> Table:
    header, columns = frames.columns_of(frame)
    if not (columns and len(frame)):
        raise InputError("a problem needs at least one node")

    def bulk(_first: Row, _width: int, axes: list[int], _decimal: str | None) -> list[Any] | None:
        if any(columns[axis].dtype.kind not in "iuf" for axis in axes):
            return None
        return [x.astype(np.float64) if i in axes else _cells(x) for i, x in enumerate(columns)]

    return Table(partial(_rows, header, columns), delimiter=None, bulk=bulk, headed=True)


def read_points(frame: Any, metric: str | None) -> stops.Stops:
    """Where no column has names, the index does. With no usual headings, all numbers are axes."""
    table = as_table(frame)
    (_, header), *body = table.head
    numeric = [
        i
        for i in column_kinds(body, len(header))[0]
        if not (header[i].startswith("Unnamed: ") or headings.find([header[i]], "label"))
    ]
    is_placed = headings.coordinates(header) or any(written_positions(row.cells) for row in body)
    if not (is_placed or numeric):
        raise InputError("the frame has no columns of coordinates")
    options = TableOptions(columns=None if is_placed else [i + 1 for i in numeric], metric=metric)
    stops.check_places(found := stops.read_stops(table, options), options)
    return found._replace(labels=found.labels or frames.labels_of(frame))


def about_spare_numbers(found: stops.Stops) -> list[str]:
    spare = [column.heading for column in found.sheet.all("") if column.kind == "number"]
    spare = [heading for heading in spare if not heading.startswith("Unnamed: ")]
    if not spare or METRICS[found.metric or "euclidean"].angles:
        return []
    fault = f"the coordinates are {headings.listed(found.axes)}, without {headings.listed(spare)}"
    return [f"{fault}: pass an array to use every column"]


def _rows(header: list[str], columns: list[NDArray[Any]]) -> Iterator[Row]:
    """The header, and then the rows from 0. Only those that are asked for become text."""
    yield Row(-1, [heading.strip() for heading in header])
    for start in range(0, len(columns[0]), HEAD_ROWS):
        block = zip(*(_cells(column[start : start + HEAD_ROWS]) for column in columns), strict=True)
        yield from (Row(line, list(cells)) for line, cells in enumerate(block, start))


def _cells(column: NDArray[Any]) -> list[str]:
    if column.dtype.kind == "M":
        is_day = (column == column.astype("M8[D]")) | np.isnat(column)
        column = np.datetime_as_string(column, "D" if is_day.all() else "s")
        return ["" if cell in _MISSING else cell for cell in column.tolist()]
    return [
        x.strip() if isinstance(x, str) else "" if (text := str(x)) in _MISSING else text
        for x in (column.astype("m8[ms]") if column.dtype.kind == "m" else column).tolist()
    ]
