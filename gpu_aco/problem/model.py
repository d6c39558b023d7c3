"""The `Problem` type."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gpu_aco.problem import arrays, assembly, known, rules, stroke_input, travel
from gpu_aco.problem.assembly import Pairs
from gpu_aco.problem.definition import Definition, total_of
from gpu_aco.problem.fingerprint import fingerprint
from gpu_aco.problem.fleet import infeasibility, plans
from gpu_aco.problem.fleet.consistency import check_fleet, fleet_warnings
from gpu_aco.problem.fleet.input import changed_fleet
from gpu_aco.problem.vehicles import Default, VehicleType
from gpu_aco.problem.walks import walk_of
from gpu_aco.spelling import respelled


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem(Definition):
    """An immutable TSP, ATSP, SOP or vehicle routing problem. Its nodes are numbered from 0.

    Make one with `load`, `Problem.from_coordinates`, `from_matrix` or `from_graph`.
    """

    def __post_init__(self) -> None:
        self._lock_arrays()
        vars(self).update(notes=tuple(map(respelled, self.notes)))
        if self.fleet or (self.start, self.end, self.first) != (None, None, None):
            travel.refuse_strokes(self, "a fleet" if self.fleet else "--start or --end")
        rules.check_rules(self)
        if self.fleet is not None:
            if self.fleet.open != self.open:
                vars(self)["fleet"] = replace(self.fleet, open=self.open)
            check_fleet(self, self.fleet)
            fleet_notes = (
                *fleet_warnings(self, self.fleet),
                *infeasibility.infeasibility_notes(self),
            )
            fleet_notes = tuple(map(respelled, fleet_notes))
            kept = (note for note in self.notes if note not in self._fleet_notes)
            vars(self).update(notes=(*kept, *fleet_notes), _fleet_notes=fleet_notes)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_details": None}  # the details may hold a whole file

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._lock_arrays()  # pickling makes arrays writable again

    def _lock_arrays(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    @classmethod
    def from_coordinates(
        cls,
        coordinates: ArrayLike,
        *,
        metric: str | None = None,
        name: str = "points",
        labels: Iterable[object] | None = None,
        precedences: Pairs | None = None,
        fixed_edges: Pairs | None = None,
    ) -> Problem:
        """A problem on points, one in each row. A DataFrame is read by its headings.

        `metric` is "euclidean" (the default), "manhattan", "chebyshev", "cosine", "great-circle"
        (latitude and longitude in degrees, giving km), or one of TSPLIB's, such as "EUC_2D".
        Only TSPLIB's round. The rest is as in `from_matrix`.
        """
        parts = assembly.of_points(coordinates, metric, name, labels, precedences, fixed_edges)
        return cls(**vars(parts))

    @classmethod
    def from_matrix(
        cls,
        matrix: ArrayLike,
        *,
        name: str = "matrix",
        labels: Iterable[object] | None = None,
        precedences: Pairs | None = None,
        fixed_edges: Pairs | None = None,
        symmetric: bool | None = None,
        missing: float | None = None,
    ) -> Problem:
        """A problem in which going from i to j costs `matrix[i][j]`, and inf forbids that arc.

        The matrix may be a DataFrame, a sparse array or the vector of `pdist`. Costs that equal
        `missing` forbid their arcs too. With `symmetric`, a cost given one way holds for both.

        Every tour must use the `fixed_edges`. Pairs (before, after) in `precedences` make it an
        SOP: a path from the first node to the last. An end that the pairs rule out is left free.
        """
        parts = assembly.of_matrix(
            matrix, name, labels, precedences, fixed_edges, symmetric, missing
        )
        return cls(**vars(parts))

    @classmethod
    def from_graph(
        cls, graph: Any, nodes: Iterable[Hashable] | None = None, weight: str | None = "weight"
    ) -> Problem:
        """A problem that visits `nodes`, or all, of a NetworkX graph or a SciPy sparse array.

        Its node i is the i-th of those stops, and its costs are shortest paths, which may pass
        any node again. `walk` gives the whole way.
        """
        return cls(**vars(assembly.of_graph(graph, nodes, weight)))

    @classmethod
    def from_strokes(
        cls,
        starts: ArrayLike | Iterable[ArrayLike],
        ends: ArrayLike | None = None,
        *,
        flip: bool = True,
        groups: Iterable[Hashable] | None = None,
        home: ArrayLike | None = None,
        metric: str | None = None,
        name: str = "strokes",
    ) -> Problem:
        """A problem that orders strokes in the plane. Its length is the travel between them.

        Without `ends`, each item of `starts` is a whole stroke: a list of points, or one point
        for a hole. A stroke may be reversed unless `flip` is False. One that ends where it starts
        may be entered at any of its points. `groups` names each stroke's tool or layer. Groups
        stay together, in the order in which they first occur. Travel begins and ends at `home`.
        `metric` is "euclidean" (the default), "chebyshev" or "manhattan".

        The nodes are the points of all strokes, and a tour lists where each stroke is entered.
        """
        strokes = stroke_input.strokes_from(starts, ends, groups)
        return cls(**vars(stroke_input.definition_of(strokes, name, metric, flip, home)))

    def as_path(self, start: int | None = None, end: int | None = None) -> Problem:
        """The same problem as an open path. An end that is None is free."""
        start, end = self._end(start, "start"), self._end(end, "end")
        # Every route starts there anyway.
        at_depot = self.fleet is not None and start == self.fleet.depot
        return replace(self, open=True, start=None if at_depot else start, end=end, first=None)

    def _end(self, node: int | None, what: str) -> int | None:
        return None if node is None else arrays.as_node(node, self.dimension, what)

    def with_fleet(
        self,
        depot: int | Sequence[int] = Default.DEPOT,
        vehicles: int | Sequence[VehicleType] | None = None,
        capacity: float | Sequence[float] | None = None,
        demands: ArrayLike | None = None,
        time_windows: ArrayLike | Sequence[Any] | None = None,
        service_times: ArrayLike | None = None,
        max_duration: float | None = None,
        durations: ArrayLike | None = None,
        *,
        speed: float | None = None,
        objective: str | None = None,
        pickups: ArrayLike | None = None,
        release_times: ArrayLike | None = None,
        setup_times: ArrayLike | None = None,
        locations: Iterable[Hashable] | None = None,
        skills: Iterable[Collection[Hashable] | None] | None = None,
        allowed_vehicles: Iterable[Collection[int | str] | None] | None = None,
        priorities: ArrayLike | None = None,
        prizes: ArrayLike | Sequence[float | None] | None = None,
        pairs: Pairs | None = None,
        backhauls: ArrayLike | None = None,
        lone_backhauls: bool | None = None,
        preferred_vehicles: ArrayLike | None = None,
        reassignment_cost: float | None = None,
        load_names: Sequence[str] | None = None,
    ) -> Problem:
        """The same stops, served by vehicles. What is not given stays as it was.

        `vehicles` is a number of like ones, or a list of `VehicleType`. Arrays have an entry for
        each node, depots included, and loads may have a column for each dimension. A window
        (earliest, latest) bounds the start of service, and a stop may have a list of them.
        Travel takes `durations[i][j]`, or else the cost divided by `speed`. For places, a speed
        is in km/h, and makes all times minutes. `objective` is the "total" cost, the fewest
        "vehicles" first, or the cost of the "longest" route. docs/fleets.md states every rule.

        A tour is then a plan: a list of `Route`, or its flat form, such as [0, 3, 1, 0, 2].
        """
        given = dict(locals(), self=None)
        start = self.start if self.first is None else self.first
        given["depot"] = start if depot is Default.DEPOT else depot
        fleet, roles, notes = changed_fleet(self, {k: v for k, v in given.items() if v is not None})
        start = None if start == fleet.depot else start
        return replace(
            self,
            fleet=fleet,
            start=start,
            first=None,
            roles=roles,
            notes=tuple(notes),
            _details=None,
        )

    def length(self, tour: plans.Plan) -> float:
        """The exact length of a tour, or inf if it uses a forbidden arc.

        That of a plan is its cost, or for the objective "longest" that of its dearest route.
        """
        if self.strokes:
            return travel.travel_of(self, tour).length
        if self.fleet:
            return plans.length(self, tour)
        nodes = rules.as_permutation(tour, self.dimension)
        return total_of(self, self.costs(*rules.arcs(self, nodes)))

    def verify(self, tour: plans.Plan) -> None:
        """Raise an InputError that names the fault, unless the tour is feasible.

        A plan may leave stops out.
        """
        if self.strokes:
            travel.checked_tour(self, tour)
        elif self.fleet:
            plans.check_plan(self, tour)
        else:
            rules.check_tour(self, rules.as_permutation(tour, self.dimension))

    def walk(self, tour: plans.Plan) -> list[Hashable]:
        """Every node that a tour passes, with the way back if it is closed.

        In a network these are the network's nodes, as the graph names them.
        """
        self.verify(tour)
        keys = None if self._network is None else self._network.keys
        return [node if keys is None else keys[node] for node in walk_of(self, tour)]

    def canonical(self, tour: plans.Plan) -> list[int]:
        """The one way in which a tour is reported.

        A closed tour starts at `first`. Where both directions are the same tour, the one that is
        first in lexical order is taken. A plan's routes are in the order of their lowest stops.
        """
        if self.strokes:
            return list(map(int, travel.checked_tour(self, tour)))
        if self.fleet:
            return plans.canonical(self, tour)
        return rules.canonical(self, tour)

    @cached_property
    def best_known(self) -> int | None:
        """The best published length, if this is a TSPLIB instance in any order of its nodes."""
        return None if self.fleet or self.strokes else known.best_known(self)

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the costs, the rules and the order of the nodes. Names play no part."""
        return fingerprint(self)
