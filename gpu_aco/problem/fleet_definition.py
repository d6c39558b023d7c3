"""The `Fleet` type: its vehicles, beside the `StopRules`. docs/fleets.md states each rule.

    depot          stop a                     stop b             depot
    |service|travel|wait|service|-- travel --|service|- travel -|
    ^ start        ^ arrival    ^ departure                     ^ end
                        ^ within a's window

Its fields hold what was given, and its properties resolve that to one form for every fleet.

- Sums of floats are inexact, so a limit is kept up to its `allowance`: 0.1 + 0.2 fits 0.3.
- Numbers that were given as narrow floats, such as float32, were rounded. So every check uses
  limits that are wider by that `roundoff`.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_aco.problem.arrays import Nodes
from gpu_aco.problem.eligibility import Eligibility, eligibility_of
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.roundoff import Margins
from gpu_aco.problem.stop_rules import StopRules
from gpu_aco.problem.vehicles import CheckedType, Default

Objective = Literal["total", "vehicles", "longest"]
_TOLERANCE = 1e-9  # of the limit
_MOST_SLACK = 1e-3  # so that whole numbers of any size compare exactly


def allowance(limit: ArrayLike) -> Floats:
    """The largest load or time that still keeps a limit."""
    limits = np.asarray(limit, np.float64)
    return np.asarray(limits + np.minimum(_TOLERANCE * limits, _MOST_SLACK))


@dataclass(frozen=True, eq=False, kw_only=True)
class Fleet(StopRules):
    """The vehicles and all constraints on them. None sets no limit. Nothing is negative."""

    open: bool = field(default=False, repr=False)  # the problem's: no route has an end node
    depot: int = 0  # where vehicles start, unless their type says otherwise
    listed_depots: tuple[int, ...] = field(default=(), repr=False)  # those given as `depot`
    given_types: tuple[CheckedType, ...] = field(default=(), repr=False)
    vehicles: int | None = None  # of all given types together, or else at each depot
    capacity: float | tuple[float, ...] | None = None  # of types that have none of their own
    max_duration: float | None = None  # likewise
    lone_backhauls: bool = field(default=True, repr=False)
    reassignment_cost: float = field(default=0, repr=False)
    load_names: tuple[str, ...] = field(default=(), repr=False)
    durations: NDArray[Any] | None = field(default=None, repr=False)  # (n, n), inf where costs are
    speed: float = 1.0  # in the problem's length for each unit of time
    has_speed: bool = field(default=False, repr=False)  # whether one was given
    speed_unit: float = field(default=1.0, repr=False)  # what a profile's speed of 1 is in those
    objective: Objective = "total"
    time_unit: str = ""  # "min" or "s" where the input tells it. Times then count from midnight
    # The relative error of each part, and of the "costs". The fingerprint does not cover it.
    roundoff: Mapping[str, float] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        for value in *vars(self).values(), *self.stop_rules.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()  # pickling forgets the flag

    @cached_property
    def is_plain(self) -> bool:
        """Whether like vehicles deliver one kind of load from one depot, in one window each."""
        has_rules = self.given_types or self.stop_rules or len(self.pairs)
        has_several = len(self.listed_depots) > 1 or self.load_dimensions > 1
        has_windows = self.time_windows is not None and self.time_windows.ndim > 2
        return not (has_rules or has_several or has_windows) and self.objective != "vehicles"

    @cached_property
    def timed(self) -> bool:
        """Whether time can rule a route out."""
        if self.time_windows is not None or self.max_duration is not None:
            return True
        return any(
            kind.shift[1] < math.inf or kind.max_duration is not None or kind.breaks
            for kind in self.given_types
        )

    # The vehicles.

    @cached_property
    def types(self) -> tuple[CheckedType, ...]:
        """At least one, with all defaults filled in, and a capacity for each load dimension."""
        starts = self.listed_depots or (self.depot,)
        given = self.given_types or (CheckedType(count=self.vehicles, start=x) for x in starts)
        return tuple(map(self._resolved, given))

    def _resolved(self, kind: CheckedType) -> CheckedType:
        start = self.depot if kind.start is Default.DEPOT else kind.start
        end = start if kind.end is Default.START else kind.end
        capacity = kind.capacity or (math.inf if self.capacity is None else self.capacity)
        limits = capacity if isinstance(capacity, tuple) else (capacity,)
        return replace(
            kind,
            start=start,
            end=None if self.open else end,
            capacity=self._each_dimension(limits),
            max_duration=self.max_duration if kind.max_duration is None else kind.max_duration,
            breaks=tuple(
                replace(rest, max_load=rest.max_load and self._each_dimension(rest.max_load))
                for rest in kind.breaks
            ),
        )

    def _each_dimension(self, limits: tuple[float, ...]) -> tuple[float, ...]:
        return limits if len(limits) > 1 else limits * self.load_dimensions

    @cached_property
    def depots(self) -> Nodes:
        """In order. Every other node is a stop."""
        nodes = {x for kind in self.given_types for x in (kind.start, kind.end, *kind.reloads)}
        if Default.DEPOT in nodes or not self.given_types:
            nodes.add(self.depot)
        named = {node for node in nodes if node is not None and node >= 0}
        return np.array(sorted({*named, *self.listed_depots}), np.int64)

    @cached_property
    def is_stop(self) -> NDArray[np.bool_]:
        mask = np.ones(self.dimension, bool)
        mask[self.depots] = False
        return mask

    @cached_property
    def marks_types(self) -> bool:
        """Whether a tour's routes begin with n + the index of their type, and not with a depot."""
        kind, *others = self.types
        return bool(others or kind.start is None or kind.reloads)

    @cached_property
    def counts(self) -> Nodes:
        """The vehicles of each type. One with no count has as many as there are stops."""
        stops = max(self.dimension - len(self.depots), 1)
        return np.array([stops if x.count is None else x.count for x in self.types], np.int64)

    @cached_property
    def first_vehicles(self) -> Nodes:
        """The number of each type's first vehicle. They count from 0, through the types."""
        return np.cumsum(self.counts) - self.counts

    def vehicle_type(self, vehicle: int) -> int:
        return int(self.first_vehicles.searchsorted(vehicle, "right")) - 1

    def vehicle_name(self, vehicle: int) -> str:
        """Its type's name, if that has one, with a number unless it is the only one: "van 2"."""
        kind = self.types[index := self.vehicle_type(vehicle)]
        number = vehicle - self.first_vehicles[index] + 1
        return f"{kind.name} {number}" if kind.name and kind.count != 1 else kind.name

    def travel(self, kind: CheckedType) -> tuple[NDArray[Any] | None, float]:
        """A type's travel times: a matrix, or None for the problem's costs, and its divisor."""
        distances, speed = None, self.speed
        if profile := kind.profile:
            if profile.durations is not None:
                return profile.durations, kind.speed_factor
            if profile.speed is not None:
                return profile.distances, profile.speed * self.speed_unit * kind.speed_factor
            distances = profile.distances
        if self.durations is not None:
            return self.durations, kind.speed_factor
        return distances, speed * kind.speed_factor

    @cached_property
    def load_dimensions(self) -> int:
        widths = [len(kind.capacity) for kind in self.given_types]
        widths += [len(self.capacity)] if isinstance(self.capacity, tuple) else []
        return max([super().load_dimensions, *widths])

    @cached_property
    def eligibility(self) -> Eligibility:
        rules = self.stop_rules.get("skills"), self.stop_rules.get("allowed_vehicles")
        return eligibility_of(self.dimension, self.types, *rules)

    # The limits that checks use.

    @cached_property
    def margins(self) -> Margins:
        if not any(self.roundoff.values()):
            return Margins()

        def error(*parts: str) -> float:
            return sum(self.roundoff.get(part, 0.0) for part in parts)

        openings = self.windows[..., 0]
        return Margins(
            of_loads=error("capacity", "demands", "pickups", "capacities"),
            of_distances=error("costs", "profiles"),
            of_travel=error(
                "profiles", *["costs", "speed"] * (self.durations is None), "durations"
            ),
            of_work=error("service_times", "setup_times"),
            of_windows=error("time_windows"),
            of_max_duration=error("max_duration"),
            all_work=float(self.services.sum() + self.setup_times.sum()),
            first_opening=float(min(openings[self.depots, 0], default=0)),
            last_opening=float(openings.max()),
        )

    @property
    def load_limit(self) -> float:
        """Of a plain fleet."""
        return float(self.margins.load(self.capacity or math.inf))

    @property
    def duration_limit(self) -> float:
        """Of a plain fleet."""
        return float(self.margins.duration(self.max_duration or math.inf))
