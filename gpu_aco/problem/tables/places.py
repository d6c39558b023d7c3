"""Reads a table whose positions are not two columns of plain numbers. `angles` has their forms."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from typing import Literal

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.problem import headings
from gpu_aco.problem.metrics import METRICS, Floats
from gpu_aco.problem.numbering import quoted
from gpu_aco.problem.tables import angles
from gpu_aco.problem.tables.notation import is_number
from gpu_aco.problem.tables.options import TableOptions
from gpu_aco.problem.tables.point_layout import (
    Points,
    column_kinds,
    find_header,
    locate,
    name_columns,
    position,
)
from gpu_aco.problem.tables.table import Row, Table, column_cells

Form = Literal["a WKT point", "a latitude and a longitude", "an angle"]
_TESTS: dict[Form, Callable[[str], object]] = {
    "a WKT point": angles.wkt_point,
    "an angle": angles.is_marked_angle,
    "a latitude and a longitude": angles.is_pair,
}
_LONGITUDE_FIRST = re.compile(r"(?:lon|lng).*lat|\bx\W*y\b", re.IGNORECASE)
_DAMAGED = re.compile(r"\d\W+\d|EMPTY|\(\s*\d|^\W*\d")  # a malformed position, not a heading
_HEADING = re.compile(r"wkt|geo|[ck]oord|posit|locat|gps|lat|lon|point", re.IGNORECASE)
_WIDEST = 200  # columns that are searched


@dataclass(frozen=True)
class PlaceLayout:
    first: int  # the index of the first row of data
    header: list[str]
    width: int
    form: Form
    columns: list[int]
    span: int = 1  # the cells that one angle takes, as in 48 | 51 | N

    @property
    def taken(self) -> set[int]:
        return {column + i for column in self.columns for i in range(self.span)}

    @property
    def others(self) -> list[str]:
        """The header, with the position's headings empty."""
        return ["" if i in self.taken else cell for i, cell in enumerate(self.header)]


def find_places(table: Table, options: TableOptions) -> PlaceLayout | None:
    """The layout, or None if the coordinates are columns of plain numbers."""
    head = table.head
    if (index := find_header(table)) is not None and options.columns is None:
        header, body = head[index].cells[: head[index].width], head[index + 1 :]
        found = headings.pairs(header)[0]
        columns, parts = [candidates[0] for candidates in found], len(found[0])
        letters = [set(column_cells(body, column + parts)) for column in columns]
        in_runs = found == [[*range(column, column + parts)] for column in columns]
        if in_runs and all(letters) and letters[0] <= {"N", "S"} and letters[1] <= {"E", "W"}:
            return PlaceLayout(index + 1, header, len(header), "an angle", columns, parts + 1)
        if in_runs and parts == 1:
            cells = [cell for column in columns for cell in column_cells(body, column)]
            if any(map(_is_written_angle, cells)):
                return PlaceLayout(index + 1, header, len(header), "an angle", columns)
            if any(map(is_number, cells)):
                return None
    for form, test in _TESTS.items():
        if layout := _find_form(table, form, test, options):
            return layout
    return None


def _is_written_angle(cell: str) -> bool:
    marked = angles.is_marked_angle(cell) or ":" in cell or cell[0].isalpha() or cell[-1].isalpha()
    return marked and not is_number(cell) and angles.angle(cell) is not None


def _find_form(
    table: Table, form: Form, test: Callable[[str], object], options: TableOptions
) -> PlaceLayout | None:
    head = table.head
    needed = 2 if form == "an angle" else 1
    hits = [[i for i, cell in enumerate(row.cells[:_WIDEST]) if test(cell)] for row in head]
    first = next((i for i, found in enumerate(hits) if len(found) >= needed), None)
    if first is None or 2 * sum(len(found) >= needed for found in hits) <= len(head) - first:
        return None
    columns, header = hits[first], list[str]()
    if table.headed:
        first, header = 1, head[0].cells
    elif above := [i for i in range(first) if _could_head(head[i], head[first], columns)]:
        # Rows between the header and the first position are faulty, and will be reported.
        telling = [i for i in above if _HEADING.search(head[i].cells[columns[0]])]
        index = (telling or above)[-1]
        first, header = index + 1, head[index].cells[: head[index].width]
    else:
        first = next(i for i, row in enumerate(head) if i == first or sum(map(bool, row.cells)) > 1)
    width = max(len(header), *(row.width for row in head[first : first + 1 if header else None]))
    is_ambiguous = form == "a latitude and a longitude" and not header and options.columns is None
    if is_ambiguous and len(column_kinds(head[first:], width)[0]) >= 2:
        return None  # the plain numbers are the coordinates
    if options.columns is not None:
        if not header and not all(map(position, options.columns)):
            return None
        chosen = [locate(column, header, width) for column in options.columns]
        if len(chosen) != needed or not set(chosen) <= set(columns):
            return None
        columns = chosen
    if len(columns) > needed:
        numbers = ", ".join(str(column + 1) for column in columns)
        raise InputError(f"columns {numbers} could all be the position: choose with --columns")
    return PlaceLayout(first, header, width, form, columns)


