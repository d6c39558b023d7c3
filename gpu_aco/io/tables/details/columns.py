"""Tells from their headings which of a table's columns say what the stops ask of a fleet."""

import re
from collections.abc import Sequence

from gpu_aco.io.tables.table import Row
from gpu_aco.problem.headings import words_of

_LEAD = "(?:tw|window|timewindow|time|slot|timeslot|deliver|delivery|visit|arrive|arrival|service)?"
_TAIL = "(?:time|date|at|by|arrival|arrivaltime|delivery|deliverytime|start|starttime)?"
_COUNT = "(?:order|delivery|total|no|noof|num|numberof|nr)?"
_DAY = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{2,4}(?: 00:00:00)?")
_UNIT = re.compile("h|hrs?|hours?|m|mins?|minutes|s|secs?|seconds|in|kgs?|lbs?|t|l")

TIMES = "service", "earliest", "latest", "window"
# Each meaning's headings, without spaces and units, the most telling first.
_HEADINGS = {
    "demand": [
        f"{_COUNT}(?:demands?|demanda|demande|bedarf|nachfrage)",
        f"{_COUNT}(?:loads?|quantity|qty|menge|cantidad|quantite|quantita|aantal)",
        f"{_COUNT}(?:weight|kgs?|lbs?|gewicht|peso|poids)",
        f"{_COUNT}(?:pallets|parcels|packages|boxes|crates|cartons|cases|units|items|pieces)",
        f"{_COUNT}(?:passengers|volume|volumen|litres|liters|delivery)",
    ],
    "service": [
        "(?:service|stop|visit|dwell|unload|unloading|handling)(?:times?|duration)",
        "service|timeonsite|timeatstop|onsite|servicezeit|standzeit|tiempodeservicio",
        "tempsdeservice|duration|dauer|duracion|duree|dwell|unloading",
    ],
    "earliest": [
        f"{_LEAD}(?:earliest|early|ready|notbefore|opens?|opening|openfrom){_TAIL}",
        f"{_LEAD}(?:from|start|begin|after|von|ab|fruhestens|desde|debut|inicio){_TAIL}",
    ],
    "latest": [
        f"{_LEAD}(?:latest|late|due|deadline|notafter|closes?|closing|openuntil|opento){_TAIL}",
        f"{_LEAD}(?:to|end|until|till|before|by|bis|spatestens|hasta|fin){_TAIL}",
    ],
    "window": ["(?:delivery)?(?:time)?(?:windows?|slot)|tw|zeitfenster|opening|hours"],
    "pickup": [f"{_COUNT}(?:pickups?|backhaul)(?:quantity|qty|weight|demand|load)?"],
    "depot": ["(?:is)?depot", "(?:stop|node|location)?(?:type|kind|role)"],
}


def find_columns(header: Sequence[str], rows: Sequence[Row]) -> dict[str, list[int]]:
    """The columns that could have each meaning, best first. `rows` are the table's first."""
    words = [words_of(heading) for heading in header]
    keys = ["".join([w for w in parts if not _UNIT.fullmatch(w)] or parts) for parts in words]
    found: dict[str, list[int]] = {}
    for meaning, patterns in _HEADINGS.items():
        for pattern in patterns:
            for column, key in enumerate(keys):
                if re.fullmatch(pattern, key) and _fits(meaning, rows, column):
                    found.setdefault(meaning, []).append(column)
                    keys[column] = ""
    if "earliest" in found or "latest" in found:
        found.pop("window", None)
    return found


def _fits(meaning: str, rows: Sequence[Row], column: int) -> bool:
    """A column headed "Service" may well say "Express", and one headed "Due" only the day."""
    filled = [cell for row in rows for cell in row.cells[column : column + 1] if cell]
    if meaning == "depot" or not filled:
        return True
    if meaning in ("demand", "pickup"):
        return any(re.match(r"[-+.,]?\d", cell) for cell in filled)
    return any(re.search(r"(?i)\d|noon|mid", cell) and not _DAY.fullmatch(cell) for cell in filled)


def time_columns(header: Sequence[str], rows: Sequence[Row]) -> set[int]:
    """These hold text too, but not the names of the stops."""
    found = find_columns(header, rows)
    return {column for meaning in TIMES for column in found.get(meaning, ())}
