"""Reads the workbook of a plan, also after a spreadsheet program has saved it."""

import io
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, cast, get_args

import openpyxl

from gpu_aco.errors import InputError
from gpu_aco.io import archives, limits
from gpu_aco.io.plans import headings
from gpu_aco.io.route_table import AXIS
from gpu_aco.io.tables.workbook import using_openpyxl
from gpu_aco.problem import Problem
from gpu_aco.problem.fleet.plan_rows import PlanRow, id_heading, stops_of
from gpu_aco.problem.numbering import quoted
from gpu_aco.problem.stops import Kind, Step, Stops
from gpu_aco.view.columns import RENAMED
from gpu_aco.view.schedule import load_headings

_NO_VEHICLE = 0  # on the sheet of a tour
Sheet = list[tuple[Any, ...]]
Cells = dict[str, Any]  # of a row, by heading


def read_workbook(data: bytes, problem: Problem) -> Stops | None:
    """None if this is not the workbook of a plan."""
    sheets = {} if archives.document_in(data) else _sheets_in(data)
    firsts = (str(row[0]) for sheet in sheets.values() for row in sheet if row)
    if not (stated := next((x for x in firsts if x.startswith(headings.FORMAT)), None)):
        return None
    if (version := stated.removeprefix(headings.FORMAT)) != str(headings.VERSION):
        raise InputError(f"the plan has the format version {quoted(version)}: upgrade gpu-aco")
    rows: list[PlanRow] = []
    titles: dict[int, str] = {}
    for title, sheet in sheets.items():
        try:
            found = list(_rows_of(sheet, problem))
        except InputError as error:
            raise InputError(f"sheet {quoted(title)}: {error}") from None
        if found and (other := titles.setdefault(found[0].vehicle, title)) != title:
            raise InputError(f"the sheets {quoted(other)} and {quoted(title)} are of one vehicle")
        rows += found
    stops = stops_of(sorted(rows, key=lambda row: row.vehicle))
    return replace(stops, vehicles=None, vehicle_names=None) if _NO_VEHICLE in titles else stops


def _sheets_in(data: bytes) -> dict[str, Sheet]:
    sheets: dict[str, Sheet] = {}
    cells = 0
    with using_openpyxl():
        for sheet in openpyxl.load_workbook(io.BytesIO(data), True, data_only=True).worksheets:
            sheet.reset_dimensions()  # some programs record a wrong size
            rows = sheets[sheet.title] = []
            for row in sheet.iter_rows(values_only=True):
                limits.check_count(cells := cells + len(row) + 1, limits.WORKBOOK_CELLS, "cells")
                rows.append(row)
    return sheets


def _rows_of(sheet: Sheet, problem: Problem) -> Iterator[PlanRow]:
    """No rows for the summary, the unassigned stops, and sheets that the user has added."""
    tagged = next((row for row in sheet if headings.VEHICLE in row), None)
    top = next((at for at, row in enumerate(sheet) if {headings.NODE, headings.STOP} <= {*row}), -1)
    if top < 0 and tagged:
        raise InputError(f"it needs its columns {headings.STOP} and {headings.NODE}")
    if top < 0 or headings.REASON in sheet[top]:
        return
    vehicle, name = _NO_VEHICLE, ""
    if headings.STEP in sheet[top]:
        after = tagged[tagged.index(headings.VEHICLE) + 1 :] if tagged else ()
        number, called, *_ = [*(cell for cell in after if cell is not None), None, ""]
        vehicle, name = _whole({headings.VEHICLE: number}, headings.VEHICLE), str(called or "")
    for line, row in enumerate(sheet[top + 1 :], top + 2):
        cells = dict.fromkeys(sheet[top]) | dict(zip(sheet[top], row, strict=False))
        try:
            if any(cells.get(key) for key in (headings.STOP, headings.NODE, headings.STEP)):
                yield _row(cells, vehicle, name, problem)
        except InputError as error:
            raise InputError(f"row {line}: {error}") from None


def _row(cells: Cells, vehicle: int, vehicle_name: str, problem: Problem) -> PlanRow:
    name, step = str(cells[headings.STOP] or ""), None
    if cells.get(headings.STEP) in get_args(Kind) and cells.keys() >= {*headings.EXACT}:
        arrival, start, departure = (_number(cells, heading) for heading in headings.EXACT)
        loads = map(
            headings.capitalized, load_headings(problem.fleet, "load") if problem.fleet else ()
        )
        load = tuple(_number(cells, heading) for heading in loads if heading in cells)
        step = Step(cast(Kind, cells[headings.STEP]), None, arrival, start, departure, load)
        step.status = str(cells.get(headings.STATUS) or "")
    if cells.get(headings.STEP) == "break":
        return PlanRow(vehicle, vehicle_name, None, step=step)
    number, ids = _whole(cells, headings.NODE), id_heading(problem)
    point = [_number(cells, x) for x in cells if AXIS.fullmatch(str(x).lower())]
    order_id = ids and (cells.get(ids + RENAMED) or cells.get(ids))
    name = "" if name == str(number) else name  # a stop with no name shows its number
    return PlanRow(vehicle, vehicle_name, number, name, point, step, str(order_id or ""))


def _number(cells: Cells, heading: str) -> float:
    if type(value := cells[heading]) not in (int, float) or not math.fabs(value) < 1e18:
        raise InputError(f"{quoted(heading)} needs the number that gpu-aco wrote there")
    return cast(float, value)


def _whole(cells: Cells, heading: str) -> int:
    if (value := _number(cells, heading)) % 1:
        raise InputError(f"{quoted(heading)} must be a whole number, not {value}")
    return int(value)
