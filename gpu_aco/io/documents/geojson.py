"""GeoJSON (RFC 7946): points are stops, and positions have the longitude first."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

from gpu_aco.errors import InputError
from gpu_aco.io.documents.json_text import as_text
from gpu_aco.io.documents.sites import Site, Sites, positions
from gpu_aco.problem import Problem
from gpu_aco.problem.numbering import quoted
from gpu_aco.view.columns import own_columns
from gpu_aco.view.globe import cut
from gpu_aco.view.routes import Route, left_out_of, numbers_of, tour_of
from gpu_aco.view.schedule import loads_of, times_of

_GEOMETRIES = ("Point", "MultiPoint", "LineString", "MultiLineString", "Polygon", "MultiPolygon")
_TYPES = ("FeatureCollection", "Feature", "GeometryCollection", *_GEOMETRIES)
_MERCATOR = re.compile(r"\b(?:3857|900913|102100)\b")
_MERCATOR_RADIUS = 6_378_137
_DEGREES = re.compile(r"\b(?:4\d{3}|6318|6668|7844)$")  # EPSG's usual geographic systems
Feature = dict[str, Any]
_OURS = re.compile(  # the properties that a point may get
    r"order|node|label|vehicle(_name)?|marker-color|left_out|arrival|wait|start|departure|load.*"
)


def is_geojson(content: Any) -> bool:
    first = content[0] if isinstance(content, list) and content else content
    if not isinstance(first, dict) or first.get("type") not in _TYPES:
        return False
    return any(key in first for key in ("features", "geometry", "geometries", "coordinates"))


def read_sites(content: Any) -> Sites:
    sites = Sites()
    features = content if isinstance(content, list) else [content]
    if isinstance(content, dict) and content["type"] == "FeatureCollection":
        features = _list(content.get("features"), "features")
    for number, feature in enumerate(features, 1):
        try:
            is_feature = isinstance(feature, dict) and "geometry" in feature
            before = len(sites.points)
            _add(feature["geometry"] if is_feature else feature, sites)
        except InputError as error:
            raise InputError(f"feature {number}: {error}") from None
        properties = feature.get("properties") if is_feature else None
        properties = properties if isinstance(properties, dict) else {}
        if is_feature and "id" in feature:
            properties = {"id": feature["id"]} | properties
        for site in sites.points[before:]:
            site.fields, site.name = properties, as_text(properties.get("label"))
    if isinstance(content, dict) and isinstance(crs := content.get("crs"), dict):
        _apply_crs(crs, sites)
    return sites


def _add(geometry: Any, sites: Sites) -> None:
    waiting = [geometry]
    while waiting:
        if (geometry := waiting.pop()) is None:
            sites.others += 1
            continue
        kind = geometry.get("type") if isinstance(geometry, dict) else None
        if kind == "GeometryCollection":
            waiting += reversed(_list(geometry.get("geometries"), "geometries"))
            continue
        if kind not in _GEOMETRIES:
            raise InputError(f"{quoted(as_text(kind))} is not a type of geometry")
        coordinates = _list(geometry.get("coordinates"), "coordinates")
        parts = coordinates if kind.startswith("Multi") else [coordinates]
        if kind.endswith("Polygon") or not coordinates:
            sites.others += 1
        elif kind.endswith("Point"):
            sites.points += map(_site, parts)
        else:
            sites.lines += [[*map(_site, _list(line, "coordinates"))] for line in parts]


def _list(value: Any, what: str) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f'"{what}" must be a list')
    return value


def _site(position: Any) -> Site:
    match position:
        case [int() | float() as x, int() | float() as y, *_] if bool not in (type(x), type(y)):
            if abs(x) < 1e150 and abs(y) < 1e150:
                return Site((float(x), float(y)))
    raise InputError("a position must be two numbers, the longitude and then the latitude")


def _apply_crs(crs: dict[str, Any], sites: Sites) -> None:
    """Older files and GDAL's may use a projection, and name it under "crs"."""
    named = crs.get("properties")
    name = as_text(named.get("name", named.get("code"))) if isinstance(named, dict) else ""
    every = [site for group in (sites.points, *sites.lines) for site in group]
    if _MERCATOR.search(name):  # its metres are stretched, so they become degrees
        for site in every:
            east, north = (value / _MERCATOR_RADIUS for value in site.position)
            site.position = math.degrees(east), math.degrees(math.asin(math.tanh(north)))
    else:
        is_large = any(max(map(abs, site.position)) > 360 for site in every)
        sites.flat = is_large or bool(re.search(r"\d{4}$", name) and not _DEGREES.search(name))


def as_collection(routes: Sequence[Route], length: float) -> Feature:
    """Each route as a line and its stops. Those left out come last. Colours are simplestyle's."""
    problem, features = routes[0].problem, []
    for route in routes:
        features.append(_line(route, route.itinerary.length if route.itinerary else length))
        columns = times_of(route) | loads_of(route)
        visits = [index for index, step in enumerate(route.steps) if step.node is not None]
        vehicle = {
            "vehicle": route.vehicle,
            "vehicle_name": route.name,
            "marker-color": route.colour,
        }
        for index, point in enumerate(_points(problem, route.stops)):
            point["properties"] = {"order": route.first_order + index} | point["properties"]
            if route.vehicle:
                point["properties"] |= vehicle | {x: columns[x][visits[index]] for x in columns}
            features.append(point)
    left_out = left_out_of(routes)
    for point, why in zip(_points(problem, list(left_out)), left_out.values(), strict=True):
        point["properties"]["left_out"] = why
        features.append(point)
    tour = numbers_of(problem, tour_of(routes))
    return {"type": "FeatureCollection", "features": features, "tour": tour}


def _line(route: Route, length: float) -> Feature:
    problem, lines = route.problem, [positions(piece) for piece in cut(route.line)]
    if len(route.line) == 1:  # a line needs two positions
        lines[0] *= 2
    in_km = problem.unit == "km" or problem.metric == "GEO"
    measured = {"length_km": length} if in_km else {"length": length, "unit": problem.unit or None}
    vehicle: Feature = {"vehicle": route.vehicle, "stroke": route.colour} if route.vehicle else {}
    if breaks := [step for step in route.steps if step.node is None]:
        vehicle["breaks"] = [{"name": x.name, "start": x.start, "end": x.departure} for x in breaks]
    line = ("LineString", lines[0]) if len(lines) == 1 else ("MultiLineString", lines)
    return _feature(*line, name=route.name, **measured, **vehicle)


def _points(problem: Problem, nodes: list[int]) -> Iterator[Feature]:
    assert problem.places is not None
    places, numbers = positions(problem.places[nodes]), problem.numbers[nodes].tolist()
    own = own_columns(problem, _OURS.fullmatch)
    for at, node, number in zip(places, nodes, numbers, strict=True):
        label, cells = problem.labels and problem.labels[node], {x: own[x][node] for x in own}
        yield _feature("Point", at, node=number, label=label, **cells)


def _feature(kind: str, coordinates: object, /, **properties: object) -> Feature:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
