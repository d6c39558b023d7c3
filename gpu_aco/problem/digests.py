"""Short digests of the stops' names and places, for files that otherwise list only numbers.

They tell which stop a number stood for, once rows have moved. Each entry is `number:name:place`.
Stored files hold them, so their values must never change.
"""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gpu_aco.problem.definition import Definition
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.stops import Stops

KEY = "stop_digests"
_ENTRIES = re.compile(rf'{KEY}"?:\s*"?([-0-9a-z:,]+)')
_ENTRIES_IN_A_LINE = 1000
_PLACE_BITS = 32  # about ten digits, which survive a spreadsheet


def of_stops(problem: Definition, numbers: Sequence[int] | None = None) -> str | None:
    """The entries, or None if the stops have neither names nor places."""
    stops, blank = Stops.of(problem), [""] * problem.dimension
    if stops.names is None and stops.points is None:
        return None
    names = blank if stops.names is None else map(_of_name, stops.names)
    places = blank if stops.points is None else _of_places(stops.points)
    entries = zip(numbers or problem.numbers.tolist(), names, places, strict=True)
    return ",".join(f"{number}:{name}:{place}" for number, name, place in entries)


def lines(problem: Definition, numbers: Sequence[int] | None = None) -> list[str]:
    """The entries for a text file, whose readers limit the length of a line."""
    pieces = re.findall(f"(?:[^,]+,?){{1,{_ENTRIES_IN_A_LINE}}}", of_stops(problem, numbers) or "")
    return [f"{KEY}: {piece}" for piece in pieces]


def identified(stops: Stops, text: str, problem: Definition, numbers: Sequence[int]) -> Stops:
    """The stops with the names and places in `problem` that the text's digests stand for.

    `numbers` are the stops' in that text. A place that the problem lacks becomes NaN.
    """
    today = Stops.of(problem)
    entries = (entry.split(":") for line in _ENTRIES.findall(text) for entry in line.split(","))
    by_number = {parts[0]: parts[1:] for parts in entries if len(parts) == 3}
    if not numbers or not by_number.keys() >= set(map(str, numbers)):
        return stops
    names, places = zip(*(by_number[str(number)] for number in numbers), strict=True)
    name_of = {_of_name(name): name for name in today.names or () if name}
    if stops.names is None and not name_of.keys().isdisjoint(names):
        stops = replace(stops, names=[name_of.get(name, name) for name in names])
    if today.points is not None:
        node_of = {place: node for node, place in enumerate(_of_places(today.points))}
        nodes = np.array([node_of.get(place, -1) for place in places])
        if nodes.max() >= 0:
            stops = replace(stops, points=np.where(nodes[:, None] < 0, np.nan, today.points[nodes]))
    return stops


def last_number(text: str) -> int | None:
    """The greatest number among a text's entries."""
    numbers = re.findall(r"(?:^|,)(-?\d{1,18}):", ",".join(_ENTRIES.findall(text)))
    return max(map(int, numbers), default=None)


def _of_name(name: str) -> str:
    """Short numbers stay as they are, since names that only count the rows are trusted less."""
    return name if re.fullmatch("[0-9]{0,7}", name) else _digest(name.encode("utf-8", "replace"))


def _of_places(points: Floats) -> list[str]:
    fractions, exponents = np.frexp(points)
    rounded = np.ldexp(np.rint(fractions * 2.0**_PLACE_BITS), exponents - _PLACE_BITS) + 0.0
    return [_digest(row.tobytes()) for row in rounded.astype("<f8")]


def _digest(data: bytes) -> str:
    return hashlib.blake2b(data, digest_size=6).hexdigest()
