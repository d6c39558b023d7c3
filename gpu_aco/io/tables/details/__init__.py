"""A file's demands, times and depot. Only a fleet uses them, so they are parsed only for one."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.errors import InputError
from gpu_aco.io.tables.details import cells, marks
from gpu_aco.io.tables.details.cells import Column
from gpu_aco.problem import Problem
from gpu_aco.problem.arrays import as_node
from gpu_aco.problem.definition import Definition
from gpu_aco.problem.fleet.input import LENGTH_UNITS
from gpu_aco.problem.headings import listed
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.numbering import quoted
from gpu_aco.problem.tables import times
from gpu_aco.problem.tables.fleet_columns import MARKS, TIMES, find_columns, unread_times
from gpu_aco.problem.tables.notation import Notation
from gpu_aco.problem.tables.table import Table

NEEDS_SPEED = "times need the speed of travel: give --speed in km/h, or --roads"


@dataclass(frozen=True)
class StopDetails:
    headings: Mapping[str, Sequence[str]] = field(default_factory=dict)  # by meaning, best first
    columns: Callable[[], dict[str, Column]] = dict  # reads the best column for each meaning
    unread: Sequence[str] = ()  # headings of other columns that seem to hold times
    seconds: NDArray[Any] | None = None  # travel times from a routing engine
    metres: NDArray[Any] | None = None  # and its distances
    time_unit: str = ""  # set where the unit does not depend on the columns

    @property
    def note(self) -> str:
        if not (used := [found[0] for m, found in self.headings.items() if m not in MARKS]):
            return ""
        advice = "add --vehicles, --capacity or --depot to plan routes"
        return f"this is one tour, which takes no account of {listed(used)}: {advice}"

    def attached_to(self, problem: Problem) -> Problem:
        notes = (*problem.notes, self.note) if self.note else problem.notes
        return replace(problem, _details=self, notes=notes)

    def read(
        self, problem: Definition, given: Mapping[str, Any]
    ) -> tuple[dict[str, Any], list[str]]:
        columns = {meaning: column.without_blanks() for meaning, column in self.columns().items()}
        columns = {meaning: column for meaning, column in columns.items() if any(column.cells)}
        notes = self._passed_over(columns, given)
        if "depot" in given:
            depot = as_node(given["depot"], problem.dimension, "the depot")
        else:
            depot = marks.find_depot(problem, columns.get("depot"), notes)
        marks.refuse_pickups(columns, depot)
        parts: dict[str, Any] = {"depot": depot}
        if "demand" in columns and "demands" not in given:
            parts["demands"] = _demands(columns["demand"], depot, notes)
        timed = {meaning: columns[meaning] for meaning in TIMES if meaning in columns}
        return parts | self._times(problem, timed, depot, given, notes), notes

    def _passed_over(self, columns: dict[str, Column], given: Mapping[str, Any]) -> list[str]:
        notes = [
            f"{quoted(found[0])} is read, and not {listed(found[1:])}: rename them to choose"
            for meaning, found in self.headings.items()
            if found[1:] and meaning not in MARKS
        ]
        if "time_windows" in given:
            return notes
        if self.unread:
            advice = 'head times "earliest", "latest" or "service", and write them as 8:30'
            notes.append(f"no account is taken of {listed(self.unread)}: {advice}")
        if (days := columns.get("day")) and len(set(days.cells) - {""}) > 1:
            advice = "plan one day at a time, or write times as 2026-03-02 8:30"
            notes.append(f"no account is taken of {quoted(days.heading)}: {advice}")
        return notes

    def _times(
        self,
        problem: Definition,
        columns: dict[str, Column],
        depot: int,
        given: Mapping[str, Any],
        notes: list[str],
    ) -> dict[str, Any]:
        if "window" in columns:
            columns["earliest"], columns["latest"] = cells.split_windows(columns.pop("window"))
        real = any(problem.unit or c.words or times.unit_in(c.heading) for c in columns.values())
        unit = self.time_unit or ("min" if real else "")
        parts: dict[str, Any] = {"time_unit": unit}
        if self.seconds is not None and "durations" not in given:
            parts["durations"] = self.seconds / 60 if unit == "min" else self.seconds
        if "service" in columns:
            parts["service_times"], warnings = cells.service_times(
                columns.pop("service"), bool(unit)
            )
            notes += warnings
        if columns and "time_windows" not in given:
            parts["time_windows"] = windows = _windows(columns, bool(unit), notes)
            if unit and np.isnan(windows[depot, 0]):
                notes.append("the depot has no earliest time, so a route may start at 0:00")

        if not unit or problem.unit == "s" or {"speed", "durations"} & {*given, *parts}:
            return parts
        if problem.unit not in LENGTH_UNITS:
            notes.append(
                "travel takes a minute for each unit of length: --speed sets units an hour"
            )
            return parts
        if {"time_windows", "max_duration"} & {*given, *parts}:
            raise InputError(NEEDS_SPEED)
        if "service_times" in parts:
            notes.append(f"the service times are not used, since {NEEDS_SPEED}")
        return {}


def with_details(
    problem: Problem, table: Table, first: int, header: Sequence[str], decimal: str | None
) -> Problem:
    """Attach the details in the rows from `first` on. `header` has "" for columns already used."""
    head = table.head[first:]
    found, unread = find_columns(header, head), unread_times(header, head)
    if not (found or unread):
        return problem

    def columns() -> dict[str, Column]:
        rows = list(islice(table.rows(), first, None))
        notation = Notation(decimal, table.delimiter, "points")
        return {
            meaning: Column(
                header[column],
                ["".join(row.cells[column : column + 1]) for row in rows],
                lambda row: table.place(rows[row].line),
                notation,
            )
            for meaning, (column, *_) in found.items()
        }

    headings = {meaning: [header[i] for i in indices] for meaning, indices in found.items()}
    return StopDetails(headings, columns, unread).attached_to(problem)


def _demands(column: Column, depot: int, notes: list[str]) -> Floats:
    demands = cells.demands(column)
    blank = np.flatnonzero(np.isnan(demands))
    if len(blank := blank[blank != depot]):
        others = f", like {len(blank) - 1:,} more" * (len(blank) > 1)
        notes.append(f"{column.place(blank[0])} is blank{others}, and counts as 0")
    return np.nan_to_num(demands)


def _windows(columns: dict[str, Column], of_day: bool, notes: list[str]) -> Floats:
    given = list(columns.values())
    values, warnings = cells.times_of_day(given) if of_day else ([c.numbers() for c in given], [])
    notes += warnings
    ends, blank = dict(zip(columns, values, strict=True)), np.full(len(values[0]), np.nan)
    opens, closes = ends.get("earliest", blank), ends.get("latest", blank)
    if of_day:  # a window that closes at midnight closes at the end of the day
        closes = closes + times.DAY * ((closes % times.DAY == 0) & (closes <= np.nan_to_num(opens)))
    for row in np.flatnonzero(closes < opens)[:1].tolist():
        first, last = (quoted(columns[end].cells[row]) for end in ("earliest", "latest"))
        hint = ": write 5 pm for the afternoon, and 26:00 for 2:00 on the next day" * of_day
        fault = f"the window closes at {last}, before it opens at {first}"
        raise InputError(f"{given[0].where(row)}: {fault}{hint}")
    return np.column_stack((opens, closes))
