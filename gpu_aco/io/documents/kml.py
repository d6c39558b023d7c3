"""KML: placemarks with a point are stops. Links to other files are never followed."""

import re
from collections.abc import Sequence

from gpu_aco.errors import InputError
from gpu_aco.io.documents.sites import (
    Position,
    Site,
    Sites,
    decimal,
    position,
    positions,
    sites_left_out,
    sites_of,
)
from gpu_aco.io.documents.xml_text import Record, escaped, records
from gpu_aco.problem.numbering import quoted
from gpu_aco.view.globe import cut
from gpu_aco.view.routes import Route

_TEXTS = "name", "description", "address", "phoneNumber"
_LOOSE_COMMA = re.compile(r" ?, ?")


def read_sites(text: str) -> Sites:
    sites = Sites()
    for record in records(text, ("Placemark", "NetworkLink")):
        name, description = record.text("name"), record.text("description")
        points, lines, track = [], [], list[Site]()
        for path, _, content in record.fields:
            if path[-2:] == ("Point", "coordinates"):
                points += [
                    Site(at, name, description, _fields(record))
                    for at in _positions(content, record)
                ]
            elif path[-2:] == ("LineString", "coordinates"):
                lines.append([Site(at) for at in _positions(content, record)])
            elif path[-2:] == ("Track", "coord"):
                track += map(Site, _positions(",".join(content.split()), record))
        sites.points += points
        sites.lines += [*lines, track] if track else lines
        sites.others += not (points or lines or track)
    return sites


def _fields(record: Record) -> dict[str, str]:
    """The placemark's own text, and its extended data."""
    return {
        name if len(path) > 1 else path[0]: text
        for path, name, text in record.fields
        if path[-1] in ("value", "SimpleData") or path[0] in _TEXTS
    }


def _positions(text: str, record: Record) -> list[Position]:
    """Parse "longitude,latitude[,height] ...". Spaces around the commas are tolerated."""
    found, place = [], f"the placemark at line {record.line}"
    for word in _LOOSE_COMMA.sub(",", " ".join(text.split())).split():
        if len(numbers := word.split(",")) not in (2, 3):
            raise InputError(f"{place}: {quoted(word)} is not longitude,latitude")
        found.append(position(numbers[0], numbers[1], place))
    return found


def format_routes(routes: Sequence[Route]) -> str:
    """A folder for each route, with its line and then its stops in order."""
    parts = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<kml xmlns="http://www.opengis.net/kml/2.2">',
        f"<Document><name>{escaped(routes[0].problem.name)}</name>",
    ]
    for route in routes:
        name, colour = f"<name>{escaped(route.name)}</name>", route.colour
        style = f"<color>ff{colour[5:]}{colour[3:5]}{colour[1:3]}</color><width>3</width>"
        parts.append(f"<Folder>{name}")
        if len(route.line) > 1:
            parts.append(f"<Placemark>{name}<Style><LineStyle>{style}</LineStyle></Style>")
            lines = "".join(
                f"<LineString><tessellate>1</tessellate>{_coordinates(positions(piece))}</LineString>"
                for piece in cut(route.line)
            )
            parts.append(f"<MultiGeometry>{lines}</MultiGeometry></Placemark>")
        parts += [*map(_placemark, sites_of(route)), "</Folder>"]
    if left_out := list(sites_left_out(routes)):
        parts += ["<Folder><name>Left out</name>", *map(_placemark, left_out), "</Folder>"]
    return "\n".join([*parts, "</Document></kml>\n"])


def _placemark(stop: Site) -> str:
    return (
        f"<Placemark><name>{escaped(stop.name)}</name>"
        f"<description>{escaped(stop.description)}</description>"
        f"<Point>{_coordinates([stop.position])}</Point></Placemark>"
    )


def _coordinates(line: list[Position]) -> str:
    return f"<coordinates>{' '.join(f'{decimal(x)},{decimal(y)}' for x, y in line)}</coordinates>"
