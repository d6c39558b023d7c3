"""Reads a table of strokes, with x1, y1, x2 and y2, or one of holes, with x, y and a tool."""

from dataclasses import replace

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.io import limits
from gpu_aco.io.formulas import from_spreadsheet_text
from gpu_aco.io.options import Options
from gpu_aco.io.toolpaths.common import problem_of
from gpu_aco.problem import Problem
from gpu_aco.problem.headings import listed, words_of
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.stroke_input import strokes_from
from gpu_aco.problem.tables.column import Column
from gpu_aco.problem.tables.notation import Notation
from gpu_aco.problem.tables.table import Table

_STROKE, _HOLE = ("x1", "y1", "x2", "y2"), ("x", "y")
_GROUPS = ("tool", "layer", "group")  # the last only beside x1
_OTHER_AXES = {"z", "z1", "x3"}
_WIDEST = 100  # columns


def read_problem(table: Table, name: str, options: Options) -> Problem | None:
    """None for any other table, and where the options say how to read it."""
    if options.table or options.columns or options.column or options.ignore:
        return None
    for index, row in enumerate(table.head):
        keys = [_key(cell) for cell in row.cells[: min(row.width, _WIDEST)]]
        axes = _STROKE if set(_STROKE) <= set(keys) else _HOLE
        groups = [key for key in keys if key in _GROUPS[: 2 + (axes == _STROKE)]]
        if set(axes) <= set(keys) and _OTHER_AXES.isdisjoint(keys) and (groups or axes == _STROKE):
            return _read(table, index, keys, [*axes, *groups], name, options)
    return None


def _key(heading: str) -> str:
    """Such as "x1" for `X 1 (mm)`."""
    return "".join([*words_of(heading), *filter(str.isdigit, heading.partition("(")[0])])


def _read(
    table: Table, header: int, keys: list[str], used: list[str], name: str, options: Options
) -> Problem:
    options.refuse("strokes or holes", "label")
    headings = table.head[header].cells[: table.head[header].width]
    noun = used[-1] if used[-1] in _GROUPS else None
    if sum(key in _GROUPS for key in used) > 1 or any(keys.count(key) > 1 for key in used):
        rivals = [heading for heading, key in zip(headings, keys, strict=False) if key in used]
        raise InputError(f"the columns {listed(rivals)} say a thing twice: rename one")
    limits.check_rows(table.rows(), table.text)
    columns = table.columns(header + 1, len(headings))
    if not columns[0]:
        raise InputError("the table has no rows under its headings")
    notation = Notation(options.decimal, table.delimiter, of="points")

    def column(key: str) -> Column:
        at = keys.index(key)
        found = Column(
            headings[at], columns[at], lambda row: table.place_of(header + 1 + row), notation
        )
        if "" in found.cells:
            raise InputError(f"{found.place(found.cells.index(''))} is empty")
        return found

    points = np.column_stack([_coordinates(column(key)) for key in used if key != noun])
    groups = map(from_spreadsheet_text, column(noun).cells) if noun else None
    strokes = strokes_from(points[:, :2], points[:, 2:] if "x1" in used else None, groups)
    taken = {keys.index(key) for key in used}
    others = {x: columns[at] for at, x in enumerate(headings) if x and at not in taken}
    strokes = replace(strokes, group_noun=noun or "group", columns=others)
    note = f"the rows are {strokes.noun}s for a machine: add --table=points for a tour of points"
    return problem_of(strokes, name, options, "", [note] * ("x" in used))


def _coordinates(column: Column) -> Floats:
    values = column.notation.parse(list(column.cells), column.place).astype(np.float64)
    if not (are_finite := np.isfinite(values)).all():
        raise column.fault(column.cells[int(are_finite.argmin())], "is not a finite number")
    return values
