"""One column of a table: its heading, its cells, and what kind of value those hold."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Literal, TypeVar

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.numbering import quoted
from gpu_aco.problem.tables import times
from gpu_aco.problem.tables.notation import Notation, is_number
from gpu_aco.problem.tables.words import Words, is_unit, words_in

Kind = Literal["", "number", "date", "time", "window", "duration", "flag", "text"]
Value = TypeVar("Value")

YES = {"1", "x", "y", "yes", "true", "ja", "j", "wahr", "oui", "si", "sí", "✓", "✔"}
NO = {"", "0", "n", "no", "false", "nein", "nee", "falsch", "non"}
DASHES = {"", "-", "--", "–", "—"}
UNKNOWN = {"n/a", "na", "null", "nan"}
NO_LIMIT = {"eod", "end of day"} | {
    "none",
    "any",
    "anytime",
    "any time",
    "all day",
    "24/7",
    "inf",
    "unlimited",
    "flexible",
}
BLANK = DASHES | UNKNOWN | NO_LIMIT
WITH_UNIT = re.compile(r"([$€£] ?)?([-+−]?[\d.,' ]*\d) ?((?:[^\W\d]|[/$€£]){0,12}3?\.?)")
_OF_UNITS = re.compile(r"unit|uom|einheit|eenheid|unidad|^me$", re.IGNORECASE)
_SAMPLE = 100  # the cells that tell a column's kind
# Unlike house numbers such as 12a and 12-14, and lengths such as 10 m.
_CLOCK = re.compile(r"\d[:h]\d\d|\d ?(?:[ap]\.?m\b|uhr)|noon|midnight", re.IGNORECASE)
_FOUR_DIGITS_TWICE = re.compile(r"([012]\d[0134][05]) ?- ?[012]\d[0134][05]")
_SPAN = re.compile(r"\d ?(?:min|h|sec|std)|^pt", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Column:
    heading: str
    cells: Sequence[str]
    where: Callable[[int], str]  # names a row in a message, such as "line 7"
    notation: Notation
    said: str = ""  # the role that the user gave it, with any unit

    @cached_property
    def words(self) -> Words:
        """The user's word on the unit outranks the heading's, and that outranks the cells'."""
        words, said = words_in(self.heading), words_in("in " + self.said.partition("(")[2])
        cell = WITH_UNIT.fullmatch(self.sample[0]) if self.kind == "number" else None
        words = words._replace(measure="", size=None) if len(self.heading) == 1 else words
        units = said, words, words_in(cell[3] if cell else "")
        unit = next((one for one in units if one.size), words)
        time_unit = said.time_unit or words.time_unit
        return words._replace(measure=unit.measure, size=unit.size, time_unit=time_unit)

    @cached_property
    def distinct(self) -> list[str]:
        return list(dict.fromkeys(self.cells))

    @cached_property
    def sample(self) -> list[str]:
        """The first cells that say anything."""
        filled = (cell for cell in filter(None, self.cells) if cell.lower() not in BLANK)
        return list(islice(filled, _SAMPLE))

    @cached_property
    def kind(self) -> Kind:
        """That of most cells. Bare numbers may stand among times."""
        each = {cell: _kind(cell) for cell in set(self.sample)}
        kinds = Counter(each[cell] for cell in self.sample)
        if 2 * kinds["text"] > kinds.total() or not kinds:
            return "text" if kinds else ""
        telling = [kind for kind, _ in kinds.most_common() if kind not in ("number", "text")]
        return "time" if {"date", "time"} <= {*telling} else next(iter(telling), "number")

    @property
    def mentions_times(self) -> bool:
        return any(map(_CLOCK.search, self.sample))

    def place(self, row: int) -> str:
        return f"{self.where(row)}, column {quoted(self.heading)}"

    def fault(self, cell: str, fault: str) -> InputError:
        return InputError(f"{self.place(self.cells.index(cell))}: {quoted(cell)} {fault}")

    def mapped(self, change: Callable[[str], Value]) -> list[Value]:
        """`change` is called once for each distinct cell."""
        changed = {cell: change(cell) for cell in self.distinct}
        return [*map(changed.__getitem__, self.cells)]

    def without(self, blanks: set[str] = BLANK) -> "Column":
        if blanks.isdisjoint(map(str.lower, filter(None, self.distinct))):
            return self
        return replace(self, cells=self.mapped(lambda cell: "" if cell.lower() in blanks else cell))

    def numbers(self, spelled: Callable[[str], float] | None = None) -> Floats:
        """NaN for a blank. `spelled` reads the cells that are not plain numbers."""
        known, plain = {"": np.nan}, []
        for cell in filter(None, self.distinct):
            if spelled is None or is_number(cell):
                plain.append(cell)
            else:
                known[cell] = spelled(cell)
        values = self.notation.parse(plain, lambda at: self.place(self.cells.index(plain[at])))
        for at in np.flatnonzero((values < 0) | np.isinf(values))[:1]:
            raise self.fault(plain[at], "is negative" if values[at] < 0 else "is too large")
        known.update(zip(plain, values.tolist(), strict=True))
        return np.fromiter(map(known.__getitem__, self.cells), np.float64, len(self.cells))

    def amounts(self) -> Floats:
        """Numbers that may have a unit or a currency beside them, in the column's unit."""
        bare, sizes, own = {}, {}, self.words
        names = {_stem(own.measure)} if own.size else set()
        for cell in (cell for cell in self.distinct if cell and not is_number(cell)):
            if not (found := WITH_UNIT.fullmatch(cell)):
                raise self.fault(cell, "is not a number")
            bare[cell], unit = found[2], words_in(found[3])
            if unit.size and own.size and unit.measure == own.measure:
                sizes[cell] = unit.size / own.size
            elif name := _stem(found[3].strip("$€£")):
                names.add(name)
            if len(names) > 1:
                raise self.fault(cell, "has another unit than the rest of its column")
        if not bare:
            return self.numbers()
        values = replace(self, cells=[*map(bare.get, self.cells, self.cells)]).numbers()
        return values * self.mapped(lambda cell: sizes.get(cell, 1.0)) if sizes else values

    def flags(self) -> list[bool]:
        def flag(cell: str) -> bool:
            if cell.lower() not in YES | NO | DASHES:
                raise self.fault(cell, "is neither yes nor no")
            return cell.lower() in YES

        return self.mapped(flag)

    @property
    def holds_flags(self) -> bool:
        return bool(self.sample) and all(cell.lower() in YES | NO for cell in self.sample)


