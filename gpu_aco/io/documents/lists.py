"""JSON lists: nested numbers are an array, and anything else is read as a table is."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.io import costs, tables
from gpu_aco.io.documents.json_text import are_numbers, as_array, as_text
from gpu_aco.io.options import Options
from gpu_aco.io.tables.details import with_details
from gpu_aco.io.tables.table import HEAD_ROWS, Row, Table
from gpu_aco.problem import Problem
from gpu_aco.problem.headings import listed
from gpu_aco.problem.numbering import quoted


def read_list(items: list[Any], name: str, options: Options) -> Problem:
    if are_numbers(items):
        return costs.from_array(as_array([items], "the list", np.inf)[0], name, options)
    if all(isinstance(item, dict) for item in items):
        keys = list({key: None for item in items[:HEAD_ROWS] for key in item})
        rows = [keys, *([item.get(key) for key in keys] for item in items)]
        return tables.read_problem(_table(rows, first=0), name, options)
    if not all(isinstance(item, list) for item in items):
        raise InputError("the list must hold only lists or only objects")
    # Lists that grow or shrink are a triangle, and only a table has columns to choose.
    regular = len(items) < 3 or abs(len(items[-1]) - len(items[0])) < len(items) - 1
    chosen = options.table == "edges" or options.columns or options.label is not None
    headed = any(isinstance(cell, str) for cell in items[0][1:])
    labelled = all(any(isinstance(cell, str) for cell in item) for item in items[1:HEAD_ROWS])
    if regular and not (chosen or headed or (labelled and not are_numbers(items[-1]))):
        return costs.from_array(as_array(items, "the list", np.inf), name, options)
    return tables.read_problem(_table(items, first=1), name, options)


def read_only_list(content: dict[str, Any], name: str, options: Options) -> Problem:
    """An object such as {"distance_matrix": [...], "depot": 0}."""
    nested = [
        key
        for key, value in content.items()
        if isinstance(value, list) and value and isinstance(value[0], list | dict)
    ]
    if len(nested) != 1:
        fault = "could each be" if nested else "are not nested lists, as needed for"
        raise InputError(f"{listed(nested or list(content))} {fault} the points or the costs")
    problem = read_list(content[nested[0]], name, options)
    if rest := [key for key in content if key != nested[0]]:
        return costs.noted(problem, f"only {quoted(nested[0])} is read, and not {listed(rest)}")
    return problem


def with_properties(problem: Problem, properties: list[dict[str, Any]]) -> Problem:
    """The properties of GeoJSON's points may say what the columns of a table do."""
    keys = list({key: None for item in properties[:HEAD_ROWS] for key in item})

    def rows() -> Iterator[Row]:
        for number, item in enumerate(properties, 1):
            yield Row(number, [as_text(item.get(key)) for key in keys] + [str(number)])

    return with_details(problem, Table(rows, delimiter=None), 0, keys, ".")


def _table(items: list[list[Any]], first: int) -> Table:
    def text(cell: object) -> str:  # an empty cell would pass for no arc
        return "[...]" if isinstance(cell, list | dict) else as_text(cell)

    rows = [Row(number, [*map(text, item)]) for number, item in enumerate(items, first)]
    rows = [row for row in rows if any(row.cells)]
    fractions = any(isinstance(cell, float) for item in items[:HEAD_ROWS] for cell in item)
    return Table(lambda: iter(rows), delimiter=None, decimal="." if fractions else None)
