"""What a request consists of, once it is checked. The names are VROOM's."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_aco.io.vroom.fields import Window

Amount = tuple[int, ...]
Matrices = dict[str, NDArray[np.int64]]  # "durations", "distances" and "costs", as far as given
SECONDS_PER_HOUR, METRES_PER_KM = 3600, 1000


class Location(NamedTuple):
    row: int | None  # in the request's matrices, if it has any
    position: tuple[float, float] | None  # longitude, latitude

    @property
    def is_on_earth(self) -> bool:
        """Beside matrices, a position may be in any plane."""
        return bool(self.position and abs(self.position[0]) <= 180 and abs(self.position[1]) <= 90)


class TaskTime(NamedTuple):
    default: int
    per_type: dict[str, int]

    def of(self, vehicle_type: str) -> int:
        return self.per_type.get(vehicle_type, self.default)


class Task(NamedTuple):
    """A job, or one half of a shipment. A pickup stands just before its delivery."""

    kind: str  # "job", "pickup" or "delivery"
    id: int
    description: str
    location: Location
    setup: TaskTime
    service: TaskTime
    windows: tuple[Window, ...]
    delivery: Amount
    pickup: Amount
    skills: frozenset[int]
    priority: int

    @property
    def name(self) -> str:
        return f"{self.kind} {self.id}"


class Break(NamedTuple):
    id: int
    description: str
    service: int
    windows: tuple[Window, ...]
    max_load: Amount | None


class Costs(NamedTuple):
    fixed: int
    per_hour: int
    per_task_hour: int
    per_km: int


class Vehicle(NamedTuple):
    id: int
    description: str
    profile: str
    type: str
    start: Location | None
    end: Location | None
    capacity: Amount
    costs: Costs
    skills: frozenset[int]
    window: Window
    breaks: tuple[Break, ...]  # in the order in which they are taken
    speed_factor: float
    max_tasks: int | None
    max_travel_time: int | None
    max_distance: int | None
    steps: tuple[str, ...]  # the names of the tasks on its initial route


@dataclass(frozen=True)
class Request:
    """Its problem has a node for each of its depots, and then one for each task.

    It has a vehicle type for each vehicle, so that every route has its vehicle's id.
    """

    tasks: list[Task]
    vehicles: list[Vehicle]
    matrices: dict[str, Matrices]  # by profile
    time_limit: float | None
    geometry: bool
    notes: list[str]

    @cached_property
    def depots(self) -> dict[Location, int]:
        """The node of each location at which a vehicle starts or ends."""
        ends = (end for vehicle in self.vehicles for end in (vehicle.start, vehicle.end) if end)
        return {location: node for node, location in enumerate(dict.fromkeys(ends))}

    @cached_property
    def locations(self) -> list[Location]:
        """Of each node."""
        return [*self.depots, *(task.location for task in self.tasks)]

    @cached_property
    def names(self) -> list[str]:
        """Of each node."""
        depots = (list(at.position or ()) if at.row is None else at.row for at in self.depots)
        return [*(f"location {where}" for where in depots), *(task.name for task in self.tasks)]
