"""Reads the CSV or TSV of a tour or a plan."""

from collections.abc import Iterable
from itertools import islice
from typing import Any

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.io.formulas import from_spreadsheet_text
from gpu_aco.io.route_table import AXIS
from gpu_aco.problem.stops import Stops
from gpu_aco.problem.tables.notation import Notation
from gpu_aco.problem.tables.table import Row, Table


def from_table(table: Table) -> Stops | None:
    """None if gpu-aco did not write this table."""
    for index, (_, cells) in enumerate(table.head):
        header = [cell.casefold() for cell in cells]
        if {"order", "node", "leg"} <= set(header):
            rows = served_rows(islice(table.rows(), index + 1, None), header)
            break
    else:
        return None
    table.fill(rows, len(header))

    def numbers(column: int) -> Any:
        notation = Notation(None, table.delimiter, "points")
        values = notation.parse(
            [row.cells[column] for row in rows], lambda row: table.place(rows[row].line)
        )
        if len(empty := np.flatnonzero(np.isinf(values))):
            raise InputError(f"{table.place(rows[empty[0]].line)} has no {header[column]}")
        return values

    def texts(name: str) -> list[str] | None:
        if name not in header:
            return None
        return [from_spreadsheet_text(row.cells[header.index(name)]) for row in rows]

    if not rows:
        raise InputError("the table has a header, but no rows under it")
    axes = [numbers(column) for column, name in enumerate(header) if AXIS.fullmatch(name)]
    names, is_plan = texts("label"), "vehicle" in header
    return Stops(
        names,
        np.column_stack(axes).astype(np.float64) if axes else None,
        numbers(header.index("node")).tolist(),
        None if axes or names or is_plan else numbers(header.index("leg"))[:-1].sum(),
        vehicles=[int(x) - 1 for x in numbers(header.index("vehicle"))]
        if "step" in header
        else None,
        vehicle_names=texts("vehicle_name"),
    )


def served_rows(rows: Iterable[Row], header: list[str]) -> list[Row]:
    """The rows of a plan's visits. The others are breaks, and stops with no vehicle."""

    def cell(row: Row, name: str) -> str:
        return "".join(row.cells[header.index(name) :][:1]) if name in header else name

    return [row for row in rows if cell(row, "vehicle") and cell(row, "step") != "break"]
