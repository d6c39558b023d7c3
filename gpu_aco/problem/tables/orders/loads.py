"""Chooses the columns that are loads, and matches them to the vehicles' capacities."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.problem.headings import listed
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.numbering import quoted
from gpu_aco.problem.tables.column import BLANK, DASHES, UNKNOWN, Column
from gpu_aco.problem.tables.orders.reading import Reading
from gpu_aco.problem.tables.orders.roles import Sheet, ignoring, option, several

_TONNE = 1000  # kg
_PART = re.compile(r"net|item|line|product|tare?\b", re.IGNORECASE)
_YEAR = re.compile(r"20(?!00)[0-3]\d")
_WHOLE = re.compile("total|gross|brut|gesamt", re.IGNORECASE)


class Load(NamedTuple):
    """One load dimension, in the unit of its first column."""

    delivered: Column | None
    collected: Column | None
    capacity: Column | None = None

    @property
    def first(self) -> Column:
        return next(filter(None, self))

    def scale(self, column: Column) -> float:
        ours, theirs = self.first.words.size, column.words.size
        return theirs / ours if ours and theirs else 1.0

    def amounts(self, column: Column | None) -> Floats:
        """A blank is 0, but a load that is unknown is refused."""
        if column is None:
            return np.zeros(len(self.first.cells))
        column = column.without(DASHES | {"none"})
        for cell in column.distinct:
            if cell.lower() in UNKNOWN:
                raise column.fault(cell, "is no demand: write a number, or leave it blank for 0")
            if cell.startswith(("-", "−")) and cell.strip("-−0.,"):
                advice = 'mark pickups in a column "type", or give them a column of their own'
                raise column.fault(cell, f"is negative: {advice}")
        return np.nan_to_num(column.amounts()) * self.scale(column)

    def limits(self) -> Floats:
        assert self.capacity is not None
        words = self.capacity.words  # a van with no figure for pallets may carry none
        is_general = words.measure in ("", "weight", "volume") and not words.unknown
        for cell in self.capacity.distinct:
            if cell.lower() in UNKNOWN or (cell in DASHES and not is_general):
                raise self.capacity.fault(cell, "could mean none, or any number: write 0 or any")
        limits = self.capacity.without(BLANK).amounts() * self.scale(self.capacity)
        if {self.first.words.size, self.capacity.words.size} == {_TONNE, None}:
            heaviest = self.amounts(self.first).max()
            if heaviest and not 1 / 20 < np.nanmax(limits, initial=0) / heaviest < 200:
                names = listed([self.first.heading, self.capacity.heading])
                raise InputError(f"{names} seem to differ in their unit: name it in both headings")
        return np.where(np.isnan(limits), np.inf, limits)


def read(reading: Reading) -> None:
    orders, given, parts = reading.orders, reading.given, reading.parts
    capacities = reading.vehicles.all("capacity")
    if any(c.words.has("payload") for c in capacities):  # other weights are the vehicle's own
        own = [c for c in capacities if c.words.topics - {"max"} == {"weight"} and not c.said]
        reading.leave(own)
        capacities = [column for column in capacities if column not in own]
    sizes = (
        [getattr(kind, "capacity", None) for kind in given["vehicles"]]
        if reading.has_own_types
        else []
    )
    dimensions = max(
        (np.size(x) for x in (given.get("capacity"), *sizes) if x is not None), default=0
    )
    if not (capacities or dimensions):
        _refuse_unknown_limits(reading.vehicles, orders)
    if "demands" in given or not orders.columns:
        loads = [Load(None, None, column) for column in capacities if "demands" in given]
    else:
        loads = _chosen(orders, capacities, dimensions)
    used = [column for load in loads for column in load]
    reading.leave([c for c in orders.all("demand", "pickup") + capacities if c not in used])
    if limits := [load.limits().tolist() for load in loads if load.capacity]:
        reading.fill("capacity", zip(*limits, strict=True))
    if not loads or "demands" in given:
        return

    delivered = np.column_stack([load.amounts(load.delivered) for load in loads])
    collected = np.column_stack([load.amounts(load.collected) for load in loads])
    is_pickup = np.array([kind in ("pickup", "backhaul") for kind in reading.row_types])
    is_collected = is_pickup[:, None] & (collected == 0)
    delivered, collected = delivered * ~is_collected, collected + delivered * is_collected
    for pickup, delivery in parts.get("pairs", ()):  # either row may give the load
        collected[pickup] = collected[pickup] if collected[pickup].any() else delivered[delivery]
    parts["demands"] = delivered
    if collected.any():
        parts["pickups"] = collected
    if len(loads) > 1:
        parts["load_names"] = [load.first.heading for load in loads]
    if "backhaul" in reading.row_types:
        parts["backhauls"] = np.isin(reading.row_types, "backhaul")

    is_filled = np.any([[*map(bool, c.cells)] for c in used if c and c not in capacities], axis=0)
    is_filled[[*reading.depots, *np.ravel(parts.get("pairs", np.empty(0, int)))]] = True
    if len(rows := np.flatnonzero(~is_filled)):
        others = f", like {len(rows) - 1:,} more" * (len(rows) > 1)
        reading.notes.append(f"{loads[0].first.place(rows[0])} is blank{others}, and counts as 0")


def _refuse_unknown_limits(vehicles: Sheet, orders: Sheet) -> None:
    """Where no capacity is found, numbers under an unknown heading may well be one."""

    def may_be_load(column: Column) -> bool:
        words, are_years = column.words, all(map(_YEAR.fullmatch, column.sample))
        is_unknown = words.unknown and not (words.topics or words.measure or are_years)
        is_number = column.kind == "number" and not column.holds_flags
        return is_number and bool(is_unknown or words.measure == "weight")

    has_loads = orders.all("demand", "pickup") or any(map(may_be_load, orders.all("")))
    for column in filter(may_be_load, vehicles.all("") if has_loads else ()):
        fault = f"the vehicles have no capacity, unless it is {quoted(column.heading)}"
        raise InputError(f"{fault}: say {option('capacity', column)}, or {ignoring(column)}")


def _chosen(orders: Sheet, capacities: Sequence[Column], dimensions: int) -> list[Load]:
    """`dimensions` counts the numbers of --capacity."""
    loads = _paired(_without_parts(orders.all("demand")), orders.all("pickup"))
    if capacities and not dimensions:
        return _matched(loads, capacities, orders)
    if len(loads) > max(dimensions, 1):
        loads = [load for load in loads if load.first.heading.lower() == "demand"] or loads
    if len(loads) <= 1 and dimensions <= len(loads):
        return loads
    if not dimensions:  # then no load limits anything
        return []
    if len(loads) > dimensions:
        raise several([load.first for load in loads], "demand")
    if not loads:
        raise _no_load(orders, "a capacity needs demands")
    if len(loads) < dimensions:
        names = listed([load.first.heading for load in loads])
        raise InputError(f"--capacity has {dimensions} numbers, and the only loads are {names}")
    return loads


def _without_parts(columns: list[Column]) -> list[Column]:
    """`Net weight` and `Item weight` give way to `Gross weight` and `Total weight`."""
    whole = {c.words.measure for c in columns if _WHOLE.search(c.heading)} - {""}
    parts = [
        c for c in columns if _PART.search(c.heading) and not (c.said or _WHOLE.search(c.heading))
    ]
    return [c for c in columns if not (c in parts and c.words.measure in whole)]


def _paired(delivered: list[Column], collected: list[Column]) -> list[Load]:
    """`Returns (kg)` goes with `Weight`."""
    loads = [Load(column, None) for column in delivered]
    for column in collected:
        free = [load for load in loads if load.delivered and not load.collected]
        if len(fitting := _fitting(column, free)) > 1:
            raise several([load.first for load in fitting], "demand")
        if fitting:
            loads[loads.index(fitting[0])] = Load(fitting[0].delivered, column)
        else:
            loads.append(Load(None, column))
    return loads


def _fitting(column: Column, loads: list[Load]) -> list[Load]:
    """The loads of the column's measure, or else those that may be. `Frozen kg` fits its like."""
    words = column.words
    same = [load for load in loads if load.first.words.measure == words.measure != ""]
    possible = same or [load for load in loads if "" in (load.first.words.measure, words.measure)]
    names = words.unknown, words.number
    alike = [x for x in possible if (x.first.words.unknown, x.first.words.number) == names]
    return alike if words.unknown or words.number > 1 or "1" in column.heading else possible


