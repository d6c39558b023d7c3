"""VROOM on one of Li and Lim's instances, as a process of its own: FILE SECONDS SOLUTION.

It is given a matrix, and so calls no router.
"""

import sys
from datetime import timedelta

import numpy as np
import vroom

import gpu_aco

_UNITS = 1000  # VROOM's whole numbers in one of the instance's
_VEHICLE_COST = 10_000 * _UNITS  # about a whole plan's length, so that fewer vehicles rank first
_EXPLORATION = 5  # its most thorough


def main(path: str, seconds: str, solution: str) -> None:
    problem = gpu_aco.load(path)
    fleet, nodes = problem.fleet, np.arange(problem.dimension)
    assert fleet is not None and fleet.vehicles is not None
    windows, services = (np.rint(_UNITS * x).astype(int) for x in (fleet.windows, fleet.services))
    times = [vroom.TimeWindow(*window) for window in windows[:, 0].tolist()]
    lengths = _UNITS * problem.costs(nodes[:, None], nodes)

    request = vroom.Input()
    request.set_durations_matrix("car", np.ceil(lengths).astype(np.uint32))  # so its plan holds
    request.set_costs_matrix("car", np.rint(lengths).astype(np.uint32))
    capacity, costs = [int(fleet.types[0].capacity[0])], vroom.VehicleCosts(fixed=_VEHICLE_COST)
    for number in range(fleet.vehicles):
        request.add_vehicle(
            vroom.Vehicle(number, 0, 0, capacity=capacity, time_window=times[0], costs=costs)
        )
    for pair in fleet.pairs.tolist():
        steps = (
            vroom.ShipmentStep(x, x, default_service=int(services[x]), time_windows=[times[x]])
            for x in pair
        )
        request.add_shipment(*steps, amount=vroom.Amount([int(fleet.collections[pair[0], 0])]))

    steps = request.solve(_EXPLORATION, 1, timedelta(seconds=float(seconds))).routes
    stops = steps[steps["location_index"] > 0].groupby("vehicle_id")["location_index"]
    gpu_aco.write_tour(solution, problem, [route.tolist() for _, route in stops])


if __name__ == "__main__":
    main(*sys.argv[1:])
