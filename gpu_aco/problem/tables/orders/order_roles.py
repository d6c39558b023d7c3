"""Gives each column of a table of orders its role."""

import re
from itertools import islice

from gpu_aco.problem.tables import times
from gpu_aco.problem.tables.column import NO, YES, Column
from gpu_aco.problem.tables.orders.roles import TIMES, UNCLEAR
from gpu_aco.problem.tables.words import plain

_NEGATED = re.compile(
    r"(?i)closed|geschlossen|\bnot? \w|avoid|exce?[pl]|block|unavail|sperr|forbid|banned|verbot"
)
_IS_FLAG = re.compile(r"^is[\W_A-Z]|^Is[\W_A-Z]|[Ff]lag$|\?$")
_CANCELLED = re.compile(
    r"(?i)(?<!not )(?<![a-z])(?:cancel(?:l?ed|ad[oa])?|storn(?:o|iert)|annul[eé]+|annullato"
    r"|anulad[oa]|geannuleerd|void(?:ed)?|on hold|inactive)\b"
)
_MAY_BE_NO_DEPOT = re.compile("base|home|yard|garage", re.IGNORECASE)
_DELIVERED = re.compile("delivered|zugestellt|geliefert|livrée?|entregado", re.IGNORECASE)
# Words that mean something else within a longer heading.
_SHORT_ENDS = dict.fromkeys(("de", "da", "od", "van"), "earliest") | dict.fromkeys(
    ("a", "à", "do"), "latest"
)
_ROW_TYPES = {
    "depot": r"(?:main |central )?(?:depot|deposito|warehouse|hub|base|lager)|start",
    "end": "end|finish",
    "backhaul": "backhaul",
    "pickup": r"pick[- ]?up|p|pu|collect(?:ion)?|returns?|abholung|recogida|ophalen|ritiro"
    "|enlevement|collecte|ramasse|inbound",
    "delivery": r"deliver(?:y|ies)?|d|del|drop(?:[- ]?off)?|linehaul|(?:an)?lieferung|entrega"
    "|livraison|levering|consegna|zustellung|outbound",
}


def row_type(cell: str) -> str:
    text = plain(times.tidy(cell))
    return next((name for name, words in _ROW_TYPES.items() if re.fullmatch(words, text)), "")


def is_void(column: Column) -> list[bool]:
    """Which rows a column of statuses rules out. A day that is all delivered is planned anew."""
    if column.holds_flags:
        marks = YES if _CANCELLED.search(column.heading) else NO - {""}
        return column.mapped(lambda cell: cell.lower() in marks)
    is_past = all(_DELIVERED.fullmatch(x) or _CANCELLED.search(x) for x in column.distinct if x)
    return column.mapped(
        lambda x: bool(_CANCELLED.search(x) or (_DELIVERED.fullmatch(x) and not is_past))
    )


def of_orders(column: Column) -> str:
    words, kind, has = column.words, column.kind, column.words.has
    if kind == "date":
        return "date" if _is_day_of_visit(column) else ""
    if kind in TIMES:
        return _role_of_times(column)
    if not kind:  # every cell is such as n/a
        return "demand" * has("demand")
    if has("contact") or (has("cost") and not has("prize")):
        return ""
    if role := _role_of_bare_times(column) if kind == "number" else _role_of_words(column):
        return role
    is_day = words.topics - {"delivery", "stop", "service"} == {"date"} and not words.unknown
    if is_day and (column.heading.lower() != "tag" or "tag" in "".join(column.sample)):
        return "date"  # such as 20260302, or a weekday in any language
    if column.holds_flags and (of_flags := _role_of_flags(column)) is not None:
        return of_flags
    if has("priority", "prize", "pair"):
        return min(words.topics & {"priority", "prize", "pair"})
    may_be_load = kind == "number" or (
        has("demand", "weight") and not (words.unknown or has("per"))
    )
    if may_be_load and (role := _load_role(column)):
        return role
    if kind == "text" and _tells_types(column):
        return "type"
    if has("vehicle", "driver") and words.unknown == ("name",):
        return "vehicle"
    if has("vehicle", "driver") and _NEGATED.search(column.heading):
        return UNCLEAR
    if not (words.unknown or words.measure):
        if has("skills") and not column.holds_flags:
            return "skills"
        if has("vehicle", "driver") and "prefer" in column.heading.lower():
            return UNCLEAR
        if has("depot"):
            return "depot" * (kind == "text" or not _MAY_BE_NO_DEPOT.search(column.heading))
        if has("vehicle", "driver", "status"):
            return "status" if has("status") else "vehicle"
        is_id = words.topics <= {"order", "stop", "delivery", "id", "number"}
        if words.topics and is_id and "customer" not in column.heading.lower():
            return "id"
    return UNCLEAR * (not has("id") and _look_like_times(column))


