"""Chooses the columns that say where each stop is, and parses them. `angles` has their forms."""

import re
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.problem import headings
from gpu_aco.problem.metrics import METRICS, Floats
from gpu_aco.problem.numbering import quoted
from gpu_aco.problem.tables import angles, point_layout
from gpu_aco.problem.tables.notation import Notation, is_number
from gpu_aco.problem.tables.options import TableOptions
from gpu_aco.problem.tables.table import Row, Table, column_cells

POINTS_OR_EDGES = "say --table=points or --table=edges"
_NAME_THEM = "name the coordinates with --columns, such as --columns=2,3"
_LONGITUDE_FIRST = re.compile(r"(?:lon|lng).*lat|\bx\W*y\b", re.IGNORECASE)
_LATITUDE_FIRST = re.compile(r"lat.*(?:lon|lng)", re.IGNORECASE)


class Position(NamedTuple):
    columns: list[int]
    is_written: bool = False  # as angles, a pair or a WKT point, and not as plain numbers
    span: int = 1  # the cells that one angle takes, as in 48 | 51 | N
    ids: int | None = None  # the column of row numbers, in a table with no header

    @property
    def taken(self) -> list[int]:
        return [column + i for column in self.columns for i in range(self.span)]


def choose(
    table: Table, first: int, header: list[str], width: int, options: TableOptions
) -> Position:
    body = table.head[first:]
    numeric, text = point_layout.column_kinds(body, width)
    if options.columns is not None:
        columns = [point_layout.locate(column, header, width) for column in options.columns]
        if len(set(columns)) != len(columns) or not columns:
            raise InputError("--columns needs different columns, such as --columns=x,y")
        return Position(columns, _are_written(body, columns))
    if found := _by_headings(body, header):
        return found
    is_plain = any(pair[0][0] in numeric for pair in headings.pairs(header))
    if not (is_plain if header else len(numeric) > 1) and (found := _by_cells(body)):
        return found
    if header:
        try:
            if not (columns := headings.coordinates(header)):
                fault = "include neither x and y nor latitude and longitude"
                raise InputError(f"the headings {headings.listed(header)} {fault}")
        except InputError as error:
            place = table.place(table.head[first - 1].line)
            raise InputError(f"{place}: {error}: {_NAME_THEM}, or say --table=edges") from None
        is_flat = len(columns) == 3 and columns[2] not in numeric + text  # the heights are empty
        return Position(columns[:2] if is_flat else columns)
    if found := _by_cells(body):
        fault = f"column {found.columns[0] + 1} could be the position, and so could the numbers"
        raise InputError(f"{fault}: choose with --columns")
    if len(numeric) == 3 and point_layout.counts_up(body, numeric[0]):
        if not options.form and _is_ring(body, *numeric[:2]):
            raise InputError(f"this could be id, x and y, or from, to and cost: {POINTS_OR_EDGES}")
        return Position(numeric[1:], ids=numeric[0])
    if len(numeric) == 2 or (numeric and options.table == "points"):
        return Position(numeric)
    fault = f"the table has no header, and {len(numeric)} of its columns hold numbers"
    edges = ", or --table=edges for from, to and cost" if len(numeric) == 3 else ""
    raise InputError(f"{fault}: {_NAME_THEM}, or say --table=points for all of them{edges}")


def _by_headings(body: list[Row], header: list[str]) -> Position | None:
    """Written angles under the usual headings. None if they are numbers, or there are none."""
    for found in headings.pairs(header)[:1]:
        columns, parts = [candidates[0] for candidates in found], len(found[0])
        if found != [[*range(column, column + parts)] for column in columns]:
            return None
        letters = [set(column_cells(body, column + parts)) for column in columns]
        if all(letters) and letters[0] <= {"N", "S"} and letters[1] <= {"E", "W"}:
            return Position(columns, True, parts + 1)
        if parts == 1 and _are_written(body, columns):
            return Position(columns, True)
    return None


def _by_cells(body: list[Row]) -> Position | None:
    found = [columns for row in body if (columns := point_layout.written_positions(row.cells))]
    if 2 * len(found) <= len(body):
        return None
    row = next(row for row in body if point_layout.written_positions(row.cells))
    if len(found[0]) > 1 + angles.is_marked_angle(row.cells[found[0][0]]):
        numbers = ", ".join(str(column + 1) for column in found[0])
        raise InputError(f"columns {numbers} could all be the position: choose with --columns")
    return Position(found[0], True)


