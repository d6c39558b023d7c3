"""What a file says of its stops that only a fleet can use. It is parsed once there is one."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.errors import InputError
from gpu_aco.io.formats import unsupported
from gpu_aco.io.tables.details import cells, times
from gpu_aco.io.tables.details.cells import Column
from gpu_aco.io.tables.details.columns import TIMES, find_columns, unread_times
from gpu_aco.io.tables.notation import Notation
from gpu_aco.io.tables.table import Table
from gpu_aco.problem import Problem
from gpu_aco.problem.definition import Definition
from gpu_aco.problem.fleet_input import LENGTH_UNITS
from gpu_aco.problem.headings import listed
from gpu_aco.problem.hopeless import stop_name
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.numbering import quoted

NEEDS_SPEED = "times need the speed of travel: give --speed in km/h, or --roads"
_DEPOT = re.compile(r"(?:d[eé]p[oô]t|dep[oó]sito|warehouse)(?: ?\d+|\s*[-–:(,].*)?", re.IGNORECASE)
_YES = re.compile(r"1|x|y|yes|true|ja|oui|s[ií]|✓", re.IGNORECASE)


@dataclass(frozen=True)
class StopDetails:
    headings: Mapping[str, Sequence[str]] = field(default_factory=dict)  # by meaning, best first
    columns: Callable[[], dict[str, Column]] = dict  # the best for each meaning
    unread: Sequence[str] = ()  # headings of other columns that seem to hold times
    seconds: NDArray[Any] | None = None  # travel times from a routing engine
    time_unit: str = ""  # if it is settled whatever the columns hold

    @property
    def note(self) -> str:
        if not (used := [found[0] for m, found in self.headings.items() if m != "depot"]):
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
        if "pickup" in columns and re.search("[1-9]", "".join(columns["pickup"].cells)):
            raise unsupported("pickups", f"the column {quoted(columns['pickup'].heading)}")
        notes = [
            f"{quoted(found[0])} is read, and not {listed(found[1:])}: rename them to choose"
            for meaning, found in self.headings.items()
            if found[1:] and meaning != "depot"
        ]
        if self.unread and "time_windows" not in given:
            advice = 'times need a heading such as "earliest" or "latest", and cells such as 8:30'
            notes.append(f"no account is taken of {listed(self.unread)}: {advice}")
        depot = given["depot"] if "depot" in given else _depot(problem, columns.get("depot"), notes)
        parts: dict[str, Any] = {"depot": depot}
        if "demand" in columns and "demands" not in given:
            parts["demands"] = _demands(columns["demand"], depot, notes)
        timed = {meaning: columns[meaning] for meaning in TIMES if meaning in columns}
        return parts | self._times(problem, timed, depot, given, notes), notes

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
            parts["service_times"], doubts = cells.service_times(columns.pop("service"), bool(unit))
            notes += doubts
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
    """The rows from `first` on are the problem's nodes. Headings that are in use come empty."""
    head = table.head[first:]
    found, unread = find_columns(header, head), unread_times(header, head)
    if not (found or unread):
        return problem

    def columns() -> dict[str, Column]:
        rows, notation = (
            list(islice(table.rows(), first, None)),
            Notation(decimal, table.delimiter, "points"),
        )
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


def _depot(problem: Definition, marks: Column | None, notes: list[str]) -> int:
    """The row that is marked or named as the depot, or else the first."""
    found = []
    if marks is not None:
        sign = _YES if "depot" in marks.heading.casefold() else _DEPOT
        found = [row for row, cell in enumerate(marks.cells) if sign.fullmatch(cell)]
    found = found or [
        row for row, name in enumerate(problem.labels or ()) if _DEPOT.fullmatch(name)
    ]
    # A list may name its depot again, for the way back.
    if others := [row for row in found[1:] if problem.costs(found[0], row)]:
        both = " and ".join(stop_name(problem, row) for row in (found[0], others[0]))
        raise InputError(f"{unsupported('several depots', both)}: choose one with --depot")
    if not found:
        notes.append(f"the depot is the first row, {stop_name(problem, 0)}: --depot names another")
    return found[0] if found else 0


def _demands(column: Column, depot: int, notes: list[str]) -> Floats:
    demands = cells.demands(column)
    blank = np.flatnonzero(np.isnan(demands))
    if len(blank := blank[blank != depot]):
        others = f", like {len(blank) - 1:,} more" * (len(blank) > 1)
        notes.append(f"{column.place(blank[0])} is blank{others}, and counts as 0")
    return np.nan_to_num(demands)


def _windows(columns: dict[str, Column], of_day: bool, notes: list[str]) -> Floats:
    given = list(columns.values())
    values, doubts = cells.times_of_day(given) if of_day else ([c.numbers() for c in given], [])
    notes += doubts
    ends, blank = dict(zip(columns, values, strict=True)), np.full(len(values[0]), np.nan)
    opens, closes = ends.get("earliest", blank), ends.get("latest", blank)
    if of_day:  # midnight ends the day
        closes = closes + times.DAY * ((closes % times.DAY == 0) & (closes <= np.nan_to_num(opens)))
    for row in np.flatnonzero(closes < opens)[:1].tolist():
        first, last = (quoted(columns[end].cells[row]) for end in ("earliest", "latest"))
        hint = ": write 5 pm for the afternoon, and 26:00 for 2:00 on the next day" * of_day
        fault = f"the window closes at {last}, before it opens at {first}"
        raise InputError(f"{given[0].where(row)}: {fault}{hint}")
    return np.column_stack((opens, closes))
