"""Reads tables as people keep them: points, costs or edges, in delimited text or a workbook.

What a table holds is worked out from its first rows. Where they are ambiguous, it is refused with
the option that settles it. From the first row of data on, a row is either read or reported.
"""

from dataclasses import replace
from math import inf

from gpu_aco.errors import InputError
from gpu_aco.io.options import FOR_COSTS, POINTS_OR_MATRIX, Options
from gpu_aco.io.tables.counted import read_counted
from gpu_aco.io.tables.edge_layout import find_edges
from gpu_aco.io.tables.edges import read_edges
from gpu_aco.io.tables.matrix import read_matrix
from gpu_aco.io.tables.matrix_layout import MatrixLayout, find_matrix
from gpu_aco.io.tables.points import read_points
from gpu_aco.io.tables.triangle import find_triangle, read_triangle
from gpu_aco.io.toolpaths import tables as toolpath_tables
from gpu_aco.problem import Problem
from gpu_aco.problem.tables.notation import is_infinite, is_number
from gpu_aco.problem.tables.point_layout import find_header
from gpu_aco.problem.tables.table import Row, Table

_WIDEST_POINTS = 20  # columns of numbers, in a table with no headings for coordinates


def read_problem(table: Table, name: str, options: Options) -> Problem:
    if not table.head:
        raise InputError("the table is empty")
    options = replace(options, decimal=table.decimal or options.decimal)
    if isinstance(word := options.missing, str):
        if is_number(word):
            options = replace(options, missing=word.replace(",", "."))
        else:
            table, options = _without(table, word), replace(options, missing=inf)
    elif word != word:  # NaN
        table, options = _without(table, "nan"), replace(options, missing=inf)

    if options.form in (None, "matrix") and (triangle := find_triangle(table, options)):
        return read_triangle(table, triangle, name, options)
    try:
        return _read_even_rows(table, name, options)
    # Try a leading count last, since a number above a table may be only its title.
    except InputError:
        if problem := read_counted(table, name, options):
            return problem
        raise


def _read_even_rows(table: Table, name: str, options: Options) -> Problem:
    if strokes := toolpath_tables.read_problem(table, name, options):
        return strokes
    matrix = find_matrix(table) if options.form in (None, "matrix") else None
    if not _is_plainly_matrix(matrix) and (edges := find_edges(table, options)):
        return read_edges(table, edges, name, options)
    if matrix and (options.form or _is_matrix(table, matrix, options)):
        return read_matrix(matrix, name, options)
    if options.form == "matrix":
        raise InputError("found no rows of costs")
    options.refuse("points", *FOR_COSTS)
    return read_points(table, name, options)


def _without(table: Table, word: str) -> Table:
    """The table with inf in place of the word that stands for no arc."""
    word = word.strip().casefold()

    def replaced(row: Row) -> Row:
        return Row(row.line, ["inf" if cell.casefold() == word else cell for cell in row.cells])

    return replace(table, rows=lambda: map(replaced, table.rows()), text=None, bulk=None)


def _is_plainly_matrix(layout: MatrixLayout | None) -> bool:
    """Whether it is a matrix even if its nodes are called Start and End, like edges' columns."""
    if layout is None:
        return False
    return layout.labels_agree or (layout.size > 3 and layout.even_diagonal and layout.square)


def _is_matrix(table: Table, layout: MatrixLayout, options: Options) -> bool:
    """A matrix that is not square still counts as one, so that the message names that fault."""
    if layout.labels_agree and (layout.size > 3 or layout.square):
        return True
    if find_header(table) is not None:  # a matrix of nodes A to Z has the headings X and Y too
        return layout.size > 3 and layout.even_diagonal and layout.square
    if layout.size > _WIDEST_POINTS or (options.speak_of_costs and layout.square):
        return True
    if layout.size > 3 and layout.even_diagonal and len(layout.costs) > 2:
        return True
    if not layout.square or (layout.size <= 3 and not layout.even_diagonal):
        return False
    # A point has no empty or infinite cell.
    gaps = any(is_infinite(cell) for row in layout.costs for cell in row)
    if layout.size == 1 or (layout.even_diagonal and gaps):
        return True
    raise InputError(POINTS_OR_MATRIX)
