"""Turns delimited text into a table.

The delimiter is the one that yields numbers. Sniffers such as CleverCSV's look for regular rows,
and split `21,05 68,61` at its commas.
"""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import groupby, islice

from gpu_aco.errors import InputError
from gpu_aco.io.tables.bulk import read_regular
from gpu_aco.io.text import lines_of
from gpu_aco.problem import headings
from gpu_aco.problem.tables import angles
from gpu_aco.problem.tables.notation import is_cost, is_number
from gpu_aco.problem.tables.table import HEAD_ROWS, SPACES, Row, Table

# In order of preference. Commas come last, since they are also found inside numbers.
_DELIMITERS = ("\t", ";", "|", SPACES, ",")
# Excel's first line, which names the delimiter.
_DECLARATION = re.compile(r'"?sep=([^"\n])"?[,;\t ]*\n', re.IGNORECASE)
# A route as gpu-aco writes it. Its labels may be full of other separators.
_OUR_HEADER = re.compile(r"(?:vehicle.)?order([,\t])node\1")
_BETWEEN_WORDS = re.compile(r"[\t;,|](?!\d)")
_TWO_WORDS = re.compile(r"[^\d\s]\s+[^\d\s+-]")


def from_text(text: str, has_numbers: bool = True) -> Table:
    """In a table that may have no numbers, the delimiter is the one that splits its header."""
    if declared := _DECLARATION.match(text):
        delimiter, text = declared[1], text[declared.end() - 1 :]
    elif ours := _OUR_HEADER.match(text):
        delimiter = ours[1]
    elif not has_numbers:
        header = max(
            text[:5000].split("\n")[:5], key=lambda line: len(_BETWEEN_WORDS.findall(line))
        )
        delimiter = max("\t;,|", key=header.count)
    else:
        delimiter = max(_DELIMITERS, key=lambda candidate: _fit(text, candidate))
    bulk = partial(read_regular, text, delimiter)
    return Table(partial(_rows, text, delimiter), delimiter, text=text, bulk=bulk)


def without(table: Table, rows: list[Row]) -> Table:
    """As `Table.without`, but a text can still be read in bulk."""
    rest = table.without(lines := {row.line for row in rows})
    if not (rows and table.text and table.delimiter):
        return rest
    kept = ("\n" if i in lines else line for i, line in enumerate(lines_of(table.text), 1))
    return replace(rest, bulk=partial(read_regular, "".join(kept), table.delimiter))


def _fit(text: str, delimiter: str) -> tuple[int, int, int]:
    """Score a delimiter: rows that split into data, rows that nearly do, and rows of one width."""
    data: Counter[int] = Counter()
    widths: Counter[int] = Counter()
    nearly = 0
    try:
        for line, cells in islice(_rows(text[: 1 << 18], delimiter), HEAD_ROWS):
            sample = cells[:50]
            data[len(cells)] += _is_data(sample, delimiter)
            widths[len(cells)] += len(cells) >= 2
            is_edge = len(cells) > 2 and any(map(is_number, sample))
            nearly += is_edge or any(map(angles.is_pair, sample))
            nearly += line == 1 and bool(headings.pairs(sample))  # perhaps with no rows
    except InputError:
        pass  # if this delimiter still wins, the fault is reported when the rows are read
    if delimiter == SPACES:  # spaces split the text of any table, so only rows of one width count
        return max(data.values(), default=0), 0, max(widths.values(), default=0)
    return data.total(), 0 if data.total() else nearly, max(widths.values(), default=0)


def _is_data(cells: list[str], delimiter: str) -> bool:
    # A row with one number may be an edge, but commas and spaces split any text into such rows.
    is_edge = delimiter in "\t;|" and len(cells) > 2
    if any(map(is_number, cells)) and (is_edge or sum(map(is_cost, cells)) >= 2):
        return True
    if sum(map(angles.is_marked_angle, cells)) >= 2 or any(map(angles.wkt_point, cells)):
        return True
    return any(both[0].axis for cell in cells if "°" in cell and (both := angles.pair(cell)))


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    lines = lines_of(text)
    if delimiter == SPACES:
        lines = (" ".join(line.split()) for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line:
                _check_quotes(cells, delimiter, line)
            cells = [*map(str.strip, cells)]
            if any(cells):
                yield Row(line, _join_names(cells) if delimiter == SPACES else cells)
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(f"line {line}: a cell is too long, or a quote is not closed") from None


def _check_quotes(cells: list[str], delimiter: str, line: int) -> None:
    """A cell may span lines. One that holds rows of numbers comes from a stray quote."""
    for cell in cells:
        for inner in cell.split("\n")[1:]:
            if sum(is_number(word.strip(' "')) for word in inner.split(delimiter)) >= 2:
                raise InputError(f"line {line}: a quote is not closed, and takes in other rows")


def _join_names(cells: list[str]) -> list[str]:
    """Among numbers that are separated by spaces, `New York` is one cell."""
    if len(cells) < 4 or not _TWO_WORDS.search(" ".join(cells)) or not any(map(is_number, cells)):
        return cells
    runs = groupby(cells, lambda cell: is_cost(cell) or cell == "-")
    return [cell for numeric, run in runs for cell in (run if numeric else [" ".join(run)])]
