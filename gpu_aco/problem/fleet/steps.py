"""A route as the steps of its day: the start, each stop, reload and break, and the end."""

from collections.abc import Mapping

from gpu_aco.problem.definition import Definition, fleet_of
from gpu_aco.problem.fleet.itinerary import Itinerary
from gpu_aco.problem.fleet_definition import Fleet
from gpu_aco.problem.stops import Kind, Load, Step


def steps_of(problem: Definition, trip: Itinerary, statuses: Mapping[int, str]) -> list[Step]:
    """Breaks that are taken off duty are no steps."""
    fleet, steps, stops = fleet_of(problem), list[Step](), 0
    kind, load = fleet.types[trip.vehicle_type], as_load(trip.load)
    if trip.start_node is not None:
        services = fleet.services if kind.service_times is None else kind.service_times
        loaded = trip.start + float(services[trip.start_node])
        steps.append(Step("start", trip.start_node, trip.start, trip.start, loaded, load))
    for leg, node in enumerate([*trip, trip.end_node]):
        for rest in trip.breaks:
            if rest.leg == leg:
                name = kind.breaks[rest.index].name or "Break"
                steps.append(Step("break", None, rest.start, rest.start, rest.end, load, name=name))
        if leg < len(trip):
            times = trip.arrivals[leg], trip.starts[leg], trip.departures[leg]
            is_stop, load = bool(fleet.is_stop[node]), as_load(trip.loads[leg])
            stops += is_stop
            what: Kind = "stop" if is_stop else "reload"
            steps.append(Step(what, node, *times, load, trip.waits[leg], stops * is_stop))
            steps[-1].status = statuses.get(trip[leg], "")
        elif node is not None:
            steps.append(Step("end", node, trip.end, trip.end, trip.end, (0,) * len(load)))
    return steps


def name_of_vehicle(fleet: Fleet, vehicle: int) -> str:
    """As in "Vehicle 3". Where numbers would shift with the count of stops: "Vehicle 2.1"."""
    if name := fleet.vehicle_name(vehicle):
        return name
    if any(kind.count is None for kind in fleet.types[:-1]):
        index = fleet.vehicle_type(vehicle)
        return f"Vehicle {index + 1}.{vehicle - fleet.first_vehicles[index] + 1}"
    return f"Vehicle {vehicle + 1}"


def as_load(load: float | Load) -> Load:
    return load if isinstance(load, tuple) else (load,)