def with_units(columns: Sequence[Column]) -> list[Column]:
    """The cells of a column such as `Unit` are put after the nearest numbers that they fit."""
    joined = list(columns)
    for at, units in enumerate(columns):
        if _OF_UNITS.search(units.heading) and units.kind == "text":
            nearest = sorted(range(len(columns)), key=lambda index: abs(index - at))
            for index in [index for index in nearest if _measures(units, columns[index])][:1]:
                both = zip(columns[index].cells, units.cells, strict=True)
                cells = [f"{x} {unit}".strip() if is_number(x) else x for x, unit in both]
                joined[index] = replace(columns[index], cells=cells)
    return joined


def _measures(units: Column, column: Column) -> bool:
    """A quantity may be in pieces in one row and in kg in the next, so it needs known units."""
    words, named = column.words, set(units.sample)
    if column.kind != "number" or words.size or words.time_unit:
        return False
    if not (known := [words_in(cell) for cell in named if is_unit(cell)]):
        return False
    if all(unit.time_unit for unit in known):
        return words.has("service", "duration", "time")
    if words.measure:
        return any(unit.measure == words.measure for unit in known)
    return words.has("demand", "load", "quantity") and len(known) == len(named)


def items_in(cell: str) -> list[str]:
    """The names in a cell such as `cold, tail lift`."""
    items = (item.strip() for item in re.split("[,;|\n]| [+&/] ", cell))
    return [item for item in items if item.lower() not in BLANK]


def _stem(unit: str) -> str:
    """Without a plural ending."""
    return unit.lower().rstrip(".sen")


def _kind(cell: str) -> Kind:
    if is_number(cell):
        return "number"
    if times.is_day(cell):
        return "date"
    if _CLOCK.search(cell) or _FOUR_DIGITS_TWICE.fullmatch(cell):
        if times.moment(cell):
            return "time"
        if times.is_window(cell):
            return "window"
    if _SPAN.search(cell) and times.span(cell) is not None:
        return "duration"
    if (found := WITH_UNIT.fullmatch(cell)) and is_number(found[2]):
        return "number"
    return "flag" if cell.lower() in YES | NO else "text"
