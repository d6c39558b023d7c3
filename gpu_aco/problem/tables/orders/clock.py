"""Settles the unit of bare numbers, the days and the time zone once, for all columns of times."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.problem.fleet.times import clock
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.numbering import quoted
from gpu_aco.problem.tables import times
from gpu_aco.problem.tables.column import Column
from gpu_aco.problem.tables.notation import is_number
from gpu_aco.problem.tables.orders.roles import option
from gpu_aco.problem.tables.times import DAY, MINUTES, Moment

_HOUR_AND_MINUTE = {  # a workbook stores 8.30 as 8.3
    "h.mm": re.compile(r"(\d\d?)(?:[.,]([0-5]\d?))?"),
    "hhmm": re.compile(r"([012]?\d)([0-5]\d)?"),
    "hhmmss": re.compile(r"([012]?\d)(?:([0-5]\d)[0-5]\d)?"),
}
_ROUND_HHMMSS = re.compile(r"[012]?\d(?:[0-5][05]00|5959|5900)|0")
_MINUTES = MINUTES | {"ms": 1 / 60_000, "days": DAY}
_EPOCHS = {"s": date(1970, 1, 1), "ms": date(1970, 1, 1), "days": date(1899, 12, 30)}
_LONGEST_PLAN = 400 * DAY  # a larger number counts from an epoch
_LONG_STAY = 180  # minutes


class Clock:
    """Reads times as minutes from the first midnight, or as they are if nothing has a unit."""

    def __init__(self, columns: Sequence[Column], roles: Sequence[str], has_unit: bool) -> None:
        """`columns` have one time of day in a cell, or none."""
        self.notes: list[str] = []
        self.has_unit = has_unit
        self._bare_unit = ""
        self._moments: dict[tuple[str, str], Moment] = {}  # by heading and cell
        if has_unit:
            self._settle_numbers(columns, roles)
            self._settle_days(columns)

    def times(self, column: Column) -> tuple[Floats, Floats]:
        """The times, with NaN for a blank, and how far each would move to the next day."""
        if not self.has_unit:
            return column.numbers(), np.zeros(len(column.cells))
        index = {cell: i for i, cell in enumerate(column.distinct)}
        rows = np.fromiter(map(index.__getitem__, column.cells), np.int64, len(column.cells))
        found = [self._moments.get((column.heading, cell), Moment(np.nan)) for cell in index]
        minutes, days = np.array([(at.minutes, 0 if at.date else DAY) for at in found]).T
        return minutes[rows], days[rows]

    def durations(self, column: Column, role: str, usual: str = "") -> Floats:
        """NaN for a blank. `usual` is the unit of bare numbers, where no doubt is left."""
        column, unit = column.without(), column.words.time_unit
        if not self.has_unit:
            return column.numbers()
        to_seconds = unit == "s" or re.search(r"(?<!:)\b(?:m+|min):s", column.said + column.heading)

        def spelled(cell: str) -> float:
            if (span := times.span(cell)) is None:
                raise column.fault(cell, "is not a duration such as 10, 10 min or 0:10")
            if to_seconds and cell.count(":") == 1:
                return span / 60
            longest = 60 if unit in ("min", "s") else _LONG_STAY
            if ":" in cell and span >= longest and unit != "h" and not usual:
                fault = f"could be hours or minutes: say {_either(role, 'h', 'mm:ss', column)}"
                raise column.fault(cell, fault)
            return span

        bare, found = column.numbers(lambda _: np.nan), column.numbers(spelled)
        of_bare = unit or usual or self._unit_of_durations(bare[bare > 0], column, role)
        return np.where(np.isnan(bare), found, _in_minutes(bare, of_bare))

    def _unit_of_durations(self, values: Floats, column: Column, role: str) -> str:
        if not len(values):
            return "min"
        low, high = values.min(), values.max()
        if high < 0.1:  # as a spreadsheet stores them
            return "days"
        if self._bare_unit in ("s", "ms") and high >= 60:
            return "ms" if self._bare_unit == "ms" and low >= 10_000 else "s"
        if self._bare_unit in ("s", "ms") or (low >= 120 and high >= 300):
            other = "s"
        elif (low < 1 or (values % 1).any()) and high <= 4:
            other = "h"
        else:
            return "min"
        fault = f"{low:g} under {quoted(column.heading)} could be in min or in {other}"
        raise InputError(f"{fault}: say {_either(role, 'min', other, column)}")

    def _settle_numbers(self, columns: Sequence[Column], roles: Sequence[str]) -> None:
        bare: list[Column] = []
        for column in columns:
            cells = [cell for cell in column.distinct if cell]
            numbers = {cell for cell in cells if is_number(cell)}
            for cell in cells:
                if cell not in numbers:
                    if (at := times.moment(cell)) is None:
                        raise column.fault(cell, "is not a time such as 8:30 or 2 pm")
                    self._moments[column.heading, cell] = at
            if numbers:
                bare.append(column)
        if not bare:
            return
        plain = [_only_numbers(column) for column in bare]
        named = next(filter(None, map(_named_unit, bare)), "")
        cells = [cell for column in plain for cell in column.distinct if cell]
        if named in ("", "h") and _have_minutes_after_a_point(cells, named == "h"):
            named = "h.mm"
        unit = named or _unit_of(plain, cells, beside_clocks=bool(self._moments))
        if not unit:
            advice = _either(roles[columns.index(bare[0])], "min", "hhmm", bare[0])
            fault = f"could be minutes, or hours and minutes: say {advice}"
            raise bare[0].fault(max(plain[0].cells, key=len), fault)
        self._bare_unit = unit
        for column in plain:
            own = _named_unit(column)
            self._read_numbers(column, own if own in ("min", "s") else unit)
        if unit != _named_unit(bare[0]):
            shown = ((column.heading, cell) for column in plain for cell in column.sample)
            heading, cell = max(shown, key=lambda one: len(one[1].rstrip("0.,")))  # 8.30, not 17.00
            at = self._moments[heading, cell]
            reading = clock(at.minutes, "min", exact=True) + " UTC" * (at.zone == 0)
            self.notes.append(f"under {quoted(heading)}, {quoted(cell)} is read as {reading}")

    def _read_numbers(self, column: Column, unit: str) -> None:
        cells = [cell for cell in column.distinct if cell]
        if pattern := _HOUR_AND_MINUTE.get(unit):
            for cell in cells:
                if not (found := pattern.fullmatch(cell)):
                    raise column.fault(cell, f"is not a time in the form {unit}")
                self._moments[column.heading, cell] = Moment(60 * int(found[1]) + _past_hour(found))
            return
        values = dict(zip(column.cells, _in_minutes(column.numbers(), unit).tolist(), strict=True))
        for cell in cells:
            at = Moment(values[cell])
            if at.minutes > _LONGEST_PLAN and unit in _EPOCHS:
                days, minutes = divmod(at.minutes, DAY)
                day = date.fromordinal(min(_EPOCHS[unit].toordinal() + int(days), 10**6))
                at = Moment(minutes, day.isoformat(), None if unit == "days" else 0)
            self._moments[column.heading, cell] = at

    def _settle_days(self, columns: Sequence[Column]) -> None:
        """Counts all times from the first day's midnight, in the zone of the first time."""
        moments = self._moments

        def fault(key: tuple[str, str], fault: str) -> InputError:
            holders = (one for one in columns if one.heading == key[0] and key[1] in one.cells)
            return next(holders).fault(key[1], fault)

        zones = {at.zone for at in moments.values()}
        if zones >= {0, None}:
            local = next(key for key, at in moments.items() if at.zone is None)
            raise fault(local, "has no time zone, and other times are in UTC: add one, as in 8:30Z")
        days = day_numbers({at.date for at in moments.values()} - {""})
        for key in (key for key, at in moments.items() if at.date and at.date not in days):
            raise fault(key, "is on no day that fits the other dates: write dates as 2026-03-02")
        if not days and len(zones) < 2:
            return
        zoned = [at for at in moments.values() if at.zone is not None]
        zone = min(zoned, key=lambda at: (days.get(at.date, 0), at.minutes)).zone if zoned else 0
        for key, at in moments.items():
            shift = DAY * days.get(at.date, 0) + (0 if at.zone is None else (zone or 0) - at.zone)
            moments[key] = Moment(at.minutes + shift, at.date)


