"""What each vehicle has done by now, or can no longer change."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby

import numpy as np

from gpu_aco.errors import InputError
from gpu_aco.problem import Problem
from gpu_aco.problem.definition import fleet_of
from gpu_aco.problem.fleet.plan_rows import id_heading, names_of_vehicles, vehicles_today
from gpu_aco.problem.fleet.replanning import ON_BOARD
from gpu_aco.problem.fleet_definition import Fleet
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.numbering import quoted
from gpu_aco.problem.stops import Step, Stops
from gpu_aco.search.warm_start.matching import GONE, match


@dataclass
class Past:
    """One vehicle's previous route, without the stops that have gone since."""

    ahead: list[int]  # the visits that may still change
    free_at: float  # when it leaves its last settled stop, or reaches the depot if it `returns`
    # Its start, and all up to the stop that it serves or drives to. Empty if it has not set out.
    settled: list[Step] = field(default_factory=list)
    breaks: list[Step] = field(default_factory=list)  # those that begin before it is free
    returns: bool = False  # whether its trip has no stop left
    bound_for: int | None = None  # the depot, if so
    on_board: list[int] = field(default_factory=list)  # stops ahead whose goods it carries
    surplus: Floats | float = 0  # the goods of cancelled orders, which ride along to a depot

    @property
    def visits(self) -> list[int]:
        """The settled stops and reloads."""
        return [
            step.node for step in self.settled if step.kind != "start" and step.node is not None
        ]


def pasts_of(
    problem: Problem, stops: Stops, now: float
) -> tuple[dict[int, Past], list[str], list[str]]:
    """The past of each vehicle, the names of the stops that have gone, and notes."""
    if stops.steps is None:
        raise InputError("--now needs the previous plan with its exact times, as in .xlsx or .json")
    fleet, pasts, gone = fleet_of(problem), {}, []
    nodes, notes = _nodes_of(problem, stops)
    vehicles = vehicles_today(stops, fleet)
    for old, rows in stops.steps.items():
        steps = [x if x.node is None else replace(x, node=nodes[x.node]) for x in rows]
        gone += [_name(stops, x.node) for x, y in zip(rows, steps, strict=True) if _has_gone(y)]
        if (vehicle := vehicles[old]) is not None:
            pasts[vehicle] = _split(fleet, steps, now)
        elif steps[0].start < now:
            fault = f"{quoted(names_of_vehicles(stops)[old])} has set out, and the fleet lacks it"
            raise InputError(f"{fault}: keep it, and end its shift early")
    return pasts, gone, notes


def _has_gone(step: Step) -> bool:
    return step.kind == "stop" and step.node == GONE


def _name(stops: Stops, row: int | None) -> str:
    assert row is not None
    assert stops.numbers is not None
    return (stops.names[row] if stops.names else "") or str(stops.numbers[row])


def _nodes_of(problem: Problem, stops: Stops) -> tuple[list[int], list[str]]:
    """Each row's node today. Order numbers tell two orders of one customer apart."""
    assert stops.numbers is not None
    firsts = {number: row for row, number in reversed(list(enumerate(stops.numbers)))}
    rows = sorted(firsts.values(), key=stops.numbers.__getitem__)  # as they stood in their file
    found, notes = match(problem, stops.only(rows), with_returns=True)
    node_of = dict(zip(rows, found, strict=True))
    ids = problem.columns.get(id_heading(problem) or "", ())
    if stops.order_ids and _identify(ids) and _identify(old := [stops.order_ids[x] for x in rows]):
        by_id = {order: node for node, order in enumerate(ids)}
        numbered = {
            row: by_id.get(order, GONE) for row, order in zip(rows, old, strict=True) if order
        }
        taken = set(numbered.values())
        node_of = {row: GONE if node in taken else node for row, node in node_of.items()} | numbered
    return [node_of[firsts[number]] for number in stops.numbers], notes


def _identify(ids: Sequence[str]) -> bool:
    """Whether they differ, and do not just count the rows."""
    given = [order for order in ids if order]
    counted = {*map(str, range(len(ids) + 1))}
    return len(set(given)) == len(given) and not counted.issuperset(given)


def _split(fleet: Fleet, steps: list[Step], now: float) -> Past:
    def is_there(step: Step) -> bool:
        if step.node is None or step.node == GONE:
            return step.kind == "start"
        return step.kind != "end" and (step.kind == "stop") == fleet.is_stop[step.node]

    def visits(part: list[Step]) -> list[int]:
        return [x.node for x in part if is_there(x) and x.kind != "start" and x.node is not None]

    if steps[0].start >= now:
        return Past(without_empty_trips(fleet, visits(steps)), now)
    depots = [at for at, step in enumerate(steps) if step.kind in ("start", "reload", "end")]
    loaded = max(
        (at for at in depots if steps[at].start < now and steps[at].kind != "end"), default=-1
    )
    unloaded = min((at for at in depots if at > loaded), default=len(steps))
    trip = [at for at in range(loaded + 1, unloaded) if is_there(steps[at])]
    current = next((at for at in trip if steps[at].departure > now), None)
    if current is not None:
        cut, past = current + 1, Past([], steps[current].departure)
    elif unloaded < len(steps):
        depot = steps[unloaded]
        cut, past = unloaded, Past([], depot.arrival, returns=True, bound_for=depot.node)
    else:
        cut, past = unloaded, Past([], steps[-1].departure, returns=True)
    past.breaks = [step for step in steps[:cut] if step.kind == "break"]
    past.settled = _without_empty_trips([*filter(is_there, steps[:cut])])
    whole = without_empty_trips(fleet, past.visits + visits(steps[cut:]))
    past.ahead = whole[len(past.visits) :]
    if not past.settled:  # all that it drove has been cancelled, so it is as good as unused
        past = Past(past.ahead, max(past.free_at, now), breaks=past.breaks)

    carried = [x for x in steps[cut:] if x.status == ON_BOARD]
    done = set(past.visits)
    past.on_board = [
        node
        for node in dict.fromkeys(visits(steps[cut:unloaded] + carried))
        if fleet.deliveries[node].any() or fleet.partners[node] in done
    ]
    begun = [x for x in steps[max(loaded, 0) : unloaded] if x.start < now and x.node is not None]
    if begun and not past.returns and len(begun[-1].load) == fleet.load_dimensions:
        waiting = visits([x for x in steps[loaded + 1 : cut] if x.start >= now]) + past.on_board
        listed = fleet.deliveries[waiting].sum(0) + fleet.collections[visits(begun)].sum(0)
        past.surplus = np.round(begun[-1].load - listed, 6).clip(0)
    return past


def without_empty_trips(fleet: Fleet, visits: list[int]) -> list[int]:
    """The visits without the reloads that have no stop before them, or none after."""
    return [visits[at] for at in _needed([bool(fleet.is_stop[node]) for node in visits])]


def _without_empty_trips(steps: list[Step]) -> list[Step]:
    kept = [steps[at] for at in _needed([step.kind == "stop" for step in steps])]
    return kept and [step for step in steps[:1] if step.kind == "start"] + kept


def _needed(is_stop: list[bool]) -> list[int]:
    """The places of the stops, and of the first depot of each run of depots between two stops."""
    runs = [[*run] for _, run in groupby(range(len(is_stop)), is_stop.__getitem__)]
    inner = runs[1:-1]
    return [at for run in runs for at in (run if is_stop[run[0]] else run[: run in inner])]
