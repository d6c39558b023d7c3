"""Reads a table that is a cost matrix: from the node of each row to the node of each column."""

from collections import Counter
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.errors import InputError
from gpu_aco.io import limits
from gpu_aco.io.notation import Notation, is_cost, is_infinite, is_number
from gpu_aco.io.source import quoted
from gpu_aco.io.table import HEAD_ROWS, Row, Table
from gpu_aco.problem import Problem
from gpu_aco.problem.numbering import numbered

_BLOCK_CELLS = 200_000


@dataclass(frozen=True)
class Layout:
    """Where the costs would be, if the table were a matrix."""

    first: int  # the index of the first row of costs
    rows: list[Row]  # those of the table's head, from `first` on
    left: int  # the first column of costs
    size: int
    header: list[str] | None
    labelled_rows: bool
    doubt: str | None = None  # why the table cannot be read so for certain

    @property
    def row_labels(self) -> list[str] | None:
        return [row.cells[self.left - 1] for row in self.rows] if self.labelled_rows else None

    @property
    def costs(self) -> list[list[str]]:
        return [row.cells[self.left : self.left + self.size] for row in self.rows]

    @property
    def labels_agree(self) -> bool:
        """Whether the rows are labelled like the columns, which only a matrix is."""
        labels = self.row_labels
        if not labels or not self.header:
            return False
        return 2 * len({*map(_key, labels)} & {*map(_key, self.header)}) > len(labels)

    @property
    def square(self) -> bool:
        return len(self.rows) == self.size or self.first + len(self.rows) == HEAD_ROWS < self.size

    @property
    def even_diagonal(self) -> bool:
        return _is_even([row[i] for i, row in enumerate(self.costs) if i < len(row)])


def _key(label: str) -> str:
    return " ".join(label.casefold().split())


def _is_even(cells: list[str]) -> bool:
    """Whether the cells all say the same, as those of a diagonal do."""
    zeros = "0.,eE+-"
    return len({cell.strip(zeros) and cell for cell in cells if not is_infinite(cell)}) <= 1


def find_layout(table: Table) -> Layout | None:
    head = table.head
    numeric = [row for row in head if any(map(is_number, row.cells))]
    if not numeric:
        return None
    margin = min(next(i for i, cell in enumerate(row.cells) if cell) for row in numeric)
    length = Counter(len(row.cells) for row in numeric).most_common(1)[0][0]

    def holds_costs(row: Row) -> bool:
        cells = row.cells[margin:]
        filled = any(cell and is_cost(cell) for cell in cells)
        return filled and 2 * (sum(map(is_cost, cells)) + cells.count("-")) > length - margin

    first = next((i for i, row in enumerate(head) if holds_costs(row)), None)
    if first is None:
        return None
    labelled, numbered_header, doubt = _edges(head[first:], margin)
    first += numbered_header
    rows, left = head[first:], margin + labelled

    header = None
    above = head[first - 1]
    filled = max(row.width for row in rows) - left
    if first and (numbered_header or sum(map(bool, above.cells)) >= max(2, filled)):
        # The cell in the corner may be left out, as R and pandas do.
        cornered = len(above.cells) >= length or above.width > filled + margin
        header = above.cells[left if cornered else margin : above.width]
        if len(header) > length - left:  # the words of a title
            header = None
    # A separator at the end of every line makes no column, unless a row matches it.
    size = len(header) if header else max(filled, min(len(rows), length - left))
    if not header and first + len(rows) == HEAD_ROWS:
        size = max(
            filled, min(sum(1 for _ in islice(table.rows(), first, first + length)), length - left)
        )
    return Layout(first, rows, left, size, header, labelled, doubt)


