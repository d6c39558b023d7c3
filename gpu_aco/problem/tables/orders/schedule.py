"""Reads every time of the orders and the vehicles, all by one clock."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.errors import InputError
from gpu_aco.problem.fleet import times as fleet_times
from gpu_aco.problem.fleet.input import LENGTH_UNITS
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.numbering import quoted
from gpu_aco.problem.tables import times
from gpu_aco.problem.tables.column import Column
from gpu_aco.problem.tables.notation import Notation
from gpu_aco.problem.tables.orders import windows
from gpu_aco.problem.tables.orders.clock import Clock, day_numbers
from gpu_aco.problem.tables.orders.reading import Reading
from gpu_aco.problem.tables.orders.roles import HOURLY_COSTS, WINDOWS, ignoring, option, several
from gpu_aco.problem.tables.orders.windows import Ends
from gpu_aco.problem.vehicles import Break

NEEDS_SPEED = "times need the speed of travel: give --speed in km/h, or --roads"
_STAYS = "service", "setup"
_LIMITS = "max-duration", "max-driving"
_LATEST_MORNING = 10 * 60


def read(
    reading: Reading, unit: str, seconds: NDArray[Any] | None, durations: NDArray[Any] | None
) -> None:
    """`unit` is that of all times, if it does not depend on the columns."""
    orders, vehicles, given, parts = reading.orders, reading.vehicles, reading.given, reading.parts
    choices = _of_orders(reading) + _of_depots(reading)
    shifts = windows.ends_in(*map(vehicles.all, ("shift-start", "shift-end", "shift")))
    breaks = windows.ends_in(*map(vehicles.all, ("break-start", "break-end", "break-window")))
    released = windows.ends_in([*filter(None, [orders.one("release")])], [], [])
    reading.leave([c for role in _STAYS if f"{role}_times" in given for c in orders.all(role)])
    stays = [column for column in orders.all(*_STAYS) if column not in reading.recast]
    every = (*choices, *shifts, *breaks, *released)
    of_day = [end for choice in every for ends in choice for end in (ends.opens, ends.closes)]
    timed = of_day + stays + vehicles.all("break", *_LIMITS, *HOURLY_COSTS)

    problem = reading.problem
    is_real = any(problem.unit or c.words.time_unit or c.kind not in ("", "number") for c in timed)
    parts["time_unit"] = unit = unit or "min" * is_real
    if seconds is not None or durations is not None:
        parts["durations"] = durations if seconds is None else seconds / fleet_times.SECONDS[unit]
    if unit and problem.unit not in ("s", "min") and not {"speed", "durations"} & {*given, *parts}:
        _do_without_speed(reading, timed)

    roles = {column.heading: role for sheet in (orders, vehicles) for column, role in sheet}
    clock = Clock(of_day, [roles.get(column.heading, "shift") for column in of_day], bool(unit))
    reading.notes += clock.notes
    for role in _STAYS:
        if orders.all(role) and orders.all(role)[0] in stays and (column := orders.one(role)):
            parts[f"{role}_times"] = np.nan_to_num(clock.durations(column, role))
    if "setup_times" in parts and problem.coordinates is not None:
        parts["locations"] = [*map(tuple, problem.coordinates.tolist())]

    stops, on_duty = windows.hours(choices[:1], clock), windows.hours(shifts[:1], clock)
    duty = np.concatenate([on_duty, *(windows.hours([x], clock)[reading.depots] for x in choices)])
    night = windows.night_of(duty, stops) if unit else None
    if choices:
        parts["time_windows"] = found = windows.common(choices, clock, night)
        if unit and night is None and len(duty):  # by day, 22:00 to 8:00 means until 8:00
            is_last_night = (duty[:, 1].max() <= found[..., 0]) & (found[..., 0] < times.DAY)
            is_last_night &= found[..., 1] > times.DAY
            found[is_last_night] = (found[is_last_night] - times.DAY).clip(0)
        if unit and reading.depots and not (shifts and (on_duty[:, 0] >= 0).all()):
            _begin_day(reading, found, choices[0][0].opens, night)
    if released:
        parts["release_times"] = np.nan_to_num(windows.common(released, clock, night)[:, 0, 0])
    if vehicles.columns:
        _read_shifts(reading, shifts, clock, night)
        _read_breaks(reading, [ends for choice in breaks for ends in choice], clock, night)


def _of_orders(reading: Reading) -> list[list[Ends]]:
    """Several dates are refused, unless they go with the times, as `End date` with `End time`."""
    orders = reading.orders
    if "time_windows" in reading.given:
        reading.leave(orders.all(*WINDOWS, "date"))
        return []
    choices, dates = windows.ends_in(*map(orders.all, WINDOWS)), orders.all("date")
    firsts = [column for column in dates if column.said or column.words.has("from", "earliest")]
    lasts = [column for column in dates if column.said or column.words.has("to", "latest")]
    if choices and firsts and lasts:
        return [
            [windows.between(_on(firsts[0], x.opens), _on(lasts[-1], x.closes)) for x in one]
            for one in choices
        ]
    delivered = [column for column in dates if re.search("(?i)deliver|liefer", column.heading)]
    reading.leave([column for column in dates if delivered and column not in delivered])
    for column in delivered or dates:
        cells = column.without().mapped(times.tidy)
        days = {cell for row, cell in enumerate(cells) if cell and row not in reading.depots}
        numbers = day_numbers(days)
        if (count := len({numbers.get(day, day) for day in days})) > 1:
            fault = f"the orders have {count} different dates under {quoted(column.heading)}"
            advice = f"keep one day's rows, or plan all on one day with {ignoring(column)}"
            over = f", or over those days with {option('date', column)}" * bool(choices and numbers)
            raise InputError(f"{fault}: {advice}{over}")
    return choices


def _of_depots(reading: Reading) -> list[list[Ends]]:
    if reading.shift is None:
        return []
    cells = [reading.shift * (row in reading.depots) for row in range(reading.problem.dimension)]
    column = Column("shift", cells, lambda _: "--shift", Notation(None, None, "points"))
    return windows.ends_in([], [], [column])


def _on(dates: Column, column: Column) -> Column:
    both = zip(dates.without().cells, column.cells, strict=True)
    return replace(column, cells=[f"{day} {time}".strip() if time else day for day, time in both])


def _do_without_speed(reading: Reading, timed: list[Column]) -> None:
    problem, speeds = reading.problem, reading.vehicles.one("speed")
    if speeds and all(speeds.without().cells):
        return
    if problem.unit in LENGTH_UNITS:
        if timed:
            raise InputError(f"{NEEDS_SPEED}, or drop {quoted(timed[0].heading)} with --ignore")
    elif problem.places is not None and problem.matrix is not None:
        advice = "add --speed=60 if they are minutes, --speed=3600 if seconds, or km/h if km"
        raise InputError(f"times need the unit of the roads' costs: {advice}")
    else:
        reading.notes.append(
            "travel takes a minute for each unit of length: --speed sets units an hour"
        )


def _begin_day(reading: Reading, found: Floats, column: Column, night: float | None) -> None:
    """With no opening time at the depot, no stop is served before the first one opens."""
    opens = np.fmin.reduce(found[..., 0], axis=1)
    is_early, first = np.isnan(opens), np.fmin.reduce(opens)
    unopened = [depot for depot in reading.depots if is_early[depot]]
    is_early[reading.depots] = False
    if not (unopened and is_early.any()):
        return
    if not (first <= _LATEST_MORNING or night) or (found[is_early, 0, 1] <= first).any():
        fault = "nothing says when the day begins, so routes could start at 0:00"
        advice = "write the depot's opening time in its row, or say --shift=8:00-17:00"
        raise InputError(f"{column.where(unopened[0])}: {fault}: {advice}")
    found[is_early, 0, 0], time = first, fleet_times.clock(first, "min")
    reading.notes.append(f"the depot has no earliest time, so no stop is served before {time}")


def _read_shifts(
    reading: Reading, shifts: list[list[Ends]], clock: Clock, night: float | None
) -> None:
    if shifts:
        found = windows.common(shifts, clock, night)
        for row in np.flatnonzero(~np.isnan(found[:, 1:]).all(axis=(1, 2)))[:1].tolist():
            fault = "a vehicle has one shift: give it a break, or a row for each shift"
            raise InputError(f"{shifts[0][0].opens.where(row)}: {fault}")
        reading.fill("shift", map(tuple, found[:, 0].tolist()))
    for role in _LIMITS:
        if column := reading.vehicles.one(role):
            high = np.nanmax(column.without().numbers(lambda _: 0), initial=0)
            usual = "h" if high <= 24 else "min" if high <= 2 * times.DAY else "s"
            reading.fill(role.replace("-", "_"), clock.durations(column, role, usual).tolist())


def _read_breaks(reading: Reading, ends: list[Ends], clock: Clock, night: float | None) -> None:
    """A break starts within its window. A window with no duration beside it is the break."""
    lengths = reading.vehicles.all("break")
    for number in sorted({c.words.number for c in (*lengths, *(one.opens for one in ends))}):
        own = [windows.read(one, clock, night) for one in ends if one.opens.words.number == number]
        if len(columns := [column for column in lengths if column.words.number == number]) > 1:
            raise several(columns, "break")
        durations = clock.durations(columns[0], "break").tolist() if columns else None
        for row, kind in enumerate(reading.kinds):
            slots = [tuple(each[row].tolist()) for each in own if not np.isnan(each[row]).all()]
            if durations is None:
                found = [
                    Break(duration=end - start, windows=[(start, start)]) for start, end in slots
                ]
            else:
                found = [Break(duration=durations[row], windows=slots)] * (durations[row] > 0)
            kind["breaks"] = [*kind.get("breaks", ()), *found]
