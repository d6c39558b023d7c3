"""Gives each column a role, from its heading and its cells together, or from the user's word."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from gpu_aco.errors import InputError
from gpu_aco.problem.numbering import quoted
from gpu_aco.problem.tables import times
from gpu_aco.problem.tables.column import Column
from gpu_aco.problem.tables.options import TableOptions
from gpu_aco.problem.tables.words import plain

WINDOWS = "earliest", "latest", "window"
ORDER_ROLES = (
    *("id", "type", "depot", "demand", "pickup", *WINDOWS, "date", "release", "service", "setup"),
    *("skills", "vehicle", "priority", "rank", "prize", "pair"),
)
VEHICLE_ROLES = (
    *("vehicle", "count", "available", "start", "end", "return", "capacity", "skills", "speed"),
    *("speed-factor", "fixed-cost", "distance-cost", "duration-cost", "driving-cost"),
    *("shift-start", "shift-end", "shift", "max-duration", "max-driving", "max-distance"),
    *("max-stops", "break", "break-start", "break-end", "break-window", "reload", "trips"),
)
UNCLEAR = "?"  # the role of a column that may hold a rule, though it is not clear which
IGNORED = "ignored"
TIMES = "time", "window", "duration"  # kinds of cells
_ROW_TYPES = {
    "depot": r"(?:main |central )?(?:depot|deposito|warehouse|hub|base|lager)|start|home",
    "backhaul": "backhaul",
    "pickup": r"pick[- ]?up|p|pu|collect(?:ion)?|returns?|abholung|recogida|ophalen|ritiro"
    "|enlevement|collecte|ramasse",
    "delivery": r"deliver(?:y|ies)?|d|del|drop(?:[- ]?off)?|linehaul|(?:an)?lieferung|entrega"
    "|livraison|levering|consegna",
}


@dataclass(frozen=True)
class Sheet:
    """A table's columns, each with its role. One with the role "" is only carried along."""

    columns: Sequence[Column] = ()
    roles: Sequence[str] = ()

    def __iter__(self) -> Iterator[tuple[Column, str]]:
        return zip(self.columns, self.roles, strict=True)

    def all(self, *roles: str) -> list[Column]:
        return [column for column, role in self if role in roles]

    def one(self, role: str) -> Column | None:
        if len(found := self.all(role)) > 1:
            raise several(found, role)
        return found[0] if found else None


def several(columns: Sequence[Column], role: str) -> InputError:
    first, second = (quoted(column.heading) for column in columns[:2])
    advice = f"choose with {option(role, columns[0])} or {option(role, columns[1])}"
    return InputError(f"{first} and {second} could both be the {role}: {advice}")


def option(role: str, column: Column) -> str:
    """The option that gives a column this role."""
    return f"--column={f'{role}={column.heading}'!r}"


def ignoring(*columns: Column) -> str:
    return " and ".join(f"--ignore={column.heading!r}" for column in columns)


def role_in(said: str) -> str:
    """Without the unit in `service (s)`."""
    return re.sub(r"[\s_]+", "-", said.partition("(")[0].strip().lower())


def assign(
    columns: Sequence[Column],
    options: TableOptions,
    known: Sequence[str],
    guess: Callable[[Column], str],
) -> Sheet:
    """A role that the user gives to one column is given to no other."""
    said = {heading.casefold(): role for role, heading in options.column or ()}
    said = {heading: role for heading, role in said.items() if role_in(role) in known}
    said |= {heading.casefold(): IGNORED for heading in options.ignore or ()}
    columns = [replace(one, said=said.get(one.heading.casefold(), "")) for one in columns]
    taken = {role_in(column.said) for column in columns}
    guessed = ("" if column.said or not any(column.cells) else guess(column) for column in columns)
    roles = [
        role_in(column.said) or ("" if role in taken else role)
        for column, role in zip(columns, guessed, strict=True)
    ]
    return Sheet(columns, roles)


def row_type(cell: str) -> str:
    text = plain(times.tidy(cell))
    return next((name for name, words in _ROW_TYPES.items() if re.fullmatch(words, text)), "")


def of_orders(column: Column) -> str:
    words, kind = column.words, column.kind
    if not kind:  # every cell is such as n/a
        return "demand" if words.has("demand") else ""
    if words.has("contact", "record") or (words.has("cost") and not words.has("prize")):
        return ""
    if kind == "date":
        return "date" if _is_day_of_visit(column) else ""
    if (role := _time_role(column)) is not None:
        return role
    if words.has("priority", "prize", "pair"):
        return min(words.topics & {"priority", "prize", "pair"})
    if words.has("vehicle", "driver") and not (words.has("capacity", "max") or words.measure):
        return "vehicle"
    if words.has("depot") and not words.unknown and not words.has("distance"):
        return "depot"
    is_load = kind == "number" or (words.has("demand", "weight") and not words.unknown)
    if is_load and not words.has("id", "type") and (role := _load_role(column)):
        return role
    if words.has("pickup") and column.holds_flags:
        return "type"
    if words.has("skills") and not column.holds_flags:
        return "skills"
    if kind == "text" and _tells_types(column):
        return "type"
    if words.has("status"):
        return "status"
    names_a_row = words.topics <= {"order", "stop", "delivery", "id", "number"}
    is_other = words.unknown or words.measure or "customer" in column.heading.lower()
    return "id" if words.topics and names_a_row and not is_other else ""


