"""Joins a table of depots, or one of vehicles, to a problem's stops."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.problem import arrays, headings
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.tables import doubts, point_layout, stops
from gpu_aco.problem.tables.column import Column
from gpu_aco.problem.tables.notation import Notation, is_number
from gpu_aco.problem.tables.options import TableOptions
from gpu_aco.problem.tables.orders import roles, vehicle_roles
from gpu_aco.problem.tables.orders.depots import is_loaded
from gpu_aco.problem.tables.orders.details import Known, StopDetails
from gpu_aco.problem.tables.orders.roles import Sheet
from gpu_aco.problem.tables.table import Table
from gpu_aco.problem.tables.words import words_in

_TITLE_ROWS = 20


def changed(problem: Known, **parts: Any) -> Known:
    """The problem with these parts of its details changed."""
    details = StopDetails.of(problem)
    notes = tuple(note for note in problem.notes if note != details.note)
    return replace(details, **parts).attached_to(replace(problem, notes=notes))


def vehicle_sheet(table: Table, options: TableOptions) -> Sheet:
    """The header is the row with the most headings that say something."""

    def score(index: int) -> int:
        cells = [*filter(None, table.head[index].cells[:100])]
        known = sum(bool(words_in(cell).topics) for cell in cells)
        return 0 if any(map(is_number, cells)) else len(cells) + known

    index = 0 if table.headed else max(range(len(table.head[:_TITLE_ROWS])), key=score)
    found = stops.columns_of(table, *point_layout.header_at(table, index), options.decimal)
    columns = [column for column in found if any(column.cells)]
    sheet = roles.assign(columns, options, roles.VEHICLE_ROLES, vehicle_roles.of_vehicles)
    return vehicle_roles.with_names(sheet)


def with_vehicles(problem: Known, table: Table, options: TableOptions) -> Known:
    marks = {column.notation.decimal for column in StopDetails.of(problem).orders.columns}
    if table.delimiter == "," and marks == {"."}:  # then "10,000" has thousands
        options = replace(options, decimal=options.decimal or ".")
    table = table.without({row.line for row in table.head[2:] if doubts.is_total(row.cells)})
    if not table.head or not (sheet := vehicle_sheet(table, options)).columns:
        raise InputError("the table of vehicles has no rows")
    problem, sheet = _with_homes(problem, sheet)
    return changed(problem, vehicles=sheet)


def _with_homes(problem: Known, sheet: Sheet) -> tuple[Known, Sheet]:
    """Where the vehicles have coordinates of their own, those become depots."""
    for role in "start", "end":
        is_end = [c.words.has("to", "return") for c in sheet.columns]
        header = [
            c.heading * (end == (role == "end") and not c.said)
            for c, end in zip(sheet.columns, is_end, strict=True)
        ]
        if not (axes := headings.coordinates(header)):
            continue
        axes, metric = headings.orient(header, axes, None)
        first, second = (sheet.columns[axis] for axis in axes[:2])
        named = sheet.one(role)
        homes: dict[tuple[float, ...], str] = {}
        names = list(named.cells if named else [""] * len(first.cells))
        for row, point in _points(first, second).items():
            names[row] = homes.setdefault(point, names[row] or f"{role.title()} {len(homes) + 1}")
        points, labels = np.array([*homes], np.float64), [*homes.values()]
        problem, labels = _with_rows(problem, points, metric, labels, Sheet())
        renamed = dict(zip(homes.values(), labels, strict=True))
        column = replace(named or first, cells=[renamed.get(name, name) for name in names])
        kept = [(c, r) for i, (c, r) in enumerate(sheet) if i not in axes and c is not named]
        sheet = Sheet([*(c for c, _ in kept), column], [*(r for _, r in kept), role])
    return problem, sheet


def _points(first: Column, second: Column) -> dict[int, tuple[float, ...]]:
    """Of the rows that have one."""
    rows = [row for row, cell in enumerate(first.cells) if cell or second.cells[row]]
    cells = [column.cells[row] for row in rows for column in (first, second)]
    notation = Notation(first.notation.decimal, None, "degrees")
    values = notation.parse(cells, lambda at: (first, second)[at % 2].place(rows[at // 2]))
    return dict(zip(rows, map(tuple, values.reshape(-1, 2).tolist()), strict=True))


def with_depots(problem: Known, table: Table, options: TableOptions) -> Known:
    own = TableOptions(
        metric=options.metric, decimal=table.decimal or options.decimal, ignore=options.ignore
    )
    found = stops.read_stops(table, own)
    labels = found.labels or [f"Depot {row + 1}" for row in range(len(found.coordinates))]
    return _with_rows(problem, found.coordinates, found.metric, labels, found.sheet)[0]


def _with_rows(
    problem: Known, points: Floats, metric: str | None, names: Sequence[str], more: Sheet
) -> tuple[Known, list[str]]:
    """Adds depots after the stops, but not one that is there. Also gives each one's label."""
    is_alike = (metric == "great-circle") == (problem.places is not None)
    if problem.coordinates is None or problem.matrix is not None or not is_alike:
        raise InputError("the depots and the stops need the same kind of coordinates")
    points = arrays.as_coordinates(points, problem.metric)
    details, n = StopDetails.of(problem), problem.dimension
    labels = [*(problem.labels or map(str, problem.numbers.tolist()))]
    is_idle = ~is_loaded(details.orders, n)
    same = [
        np.flatnonzero((problem.coordinates == point).all(axis=1) & is_idle) for point in points
    ]
    new = [row for row, found in enumerate(same) if not len(found) or more.all(*roles.WINDOWS)]
    names = [names[row] if row in new else labels[same[row][0]] for row in range(len(points))]
    sheet = _stacked(details.orders, n, more, new, [names[row] for row in new])
    joined = replace(
        problem,
        dimension=n + len(new),
        coordinates=np.concatenate((problem.coordinates, points[new])),
        labels=(*labels, *(names[row] for row in new)),
        numbers=np.append(problem.numbers, problem.numbers[-1] + 1 + np.arange(len(new))),
        columns={column.heading: column.cells for column in sheet.columns},
    )
    return changed(joined, orders=sheet, depots=(*details.depots, *range(n, n + len(new)))), names


def _stacked(upper: Sheet, n: int, lower: Sheet, rows: list[int], names: list[str]) -> Sheet:
    """A column of the depots goes under that of the stops with its heading or its role."""

    def joined(top: Column | None, bottom: Column | None, cells: Sequence[str] = ()) -> Column:
        (one, *_) = filter(None, (top, bottom))

        def where(row: int) -> str:
            return one.where(row) if row < n or not bottom else bottom.where(rows[row - n])

        cells = [bottom.cells[row] for row in rows] if bottom else cells or [""] * len(rows)
        return replace(one, cells=[*(top.cells if top else [""] * n), *cells], where=where)

    def is_twin(column: Column, role: str, other: Column, other_role: str) -> bool:
        is_alike = role in used and other.words.time_unit in ("", column.words.time_unit or "min")
        return other.heading == column.heading or (role == other_role and is_alike)

    used, spare, stacked = (*roles.WINDOWS, "service", "id", roles.UNCLEAR), dict(lower), []
    for column, role in upper:
        twin = next((one for one in spare if is_twin(column, role, one, spare[one])), None)
        spare = {one: its_role for one, its_role in spare.items() if one is not twin}
        stacked.append((joined(column, twin, names if role == "name" else ()), role))
    stacked += [(joined(None, column), role) for column, role in spare.items() if role in used]
    return Sheet([column for column, _ in stacked], [role for _, role in stacked])
