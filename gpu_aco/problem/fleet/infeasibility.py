"""Plain reasons why a fleet cannot serve every stop, found without a search."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from gpu_aco.problem.arrays import Nodes
from gpu_aco.problem.definition import Definition, fleet_of
from gpu_aco.problem.fleet.alone import Alone
from gpu_aco.problem.fleet.evaluation import Rule
from gpu_aco.problem.fleet.times import clock, plain
from gpu_aco.problem.fleet.type_table import type_table
from gpu_aco.problem.fleet.vehicle_input import type_name
from gpu_aco.problem.fleet.wording import (
    LIMITS,
    amount,
    in_dimension,
    load_word,
    number_and_label,
    overloaded,
    skills_in_words,
)
from gpu_aco.problem.fleet_definition import Fleet, allowance

_STOPS_NAMED = 5
_ALONE = "on a route of its own, "
Reason = Callable[[int], str]  # words a stop's reason on demand, since there may be very many


def infeasibility_notes(problem: Definition) -> list[str]:
    """A note for each stop that no vehicle can serve, and one for a fleet that is too small."""
    infeasible = infeasible_stops(problem)
    notes = []
    for stop in sorted(infeasible)[:_STOPS_NAMED]:
        reason = infeasible[stop](stop)
        fault = "cannot be served" + " alone" * reason.startswith(_ALONE)
        notes.append(f"{stop_name(problem, stop)} {fault}: {reason.removeprefix(_ALONE)}")
    if len(infeasible) > _STOPS_NAMED:
        notes.append(f"{len(infeasible) - _STOPS_NAMED:,} more cannot be served either")
    return notes + _too_small(fleet_of(problem), list(infeasible))


def _too_small(fleet: Fleet, infeasible: list[int]) -> list[str]:
    if fleet.vehicles is None or (table := type_table(fleet)).may_reload.any():
        return []
    counted = np.isnan(fleet.prizes)
    counted[infeasible] = False
    demands, used = fleet.deliveries[counted].sum(axis=0, dtype=np.float64), fleet.counts > 0
    capacities, counts = table["capacity"][used], fleet.counts[used]
    if (demands <= counts @ allowance(fleet.margins.load(capacities))).all():
        return []
    d = overloaded(demands, holds := counts @ capacities)
    note = f"the demands add up to {in_dimension(fleet, demands[d], d)}"
    note += f", and the fleet's capacity to {plain(holds[d])}"
    if fleet.is_plain:
        needed = math.ceil(demands[d] / allowance(fleet.load_limit))
        note += f" ({fleet.vehicles} × {fleet.capacity})"
        note += f": serving all takes at least {needed:,} vehicles"
    return [note]


def stop_name(problem: Definition, stop: int) -> str:
    return f"node {number_and_label(problem, stop)}"


def infeasible_stops(problem: Definition, among: Nodes | None = None) -> dict[int, Reason]:
    """Those that no vehicle can serve alone. Breaks are checked only `among` given stops."""
    fleet = fleet_of(problem)
    is_tried = fleet.is_stop.copy() if among is None else np.isin(np.arange(fleet.dimension), among)
    is_tried[fleet.pairs[:, 1]] = False
    if fleet.is_plain and not fleet.timed and problem.matrix is None:  # only a load can block it
        is_tried &= fleet.deliveries[:, 0] > (fleet.capacity or math.inf)
    if not is_tried.any():
        return {}
    alone = Alone(problem, np.flatnonzero(is_tried), exact=among is not None)
    stops = alone.stops[alone.rules != Rule.NONE]
    stops = np.append(stops, fleet.partners[stops])
    return dict.fromkeys(stops[stops >= 0].tolist(), partial(_reason, problem, alone))


def _reason(problem: Definition, alone: Alone, stop: int) -> str:
    fleet = fleet_of(problem)
    row, partner = alone.stops.searchsorted(stop), int(fleet.partners[stop])
    if row == len(alone.stops) or alone.stops[row] != stop:
        row = alone.stops.searchsorted(partner)
    rule, index = Rule(alone.rules[row]), int(alone.types[row])
    if rule == Rule.ELIGIBILITY:
        return _ineligible(fleet, [stop] + [partner] * (partner >= 0))
    if rule == Rule.BACKHAUL:
        return "its pair's pickup is a backhaul, and its delivery is not"
    has_choice = len(fleet.types) > 1
    if rule == Rule.CAPACITY:
        d = overloaded(load := alone.values[row], capacity := alone.limits[row])
        what = f"its {load_word(fleet, stop, d, load[d])} of {in_dimension(fleet, load[d], d)}"
        reason = f"{what} is more than the capacity of {plain(capacity[d])}"
    else:
        reason = _in_time(
            problem, alone, row, stop, "it cannot" if has_choice else "no vehicle can"
        )
    if has_choice:
        reason = f"{type_name(fleet.types[index], index)} comes closest, but {reason}"
    # Other stops may save it a setup or lie on a quicker way, which only plain fleets check.
    return _ALONE * (rule >= Rule.ARC and not fleet.is_plain) + reason


def _ineligible(fleet: Fleet, stops: list[int]) -> str:
    rules, whose = fleet.stop_rules, "it" if len(stops) == 1 else "its pair"
    needed = {x for stop in stops if "skills" in rules for x in rules["skills"][stop] or ()}
    offered = type_table(fleet).skill_sets
    if not any(needed <= skills for skills in offered):
        return f"no vehicle has {skills_in_words(needed.difference(*offered) or needed)}"
    if needed:
        return f"no vehicle that {whose} allows has {skills_in_words(needed)}"
    return f"{whose} allows none of the fleet's vehicles"


def _in_time(problem: Definition, alone: Alone, row: np.intp, stop: int, none_can: str) -> str:
    """The reason for a rule about arcs, times or a route's limits."""
    fleet, rule, node = fleet_of(problem), Rule(alone.rules[row]), alone.nodes[row]
    value, limit = alone.values[row, 0], alone.limits[row, 0]
    soonest, closes = (clock(time, fleet.time_unit, exact=True) for time in (value, limit))
    is_stop = node >= 0 and fleet.is_stop[node]
    match rule:
        case Rule.ARC if fleet.partners[stop] >= 0:
            return "an arc that its pair needs is forbidden"
        case Rule.ARC:
            return f"no arcs lead {'to it from' if is_stop else 'from it back to'} the depot"
        case Rule.WINDOW if is_stop:
            whose = "its window" if node == stop else "the window of its pair's other half"
            return f"{whose} closes at {closes}, and {none_can} be there before {soonest}"
        case Rule.WINDOW:
            return f"the depot's window closes at {closes}, and {none_can} load before {soonest}"
        case Rule.END:
            is_shift = limit == fleet.types[alone.types[row]].shift[1]
            bound = "the shift ends" if is_shift else "the depot's window closes"
            done = "be back from it" if node >= 0 else "finish"
            return f"{bound} at {closes}, and {none_can} {done} before {soonest}"
        case Rule.BREAKS:
            return f"{none_can} both serve it and take its breaks"
    needs, most = amount(problem, rule, value), amount(problem, rule, limit)
    return f"serving it{' alone' * fleet.is_plain} takes {needs}, and the {LIMITS[rule]} is {most}"
