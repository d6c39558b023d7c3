"""Works out where a table of points has its header, and finds the columns that a user names."""

import re
from itertools import chain, islice, pairwise, repeat, zip_longest

from gpu_aco.errors import InputError, did_you_mean
from gpu_aco.problem import headings
from gpu_aco.problem.numbering import quoted
from gpu_aco.problem.tables import angles
from gpu_aco.problem.tables.notation import is_number
from gpu_aco.problem.tables.options import Named, TableOptions
from gpu_aco.problem.tables.table import SPACES, Row, Table, column_cells
from gpu_aco.problem.tables.words import is_unit

_OF_POSITION = re.compile(r"wkt|geo|[ck]oord|posit|locat|gps|lat|lon|point", re.IGNORECASE)
_OTHER_UNITS = re.compile(r"°[NE]?|deg(?:rees)?|grad|[hms]+:[hms:]+|[-€$£%]|text", re.IGNORECASE)
_WIDEST = 200  # columns that are searched for written positions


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


def written_positions(cells: list[str]) -> list[int]:
    """The columns with a WKT point, or else with angles like 48°51'N, or else with a pair."""
    for test, needed in (angles.wkt_point, 1), (angles.is_marked_angle, 2), (angles.is_pair, 1):
        if len(found := [i for i, cell in enumerate(cells[:_WIDEST]) if test(cell)]) >= needed:
            return found
    return []


def split(table: Table, options: TableOptions) -> tuple[int, list[str]]:
    """The index of the first row of data, and the header above it."""
    head = table.head
    if table.headed:
        return 1, head[0].cells
    wanted = {str(one).strip().casefold() for one in options.columns or () if not position(one)}
    named = (i for i, row in enumerate(head) if wanted <= {c.casefold() for c in row.cells})
    if (index := next(named, None) if wanted else find_header(table)) is None:
        points = (
            i for i, r in enumerate(head) if _count_numbers(r) > 1 or written_positions(r.cells)
        )
        if (first := next(points, None)) is None:
            fault = "found neither TSPLIB keywords nor a table of numbers"
            raise InputError(f"{fault}: stops need coordinates, and addresses are not looked up")
        if (index := _header_above(table, first)) is None:
            return first, []

    if table.delimiter != SPACES:
        return header_at(table, index)
    header = head[index].cells[: head[index].width]
    if index + 1 < len(head):
        extra = head[index + 1].width - len(header)
        if header[0] == "#" and extra == -1:  # np.savetxt starts a header with #
            header = header[1:]
        # pandas and R give row numbers no heading.
        elif extra == 1 and counts_up(head[index + 1 :], 0):
            header = ["", *header]
    return index + 1, header


def header_at(table: Table, index: int) -> tuple[int, list[str]]:
    """The first row of data, and the header. It may have a row above it, and units below it."""
    row, above = table.head[index], table.head[max(index - 1, 0)].cells
    # In a sheet, a column with no heading cannot be a shifted one.
    width = row.width if table.delimiter else max(one.width for one in table.head[index:])
    both = list(zip_longest(row.cells, above, fillvalue=""))
    is_upper = sum(map(bool, above)) > 1 and any(map(all, both)) and not any(map(is_number, above))
    header = [own or upper * is_upper for own, upper in both]
    header = (header + [""] * width)[: max(width, Row(0, header).width)]
    below = [cell for one in table.head[index + 1 : index + 2] for cell in one.cells]
    if table.headed or not _are_units(below):
        return index + 1, header
    units = (unit.strip("()[]") for unit in chain(below, repeat("")))
    named = zip(header, units, strict=False)
    return index + 2, [f"{x} ({unit})" if is_unit(unit) or ":" in unit else x for x, unit in named]


def _are_units(cells: list[str]) -> bool:
    filled = [cell.strip("()[]") for cell in cells[:_WIDEST] if cell]
    units = [cell for cell in filled if is_unit(cell) or _OTHER_UNITS.fullmatch(cell)]
    return 2 * len(units) > len(filled) and not re.search(r"(?<![mt])\d", "".join(filled))


def _header_above(table: Table, first: int) -> int | None:
    head, point = table.head, table.head[first]
    if _numbers_the_columns(head[first : first + 2]):
        return first
    # Rows between the header and the first written position are faulty, and will be reported.
    for column in written_positions(point.cells)[:1]:
        over = [
            i for i in range(first) if re.fullmatch(r"\D+\d?", "".join(head[i].cells[column:][:1]))
        ]
        telling = [
            i
            for i in over
            if _OF_POSITION.search(head[i].cells[column]) and "EMPTY" not in head[i].cells[column]
        ]
        if found := telling[-1:] or [i for i in over if head[i].width >= point.width][:1]:
            return found[0]
    above = head[first - 1]
    if first == 0 or _count_numbers(above) or len(above.filled) < 2:
        return None
    is_title = table.delimiter == SPACES and above.width - (above.cells[0] == "#") != point.width
    return (
        None
        if is_title or (written_positions(point.cells) and _count_numbers(point) < 2)
        else first - 1
    )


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


def counts_up(rows: list[Row], column: int) -> bool:
    """Whether a column holds row numbers. NumPy writes those as floats too."""
    try:
        numbers = [float(row.cells[column]) for row in rows]
    except (ValueError, IndexError):
        return False
    return numbers[0].is_integer() and all(b == a + 1 for a, b in pairwise(numbers))


def position(column: Named) -> int | None:
    text = str(column).strip()
    return int(text) if text.isdecimal() and len(text) < 9 else None


def locate(column: Named, header: list[str], width: int) -> int:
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


def check_titles(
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
