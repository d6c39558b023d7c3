"""Finds the rows that are depots. A row with a load is one only if the user says so."""

import math
import re
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.errors import InputError, did_you_mean
from gpu_aco.problem.arrays import as_node
from gpu_aco.problem.definition import Definition
from gpu_aco.problem.fleet.infeasibility import stop_name
from gpu_aco.problem.headings import label_key
from gpu_aco.problem.tables.column import BLANK, NO, YES, Column, items_in
from gpu_aco.problem.tables.orders.order_roles import row_type
from gpu_aco.problem.tables.orders.reading import Reading
from gpu_aco.problem.tables.orders.roles import Sheet, ignoring

_DEPOT = r"(?:d[eé]p[oô]t|dep[oó]sito|warehouse|hub|hq|lager|almac[eé]n|entrep[oô]t|magazijn)"
_STREET = r"(?:road|rd|street|st|lane|avenue|ave|way|square|caf[eé]|bar|shop|store)\b"
_NAMED = re.compile(rf"(?:main |central |our )?{_DEPOT}(?![^\W\d_])(?! {_STREET}).*", re.IGNORECASE)
# These may be customers' names, like Home Depot, so they count only where other rows have loads.
_LIKELY = re.compile(r"\b(?:d[eé]p[oô]t|warehouse)$|^dc\b|distribution cent|^magazzino", re.I)
_MENTIONED = re.compile(rf"\b(?:{_DEPOT}|yard|base|dc|headquarters|start)\b", re.IGNORECASE)
_NOWHERE = {"anywhere", "any", "none", "open", "first stop", "last stop", "no"}
_MAY_COLLECT = re.compile("pick|collect|return|exchange|swap|both|tausch|abhol", re.IGNORECASE)


def read(reading: Reading, listed: Sequence[int]) -> None:
    """`listed` are the rows that came from a table of depots."""
    problem, n = reading.problem, reading.problem.dimension
    loaded = np.zeros(n, bool) if "demands" in reading.given else is_loaded(reading.orders, n)
    reading.row_types = types = _row_types(reading.orders, loaded)
    marked = [*(row for row, kind in enumerate(types) if kind == "depot"), *listed]
    named = [row for row in _named(problem, loaded, not marked) if not types[row]]
    known = _distinct(problem, sorted({*marked, *named}))
    names = Names(reading, known)
    _find_homes(reading, names)
    if (given := reading.given.get("depot")) is not None:
        nodes = given if isinstance(given, list | tuple | np.ndarray) else [given]
        reading.starts = [as_node(node, n, "the depot") for node in nodes]
        if len(known) < 2 or not set(reading.starts) <= set(known):  # or the others stay depots
            known = []
    elif known:
        reading.starts = known
    elif reading.has_own_types:
        return
    elif not reading.vehicles.all("start"):
        reading.starts = [_first_row(problem, loaded, reading.notes)]
    ends = [row for row, kind in enumerate(types) if kind == "end"]
    homes = _read_homes(reading, names) if reading.kinds else []
    reading.depots = list(dict.fromkeys([*reading.starts, *known, *ends, *homes]))
    reading.parts["depot"] = reading.depots
    if len(reading.depots) > 1 and not (reading.kinds or reading.has_own_types):
        count = reading.given.get("vehicles")
        if (count is not None and len(reading.starts) > 1 and given is None) or len(ends) > 1:
            fault = (
                f"there are {len(reading.depots)} depots, and nothing says whose each vehicle is"
            )
            raise InputError(f"{fault}: choose one with --depot, or list the vehicles with --fleet")
        reading.kinds = [{"start": x, "end": (*ends, x)[0], "count": count} for x in reading.starts]


def _find_homes(reading: Reading, names: "Names") -> None:
    """A column whose cells all name depots says where a vehicle starts or an order is loaded."""

    def names_depots(column: Column) -> bool:
        cells = set(column.sample)
        return column.kind == "text" and all(names.depot(cell) is not None for cell in cells)

    if len(names.depots) > 1:
        reading.vehicles = reading.vehicles.with_role("start", names_depots)
        reading.orders = reading.orders.with_role("depot", names_depots)


def is_loaded(orders: Sheet, n: int) -> NDArray[np.bool_]:
    loaded = np.zeros(n, bool)
    for column in orders.all("demand", "pickup"):
        loaded |= column.mapped(lambda cell: re.search("[1-9]", cell) is not None)
    return loaded


def _row_types(orders: Sheet, loaded: NDArray[np.bool_]) -> list[str]:
    """Each row is a "depot", an "end", a "pickup", a "backhaul", a "delivery", or unmarked."""
    types = [""] * len(loaded)
    for column, role in orders:
        if role in ("type", "depot") and column.holds_flags:
            mark = "pickup" if column.words.has("pickup") else "depot"
            types = [mark if flag else old for old, flag in zip(types, column.flags(), strict=True)]
        elif role == "type":
            for cell in filter(_MAY_COLLECT.search, column.distinct):
                if not row_type(cell):
                    fault = f"is no type: write Pickup or Delivery, or say {ignoring(column)}"
                    raise column.fault(cell, fault)
            for row, kind in enumerate(column.mapped(row_type)):  # a customer may be a warehouse
                is_customer = kind in ("depot", "end") and loaded[row]
                if kind and not (is_customer and column.cells[row].lower() != "depot"):
                    types[row] = kind
    return types


