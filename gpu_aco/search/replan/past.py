"""What each vehicle has done by now, or can no longer change."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import cast

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.problem import Problem
from gpu_aco.problem.definition import fleet_of
from gpu_aco.problem.fleet.plan_rows import names_of_vehicles, vehicles_today
from gpu_aco.problem.fleet.replanning import DONE, ON_BOARD, UNDER_WAY
from gpu_aco.problem.fleet.times import clock
from gpu_aco.problem.fleet_definition import Fleet, allowance
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.numbering import quoted
from gpu_aco.problem.stops import Step, Stops
from gpu_aco.problem.vehicles import CheckedType
from gpu_aco.search.warm_start.matching import GONE
from gpu_aco.search.warm_start.old_routes import nodes_of_rows


@dataclass
class Past:
    """One vehicle's previous route, without the stops that have gone since."""

    ahead: list[int]  # the visits that may still change
    free_at: float  # when it leaves its last settled stop, or reaches the depot if it `returns`
    # Its start, and all up to the stop that it serves or drives to. Empty if it has not set out.
    settled: list[Step] = field(default_factory=list)
    begun: int = 0  # how many of its visits have begun
    breaks: list[Step] = field(default_factory=list)  # those that begin before it is free
    returns: bool = False  # whether its trip has no stop left
    bound_for: int | None = None  # the depot, if so
    on_board: list[int] = field(default_factory=list)  # stops ahead whose goods it carries
    owed: list[int] = field(default_factory=list)  # those of them whose pickup is settled
    surplus: Floats | float = 0  # the goods of cancelled orders, which ride along to a depot
    is_withdrawn: bool = False  # then it serves no stop that it has not begun

    @property
    def visits(self) -> list[int]:
        """The settled stops and reloads."""
        return [
            step.node for step in self.settled if step.kind != "start" and step.node is not None
        ]


def pasts_of(
    problem: Problem, stops: Stops, now: float, withdrawn: Collection[int]
) -> tuple[dict[int, Past], list[str], list[str]]:
    """The past of each vehicle, the names of the cancelled stops, and notes."""
    if stops.steps is None:
        raise InputError("--now needs the previous plan with its exact times, as in .xlsx or .json")
    fleet, gone = fleet_of(problem), []
    pasts = {vehicle: Past([], now, is_withdrawn=True) for vehicle in withdrawn}
    nodes, notes = nodes_of_rows(problem, stops)
    vehicles, names = vehicles_today(stops, fleet), names_of_vehicles(stops)
    for old, rows in stops.steps.items():
        steps = [x if x.node is None else replace(x, node=nodes[x.node]) for x in rows]
        coming = (x for x in rows if x.kind == "stop" and x.start >= now)
        gone += [_name(stops, x.node) for x in coming if nodes[cast(int, x.node)] == GONE]
        if late := [
            x.departure for x in steps if x.status == DONE and x.departure > allowance(now)
        ]:
            fault = f"the previous plan has a stop as done at {clock(late[-1], fleet.time_unit)}"
            raise InputError(f"{fault}: --now cannot be before the time at which it was made")
        if any(a.departure > allowance(b.start) for a, b in pairwise(steps)):
            fault = f"the previous plan's rows for {quoted(names[old])} no longer fit their times"
            raise InputError(f"{fault}: check gives an edited plan new ones, as JSON")
        if (vehicle := vehicles[old]) is not None:
            kind, is_withdrawn = fleet.types[fleet.vehicle_type(vehicle)], vehicle in withdrawn
            past = _split(problem, kind, steps, now, is_withdrawn)
            pasts[vehicle] = replace(past, is_withdrawn=is_withdrawn)
        elif steps[0].start < now:
            fault = f"{quoted(names[old])} has set out, and the fleet lacks it"
            raise InputError(f"{fault}: keep it, and name it with --withdraw")
    return pasts, gone, notes


def _name(stops: Stops, row: int | None) -> str:
    assert row is not None
    assert stops.numbers is not None
    return (stops.names[row] if stops.names else "") or str(stops.numbers[row])


