"""Reads tables as people keep them: points or a cost matrix, in delimited text or a workbook.

What a table holds is worked out from its first rows. Where they leave doubt, it is refused with
the option that settles it. From the first row of data on, a row is either read or reported.
"""

from gpu_aco.errors import InputError
from gpu_aco.io.options import POINTS_OR_MATRIX, Options
from gpu_aco.io.tables.matrix import read_matrix
from gpu_aco.io.tables.matrix_layout import MatrixLayout, find_matrix
from gpu_aco.io.tables.notation import is_infinite
from gpu_aco.io.tables.point_layout import find_header, find_points
from gpu_aco.io.tables.points import read_points
from gpu_aco.io.tables.table import Table
from gpu_aco.problem import Problem

_WIDEST_POINTS = 20  # columns of numbers, in a table with no headings for coordinates


def read_problem(table: Table, name: str, options: Options) -> Problem:
    if not table.head:
        raise InputError("the table is empty")
    decimal = table.decimal or options.decimal
    if options.form != "points":
        options.refuse("a cost matrix", "columns", "label", "metric")
        layout = find_matrix(table)
        if layout and (options.form or _is_matrix(table, layout)):
            return read_matrix(layout, name, decimal)
        if options.form:
            raise InputError("found no rows of costs")
    return read_points(table, find_points(table, options), name, decimal)


def _is_matrix(table: Table, layout: MatrixLayout) -> bool:
    """A matrix that is not square still counts as one, so that the message names that fault."""
    if layout.labels_agree and (layout.size > 3 or layout.square):
        return True
    if find_header(table) is not None:  # which the nodes A to Z of a matrix would pass for
        return layout.size > 3 and layout.even_diagonal and layout.square
    if layout.size > _WIDEST_POINTS:
        return True
    if layout.size > 3 and layout.even_diagonal and len(layout.costs) > 2:
        return True
    if not layout.square or (layout.size <= 3 and not layout.even_diagonal):
        return False
    gaps = any(is_infinite(cell) for row in layout.costs for cell in row)  # no point has one
    if layout.size == 1 or (layout.even_diagonal and gaps):
        return True
    raise InputError(POINTS_OR_MATRIX)
