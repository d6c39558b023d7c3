"""The one reader of stops. Text, workbooks, JSON, maps and DataFrames all come to it as a table."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.problem import headings
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.numbering import quoted
from gpu_aco.problem.tables import doubts, point_layout, positions, shipments
from gpu_aco.problem.tables.column import Column, with_units
from gpu_aco.problem.tables.notation import Notation, mark_in
from gpu_aco.problem.tables.options import TableOptions
from gpu_aco.problem.tables.orders import order_roles, roles
from gpu_aco.problem.tables.orders.details import Known, StopDetails
from gpu_aco.problem.tables.orders.roles import Sheet
from gpu_aco.problem.tables.positions import Position
from gpu_aco.problem.tables.table import HEAD_ROWS, SPACES, Table

_NEGATIVE = r"(?<![A-Za-z/])(?:{}|(?i:{}))(?![A-Za-z/])"
_SOUTH, _WEST = _NEGATIVE.format("S", "south"), _NEGATIVE.format("W", "west")
_CUSTOMER = re.compile(
    r"(?:customer|cliente?|kunden?|klant|recipient|shipto)(?:name)?|naam|nom(?:bre|e)?"
)
_Body = tuple[list[Any], Floats, str | None, str | None]  # cells, points, metric, decimal mark


class Stops(NamedTuple):
    coordinates: Floats
    metric: str | None  # None if nothing indicates one, which means Euclidean
    labels: Sequence[Any] | None
    sheet: Sheet  # the other columns
    where: Callable[[int], str]
    axes: Sequence[str] = ()  # the headings of the coordinates


def read_stops(table: Table, options: TableOptions) -> Stops:
    first, header = point_layout.split(table, options)
    if options.columns is None and (pairs := shipments.as_pairs(table, first, header)):
        table, first, header = pairs, 1, pairs.head[0].cells
    if not (body := table.head[first:]):
        raise InputError("the table has a header, but no rows under it")
    widths = [row.width for row in body]
    width = len(header) or (widths[0] if table.delimiter == SPACES else max(widths))
    ignored = {heading.casefold() for heading in options.ignore or ()}
    known = ["" if heading.casefold() in ignored else heading for heading in header]
    at = positions.choose(table, first, known, width, options)
    point_layout.check_titles(table, first - bool(header), at.columns, width, bool(header))
    read = _written if at.is_written else _plain
    cells, points, metric, decimal = read(table, first, header or [""] * width, at, options)
    if width == 2 and not (first or options.form) and doubts.are_node_pairs(points):
        raise InputError(f"these points look like pairs of nodes: {positions.POINTS_OR_EDGES}")

    def where(row: int) -> str:
        return table.place_of(first + row)

    label = None if options.label is None else point_layout.locate(options.label, header, width)
    if label in at.taken:
        cells[label] = table.columns(first, width)[label]
    names, notation = _names(header or [""] * width), _notation(table, decimal)
    others = (i for i in range(width) if i not in at.taken or i == label)
    columns = [Column(names[i], cells[i], where, notation) for i in others]
    if doubts.sums_up([column.cells[-1] for column in columns], points):
        raise InputError(f"{where(len(points) - 1)} sums up the rows above it: remove it")
    if label is None and not any(column.kind == "text" for column in columns):
        label = at.ids
    labels, sheet = with_roles(columns, options, None if label is None else names[label])
    return Stops(points, metric, labels, sheet, where, [names[i] for i in at.taken])


def _written(
    table: Table, first: int, header: list[str], at: Position, options: TableOptions
) -> _Body:
    cells = table.columns(first, len(header))
    said = [role for role, _ in options.column or () if roles.role_in(role) == "position"]
    heading = said[0] if said else header[at.columns[0]]
    points, metric = positions.written(cells, at, heading, table, first, options.metric)
    return cells, points, metric, options.decimal


def _plain(
    table: Table, first: int, header: list[str], at: Position, options: TableOptions
) -> _Body:
    axes, metric = headings.orient(header, at.columns, options.metric)
    are_places = metric == "great-circle"
    notation = Notation(options.decimal, table.delimiter, "degrees" if are_places else "points")
    table.fill(body := table.head[first:], len(header))

    def place(index: int) -> str:
        row, axis = divmod(index, len(axes))
        return f"{table.place(body[row].line)}, column {axes[axis] + 1}"

    # The first rows settle the decimal mark.
    notation.parse([row.cells[axis] for row in body for axis in axes], place)
    bulk = table.bulk if len(table.head) == HEAD_ROWS or table.headed else None
    if bulk and (cells := bulk(body[0], len(header), axes, notation.decimal)):
        values = [cells[axis] for axis in axes]
    else:
        cells = table.columns(first, len(header))
        values = [positions.numbers(cells[axis], notation, table, first, axis) for axis in axes]
    for axis, column, negative in zip(axes, values, (_SOUTH, _WEST), strict=False):
        if are_places and re.search(negative, header[axis]) and (column >= 0).all():
            column *= -1
    known = metric if options.metric or metric != "euclidean" else None
    return cells, np.column_stack(values), known, notation.decimal


def _notation(table: Table, decimal: str | None) -> Notation:
    cells = (cell for row in table.head for cell in row.cells)
    return Notation(decimal or mark_in(cells), table.delimiter, "points")


def _names(header: Sequence[str]) -> list[str]:
    """A blank or repeated heading gets a number, so that every column can be named."""
    seen: Counter[str] = Counter()
    names = []
    for heading in (heading or str(i) for i, heading in enumerate(header, 1)):
        seen[heading.casefold()] += 1
        names.append(f"{heading} ({count})" if (count := seen[heading.casefold()]) > 1 else heading)
    return names


def columns_of(
    table: Table, first: int, header: Sequence[str], decimal: str | None
) -> list[Column]:
    notation = _notation(table, table.decimal or decimal)
    every = zip(_names(header), table.columns(first, len(header)), strict=True)
    return [Column(*one, lambda row: table.place_of(first + row), notation) for one in every]


def with_roles(
    columns: Sequence[Column], options: TableOptions, label: str | None
) -> tuple[Sequence[str] | None, Sheet]:
    """The stops' names and the columns' roles. Empty columns with no heading are margins."""
    columns = [one for one in with_units(columns) if not one.heading.isdecimal() or any(one.cells)]
    sheet = roles.assign(columns, options, roles.ORDER_ROLES, order_roles.of_orders)
    if label is None:
        free = [c.heading if role in ("", "id") and c.kind else "" for c, role in sheet]
        text = [i for i, c in enumerate(columns) if free[i] and c.kind in ("text", "flag")]
        customers = [i for i in text if _CUSTOMER.fullmatch("".join(headings.words_of(free[i])))]
        best = headings.find(free, "label")
        is_name = any(headings.words_of(free[i]) in (["name"], ["label"]) for i in best)
        label = next((free[i] for i in (best if is_name else customers + best + text)), None)
    if label is None:  # a column such as "Warehouse" may have both a role and the names
        ruling = (c.cells for c in sheet.all("depot", "vehicle") if c.kind == "text")
        return next((cells for cells in ruling if len({*cells}) == len(cells)), None), sheet
    named = ["name" if c.heading == label and role != "id" else role for c, role in sheet]
    labels = next(column.cells for column in columns if column.heading == label)
    return labels, replace(sheet, roles=named)


def check_places(stops: Stops, options: TableOptions) -> None:
    def name(row: int) -> str:
        label = str(stops.labels[row]) if stops.labels else ""
        return f"{quoted(label)} ({stops.where(row)})" if label else stops.where(row)

    if stops.metric == "great-circle" and options.metric is None:
        doubts.check_places(stops.coordinates, name)


def described(problem: Known, sheet: Sheet, axes: Sequence[str] = ()) -> Known:
    """The problem with its table's columns. Until it has a fleet, it uses only their names."""
    columns = {column.heading: column.cells for column in sheet.columns}
    used = dict.fromkeys(axes, "position")
    used |= {column.heading: role for column, role in sheet if role in ("name", "id")}
    return StopDetails(sheet).attached_to(replace(problem, columns=columns, roles=used))