def _is_day_of_visit(column: Column) -> bool:
    words = column.words
    about_visit = words.has("delivery", "stop", "service", "pickup", "earliest", "latest")
    return not words.has("outcome") and (about_visit or not (words.unknown or words.has("order")))


def _time_role(column: Column) -> str | None:
    """None if the column is not about time."""
    words, kind = column.words, column.kind
    is_bare = kind == "number" and not (words.has("id") or words.measure)
    timely = words.has("time", "window", "duration") or words.time_unit in ("h", "s")
    timely = timely or (words.time_unit == "min" and "min" in column.heading.lower())
    if kind not in TIMES and not is_bare:
        # Such as 8-12 or "morning". Nothing but the heading says that these are times.
        has_ranges = all(map(times.is_window, column.sample[:5]))
        if (has_ranges and (timely or words.has("from"))) or words.topics - {
            "time",
            "delivery",
        } == {"window"}:
            return "window" if kind == "text" else None
        ends = words.topics - {"time", "delivery", "window"}
        is_end = ends in ({"earliest"}, {"latest"}) and kind == "text" and not words.unknown
        return min(ends) if is_end else None
    if words.has("outcome", "break", "shift", "driving"):
        return UNCLEAR if kind in TIMES and not words.has("outcome") else ""
    if kind == "window":
        return "window"
    if words.has("release", "setup"):
        return "release" if words.has("release") else "setup"
    may_be_of_day = kind != "duration" or all(map(times.moment, column.sample))  # as 14h is
    if may_be_of_day and (end := _end_of_window(column)):
        is_sure = kind == "time" or words.has("time", "window") or not words.unknown
        return end if is_sure else None
    if words.has("service", "duration") or (words.has("stop", "delivery") and timely):
        names_unit = words.has("duration") or words.time_unit or ":" in column.heading
        if kind == "time" and not names_unit and are_times_of_day(column):
            return "latest" if "stop" in column.heading.lower() else UNCLEAR
        if words.has("service", "stop") or (timely and not words.unknown and not words.has("time")):
            is_plain = not words.unknown and words.topics <= {"service", "stop"}
            return "service" if timely or kind != "number" or is_plain else None
    if words.topics == {"order", "time"} or words.topics == {"order", "date"}:
        return ""  # when the order was placed
    is_of_day = words.has("time", "window") and "days" not in words.unknown
    return UNCLEAR if kind in TIMES or is_of_day or (timely and words.time_unit == "min") else None


def _end_of_window(column: Column) -> str:
    """`Open until` is a latest time, and `Ready by` an earliest one."""
    words, heading = column.words, column.heading.lower()
    if words.has("earliest", "latest"):
        return "earliest" if words.has("earliest") else "latest"
    if words.has("window", "time") and not words.has("service", "duration"):
        if words.has("max") or (
            words.has("window") and words.has("stop") and not words.has("from")
        ):
            return "latest"
        if "minimum" in words.unknown or (words.has("window") and heading.endswith("min")):
            return "earliest" if not words.has("to") else "latest"
    if "time to" in heading and not heading.endswith("to") and column.kind == "number":
        return ""  # as in "Time to unload"
    return "latest" if words.has("to") else "earliest" if words.has("from") else ""


def are_times_of_day(column: Column) -> bool:
    moments = [*filter(None, map(times.moment, column.sample))]
    return all(at.date or at.minutes >= 4 * 60 for at in moments)


def _load_role(column: Column) -> str:
    words = column.words
    is_load = words.has("demand", "load") or words.measure not in ("", "distance")
    if words.has("max", "capacity", "vehicle"):
        return UNCLEAR if is_load or words.has("capacity") else ""
    if words.has("pickup", "return"):
        return "pickup" if is_load or not words.unknown else ""
    return "demand" if is_load or (words.topics == {"delivery"} and not words.unknown) else ""


def _tells_types(column: Column) -> bool:
    """Whether the cells say what each row is. A single letter needs the heading too."""
    found = [cell for cell in column.sample if row_type(cell)]
    if column.words.has("type", "pickup", "stop"):
        return bool(found) or (column.words.has("type") and "Depot" in column.cells)
    return 2 * sum(len(cell) > 3 for cell in found) > len(column.sample)
