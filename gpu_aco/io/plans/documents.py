"""Reads the vehicles' routes from our JSON, page, GeoJSON, GPX and KML.

A function gives None for a file that names no vehicles.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.io.documents import geojson
from gpu_aco.io.documents.sites import Sites
from gpu_aco.problem import Problem
from gpu_aco.problem.fleet.plan_rows import PlanRow, id_heading, stops_of
from gpu_aco.problem.stops import Kind, Load, Step, Stops


def from_result(content: dict[str, Any], problem: Problem) -> Stops | None:
    if not content.get("routes"):
        return None
    stops = _checked(lambda: _rows_of_result(content, id_heading(problem)))
    listed = [stop["node"] for route in content["routes"] for stop in route["stops"]]
    served = {number for number in listed if type(number) is int}
    in_tour = [x for x in content["tour"] if type(x) is int and x in served]
    # Where a program has reordered the tour of like vehicles, the tour counts.
    return stops if "types" in content["fleet"] or in_tour == listed else None


def _rows_of_result(content: dict[str, Any], ids: str | None) -> Iterator[PlanRow]:
    depot = content["fleet"]["depot"]  # all that releases before vehicle types tell
    for route in content["routes"]:
        vehicle = route["vehicle"], route.get("name") or ""
        if (start := route.get("start_node", depot)) is not None:
            step = _step("start", route["start"], route["start"], _load(route))
            yield PlanRow(*vehicle, start, route.get("start_label") or "", step=step)
        for leg, stop in enumerate([*route["stops"], None]):
            for rest in route.get("breaks", ()):
                if rest["before_stop"] == leg:
                    yield PlanRow(
                        *vehicle, None, step=_step("break", rest["start"], rest["end"], ())
                    )
            if stop:
                kind: Kind = "reload" if stop.get("kind") == "reload" else "stop"
                step = _step(kind, stop["arrival"] + stop["wait"], stop["departure"], _load(stop))
                step.arrival, step.status = float(stop["arrival"]), str(stop.get("status") or "")
                order_id = str((stop.get("columns") or {}).get(ids) or "")
                yield PlanRow(*vehicle, stop["node"], stop["label"] or "", (), step, order_id)
        if (end := route.get("end_node", None if content["open"] else depot)) is not None:
            step = _step("end", route["end"], route["end"], ())
            yield PlanRow(*vehicle, end, route.get("end_label") or "", step=step)


def _step(kind: Kind, start: float, departure: float, load: Load) -> Step:
    return Step(kind, None, float(start), float(start), float(departure), load)


def _load(entry: dict[str, Any]) -> Load:
    return tuple(map(float, load if isinstance(load := entry["load"], list) else [load]))


def from_page(content: Any) -> Stops | None:
    def rows() -> Iterator[PlanRow]:
        for route in content["routes"]:
            for at, number in enumerate(route["nodes"] if "vehicle" in route else ()):
                name = route["labels"][at] if route["labels"] else ""
                yield PlanRow(route["vehicle"], route["name"], number, name)

    return _checked(rows) if isinstance(content, dict) and content.get("fleet") else None


def from_geojson(content: dict[str, Any]) -> Stops:
    """Also a tour, which has no vehicles. The stops that were left out are passed over."""
    sites = geojson.read_sites(content)
    described = ((site, site.fields) for site in sites.points)
    served = [(site, x) for site, x in described if "left_out" not in x]
    if not (served and all("vehicle_name" in x for _, x in served)):
        points = np.array([site.position[::-1] for site, _ in served]).reshape(-1, 2)
        return Stops([site.name for site, _ in served], points)
    return _checked(
        lambda: (
            PlanRow(x["vehicle"], x["vehicle_name"], x["node"], site.name, site.position[::-1])
            for site, x in served
        )
    )


def from_sites(sites: Sites) -> Stops | None:
    # A navigator reorders the route, and leaves the waypoints alone.
    for group in [site for line in sites.lines for site in line], sites.points:
        if rows := [
            PlanRow(
                site.vehicle,
                "",
                site.node,
                site.name * (site.name != str(site.node)),
                site.position[::-1],
            )
            for site in group
            if site.vehicle
        ]:
            return stops_of(rows)
    return None


def _checked(read: Callable[[], Iterator[PlanRow]]) -> Stops:
    try:
        rows = list(read())
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
        rows = None
    if rows is None or not all(map(_is_sound, rows)):
        raise InputError("its routes are not as gpu-aco writes them")
    return stops_of(rows)


def _is_sound(row: PlanRow) -> bool:
    are_whole = all(type(x) is int and abs(x) < 2**53 for x in (row.vehicle, row.number or 0))
    return are_whole and type(row.name) is type(row.vehicle_name) is str
