"""Next fit: a fleet's plan from a given order of the stops, made without any kernel."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.problem import Problem
from gpu_aco.problem.fleet_definition import allowance
from gpu_aco.solvers.common.instance.plain_fleet import travel_times, values_at, windows_at


def next_fit(problem: Problem, order: NDArray[Any]) -> NDArray[Any]:
    """Each stop in turn joins the last route, or else begins a new one, or stays unassigned."""
    fleet = problem.fleet
    assert fleet is not None
    depot, capacity = fleet.depot, _nearly_allowed(fleet.load_limit)
    stops = order[order != depot]
    home = np.full_like(stops, depot)
    (opens,), (closes,) = windows_at(problem, np.array([depot]))
    back_by = min(_nearly_allowed(closes), opens + _nearly_allowed(fleet.duration_limit))
    leaves = opens + values_at(fleet.service_times, np.array(depot))

    def trips(tails: NDArray[Any], heads: NDArray[Any]) -> NDArray[Any]:
        return travel_times(problem, tails, heads)  # inf on a forbidden arc

    opening, closing = windows_at(problem, stops)
    columns = (
        stops, values_at(fleet.demands, stops), opening, _nearly_allowed(closing),
        values_at(fleet.service_times, stops), trips(np.roll(stops, 1), stops), trips(home, stops),
        np.zeros(len(stops)) if problem.open else trips(stops, home),
    )  # fmt: skip
    plan, vehicles, load, time = [], fleet.vehicles or len(stops), 0.0, math.inf
    for stop, demand, earliest, latest, service, onward, out, back in zip(
        *(column.tolist() for column in columns), strict=True
    ):
        ways = [([stop], load, time + onward)]
        ways += [([depot, stop], 0, leaves + out)] * (vehicles > 0)
        for visits, carried, arrival in ways:
            load, time = carried + demand, max(arrival, earliest) + service
            if load <= capacity and arrival <= latest and math.inf > time + back <= back_by:
                plan += visits
                vehicles -= len(visits) - 1
                break
        else:
            time = math.inf  # ends the route, since the next leg is measured from this stop
    return np.array(plan or [depot])


def _nearly_allowed(limit: Any) -> Any:
    """With half of its allowance. The rest is for verification, which sums in another order."""
    return (limit + allowance(limit)) / 2
