"""Gives each column of a table of vehicles its role."""

import re
from dataclasses import replace

from gpu_aco.problem import headings
from gpu_aco.problem.tables import times
from gpu_aco.problem.tables.column import Column
from gpu_aco.problem.tables.orders.roles import TIMES, UNCLEAR, Sheet, are_times_of_day


def with_names(sheet: Sheet) -> Sheet:
    """Of the columns with no role, the one that best names a vehicle gets that role."""

    def rank(column: Column) -> tuple[bool, ...]:
        has = column.words.has
        is_name = bool(headings.find([column.heading], "label")) and not has("driver", "id")
        return has("type"), not is_name, not has("vehicle"), not has("id"), column.kind != "text"

    free = [c for c, role in sheet if not role and (c.kind == "text" or not all(rank(c)[1:4]))]
    if sheet.all("vehicle") or not free:
        return sheet
    best = min(free, key=rank)
    return replace(sheet, roles=["vehicle" if column is best else role for column, role in sheet])


def of_vehicles(column: Column) -> str:
    words, kind, has = column.words, column.kind or "number", column.words.has
    is_timed = kind in TIMES or (kind == "text" and all(map(times.is_window, column.sample)))
    is_axis = any(headings.find([column.heading], x) for x in ("latitude", "longitude", "x", "y"))
    if has("contact", "record", "outcome") or kind == "date" or is_axis:
        return ""
    if has("reload", "trips"):
        if has("time", "duration") or words.time_unit:
            return UNCLEAR
        return "reload" if has("reload") or kind != "number" else "trips"
    if has("cost", "fixed") or (has("per") and re.search("[$€£]", column.heading)):
        if words.measure == "distance" or has("distance"):
            return "distance-cost"
        if words.time_unit or has("time", "duration") or "hourly" in column.heading.lower():
            return (
                UNCLEAR if words.unknown else f"{'driving' if has('driving') else 'duration'}-cost"
            )
        return UNCLEAR if has("stop", "order") or words.measure or words.unknown else "fixed-cost"
    if has("speed") or (has("per") and words.measure == "distance" and words.time_unit == "h"):
        return "speed-factor" if has("factor") else "speed"
    if kind not in ("number", *TIMES) and not is_timed:
        return _vehicle_text_role(column)
    end = "end" if has("to", "latest", "return") else "start" if has("from", "earliest") else ""
    if has("break"):
        if is_timed and kind not in ("time", "duration"):
            return "break-window"
        if end and kind != "duration" and not (has("from") and has("driving", "shift")):
            return f"break-{end}"
        is_of_day = kind == "time" and are_times_of_day(column)
        return UNCLEAR if end or is_of_day or words.unknown else "break"
    if is_timed and kind not in ("time", "duration"):
        return "shift"
    if end and kind != "duration" and not has("depot", "id") and not words.measure:
        is_place = kind == "number" and (words.unknown or re.search("(?i)node|loc", column.heading))
        return (UNCLEAR if words.unknown else end) if is_place else f"shift-{end}"
    if has("driving") and words.measure != "distance" and not has("distance"):
        return "max-driving"
    if words.measure == "distance" or has("distance"):
        return "max-distance" if has("max") or "range" in column.heading.lower() else ""
    if has("duration", "shift", "time") or (words.time_unit == "h") or is_timed:
        is_limit = has("max", "duration") or kind != "time"
        is_size = kind == "number" and "length" in column.heading.lower() and not has("shift")
        return "" if is_size else "max-duration" if is_limit and not has("service") else UNCLEAR
    if has("stop", "order", "delivery") and not words.measure:
        return "max-stops"
    if has("capacity", "demand") or words.measure or (has("max") and has("load")):
        is_own = re.search("(?i)gross|empty|kerb|curb|tare|gvw|tank|fuel", column.heading)
        return "" if is_own else "capacity"
    if has("number", "load") and not has("id") and not words.unknown:
        is_serial = column.sample == [*map(str, range(1, len(column.sample) + 1))]
        return "" if is_serial and "count" not in column.heading.lower() else "count"
    if has("vehicle") and "vehicles" in column.heading.lower() and not words.unknown:
        return "count"
    if has("status") and not column.holds_flags:
        return "count"
    return _vehicle_text_role(column) or (UNCLEAR if has("max") else "")


def _vehicle_text_role(column: Column) -> str:
    words, has = column.words, column.words.has
    if column.holds_flags and has("return", "to"):
        return "return"
    if has("status"):
        return "available"
    if has("to", "return") and not words.unknown:
        return "end"
    if has("depot", "from") and not column.holds_flags:
        return "start"
    if has("skills") and not column.holds_flags:
        return "skills"
    return UNCLEAR if has("shift", "break", "capacity") and not column.holds_flags else ""
