"""A table of text cells, and how delimited text becomes one."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, islice
from typing import NamedTuple

from gpu_aco.errors import InputError
from gpu_aco.io import limits
from gpu_aco.io.source import lines_of
from gpu_aco.io.tables.notation import is_cost, is_number

HEAD_ROWS = 100
SPACES = " "
_SPARE_COLUMNS = 10  # for labels and remarks
# In order of preference. Commas come last, since they are also found inside numbers.
_DELIMITERS = ("\t", ";", "|", SPACES, ",")
_DECLARATION = re.compile(r'"?sep=([^"\n])"?[,;\t ]*\n', re.IGNORECASE)  # Excel's
_TWO_WORDS = re.compile(r"[^\d\s]\s+[^\d\s+-]")


class Row(NamedTuple):
    line: int
    cells: list[str]  # without the spaces around them

    @property
    def width(self) -> int:
        """The number of cells up to the last one that is filled."""
        width = len(self.cells)
        while not self.cells[width - 1]:
            width -= 1
        return width


@dataclass(frozen=True)
class Table:
    """Rows are made on demand, so that a large file never exists as lists of strings."""

    rows: Callable[[], Iterator[Row]]  # from the top on each call, without the empty ones
    delimiter: str | None  # None in a workbook
    decimal: str | None = None  # the mark, where the format settles it

    @cached_property
    def head(self) -> list[Row]:
        """The first rows, from which the layout is worked out."""
        head = []
        for row in islice(self.rows(), HEAD_ROWS):
            if row.width > limits.MATRIX_NODES + _SPARE_COLUMNS:
                fault = f"has more columns than the limit of {limits.MATRIX_NODES:,}"
                raise InputError(f"{self.place(row.line)} {fault}")
            head.append(row)
        return head

    def place(self, line: int) -> str:
        return f"line {line}" if self.delimiter else f"row {line}"


def from_text(text: str) -> Table:
    if text.count("\n") - text.count("\n\n") > limits.POINTS + HEAD_ROWS:
        raise InputError(f"the table has more rows than the limit of {limits.POINTS:,} points")
    if declared := _DECLARATION.match(text):
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        delimiter = max(_DELIMITERS, key=lambda candidate: _fit(text, candidate))
    return Table(lambda: _rows(text, delimiter), delimiter)


def _fit(text: str, delimiter: str) -> tuple[int, int]:
    """How many rows the delimiter splits into numbers, and then how many to the same width."""
    numeric = 0
    widths: Counter[int] = Counter()
    try:
        for _, cells in islice(_rows(text[: 1 << 18], delimiter), HEAD_ROWS):
            sample = cells[:50]
            numeric += any(map(is_number, sample)) and sum(map(is_cost, sample)) >= 2
            widths[len(cells)] += len(cells) >= 2
    except InputError:
        pass  # if this delimiter still wins, the fault is reported when the rows are read
    return numeric, max(widths.values(), default=0)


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
