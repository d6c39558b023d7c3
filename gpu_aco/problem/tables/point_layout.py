"""Works out where a table of points has its header, its coordinates and its names."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import NamedTuple

from gpu_aco.errors import InputError, did_you_mean
from gpu_aco.problem import headings
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.numbering import quoted
from gpu_aco.problem.tables.angles import is_pair
from gpu_aco.problem.tables.fleet_columns import time_columns
from gpu_aco.problem.tables.notation import is_number
from gpu_aco.problem.tables.options import Column, TableOptions
from gpu_aco.problem.tables.table import SPACES, Row, Table, column_cells

_NAME_THEM = "name the coordinates with --columns, such as --columns=2,3"


class Points(NamedTuple):
    coordinates: Floats
    metric: str | None  # None if nothing indicates one, which means Euclidean
    labels: Sequence[object] | None
    notes: list[str]


@dataclass(frozen=True)
class PointLayout:
    first: int  # the index of the first row of data
    width: int
    coordinates: list[int]
    metric: str | None  # None if nothing indicates one, which means Euclidean
    label: int | None
    notes: list[str]
    others: list[str]  # the header, with the coordinates' headings empty


def find_points(table: Table, options: TableOptions) -> PointLayout:
    columns, label = options.columns, options.label
    first, header = _split(table, columns)
    body = table.head[first:]
    width = len(header) or max(row.width for row in body)
    if not header and table.delimiter == SPACES:
        width = body[0].width
    numeric, text = column_kinds(body, width)

    ids = None
    if columns is not None:
        coordinates = [locate(column, header, width) for column in columns]
    elif header:
        coordinates = _by_heading(header, table.place(table.head[first - 1].line))
        # The column of heights is empty.
        if len(coordinates) == 3 and coordinates[2] not in numeric + text:
            coordinates = coordinates[:2]
    elif len(numeric) == 3 and _counts_up(body, numeric[0]):
        ids, *coordinates = numeric
    elif len(numeric) == 2 or (numeric and options.table == "points"):
        coordinates = numeric
    else:
        fault = f"the table has no header, and {len(numeric)} of its columns hold numbers"
        edges = ", or --table=edges for from, to and cost" if len(numeric) == 3 else ""
        raise InputError(f"{fault}: {_NAME_THEM}, or say --table=points for all of them{edges}")
    if len(set(coordinates)) != len(coordinates) or not coordinates:
        raise InputError("--columns needs different columns, such as --columns=x,y")
    _check_titles(table, first - bool(header), coordinates, width, has_header=bool(header))

    coordinates, metric = headings.orient(header, coordinates, options.metric)
    others = ["" if i in coordinates else heading for i, heading in enumerate(header)]
    if label is not None:
        names = [locate(label, header, width)]
    else:
        names = name_columns(others, body, [i for i in text if i not in coordinates])
    notes = _about_hemispheres(
        [header[i] for i in coordinates if header and metric == "great-circle"]
    )
    if ids is not None and not options.form and _is_ring(body, ids, coordinates[0]):
        notes.append("this is read as id, x and y: add --table=edges if it is from, to and cost")
    if (
        not header
        and columns is None
        and (pairs := [i for i in text if i < len(body[0].cells) and is_pair(body[0].cells[i])])
    ):
        notes.append(f"column {pairs[0] + 1} could be the position: choose with --columns")
    known = metric if options.metric or metric != "euclidean" else None
    return PointLayout(first, width, coordinates, known, names[0] if names else ids, notes, others)


def name_columns(header: list[str], body: list[Row], text: list[int]) -> list[int]:
    """The columns that could hold the nodes' names, best first."""
    times = time_columns(header, body)
    rest = ["" if i in times else heading for i, heading in enumerate(header)]
    return headings.find(rest, "label") + [i for i in text if i not in times]


def _about_hemispheres(header: list[str]) -> list[str]:
    return [
        f"{quoted(heading)} is read with north and east as positive: check the signs under it"
        for heading in header
        if re.search(r"(?<![A-Za-z/])(?:[SW]|(?i:south|west))(?![A-Za-z/])", heading)
    ]


def _is_ring(rows: list[Row], ids: int, x: int) -> bool:
    """Whether each row's x is the next row's id, as in the edges 1-2, 2-3, 3-4."""
    return len(rows) > 2 and all(a.cells[x : x + 1] == [b.cells[ids]] for a, b in pairwise(rows))


def find_header(table: Table) -> int | None:
    """The index of the row that has the usual headings for coordinates, if any has."""
    if table.headed:
        return 0 if headings.pairs(table.head[0].cells) else None
    found = None
    for index, row in enumerate(table.head):
        if found is not None and _count_numbers(row) >= 2:
            break
        # The last one wins, since a title may speak of "latitude and longitude" too.
        if _count_numbers(row) < 2 and headings.pairs(row.cells):
            found = index
    return found


