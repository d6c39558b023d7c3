"""Reads a table that is a cost matrix: from the node of each row to the node of each column."""

from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.errors import InputError
from gpu_aco.io import limits
from gpu_aco.io.costs import from_matrix
from gpu_aco.io.options import Options
from gpu_aco.io.tables.matrix_layout import MatrixLayout
from gpu_aco.io.tables.travel import UNITS, unit_in, with_travel
from gpu_aco.problem import Problem
from gpu_aco.problem.headings import match
from gpu_aco.problem.tables.notation import Notation
from gpu_aco.problem.tables.table import Row

_BLOCK_CELLS = 20_000


def read_matrix(layout: MatrixLayout, name: str, options: Options) -> Problem:
    options.refuse("a cost matrix", "columns", "label", "cost")
    table, n = layout.table, layout.size
    limits.check_dimension(n, matrix=True)
    if layout.ambiguity:
        raise InputError(layout.ambiguity)
    labels = layout.header
    order = list(range(n))  # for each row's node, its column
    if layout.labelled_rows:
        rows = islice(table.rows(), layout.first, layout.first + n)
        labels = [_cells(row, layout)[layout.left - 1] for row in rows]
        if layout.header and len(labels) == n:
            order = match(labels, layout.header)

    notation = Notation(options.decimal, table.delimiter)
    rows = islice(table.rows(), layout.first, None)
    blocks: list[NDArray[Any]] = []
    count = 0
    while block := list(islice(rows, max(1, _BLOCK_CELLS // n))):
        if count + len(block) > n:
            extra = table.place(block[n - count].line)
            raise InputError(f"{extra} is one row too many for a matrix with {n} columns")
        blocks.append(_parse(block, order[count:], layout, notation)[:, order])
        count += len(block)
    if count < n:
        raise InputError(f"a matrix must be square, and this one has {count} rows of {n} costs")
    matrix = np.concatenate(blocks)
    blocks.clear()
    problem = from_matrix(matrix, name, options, labels)
    title = _title(layout) if options.stops else ""
    named = {kind: unit for kind, units in UNITS.items() if (unit := unit_in(title, units))}
    return (
        with_travel(problem, next(iter(named)), {}, named, options) if len(named) == 1 else problem
    )


def _title(layout: MatrixLayout) -> str:
    """The text above the costs and in the corner, which may name their unit."""
    rows = [row.cells for row in layout.table.head[: layout.first]]
    if layout.header:
        rows[-1] = rows[-1][: rows[-1].index(layout.header[0])]
    return " ".join(cell for row in rows for cell in row)


def _cells(row: Row, layout: MatrixLayout) -> list[str]:
    """The row up to its last cost. A short row is a fault, not a run of forbidden arcs."""
    stop = layout.left + layout.size
    margin = layout.left - layout.labelled_rows
    if len(row.cells) < stop or row.width > stop or any(row.cells[:margin]):
        fault = f"has {max(0, row.width - layout.left)} costs, but the matrix has {layout.size}"
        raise InputError(f"{layout.table.place(row.line)} {fault} columns")
    return row.cells[:stop]


def _parse(
    rows: list[Row], diagonal: list[int], layout: MatrixLayout, notation: Notation
) -> NDArray[Any]:
    cells: list[str] = []
    for row, own in zip(rows, diagonal, strict=False):
        costs = _cells(row, layout)[layout.left :]
        costs[own] = "0"  # no tour uses the diagonal, so it may hold anything
        cells += costs

    def place(index: int) -> str:
        row, column = divmod(index, layout.size)
        column += layout.left
        origin = layout.origins[column] if column < len(layout.origins) else column
        return f"{layout.table.place(rows[row].line)}, column {origin + 1}"

    return notation.parse(cells, place).reshape(len(rows), -1)
