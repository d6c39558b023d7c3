"""What the JSON says of a fleet's plan."""

import math
from collections.abc import Sequence
from typing import Any

from gpu_aco.problem import Problem
from gpu_aco.problem.fleet.itinerary import Itinerary
from gpu_aco.problem.fleet.replanning import Replanning
from gpu_aco.problem.fleet_definition import Fleet
from gpu_aco.stored import Keys
from gpu_aco.view.routes import left_out_of, routes_of
from gpu_aco.view.schedule import costs_of, total_length

_FLEET = Keys("vehicles", "capacity", "max_duration", "objective")
_ROUTE = Keys("length", "load", "start", "end", "duration", "driving", "cost", "costs")
_KEYS = "fleet", "total_length", "costs", "routes", "left_out", "replanning"


def plan_object(
    problem: Problem, tour: Sequence[int], replanning: Replanning | None = None
) -> dict[str, Any]:
    if (fleet := problem.fleet) is None:
        return dict.fromkeys(_KEYS)
    routes, writer = routes_of(problem, tour, replanning), _Writer(problem, fleet, replanning)
    return {
        "fleet": writer.fleet(),
        "total_length": total_length(routes),
        "costs": costs_of(routes),
        "routes": [writer.route(x.itinerary, x.name) for x in routes if x.itinerary],
        "left_out": [writer.left_out(x, why) for x, why in left_out_of(routes).items()],
        "replanning": replanning and writer.changes(replanning),
    }


class _Writer:
    def __init__(self, problem: Problem, fleet: Fleet, replanning: Replanning | None) -> None:
        self._problem, self._fleet, self._replanning = problem, fleet, replanning
        self._numbers = problem.numbers.tolist()

    def stop(self, node: int) -> dict[str, Any]:
        found, columns = self._node(node), self._problem.columns
        return found | {"columns": {x: columns[x][node] for x in columns}} if columns else found

    def left_out(self, node: int, reason: str) -> dict[str, Any]:
        found = self.stop(node) | {"reason": reason}
        return found if math.isnan(self._fleet.prizes[node]) else found | {"optional": True}

    def _node(self, node: int | None, prefix: str = "") -> dict[str, Any]:
        labels = self._problem.labels
        number, label = (
            (None, None) if node is None else (self._numbers[node], labels and labels[node])
        )
        return {f"{prefix}node": number, f"{prefix}label": label}

    def fleet(self) -> dict[str, Any]:
        fleet = self._fleet
        found = {"depot": self._numbers[fleet.depot], **_FLEET.dump(fleet)}
        found["time_unit"] = fleet.time_unit or None
        if isinstance(fleet.capacity, tuple):
            found["capacity"] = [None if x == math.inf else x for x in fleet.capacity]
        if not fleet.is_plain:
            found["depots"] = [self._numbers[depot] for depot in fleet.depots]
            found["types"] = [
                {"name": kind.name or None, "count": kind.count} for kind in fleet.types
            ]
            found["load_names"] = fleet.load_names or None
        return found

    def route(self, trip: Itinerary, name: str) -> dict[str, Any]:
        rests = self._fleet.types[trip.vehicle_type].breaks
        breaks = [
            {
                "name": rests[x.index].name or None,
                "start": x.start,
                "end": x.end,
                "before_stop": x.leg,
            }
            for x in trip.breaks
        ]
        return {
            "vehicle": trip.vehicle + 1,
            "name": name,
            "vehicle_type": trip.vehicle_type + 1,
            **self._node(trip.start_node, "start_"),
            **self._node(trip.end_node, "end_"),
            **_ROUTE.dump(trip),
            "stops": [self._visit(trip, at) for at in range(len(trip))],
            "breaks": breaks,
        }

    def _visit(self, trip: Itinerary, at: int) -> dict[str, Any]:
        found = self.stop(trip[at]) | {
            "kind": "stop" if self._fleet.is_stop[trip[at]] else "reload",
            "arrival": trip.arrivals[at],
            "wait": trip.waits[at],
            "start": trip.starts[at],
            "departure": trip.departures[at],
            "load": trip.loads[at],
        }
        if self._replanning:
            found["status"] = self._replanning.statuses.get(trip[at])
        return found

    def changes(self, replanning: Replanning) -> dict[str, Any]:
        return {
            "now": replanning.now,
            "min_gain": replanning.min_gain,
            "moved": [
                self._node(x.stop) | {"from": x.before, "to": x.after} for x in replanning.moves
            ],
            "cancelled": replanning.cancelled,
        }
