"""The rules that a plan breaks, in words that name the vehicle and stop. Routes count from 1."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from gpu_aco.problem.fleet.evaluation import Evaluation, Rule
from gpu_aco.problem.fleet.times import clock, plain, span
from gpu_aco.problem.fleet.vehicle_input import type_name
from gpu_aco.problem.fleet.wording import LIMITS, amount, in_dimension, overloaded, skills_in_words
from gpu_aco.problem.numbering import NodeError, literal, quoted


def violations_of(plan: Evaluation) -> Iterator[NodeError]:
    fleet = plan.fleet
    used = np.bincount(plan.types, minlength=len(fleet.types))
    for index in np.flatnonzero(used > fleet.counts).tolist():
        whose = f" of {type_name(fleet.types[index], index)}" * bool(fleet.marks_types)
        fault = f"the plan has {used[index]} routes{whose}, and vehicles for {fleet.counts[index]}"
        yield NodeError(literal(fault))
    for rule, *columns in plan.faults():
        for at, value, limit in zip(*columns, strict=True):
            fault, *nodes = _in_words(plan, rule, at, value, limit)
            yield NodeError(f"{literal(_route_name(plan, plan.route[at]))} {fault}", *nodes)


def _route_name(plan: Evaluation, route: int) -> str:
    fleet, index, vehicle = plan.fleet, plan.types[route], plan.vehicles[route]
    is_known = vehicle < fleet.first_vehicles[index] + fleet.counts[index]
    name = fleet.vehicle_name(vehicle) if is_known else fleet.types[index].name
    if name or (is_known and vehicle != route):
        return f"route {route + 1} (vehicle {quoted(name) if name else vehicle + 1})"
    return f"route {route + 1}"


def _in_words(plan: Evaluation, rule: Rule, at: int, value: Any, limit: Any) -> tuple[Any, ...]:
    """A template, and the nodes that it names."""
    fleet, node, unit = plan.fleet, plan.nodes[at], plan.fleet.time_unit
    kind = fleet.types[plan.type[at]]
    match rule:
        case Rule.ELIGIBILITY:
            needed = fleet.stop_rules["skills"][node] if "skills" in fleet.stop_rules else None
            if lacking := (needed or frozenset()) - kind.skills:
                return f"lacks {literal(skills_in_words(lacking))} for node {{}}", node
            return "serves node {}, which does not allow its vehicle", node
        case Rule.RELOAD_DEPOT:
            return "calls at node {}, a depot at which it may not reload", node
        case Rule.EMPTY_TRIP:
            return "has a trip with no stops, beside its reload at node {}", node
        case Rule.MAX_RELOADS:
            return (f"reloads {plain(value)} times, and the maximum is {plain(limit)}",)
        case Rule.PAIR:
            pair = node, fleet.partners[node]
            if node in fleet.pairs[:, 0]:
                fault = "picks up at node {}, and does not deliver to node {} later in that trip"
                return fault, *pair
            return "delivers to node {}, and has not picked up at node {} in that trip", *pair
        case Rule.CAPACITY:
            d = overloaded(value, limit)
            named = [node] * bool(plan.is_inner[at])
            load = literal(in_dimension(fleet, value[d], d)) + " after node {}" * len(named)
            return f"carries {load}, and the capacity is {plain(limit[d])}", *named
        case Rule.BACKHAUL:
            return "serves node {} after the backhaul at node {}", node, plan.nodes[at - 1]
        case Rule.LONE_BACKHAUL:
            return "begins a trip with the backhaul at node {}", node
        case Rule.ARC:
            return "uses the forbidden arc from node {} to node {}", plan.nodes[at - 1], node
        case Rule.WINDOW | Rule.END:
            late, closes = clock(value, unit, exact=True), clock(limit, unit, exact=True)
            if rule == Rule.END and limit == kind.shift[1]:
                return (f"ends at {late}, after its shift ends at {closes}",)
            verb = "cannot load at node {} before" if plan.begins_trip[at] else "reaches node {} at"
            return f"{verb} {late}, after its window closes at {closes}", node
        case Rule.BREAKS if plan.is_inner[at]:
            return "cannot both take its breaks and serve node {} in time", node
        case Rule.BREAKS:
            return ("cannot take all of its breaks within their rules and its shift",)
        case Rule.MAX_DURATION:
            taken, most = span(value, unit, exact=True), span(limit, unit, exact=True)
            return (f"takes {taken}, and the maximum duration is {most}",)
    verb = "serves" if rule == Rule.MAX_STOPS else "drives"
    found, most = amount(plan.problem, rule, value), amount(plan.problem, rule, limit)
    return (f"{verb} {found}, and the {LIMITS[rule]} is {most}",)