def _are_written(body: list[Row], columns: list[int]) -> bool:
    cells = [cell for i in columns for cell in column_cells(body, i) if not is_number(cell)]
    if len(columns) == 1:
        return any(angles.wkt_point(cell) or angles.pair(cell) for cell in cells)
    marked = (cell for cell in cells if re.search("[°º˚:NSEW'\u2032]", cell))
    return len(columns) == 2 and any(map(angles.angle, marked))


def _is_ring(rows: list[Row], ids: int, x: int) -> bool:
    """Whether each row's x is the next row's id, as in the edges 1-2, 2-3, 3-4."""
    return len(rows) > 2 and all(a.cells[x : x + 1] == [b.cells[ids]] for a, b in pairwise(rows))


def numbers(cells: list[str], notation: Notation, table: Table, first: int, column: int) -> Floats:
    def place(row: int) -> str:
        return f"{table.place_of(first + row)}, column {column + 1}"

    values = notation.parse(cells, place).astype(np.float64)
    for row in np.flatnonzero(np.isinf(values))[:1].tolist():
        fault = f"{quoted(cells[row])} is not a finite number"
        others = next(islice(table.rows(), first + row, None)).cells
        missing = f"the coordinate is missing for {quoted(', '.join([*filter(None, others)][:2]))}"
        raise InputError(f"{place(row)}: {fault if cells[row] else missing}")
    return values


def written(
    columns: list[list[str]],
    at: Position,
    heading: str,
    table: Table,
    first: int,
    metric: str | None,
) -> tuple[Floats, str]:
    """The points and their metric. The letters N, S, E and W outrank the order and the headings."""
    parts = [zip(*columns[column : column + at.span], strict=True) for column in at.columns]
    rows = [[*map(" ".join, row)] for row in zip(*parts, strict=True)]
    sample = next((row[0] for row in rows if angles.wkt_point(row[0])), rows[0][0])
    wkt, is_pair = angles.wkt_point(sample), len(at.columns) == 1
    form = "a WKT point" if wkt else "a latitude and a longitude" if is_pair else "an angle"
    east_first = bool(wkt or _LONGITUDE_FIRST.search(heading))
    if not is_pair:
        east_first = bool(headings.find([heading], "longitude") or headings.find([heading], "x"))

    def parsed(row: int) -> list[float]:
        found: list[angles.Angle] = []
        for column, cell in zip(at.columns, rows[row], strict=True):
            if wkt and (point := angles.wkt_point(cell)):
                return [point[1], point[0]]
            both = None if is_number(cell) else angles.pair(cell)
            if wkt or not (new := both if is_pair else [*filter(None, [angles.angle(cell)])]):
                fault = f"{quoted(cell)} is not {form}" if cell else "the position is missing"
                raise InputError(f"{table.place_of(first + row)}, column {column + 1}: {fault}")
            found += new
        one, other = found
        if one.axis and one.axis == other.axis:
            raise InputError(f"{table.place_of(first + row)}: both angles are a {one.axis}")
        is_turned = one.axis == "longitude" or other.axis == "latitude"
        is_turned = is_turned if one.axis or other.axis else east_first
        return [other.degrees, one.degrees] if is_turned else [one.degrees, other.degrees]

    points = np.array([*map(parsed, range(len(rows)))])
    asked, metric = (
        metric,
        metric or (_metric(points, wkt[2] if wkt else "") if is_pair else "great-circle"),
    )
    if not METRICS[metric].angles:
        return points[:, ::-1] if east_first or not is_pair else points, metric
    if is_pair and not (east_first or _LATITUDE_FIRST.search(heading)):
        north, east = np.abs(points).T
        # Fewer are typing errors, which are refused.
        is_beyond = np.count_nonzero(north > 90) > max(1, len(points) // 20)
        if east.max() <= 90 and (is_beyond or (not asked and points[:, 0].max() < -60)):
            return points[:, ::-1], metric
        if sample.startswith("[") and east.max() <= 90 and not asked:
            orders = (f"--column={f'position ({x})={heading}'!r}" for x in ("lat lon", "lon lat"))
            raise InputError(
                f"{quoted(sample)} could be in either order: say {' or '.join(orders)}"
            )
    return points, metric


def _metric(points: Floats, system: str) -> str:
    """That of pairs of numbers. `system` is WKT's SRID."""
    if system != "4326" and (np.abs(points) > 360).any():
        return "euclidean"
    if not system and not (points % 1).any():
        fault = "these whole numbers could be degrees, or lie in a plane"
        raise InputError(f"{fault}: say --metric=great-circle or --metric=euclidean")
    return "great-circle"
