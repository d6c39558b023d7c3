"""Gives a problem the fleet that a command's options ask for, in a user's words and units."""

import re
from typing import Any

from gpu_aco.errors import InputError
from gpu_aco.io.costs import noted
from gpu_aco.problem import Problem
from gpu_aco.problem.fleet.input import LENGTH_UNITS
from gpu_aco.problem.tables import times
from gpu_aco.problem.tables.orders.schedule import NEEDS_SPEED
from gpu_aco.problem.tables.words import KM_IN

_SPEED = re.compile(r"([\d.]+) ?(?:(mph)|km/?h|kph)", re.IGNORECASE)


def with_fleet(problem: Problem, asked: dict[str, Any]) -> Problem:
    """`asked` has keywords of `Problem.with_fleet`, with the speed and the duration as text."""
    asked, minutes = dict(asked), None
    if (capacity := asked.get("capacity")) is not None:
        asked["capacity"] = capacity_in(capacity)
    if (speed := asked.get("speed")) is not None:
        asked["speed"] = _speed(speed, problem.unit)
    if (limit := asked.get("max_duration")) is not None:
        minutes = times.span(limit)
        asked["max_duration"] = minutes or _number(limit, "--max-duration", "480, 8h or 7:30")
    problem = problem.with_fleet(**asked)
    fleet = problem.fleet
    assert fleet is not None
    if limit is not None and problem.unit in LENGTH_UNITS and not fleet.time_unit:
        raise InputError(NEEDS_SPEED)
    is_bare = fleet.capacity is None and not fleet.given_types
    if is_bare and fleet.demands is not None and fleet.demands.any():
        problem = noted(problem, "the demands limit nothing, since there is no --capacity")
    if (fleet.vehicles or 1) > 1 and is_bare and not (fleet.timed or "objective" in asked):
        advice = "--objective=longest shares the stops"
        problem = noted(problem, f"with no limits, one route is usually shortest: {advice}")
    if minutes is None:
        return problem
    if not fleet.time_unit:
        raise InputError(f"--max-duration {limit}: the times here have no unit: give a number")
    return problem.with_fleet(max_duration=round(minutes / times.MINUTES[fleet.time_unit], 9))


def capacity_in(text: str) -> Any:
    """One number, or a list with one for each load."""
    numbers = [_number(one, "--capacity", "900 or 900,8") for one in text.split(",")]
    return numbers if numbers[1:] else numbers[0]


def _speed(text: str, unit: str) -> float:
    """In miles an hour if the costs are miles, and otherwise in km/h."""
    if not (found := _SPEED.fullmatch(text.strip())):
        return _number(text, "--speed", "40, 40km/h or 25mph")
    if unit not in (*LENGTH_UNITS, "s"):
        raise InputError(f"--speed {text}: the costs have no unit, so give a plain number")
    km = _number(found[1], "--speed", "40") * KM_IN["mi" if found[2] else "km"]
    return km / KM_IN["mi"] if unit == "mi" else km


def _number(text: str, option: str, examples: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{option} must be written like {examples}, not {text!r}") from None
