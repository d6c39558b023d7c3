"""Random days, and a check of a new plan against what the vehicles have truly done."""

import math
from dataclasses import replace

import numpy as np
import pytest

from gpu_aco import Break, Problem, VehicleType

EPSILON = 1e-6


def random_orders(rng, first, count):
    """By name. A pair is two orders, of which the second names the first."""
    orders = {}
    for number in range(first, first + count):
        opens = int(rng.integers(0, 300))
        kind = rng.choice(["delivery", "pickup", "visit", "pair"], p=[0.6, 0.2, 0.1, 0.1])
        orders[f"o{number}"] = order = {
            "at": rng.uniform(-20, 20, 2).tolist(),
            "demand": int(rng.integers(1, 5)) * (kind == "delivery"),
            "pickup": int(rng.integers(1, 5)) * (kind in ("pickup", "pair")),
            "window": (opens, opens + int(rng.integers(60, 300))),
            "service": int(rng.integers(0, 15)),
        }
        if kind == "pair":
            at = rng.uniform(-20, 20, 2).tolist()
            orders[f"o{number}+"] = order | {"at": at, "pickup": 0, "window": (0, 600)}
    return orders


def random_vehicles(rng):
    return [
        VehicleType(
            name=f"type {index}",
            count=int(rng.integers(1, 3)),
            start=[0, 1, None][rng.choice(3, p=[0.45, 0.45, 0.1])],
            end=[0, 1, None][rng.choice(3, p=[0.45, 0.45, 0.1])],
            capacity=int(rng.integers(6, 14)),
            shift=(int(rng.integers(0, 60)), int(rng.integers(400, 600))),
            reloads=[[], [0], [0, 1]][rng.integers(3)],
            breaks=[Break(duration=20, windows=[(150, 260)])] * int(rng.integers(2)),
            fixed_cost=int(rng.integers(30)),
            duration_cost=0.2 * int(rng.integers(2)),
            max_duration=[None, 380][rng.integers(2)],
        )
        for index in range(3)
    ]


def problem_of(orders, vehicles):
    depot = {"demand": 0, "pickup": 0, "window": (0, 600), "service": 5}
    rows = {"north": depot | {"at": [0, 9]}, "south": depot | {"at": [0, -9]}} | orders
    names = list(rows)

    def column(key):
        return [row[key] for row in rows.values()]

    return Problem.from_coordinates(column("at"), labels=names).with_fleet(
        depot=[0, 1],
        vehicles=[replace(kind) for kind in vehicles],
        demands=column("demand"),
        pickups=column("pickup"),
        time_windows=column("window"),
        service_times=column("service"),
        pairs=[(names.index(x[:-1]), names.index(x)) for x in names if x.endswith("+")],
    )


class Truth:
    """What has happened, followed from plan to plan. It shares no code with the product."""

    def __init__(self):
        self.served = {}  # name: (vehicle, start)
        self.carried = {}  # vehicle: {name: amount}
        self.now = -1

    def drive(self, result, now):
        """The plan is driven until now."""
        now -= EPSILON / 2  # what begins now may be rounded to just before
        problem, fleet = result.problem, result.problem.fleet
        for trip in result.routes:
            cargo = self.carried.setdefault(trip.vehicle, {})
            for at, start in self._events(result, trip):
                if self.now <= start < now:
                    self._step(problem, trip, at, cargo)
                    if at >= 0 and fleet.is_stop[trip[at]]:
                        self.served[problem.labels[trip[at]]] = trip.vehicle, start
        self.now = now

    @staticmethod
    def _events(result, trip):
        """With no start node and its first stop cancelled, a vehicle seems to start late."""
        has_left = result.replanning and result.replanning.statuses.get(trip[0]) == "under way"
        return [*[(-1, trip.start)] * (not has_left), *enumerate(trip.starts)]

    def _step(self, problem, trip, at, cargo):
        fleet, names = problem.fleet, problem.labels
        if at >= 0 and fleet.is_stop[node := trip[at]]:
            if fleet.deliveries[node, 0] or names[node].endswith("+"):
                del cargo[names[node]]  # so it must be on board
            if (amount := fleet.collections[node, 0]) > 0:
                cargo[names[node] + "+" * bool(fleet.partners[node] >= 0)] = amount
            return
        later = {names[node] for node in trip[at + 1 :]}
        for name in set(cargo) - later:
            del cargo[name]
        for node in trip[at + 1 :]:
            if not fleet.is_stop[node]:
                break
            if fleet.deliveries[node, 0]:
                cargo[names[node]] = fleet.deliveries[node, 0]

    def check(self, old, new):
        problem, now = new.problem, self.now
        problem.verify(new.tour)
        before = {trip.vehicle: trip for trip in old.routes}
        served = {
            problem.labels[node]: (trip.vehicle, start)
            for trip in new.routes
            for node, start in zip(trip, trip.starts, strict=True)
            if problem.fleet.is_stop[node]
        }
        past = {name: entry for name, entry in served.items() if entry[1] < now}
        assert past == {x: y for x, y in self.served.items() if x in problem.labels}
        for vehicle, cargo in self.carried.items():
            assert all(served[name][0] == vehicle for name in cargo if name in served)
        for trip in new.routes:
            self._check_loads(new, trip)
            self._check_times(problem, trip, old.problem, before.get(trip.vehicle))

    def _check_loads(self, result, trip):
        problem, cargo = result.problem, dict(self.carried.get(trip.vehicle, {}))
        (capacity,) = problem.fleet.types[trip.vehicle_type].capacity
        for at, start in self._events(result, trip):
            if start >= self.now:
                self._step(problem, trip, at, cargo)
                assert sum(cargo.values()) <= capacity
                assert sum(cargo.values()) == pytest.approx([*trip.loads, trip.load][at])

    def _check_times(self, problem, trip, old_problem, old):
        """The vehicle can get from where it truly is to each place in time."""
        place, time = None, self.now
        if old and old.start < self.now:
            ends = (old.end_node, old.end, math.inf)
            for node, arrival, departure in (
                *zip(old, old.arrivals, old.departures, strict=True),
                ends,
            ):
                place = place if node is None else old_problem.coordinates[node]
                if departure >= self.now:
                    time = max(arrival, self.now)
                    break
        elif trip.start_node is not None:
            assert trip.start >= self.now
        for node, start, departure in zip(trip, trip.starts, trip.departures, strict=True):
            if start >= self.now:
                if place is not None:
                    time += np.linalg.norm(problem.coordinates[node] - place)
                assert time <= start + EPSILON
                opens, closes = problem.fleet.windows[node, 0]
                assert opens - EPSILON <= start <= closes + EPSILON
            if departure >= self.now:
                place, time = problem.coordinates[node], departure
