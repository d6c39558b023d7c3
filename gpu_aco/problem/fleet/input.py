"""Turns what a caller says of a fleet into a checked `Fleet`."""

from dataclasses import replace
from typing import Any, get_args

from gpu_aco.errors import InputError, did_you_mean
from gpu_aco.problem import arrays, roundoff
from gpu_aco.problem.definition import Definition, details_of
from gpu_aco.problem.fleet import stop_input, values
from gpu_aco.problem.fleet.consistency import check_load_dimensions
from gpu_aco.problem.fleet.times import SECONDS
from gpu_aco.problem.fleet.vehicle_input import checked_types, roundoff_of
from gpu_aco.problem.fleet_definition import Fleet, Objective
from gpu_aco.problem.vehicles import Default, VehicleType

LENGTH_UNITS = {"km": 1, "m": 1000, "mi": 1}  # how many make one km, or one mile, of a speed
_ROUNDED = {
    *("demands", "pickups", "capacity", "service_times", "setup_times", "time_windows"),
    *("durations", "max_duration", "speed"),
}


def changed_fleet(
    problem: Definition, given: dict[str, Any]
) -> tuple[Fleet, dict[str, str], list[str]]:
    """The fleet, or a new one, with the parts that are given. Also the roles, and all notes."""
    typed = {name: roundoff.of_type(given[name]) for name in given.keys() & _ROUNDED}
    given = {name: _in_order(value, name, problem) for name, value in given.items()}
    notes, parts, roles = list(problem.notes), dict(given), dict(problem.roles)
    fleet = problem.fleet or Fleet(
        dimension=problem.dimension, open=problem.open, time_unit="s" * (problem.unit == "s")
    )
    if details := details_of(problem):
        found, roles, warnings = details.read(problem, given)
        parts, notes = given | found, [note for note in notes if note != details.note] + warnings
    fleet = _with_vehicles(problem, fleet, parts, notes)
    for name in parts.keys() & {"max_duration", "speed"}:
        parts[name] = values.positive(parts[name], name)
    if "capacity" in parts:
        parts["capacity"] = _capacity(parts["capacity"])
    if "durations" in parts:
        parts["durations"] = values.durations(parts["durations"], problem)
    parts |= stop_input.checked(fleet, parts, notes)
    errors = {
        name: roundoff.of_values(parts[name], typed.get(name, 0.0))
        for name in parts.keys() & _ROUNDED
    }
    if problem.matrix is not None and problem.fleet is None:
        errors["costs"] = roundoff.of_values(problem.matrix, problem._roundoff)
    parts["roundoff"] = {**fleet.roundoff, **errors}
    parts |= _speed_and_unit(problem, fleet, parts, notes)
    if str(objective := parts.get("objective", "total")) not in get_args(Objective):
        hint = did_you_mean(objective, get_args(Objective))
        raise InputError(f"objective must be total, vehicles or longest, not {objective!r}{hint}")
    rules = {name: parts.pop(name) for name in stop_input.RULES if name in parts}
    rules = {name: rule for name, rule in {**fleet.stop_rules, **rules}.items() if rule is not None}
    check_load_dimensions(fleet := replace(fleet, stop_rules=rules, **parts))
    return fleet, roles, list(dict.fromkeys(notes))


def _in_order(value: Any, name: str, problem: Definition) -> Any:
    if name == "durations":
        return values.matrix_in_order(value, name, problem)
    is_per_node = name in stop_input.PER_NODE
    return values.in_order(value, name, problem) if is_per_node else values.plain(value)


def _capacity(given: Any) -> float | tuple[float, ...] | None:
    if not values.is_sequence(given):
        return values.positive(given, "capacity")
    limits = values.load_limits(given, "capacity")
    return limits if len(limits) > 1 else values.positive((*limits, given)[0], "capacity")


def _with_vehicles(
    problem: Definition, fleet: Fleet, parts: dict[str, Any], notes: list[str]
) -> Fleet:
    """Takes the depots and the vehicles out of `parts`. They tell which nodes are stops."""
    changes: dict[str, Any] = {}
    if "depot" in parts:
        given = parts.pop("depot")
        nodes = given if values.is_sequence(given) else [given]
        depots = tuple({arrays.as_node(x, fleet.dimension, "the depot"): 0 for x in nodes})
        if not depots:
            raise InputError("the list of depots is empty")
        changes |= {"depot": depots[0], "listed_depots": depots}
    if isinstance(vehicles := parts.pop("vehicles", None), VehicleType):
        raise InputError("vehicles must be a list of VehicleType, even if there is only one")
    if isinstance(vehicles, list | tuple):
        types = checked_types(problem, vehicles)
        counts = [kind.count for kind in types if kind.count is not None]
        total = sum(counts) if len(counts) == len(types) else None
        errors = {**fleet.roundoff, **roundoff_of(types)}
        changes |= {"given_types": types, "vehicles": total, "roundoff": errors}
    elif vehicles is not None:
        changes |= {"given_types": (), "vehicles": values.count(vehicles, "vehicles")}
    if not changes:
        return fleet
    fleet = replace(fleet, **changes)
    if not fleet.given_types:
        if fleet.vehicles and (count := len(fleet.listed_depots)) > 1:
            notes.append(f"the number of vehicles, {fleet.vehicles}, is for each of {count} depots")
    elif len(fleet.depots) and all(kind.start is not Default.DEPOT for kind in fleet.given_types):
        first = fleet.types[0].start
        unlisted = int(fleet.depots[0]) if first is None else first
        fleet = replace(fleet, depot=(*fleet.listed_depots, unlisted)[0])
    return fleet


def _speed_and_unit(
    problem: Definition, fleet: Fleet, parts: dict[str, Any], notes: list[str]
) -> dict[str, Any]:
    """A `Fleet`'s speed is per unit of time. Where that unit is known, a user's is per hour."""
    unit = parts.get("time_unit") or fleet.time_unit
    has_durations = "durations" in parts or fleet.durations is not None
    found: dict[str, Any] = {}
    if has_durations or problem.unit == "s":
        notes += ["the speed is not used, since the travel times are given"] * ("speed" in parts)
        found["speed"] = 1.0 if has_durations else SECONDS[unit]
    elif "speed" in parts:
        unit = "min" if problem.unit in LENGTH_UNITS else unit
        per_hour = parts["speed"] * LENGTH_UNITS.get(problem.unit, 1)
        found |= {"speed": per_hour / 60 if unit else parts["speed"], "has_speed": True}
    if any(kind.profile and kind.profile.speed for kind in fleet.given_types):
        unit = unit or "min" * (problem.unit in LENGTH_UNITS)
        found["speed_unit"] = LENGTH_UNITS.get(problem.unit, 1) * SECONDS.get(unit, 3600) / 3600
    return found | {"time_unit": unit}
