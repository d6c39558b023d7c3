"""GPX: waypoints are stops, and routes and tracks are lines."""

from collections.abc import Sequence

from gpu_aco.io.documents.sites import (
    Site,
    Sites,
    decimal,
    position,
    positions,
    sites_left_out,
    sites_of,
)
from gpu_aco.io.documents.xml_text import escaped, records
from gpu_aco.view.routes import Route
from gpu_aco.view.schedule import summary_of

_STYLE = "http://www.topografix.com/GPX/gpx_style/0/2"


def read_sites(text: str) -> Sites:
    sites = Sites()
    lines: dict[str, dict[int, list[Site]]] = {"rtept": {}, "trkpt": {}}
    for record in records(text, ("wpt", *lines)):
        east, north = (record.attributes.get(key, "") for key in ("lon", "lat"))
        at = position(east, north, f"line {record.line}")
        fields = {path[-1]: text for path, _, text in reversed(record.fields) if path[-1] != "time"}
        site = Site(at, record.text("name"), record.text("desc"), fields)
        if record.tag == "wpt":
            sites.points.append(site)
        else:
            lines[record.tag].setdefault(record.parent, []).append(site)
    routes, tracks = (list(found.values()) for found in lines.values())
    # Where there are routes, a track only draws the way between their points.
    sites.lines, sites.are_routes = routes or tracks, bool(routes)
    return sites


def format_routes(routes: Sequence[Route]) -> str:
    """Each stop as a waypoint and in its route, and the walk through a network as a track."""
    waypoints: dict[int, str] = {}  # by node, so that a depot has only one
    planned, tracks = [], []
    for route in routes:
        name, stops = f"<name>{escaped(route.name)}</name>", list(sites_of(route))
        for node, stop in zip(route.stops, stops, strict=True):
            waypoints.setdefault(node, _point("wpt", stop))
        visits = [_point("rtept", stop) for stop in stops]
        if route.closed:
            visits.append(_point("rtept", Site(stops[0].position, stops[0].name)))
        planned += [f"<rte>{name}{_about(route)}", *visits, "</rte>"]
        if route.walk is not None:
            way = (_point("trkpt", Site(at)) for at in positions(route.line))
            tracks += [f"<trk>{name}<trkseg>", *way, "</trkseg></trk>"]
    left_out = [_point("wpt", stop) for stop in sites_left_out(routes)]
    return "\n".join([
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<gpx version="1.1" creator="gpu-aco" xmlns="http://www.topografix.com/GPX/1/1">',
        *waypoints.values(), *left_out, *planned, *tracks,
        "</gpx>\n",
    ])  # fmt: skip


def _about(route: Route) -> str:
    """A vehicle's summary, number and colour. GPX has no colours, so an extension holds it."""
    if not route.vehicle:
        return ""
    line = f'<line xmlns="{_STYLE}"><color>{route.colour[1:]}</color></line>'
    summary, number = escaped(summary_of(route)), route.vehicle
    return f"<desc>{summary}</desc><number>{number}</number><extensions>{line}</extensions>"


def _point(tag: str, site: Site) -> str:
    east, north = site.position
    fields = (("name", site.name), ("desc", site.description))
    inside = "".join(f"<{key}>{escaped(text)}</{key}>" for key, text in fields if text)
    east = -180.0 if east == 180 else east  # GPX does not allow a longitude of 180
    return f'<{tag} lat="{decimal(north)}" lon="{decimal(east)}">{inside}</{tag}>'
