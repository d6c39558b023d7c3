"""Gives each column of a table of vehicles its role."""

import re

from gpu_aco.problem import headings
from gpu_aco.problem.tables import times
from gpu_aco.problem.tables.column import Column
from gpu_aco.problem.tables.orders.order_roles import are_times_of_day
from gpu_aco.problem.tables.orders.roles import TIMES, UNCLEAR, Sheet

_OF_THE_VEHICLE = re.compile(
    "gross|empty|kerb|curb|tare|gv[wm]|unladen|leer|eigen|gesamt|tank|fuel"
)
IN_SERVICE = {"available", "active", "ok", "in service", "in use", "use"}
OUT_OF_SERVICE = re.compile(
    "(?:un|in|not )(?:available|active)|off(?: road)?|out of service|sold"
    "|.*(?:repair|maintenance|workshop).*"
)


def with_names(sheet: Sheet) -> Sheet:
    """Of the columns with no role, the one that best names a vehicle gets that role."""

    def rank(column: Column) -> tuple[bool, ...]:
        has = column.words.has
        is_name = bool({"name", "label"} & {*column.words.unknown})
        is_name &= not has("driver", "depot", "from", "to")
        return has("type"), not is_name, not has("vehicle"), not has("id"), column.kind != "text"

    free = [c for c, role in sheet if not role and (c.kind == "text" or not all(rank(c)[1:4]))]
    best = min(free, key=rank, default=None)
    return sheet.with_role("vehicle", lambda column: column is best)


def of_vehicles(column: Column) -> str:
    words, has, heading = column.words, column.words.has, column.heading.lower()
    is_window = column.kind in ("window", "text") and all(map(times.is_window, column.sample))
    is_axis = any(headings.find([column.heading], x) for x in ("latitude", "longitude", "x", "y"))
    if has("contact", "record", "outcome") or column.kind == "date" or is_axis:
        return ""
    if has("reload", "trips"):
        if has("time", "duration") or words.time_unit:
            return UNCLEAR
        return "trips" if column.kind == "number" and not has("reload") else "reload"
    if column.holds_flags and (OUT_OF_SERVICE.fullmatch(heading) or heading in IN_SERVICE):
        return "available"
    if has("speed") or (words.measure == "distance" and has("per") and words.time_unit == "h"):
        return (
            "speed-factor" if has("factor") else "" if has("max") or "top" in heading else "speed"
        )
    is_rate = has("per") and not (words.unknown or has("max", "id", "number") or heading == "unit")
    if (has("cost", "fixed") or is_rate) and not has("capacity"):
        return _cost_role(column)
    if is_window:
        return "break-window" if has("break") else "shift"
    if column.kind in ("text", "flag"):
        return _role_of_words(column)
    return _time_role(column) or _role_of_numbers(column)


def _cost_role(column: Column) -> str:
    words, has, heading = column.words, column.words.has, column.heading.lower()
    if re.search("overtime|extra|wait|idle", heading) or has("stop", "order"):
        return UNCLEAR
    if words.measure == "distance" or has("distance"):
        return "distance-cost"
    if words.time_unit or has("time", "duration") or re.search("hourly|wage", heading):
        return f"{min(words.topics & {'driving', 'service'}, default='duration')}-cost"
    return UNCLEAR if words.measure or words.unknown or has("service") else "fixed-cost"


def _time_role(column: Column) -> str:
    words, kind, has = column.words, column.kind, column.words.has
    end = "end" if has("to", "latest", "return") else "start" if has("from", "earliest") else ""
    end = end or {"on duty": "start", "off duty": "end"}.get(column.heading.lower(), "")
    end *= kind != "duration" or all(map(times.moment, column.sample))  # 14h may be either
    is_of_day = kind == "time" and are_times_of_day(column)
    if has("break"):
        is_other = words.unknown or words.measure or has("max", "load", "driving")
        if is_other or (is_of_day and not end) or "after" in column.heading.lower():
            return UNCLEAR  # such as a break after 4.5 hours
        return f"break-{end}" if end else "break"
    if end and (kind in TIMES or not (has("depot", "id") or words.measure)):
        if kind in TIMES or has("time"):
            return f"shift-{end}"
        if re.search("(?i)node|location", column.heading):
            return "" if words.unknown else end  # such as the name 800 Kingsway
        return UNCLEAR if words.unknown else f"shift-{end}"
    is_timed = has("time", "shift", "driving") or words.time_unit == "h" or kind in TIMES
    if words.measure or has("distance", "stop", "id"):
        return UNCLEAR * (kind in TIMES or has("time"))
    if not (is_timed or has("duration")):
        return ""
    if (
        words.unknown
        or has("service")
        or (is_of_day and not has("max", "duration", "length", "driving"))
    ):
        return UNCLEAR
    return "max-driving" if has("driving") else "max-duration"


def _role_of_numbers(column: Column) -> str:
    words, has, heading = column.words, column.words.has, column.heading.lower()
    if has("range") or words.measure == "distance" or has("distance"):
        return "max-distance" * has("max", "range")
    if has("stop", "order", "delivery") and not words.measure:
        return "max-stops"
    if heading == "units":  # vehicles, or what they carry
        return UNCLEAR
    if has("capacity", "demand") or words.measure or words.topics - {"max"} == {"load"}:
        is_own = _OF_THE_VEHICLE.search(heading) or has("per")
        return "" if is_own else "capacity"
    if re.search("count|anzahl|aantal|qty|quantity|amount|many|size|vehicles|available", heading):
        return "available" if column.holds_flags and has("status") else "count"
    if words.topics == {"number"} and heading == "number":  # or else it numbers the rows
        return UNCLEAR if len(set(column.sample)) == len(column.sample) > 1 else "count"
    return _role_of_words(column) or UNCLEAR * has("max")


def _role_of_words(column: Column) -> str:
    words, has, heading = column.words, column.words.has, column.heading.lower()
    if has("status"):
        return "available"
    if column.holds_flags:
        return "return" * has("return", "to")
    if (has("to", "return") and not words.unknown) or heading == "destination":
        return "end"
    if (has("depot", "from") and not words.unknown) or heading in ("origin", "standort"):
        return "start"
    is_timed = column.mentions_times and (has("time") or words.time_unit == "h")
    return "skills" if has("skills") else UNCLEAR * (has("shift", "break", "capacity") or is_timed)
