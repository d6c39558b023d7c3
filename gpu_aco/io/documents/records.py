"""Turns JSON's objects into a table's rows. A nested key gets a heading such as `point.lat`."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import chain, count
from typing import Any

from gpu_aco.io import limits
from gpu_aco.io.documents.json_text import are_numbers, as_text
from gpu_aco.problem.tables.table import Row, Table
from gpu_aco.problem.tables.words import words_in

_DEEPEST = 6
_NESTED = "[...]"  # a nested value must not become "", which means no arc


def as_list(value: Any) -> Any:
    """Objects that are kept under their ids, as in {"A1": {...}, "A2": {...}}, become a list."""
    if not isinstance(value, dict) or not all(isinstance(x, dict) for x in value.values()):
        return value
    is_keyed = len(value) > 1 or any(map(str.isdecimal, "".join(value)))
    if not is_keyed or not set.intersection(*map(set, value.values())):
        return value
    return [{"id": key} | item for key, item in value.items()]


def as_table(items: Sequence[dict[str, Any]], title: str = "") -> Table:
    keys = dict.fromkeys(chain.from_iterable(items))
    columns: dict[str, list[str]] = {}
    fractions = False

    def column(heading: str) -> list[str]:
        limits.check_count((len(columns) + 1) * len(items), limits.JSON_VALUES, "cells")
        return columns.setdefault(heading, [""] * len(items))

    for key in keys:
        values = [item.get(key) for item in items]
        kinds = set(map(type, values))
        fractions |= float in kinds
        if kinds.isdisjoint((list, dict)):
            column(as_text(key))[:] = map(as_text if kinds - {int, float} else str, values)
            continue
        for row, value in enumerate(values):
            for heading, cell in _cells({key: value}, "", 0) if value is not None else ():
                (columns.get(heading) or column(heading))[row] = cell

    def rows() -> Iterator[Row]:
        yield Row(0, list(columns))
        yield from map(Row, count(1), map(list, zip(*columns.values(), strict=True)))

    return Table(rows, None, "." if fractions else None, headed=True, title=title)


def _cells(item: dict[str, Any], prefix: str, depth: int) -> Iterator[tuple[str, str]]:
    for key, value in item.items():
        heading = as_text(f"{prefix}{key}")
        while isinstance(value, list) and len(value) == 1:
            value = value[0]
        if not isinstance(value, list | dict):
            yield heading, as_text(value)
        elif depth == _DEEPEST:
            yield heading, _NESTED
        elif isinstance(value, dict) and value.get("type") == "Point":
            yield heading, f"POINT ({' '.join(texts(value.get('coordinates')))})"
        elif _holds(key) == "windows" and (windows := _windows(value)) is not None:
            yield heading, windows
        elif isinstance(value, dict):
            yield from _cells(value, f"{heading}.", depth + 1)
        elif _holds(key) == "loads" or not all(isinstance(x, str | int | float) for x in value):
            yield from _cells({f" {i}": x for i, x in enumerate(value, 1)}, heading, depth + 1)
        else:
            is_pair = len(value) == 2 and are_numbers(value) and _holds(key) != "names"
            yield heading, ("[{}]" if is_pair else "{}").format(", ".join(texts(value)))


@cache
def _holds(key: str) -> str:
    words = words_in(key)
    if words.has("window", "shift") or (words.has("time", "from") and words.time_unit == "h"):
        return "windows"
    if words.has("skills", "vehicle"):
        return "names"
    return (
        "loads" if words.has("demand", "load", "quantity", "capacity", "pickup", "delivery") else ""
    )


def _windows(value: Any) -> str | None:
    """One window or a list of them, each a pair or an object with just a start and an end."""
    is_one = isinstance(value, dict) or not any(isinstance(x, list | dict) for x in value)
    found = []
    for window in [value] if is_one else value:
        if isinstance(window, dict):
            ends = {_end(key): cell for key, cell in window.items()}
            if len(ends) < len(window) or "" in ends:
                return None
            window = [ends.get("start"), ends.get("end")]
        if not isinstance(window, list) or len(window) not in (0, 2):
            return None
        found.append(" – ".join(texts(window)).strip() if any(texts(window)) else "")
    return "; ".join(found)


@cache
def _end(key: str) -> str:
    words = words_in(key)
    return "start" if words.has("earliest", "from") else "end" if words.has("latest", "to") else ""


def texts(values: Any) -> list[str]:
    values = values if isinstance(values, list) else []
    return [_NESTED if isinstance(x, list | dict) else as_text(x) for x in values]