def day_numbers(dates: Iterable[str]) -> dict[str, int]:
    """Days from the first. 3/2 and 4/2 are read in the order that puts them closest together."""
    readings: list[dict[str, int]] = [{}, {}]
    for text in dates:
        month = [str(i) for i, name in enumerate(times.MONTHS, 1) if name in text]
        numbers = [*map(int, re.findall(r"\d+", text))]
        for reading, is_american in zip(readings, (False, True), strict=True):
            with suppress(ValueError):
                a, b, c = [numbers[0], int(month[0]), numbers[-1]] if month else numbers
                swapped = is_american and not month
                year, a, b = (a, b, c) if a > 31 else (c, a, b) if swapped else (c, b, a)
                reading[text] = date(year + 2000 * (year < 100), a, b).toordinal()
    best = max(readings, key=lambda days: (len(days), -np.ptp([*days.values()] or [0])))
    first = min(best.values(), default=0)
    return {text: day - first for text, day in best.items()}


def _only_numbers(column: Column) -> Column:
    return replace(column, cells=column.mapped(lambda cell: cell if is_number(cell) else ""))


def _named_unit(column: Column) -> str:
    text = f"{column.said} {column.heading}".lower()
    return found[0] if (found := re.search("hhmm(?:ss)?", text)) else column.words.time_unit


