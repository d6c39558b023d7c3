"""`solve` with `now`."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import cast

from gpu_aco.errors import InputError, did_you_mean
from gpu_aco.problem import Problem
from gpu_aco.problem.definition import fleet_of
from gpu_aco.problem.fleet import plans, values
from gpu_aco.problem.fleet.infeasibility import stop_name
from gpu_aco.problem.fleet.itinerary import Itinerary, itineraries
from gpu_aco.problem.fleet.plan_rows import stops_of_plan
from gpu_aco.problem.fleet.replanning import Replanning
from gpu_aco.problem.fleet.steps import name_of_vehicle
from gpu_aco.problem.fleet.times import SECONDS, clock
from gpu_aco.problem.fleet.unassigned import with_all_that_fit
from gpu_aco.problem.fleet_definition import Fleet, allowance
from gpu_aco.problem.numbering import quoted
from gpu_aco.problem.stops import Step, Stops
from gpu_aco.problem.tables.times import moment
from gpu_aco.problem.vehicles import Route
from gpu_aco.result import Progress, Result
from gpu_aco.search.replan.past import Past, pasts_of
from gpu_aco.search.replan.repair import feasible_routes, impossible_stop
from gpu_aco.search.replan.report import changes_of, reasons_of
from gpu_aco.search.replan.restore import restored
from gpu_aco.search.replan.rules import Rules
from gpu_aco.search.replan.vehicles import Vehicles, vehicles_of
from gpu_aco.search.request import Request


def plan_again(
    request: Request,
    given_now: object,
    min_gain: float | None,
    withdraw: str | Sequence[str],
    run: Callable[[Request], Result],
) -> Result:
    problem = request.problem
    if (fleet := problem.fleet) is None:
        raise InputError("--now needs a fleet, such as --vehicles=1")
    now = _as_time(fleet, given_now)
    names = [withdraw] if isinstance(withdraw, str) else withdraw
    withdrawn = {_vehicle_named(fleet, name) for name in names}
    pasts, cancelled, notes = pasts_of(problem, _as_stops(request.previous), now, withdrawn)
    _check_settled(problem, pasts, now)
    if min_gain is None:
        min_gain = _mean_cost_of_a_stop(problem, pasts)
    min_gain = values.amount(min_gain, "--min-gain")

    vehicles = vehicles_of(fleet, pasts, now)
    if all(x.kind.count == 0 for x in vehicles):
        raise InputError(f"no vehicle is out or can still set out at {clock(now, fleet.time_unit)}")
    rules = Rules(problem, vehicles, now)
    routes = [Route(index, x.past.visits + x.past.ahead) for index, x in enumerate(vehicles)]
    routes = feasible_routes(rules.exact(), routes, vehicles)
    found = run(_request_for(request, rules.for_search(routes, min_gain), routes, vehicles))
    routes, trips = _possible(problem, rules, plans.routes_of(found.problem, found.tour), min_gain)

    statuses, moves = changes_of(fleet, pasts, trips, now)
    replanning = Replanning(
        now=now,
        min_gain=min_gain,
        moves=moves,
        cancelled=cancelled,
        statuses=statuses,
        routes=sorted(trips, key=lambda trip: trip.vehicle),
        left_out=reasons_of(problem, rules, routes),
    )
    return _as_given(problem, found, replanning, notes)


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


def _vehicle_named(fleet: Fleet, name: object) -> int:
    names = [name_of_vehicle(fleet, vehicle) for vehicle in range(int(fleet.counts.sum()))]
    found = [at for at, x in enumerate(names) if x.casefold() == str(name).strip().casefold()]
    if len(found) != 1:
        fault = f"--withdraw: {len(found) or 'no'} vehicles are named {quoted(str(name))}"
        raise InputError(fault + ("" if found else did_you_mean(str(name), names)))
    return found[0]


def _check_settled(problem: Problem, pasts: dict[int, Past], now: float) -> None:
    fleet = fleet_of(problem)
    for vehicle, past in pasts.items():
        name = name_of_vehicle(fleet, vehicle)
        if past.is_withdrawn and past.owed:
            fault = f"{name} has picked up the goods for {stop_name(problem, past.owed[0])}"
            raise InputError(f"{fault}, and no other vehicle can deliver them: delete that pair")
        for step in past.settled:
            if step.kind == "stop" and not _is_in_a_window(fleet, step):
                stop = stop_name(problem, cast(int, step.node))
                raise InputError(
                    f"{name} serves {stop} at {clock(step.start, fleet.time_unit)}, outside the "
                    "window that it now has: to visit it again, give it a new order number or name"
                )
        route = Route(fleet.vehicle_type(vehicle), past.visits + past.owed)
        for fault in plans.violations(problem, [route])[:1]:
            who = f"{name} has done by {clock(now, fleet.time_unit)}"
            raise InputError(f"what {who} breaks a rule: {fault}")


def _is_in_a_window(fleet: Fleet, step: Step) -> bool:
    opens, closes = fleet.windows[step.node].T
    deadlines = allowance(fleet.margins.deadline(closes))
    return bool(((opens <= allowance(step.start)) & (step.start <= deadlines)).any())


def _mean_cost_of_a_stop(problem: Problem, pasts: dict[int, Past]) -> float:
    fleet = fleet_of(problem)
    routes = [Route(fleet.vehicle_type(k), past.visits + past.ahead) for k, past in pasts.items()]
    trips = [trip for trip in itineraries(problem, routes) if trip.cost < math.inf]
    stops = sum(fleet.is_stop[trip].sum() for trip in trips)
    return float(f"{sum(trip.cost for trip in trips) / max(stops, 1):.2g}")


def _request_for(
    request: Request, derived: Problem, routes: list[Route], vehicles: list[Vehicles]
) -> Request:
    """Its callback sees tours of the given problem."""
    problem, callback = request.problem, request.callback
    types = [fleet_of(problem).vehicle_type(x.first) for x in vehicles]

    def as_given(tour: list[int]) -> list[int]:
        found = plans.routes_of(derived, tour)
        return plans.tour_of(problem, [Route(types[x.vehicle_type], x.visits) for x in found])

    def watch(progress: Progress) -> object:
        return callback and callback(replace(progress, tour=lambda: as_given(progress.tour())))

    tour = plans.tour_of(derived, routes)
    return request._replace(problem=derived, initial_tour=tour, callback=callback and watch)


def _possible(
    problem: Problem, rules: Rules, routes: list[Route], min_gain: float
) -> tuple[list[Route], list[Itinerary]]:
    """The routes that were found, with any stop that cannot truly be where it is put elsewhere."""
    fleet, vehicles = fleet_of(problem), rules.vehicles
    while True:
        routes = feasible_routes(exact := rules.exact(), routes, vehicles)
        trips = restored(fleet, itineraries(exact, routes), vehicles)
        checked = (
            (impossible_stop(fleet, trip, vehicles[route.vehicle_type].past), route.vehicle_type)
            for route, trip in zip(routes, trips, strict=True)
        )
        faults = [(stop, index) for stop, index in checked if stop is not None]
        if not faults and not rules.allow_new_trips(routes):
            return routes, trips
        for stop, index in faults:
            rules.forbid(stop, index)
        routes = feasible_routes(rules.exact(), routes, vehicles)
        derived = rules.for_search(routes, min_gain)
        filled = with_all_that_fit(derived, plans.tour_of(derived, routes))
        routes = plans.routes_of(derived, filled)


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
    history = [last._replace(length=length) for last in best.history[-1:]]  # others cost moves too
    of_search = [note for note in found.notes if note not in found.problem.notes]
    return replace(
        found,
        problem=problem,
        runs=[replace(best, tour=tour, length=length, history=history)],
        notes=[*problem.notes, *of_search, *notes],
        replanning=replanning,
    )