def _count_numbers(row: Row) -> int:
    """How many cells are numbers, counting no further than the two that make a point."""
    return len(list(islice(filter(is_number, row.cells), 2)))


def _split(table: Table, columns: Sequence[Column] | None) -> tuple[int, list[str]]:
    """The index of the first row of data, and the header above it."""
    head = table.head
    if table.headed:
        return 1, head[0].cells
    wanted = {str(column).strip().casefold() for column in columns or () if not position(column)}
    named = (i for i, row in enumerate(head) if wanted <= {c.casefold() for c in row.cells})
    index = next(named, None) if wanted else find_header(table)
    if index is None:
        rows = [i for i, row in enumerate(head) if _count_numbers(row) >= 2]
        if not rows:
            fault = "found neither TSPLIB keywords nor a table of numbers"
            raise InputError(f"{fault}: stops need coordinates, and addresses are not looked up")
        first = rows[0]
        if _numbers_the_columns(head[first : first + 2]):
            return first + 1, head[first].cells
        above = head[first - 1]
        if first == 0 or _count_numbers(above) or sum(map(bool, above.cells)) < 2:
            return first, []
        if table.delimiter == SPACES and above.width - (above.cells[0] == "#") != head[first].width:
            return first, []  # the row above is a title, not a header
        index = first - 1

    header = head[index].cells[: head[index].width]
    if table.delimiter == SPACES and index + 1 < len(head):
        extra = head[index + 1].width - len(header)
        if header[0] == "#" and extra == -1:  # np.savetxt starts a header with #
            header = header[1:]
        # pandas and R give row numbers no heading.
        elif extra == 1 and _counts_up(head[index + 1 :], 0):
            header = ["", *header]
    return index + 1, header


def _numbers_the_columns(rows: list[Row]) -> bool:
    """Whether the first row is pandas' default header 0, 1, which is not a point."""
    first, second = rows[0].cells, rows[-1].cells
    return first == ["", "0", "1"] or (first == ["0", "1"] and all("." in c for c in second))


def column_kinds(rows: list[Row], width: int) -> tuple[list[int], list[int]]:
    """The columns that mostly hold numbers, and those that mostly hold text."""
    numeric: list[int] = []
    text: list[int] = []
    for column in range(width):
        if cells := column_cells(rows, column):
            (numeric if 2 * sum(map(is_number, cells)) >= len(cells) else text).append(column)
    return numeric, text


def _counts_up(rows: list[Row], column: int) -> bool:
    """Whether a column holds row numbers. NumPy writes those as floats too."""
    try:
        numbers = [float(row.cells[column]) for row in rows]
    except (ValueError, IndexError):
        return False
    return numbers[0].is_integer() and all(b == a + 1 for a, b in pairwise(numbers))


def position(column: Column) -> int | None:
    text = str(column).strip()
    return int(text) if text.isdecimal() and len(text) < 9 else None


def locate(column: Column, header: list[str], width: int) -> int:
    if (number := position(column)) is not None:
        if not 1 <= number <= width:
            raise InputError(f"there is no column {number}: the table has columns 1 to {width}")
        return number - 1
    found = [
        i for i, cell in enumerate(header) if cell.casefold() == str(column).strip().casefold()
    ]
    if len(found) != 1:
        fault = f"{len(found) or 'no'} columns are headed {quoted(str(column))}"
        hint = "" if found else did_you_mean(column, header)
        raise InputError(f"{fault}: the table has {headings.listed(header) or 'no header'}{hint}")
    return found[0]


def _by_heading(header: list[str], place: str) -> list[int]:
    try:
        if columns := headings.coordinates(header):
            return columns
        fault = "include neither x and y nor latitude and longitude"
        raise InputError(f"the headings {headings.listed(header)} {fault}")
    except InputError as error:
        raise InputError(f"{place}: {error}: {_NAME_THEM}, or say --table=edges") from None


def _check_titles(
    table: Table, count: int, coordinates: list[int], width: int, has_header: bool
) -> None:
    """The rows above the table are passed over, so none of them may look like a point."""
    for row in table.head[:count]:
        if table.delimiter == SPACES and row.width != width:
            suspect = all(map(is_number, row.cells))
        else:
            filled = [is_number(cell) for i, cell in enumerate(row.cells) if i in coordinates]
            # With no header, "Oslo,," is a title or a place that has no coordinates.
            bare = not has_header and len(row.cells) >= width > len(coordinates)
            suspect = sum(filled) >= (2 if has_header else 1) or (bare and bool(table.delimiter))
        if suspect:
            fault = "stands above the header" if has_header else "lacks a coordinate"
            raise InputError(
                f"{table.place(row.line)} could be a point, but {fault}: "
                "correct or remove it, or put a header such as x,y above all the points"
            )