def _named(problem: Definition, loaded: NDArray[np.bool_], is_wanted: bool) -> list[int]:
    """A name that only mentions a yard or a base counts if no other row can be the depot."""
    labels = problem.labels or ()
    idle = np.flatnonzero(~loaded).tolist() if labels else []
    found = [row for row in idle if _NAMED.fullmatch(labels[row])]
    if loaded.any() and (found or is_wanted):
        found = sorted({*found, *(row for row in idle if _LIKELY.search(labels[row]))})
        found = found or [row for row in idle if loaded[0] and _MENTIONED.search(labels[row])][:1]
    return found


def _distinct(problem: Definition, rows: list[int]) -> list[int]:
    """A list may name a depot again, for the way back."""
    seen: dict[object, int] = {}
    for row in rows:
        place = row if problem.coordinates is None else problem.coordinates[row].tobytes()
        seen.setdefault((place, problem.labels and problem.labels[row]), row)
    return list(seen.values())


def _first_row(problem: Definition, loaded: NDArray[np.bool_], notes: list[str]) -> int:
    if loaded[0]:
        idle = f", such as {stop_name(problem, int(loaded.argmin()))}" * (not loaded.all())
        fault = f"the first row, {stop_name(problem, 0)}, has a load, and no other is the depot"
        raise InputError(f"{fault}: add a row named Depot, or name one with --depot{idle}")
    notes.append(f"the depot is the first row, {stop_name(problem, 0)}: --depot names another")
    return 0


def _read_homes(reading: Reading, names: "Names") -> list[int]:
    """Gives each vehicle its start, its end and its reloads, and returns all those rows."""
    sheet, usual = reading.vehicles, reading.starts[0] if len(reading.starts) == 1 else math.nan
    starts, ends, returns, reloads = map(sheet.one, ("start", "end", "return", "reload"))
    stays = [not flag for flag in returns.flags()] if returns else []
    trips = column.without().numbers() if (column := sheet.one("trips")) else None

    def home(column: Column | None, row: int, blank: Any) -> Any:
        if column is None or (cell := column.cells[row]).lower() in BLANK - _NOWHERE:
            return blank
        return None if cell.lower() in _NOWHERE else names.required(column, cell, cell)

    for row, kind in enumerate(reading.kinds):
        if kind["count"] == 0:
            continue
        if (start := home(starts, row, usual)) != start:
            fault = 'nothing says where this vehicle starts: name its depot under "Depot"'
            raise InputError(f"{sheet.columns[0].where(row)}: {fault}")
        is_open = returns and returns.cells[row] and stays[row]
        kind |= {"start": start, "end": None if is_open else home(ends, row, start)}
        cell = reloads.cells[row] if reloads else ""
        if trips is not None and trips[row] >= 1:
            kind["max_reloads"], cell = int(trips[row]) - 1, cell or "yes"
        if reloads and cell.isdecimal() and (reloads.words.has("max") or not reloads.holds_flags):
            kind["max_reloads"] = int(cell)
        if cell.lower() in ("any", "all") or (cell.lower() in YES and start is None):
            kind["reloads"] = names.depots or reading.starts
        elif cell.lower() in NO | BLANK:
            kind.pop("max_reloads", None)
        elif reloads and not (cell.isdecimal() or cell.lower() in YES):
            kind["reloads"] = [names.required(reloads, cell, name) for name in items_in(cell)]
        else:
            kind["reloads"] = [start]
    nodes = (
        (kind.get("start"), kind.get("end"), *kind.get("reloads", ())) for kind in reading.kinds
    )
    return [node for each in nodes for node in each if node is not None]


class Names:
    """Finds the row that a cell names by its name, its id or its number. Depots come first."""

    def __init__(self, reading: Reading, depots: list[int]) -> None:
        problem, self.depots = reading.problem, depots
        ids = (column.cells for column in reading.orders.all("id"))
        self._names, self._numbers = [*filter(None, (problem.labels, *ids))], problem.numbers

    @cached_property
    def _rows(self) -> dict[str, int]:
        every = (*self._names, [*map(str, self._numbers.tolist())])
        return {
            label_key(x): row for names in every[::-1] for row, x in reversed([*enumerate(names)])
        }

    def depot(self, name: str) -> int | None:
        """`West` is enough for `Depot West`."""
        key = label_key(name)
        keys = [(row, label_key(names[row])) for names in self._names for row in self.depots]
        exact = {row for row, other in keys if other == key}
        found = exact or {row for row, other in keys if f" {key} " in f" {other} "}
        return found.pop() if len(found) == 1 else None

    def row(self, name: str) -> int | None:
        return self._rows.get(label_key(name)) if (row := self.depot(name)) is None else row

    def required(self, column: Column, cell: str, name: str) -> int:
        if (row := self.row(name)) is None:
            hint = did_you_mean(name, [names[row] for names in self._names for row in self.depots])
            raise column.fault(
                cell, f"is not among the stops{hint or ': add a row with its position'}"
            )
        return row
