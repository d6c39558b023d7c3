"""Finds the rows of a table of stops that are no stops: totals, footers and cancelled orders."""

from contextlib import suppress
from dataclasses import replace
from itertools import compress, islice, pairwise

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.problem.numbering import quoted
from gpu_aco.problem.tables import doubts, point_layout, positions
from gpu_aco.problem.tables.options import TableOptions
from gpu_aco.problem.tables.orders.order_roles import is_void
from gpu_aco.problem.tables.orders.roles import ignoring
from gpu_aco.problem.tables.stops import Stops
from gpu_aco.problem.tables.table import Row, Table

_LONGEST_TOTAL = 1000  # characters
_FEWEST_WORDS = 4  # of a footer. Fewer may be the name of a stop that has no coordinates


def of_report(table: Table, options: TableOptions) -> list[Row]:
    """What a printed report adds to its rows: totals, the header again, and a footer."""
    first, header = point_layout.split(table, options)
    if not header or table.headed:
        return []
    axis = max(positions.choose(table, first, header, len(header), options).columns)
    spare, footer = list[Row](), list[Row]()
    for above, row in pairwise(islice(table.rows(), first - 1, None)):
        if row.cells[: len(header)] == header:
            spare.append(row)
        elif any(row.cells[axis : axis + 1]):
            footer.clear()
        elif _is_total(row, above):
            spare.append(row)
        elif _is_remark(row) and (footer or row.line > above.line + 1):
            footer.append(row)
        else:
            footer.clear()
    return spare + footer


def if_ends_in_total(table: Table, options: TableOptions) -> list[Row]:
    """The rows of `of_report`, if the last line of the table's text looks like a total."""
    last = (table.text or "")[-_LONGEST_TOTAL:].rstrip().rpartition("\n")[2]
    if doubts.is_total(last.replace('"', "").split(table.delimiter)):
        with suppress(InputError):  # as in a table of shipments, which has two positions
            return of_report(table, options)
    return []


def _is_total(row: Row, above: Row) -> bool:
    """Excel labels a subtotal with its group, as in "North Total"."""
    return doubts.is_total(row.cells) or any(f"{x} Total" in row.cells for x in above.cells[:3])


def _is_remark(row: Row) -> bool:
    first, *others = row.filled
    return not others and len(first.split()) >= _FEWEST_WORDS


def without_cancelled(stops: Stops) -> tuple[Stops, list[str]]:
    """The stops that are still to be served, and a note on the others."""
    for column in stops.sheet.all("status"):
        if not (void := np.flatnonzero(marks := is_void(column)).tolist()):
            continue
        said = f"{column.place(void[0])} says {quoted(column.cells[void[0]])}"
        if all(marks):
            raise InputError(f"no order is left, since {said}: say {ignoring(column)} to plan all")
        more = f", like {len(void) - 1:,} more" * (len(void) > 1)
        stops, notes = without_cancelled(_only(stops, [not mark for mark in marks]))
        return stops, [f"{said}, so it is not planned{more}", *notes]
    return stops, []


def _only(stops: Stops, is_kept: list[bool]) -> Stops:
    rows = np.flatnonzero(is_kept).tolist()

    def where(row: int) -> str:
        return stops.where(rows[row])

    columns = [
        replace(column, cells=[*compress(column.cells, is_kept)], where=where)
        for column in stops.sheet.columns
    ]
    return stops._replace(
        coordinates=stops.coordinates[rows],
        labels=stops.labels and [*compress(stops.labels, is_kept)],
        sheet=replace(stops.sheet, columns=columns),
        where=where,
    )
