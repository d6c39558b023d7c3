"""Phrases that violations and the reasons for unassigned stops share."""

from collections.abc import Collection, Hashable
from typing import Any

import numpy as np

from gpu_aco.problem.definition import Definition, fleet_of
from gpu_aco.problem.fleet.evaluation import Rule
from gpu_aco.problem.fleet.times import plain, span
from gpu_aco.problem.fleet_definition import Fleet
from gpu_aco.problem.numbering import quoted

LIMITS = {
    Rule.MAX_STOPS: "maximum",
    Rule.MAX_DISTANCE: "maximum distance",
    Rule.MAX_DRIVING: "maximum driving time",
    Rule.MAX_DURATION: "maximum duration",
}


def amount(problem: Definition, rule: Rule, value: float) -> str:
    """Of what one of the `LIMITS` bounds."""
    if rule == Rule.MAX_STOPS:
        return f"{plain(value)} stop{'s' * bool(value != 1)}"
    if rule == Rule.MAX_DISTANCE:
        return f"{plain(value)} {problem.unit}".rstrip()
    return span(value, fleet_of(problem).time_unit, exact=True)


def overloaded(load: Any, capacity: Any) -> int:
    """The dimension in which a load exceeds the capacity by most."""
    return int(np.argmax(np.subtract(load, capacity)))


def in_dimension(fleet: Fleet, load: float, dimension: int) -> str:
    if fleet.load_names:
        return f"{plain(load)} in {quoted(fleet.load_names[dimension])}"
    return plain(load) + f" in load dimension {dimension + 1}" * (fleet.load_dimensions > 1)


def load_word(fleet: Fleet, stop: int, dimension: int, load: float) -> str:
    """What a load of this stop's is to it."""
    if fleet.partners[stop] >= 0 and load == abs(fleet.collections[stop, dimension]):
        return "pair's load"
    return "demand" if load == fleet.deliveries[stop, dimension] else "pickup"


def skills_in_words(skills: Collection[Hashable]) -> str:
    names = sorted(quoted(x) if isinstance(x, str) else str(x) for x in skills)
    return f"the skill{'s' * (len(names) > 1)} {' and '.join(names)}"


def number_and_label(problem: Definition, node: int) -> str:
    label = problem.labels[node] if problem.labels else ""
    return str(problem.numbers[node]) + f" ({quoted(label)})" * bool(label)
