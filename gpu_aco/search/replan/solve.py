"""`solve` with `now`."""

import math
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.problem import Problem
from gpu_aco.problem.definition import fleet_of
from gpu_aco.problem.fleet import plans, values
from gpu_aco.problem.fleet.itinerary import Itinerary, itineraries
from gpu_aco.problem.fleet.plan_rows import stops_of_plan
from gpu_aco.problem.fleet.replanning import DONE, NEW, ON_BOARD, UNDER_WAY, Move, Replanning
from gpu_aco.problem.fleet.steps import name_of_vehicle
from gpu_aco.problem.fleet.times import SECONDS, clock
from gpu_aco.problem.fleet.unassigned import left_out
from gpu_aco.problem.fleet_definition import Fleet
from gpu_aco.problem.stops import Stops
from gpu_aco.problem.tables.times import moment
from gpu_aco.problem.vehicles import Route
from gpu_aco.result import Result
from gpu_aco.search.replan.merge import impossible_stop, restore
from gpu_aco.search.replan.past import Past, pasts_of, without_empty_trips
from gpu_aco.search.replan.rules import Rules, Vehicles, vehicles_of
from gpu_aco.search.request import Request
from gpu_aco.solvers.common.settings.budget import Budget

_LEEWAY = 1e-4  # of the time since the first vehicle set out
_ITERATIONS_OF_A_REPAIR = 20


def plan_again(
    request: Request, given_now: object, min_gain: float | None, run: Callable[[Request], Result]
) -> Result:
    problem = request.problem
    if (fleet := problem.fleet) is None:
        raise InputError("--now needs a fleet, such as --vehicles=1")
    now = _as_time(fleet, given_now)
    pasts, cancelled, notes = pasts_of(problem, _as_stops(request.previous), now)
    _check_settled(problem, pasts, now)
    if min_gain is None:
        min_gain = _mean_cost_of_a_stop(problem, pasts)
    min_gain = values.amount(min_gain, "--min-gain")
    vehicles = vehicles_of(problem, pasts, now)
    rules = Rules(problem, vehicles, now)
    leeway = _LEEWAY * max(
        [0, *(x.free_at - x.settled[0].start for x in pasts.values() if x.settled)]
    )
    routes = [Route(at, x.past.visits + x.past.ahead) for at, x in enumerate(vehicles)]
    first: Result | None = None
    while True:
        routes = _feasible(rules.derived(), routes, vehicles)
        is_assigned = np.isin(np.arange(problem.dimension), [x for r in routes for x in r.visits])
        derived = rules.derived(
            leeway,
            priorities=rules.priorities(is_assigned),
            preferred_vehicles=rules.preferred,
            reassignment_cost=min_gain,
        )
        result = run(_request_for(request, derived, routes, vehicles, is_repair=first is not None))
        first = first or result
        exact = rules.derived()
        routes = _feasible(exact, plans.routes_of(derived, result.tour), vehicles)
        trips, is_possible = _restored(problem, exact, routes, vehicles), True
        for route, trip in zip(routes, trips, strict=True):
            if (
                stop := impossible_stop(fleet, trip, vehicles[route.vehicle_type].past)
            ) is not None:
                rules.forbid(stop, route.vehicle_type)
                is_possible = False
        if is_possible:
            break
    trips.sort(key=lambda trip: trip.vehicle)
    reasons = left_out(exact, plans.tour_of(exact, routes))
    for stop in reasons:
        if rules.is_closed[stop]:
            closes = clock(fleet.windows[stop, -1, 1], fleet.time_unit)
            reasons[stop] = f"its window closed at {closes}, which is past"
        if rules.on_board[stop]:
            carrier = vehicles[rules.preferred[stop]].first
            reasons[stop] += f". Its goods are on {name_of_vehicle(fleet, carrier)}"
    statuses, moves = _changes(fleet, pasts, trips, now)
    replanning = Replanning(
        now=now,
        min_gain=min_gain,
        moves=moves,
        cancelled=cancelled,
        statuses=statuses,
        routes=trips,
        left_out=reasons,
    )
    return _as_given(problem, first, replanning, notes)


def _as_stops(previous: object) -> Stops:
    if isinstance(previous, Result) and previous.problem.fleet:
        statuses = previous.replanning.statuses if previous.replanning else {}
        return stops_of_plan(previous.problem, previous.routes, statuses)
    return previous if isinstance(previous, Stops) else Stops()


def _as_time(fleet: Fleet, now: object) -> float:
    """A time of day, or a number in the fleet's unit."""
    if values.is_number(now):
        return values.amount(now, "--now")
    at = moment(str(now))
    if fleet.time_unit and at and not (at.date or at.zone):
        return at.minutes * 60 / SECONDS[fleet.time_unit]
    if fleet.time_unit != "min":  # where 12 or 1230 would be meant as a time of day
        with suppress(ValueError):
            return values.amount(float(str(now)), "--now")
    form = "a time of day, such as 12:30" if fleet.time_unit else "a number, as the times here are"
    raise InputError(f"--now must be {form}, not {now!r}")


def _check_settled(problem: Problem, pasts: dict[int, Past], now: float) -> None:
    fleet = fleet_of(problem)
    for vehicle, past in pasts.items():
        route = Route(fleet.vehicle_type(vehicle), _owed(fleet, past))
        for fault in plans.violations(problem, [route])[:1]:
            who = f"{name_of_vehicle(fleet, vehicle)} has done by {clock(now, fleet.time_unit)}"
            raise InputError(f"what {who} breaks a rule: {fault}")


