"""Turns a route of the derived problem into one of the given problem, with its true past."""

import math
from dataclasses import replace

import numpy as np

from gpu_aco.problem import Problem
from gpu_aco.problem.definition import fleet_of
from gpu_aco.problem.fleet.itinerary import Itinerary
from gpu_aco.problem.fleet.scheduling import TakenBreak
from gpu_aco.problem.fleet.steps import as_load
from gpu_aco.problem.fleet_definition import Fleet, allowance
from gpu_aco.search.replan.past import Past
from gpu_aco.search.replan.rules import Vehicles


def restore(problem: Problem, trip: Itinerary, vehicles: Vehicles, vehicle: int) -> None:
    """In place. The route must begin with the settled visits."""
    fleet, past = fleet_of(problem), vehicles.past
    trip.vehicle, trip.vehicle_type = vehicle, fleet.vehicle_type(vehicle)
    trip.name, kind = fleet.vehicle_name(vehicle), fleet.types[trip.vehicle_type]
    trip.breaks = [replace(rest, index=vehicles.remaining[rest.index]) for rest in trip.breaks]
    _restore_loads(fleet, trip, past)
    if not past.settled:
        return
    steps = [step for step in past.settled if step.kind != "start"]
    trip.start = past.settled[0].start
    for at, step in enumerate(steps):
        trip.arrivals[at], trip.starts[at], trip.departures[at] = (
            step.arrival,
            step.start,
            step.departure,
        )
        trip.waits[at] = step.start - step.arrival
    taken = []
    for index, rest in zip(vehicles.taken, past.breaks, strict=False):
        leg = sum(step.start < rest.start for step in steps)
        since = [trip.start, *trip.departures][leg]
        driven = min(max(rest.start - since, 0), trip.travel_times[leg])
        taken.append(TakenBreak(index, leg, rest.start, rest.departure, driven))
    trip.breaks = taken + trip.breaks
    served = np.subtract(trip.departures, trip.starts)[fleet.is_stop[trip]].sum()
    exact = {
        "duration": kind.duration_cost * trip.duration,
        "service": kind.service_cost * float(served),
    }
    if parts := exact.keys() & trip.costs.keys():
        trip.costs |= {name: exact[name] for name in parts}
        trip.cost = math.fsum(trip.costs.values())


def _restore_loads(fleet: Fleet, trip: Itinerary, past: Past) -> None:
    """Add what the derived problem does not see: goods that stay on board through a reload, and
    those of cancelled orders."""
    loads = np.array([*map(as_load, [trip.load, *trip.loads])], np.float64)
    settled, on_board = len(past.visits), set(past.on_board)
    reloads = [at for at in range(settled, len(trip)) if not fleet.is_stop[trip[at]]]
    ahead = loads[1 + settled :]  # a view
    ahead[: [*reloads, len(trip)][0] - settled] += past.surplus
    for at, node in enumerate(trip):
        if node in on_board and (begins := max((x for x in reloads if x < at), default=0)):
            ahead[: begins - settled] += fleet.deliveries[node]
    for at, step in enumerate(past.settled, 1 + settled - len(past.settled)):
        if len(step.load) == fleet.load_dimensions:
            loads[at] = step.load
    whole = (loads.astype(np.int64) if (loads % 1 == 0).all() else loads).tolist()
    trip.load, *trip.loads = [x[0] if len(x) == 1 else tuple(x) for x in whole]


def impossible_stop(fleet: Fleet, trip: Itinerary, past: Past) -> int | None:
    """A stop that the derived problem allows, and the vehicle's true state does not."""
    settled = len(past.visits)
    if past.returns and trip[settled:] and trip[settled] != past.bound_for:
        return next(node for node in trip[settled:] if fleet.is_stop[node])
    most = allowance(fleet.margins.load(np.array(fleet.types[trip.vehicle_type].capacity)))
    for at in range(settled, len(trip)):
        if (as_load(trip.loads[at]) > most).any():
            ahead = [node for node in trip[settled:] if fleet.is_stop[node]]
            adding = [node for node in trip[settled : at + 1] if fleet.collections[node].max() > 0]
            loaded = [node for node in trip[at:] if node in ahead and node not in past.on_board]
            return (adding[::-1] if fleet.is_stop[trip[at]] and adding else loaded or ahead)[0]
    return None