def _split(
    problem: Problem, kind: CheckedType, steps: list[Step], now: float, is_withdrawn: bool
) -> Past:
    fleet = fleet_of(problem)
    # One with no start node begins at its first stop, and an earlier plan may have lost that.
    if steps[0].start >= now and steps[0].status not in (DONE, UNDER_WAY):
        on_board = _visits(fleet, [step for step in steps if step.status == ON_BOARD])
        return Past(without_empty_trips(fleet, _visits(fleet, steps)), now, on_board=on_board)
    loadings = [at for at, x in enumerate(steps) if x.kind in ("start", "reload") and x.start < now]
    first = max(loadings, default=0)
    ends = (at for at, x in enumerate(steps) if at > first and x.kind in ("reload", "end"))
    last = next(ends, len(steps))
    earlier, trip, later = steps[:first], steps[first:last], steps[last:]
    begun = [step for step in trip if step.start < now and step.kind != "break"]
    load = _load_now(fleet, trip, now)

    if current := _current_stop(fleet, kind, begun if is_withdrawn else trip, load, now):
        past = Past([], current.departure)
    elif later:
        past = Past([], later[0].arrival, returns=True, bound_for=later[0].node)
    else:
        past = Past([], trip[-1].departure, returns=True)
    coming = [x for x in trip if x.kind == "stop" and x.start >= now and x is not current]
    kept = [*earlier, *begun, *[current] * bool(current and current.start >= now)]
    past.settled = _without_empty_trips([x for x in kept if x and _is_there(fleet, x)])
    past.begun = sum(step.start < now for step in past.settled if step.kind != "start")
    past.breaks = [x for x in steps if x.kind == "break" and x.start < past.free_at]
    whole = without_empty_trips(fleet, past.visits + _visits(fleet, coming + later))
    past.ahead = whole[len(past.visits) :]

    done, carried = set(past.visits), coming + [x for x in later if x.status == ON_BOARD]
    past.owed = [node for node in _visits(fleet, coming) if fleet.partners[node] in done]
    past.on_board = [
        x for x in _visits(fleet, carried) if fleet.deliveries[x].any() or x in past.owed
    ]
    if current and load is not None:
        loaded = fleet.deliveries[past.visits[past.begun :] + past.on_board].sum(axis=0)
        collected = fleet.collections[_visits(fleet, begun)].sum(axis=0)
        past.surplus = np.round(load - loaded - collected, 6).clip(0)
        for step in [x for x in past.settled if x.start < now and x.kind != "start"][-1:]:
            step.load = tuple(load.tolist())  # in case later stops were served, and have gone
    if not past.settled:  # all that it drove has gone, so it starts anew once it is back
        back = _travel_time(problem, kind, past.bound_for, kind.start)
        return replace(past, free_at=max(past.free_at, now) + back, returns=False)
    return past


def _load_now(fleet: Fleet, trip: list[Step], now: float) -> Floats | None:
    """What is on board, by the previous plan. It may lack the last stops that were served."""
    steps = [step for step in trip if step.kind != "break"]
    if any(len(step.load) != fleet.load_dimensions for step in steps):
        return None
    begun = [step for step in steps if step.start < now]
    for node in _visits(fleet, following := steps[len(begun) :][:1]):
        return np.asarray(following[0].load + fleet.deliveries[node] - fleet.collections[node])
    return np.array(begun[-1].load) if begun else None


def _current_stop(
    fleet: Fleet, kind: CheckedType, trip: list[Step], load: Floats | None, now: float
) -> Step | None:
    """The stop of this trip that the vehicle serves, or else the next that it can serve.

    If it was driving to a cancelled one, it may now lack the room for a pickup.
    """
    most, passed = allowance(fleet.margins.load(np.array(kind.capacity))), set[int]()
    for step in trip:
        if step.departure > now and step.kind == "stop" and _is_there(fleet, step):
            node = cast(int, step.node)
            after = (0 if load is None else load) + fleet.collections[node] - fleet.deliveries[node]
            if step.start < now or ((after <= most).all() and fleet.partners[node] not in passed):
                return step
            passed.add(node)
    return None


def _travel_time(problem: Problem, kind: CheckedType, a: int | None, b: int | None) -> float:
    if a is None or b is None or a == GONE:
        return 0
    matrix, divisor = fleet_of(problem).travel(kind)
    return float((problem.costs(a, b) if matrix is None else matrix[a, b]) / divisor)


def _is_there(fleet: Fleet, step: Step) -> bool:
    """Whether this is the start, or a stop or a reload that today's problem still has."""
    if step.kind == "start" or step.node is None or step.node == GONE:
        return step.kind == "start"
    return step.kind == ("stop" if fleet.is_stop[step.node] else "reload")


def _visits(fleet: Fleet, steps: list[Step]) -> list[int]:
    return [cast(int, x.node) for x in steps if x.kind != "start" and _is_there(fleet, x)]


def without_empty_trips(fleet: Fleet, visits: list[int]) -> list[int]:
    """The visits without the reloads that have no stop before them, or none after."""
    return [visits[at] for at in _needed(fleet.is_stop[visits].tolist())]


def _without_empty_trips(steps: list[Step]) -> list[Step]:
    kept = [steps[at] for at in _needed([step.kind == "stop" for step in steps])]
    return kept and [step for step in steps[:1] if step.kind == "start"] + kept


def _needed(is_stop: list[bool]) -> list[int]:
    """The places of the stops, and of the first depot of each run of depots between two stops."""
    stops = [at for at, x in enumerate(is_stop) if x]
    return sorted(stops + [at + 1 for at in stops[:-1] if not is_stop[at + 1]])