def _matched(loads: list[Load], capacities: Sequence[Column], orders: Sheet) -> list[Load]:
    """Those that name their measure choose first."""
    matched, spare = list[Load](), list[Column]()
    for column in sorted(capacities, key=lambda column: not _has_measure(column, loads)):
        fitting = _fitting(column, loads)
        fitting = fitting or [x for x in loads if x.first.words.measure == column.words.measure]
        fitting = [x for x in fitting if x.first.heading.lower() == "demand"] or fitting
        if len(fitting) > 1:
            raise several([load.first for load in fitting], "demand")
        if fitting and (
            rivals := [c for c in capacities if _is_rival(c, column, fitting[0], matched)]
        ):
            raise several([column, *rivals], "capacity")
        if fitting:
            loads = [load for load in loads if load is not fitting[0]]
            matched.append(fitting[0]._replace(capacity=column))
        else:
            spare.append(column)
    if spare and loads and (not matched or not loads[0].first.words.measure):
        load = loads[0].first
        fault = f"no capacity of the vehicles fits the load {quoted(load.heading)}"
        raise InputError(f"{fault}: give both one unit, or say {ignoring(load)}")
    if not matched and any(role == "" and c.kind == "number" for c, role in orders):
        raise _no_load(orders, f"no load fits the capacity {quoted(spare[0].heading)}")
    return matched


def _has_measure(column: Column, loads: list[Load]) -> bool:
    return any(load.first.words.measure == column.words.measure != "" for load in loads)


def _is_rival(other: Column, column: Column, load: Load, matched: list[Load]) -> bool:
    """Whether another capacity fits the load as well, as kg and m³ both fit `Demand`."""
    if other is column or any(other is one.capacity for one in matched):
        return False
    if (other.words.unknown, other.words.number) != (column.words.unknown, column.words.number):
        return False
    measure = load.first.words.measure
    return other.words.measure == column.words.measure or (
        not measure and bool(column.words.measure)
    )


def _no_load(orders: Sheet, fault: str) -> InputError:
    numbers = [column for column, role in orders if not role and column.kind == "number"]
    if not numbers:
        return InputError(
            f'{fault}: give them in a column headed "demand". Demands of 1 count stops'
        )
    others = listed([column.heading for column in numbers])
    return InputError(
        f"{fault}: if one of {others} has them, name it, as in {option('demand', numbers[0])}"
    )
