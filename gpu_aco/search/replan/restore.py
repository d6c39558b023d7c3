"""Turns a route of the derived problem into one of the given problem, with its true past."""

import math
from dataclasses import replace
from itertools import count

import numpy as np

from gpu_aco.problem.fleet.itinerary import Itinerary
from gpu_aco.problem.fleet.scheduling import TakenBreak
from gpu_aco.problem.fleet.steps import as_load
from gpu_aco.problem.fleet_definition import Fleet
from gpu_aco.search.replan.past import Past
from gpu_aco.search.replan.vehicles import Vehicles


def restored(fleet: Fleet, trips: list[Itinerary], vehicles: list[Vehicles]) -> list[Itinerary]:
    """They are changed in place. Each must begin with its vehicle's settled visits."""
    numbers = [count(x.first) for x in vehicles]
    for trip in trips:
        _restore(fleet, trip, vehicles[trip.vehicle_type], next(numbers[trip.vehicle_type]))
    return trips


def _restore(fleet: Fleet, trip: Itinerary, vehicles: Vehicles, vehicle: int) -> None:
    past = vehicles.past
    trip.vehicle, trip.vehicle_type = vehicle, fleet.vehicle_type(vehicle)
    trip.name, kind = fleet.vehicle_name(vehicle), fleet.types[trip.vehicle_type]
    trip.breaks = [replace(rest, index=vehicles.remaining[rest.index]) for rest in trip.breaks]
    _restore_loads(fleet, trip, past)
    if not past.settled:
        return
    steps = [step for step in past.settled if step.kind != "start"]
    trip.start = past.settled[0].start
    for at, step in enumerate(steps):
        trip.arrivals[at], trip.waits[at] = step.arrival, step.start - step.arrival
        trip.starts[at], trip.departures[at] = step.start, step.departure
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
    """The derived problem lacks goods that are not delivered, or are kept through a reload."""
    loads = np.array([*map(as_load, [trip.load, *trip.loads])], np.float64)
    after, first, on_board = loads[1:], past.begun, set(past.on_board)  # a view, with the visits
    reloads = [at for at in range(first, len(trip)) if not fleet.is_stop[trip[at]]]
    left_out = fleet.deliveries[list(on_board - set(trip))].sum(axis=0) * bool(past.settled)
    after[first : min(reloads, default=None)] += past.surplus + left_out
    for at, node in enumerate(trip):
        if node in on_board:
            after[first : max((x for x in reloads if x < at), default=0)] += fleet.deliveries[node]
    for at, step in enumerate(past.settled, 1 + len(past.visits) - len(past.settled)):
        if at <= first and len(step.load) == fleet.load_dimensions:
            loads[at] = step.load
    whole = (loads.astype(np.int64) if (loads % 1 == 0).all() else loads).tolist()
    trip.load, *trip.loads = [x[0] if len(x) == 1 else tuple(x) for x in whole]