def _role_of_flags(column: Column) -> str | None:
    """None if they have no role as yes and no. 0 and 1 may still be numbers."""
    has, heading = column.words.has, column.heading
    if has("pickup") and (column.kind == "flag" or _IS_FLAG.search(heading)):
        return "type"
    if _CANCELLED.search(heading) or re.fullmatch(r"(?i)(?:is.?)?a[ck]tive?", heading):
        return "status"
    says_no = column.kind == "flag" and not NO.isdisjoint(map(str.lower, column.sample))
    return "" if has("status") or (has("pair") and says_no) else None


def _look_like_times(column: Column) -> bool:
    """Whether the cells are such as 0830 or 8-12, under a heading that does not say so."""
    if all(re.fullmatch(r"(?:0[5-9]|1\d|2[0-3])[0-5][05]", cell) for cell in column.sample):
        return any(cell[0] == "0" for cell in column.sample)
    hours = (re.fullmatch(r"([6-9]|[01]\d) ?- ?(1\d|2[0-4])", cell) for cell in column.sample)
    return all(found and int(found[1]) < int(found[2]) for found in hours)


def _is_day_of_visit(column: Column) -> bool:
    words = column.words
    if words.has("record", "outcome") or "last" in words.unknown:
        return False
    is_of_visit = words.has("delivery", "stop", "service", "pickup")
    return is_of_visit or not (words.unknown or words.has("order", "cost"))


def _role_of_times(column: Column) -> str:
    """The cells are times of day, windows or durations, so only the past may be left unread."""
    words, kind, has = column.words, column.kind, column.words.has
    is_order_time = has("order") and has("time", "date") and not _end_of_window(column)
    if has("record", "outcome") or (is_order_time and kind == "time"):
        return ""
    if has("contact", "id") and kind != "time" and not any(":" in cell for cell in column.sample):
        return ""  # such as the phone number 0800-1200
    if has("break", "shift", "driving", "contact") or any(map(times.is_day, words.unknown)):
        return UNCLEAR
    if kind == "window":
        return _role_of_window(column)
    if has("release", "setup"):
        return "release" if has("release") else "setup"
    if all(map(times.moment, column.sample)) or kind == "time":  # 14h may be either
        if end := _end_of_window(column):
            return end
        names_unit = has("duration", "length") or words.time_unit or ":" in column.heading
        if are_times_of_day(column) and not names_unit:
            return "latest" if "stop" in column.heading.lower() else UNCLEAR
    return "service" if _is_stay(column) else UNCLEAR


def _role_of_bare_times(column: Column) -> str:
    """The cells are numbers, so only the heading can say that they are times."""
    words, has = column.words, column.words.has
    if has("id", "type", "record", "outcome") or words.measure or "days" in words.unknown:
        return ""
    in_minutes = words.time_unit == "min" and "min" in column.heading.lower()
    is_timed = has("time", "window", "duration") or in_minutes
    is_timed |= has("length") and has("stop", "service")
    if has("release", "setup") and not words.unknown:
        return "release" if has("release") else "setup"
    if has("break", "shift", "driving"):
        return UNCLEAR * is_timed
    if end := _end_of_window(column):
        return end * (is_timed or not (words.unknown or "ship" in column.heading.lower()))
    is_plain = words.topics == {"service"} and not words.unknown
    if _is_stay(column) and (is_timed or is_plain or words.time_unit in ("h", "s")):
        return "service"
    return UNCLEAR * is_timed


