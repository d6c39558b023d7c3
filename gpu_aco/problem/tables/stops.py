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
from gpu_aco.problem.tables.column import Column
from gpu_aco.problem.tables.notation import Notation
from gpu_aco.problem.tables.options import TableOptions
from gpu_aco.problem.tables.orders import order_roles, roles
from gpu_aco.problem.tables.orders.details import Known, StopDetails
from gpu_aco.problem.tables.orders.roles import Sheet
from gpu_aco.problem.tables.table import HEAD_ROWS, SPACES, Table

_NEGATIVE = r"(?<![A-Za-z/])(?:{}|(?i:{}))(?![A-Za-z/])"
_SOUTH_AND_WEST = (
    re.compile(_NEGATIVE.format("S", "south")),
    re.compile(_NEGATIVE.format("W", "west")),
)


class Stops(NamedTuple):
    coordinates: Floats
    metric: str | None  # None if nothing indicates one, which means Euclidean
    labels: Sequence[str] | None
    sheet: Sheet  # the other columns
    where: Callable[[int], str]
    axes: Sequence[str] = ()  # the headings of the coordinates


def read_stops(table: Table, options: TableOptions) -> Stops:
    first, header = point_layout.split(table, options)
    if options.columns is None and (pairs := shipments.as_pairs(table, first, header)):
        table, first, header = pairs, 1, pairs.head[0].cells
    if not (body := table.head[first:]):
        raise InputError("the table has a header, but no rows under it")
    width = len(header) or max(
        row.width for row in body[: 1 if table.delimiter == SPACES else None]
    )
    ignored = {heading.casefold() for heading in options.ignore or ()}
    known = ["" if heading.casefold() in ignored else heading for heading in header]
    at = positions.choose(table, first, known, width, options)
    point_layout.check_titles(table, first - bool(header), at.columns, width, bool(header))

    metric: str | None
    if at.is_written:
        cells, notation = (
            table.columns(first, width),
            Notation(options.decimal, table.delimiter, "points"),
        )
        said = [role for role, _ in options.column or () if roles.role_in(role) == "position"]
        heading = "".join(said or header[at.columns[0] :][:1])
        points, metric = positions.written(cells, at, heading, table, first, options.metric)
    else:
        axes, metric = headings.orient(header, at.columns, options.metric)
        cells, points, notation = _plain_numbers(table, first, width, axes, metric, options)
        for axis, hemisphere in enumerate(
            _SOUTH_AND_WEST if header and metric == "great-circle" else ()
        ):
            if hemisphere.search(header[axes[axis]]) and (points[:, axis] >= 0).all():
                points[:, axis] *= -1
        metric = metric if options.metric or metric != "euclidean" else None
        if width == 2 and not (first or options.form) and doubts.are_node_pairs(points):
            raise InputError(f"these points look like pairs of nodes: {positions.POINTS_OR_EDGES}")

    others = [i for i in range(width) if i not in at.taken]
    label = at.ids if options.label is None else point_layout.locate(options.label, header, width)
    if label in at.taken:
        cells[label] = table.columns(first, width)[label]
        others = sorted([*others, label])
    names = unique([heading or str(i + 1) for i, heading in enumerate(header or [""] * width)])
    columns = [
        Column(names[i], cells[i], lambda row: table.place_of(first + row), notation)
        for i in others
    ]
    if doubts.sums_up([column.cells[-1] for column in columns], points):
        raise InputError(
            f"{table.place_of(first + len(points) - 1)} sums up the rows above it: remove it"
        )
    is_text = any(column.kind == "text" for column in columns) and options.label is None
    chosen = None if label is None or is_text else names[label]
    labels, sheet = with_roles(columns, options, chosen)
    axes_names = [names[i] for i in at.taken]
    return Stops(points, metric, labels, sheet, lambda row: table.place_of(first + row), axes_names)


def _plain_numbers(
    table: Table, first: int, width: int, axes: list[int], metric: str, options: TableOptions
) -> tuple[list[Any], Floats, Notation]:
    kind = "degrees" if metric == "great-circle" else "points"
    notation = Notation(options.decimal, table.delimiter, kind)  # type: ignore[arg-type]
    # The first rows settle the decimal mark.
    table.fill(body := table.head[first:], width)
    sample = [row.cells[axis] for row in body for axis in axes]

    def place(index: int) -> str:
        row, axis = divmod(index, len(axes))
        return f"{table.place(body[row].line)}, column {axes[axis] + 1}"

    notation.parse(sample, place)
    is_long = len(table.head) == HEAD_ROWS or table.headed
    if is_long and table.bulk and (cells := table.bulk(body[0], width, axes, notation.decimal)):
        values = [cells[axis] for axis in axes]
    else:
        cells = table.columns(first, width)
        values = [positions.numbers(cells[axis], notation, table, first, axis) for axis in axes]
    return cells, np.column_stack(values), Notation(notation.decimal, table.delimiter, "points")


def unique(header: Sequence[str]) -> list[str]:
    """A repeated heading gets a number, so that every column can be named."""
    seen: Counter[str] = Counter()
    names = []
    for heading in header:
        seen[heading.casefold()] += 1
        names.append(f"{heading} ({count})" if (count := seen[heading.casefold()]) > 1 else heading)
    return names


def columns_of(
    table: Table, first: int, header: Sequence[str], decimal: str | None
) -> list[Column]:
    notation = Notation(table.decimal or decimal, table.delimiter, "points")
    names = unique([heading or str(i + 1) for i, heading in enumerate(header)])
    every = zip(names, table.columns(first, len(header)), strict=True)
    return [Column(*one, lambda row: table.place_of(first + row), notation) for one in every]


def with_roles(
    columns: Sequence[Column], options: TableOptions, label: str | None
) -> tuple[Sequence[str] | None, Sheet]:
    """The stops' names and the columns' roles. Empty columns with no heading are margins."""
    columns = [one for one in columns if not one.heading.isdecimal() or any(one.cells)]
    sheet = roles.assign(columns, options, roles.ORDER_ROLES, order_roles.of_orders)
    if label is None:
        free = [c.heading if role in ("", "id") and c.kind else "" for c, role in sheet]
        text = [i for i, c in enumerate(columns) if free[i] and c.kind in ("text", "flag")]
        label = next((free[i] for i in headings.find(free, "label") + text), None)
    if label is None:
        return None, sheet
    named = ["name" if c.heading == label and role != "id" else role for c, role in sheet]
    labels = next(column.cells for column in columns if column.heading == label)
    return labels, replace(sheet, roles=named)


def check_places(stops: Stops, options: TableOptions) -> None:
    def name(row: int) -> str:
        label = stops.labels[row] if stops.labels else ""
        return f"{quoted(label)} ({stops.where(row)})" if label else stops.where(row)

    if stops.metric == "great-circle" and options.metric is None:
        doubts.check_places(stops.coordinates, name)


def described(problem: Known, sheet: Sheet, axes: Sequence[str] = ()) -> Known:
    """The problem with its table's columns. Until it has a fleet, it uses only their names."""
    columns = {column.heading: column.cells for column in sheet.columns}
    used = dict.fromkeys(axes, "position")
    used |= {c.heading: "name" for c, role in sheet if c.cells is problem.labels or role == "name"}
    used |= {column.heading: "id" for column in sheet.all("id")}
    return StopDetails(sheet).attached_to(replace(problem, columns=columns, roles=used))
