"""A plan as it is remembered: rows that name their vehicle, from a file or from a result."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gpu_aco.problem.definition import Definition, fleet_of
from gpu_aco.problem.fleet.itinerary import Itinerary
from gpu_aco.problem.fleet.steps import name_of_vehicle, steps_of
from gpu_aco.problem.fleet_definition import Fleet
from gpu_aco.problem.stops import Step, Stops


class PlanRow(NamedTuple):
    vehicle: int  # from 1
    vehicle_name: str
    number: int | None  # of the node. A break has none
    name: str = ""
    point: Sequence[float] = ()
    step: Step | None = None  # where the file has exact times
    order_id: str = ""


def stops_of(rows: Sequence[PlanRow]) -> Stops:
    visits: list[PlanRow] = []
    steps: dict[int, list[Step]] = {}
    for row in rows:
        if row.step:
            step = row.step if row.number is None else replace(row.step, node=len(visits))
            steps.setdefault(row.vehicle - 1, []).append(step)
        visits += [row] * (row.number is not None)
    has_points = visits and all(row.point for row in visits)
    return Stops(
        names=[row.name for row in visits] if any(row.name for row in visits) else None,
        points=np.array([row.point for row in visits], np.float64) if has_points else None,
        numbers=[row.number or 0 for row in visits],
        vehicles=[row.vehicle - 1 for row in visits],
        vehicle_names=[row.vehicle_name for row in visits],
        order_ids=[row.order_id for row in visits],
        steps=steps if all(row.step for row in rows) else None,
    )


def stops_of_plan(
    problem: Definition, trips: Sequence[Itinerary], statuses: Mapping[int, str]
) -> Stops:
    every, rows = Stops.of(problem), []
    ids = problem.columns.get(id_heading(problem) or "")
    for trip in trips:
        vehicle = trip.vehicle + 1, name_of_vehicle(fleet_of(problem), trip.vehicle)
        for step in steps_of(problem, trip, statuses):
            if (node := step.node) is None:
                rows.append(PlanRow(*vehicle, None, step=step))
                continue
            name = every.names[node] if every.names else ""
            point = () if every.points is None else every.points[node].tolist()
            number, order_id = int(problem.numbers[node]), ids[node] if ids else ""
            rows.append(PlanRow(*vehicle, number, name, point, step, order_id))
    return stops_of(rows)


def id_heading(problem: Definition) -> str | None:
    """That of the input's column of order numbers."""
    return next((heading for heading, role in problem.roles.items() if role == "id"), None)


def vehicles_today(stops: Stops, fleet: Fleet) -> dict[int, int | None]:
    """Today's number for each of a plan's vehicles: by its name if it has one, since rows move."""
    count, found = int(fleet.counts.sum()), dict[int, int | None]()
    by_name, has_names = dict[str, int](), any(stops.vehicle_names or ())
    for old, name in names_of_vehicles(stops).items():
        is_there = old >= 0 and (old < count or fleet.types[-1].count is None)
        if is_there and not (has_names and name != name_of_vehicle(fleet, old)):
            found[old] = old
        else:
            by_name = by_name or {name_of_vehicle(fleet, x): x for x in range(count)}
            found[old] = by_name.get(name)
    claims = Counter(found.values())  # two vehicles with one name cannot be told apart
    return {old: today if claims[today] == 1 else None for old, today in found.items()}


def names_of_vehicles(stops: Stops) -> dict[int, str]:
    vehicles = stops.vehicles or ()
    names = zip(vehicles, stops.vehicle_names or [""] * len(vehicles), strict=True)
    return {vehicle: name or f"Vehicle {vehicle + 1}" for vehicle, name in names}
