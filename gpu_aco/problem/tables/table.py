"""A table of text cells."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

from gpu_aco.errors import InputError
from gpu_aco.problem.arrays import LARGEST_TABLE

HEAD_ROWS = 100
SPACES = " "
_BLOCK_ROWS = 500  # larger blocks keep the garbage collector busy
_SPARE_COLUMNS = 10  # for labels and remarks


class Row(NamedTuple):
    line: int
    cells: list[str]  # without the spaces around them

    @property
    def width(self) -> int:
        """The number of cells up to the last one that is filled."""
        width = len(self.cells)
        while width and not self.cells[width - 1]:
            width -= 1
        return width

    @property
    def filled(self) -> list[str]:
        return [*filter(None, self.cells)]


# From the first row of data, the width, the columns of coordinates and the decimal mark to all
# columns, with those of coordinates as arrays. None leaves the table to the reader of single rows.
Bulk = Callable[[Row, int, list[int], str | None], list[Any] | None]


@dataclass(frozen=True)
class Table:
    """Rows are made on demand, so that a large file never exists as lists of strings."""

    rows: Callable[[], Iterator[Row]]  # from the top on each call, without the empty ones
    delimiter: str | None  # None in a workbook or a frame
    decimal: str | None = None  # the decimal mark, where the format fixes it
    text: str | None = None  # the delimited text itself
    bulk: Bulk | None = None
    headed: bool = False  # whether the first row is known to be the header, as a frame's is
    title: str = ""  # for messages, where the input has several tables

    @cached_property
    def head(self) -> list[Row]:
        """The first rows, from which the layout is worked out."""
        head = []
        for row in islice(self.rows(), HEAD_ROWS):
            if row.width > LARGEST_TABLE + _SPARE_COLUMNS:
                fault = f"has more columns than the limit of {LARGEST_TABLE:,}"
                raise InputError(f"{self.place(row.line)} {fault}")
            head.append(row)
        return head

    def place(self, line: int) -> str:
        place = f"line {line}" if self.delimiter else f"row {line}"
        return f"{place} of {self.title}" if self.title else place

    def place_of(self, index: int) -> str:
        """The place of a row, by its index among `rows`."""
        return self.place(next(islice(self.rows(), index, None)).line)

    def without(self, lines: set[int]) -> "Table":
        def rows() -> Iterator[Row]:
            return (row for row in self.rows() if row.line not in lines)

        return replace(self, rows=rows, text=None, bulk=None) if lines else self

    def blocks(self, first: int = 0) -> Iterator[list[Row]]:
        """The rows from the index `first` on, some hundreds at a time."""
        rows = islice(self.rows(), first, None)
        while block := list(islice(rows, _BLOCK_ROWS)):
            yield block

    def columns(self, first: int, width: int) -> list[Any]:
        """The cells of each column, in the rows from the index `first` on."""
        columns: list[list[str]] = [[] for _ in range(width)]
        for block in self.blocks(first):
            self.fill(block, width)
            for column, cells in zip(columns, zip(*(row.cells for row in block))):  # noqa: B905
                column += cells
        return columns

    def fill(self, rows: list[Row], width: int) -> None:
        """Give short rows their empty cells, in place."""
        for row in rows:
            if len(row.cells) == width:
                continue
            # Extra cells mean shifted columns. With spaces as the delimiter, so do missing cells.
            if row.width > width or self.delimiter == SPACES:
                raise InputError(
                    f"{self.place(row.line)} has {row.width} cells, but the table has {width} "
                    "columns: fill each cell, and put quotes around any that holds the separator"
                )
            row.cells.extend([""] * (width - len(row.cells)))


def column_cells(rows: Iterable[Row], column: int) -> list[str]:
    """The cells of a column that are not empty."""
    return [cell for row in rows for cell in row.cells[column : column + 1] if cell]
