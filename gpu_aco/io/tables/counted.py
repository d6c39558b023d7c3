"""Reads Concorde's plain formats, and others whose first line counts what follows.

n, and then n points, a full matrix, or its lower triangle with the diagonal. Or n and m, and then
m edges, each as two nodes from 0 and a cost.
"""

from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.errors import InputError
from gpu_aco.io import costs, limits
from gpu_aco.io.options import FOR_COSTS, Options
from gpu_aco.io.tables.points import read_points
from gpu_aco.problem import Problem
from gpu_aco.problem.arrays import unfolded
from gpu_aco.problem.numbering import numbered
from gpu_aco.problem.tables.notation import Notation, is_number
from gpu_aco.problem.tables.table import Row, Table

_FEW_ROWS = 500  # which are quickly split


def read_counted(table: Table, name: str, options: Options) -> Problem | None:
    """The problem, or None if the first line is not a count. It may be a title such as 2024."""
    top, *body = table.head
    counts = top.filled
    if not body or len(counts) > 2 or not all(c.isdecimal() and len(c) < 10 for c in counts):
        return None
    n, widths = int(counts[0]), {len(row.filled) for row in body}
    rest = replace(table, rows=lambda: islice(table.rows(), 1, None))
    if len(counts) == 2:
        is_edges = widths == {3} and all(c.isdecimal() for row in body for c in row.filled[:2])
        return _read_edges(rest, n, int(counts[1]), name, options) if is_edges else None
    if not n or not any(map(is_number, body[0].cells)):
        return None

    numeric = all(is_number(cell) for row in body for cell in row.filled)
    square = numeric and widths == {n} and options.form != "points"
    if len(widths) == 1 and max(widths) in (2, 3, 4) and not square and options.form != "matrix":
        narrow = sum(map(is_number, body[0].cells)) <= 3
        if narrow and _rows_match(rest, n):
            options.refuse("points", *FOR_COSTS)
            problem = read_points(rest, name, replace(options, table="points"))
            if (
                problem.coordinates is not None
                and problem.coordinates.shape[1] == 3
                and not (options.table or options.columns)
            ):
                fault = "the three numbers of a row may be x, y and z, or two and something else"
                raise InputError(f"{fault}: say --table=points, or choose two with --columns")
            return problem
    if not numeric:
        return None
    values = _numbers(rest, options)
    if len(values) == n * n and n > 1:
        return costs.from_array(values.reshape(n, n), name, replace(options, decimal=None))
    if len(values) == n * (n + 1) // 2 and options.form != "points":
        limits.check_dimension(n, matrix=True)
        matrix = unfolded(values, n, upper=False, diagonal=True)
        if len(set(matrix.diagonal())) == 1:
            return costs.from_matrix(matrix, name, options)
    if len(values) == 2 * n and widths != {2}:
        return costs.from_array(values.reshape(n, 2), name, replace(options, decimal=None))
    if max(widths) > 3:
        return None
    fault = f"says that there are {n:,} nodes, but the {len(values):,} numbers that follow"
    raise InputError(f"{table.place(top.line)} {fault} are neither their points nor their costs")


def _rows_match(table: Table, n: int) -> bool:
    """Whether there are n rows. Counting a text's lines is much faster than splitting them."""
    if table.text is not None and table.text.strip().count("\n") == n > _FEW_ROWS:
        return True
    return sum(1 for _ in islice(table.rows(), n + 1)) == n


def _numbers(table: Table, options: Options) -> NDArray[Any]:
    notation, blocks = Notation(options.decimal, table.delimiter), []
    for block in table.blocks():
        cells = [cell for row in block for cell in row.filled]

        def place(index: int, block: list[Row] = block) -> str:
            return table.place([row.line for row in block for _ in row.filled][index])

        blocks.append(notation.parse(cells, place))
    return np.concatenate(blocks)


def _read_edges(table: Table, n: int, m: int, name: str, options: Options) -> Problem:
    options.refuse("a counted list of edges", "columns", "label", "metric", "cost")
    values = _numbers(table, options)
    if len(values) != 3 * m:
        raise InputError(f"the first line says {m:,} edges, but {len(values) / 3:,.10g} follow")
    ends, weights = values.reshape(m, 3)[:, :2], values[2::3]
    base = int(ends.min() > 0 and ends.max() == n)  # Concorde counts from 0, and others from 1
    if len(bad := ends[(ends < 0) | (ends >= n + base) | (ends != np.floor(ends))]):
        raise InputError(f"an edge names node {bad[0]:g}, but the nodes are 0 to {n - 1}")
    tails, heads = (ends - base).astype(np.int64).T
    matrix = costs.matrix_of_arcs(
        tails, heads, weights, n, both_ways=options.symmetric is not False
    )
    missing = np.inf if options.missing is None else costs.stand_in(options)
    with numbered(lambda node: node + base):
        problem = Problem.from_matrix(matrix, name=name, missing=missing)
    return replace(problem, numbers=np.arange(n) + base)
