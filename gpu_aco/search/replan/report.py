"""What planning again has changed, and why stops are left out."""

from gpu_aco.problem import Problem
from gpu_aco.problem.definition import fleet_of
from gpu_aco.problem.fleet.itinerary import Itinerary
from gpu_aco.problem.fleet.replanning import DONE, NEW, ON_BOARD, UNDER_WAY, Move
from gpu_aco.problem.fleet.steps import name_of_vehicle
from gpu_aco.problem.fleet.times import clock
from gpu_aco.problem.fleet.unassigned import left_out
from gpu_aco.problem.fleet_definition import Fleet
from gpu_aco.problem.vehicles import Route
from gpu_aco.search.replan.past import Past
from gpu_aco.search.replan.rules import Rules


def changes_of(
    fleet: Fleet, pasts: dict[int, Past], trips: list[Itinerary], now: float
) -> tuple[dict[int, str], list[Move]]:
    """The status of each stop that has one, and the stops that changed their vehicle."""
    statuses, moves = {}, []
    before = {node: vehicle for vehicle, past in pasts.items() for node in past.visits + past.ahead}
    for trip in trips:
        past = pasts.get(trip.vehicle, Past([], now))
        settled = len(past.visits)
        for at, node in enumerate(trip):
            if not fleet.is_stop[node]:
                continue
            if at < settled:
                statuses[node] = DONE if trip.departures[at] <= now else UNDER_WAY
            elif node in past.on_board:
                statuses[node] = ON_BOARD
            elif node not in before:
                statuses[node] = NEW
            elif before[node] != trip.vehicle:
                old, new = (name_of_vehicle(fleet, x) for x in (before[node], trip.vehicle))
                moves.append(Move(node, old, new))
                statuses[node] = f"from {old}"
    return statuses, moves


def reasons_of(problem: Problem, rules: Rules, routes: list[Route]) -> dict[int, str]:
    """For the stops that these routes of the derived problem lack."""
    fleet, reasons = fleet_of(problem), left_out(rules.exact(), routes)
    classes, eligible = fleet.eligibility
    working = [fleet.vehicle_type(x.first) for x in rules.vehicles if not x.past.is_withdrawn]
    for stop in reasons:
        if rules.has_closed[stop]:
            closes = clock(fleet.windows[stop, -1, 1], fleet.time_unit)
            reasons[stop] = f"its window has closed, at {closes}"
        elif (types := eligible[classes[stop]]).any() and not types[working].any():
            reasons[stop] = "only a withdrawn vehicle could serve it"
        if rules.on_board[stop]:
            carrier = rules.vehicles[rules.previous_types[stop]]
            if carrier.past.is_withdrawn:
                reasons[stop] = "its vehicle is withdrawn"
            reasons[stop] += f". Its goods are on {name_of_vehicle(fleet, carrier.first)}"
    return reasons
