"""Reads how many vehicles each row stands for, and their limits and costs."""

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.numbering import quoted
from gpu_aco.problem.tables import times
from gpu_aco.problem.tables.column import BLANK, DASHES, NO, NO_LIMIT, YES, Column
from gpu_aco.problem.tables.orders.reading import Reading
from gpu_aco.problem.tables.orders.roles import HOURLY_COSTS, ignoring
from gpu_aco.problem.tables.orders.vehicle_roles import IN_SERVICE, OUT_OF_SERVICE
from gpu_aco.problem.tables.words import KM_IN
from gpu_aco.problem.vehicles import Profile, VehicleType

_RUNNING = "distance-cost", *HOURLY_COSTS


def count(reading: Reading) -> None:
    """Begins a vehicle type for each row. One that is out of service has the count 0."""
    sheet = reading.vehicles
    if sheet.columns and "vehicles" in reading.given:
        raise InputError("--vehicles does not apply, since a table lists the vehicles")
    reading.kinds = [{"count": 1} for column in sheet.columns[:1] for _ in column.cells]
    if column := sheet.one("vehicle"):
        reading.fill("name", column.cells)
    if column := sheet.one("count"):
        numbers = column.without().numbers().tolist()
        for cell, number, kind in zip(column.cells, numbers, reading.kinds, strict=True):
            if number % 1 > 0:
                raise column.fault(cell, "is not a whole number of vehicles")
            kind["count"] = int(number) if number >= 0 else None if cell.lower() in NO_LIMIT else 1
    if column := sheet.one("available"):
        is_out = YES if OUT_OF_SERVICE.fullmatch(column.heading.lower()) else NO - {""}
        for cell, kind in zip(column.cells, reading.kinds, strict=True):
            if cell.lower() in is_out or OUT_OF_SERVICE.fullmatch(cell.lower()):
                kind["count"] = 0
            elif cell.lower() not in IN_SERVICE | YES | NO:
                raise column.fault(
                    cell, f"is neither yes nor no: correct it, or say {ignoring(column)}"
                )
    if reading.kinds and all(kind["count"] == 0 for kind in reading.kinds):
        raise InputError("the table of vehicles has none that is available")


def read_limits_and_costs(reading: Reading, has_travel_times: bool) -> None:
    sheet, unit = reading.vehicles, reading.problem.unit

    def length(column: Column) -> float:
        return (column.words.size or 1) / KM_IN[unit] if unit in KM_IN else 1

    def hour(column: Column) -> float:
        return times.MINUTES[column.words.time_unit or "h"] if reading.parts["time_unit"] else 1

    found: dict[str, Floats] = {}
    for role in ("max-stops", "max-distance", "speed", "speed-factor", "fixed-cost", *_RUNNING):
        if column := sheet.one(role):
            found[role] = column.without(DASHES if "cost" in role else BLANK).amounts()
            if role == "speed" and "mph" in column.heading.lower():
                found[role] *= KM_IN["mi"]
            elif "distance" in role:
                found[role] *= length(column) ** (1 if role == "max-distance" else -1)
            elif role in _RUNNING:
                found[role] /= hour(column)

    if unit in times.MINUTES and (lengths := sheet.all("distance-cost", "max-distance")):
        fault = f"{quoted(lengths[0].heading)} needs distances, and the roads have only times"
        raise InputError(f"{fault}: give roads with both, or say {ignoring(*lengths)}")
    if running := sheet.all(*_RUNNING):  # money is not added to kilometres
        is_free = np.isnan([found[role] for role in _RUNNING if role in found]).all(axis=0)
        for row in np.flatnonzero(is_free).tolist():
            if reading.kinds[row]["count"] != 0:
                raise InputError(
                    f"{running[0].place(row)}: other vehicles have a cost, and this has none"
                )
        found["distance-cost"] = np.nan_to_num(
            found.get("distance-cost", np.zeros(len(reading.kinds)))
        )
    elif "fixed-cost" in found:  # then a km, or a minute, costs 1
        each = KM_IN[unit] if unit == "m" else times.MINUTES.get(unit, 1)
        found["distance-cost"] = np.full(len(reading.kinds), each)

    if (speeds := found.pop("speed", None)) is not None:
        if unit in times.MINUTES or has_travel_times:
            reading.leave(sheet.all("speed"))
            reading.notes.append(
                "the vehicles' speeds are not used, since the roads have the times"
            )
        else:
            profiles = {speed: Profile(speed=speed) for speed in speeds[speeds >= 0].tolist()}
            reading.fill("profile", [profiles.get(speed, speed) for speed in speeds.tolist()])
    for role, values in found.items():
        reading.fill(role.replace("-", "_"), values.tolist())


def finish(reading: Reading) -> None:
    """Vehicles that are all alike and have no names make a plain fleet."""
    if not (kinds := [kind for kind in reading.kinds if kind["count"] != 0]):
        return
    depot, capacity = reading.depots[:1], kinds[0].get("capacity")
    plain = (
        {"start": depot[0], "end": depot[0], "capacity": capacity}
        if len(reading.depots) == 1
        else {}
    )
    is_free = "allowed_vehicles" not in reading.parts
    if is_free and all(
        name == "count" or plain.get(name, ...) == x for kind in kinds for name, x in kind.items()
    ):
        counts = [kind["count"] for kind in kinds]
        reading.parts |= {"vehicles": None if None in counts else sum(counts), "capacity": capacity}
        reading.parts = {name: part for name, part in reading.parts.items() if part is not None}
    else:
        reading.parts["vehicles"] = [VehicleType(**kind) for kind in kinds]
