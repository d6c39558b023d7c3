"""The rules of single orders beside loads and times: priorities, pairs, skills and vehicles."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from gpu_aco.errors import InputError, did_you_mean
from gpu_aco.problem.headings import label_key, listed
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.numbering import quoted
from gpu_aco.problem.tables.column import BLANK, NO, YES, Column, items_in
from gpu_aco.problem.tables.orders.depots import Names
from gpu_aco.problem.tables.orders.reading import Reading
from gpu_aco.problem.tables.orders.roles import Sheet, ignoring, option
from gpu_aco.problem.tables.words import plain

_LEVELS = (  # from the least important
    "lowest|very low|optional",
    "low|niedrig|baja|basse|bassa|laag|c",
    "normal|medium|med|standard|regular|routine|mittel|media|moyenne|normaal|b",
    "high|important|express|priority|rush|vip|hoch|alta|haute|hoog|a",
    "urgent|critical|highest|very high|asap|must|emergency|dringend|urgente",
)
_NORMAL = 2
_LETTERS = {"L": 1, "M": 2, "H": 3, "C": 4}  # C is critical here, and low among A, B and C
_UNASSIGNED = {"unassigned", "tbc", "tbd", "?"}
_LEGEND = re.compile(r"\b1 ?[=:]? ?(?:is )?(?:(high|top|first|urgent|most)|low|least)", re.I)

Rows = set[int] | None  # of the vehicles that may serve an order. None allows all


def read_priorities(reading: Reading) -> None:
    orders, parts = reading.orders, reading.parts
    if column := orders.one("prize"):
        parts["prizes"] = column.without().amounts()
    if not (reading.vehicles.columns or "vehicles" in reading.given):  # then vehicles never run out
        reading.leave(orders.all("priority", "rank"))
    elif column := orders.one("rank") or orders.one("priority"):
        found = _priorities(column, bool(orders.all("rank")))
        if len(set(np.delete(found, reading.depots).tolist())) > 1:
            parts["priorities"] = found


def _priorities(column: Column, is_rank: bool) -> Floats:
    """Higher is more important. Small numbers from 1 may run either way, so they are refused."""
    if column.sample and all(re.fullmatch(r"[Pp]\d", cell) for cell in column.sample):
        column, is_rank = replace(column, cells=column.mapped(lambda c: c.lstrip("Pp"))), True
    if {"L", "M", "H"} & (letters := set(column.sample)) and letters <= _LETTERS.keys():
        return np.array(column.mapped(lambda cell: _LETTERS.get(cell, _NORMAL)), np.float64)
    if column.kind != "number":
        return np.array(column.mapped(lambda cell: _level(cell, column)), np.float64)
    numbers, legend = column.without().numbers(), _LEGEND.search(column.heading)
    low, high = np.nanmin(numbers), np.nanmax(numbers)
    if is_rank or (legend and legend[1]):
        return np.nan_to_num(high + 1 - numbers)
    if 1 <= low < high <= 10 and not (column.said or legend):
        fault = f"under {quoted(column.heading)}, {low:g} or {high:g} could be the most important"
        advice = f"say {option('rank', column)} for {low:g}, or {option('priority', column)}"
        raise InputError(f"{fault}: {advice} for {high:g}")
    return np.nan_to_num(numbers)


def _level(cell: str, column: Column) -> int:
    text = plain(cell.lower())
    if text in BLANK | NO | YES:
        return _NORMAL + (text in YES)
    for level, words in enumerate(_LEVELS):
        if re.fullmatch(rf"(?:\d\W*)?(?:{words})(?: priority)?", text):
            return level
    fault = "is no priority such as low, normal, high, urgent or a number"
    raise column.fault(cell, f"{fault}: correct it, or say {ignoring(column)}")


def read_pairs(reading: Reading) -> None:
    """A pickup and a delivery are a pair if they share an order's id and lie apart."""
    problem, types, named = reading.problem, reading.row_types, reading.orders.one("pair")
    ids = reading.orders.all("id") if "pickup" in types else []
    for column in [named] if named else ids:
        groups, pairs, cells = defaultdict(list), [], column.cells
        keys = {cell for cell, kind in zip(cells, types, strict=True) if named or kind == "pickup"}
        keys = {cell for cell in keys if cell.lower() not in BLANK}
        for row, cell in enumerate(cells):
            if cell in keys and types[row] != "depot":
                groups[cell].append(row)
        for cell, rows in groups.items():
            rows.sort(key=lambda row: types[row] != "pickup")
            kinds = [types[row] == "pickup" for row in rows]
            if kinds == [True, False] and (named or problem.costs(*rows)):
                pairs.append(rows)
            elif named or (len(set(kinds)) > 1 and problem.costs(rows[0], rows).any()):
                raise column.fault(cell, 'must stand on one row of the type "pickup" and one other')
        if pairs:
            reading.parts["pairs"] = pairs
            return


