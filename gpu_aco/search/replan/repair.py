"""Keeps what is possible of the routes of the derived problem."""

from itertools import takewhile

import numpy as np

from gpu_aco.problem import Problem
from gpu_aco.problem.definition import fleet_of
from gpu_aco.problem.fleet import plans
from gpu_aco.problem.fleet.itinerary import Itinerary
from gpu_aco.problem.fleet.steps import as_load
from gpu_aco.problem.fleet_definition import Fleet, allowance
from gpu_aco.problem.vehicles import Route
from gpu_aco.search.replan.past import Past, without_empty_trips
from gpu_aco.search.replan.vehicles import Vehicles


def feasible_routes(exact: Problem, routes: list[Route], vehicles: list[Vehicles]) -> list[Route]:
    """Each vehicle's settled visits, and as many of those after them as break no rule."""
    used = {route.vehicle_type for route in routes}
    every = routes + [Route(index, []) for index in range(len(vehicles)) if index not in used]
    found = (_feasible(exact, route, vehicles[route.vehicle_type].past) for route in every)
    return [route for route in found if route.visits]


def _feasible(exact: Problem, route: Route, past: Past) -> Route:
    fleet, settled = fleet_of(exact), past.visits
    done = {node for node in settled if fleet.is_stop[node]}
    ends = [at + 1 for at, node in enumerate(route.visits) if node in done]
    ahead = route.visits[max(ends, default=0) :]
    ahead += [node for node in past.owed if node not in ahead]

    def only(stops: set[int]) -> Route:
        visits = [node for node in ahead if node in stops or not fleet.is_stop[node]]
        return Route(route.vehicle_type, without_empty_trips(fleet, settled + visits))

    kept = set(ahead)
    if plans.violations(exact, [only(kept)]):
        kept = set(past.owed)
        for node in sorted(ahead, key=lambda node: node not in past.on_board):
            more = kept | {node, fleet.partners[node]}
            kept = kept if plans.violations(exact, [only(more)]) else more
    return only(kept)


def impossible_stop(fleet: Fleet, trip: Itinerary, past: Past) -> int | None:
    """A stop of a restored route that the derived problem allows, and the truth does not.

    That problem does not know where a returning vehicle is going, nor all that it carries, nor
    when one with no start node set out.
    """
    first = len(past.visits)
    movable = [x for x in trip[first:] if fleet.is_stop[x] and x not in past.owed]
    if past.returns and movable and trip[first] != past.bound_for:
        return movable[0]
    on_this_trip = takewhile(fleet.is_stop.__getitem__, trip[first:]) if first else ()
    for stop in on_this_trip:
        if fleet.deliveries[stop].any() and stop not in past.on_board:
            return stop
    most = allowance(fleet.margins.load(np.array(fleet.types[trip.vehicle_type].capacity)))
    for at in range(first, len(trip)):
        if (as_load(trip.loads[at]) > most).any():
            picked_up = [x for x in trip[first : at + 1] if fleet.collections[x].max() > 0]
            loaded = [x for x in trip[at:] if x in movable and x not in past.on_board]
            blamed = picked_up[::-1] if fleet.is_stop[trip[at]] else loaded
            return next(iter(blamed + movable), None)
    return None
