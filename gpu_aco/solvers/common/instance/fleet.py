"""A fleet's problem in integers: the host's side of kernels/vrp/fleet.cuh and constraints.cuh.

Loads and times are rounded up and their limits down, so what the kernels accept is feasible. Each
limit first gains a part of its allowance, so that a route which fits exactly is accepted.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_aco.backends.declared import constant
from gpu_aco.problem.fleet.plans import as_plan
from gpu_aco.problem.fleet_definition import Fleet, allowance
from gpu_aco.problem.metrics import Floats
from gpu_aco.solvers.common.instance.model import Instance, Tour
from gpu_aco.solvers.common.instance.plain_fleet import values_at, windows_at
from gpu_aco.solvers.common.instance.scaling import Scale

_FILE = "vrp/constraints.cuh"
NO_LIMIT: int = constant(_FILE, "NO_LIMIT")
_ALLOWED_SHARE = 0.25  # of an allowance; the rest is for the host's own rounding

Whole = NDArray[np.int64]


@dataclass(frozen=True, eq=False, kw_only=True)
class FleetInstance(Instance):
    """Its tours are plans in their flat form. It has no hub or twins.

    What speaks of one depot or capacity is for plain fleets. solvers/vrp/rich/ has the others.
    """

    fleet: Fleet  # the problem's, but that its big-M arcs are forbidden

    @property
    def depot(self) -> int:
        return int(self.number_of[self.fleet.depot])

    @cached_property
    def depots(self) -> Tour:
        return self.number_of[self.fleet.depots]

    @cached_property
    def vehicles(self) -> int:
        return min(int(self.fleet.counts.sum()), self.n - len(self.depots))

    @property
    def is_reversible(self) -> bool:
        """Whether a stretch of stops is the same in both directions."""
        fleet = self.fleet
        timed_by_direction = fleet.timed and fleet.durations is not None
        return not (self.directed or fleet.time_windows is not None or timed_by_direction)

    def encode(self, tour: ArrayLike) -> Tour:
        return _renumbered(np.asarray(tour, np.int64), self.number_of)

    def decode(self, tour: Tour) -> NDArray[Any]:
        return _renumbered(tour, self.originals)

    @property
    def tour_entries(self) -> int:
        """Every vehicle's route begins with the depot, used or not, and the last ends with it."""
        return self.n + self.vehicles

    @property
    def arcs_per_tour(self) -> int:
        return self.tour_entries - 1

    @property
    def has_symmetric_trails(self) -> bool:
        return self.is_reversible and not self.problem.open

    def first_nodes(self) -> NDArray[np.bool_]:
        return np.asarray(np.arange(self.n) != self.depot)

    def starts(self) -> NDArray[np.int32]:
        return np.array([self.depot], np.int32)

    def as_row(self, tour: Tour) -> Tour:
        plan = self.encode(as_plan(self.problem, self.decode(tour)))
        return np.pad(plan, (0, self.tour_entries - len(plan)), constant_values=self.depot)

    @cached_property
    def incomplete(self) -> int:
        """More than the length of any plan."""
        if self.matrix is None:  # no arc is much longer than the way through the depot
            return 2 * int((self.costs(self.depot, np.arange(self.n)) + 2).sum())
        is_allowed = self.matrix < (self.scale.forbidden or NO_LIMIT)
        longest = self.matrix.max(axis=1, where=is_allowed, initial=0)
        return int(longest.sum()) + self.vehicles * int(longest[self.depot]) + 1

    @property
    def dropped_bits(self) -> int:
        """By how much `lengths` shifts a plan with unassigned stops, so that it fits 64 bits."""
        return (self.n * self.incomplete // NO_LIMIT).bit_length()

    def lengths(self, tours: Tour) -> Whole:
        """What ranks the ants' plans: the objective, plus a penalty for each unassigned stop."""
        tails, heads = tours, np.roll(tours, -1, axis=-1)
        is_free = (heads == self.depot) & (self.problem.open | (tails == self.depot))
        through = np.where(is_free, 0, self.costs(tails, heads)).cumsum(axis=-1)
        lengths = through[..., -1]
        if self.fleet.objective == "longest":
            at_depot = np.maximum.accumulate(through * (heads == self.depot), axis=-1)
            lengths = np.diff(at_depot, prepend=0).max(axis=-1)
        unassigned, bits = self.n - 1 - (tours != self.depot).sum(axis=-1), self.dropped_bits
        penalty = self.incomplete + (unassigned - 1) * ((self.incomplete >> bits) + 1)
        return np.where(unassigned, penalty + (lengths >> bits), lengths)

    def most_stops(self) -> int:
        """The most stops that one vehicle can carry."""
        fleet = self.fleet
        if fleet.capacity is None or fleet.demands is None:
            return self.n - 1
        loads = np.sort(fleet.demands).cumsum(dtype=np.float64)
        return min(int(loads.searchsorted(allowance(fleet.load_limit), "right")), self.n - 1)

    @cached_property
    def heaviest_served(self) -> float:
        """The greatest demand that is served if the lightest stops go first. inf if all fit."""
        fleet = self.fleet
        if fleet.capacity is None or fleet.demands is None:
            return math.inf
        demands = np.sort(fleet.demands[fleet.demands <= allowance(fleet.load_limit)])
        beyond = demands.cumsum(dtype=np.float64) > self.vehicles * allowance(fleet.load_limit)
        return float(demands[beyond.argmax() - 1]) if beyond.any() else math.inf

    @property
    def constraint_bytes(self) -> int:
        """The size of the arrays in `constraints`."""
        tabulated = self.fleet.durations is not None or self.problem.matrix is not None
        return 32 * (self.n + 1) + 8 * self.n**2 * (self.fleet.timed and tabulated)

    def constraints(self) -> dict[str, Any]:
        """The fields of the structs `Fleet` and `Constraints`, but for the `shift` of prices."""
        return {
            **self._loads(),
            **self._times(),
            "forbidden": self.scale.forbidden or NO_LIMIT,
            "depot": self.depot,
            "open": self.problem.open,
            "timed": self.fleet.timed,
            "reversible": self.is_reversible,
        }

    def _loads(self) -> dict[str, Any]:
        fleet, demands = self.fleet, np.zeros(self.n + 1, np.int64)
        if fleet.capacity is None:
            return {"demands": demands, "capacity": 0}
        (capacity,) = fleet.types[0].capacity
        unit = unit_for(capacity, 16)  # no sum of loads goes far beyond the capacity
        asked = np.minimum(
            values_at(fleet.demands, self.originals.astype(np.int64)), 2.0 * capacity
        )
        demands[:-1] = np.ceil(asked / unit)
        limit = limits_in(np.array(fleet.load_limit), math.inf, unit)
        return {"demands": demands, "capacity": int(limit)}

    def _times(self) -> dict[str, Any]:
        problem, fleet = self.problem, self.fleet
        nodes = np.append(self.originals, [fleet.depot]).astype(np.int64)
        earliest, latest = windows_at(problem, nodes)
        services = values_at(fleet.service_times, nodes).astype(np.float64)
        earliest[-1] = services[-1] = 0
        time_per_cost, trips = 1 / (self.scale.factor * fleet.speed), None
        if fleet.timed and fleet.durations is not None:
            trips = fleet.durations[np.ix_(self.originals, self.originals)]
        # The scaled matrix may have lost precision.
        elif fleet.timed and problem.matrix is not None:
            trips = problem.matrix / fleet.speed
        if trips is not None:
            trips[trips == np.inf] = 0  # its price rules such an arc out
            slowest = trips.max()
        elif self.matrix is not None:
            slowest = 2 * time_per_cost * self.matrix.max()
        else:
            slowest = 4 * time_per_cost * self.costs(self.depot, np.arange(self.n)).max(initial=1)

        # A limit that no route can reach is dropped, so that a huge one costs no precision.
        horizon = earliest.max() + self.n * (slowest + services.max())
        limits = np.append(latest, fleet.duration_limit)
        limits[limits > horizon] = math.inf
        beyond = 2 * max(limits.max(where=limits < np.inf, initial=0), earliest.max()) or 1.0
        unit = unit_for(beyond, 2 * self.n + 2)
        due = limits_in(limits, limits[-1], unit)

        def whole(times: Floats) -> Whole:
            return np.ceil(np.minimum(times, beyond) / unit).astype(np.int64)

        segments = np.column_stack([whole(services), whole(earliest) + whole(services), due[:-1]])
        return {
            "segments": segments.view(np.uint8),
            "durations": None if trips is None else whole(trips),
            "time_per_cost": time_per_cost / unit,
            "longest_travel": math.ceil(beyond / unit),
            "max_duration": int(due[-1]),
        }


def _renumbered(tour: NDArray[Any], numbers: Tour) -> Tour:
    """The markers of vehicle types stay as they are."""
    return np.where(tour < len(numbers), numbers.take(tour, mode="clip"), tour).astype(np.int32)


def own_distances(fleet: Fleet) -> list[Floats]:
    """The matrices of distances that vehicle types have, each once."""
    matrices = (kind.profile.distances for kind in fleet.types if kind.profile)
    return list({id(matrix): matrix for matrix in matrices if matrix is not None}.values())


def longest_arc(matrices: Iterable[NDArray[Any]]) -> float:
    return float(max((x.max(where=x < np.inf, initial=0) for x in matrices), default=0))


def scaled_up(costs: NDArray[Any], scale: Scale) -> Whole:
    """A rich fleet's matrix. It is rounded up, since limits and travel times follow from it."""
    return np.asarray(np.minimum(np.ceil(costs * scale.factor), scale.barred), np.int64)


def unit_for(largest: float, terms: int) -> float:
    """A power of two as the unit, in which `terms` times `largest` is far below NO_LIMIT."""
    return math.ldexp(1.0, math.frexp(largest * terms * 4 / NO_LIMIT)[1])


def limits_in(limits: Floats, max_duration: float, unit: float | Floats) -> Whole:
    """The limits in whole units, each with a part of its allowance.

    A later deadline lets a route start later, which shortens its duration. So no deadline gains
    more than the maximum duration does.
    """
    finite = np.where(limits < np.inf, limits, 0)
    scale = np.minimum(finite, max_duration)
    slack = _ALLOWED_SHARE * (allowance(scale) - scale)
    whole = np.floor(finite / unit).astype(np.int64) + np.floor(slack / unit).astype(np.int64)
    return np.where(limits < np.inf, whole, NO_LIMIT)
