"""Why a plan does not serve a stop, in words. Each reason is about that plan alone."""

import numpy as np

from gpu_aco.problem.fleet.best_insertion import BestInsertion
from gpu_aco.problem.fleet.evaluation import Rule
from gpu_aco.problem.fleet.insertion import Candidates, Insertions
from gpu_aco.problem.fleet.times import clock, plain
from gpu_aco.problem.fleet.wording import LIMITS, amount, in_dimension, load_word
from gpu_aco.problem.fleet_definition import Fleet
from gpu_aco.problem.numbering import quoted

UNTRIED = "a vehicle may have room for it, but no place was found within the fleet's limits"


def _vehicle(insertions: Insertions, request: list[int]) -> str:
    return "vehicle" if insertions.available(request).are_eligible.all() else "eligible vehicle"


def without_trying(insertions: Insertions, request: list[int]) -> str:
    """A reason that the numbers of stops or the loads give, or else none."""
    fleet, available = insertions.plan.fleet, insertions.available(request)
    if not len(available.routes):
        return f"every {_vehicle(insertions, request)} would exceed its maximum of stops"
    if not (lack := insertions.lack_of_room(request)):
        return ""
    dimension, load, room = lack
    what = f"its {load_word(fleet, request[0], dimension, load)}"
    what += f" of {in_dimension(fleet, load, dimension)}"
    vehicle = _vehicle(insertions, request)
    if len(available.routes) < np.count_nonzero(available.are_eligible):
        vehicle += " that may make more stops"
    return f"no {vehicle} has room for {what}: the most capacity left is {plain(room)}"


def after_trying(
    insertions: Insertions, request: list[int], stop: int, found: Candidates, best: BestInsertion
) -> str:
    plan, rule = insertions.plan, best.rule
    fleet, it = plan.fleet, "it" if len(request) == 1 else "its pair"
    where = "" if found.are_all else "at the nearest places in the plan, "
    if rule == Rule.NONE:
        reason = _unblocked(insertions, request, found.replaced[best.candidate], best)
        return where * (not best.is_gain) + reason
    vehicle = _vehicle(insertions, request)
    if rule <= Rule.CAPACITY:
        return f"{where}no {vehicle} has room for {it} on every leg, in every load dimension"
    vehicle += " with room for it" * found.lack_room
    match rule:
        case Rule.BACKHAUL:
            limit = "and keep the backhauls at the end of its trip"
        case Rule.LONE_BACKHAUL:
            limit = "without beginning a trip with a backhaul"
        case Rule.ARC:
            limit = "without a forbidden arc"
        case Rule.WINDOW:
            own = _windows(fleet, stop) if len(request) == 1 else " in time"
            limit = f"{own} and keep its other time windows".lstrip()
        case Rule.END:
            has_shifts = plan.table["shift"][:, 1].min() < np.inf
            limit = f"and end within {'its shift and ' * bool(has_shifts)}the depot's window"
        case Rule.BREAKS:
            limit = "and take its breaks"
        case _:
            most = set(plan.of_routes(rule.name.lower())[insertions.available(request).routes])
            limit = f"within the {LIMITS[rule]} of {amount(plan.problem, rule, min(most))}"
            limit = limit if len(most) == 1 else f"within its {LIMITS[rule]}"
    return f"{where}no {vehicle} can serve {it} {limit}"


def _unblocked(insertions: Insertions, request: list[int], route: int, best: BestInsertion) -> str:
    fleet, is_spare = insertions.plan.fleet, route >= insertions.used
    if best.is_gain:
        name = fleet.vehicle_name(vehicle := insertions.plan.vehicles[route])
        vehicle = f"vehicle {quoted(name) if name else vehicle + 1}"
        return f"nothing blocks it: {'a spare vehicle' if is_spare else vehicle} could serve it"
    prize, whose = fleet.prizes[request].sum(), "its" if len(request) == 1 else "its pair's"
    if best.extra_cost >= prize:
        cost = f"{best.extra_cost:.7g}"
        return f"it is optional: serving it would cost {cost}, and {whose} prize is {plain(prize)}"
    if fleet.objective == "vehicles":
        return "it is optional, and would take one more vehicle"
    return "it is optional, and would make the longest route longer"


def _windows(fleet: Fleet, stop: int) -> str:
    (opens, closes), unit = fleet.windows[stop, 0], fleet.time_unit
    released = fleet.release_times[stop]
    after = f" after its release at {clock(released, unit)}" * bool(released)
    if fleet.windows[stop, -1, 0] > opens:
        return f" within one of its windows{after}"
    until = f" {'to' if opens else 'by'} {clock(closes, unit)}" * bool(closes < np.inf)
    return f" from {clock(opens, unit)}" * bool(opens) + until + after
