"""The usual headings of a table, and what each one means. Files and DataFrames share them."""

import re
import unicodedata
from collections.abc import Sequence

from gpu_aco.errors import InputError
from gpu_aco.problem.metrics import METRICS
from gpu_aco.problem.numbering import quoted

# For each meaning, its headings. The most specific is first.
_HEADINGS = {
    "x": "x xcoord xcoordinate xpos posx easting",
    "y": "y ycoord ycoordinate ypos posy northing",
    "z": "z zcoord zcoordinate zpos posz",
    "latitude": "latitude lat latitud latitudine breite breitengrad breedtegraad",
    "longitude": "longitude lon lng long longitud longitudine lange laenge langengrad "
    "laengengrad lengtegraad",
    "label": "name label city place town location stop site station address title id node",
    "from": "from source origin orig src start tail u i input in von inputid originid "
    "sourceid fromid fromnode origen origine depart",
    "to": "to target destination dest dst end head v j near nach targetid destinationid "
    "toid tonode destino destinazione arrivee",
    "durations": "duration durations time traveltime seconds minutes hours fahrzeit dauer duree "
    "temps tiempo tempo reistijd",
    "distances": "distance distances dist length km miles meters metres entfernung strecke "
    "distancia distanza afstand",
    "cost": "cost costs weight w",
    "way back": "reversecost costreverse rcost",
    "oneway": "oneway directed",
}
_UNIT = re.compile(r"\(.*?\)|\[.*?\]")
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")


def find(headings: list[str], meaning: str) -> list[int]:
    """The columns that fit a meaning best: `Lat (°)` before `stop_lat` or `decimalLatitude`."""
    known = _HEADINGS[meaning].split()
    words = [words_of(heading) for heading in headings]
    whole = [i for i, parts in enumerate(words) if "".join(parts) in known]
    partly = [i for i, parts in enumerate(words) if set(parts) & set(known)]
    if meaning != "label":
        return whole or partly

    def rank(column: int) -> tuple[int, bool]:
        parts = [*words[column], "".join(words[column])]
        return min(known.index(part) for part in parts if part in known), column not in whole

    return sorted({*whole, *partly}, key=lambda column: (rank(column), column))[:1]


def pairs(header: list[str]) -> list[list[list[int]]]:
    """The candidate columns for latitude and longitude, and for x and y, where both have some."""
    meanings = (("latitude", "longitude"), ("x", "y"))
    found = ([find(header, meaning) for meaning in pair] for pair in meanings)
    return [pair for pair in found if all(pair) and pair[0] != pair[1]]


def coordinates(header: list[str]) -> list[int]:
    """The columns that are headed as coordinates, if any are."""
    if not (candidates := pairs(header)):
        axes = [i for i, heading in enumerate(header) if re.fullmatch(r"[xX]\d+", heading)]
        return axes if [header[i][1:] for i in axes[:1]] in (["0"], ["1"]) else []
    found = [column for pair in candidates for columns in pair for column in columns]
    heights = find(header, "z") if candidates[0][0] == find(header, "x") else []
    if len(found) > 2 or len(heights) > 1:
        raise InputError(f"{listed([header[i] for i in found + heights])} could all be coordinates")
    return found + heights


def orient(header: list[str], columns: list[int], metric: str | None) -> tuple[list[int], str]:
    """The columns in the order that the metric takes them, and the metric."""
    chosen = [header[column] for column in columns] if header else []
    latitude, longitude, x, y = (
        find(chosen, meaning) for meaning in ("latitude", "longitude", "x", "y")
    )
    if len(latitude) == len(longitude) == 1 and len(columns) == 2 and latitude != longitude:
        return [columns[latitude[0]], columns[longitude[0]]], metric or "great-circle"
    if metric and METRICS[metric].angles == "degrees" and (x, y) == ([0], [1]):
        return columns[::-1], metric  # on a map, x is the longitude
    return columns, metric or "euclidean"


def listed(header: Sequence[str]) -> str:
    return ", ".join([*map(quoted, header[:8]), *["..."] * (len(header) > 8)])


def label_key(label: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", label).casefold().split())


def match(labels: list[str], header: list[str]) -> list[int]:
    """For each row, the column with the same label."""
    rows, columns = list(map(label_key, labels)), list(map(label_key, header))
    # Labels with nothing in common, such as names beside codes, say nothing about the order.
    if rows == columns or not set(rows) & set(columns):
        return list(range(len(rows)))
    column_of = {key: column for column, key in enumerate(columns)}
    order = []
    for label, key in zip(labels, rows, strict=True):
        if key not in column_of:
            raise InputError(f"the row {quoted(label)} has no column of its own with that label")
        order.append(column_of.pop(key))
    return order


def words_of(heading: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", heading[:100]).encode("ascii", "ignore").decode()
    return [word.lower() for word in _WORD.findall(_UNIT.sub(" ", plain))]
