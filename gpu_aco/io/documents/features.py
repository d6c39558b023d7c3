"""Routes as a collection of GeoJSON features. Colours are named as in simplestyle."""

from collections.abc import Iterator, Sequence
from typing import Any

from gpu_aco.io.documents.sites import positions
from gpu_aco.problem import Problem
from gpu_aco.view.globe import cut
from gpu_aco.view.routes import Route, left_out_of, tour_of
from gpu_aco.view.schedule import columns_of

Feature = dict[str, Any]
_AT_A_STOP = "arrival", "wait", "departure", "load"


def as_collection(routes: Sequence[Route], length: float) -> Feature:
    """Each route as a line, and then a point for each of its stops. Those left out come last."""
    problem, features = routes[0].problem, []
    for route in routes:
        features.append(_line(route, route.itinerary.length if route.itinerary else length))
        columns = {name: cells for name, cells in columns_of(route).items() if name in _AT_A_STOP}
        vehicle = {"vehicle": route.vehicle, "marker-color": route.colour} if route.vehicle else {}
        for index, point in enumerate(_points(problem, route.stops)):
            figures = vehicle | {name: cells[index] for name, cells in columns.items()}
            point["properties"] = (
                {"order": route.first_order + index} | point["properties"] | figures
            )
            features.append(point)
    left_out = left_out_of(routes)
    for point, why in zip(_points(problem, list(left_out)), left_out.values(), strict=True):
        point["properties"]["left_out"] = why
        features.append(point)
    tour = problem.numbers[tour_of(routes)].tolist()
    return {"type": "FeatureCollection", "features": features, "tour": tour}


def _line(route: Route, length: float) -> Feature:
    problem, lines = route.problem, [positions(piece) for piece in cut(route.line)]
    if len(route.line) == 1:  # a line needs two positions
        lines[0] *= 2
    in_km = problem.unit == "km" or problem.metric == "GEO"
    measured = {"length_km": length} if in_km else {"length": length, "unit": problem.unit or None}
    vehicle = {"vehicle": route.vehicle, "stroke": route.colour} if route.vehicle else {}
    line = ("LineString", lines[0]) if len(lines) == 1 else ("MultiLineString", lines)
    return _feature(*line, name=route.name, **measured, **vehicle)


def _points(problem: Problem, nodes: list[int]) -> Iterator[Feature]:
    assert problem.places is not None
    places, numbers = positions(problem.places[nodes]), problem.numbers[nodes].tolist()
    for at, node, number in zip(places, nodes, numbers, strict=True):
        yield _feature("Point", at, node=number, label=problem.labels and problem.labels[node])


def _feature(kind: str, coordinates: object, /, **properties: object) -> Feature:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
