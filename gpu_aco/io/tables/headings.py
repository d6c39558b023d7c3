"""The usual headings of a table of points, and what each one means."""

import re
import unicodedata

# Each meaning's headings, the most telling first.
_HEADINGS = {
    "x": "x xcoord xcoordinate xpos posx easting",
    "y": "y ycoord ycoordinate ypos posy northing",
    "z": "z zcoord zcoordinate zpos posz",
    "latitude": "latitude lat latitud latitudine breite breitengrad breedtegraad",
    "longitude": "longitude lon lng long longitud longitudine lange laenge langengrad "
    "laengengrad lengtegraad",
    "label": "name label city place town location stop site station address title id node",
}
_UNIT = re.compile(r"\(.*?\)|\[.*?\]")
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")


def find(headings: list[str], meaning: str) -> list[int]:
    """The columns that fit a meaning best: `Lat (°)` before `stop_lat` or `decimalLatitude`."""
    known = _HEADINGS[meaning].split()
    words = [_words(heading) for heading in headings]
    whole = [i for i, parts in enumerate(words) if "".join(parts) in known]
    partly = [i for i, parts in enumerate(words) if set(parts) & set(known)]
    if meaning != "label":
        return whole or partly

    def rank(column: int) -> tuple[int, bool]:
        parts = [*words[column], "".join(words[column])]
        return min(known.index(part) for part in parts if part in known), column not in whole

    return sorted({*whole, *partly}, key=lambda column: (rank(column), column))[:1]


def _words(heading: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", heading[:100]).encode("ascii", "ignore").decode()
    return [word.lower() for word in _WORD.findall(_UNIT.sub(" ", plain))]
