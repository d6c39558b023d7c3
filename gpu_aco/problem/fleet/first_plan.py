"""A feasible plan that needs no search: stops are assigned to spare vehicles, and then repaired."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from gpu_aco.problem.arrays import Nodes
from gpu_aco.problem.definition import Definition, fleet_of
from gpu_aco.problem.fleet.evaluation import Evaluation
from gpu_aco.problem.fleet.plans import tour_of
from gpu_aco.problem.fleet.repair import feasible_part
from gpu_aco.problem.fleet.requests import requests_in_order
from gpu_aco.problem.fleet_definition import Fleet
from gpu_aco.problem.vehicles import Route

_SHARES = 12, 4, 1  # the requests for each vehicle in each pass, if there are enough vehicles
_LARGEST_SHARE = 200  # that is repaired, since that takes quadratic time


def in_order(problem: Definition, order: Nodes, routes: Sequence[Route] = ()) -> list[int]:
    """`routes`, and new ones for the required stops of `order`. Neighbours share a vehicle."""
    fleet, routes = fleet_of(problem), list(routes)
    is_waiting = fleet.is_stop & np.isnan(fleet.prizes)
    for share in _SHARES:
        is_waiting[[node for route in routes for node in route.visits]] = False
        types = np.array([route.vehicle_type for route in routes], np.int64)
        spare = fleet.counts - np.bincount(types, minlength=len(fleet.types))
        if spare.any() and (requests := list(requests_in_order(fleet, order[is_waiting[order]]))):
            share = max(share, -(-len(requests) // spare.sum()))
            new = _assigned(problem, requests, spare.copy(), share)
            if share > _LARGEST_SHARE and any(Evaluation.of(problem, new).faults()):
                new = _assigned(problem, requests, spare, _LARGEST_SHARE)
            routes += feasible_part(problem, new)
    return tour_of(problem, routes)


def _assigned(
    problem: Definition, requests: list[list[int]], spare: Nodes, share: int
) -> list[Route]:
    """A request joins a route that is open to it, or else takes the nearest spare vehicle."""
    fleet = fleet_of(problem)
    classes, table = fleet.eligibility
    homes = np.array([fleet.depot if kind.start is None else kind.start for kind in fleet.types])
    assigned: list[tuple[int, list[list[int]]]] = []
    index, taken = 0, list[list[int]]()
    passed_over = list[list[int]]()  # by the open route. They come last, like with like
    for is_last_chance, some in (False, requests), (True, passed_over):
        for request in some if not is_last_chance else sorted(some, key=lambda x: classes[x[0]]):
            first, last = table[classes[request[0]]], table[classes[request[-1]]]
            is_open = 0 < len(taken) < share
            if is_open and first[index] and last[index]:
                taken.append(request)
            elif is_open and not is_last_chance:
                passed_over.append(request)
            elif len(able := np.flatnonzero(first & last & (spare > 0))):
                index, taken = int(able[problem.costs(homes[able], request[0]).argmin()]), [request]
                spare[index] -= 1
                assigned.append((index, taken))
    return [Route(index, _by_time(fleet, taken)) for index, taken in assigned]


def _by_time(fleet: Fleet, requests: list[list[int]]) -> list[int]:
    if not fleet.is_plain or fleet.timed:
        requests.sort(key=lambda x: (fleet.backhauls[x[-1]], fleet.windows[x[0], 0, 1]))
    return list(chain.from_iterable(requests))
