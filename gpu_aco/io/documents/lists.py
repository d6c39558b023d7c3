"""JSON lists: nested numbers are an array, and anything else is read as a table is."""

from typing import Any

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.io import costs, tables
from gpu_aco.io.documents import records
from gpu_aco.io.documents.json_text import are_numbers, as_array
from gpu_aco.io.options import Options
from gpu_aco.problem import Problem
from gpu_aco.problem.tables.table import HEAD_ROWS, Row, Table


def read_list(items: list[Any], name: str, options: Options) -> Problem:
    if are_numbers(items):
        return costs.from_array(as_array([items], "the list", np.inf)[0], name, options)
    if all(isinstance(item, dict) for item in items):
        return tables.read_problem(records.as_table(items), name, options)
    if not all(isinstance(item, list) for item in items):
        raise InputError("the list must hold only lists or only objects")
    # Rows that grow or shrink form a triangle. That, or a choice of columns, needs a table.
    regular = len(items) < 3 or abs(len(items[-1]) - len(items[0])) < len(items) - 1
    chosen = options.table == "edges" or options.columns or options.label is not None
    headed = any(isinstance(cell, str) for cell in items[0][1:])
    labelled = all(any(isinstance(cell, str) for cell in item) for item in items[1:HEAD_ROWS])
    if regular and not (chosen or headed or (labelled and not are_numbers(items[-1]))):
        return costs.from_array(as_array(items, "the list", np.inf), name, options)
    return tables.read_problem(_table(items), name, options)


def _table(items: list[list[Any]]) -> Table:
    rows = [Row(number, records.texts(item)) for number, item in enumerate(items, 1)]
    rows = [row for row in rows if any(row.cells)]
    fractions = any(isinstance(cell, float) for item in items[:HEAD_ROWS] for cell in item)
    return Table(lambda: iter(rows), delimiter=None, decimal="." if fractions else None)
