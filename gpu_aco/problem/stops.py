"""The `Stops` type: a route as it is remembered, apart from the problem that it solved."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from gpu_aco.problem.definition import Definition
from gpu_aco.problem.metrics import Floats

Kind = Literal["start", "stop", "reload", "break", "end"]
Load = tuple[float, ...]


@dataclass(slots=True)
class Step:
    """A part of a vehicle's day."""

    kind: Kind
    node: int | None  # None for a break
    arrival: float
    start: float  # of the service, the loading or the break
    departure: float
    load: Load  # on board afterwards
    wait: float = 0
    order: int = 0  # among the route's stops, from 1
    name: str = ""  # of a break
    status: str = ""  # of a stop, after planning again


@dataclass(frozen=True, eq=False)
class Stops:
    """Stops in driving order, with whatever is known of them."""

    names: Sequence[str] | None = None  # "" for a stop with no name
    points: Floats | None = None  # latitudes and longitudes, if they are places
    numbers: Sequence[int] | None = None  # as files count nodes
    length: float | None = None  # that the route had, by which numbers alone can be checked
    closed: bool = False  # whether that length includes the way back
    # In a fleet's plan, a vehicle's rows are its start, its visits and perhaps its end.
    vehicles: Sequence[int] | None = None  # for each row, from 0
    vehicle_names: Sequence[str] | None = None
    order_ids: Sequence[str] | None = None
    steps: Mapping[int, Sequence[Step]] | None = None  # of each vehicle. Their nodes are rows here

    @classmethod
    def of(cls, problem: Definition, order: Sequence[int] | None = None) -> Stops:
        nodes = np.arange(problem.dimension) if order is None else np.asarray(order, np.int64)
        points = problem.coordinates if problem.places is None else problem.places
        return cls(
            problem.labels and [problem.labels[node] for node in nodes.tolist()],
            None if points is None else points[nodes],
            problem.numbers[nodes].tolist(),
        )

    def only(self, indices: list[int]) -> Stops:
        return Stops(
            self.names and [self.names[index] for index in indices],
            None if self.points is None else self.points[indices],
            self.numbers and [self.numbers[index] for index in indices],
        )

    def __len__(self) -> int:
        known = self.names, self.points, self.numbers
        return max((len(column) for column in known if column is not None), default=0)
