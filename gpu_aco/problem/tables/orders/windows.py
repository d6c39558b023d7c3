"""Puts a row's windows together from its columns of times, also across midnight."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.numbering import quoted
from gpu_aco.problem.tables import times
from gpu_aco.problem.tables.column import Column
from gpu_aco.problem.tables.orders.clock import Clock
from gpu_aco.problem.tables.times import DAY

_NOON = DAY / 2


@dataclass(frozen=True)
class Ends:
    """One window for each row, as text."""

    opens: Column
    closes: Column


def ends_in(
    earliest: Sequence[Column], latest: Sequence[Column], whole: Sequence[Column]
) -> list[list[Ends]]:
    """Each list is a choice of windows, as `Window` and `Window 2` are. All lists must be met."""
    choices: dict[tuple[bool, int], list[Ends]] = {}
    for number in sorted({column.words.number for column in (*earliest, *latest, *whole)}):
        opens, closes, both = (
            [column.without() for column in columns if column.words.number == number]
            for columns in (earliest, latest, whole)
        )
        for index, (first, last) in enumerate(zip_longest(opens, closes)):
            ends = between(first or _blank(last), last or _blank(first))
            choices.setdefault((False, index), []).append(ends)
        for index, column in enumerate(both):
            choices.setdefault((True, index), []).extend(_split(column))
    return list(choices.values())


def between(opens: Column, closes: Column) -> Ends:
    """A date alone stands for the whole day."""

    def at(column: Column, time: str) -> Column:
        if not any(map(times.is_day, column.distinct)):
            return column
        return replace(
            column, cells=column.mapped(lambda x: f"{x} {time}" if times.is_day(x) else x)
        )

    return Ends(at(opens, "0:00"), at(closes, "24:00"))


def _blank(column: Column) -> Column:
    return replace(column, cells=[""] * len(column.cells))


def _split(column: Column) -> list[Ends]:
    def windows(cell: str) -> list[tuple[str, str]]:
        if (found := times.windows_in(cell) if cell else []) is None:
            raise column.fault(cell, "is not a time window such as 8:30-12:00")
        return found

    found = column.mapped(windows)

    def ends(index: int, end: int) -> Column:
        return replace(column, cells=[row[index][end] if row[index:] else "" for row in found])

    return [Ends(ends(i, 0), ends(i, 1)) for i in range(max(1, *map(len, found)))]


def read(ends: Ends, clock: Clock, night: float | None = None) -> Floats:
    """(rows, 2), with NaN for an open end. On a night that begins at `night`, 1:00 is 25:00."""
    (opens, day), (closes, next_day) = clock.times(ends.opens), clock.times(ends.closes)
    # 9:00 to 5:00 is no night, but ends at 5 pm.
    is_night = (closes + _NOON <= opens) | (closes % DAY == 0) | ((night or 0) >= _NOON)
    wraps = is_night & ((closes < opens) | ((closes == 0) & ~(opens > 0)))
    closes = closes + wraps * next_day
    for row in np.flatnonzero(closes < opens)[:1].tolist():
        first, last = (quoted(column.cells[row]) for column in (ends.opens, ends.closes))
        hint = ": write 5 pm for the afternoon, and 26:00 for 2:00 on the next day" * clock.has_unit
        fault = f"the window closes at {last}, before it opens at {first}"
        raise InputError(f"{ends.opens.where(row)}: {fault}{hint}")
    if night is not None:
        closes = np.where((opens == 0) & (closes >= DAY - 1), closes + next_day, closes)  # all day
        is_late = np.where(np.isnan(closes), opens < night - _NOON / 2, closes < night)
        opens, closes = opens + is_late * day, closes + is_late * next_day
    return np.column_stack((opens, closes))


def night_of(duty: Floats, stops: Floats) -> float | None:
    """When the work begins, if it runs through midnight. `duty` has the depots' and the shifts."""
    is_all_day = (duty[:, 0] == 0) & (duty[:, 1] >= DAY - 1)
    duty, late = duty[~np.isnan(duty[:, 0]) & ~is_all_day], stops[stops[:, 1] > DAY]
    opens, closes = (duty if len(duty) else late).T
    if not len(opens) or not 0 < (first := float(opens.min())) < DAY:
        return None
    is_open_ended = np.isnan(closes).all() and first >= (1 if len(late) else 1.5) * _NOON
    is_overnight = (closes > DAY).any() and (len(duty) or first >= _NOON)
    return first if is_open_ended or is_overnight else None


def hours(choices: list[list[Ends]], clock: Clock) -> Floats:
    """Each row's first window, before it is known whether the work runs through midnight."""
    if not choices:
        return np.empty((0, 2))
    (opens, _), (closes, day) = clock.times(choices[0][0].opens), clock.times(choices[0][0].closes)
    return np.column_stack((opens, closes + day * (closes + _NOON <= opens)))


def common(choices: list[list[Ends]], clock: Clock, night: float | None) -> Floats:
    """(rows, windows, 2): the times that meet every list. A row's spare windows are NaN."""
    found: Floats | None = None
    for choice in choices:
        windows = np.stack([read(ends, clock, night) for ends in choice], axis=1)
        if found is not None:
            ours, theirs = _filled(found)[:, :, None], _filled(windows)[:, None]
            ends = np.fmax(ours[..., 0], theirs[..., 0]), np.fmin(ours[..., 1], theirs[..., 1])
            windows = np.stack(ends, axis=-1).reshape(len(found), -1, 2)
            is_empty = windows[..., 1] < windows[..., 0]
            for row in np.flatnonzero(is_empty.all(axis=1))[:1].tolist():
                other = quoted(choices[0][0].opens.heading)
                fault = f"this window has no time in common with that under {other}"
                raise InputError(f"{choice[0].opens.place(row)}: {fault}: drop one with --ignore")
            windows[is_empty] = np.nan
        found = windows
    assert found is not None
    return found


def _filled(windows: Floats) -> Floats:
    """With a row's first window in place of its spare ones."""
    is_spare = np.isnan(windows[..., 0]) & np.isnan(windows[..., 1])
    firsts = windows[np.arange(len(windows)), is_spare.argmin(axis=1), None]
    return np.where(is_spare[..., None], firsts, windows)