def read_eligibility(reading: Reading) -> None:
    orders, choices = reading.orders, []
    if reading.vehicles.columns:
        _read_skills(reading)
        names = {label_key(cell) for c in reading.vehicles.all("vehicle") for cell in c.cells}

        def pins(column: Column) -> bool:
            is_past = column.words.has("record", "outcome") or "last" in column.words.unknown
            return (
                column.kind == "text" and {*map(label_key, column.sample)} <= names and not is_past
            )

        reading.orders = orders = orders.with_role("vehicle", pins)
        _refuse_shared(reading)
        named = [column for column in orders.all("vehicle") if column not in reading.recast]
        choices = [_vehicles_named(column, reading.vehicles) for column in named]
    elif reading.has_own_types:
        for role, name in ("skills", "skills"), ("vehicle", "allowed_vehicles"):
            if column := orders.one(role):
                reading.parts[name] = column.mapped(lambda cell: items_in(cell) or None)
    elif ruling := orders.all("vehicle", "skills"):
        fault = f"the rules under {listed([c.heading for c in ruling])} need a table of vehicles"
        raise InputError(f"{fault}: give it with --fleet, or say {ignoring(*ruling)}")
    for column in orders.all("depot"):
        if column.holds_flags:
            continue
        if reading.has_own_types or len(reading.depots) == len(set(column.sample)) == 1:
            reading.leave([column])
        else:
            choices.append(_based_at(column, reading))
    if choices:
        used = [row for row, kind in enumerate(reading.kinds) if kind["count"] != 0]
        index = {row: i for i, row in enumerate(used)}

        def allowed(*each: Rows) -> Rows:
            if not (sets := [rows for rows in each if rows is not None]):
                return None
            return {index[row] for row in set.intersection(*sets) if row in index}

        reading.parts["allowed_vehicles"] = [*map(allowed, *choices)]


def _refuse_shared(reading: Reading) -> None:
    """A column that both tables have, such as `Zone`, very likely ties orders to vehicles."""
    theirs = {label_key(c.heading): c for c in reading.vehicles.all("") if c not in reading.recast}
    for column in reading.orders.all(""):
        other = theirs.get(label_key(column.heading))
        if other is None or column.words.has("contact", "id", "cost") or column.heading.isdecimal():
            continue
        are_numbers = column.kind == other.kind == "number"
        if are_numbers or _items(column) & _items(other):
            fault = f"both the orders and the vehicles have {quoted(column.heading)}"
            load = f"{option('demand', column)} and {option('capacity', other)} for a load, "
            advice = f"say {option('skills', column)} if they must agree, {load * are_numbers}"
            raise InputError(f"{fault}: {advice}or {ignoring(column)}")


def _read_skills(reading: Reading) -> None:
    """A column of yes and no is a skill too, as `Needs tail lift` and `Tail lift` are."""
    asked = set[str]().union(*map(_items, reading.orders.all("skills")))
    reading.vehicles = reading.vehicles.with_role("skills", lambda c: bool(_items(c) & asked))
    sheets = reading.orders, reading.vehicles
    marks = [
        {
            " ".join(c.words.unknown): c
            for c in sheet.all("")
            if c.holds_flags and c.words.unknown and not c.words.has("contact")
        }
        for sheet in sheets
    ]
    asked |= {name for name, c in marks[0].items() if name in marks[1] or c.words.has("skills")}
    found = []
    for sheet, flags in zip(sheets, marks, strict=True):
        lists = [c.mapped(lambda cell: items_in(cell.casefold())) for c in sheet.all("skills")]
        for name in flags.keys() & asked:
            lists.append([[name] * flag for flag in flags[name].flags()])
            reading.recast[flags[name]] = "skills"
        found.append([set().union(*row) for row in zip(*lists, strict=True)])
    if any(found[0]) and not found[1]:
        asking = [c for c, role in sheets[0] if reading.recast.get(c, role) == "skills"]
        fault = (
            f"no column of the vehicles has the skills that {quoted(asking[0].heading)} asks for"
        )
        raise InputError(f'{fault}: add one headed "Skills", or say {ignoring(*asking)}')
    if found[0]:
        reading.parts["skills"] = found[0]
    if found[1]:
        reading.fill("skills", found[1])


def _items(column: Column) -> set[str]:
    return {item for cell in column.distinct for item in items_in(cell.casefold())}


def _vehicles_named(column: Column, vehicles: Sheet) -> list[Rows]:
    """An order may name a vehicle by any of its names, such as its type or its driver."""
    rows: dict[str, set[int]] = defaultdict(set)
    for other, role in vehicles:
        if role == "vehicle" or (not role and (other.kind == "text" or other.words.has("id"))):
            for row, cell in enumerate(other.cells):
                rows[label_key(cell)].add(row)

    def allowed(cell: str) -> Rows:
        names = [cell] if cell and label_key(cell) in rows else items_in(cell)
        for name in names:
            if label_key(name) not in rows:
                hint = did_you_mean(name, rows) or f": correct it, or say {ignoring(column)}"
                raise column.fault(cell, f"is not in the table of vehicles{hint}")
        return {row for name in names for row in rows[label_key(name)]} or None

    return column.without(_UNASSIGNED).mapped(allowed)


def _based_at(column: Column, reading: Reading) -> list[Rows]:
    """An order that names a depot is served by that depot's vehicles."""
    names = Names(reading, reading.depots)

    def allowed(cell: str) -> Rows:
        if cell and (home := names.row(cell)) not in reading.depots:
            raise column.fault(cell, f"is no depot: add its row, or say {ignoring(column)}")
        kinds = enumerate(reading.kinds)
        return {row for row, kind in kinds if kind.get("start") == home} if cell else None

    return column.without().mapped(allowed)