def _either(role: str, unit: str, other: str, column: Column) -> str:
    return " or ".join(option(f"{role} ({one})", column) for one in (unit, other))


def _in_minutes(values: Floats, unit: str) -> Floats:
    """A spreadsheet's days are rounded to the second."""
    minutes = values * _MINUTES[unit]
    return np.round(minutes * 60) / 60 if unit == "days" else np.round(minutes, 6)


def _past_hour(found: re.Match[str]) -> int:
    return int((found[2] or "").ljust(2, "0"))


def _have_minutes_after_a_point(cells: list[str], in_hours: bool) -> bool:
    """Whether they must be h.mm. 8.25 and 8.50 could be decimal hours, and 0.30 part of a day."""
    found = [*map(_HOUR_AND_MINUTE["h.mm"].fullmatch, cells)]
    return all(found) and any(
        _past_hour(at) % 5 == 0 and _past_hour(at) % 25 and int(at[1]) > 0
        for at in filter(None, found)
        if not (in_hours and len(at[2] or "") == 1)
    )


def _unit_of(columns: list[Column], cells: list[str], beside_clocks: bool) -> str:
    """That of times of day which are bare numbers, or "" if they read as minutes and as hhmm."""
    values = np.concatenate([column.numbers() for column in columns])
    if not len(values := values[values > 0]):
        return "min"
    low, high, fractions = values.min(), values.max(), bool((values % 1).any())
    if fractions and (high < 2 or 30_000 < low <= high < low + 31):
        return "days"
    if high <= 24 or (beside_clocks and high <= 48):
        return "h"
    if max(map(len, cells)) == 6 and all(map(_ROUND_HHMMSS.fullmatch, cells)):
        return "hhmmss"
    if high > 2 * DAY:
        return "ms" if low > 1e11 or 1e6 < low <= high < 1e9 else "s"
    if high < 700 or not all(map(_HOUR_AND_MINUTE["hhmm"].fullmatch, cells)):
        return "hhmm" if all(re.fullmatch(r"0\d[0-5]\d", cell) for cell in cells) else "min"
    if any(len(cell) == 4 and cell[0] == "0" for cell in cells):
        return "hhmm"
    as_clock, as_minutes = not (values % 100 % 15).any(), not (values % 15).any() and high <= DAY
    if as_clock != as_minutes or (as_clock and low >= 700):  # as minutes, all would be after 15:00
        return "hhmm" if as_clock else "min"
    return "hhmm" if not as_clock and (high > DAY or len(set(cells)) >= 8) else ""
