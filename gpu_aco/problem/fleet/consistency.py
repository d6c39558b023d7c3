"""Parts of a fleet that contradict each other, or that probably lack another."""

import math
from itertools import islice

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.problem.definition import Definition
from gpu_aco.problem.fleet.vehicle_input import type_name
from gpu_aco.problem.fleet_definition import Fleet
from gpu_aco.problem.numbering import NodeError, literal


def check_load_dimensions(fleet: Fleet) -> None:
    loads = {"demands": fleet.demands, "pickups": fleet.stop_rules.get("pickups")}
    sizes = {name: x.size // fleet.dimension for name, x in loads.items() if x is not None}
    if fleet.capacity is not None:
        sizes["the capacity"] = len(fleet.capacity) if isinstance(fleet.capacity, tuple) else 1
    sizes["load_names"] = len(fleet.load_names)
    for index, kind in enumerate(fleet.given_types):
        name = type_name(kind, index)
        sizes[f"the capacity of {name}"] = _size(kind.capacity)
        for number, rest in enumerate(kind.breaks, 1):
            sizes[f"max_load of break {number} of {name}"] = _size(rest.max_load or ())
    widest = max(sizes, key=sizes.__getitem__)
    for name, size in sizes.items():
        if 0 < size < sizes[widest]:
            fault = f"there are {sizes[widest]} load dimensions in {widest}, and {size} in {name}"
            advice = ". For vehicles of several sizes, give a list of VehicleType as vehicles"
            raise InputError(fault + advice * (widest == "the capacity"))
    if sizes[widest] > fleet.load_dimensions:
        raise InputError(f"{widest} has {sizes[widest]} load dimensions, and no load has as many")


def _size(limits: tuple[float, ...]) -> int:
    """One infinite limit stands for any number of them."""
    return 0 if limits == (math.inf,) else len(limits)


def check_fleet(problem: Definition, fleet: Fleet) -> None:
    """Refuse parts that do not go together."""
    if problem.kind == "sop" or len(problem.fixed_edges):
        raise InputError("a fleet cannot be combined with precedences or fixed edges")
    if problem.start is not None or problem.end is not None:
        fault = "a fleet's routes start at the depot, and end there or, if open, anywhere"
        raise InputError(f"{fault}: give a depot, and no start or end")
    if fleet.capacity is not None and fleet.demands is None and "pickups" not in fleet.stop_rules:
        advice = 'give them, in a file as a column headed "demand". Demands of 1 count the stops'
        raise InputError(f"a capacity needs demands: {advice}")
    if fleet.objective == "longest" and fleet.vehicles is None:
        raise InputError("the objective longest needs a number of vehicles to share the stops")
    if problem.matrix is not None and problem.matrix.min() < 0:
        i, j = divmod(int(problem.matrix.argmin()), problem.dimension)
        fault = f"node {{}} to node {{}} costs {problem.matrix[i, j]}"
        raise NodeError(f"a fleet needs costs of at least 0, and {fault}", i, j)
    if not fleet.is_plain:
        _check_pairs(fleet)
        _check_vehicles_named(fleet)


def _check_pairs(fleet: Fleet) -> None:
    nodes, (pickups, deliveries) = fleet.pairs.ravel(), fleet.pairs.T
    for node in nodes[~fleet.is_stop[nodes]][:1]:
        raise NodeError("node {} is a depot, and cannot be half of a pair", node)
    for node in np.flatnonzero(np.bincount(nodes) > 1)[:1]:
        raise NodeError("node {} is in the pairs more than once", node)
    loads = fleet.collections[pickups]
    if fleet.demands is not None:
        demands = fleet.demands[deliveries].reshape(loads.shape)
        for pair in fleet.pairs[demands.any(axis=1) & (demands != loads).any(axis=1)][:1]:
            fault = "the pickup at node {} is not the demand of its delivery, node {}"
            raise NodeError(fault, *pair)
    if (given := fleet.stop_rules.get("pickups")) is not None:
        for node in deliveries[given[deliveries].reshape(loads.shape).any(axis=1)][:1]:
            raise NodeError("node {} is the delivery of a pair, and cannot have a pickup too", node)


def _check_vehicles_named(fleet: Fleet) -> None:
    count = len(fleet.types)
    known = {*range(count), *(kind.name for kind in fleet.types if kind.name)}
    for node, allowed in enumerate(fleet.stop_rules.get("allowed_vehicles", ())):
        if allowed and not allowed <= known:
            unknown = literal(repr(min(allowed - known, key=str)))
            fault = f"allows the vehicle type {unknown}, which the fleet lacks"
            raise NodeError(f"node {{}} {fault}", node)
    if (preferred := fleet.preferred_vehicles) is not None:
        for node in np.flatnonzero(preferred >= count)[:1]:
            fault = f"prefers the vehicle type {preferred[node]}, which the fleet lacks"
            raise NodeError(f"node {{}} {fault}", node)


def fleet_warnings(problem: Definition, fleet: Fleet) -> list[str]:
    notes = _unused(problem, fleet) if fleet.given_types else []
    if problem.matrix is not None or fleet.has_speed or fleet.durations is not None:
        return notes
    have_own = [
        x.profile and (x.profile.speed or x.profile.durations is not None) for x in fleet.types
    ]
    is_unknown = not all(have_own) if any(have_own) else not fleet.time_unit
    if fleet.timed and problem.unit and is_unknown:
        notes.append(f"with no speed, each {problem.unit} takes one unit of time: give one in km/h")
    return notes


def _unused(problem: Definition, fleet: Fleet) -> list[str]:
    """Capacities, depots and vehicles that can play no part. One of each kind is named."""
    notes, types, numbers = [], fleet.types, problem.numbers
    has_loads = fleet.demands is not None or "pickups" in fleet.stop_rules
    if not has_loads and any(min(kind.capacity) < math.inf for kind in types):
        notes.append("the capacities limit nothing, since no stop has a load")
    visited = {node for x in (*types, *fleet.given_types) for node in (x.start, x.end, *x.reloads)}
    for depot in sorted(set(fleet.listed_depots) - visited)[:1]:
        notes.append(f"no vehicle starts, ends or reloads at node {numbers[depot]}, a depot")
    windows = {depot: fleet.windows[depot].tolist() for depot in fleet.depots.tolist()}
    closed = (
        f"{type_name(kind, index)} cannot be used: node {numbers[node]} is closed during its shift"
        for index, kind in enumerate(types)
        for node in (kind.start, kind.end)
        if node is not None and kind.count != 0
        if not any(a <= kind.shift[1] and kind.shift[0] <= b for a, b in windows[node])
    )
    return [*notes, *islice(closed, 1)]
