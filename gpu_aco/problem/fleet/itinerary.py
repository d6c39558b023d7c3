"""The `Itinerary` type: one vehicle's part of a plan."""

from dataclasses import dataclass
from typing import Any

from gpu_aco.problem.definition import Definition
from gpu_aco.problem.fleet.plans import Plan, evaluate
from gpu_aco.problem.fleet.scheduling import Schedule, TakenBreak
from gpu_aco.problem.fleet.type_table import NO_NODE


@dataclass(eq=False, repr=False, kw_only=True)
class Itinerary(list[int]):
    """The list of a vehicle's visits: its stops and reloads. Its other lists go with those."""

    vehicle: int  # from 0, through the types in order
    vehicle_type: int
    name: str  # of the vehicle, or "" if its type has none
    start_node: int | None
    end_node: int | None

    length: float
    driving: float
    cost: float
    costs: dict[str, float]  # the distance's, and those other parts that the fleet has
    load: Any  # with which it starts: a number, or a tuple if there are several dimensions
    start: float  # the first time that gives it its least duration
    end: float

    legs: list[float]  # the distance to each visit, and one more to the end
    travel_times: list[float]  # likewise
    arrivals: list[float]  # after any breaks on the way
    waits: list[float]
    starts: list[float]  # of the setup, which the service follows
    setups: list[float]
    departures: list[float]
    loads: list[Any]  # what is on board afterwards
    breaks: list[TakenBreak]

    @property
    def duration(self) -> float:
        return self.end - self.start


def itineraries(problem: Definition, tour: Plan) -> list[Itinerary]:
    plan, found = evaluate(problem, tour), []
    arrivals, waits, _ = plan.times
    columns = {"arrivals": arrivals, "waits": waits, "starts": arrivals + waits}
    columns |= {"setups": plan.setups, "departures": arrivals + waits + plan.work}
    lists = {name: column.tolist() for name, column in columns.items()}
    has_one_load = plan.fleet.load_dimensions == 1
    lists["loads"] = (
        plan.loads.ravel().tolist() if has_one_load else [*map(tuple, plan.loads.tolist())]
    )
    nodes, legs, travel = plan.nodes.tolist(), plan.legs.tolist(), plan.travel.tolist()
    of_routes = plan.firsts, plan.lasts, plan.types, plan.vehicles, plan.sums(plan.travel)
    rows = zip(*(column.tolist() for column in of_routes), strict=True)
    for route, (first, last, index, vehicle, driving) in enumerate(rows):
        visits, with_end = slice(first + 1, last), slice(first + 1, last + 1)
        length, schedule = plan.length_of(plan.legs[with_end]), plan.schedules.get(route)
        costs = {"distance": length} if plan.fleet.is_plain else plan.exact_parts(route, route + 1)
        itinerary = Itinerary(
            vehicle=vehicle,
            vehicle_type=index,
            name=plan.fleet.types[index].name and plan.fleet.vehicle_name(vehicle),
            start_node=None if nodes[first] == NO_NODE else nodes[first],
            end_node=None if nodes[last] == NO_NODE else nodes[last],
            length=length,
            driving=driving,
            cost=plan.total(costs),
            costs=costs,
            load=lists["loads"][first],
            start=lists["starts"][first],
            end=lists["starts"][last],
            legs=legs[with_end],
            travel_times=travel[with_end],
            breaks=schedule.breaks.copy() if isinstance(schedule, Schedule) else [],
            **{name: values[visits] for name, values in lists.items()},
        )
        itinerary.extend(nodes[visits])
        found.append(itinerary)
    return found
