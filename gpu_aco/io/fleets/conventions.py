"""What the public formats for vehicle routing share, and what their users agree on unsaid."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.io import costs, limits
from gpu_aco.io.options import Options
from gpu_aco.io.tsplib_text import Section, nodes_of, whole_numbers
from gpu_aco.problem import Problem
from gpu_aco.problem.arrays import Nodes
from gpu_aco.problem.fleet_definition import Fleet
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.numbering import numbered

TITLE = r"(?:\s*[#A-Za-z].*\n){0,9}\s*"  # lines above a format's first number


def numbers_from(text: str, start: int, what: str) -> Section:
    """The rest of a file, without comments and EOF."""
    body = re.sub("#.*", "", text[start:]).rstrip().removesuffix("EOF")
    return Section(what, 1 + text.count("\n", 0, start), body)


def from_customers(rows: Floats, name: str, options: Options) -> Problem:
    """The points of rows that begin with a customer's number, x and y."""
    if not len(rows) or np.isnan(rows).any():
        raise InputError("the customers and the depot must be rows of numbers")
    limits.check_dimension(len(rows), matrix=False)
    numbers = whole_numbers(rows[:, 0], "the list of customers")
    if len(fall := np.flatnonzero(np.diff(numbers) <= 0)):
        raise InputError(f"customer {numbers[fall[0] + 1]} is out of order, or listed twice")
    with numbered(numbers.item):
        metric = options.metric or "euclidean"
        problem = Problem.from_coordinates(rows[:, 1:3], metric=metric, name=name)
        return replace(problem, numbers=numbers)


def paired(loads: Floats, halves: Floats, numbers: Nodes) -> dict[str, Any]:
    """Li and Lim's pairs, as arguments of `with_fleet`.

    A row of `halves` is (0, its delivery) for a pickup, and (its pickup, 0) for a delivery.
    The load of a delivery is negative.
    """
    named = whole_numbers(halves, "a pair")
    other = np.where(named.any(axis=1), named.sum(axis=1), numbers)
    partners = nodes_of(other, numbers, "a pair")
    expected = np.where(named[partners, ::-1] != 0, numbers[partners, None], 0)
    is_mutual = (named == expected).all(axis=1) & (other[partners] == numbers)
    for node in np.flatnonzero(~is_mutual | named.all(axis=1))[:1]:
        fault = f"nodes {numbers[node]} and {other[node]} do not name each other"
        raise InputError(f"{fault} as the pickup and the delivery of one pair")
    for node in np.flatnonzero(loads != -loads[partners])[:1]:
        fault = f"and node {other[node]} does not have {-loads[node] + 0:g}"
        fault = "but is in no pair" if partners[node] == node else fault
        raise InputError(f"node {numbers[node]} has the load {loads[node]:g}, {fault}")
    pickups = np.flatnonzero(named[:, 1])
    pairs = np.column_stack((pickups, partners[pickups]))
    return {"pairs": pairs, "pickups": np.where(named[:, 1], loads, 0)}


def with_fleet(problem: Problem, options: Options, depots: list[int], **parts: Any) -> Problem:
    """`Problem.with_fleet`, as the solvers that these formats come from understand it."""
    notes = []
    if np.ndim(services := parts.get("service_times", 0)) and services[depots].any():
        is_depot = np.isin(np.arange(problem.dimension), depots)
        parts["service_times"] = np.where(is_depot, 0, services)
        advice = "to count it, open the depot's window that much later"
        notes.append(f"a depot's service time is not spent in this format: {advice}")
    with numbered(problem.numbers.item):
        problem = problem.with_fleet(depot=depots if depots[1:] else depots[0], **parts)
    assert problem.fleet is not None
    usual = _usual_rounding(problem.fleet)
    is_unsaid = problem.metric in ("EUC_2D", "euclidean") and not (
        options.metric or options.rounding
    )
    if usual and is_unsaid and problem.metric != costs.ROUNDINGS[usual]:
        done = "rounded" if problem.integral else "not rounded"
        notes.append(f"distances are {done}: most published results use --rounding={usual}")
    return costs.noted(problem, *notes)


def _usual_rounding(fleet: Fleet) -> str | None:
    """That of published results for this kind of problem, unless it is the one that files name."""
    is_limited = any(kind.max_duration or kind.max_distance for kind in fleet.types)
    if is_limited or len(fleet.types) > 1 or len(fleet.pairs):
        return "none"
    return None if fleet.time_windows is None else "dimacs"
