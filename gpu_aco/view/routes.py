"""The `Route` type, from which every picture and every file for people is made."""

from collections.abc import Sequence
from colorsys import hls_to_rgb
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np

from gpu_aco.problem import Problem
from gpu_aco.problem.definition import network_of
from gpu_aco.problem.fleet import plans
from gpu_aco.problem.fleet.itinerary import Itinerary, itineraries
from gpu_aco.problem.fleet.replanning import Replanning
from gpu_aco.problem.fleet.steps import name_of_vehicle, steps_of
from gpu_aco.problem.fleet.unassigned import left_out
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.stops import Step
from gpu_aco.problem.vehicles import Route as Visits

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9")


@dataclass(frozen=True, eq=False)
class Route:
    problem: Problem
    name: str
    colour: str
    stops: list[int]  # in visiting order, with any depots, but without a return to the first
    closed: bool
    vehicle: int = 0  # from 1, in a fleet
    itinerary: Itinerary | None = None
    replanning: Replanning | None = None

    @property
    def first_order(self) -> int:
        """The number shown for the first stop: 0 for a depot, else 1."""
        fleet = self.problem.fleet
        return int(fleet.is_stop[self.stops[0]]) if fleet else 1

    @cached_property
    def steps(self) -> list[Step]:
        """A vehicle's visits, with its breaks between them."""
        if self.itinerary is None:
            return []
        statuses = self.replanning.statuses if self.replanning else {}
        return steps_of(self.problem, self.itinerary, statuses)

    @cached_property
    def visits(self) -> list[int]:
        """The stops, and then the first one again if the route returns there."""
        return self.stops + self.stops[: self.closed]

    @cached_property
    def legs(self) -> list[float]:
        """The cost from each visit to the next."""
        if self.itinerary is not None:  # its vehicle may have distances of its own
            legs = self.itinerary.legs[self.first_order :][: len(self.visits) - 1]
        else:
            nodes = np.array(self.visits)
            legs = self.problem.costs(nodes[:-1], nodes[1:]).tolist()
        return [x if x % 1 else int(x) for x in legs] if self.problem.integral else legs

    @cached_property
    def totals(self) -> list[float]:
        """The cost so far, at each visit."""
        return list(accumulate(self.legs, initial=0))

    @cached_property
    def paths(self) -> list[list[int]] | None:
        """In a network: for each leg, the network's nodes after the leg's first."""
        network = network_of(self.problem)
        return None if network is None else network.paths(self.visits, np.array(self.legs))

    @cached_property
    def walk(self) -> list[int] | None:
        """In a network: all of its nodes that the route passes."""
        if (network := network_of(self.problem)) is None:
            return None
        return [int(network.stops[self.stops[0]]), *(n for path in self.paths or () for n in path)]

    @cached_property
    def line(self) -> Floats:
        """The points to draw it through, which for places are latitudes and longitudes."""
        if self.problem.roads is not None:
            return self.problem.roads.paths([self.visits])[0]
        network = network_of(self.problem)
        if network is not None and network.coordinates is not None:
            return network.coordinates[self.walk]
        points = self.problem.coordinates if self.problem.places is None else self.problem.places
        assert points is not None
        return points[self.visits]


def routes_of(
    problem: Problem, tour: Sequence[int], replanning: Replanning | None = None
) -> list[Route]:
    """A plan's routes, or a tour as one route. An empty plan gives a route of only a depot."""
    if problem.fleet is None:
        stops = np.asarray(tour).tolist()
        return [Route(problem, problem.name, COLOURS[0], stops, not problem.open)]
    routes = []
    for index, trip in enumerate(replanning.routes if replanning else itineraries(problem, tour)):
        closed = trip.end_node is not None and trip.end_node == trip.start_node
        nodes = trip.start_node, *trip, None if closed else trip.end_node
        stops, colour = [node for node in nodes if node is not None], _colour(index)
        name = name_of_vehicle(problem.fleet, trip.vehicle)
        routes.append(
            Route(problem, name, colour, stops, closed, trip.vehicle + 1, trip, replanning)
        )
    depot = [problem.fleet.depot]
    return routes or [Route(problem, "Depot", COLOURS[0], depot, False, replanning=replanning)]


def _colour(index: int) -> str:
    """A colour from the palette, and after those, hues a golden angle apart in three shades."""
    if index < len(COLOURS):
        return COLOURS[index]
    hue, lightness = (0.75 + 0.381966 * (index - len(COLOURS))) % 1, (0.42, 0.28, 0.55)[index % 3]
    return "#" + bytes(round(255 * x) for x in hls_to_rgb(hue, lightness, 0.65)).hex().upper()


def tour_of(routes: Sequence[Route]) -> list[int]:
    if (problem := routes[0].problem).fleet is None:
        return routes[0].stops
    trips = (route.itinerary for route in routes if route.itinerary)
    return plans.tour_of(problem, [Visits(trip.vehicle_type, [*trip]) for trip in trips])


def numbers_of(problem: Problem, tour: Sequence[int]) -> list[int]:
    """A tour as files write it. The markers of vehicle types follow the last node's number."""
    markers = problem.numbers[-1] + 1 + np.arange(len(problem.fleet.types) if problem.fleet else 0)
    numbers: list[int] = np.append(problem.numbers, markers)[list(tour)].tolist()
    return numbers


def left_out_of(routes: Sequence[Route]) -> dict[int, str]:
    if replanning := routes[0].replanning:
        return replanning.left_out
    problem = routes[0].problem
    return left_out(problem, tour_of(routes)) if problem.fleet else {}


def name_of(problem: Problem, node: int) -> str:
    return (problem.labels[node] if problem.labels else "") or str(problem.numbers[node])


def numbers_in_network(problem: Problem, nodes: Sequence[int]) -> list[int]:
    """What files call these nodes of the network: the problem's numbers, if all are stops."""
    network = network_of(problem)
    assert network is not None
    numbers = np.arange(1, network.arcs.shape[0] + 1)
    if len(numbers) == problem.dimension:
        numbers[network.stops] = problem.numbers
    found: list[int] = numbers[list(nodes)].tolist()
    return found


def labels_in_network(problem: Problem, nodes: Sequence[int]) -> list[str] | None:
    network = network_of(problem)
    assert network is not None
    if network.keys is not None:
        return [str(network.keys[node]) for node in nodes]
    if problem.labels is None:
        return None
    labels = dict(zip(network.stops.tolist(), problem.labels, strict=True))
    return [labels.get(node, str(node)) or str(problem.numbers[node]) for node in nodes]


def names_in_network(problem: Problem, nodes: Sequence[int]) -> list[str]:
    return labels_in_network(problem, nodes) or [*map(str, numbers_in_network(problem, nodes))]


def passed_on_legs(route: Route) -> list[list[str]]:
    """For each leg through a network, the names of the nodes between its two stops."""
    if route.paths is None:
        return []
    between = [path[:-1] for path in route.paths]
    names = iter(names_in_network(route.problem, [node for path in between for node in path]))
    return [[next(names) for _ in path] for path in between]
