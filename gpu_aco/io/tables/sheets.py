"""Tells which of a workbook's sheets hold stops, depots and vehicles, and reads them."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from gpu_aco.errors import InputError
from gpu_aco.io import limits
from gpu_aco.io.costs import noted
from gpu_aco.io.options import Options
from gpu_aco.io.tables import read_problem
from gpu_aco.io.tables.edge_layout import find_edges
from gpu_aco.io.tables.matrix_layout import find_matrix
from gpu_aco.io.tables.workbook import Workbook
from gpu_aco.problem import Problem
from gpu_aco.problem.headings import listed
from gpu_aco.problem.numbering import quoted
from gpu_aco.problem.tables.joining import vehicle_sheet, with_depots, with_vehicles
from gpu_aco.problem.tables.notation import is_number
from gpu_aco.problem.tables.point_layout import find_header, written_positions
from gpu_aco.problem.tables.table import Table
from gpu_aco.problem.tables.words import words_in


def read_workbook(data: bytes, name: str, options: Options) -> Problem:
    book = Workbook(data, options.hidden)
    ignored = {title.casefold() for title in options.ignore or ()}
    titles = [title for title in book.titles if title.casefold() not in ignored]
    tops = {title: book.top(title) for title in titles} if len(book.titles) > 1 else {}
    kinds = {title: _kind(title, top) for title, top in tops.items()}

    def sheets(*wanted: str) -> list[str]:
        return [title for title, kind in kinds.items() if kind in wanted]

    if options.sheet is not None:
        main = book.title(options.sheet)
    else:
        found = sheets("stops", "costs") or sheets("numbers") or sheets("depots")
        if len(found) > 1:
            fault = f"the sheets {listed(found)} all hold numbers"
            raise InputError(f"{fault}: choose one with --sheet")
        main = (found or titles or book.titles or [""])[0]
    kinds.pop(main, None)
    limits.check_rows(_rows_of_stops(book, book.title(main), options))
    problem = read_problem(book.table(book.title(main)), name, options)
    for title in sheets("depots") if problem.matrix is None else ():
        problem = with_depots(problem, book.table(title, is_named=True), options)
    if len(fleets := sheets("vehicles") if options.fleet is None else []) > 1:
        raise InputError(f"{listed(fleets)} could each list the vehicles: drop one with --ignore")
    for title in fleets:
        problem = with_vehicles(problem, book.table(title, is_named=True), options)
    unread = sheets("numbers", "other") if options.sheet is None else []
    for title in unread:
        _refuse_rules(title, tops[title], main, bool(fleets or options.fleet))
    skipped = {title: "ignored sheet" for title in book.titles if title not in titles}
    problem = replace(problem, roles={**problem.roles, **skipped}) if skipped else problem
    return noted(problem, *[f"these sheets are not read: {listed(unread)}"] * bool(unread))


def _rows_of_stops(book: Workbook, title: str, options: Options) -> Iterator[object]:
    """The sheet's rows, if its top shows that each is a stop."""
    with suppress(InputError):  # a fault is left to the reader of the whole sheet
        top = book.top(title)
        are_points = any(sum(map(is_number, row.cells)) == 2 for row in top.head[-1:])
        if (are_points or find_header(top) is not None) and not find_edges(top, options):
            yield from book.filled_rows(title)


def _refuse_rules(title: str, top: Table, main: str, has_vehicles: bool) -> None:
    """A sheet that is not read must hold neither the orders nor the vehicles' capacity."""
    is_of_orders = [words_in(one).has("order", "delivery") for one in (title, main)]
    if is_of_orders == [True, False] and not words_in(title).unknown:
        advice = "give each of its orders a latitude and a longitude"
    elif not has_vehicles and any(words_in(row.cells[0]).has("capacity") for row in top.head):
        advice = 'give each vehicle a row on a sheet named "Vehicles"'
    else:
        return
    raise InputError(
        f"the sheet {quoted(title)} cannot be read: {advice}, or say --ignore={title!r}"
    )


def vehicles_in(data: bytes, options: Options) -> Table:
    book = Workbook(data, options.hidden)
    kinds = {title: _kind(title, book.top(title)) for title in book.titles}
    found = [title for title, kind in kinds.items() if kind == "vehicles"] or book.titles
    if len(found) != 1:
        raise InputError('name just one sheet "Vehicles"')
    return book.table(found[0], is_named=True)


def _kind(title: str, top: Table) -> str:
    """What it holds: "stops", "depots", "vehicles", "costs", rows of "numbers", or "other" ones."""
    if len(top.head) < 2:
        return ""
    words, sheet = words_in(title), vehicle_sheet(top, Options())
    written = (written_positions(row.cells) for row in top.head)
    is_placed = find_header(top) is not None or any(written)
    has_rules = bool(set(sheet.roles) - {"", "vehicle"})
    is_named = words.has("vehicle") or (words.has("driver") and has_rules)
    is_named &= not (words.has("order", "stop", "delivery") or re.search(r"\d", title))
    if is_named and (not is_placed or not words.unknown or sheet.all("capacity")):
        return "vehicles"
    if is_placed:
        return "depots" if words.has("depot") and not words.unknown else "stops"
    is_headed = any(column.words.has("vehicle", "capacity", "max") for column in sheet.columns)
    if is_headed and sheet.all("capacity", "shift", "shift-start", "start"):
        return "vehicles"
    if (most := max(sum(map(is_number, row.cells)) for row in top.head)) < 2:
        return "other" * most
    matrix = find_matrix(top)
    return "costs" if matrix and matrix.even_diagonal and matrix.size > 2 else "numbers"
