"""Reads a table with one point in each row."""

from itertools import islice

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.io import limits
from gpu_aco.io.costs import noted
from gpu_aco.io.formulas import from_spreadsheet_text
from gpu_aco.io.options import Options
from gpu_aco.io.tables.bulk import read_regular
from gpu_aco.io.tables.delimited import last_cells
from gpu_aco.io.tables.details import with_details
from gpu_aco.problem import Problem
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.numbering import numbered
from gpu_aco.problem.tables.notation import Notation
from gpu_aco.problem.tables.numbers import SUMS_UP, is_total, notation_of, parse_points
from gpu_aco.problem.tables.places import PlaceLayout, read_places
from gpu_aco.problem.tables.point_layout import PointLayout, Points
from gpu_aco.problem.tables.table import Table

_BLOCK_ROWS = 500  # larger blocks keep the garbage collector busy
_FEWEST_EDGES = 20  # with fewer rows, points may look like edges by chance


def read_points(
    table: Table, layout: PlaceLayout | PointLayout, name: str, options: Options
) -> Problem:
    decimal = options.decimal
    if isinstance(layout, PlaceLayout):
        found = read_places(table, layout, options)
    else:
        notation = notation_of(table, layout, decimal)
        found, decimal = _read_numbers(table, layout, notation), notation.decimal
    if found.labels and {"order", "node", "leg"} <= set(layout.others):  # a route of our own
        found = found._replace(labels=[from_spreadsheet_text(str(x)) for x in found.labels])
    limits.check_dimension(len(found.coordinates), matrix=False)
    with numbered(lambda node: f"{node + 1} ({table.place_of(layout.first + node)})"):
        problem = Problem.from_coordinates(
            found.coordinates, metric=found.metric, name=name, labels=found.labels
        )
    return with_details(noted(problem, *found.notes), table, layout.first, layout.others, decimal)


def _read_numbers(table: Table, layout: PointLayout, notation: Notation) -> Points:
    rows = islice(table.rows(), layout.first, None)
    blocks: list[Floats] = []
    labels: list[str] = []
    while block := list(islice(rows, _BLOCK_ROWS)):
        blocks.append(parse_points(block, table, layout, notation))
        last = block[-1].cells
        if layout.label is not None:
            labels += [row.cells[layout.label] for row in block]
        is_long = len(blocks) == 1 and len(block) == _BLOCK_ROWS and layout.first < len(table.head)
        if is_long and (whole := read_regular(table, layout, notation.decimal)):
            blocks, labels, last = [whole[0]], whole[1], last_cells(table)
            break
        limits.check_count(_BLOCK_ROWS * (len(blocks) - 1), limits.POINTS, "rows")
    if not blocks:
        raise InputError("the table has a header, but no rows under it")
    points = np.concatenate(blocks)
    if is_total(last, points):
        raise InputError(f"{table.place_of(layout.first + len(points) - 1)} {SUMS_UP}")
    notes = layout.notes
    if layout.first == 0 and layout.width == 2 and _are_node_pairs(points):
        notes = ["these points look like pairs of nodes: add --table=edges if so", *notes]
    return Points(points, layout.metric, labels or None, notes)


def _are_node_pairs(points: Floats) -> bool:
    """Whether the rows look like edges: each of 1 to n occurs twice or more, with no loops."""
    if len(points) < _FEWEST_EDGES or (points[:_BLOCK_ROWS] % 1).any():
        return False
    if points.min() not in (0, 1) or not _FEWEST_EDGES / 2 <= points.max() <= len(points):
        return False
    uses = np.bincount(points.astype(np.int64).ravel())[1:]
    return bool(uses.min() >= 2 and (points[:, 0] != points[:, 1]).all())
