"""The options by which a user says what columns mean, and where the vehicles are listed."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from gpu_aco.errors import InputError, did_you_mean, not_one_of
from gpu_aco.io import files, formats
from gpu_aco.io.options import Options
from gpu_aco.io.tables.delimited import from_text
from gpu_aco.io.text import decode
from gpu_aco.problem import Problem
from gpu_aco.problem.headings import listed
from gpu_aco.problem.numbering import quoted
from gpu_aco.problem.tables import times
from gpu_aco.problem.tables.joining import changed, with_vehicles
from gpu_aco.problem.tables.orders.details import StopDetails
from gpu_aco.problem.tables.orders.roles import ORDER_ROLES, VEHICLE_ROLES, role_in
from gpu_aco.problem.tables.table import Table

_AXES = ("latitude", "longitude"), ("x", "y"), ("position",)
_OF_LAYOUT = ("name", *(axis for axes in _AXES for axis in axes))
_ROLES = tuple(dict.fromkeys((*_OF_LAYOUT, *ORDER_ROLES, *VEHICLE_ROLES)))


def with_choices(
    options: Options,
    column: Mapping[str, str | Sequence[str]] | Sequence[str] | str | None,
    ignore: Sequence[str] | str | None,
) -> Options:
    if isinstance(column, Mapping):
        column = [f"{role}={one}" for role, headings in column.items() for one in _each(headings)]
    said = []
    for text in _each(column):
        role, is_given, heading = map(str.strip, text.partition("="))
        if not is_given:
            raise InputError(f"--column takes ROLE=HEADING, such as demand=Weight, not {text!r}")
        if role_in(role) not in _ROLES:
            raise not_one_of("the role in --column", role_in(role), _ROLES)
        said.append((role, heading))
    headings = {role_in(role): heading for role, heading in said}
    for axes in _AXES:
        if 0 < len(found := [headings[axis] for axis in axes if axis in headings]) < len(axes):
            raise InputError(f"--column needs both {' and '.join(axes)}")
        if found:
            metric = "great-circle" if "latitude" in axes else None
            options = replace(options, columns=found, metric=options.metric or metric)
    ignored = [heading.strip() for heading in _each(ignore)]
    label = headings.get("name", options.label)
    return replace(options, label=label, column=said or None, ignore=ignored or None)


def _each(given: Sequence[str] | str | None) -> list[str]:
    return [given] if isinstance(given, str) else [*map(str, given or ())]


def completed(problem: Problem, encoding: str | None, options: Options) -> Problem:
    """The problem that was read, with --fleet and --shift."""
    if problem.fleet or problem.strokes or problem.kind == "sop":
        options.refuse("this kind of file", "fleet", "shift")
    if options.fleet is not None:
        with files.reading(options.fleet):
            table = _table_in(files.read_bytes(options.fleet, check_limits=True), encoding, options)
        problem = with_vehicles(problem, replace(table, title="the vehicles"), options)
    _check_headings(problem, options)
    if options.shift and not times.is_window(options.shift):
        raise InputError(f"--shift must be written like 8:00-17:00, not {options.shift!r}")
    return changed(problem, shift=options.shift) if options.shift else problem


def _check_headings(problem: Problem, options: Options) -> None:
    """Refuses a choice that had no effect."""
    details = StopDetails.of(problem)
    columns = (*details.orders.columns, *details.vehicles.columns)
    known = [*(column.heading for column in columns), *problem.roles]
    taken = {column.heading.casefold() for column in columns if column.said}
    said = [heading for role, heading in options.column or () if role_in(role) not in _OF_LAYOUT]
    for heading in (*said, *(options.ignore or ())):
        if heading.casefold() not in map(str.casefold, known):
            hint = did_you_mean(heading, known) or f": there are {listed(known) or 'none'}"
            raise InputError(f"no column of stops or vehicles is headed {quoted(heading)}{hint}")
        if heading in said and heading.casefold() not in taken:
            raise InputError(f"--column gives {quoted(heading)} a role that its table cannot have")


def _table_in(data: bytes, encoding: str | None, options: Options) -> Table:
    if data.startswith(formats.ZIP):
        from gpu_aco.io.archives import document_in
        from gpu_aco.io.tables.sheets import vehicles_in

        if document_in(data) is None:
            return vehicles_in(data, options)
    if formats.of_text(text := decode(data, encoding)) != "json":
        return from_text(text, has_numbers=False)
    from gpu_aco.io.documents import json_text, records

    items = json_text.parse(text)
    items = items.get("vehicles", [items]) if isinstance(items, dict) else items
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise InputError("the vehicles must be a list of objects")
    return records.as_table(items)