def _owed(fleet: Fleet, past: Past) -> list[int]:
    """The settled visits, and the deliveries of the pairs that were picked up there."""
    settled = past.visits
    return settled + [node for node in past.on_board if fleet.partners[node] in settled]


def _mean_cost_of_a_stop(problem: Problem, pasts: dict[int, Past]) -> float:
    fleet = fleet_of(problem)
    routes = [Route(fleet.vehicle_type(k), past.visits + past.ahead) for k, past in pasts.items()]
    trips = [trip for trip in itineraries(problem, routes) if trip.cost < math.inf]
    stops = sum(fleet.is_stop[trip].sum() for trip in trips)
    return float(f"{sum(trip.cost for trip in trips) / max(stops, 1):.2g}")


def _feasible(problem: Problem, routes: list[Route], vehicles: list[Vehicles]) -> list[Route]:
    """Each vehicle's settled visits, and as many of its route's others as break no rule."""
    fleet, found = fleet_of(problem), []
    used = {route.vehicle_type for route in routes}
    for route in routes + [Route(at, []) for at in range(len(vehicles)) if at not in used]:
        past, index = vehicles[route.vehicle_type].past, route.vehicle_type
        settled = past.visits
        last = max(
            (at for at, x in enumerate(route.visits) if x in settled and fleet.is_stop[x]),
            default=-1,
        )
        ahead = route.visits[last + 1 :]
        ahead += [node for node in _owed(fleet, past)[len(settled) :] if node not in ahead]

        def only(
            stops: set[int],
            settled: list[int] = settled,
            ahead: list[int] = ahead,
            index: int = index,
        ) -> Route:
            kept = [node for node in ahead if node in stops or not fleet.is_stop[node]]
            return Route(index, without_empty_trips(fleet, settled + kept))

        if plans.violations(problem, [only(kept := set(ahead))]):
            kept = set(_owed(fleet, past))
            for node in sorted(ahead, key=lambda node: node not in past.on_board):
                if not plans.violations(
                    problem, [only(more := kept | {node, fleet.partners[node]})]
                ):
                    kept = more
        found.append(only(kept))
    return [route for route in found if route.visits]


def _request_for(
    request: Request,
    derived: Problem,
    routes: list[Route],
    vehicles: list[Vehicles],
    is_repair: bool,
) -> Request:
    """A repair is a short search for the stops that the first one had put where they cannot be."""
    problem, callback = request.problem, request.callback
    request = request._replace(
        problem=derived, initial_tour=plans.tour_of(derived, routes), previous=None
    )
    if is_repair:
        budget = Budget(_ITERATIONS_OF_A_REPAIR, stop=request.budget.stop)
        options = replace(request.options, iterations=budget.iterations, time_limit=None)
        return request._replace(
            options=options, budget=budget, checkpoint=None, resume=False, callback=None
        )

    def as_given(tour: list[int]) -> list[int]:
        types = [fleet_of(problem).vehicle_type(x.first) for x in vehicles]
        found = plans.routes_of(derived, tour)
        return plans.tour_of(problem, [Route(types[x.vehicle_type], x.visits) for x in found])

    return request._replace(
        callback=callback and (lambda x: callback(replace(x, tour=lambda: as_given(x.tour()))))
    )


def _restored(
    problem: Problem, exact: Problem, routes: list[Route], vehicles: list[Vehicles]
) -> list[Itinerary]:
    trips, used = itineraries(exact, routes), Counter[int]()
    for trip in trips:
        used[index := trip.vehicle_type] += 1
        restore(problem, trip, vehicles[index], vehicles[index].first + used[index] - 1)
    return trips


def _changes(
    fleet: Fleet, pasts: dict[int, Past], trips: list[Itinerary], now: float
) -> tuple[dict[int, str], list[Move]]:
    """The status of each stop that has one, and the stops that changed their vehicle."""
    statuses, moves = {}, []
    before = {node: vehicle for vehicle, past in pasts.items() for node in past.visits + past.ahead}
    for trip in trips:
        past = pasts.get(trip.vehicle, Past([], now))
        for at, node in enumerate(trip):
            if not fleet.is_stop[node]:
                continue
            if at < len(past.visits):
                statuses[node] = DONE if trip.departures[at] <= now else UNDER_WAY
            elif node in past.on_board:
                statuses[node] = ON_BOARD
            elif node not in before:
                statuses[node] = NEW
            elif before[node] != trip.vehicle:
                moves.append(
                    Move(node, *(name_of_vehicle(fleet, x) for x in (before[node], trip.vehicle)))
                )
                statuses[node] = f"from {moves[-1].before}"
    return statuses, moves


def _as_given(problem: Problem, found: Result, replanning: Replanning, notes: list[str]) -> Result:
    """The result for the given problem, with the best run alone."""
    fleet, trips = fleet_of(problem), replanning.routes
    tour = plans.tour_of(problem, [Route(trip.vehicle_type, [*trip]) for trip in trips])
    problem.verify(tour)
    costs = [trip.cost for trip in trips]
    if fleet.objective == "longest":
        length = max(costs, default=0)
    else:
        length = sum(costs) + plans.costs(problem, tour).get("prizes", 0)
    best = found.best_run
    history = [*best.history[:-1], *(last._replace(length=length) for last in best.history[-1:])]
    of_search = [note for note in found.notes if note not in found.problem.notes]
    return replace(
        found,
        problem=problem,
        runs=[replace(best, tour=tour, length=length, history=history)],
        notes=[*problem.notes, *of_search, *notes],
        replanning=replanning,
    )
