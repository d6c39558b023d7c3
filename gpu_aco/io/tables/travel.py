"""The units of a table of durations and distances, from which a fleet takes its travel times."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.io.options import Options
from gpu_aco.problem import Problem
from gpu_aco.problem.definition import network_of
from gpu_aco.problem.metrics import Floats, great_circle
from gpu_aco.problem.tables.orders.details import StopDetails
from gpu_aco.problem.tables.words import KM_IN, TIME_UNITS

_SECONDS = {"s": 1, "min": 60, "h": 3600}
_METRES = {unit: 1000 * km for unit, km in KM_IN.items()}
UNITS: dict[str, Mapping[str, float]] = {"durations": _SECONDS, "distances": _METRES}
_WORDS = TIME_UNITS | {
    "min": TIME_UNITS["min"].removeprefix("m|"),
    "m": "m|meters?|metres?",
    "km": "kms?|kilometers?|kilometres?",
    "mi": "mi|miles?",
}
_USUAL_SPEEDS = (2.5, 150)  # km/h in a straight line. They differ by 60, as the units of time do


def unit_in(heading: str, units: Mapping[str, float]) -> str:
    """Which of these units a heading such as "duration_s" or "Distance (km)" names, or ""."""
    words = [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+", heading[:100])]
    named = [unit for unit in units if any(re.fullmatch(_WORDS[unit], word) for word in words)]
    return named[0] if len(named) == 1 else ""


def with_travel(
    problem: Problem,
    cost: str,
    matrices: Mapping[str, NDArray[Any]],
    units: Mapping[str, str],
    options: Options,
) -> Problem:
    """Attach the "durations" and "distances" whose units are known. `cost` names the problem's."""
    assert problem.matrix is not None
    units, matrices = dict(units), {**matrices, cost: problem.matrix}
    if "durations" in matrices and not units.get("durations") and (stops := options.stops):
        units["durations"] = _unit_by_speed(matrices["durations"], stops.places)
    seconds, metres = (
        None if kind == cost else _converted(matrices.get(kind), units.get(kind, ""), kind)
        for kind in UNITS
    )
    details = StopDetails(seconds=seconds, metres=metres, time_unit="s" * (seconds is not None))
    return details.attached_to(replace(problem, unit=units.get(cost, "")))


def travel_of(problem: Problem) -> list[Floats | None]:
    """The seconds and the metres between the nodes, where they are known."""
    found = [_converted(problem.matrix, problem.unit, kind) for kind in UNITS]
    details = StopDetails.of(problem)
    # What was given beside the costs does not hold for the shortest paths of a network.
    beside = (None, None) if network_of(problem) else (details.seconds, details.metres)
    return [other if own is None else own for own, other in zip(found, beside, strict=True)]


def _converted(matrix: NDArray[Any] | None, unit: str, kind: str) -> Floats | None:
    return None if matrix is None or unit not in UNITS[kind] else matrix * float(UNITS[kind][unit])


def _unit_by_speed(durations: NDArray[Any], places: Floats | None) -> str:
    """The unit in which these times between the places give a speed of travel, or ""."""
    if places is None or len(places) != len(durations):
        return ""
    step = len(places) // 200 + 1
    straight = great_circle(places[::step, None], places[None, ::step])
    times = durations[::step, ::step]
    known = np.isfinite(times) & (times > 0)
    speed = straight[known].sum() / times[known].sum() if known.any() else 0
    low, high = _USUAL_SPEEDS
    return next((unit for unit in _SECONDS if low <= speed * 3600 / _SECONDS[unit] < high), "")