def _role_of_words(column: Column) -> str:
    """The cells are such as 8-12 or "morning", which a heading may declare to be times."""
    words, has = column.words, column.words.has
    if column.kind != "text":
        return ""
    is_timed = has("time", "window") or words.time_unit == "h"
    if (is_timed or has("from")) and all(map(times.is_window, column.sample[:5])):
        return _role_of_window(column)
    if ((is_timed and words.unknown) or has("service")) and not has("record", "outcome"):
        is_rule = column.mentions_times or any(map(times.is_window, column.sample))
        return UNCLEAR * is_rule  # such as the service "Pre-10:30"
    if is_timed and column.mentions_times and words.topics <= {"from", "shift"}:
        return "window"  # such as opening hours that differ by the day, which are refused
    rest = words.topics - {"time", "delivery", "window"}
    if words.unknown or not words.topics - {"delivery"}:
        return ""
    return min(rest) if rest in ({"earliest"}, {"latest"}) else "" if rest else "window"


def _role_of_window(column: Column) -> str:
    return UNCLEAR if _NEGATED.search(column.heading) else "window"


def _is_stay(column: Column) -> bool:
    words, has = column.words, column.words.has
    if has("service", "stop"):
        return True
    if has("window") and not re.search("app|termin", column.heading.lower()):
        return False  # such as the length of the window
    is_timed = words.time_unit or column.kind == "duration"
    is_span = has("duration") or (has("delivery", "length") and is_timed)
    return bool(is_span) and not (words.unknown or words.measure)


def _end_of_window(column: Column) -> str:
    """`Open until` is a latest time, and `Ready by` an earliest one."""
    words, has, heading = column.words, column.words.has, column.heading.lower()
    if column.kind == "time" and heading in _SHORT_ENDS:
        return _SHORT_ENDS[heading]
    if has("earliest", "latest"):
        return "earliest" if has("earliest") else "latest"
    if has("to") and not re.search(r"time to \w", heading):  # unlike "Time to unload"
        return "latest"
    if has("from") or (has("window", "time") and heading.endswith("van")):
        return "earliest"
    if has("window", "time") and not has("service", "duration", "length"):
        if (has("max") and not words.unknown) or words.topics >= {"window", "stop"}:
            return "latest"
        is_least = words.time_unit == "min" and (has("window") or column.kind == "time")
        if "minimum" in words.unknown or (is_least and heading.endswith("min")):
            return "earliest"
    return ""


def are_times_of_day(column: Column) -> bool:
    moments = [*filter(None, map(times.moment, column.sample))]
    return all(at.date or at.minutes >= 4 * 60 for at in moments)


def _load_role(column: Column) -> str:
    words, has = column.words, column.words.has
    is_measured = has("demand", "quantity") or words.measure not in ("", "distance")
    is_load = is_measured or (has("load") and not words.unknown)
    if has("id", "type"):
        return ""
    if has("max", "capacity", "vehicle") or (has("per") and not has("stop", "order", "pickup")):
        return UNCLEAR * (is_load or has("capacity"))
    if has("pickup", "return"):
        return "pickup" * (is_load or not words.unknown)
    return "demand" * (is_load or column.heading.lower() in ("delivery", "deliveries", "deliver"))


def _tells_types(column: Column) -> bool:
    """Whether the cells say what each row is. A single letter needs the heading too."""
    found = [cell for cell in column.sample if row_type(cell)]
    if (
        column.words.has("type")
        or {*map(str.lower, column.sample)} == {"p", "d"}
        or column.words.topics >= {"pickup", "delivery"}
    ):
        return any(map(row_type, islice(column.distinct, 1000)))
    return 2 * sum(len(x) > 3 and row_type(x) != "depot" for x in found) >= len(column.sample)