def _edges(rows: list[Row], margin: int) -> tuple[bool, bool, str | None]:
    """Whether the first column holds labels, whether the first row does, and any doubt.

    Words are labels. Numbers are labels only where they cannot be costs.
    """
    corner, *top = rows[0].cells[margin : rows[0].width]
    below = [row.cells[margin:] for row in rows[1:]]
    side = [cells[0] for cells in below]
    words = 2 * sum(not is_cost(cell) for cell in side) > len(side)
    if words or not below:
        return words, False, None

    def diagonal(left: int) -> list[str]:
        return [cells[i + left] for i, cells in enumerate(below) if i + left < len(cells)]

    def ascending(cells: list[str]) -> bool:
        whole = all(cell.isdecimal() and len(cell) < 19 for cell in cells)
        return whole and all(int(a) < int(b) for a, b in pairwise(cells))

    if len(set(side)) == len(side) and all(side):
        if set(side) <= {corner, *top} and len(top) + 2 == len(below[0]):
            return True, True, None  # a header with no corner
        if set(side) <= set(top) and not is_number(corner):
            if corner not in diagonal(1):
                return True, True, None
            if len(top) > 2 and ascending(top):
                doubt = "the first row and column could be labels or costs"
                return False, False, f"{doubt}: write id in the corner for labels, or 0 for costs"
    shifted = [
        cells[i + 1] for i, cells in enumerate([[corner, *top], *below]) if i + 1 < len(cells)
    ]
    if not _is_even([corner, *diagonal(1)]) and len(top) > 2:
        if ascending([corner, *side]) and _is_even(shifted):
            return True, False, None
        if ascending([corner, *top]) and _is_even(diagonal(0)):
            return False, True, None
    return False, False, None


def read_matrix(table: Table, layout: Layout, name: str, decimal: str | None) -> Problem:
    n = layout.size
    limits.check_dimension(n, matrix=True)
    if layout.doubt:
        raise InputError(layout.doubt)
    notation = Notation(decimal, table.delimiter)
    order = list(range(n))  # for each row's node, its column
    labels = layout.header
    if layout.labelled_rows:
        # Only a header can put the columns in another order, and so move the diagonal.
        rows = islice(table.rows(), layout.first, layout.first + n)
        labels = [_whole(row, table, layout)[layout.left - 1] for row in rows]
        if layout.header and len(labels) == n:
            order = _match(labels, layout.header)

    rows = islice(table.rows(), layout.first, None)
    blocks: list[NDArray[Any]] = []
    count = 0
    while block := list(islice(rows, max(1, _BLOCK_CELLS // n))):
        if count + len(block) > n:
            extra = table.place(block[n - count].line)
            raise InputError(f"{extra} is one row too many for a matrix with {n} columns")
        blocks.append(_parse(block, order[count:], table, layout, notation)[:, order])
        count += len(block)
    if count < n:
        raise InputError(f"a matrix must be square, and this one has {count} rows of {n} costs")
    with numbered(lambda node: node + 1):
        return Problem.from_matrix(np.concatenate(blocks), name=name, labels=labels)


def _whole(row: Row, table: Table, layout: Layout) -> list[str]:
    """The row's cells up to its last cost. A short row is a fault, not a run of empty cells."""
    stop = layout.left + layout.size
    margin = layout.left - layout.labelled_rows
    if len(row.cells) < stop or row.width > stop or any(row.cells[:margin]):
        fault = f"has {max(0, row.width - layout.left)} costs, but the matrix has {layout.size}"
        raise InputError(f"{table.place(row.line)} {fault} columns")
    return row.cells[:stop]


def _parse(
    rows: list[Row], diagonal: list[int], table: Table, layout: Layout, notation: Notation
) -> NDArray[Any]:
    cells: list[str] = []
    for row, own in zip(rows, diagonal, strict=False):
        costs = _whole(row, table, layout)[layout.left :]
        costs[own] = "0"  # no tour uses it, so it may hold anything
        cells += costs

    def place(index: int) -> str:
        row, column = divmod(index, layout.size)
        return f"{table.place(rows[row].line)}, column {layout.left + column + 1}"

    return notation.parse(cells, place).reshape(len(rows), -1)


def _match(labels: list[str], header: list[str]) -> list[int]:
    """For each row, the column with the same label."""
    rows, columns = list(map(_key, labels)), list(map(_key, header))
    # Labels with nothing in common, such as names beside codes, say nothing about the order.
    if rows == columns or not set(rows) & set(columns):
        return list(range(len(rows)))
    column_of = {key: column for column, key in enumerate(columns)}
    order = []
    for label, key in zip(labels, rows, strict=True):
        if key not in column_of:
            raise InputError(f"the row {quoted(label)} has no column of its own with that label")
        order.append(column_of.pop(key))
    return order
