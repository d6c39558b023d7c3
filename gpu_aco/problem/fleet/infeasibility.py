"""Plain reasons why a fleet cannot serve every stop, found without a search."""

import math
from collections.abc import Callable

import numpy as np

from gpu_aco.problem.definition import Definition, fleet_of
from gpu_aco.problem.fleet.times import clock, plain, span
from gpu_aco.problem.fleet.timetable import travel_times, values_at, windows_at
from gpu_aco.problem.fleet_definition import allowance
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.numbering import quoted

_STOPS_NAMED = 5
Reason = Callable[[int], str]  # words a stop's reason on demand, since there may be very many


def infeasibility_notes(problem: Definition) -> list[str]:
    """A note for each stop that no plan can serve, and one for a fleet that is too small."""
    if not fleet_of(problem).is_plain:
        return []
    fleet, infeasible = fleet_of(problem), infeasible_stops(problem)
    notes = [
        f"{stop_name(problem, stop)} cannot be served: {infeasible[stop](stop)}"
        for stop in sorted(infeasible)[:_STOPS_NAMED]
    ]
    if len(infeasible) > _STOPS_NAMED:
        notes.append(f"{len(infeasible) - _STOPS_NAMED:,} more cannot be served either")
    if fleet.vehicles and fleet.capacity and fleet.demands is not None:
        demand = np.delete(fleet.demands, list(infeasible)).sum(dtype=np.float64)
        if (needed := math.ceil(demand / allowance(fleet.load_limit))) > fleet.vehicles:
            holds = (
                f"{plain(fleet.vehicles * fleet.capacity)} ({fleet.vehicles} × {fleet.capacity})"
            )
            notes.append(
                f"the demands add up to {plain(demand)}, and the fleet's capacity to {holds}: "
                f"serving all takes at least {needed:,} vehicles"
            )
    return notes


def stop_name(problem: Definition, stop: int) -> str:
    label = problem.labels[stop] if problem.labels else ""
    return f"node {problem.numbers[stop]}" + f" ({quoted(label)})" * bool(label)


def infeasible_stops(problem: Definition) -> dict[int, Reason]:
    fleet = fleet_of(problem)
    nodes = np.arange(problem.dimension)
    out, back = _legs(problem, fleet.depot, True), _legs(problem, fleet.depot, False)
    found = _late(problem, out, np.zeros(len(nodes)) if problem.open else back)
    if found and (problem.matrix is not None or fleet.durations is not None):
        # The way through other stops may be quicker than the direct one.
        back = np.zeros(len(nodes)) if problem.open else _quickest(problem, outward=False)
        found = _late(problem, _quickest(problem, outward=True), back)
    if fleet.capacity is not None:
        demands, capacity = values_at(fleet.demands, nodes), fleet.capacity

        def heavy(stop: int) -> str:
            return f"its demand of {plain(demands[stop])} is more than the capacity of {capacity}"

        too_heavy = np.flatnonzero(demands > allowance(fleet.load_limit))
        found |= dict.fromkeys(too_heavy.tolist(), heavy)
    return found


def _legs(problem: Definition, node: int, outward: bool) -> Floats:
    """The travel times from a node to all others, or back."""
    others = np.arange(problem.dimension)
    return travel_times(problem, *((node, others) if outward else (others, node)))


def _quickest(problem: Definition, outward: bool) -> Floats:
    """The least times between the depot and each stop, by Dijkstra's method."""
    fleet = fleet_of(problem)
    services = values_at(fleet.service_times, np.arange(problem.dimension))
    times, settled = _legs(problem, fleet.depot, outward), np.zeros(problem.dimension)
    settled[fleet.depot] = np.inf
    while (queue := times + settled).min() < np.inf:
        settled[stop := int(queue.argmin())] = np.inf
        times = np.minimum(times, times[stop] + services[stop] + _legs(problem, stop, outward))
    return times


def _late(problem: Definition, out: Floats, back: Floats) -> dict[int, Reason]:
    """The stops that break a time limit even with these travel times from and to the depot."""
    fleet = fleet_of(problem)
    depot, unit, nodes = fleet.depot, fleet.time_unit, np.arange(problem.dimension)
    (opens, closes), services = windows_at(problem, nodes), values_at(fleet.service_times, nodes)
    arrival = opens[depot] + services[depot] + out
    end = np.maximum(arrival, opens) + services + back
    duration, limit = services[depot] + out + services + back, fleet.max_duration or math.inf
    stated = closes if fleet.time_windows is None else fleet.time_windows[:, 1]

    def at(time: float) -> str:
        return clock(time, unit, exact=True)

    def closed(stop: int) -> str:
        soonest = f"no vehicle can be there before {at(arrival[stop])}"
        return f"its window closes at {at(stated[stop])}, and {soonest}"

    def not_back(stop: int) -> str:
        soonest = f"no vehicle can be back from it before {at(end[stop])}"
        return f"the depot's window closes at {at(stated[depot])}, and {soonest}"

    def too_far(stop: int) -> str:
        alone = f"serving it alone takes {span(duration[stop], unit, exact=True)}"
        return f"{alone}, and the maximum duration is {span(limit, unit, exact=True)}"

    found: dict[int, Reason] = {}
    for fails, reason in (  # the last that applies is the one given
        (duration > allowance(fleet.duration_limit), too_far),
        (end > allowance(closes[depot]), not_back),
        (arrival > allowance(closes), closed),
        (np.isinf(back), lambda _: "no arcs lead from it back to the depot"),
        (np.isinf(out), lambda _: "no arcs lead to it from the depot"),
    ):
        found |= dict.fromkeys(np.flatnonzero(fails & (nodes != depot)).tolist(), reason)
    return found
