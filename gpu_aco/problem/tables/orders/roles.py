"""The roles that columns can have, and how a user's word outranks a guess."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from gpu_aco.errors import InputError
from gpu_aco.problem.numbering import quoted
from gpu_aco.problem.tables.column import Column
from gpu_aco.problem.tables.options import TableOptions

WINDOWS = "earliest", "latest", "window"
HOURLY_COSTS = "duration-cost", "driving-cost", "service-cost"
ORDER_ROLES = (
    *("id", "type", "depot", "demand", "pickup", *WINDOWS, "date", "release", "service", "setup"),
    *("skills", "vehicle", "priority", "rank", "prize", "pair", "status"),
)
VEHICLE_ROLES = (
    *("vehicle", "count", "available", "start", "end", "return", "capacity", "skills", "speed"),
    *("speed-factor", "fixed-cost", "distance-cost", *HOURLY_COSTS),
    *("shift-start", "shift-end", "shift", "max-duration", "max-driving", "max-distance"),
    *("max-stops", "break", "break-start", "break-end", "break-window", "reload", "trips"),
)
UNCLEAR = "?"  # the role of a column that may hold a rule, though it is not clear which
IGNORED = "ignored"
TIMES = "time", "window", "duration"  # kinds of cells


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

    def with_role(self, role: str, fits: Callable[[Column], bool]) -> "Sheet":
        """If no column has this role, the first that fits and has none gets it."""
        free = () if self.all(role) else self.all("")
        found = next(filter(fits, free), None)
        return replace(self, roles=[role if column is found else old for column, old in self])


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
    said = {x.casefold(): role for role, x in options.column or () if role_in(role) in known}
    said |= {heading.casefold(): IGNORED for heading in options.ignore or ()}
    columns = [replace(one, said=said.get(one.heading.casefold(), "")) for one in columns]
    taken = {role_in(column.said) for column in columns}
    guessed = ("" if column.said or not any(column.cells) else guess(column) for column in columns)
    roles = [
        role_in(column.said) or ("" if role in taken else role)
        for column, role in zip(columns, guessed, strict=True)
    ]
    return Sheet(columns, roles)