def _could_head(row: Row, data: Row, columns: list[int]) -> bool:
    over = [row.cells[column] if column < len(row.cells) else "" for column in columns]
    full = 2 * sum(map(bool, row.cells)) > sum(map(bool, data.cells))
    return full and all(cell and not _DAMAGED.search(cell) for cell in over)


def read_places(table: Table, layout: PlaceLayout, options: TableOptions) -> Points:
    rows = list(islice(table.rows(), layout.first, None))
    table.fill(rows, layout.width)
    heading = layout.header[layout.columns[0]] if layout.columns[0] < len(layout.header) else ""
    east_first = layout.form == "a WKT point" or bool(_LONGITUDE_FIRST.search(heading))
    if layout.form == "an angle":
        east_first = bool(headings.find([heading], "longitude") or headings.find([heading], "x"))
    points = np.array([_position(row, table, layout, east_first) for row in rows])
    metric, notes = options.metric, list[str]()
    if metric is None:
        metric, notes = _metric(points, layout.form, rows[0].cells[layout.columns[0]])
    north, east = np.abs(points).max(axis=0)
    if (
        layout.form == "a latitude and a longitude"
        and METRICS[metric].angles
        and east <= 90 < north
    ):
        turned = np.count_nonzero(np.abs(points[:, 0]) > 90)
        if turned > max(1, len(points) // 20):  # fewer are typing errors, which are refused
            points = points[:, ::-1]
            notes.append(
                f"{turned:,} latitudes would be beyond 90°, so pairs are read the other way round"
            )
    if not METRICS[metric].angles and (east_first or layout.form == "an angle"):
        points = points[:, ::-1]

    if options.label is not None:
        names = [locate(options.label, layout.header, layout.width)]
    else:
        text = column_kinds(body := table.head[layout.first :], layout.width)[1]
        names = name_columns(layout.others, body, [i for i in text if i not in layout.taken])
    labels = [row.cells[names[0]] for row in rows] if names else None
    return Points(points, metric, labels, notes)


def _position(row: Row, table: Table, layout: PlaceLayout, east_first: bool) -> list[float]:
    """A row's (north, east). The letters N, S, E and W override the order and the headings."""
    found: list[angles.Angle] = []
    for column in layout.columns:
        cell = " ".join(row.cells[column : column + layout.span])
        if layout.form == "a WKT point" and (point := angles.wkt_point(cell)):
            return [point[1], point[0]]
        if layout.form == "an angle" and (one := angles.angle(cell)):
            found.append(one)
        elif (
            layout.form == "a latitude and a longitude"
            and (both := angles.pair(cell))
            and not is_number(cell)
        ):
            found += both
        else:
            fault = f"{quoted(cell)} is not {layout.form}" if cell else "the position is missing"
            raise InputError(f"{table.place(row.line)}, column {column + 1}: {fault}")
    first, second = found
    if first.axis and first.axis == second.axis:
        raise InputError(f"{table.place(row.line)}: both angles are a {first.axis}")
    if first.axis or second.axis:
        east_first = first.axis == "longitude" or second.axis == "latitude"
    return [second.degrees, first.degrees] if east_first else [first.degrees, second.degrees]


def _metric(points: Floats, form: Form, sample: str) -> tuple[str, list[str]]:
    """Choose the metric, with any notes. Only angles are certain to be places on the Earth."""
    if form == "an angle":
        return "great-circle", []
    system = point[2] if (point := angles.wkt_point(sample)) else ""
    if (np.abs(points) > 360).any() and system != "4326":
        warning = "the positions are too large for degrees, so lengths are straight, in their unit"
        return "euclidean", [f"{warning}: --metric=euclidean confirms that"]
    if not (points % 1).any() and not system:
        warning = "these whole numbers are read as degrees"
        return "great-circle", [f"{warning}: add --metric=euclidean if they lie in a plane"]
    if sample.startswith("["):
        warning = "pairs are read as latitude, longitude, unless the heading says lon, lat"
        return "great-circle", [f"{warning}: --metric=great-circle confirms the order"]
    return "great-circle", []
