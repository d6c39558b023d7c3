"""The whole units in which the kernels count a rich fleet's loads, times and costs.

Amounts are rounded up and limits down, as in solvers/common/instance/fleet.py. Limits are first
widened by the fleet's `margins`, as the evaluator's are.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_aco.problem.fleet_definition import Fleet
from gpu_aco.problem.metrics import Floats
from gpu_aco.solvers.common.instance.fleet import (
    NO_LIMIT,
    FleetInstance,
    Whole,
    limits_in,
    unit_for,
)
from gpu_aco.solvers.vrp.magnitudes import Magnitudes
from gpu_aco.solvers.vrp.rich.build import Build

_LEG_BITS, _WIDE_LEG_BITS = 30, 40  # of the cost of the costliest leg
_LARGEST_COST = 2**44  # a prize, a fixed cost or a reassignment cost is capped at this
# A coarser unit keeps those below the cap, as long as the costliest leg has enough bits. It goes
# down to the fewest only where the cap would bring the two greatest amounts close together.
_ENOUGH_LEG_BITS, _FEWEST_LEG_BITS = 20, 10
_FAR = 1024  # from this ratio on, it matters only which of two numbers is the greater


class Loads:
    def __init__(self, build: Build) -> None:
        fleet = build.fleet
        limits = [kind.capacity for kind in fleet.types]
        limits += [x.max_load for kind in fleet.types for x in kind.breaks if x.max_load]
        self._margins = fleet.margins
        self._total = (fleet.deliveries + fleet.collections.clip(0)).sum(axis=0, dtype=np.float64)
        table = self._lowered(limits)
        # Any greater load fits only where there is no limit.
        self._beyond = 2 * table.max(axis=0, where=table < np.inf, initial=0)
        self._beyond[self._beyond == 0] = 1
        self._units = [unit_for(largest, 4 * fleet.dimension) for largest in self._beyond]

    def amounts(self, loads: NDArray[Any]) -> Whole:
        whole = np.ceil(np.minimum(abs(loads), self._beyond) / self._units)
        return np.asarray(np.copysign(whole, loads), np.int64)

    def limits(self, limits: ArrayLike) -> Whole:
        widened = self._margins.load(self._lowered(limits))
        whole = limits_in(widened, math.inf, np.array(self._units))
        return np.asarray(np.minimum(whole, NO_LIMIT // 2))

    def _lowered(self, limits: ArrayLike) -> Floats:
        """A limit far above all loads together would cost the others their precision."""
        given = np.array(limits, np.float64)
        return np.where((given > _FAR * self._total) & (given < np.inf), 2 * self._total, given)


class Times:
    def __init__(self, build: Build, longest_arc: float) -> None:
        fleet, types = build.fleet, build.fleet.types
        longest = [
            longest_arc if x is None else x.max(where=x < np.inf, initial=0)
            for _, x in build.profiles
        ]
        self.slowest = [
            longest[profile] / fleet.travel(kind)[1]
            for profile, kind in zip(build.profile_of, types, strict=True)
        ]
        tables = {id(x): x for kind in types for x in (kind.service_times, kind.setup_times)}
        own = (x.max() for x in tables.values() if x is not None)
        self.longest_visit = 2 * max(fleet.services.max(), fleet.setup_times.max(), *own)
        rests = max(sum(x.duration for x in kind.breaks) for kind in types)
        windows = [x for kind in types for pause in kind.breaks for x in pause.windows]
        windows += [kind.shift for kind in types]
        earliest, latest = np.concatenate([fleet.windows.reshape(-1, 2), windows]).T
        last_opening = max(earliest.max(), fleet.release_times.max())
        step = max(self.slowest) + self.longest_visit + rests
        # A limit that no route can reach is dropped, so that a huge one costs no precision.
        self._horizon = last_opening + (2 * fleet.dimension + 2) * step
        spans = np.array([(k.max_duration, k.max_driving) for k in types], np.float64)
        limits = np.append(latest, spans)
        largest = limits.max(where=limits <= self._horizon, initial=0)
        self.beyond = 2 * max(largest, last_opening, step * ("TIME_COSTS" in build.rules)) or 1.0
        self.unit = unit_for(self.beyond, 6 * fleet.dimension + 16)
        self._shortest_span = np.nanmin(np.append(spans[:, 0], math.inf))
        self._margins = fleet.margins

    def amounts(self, times: ArrayLike) -> Whole:
        return np.ceil(np.minimum(times, self.beyond) / self.unit).astype(np.int64)

    def limits(self, limits: ArrayLike) -> Whole:
        """They have been widened already."""
        given = np.array(limits, np.float64)
        reached = np.where(given <= self._horizon, given, math.inf)
        return limits_in(reached, self._shortest_span, self.unit)

    def windows(self, windows: ArrayLike) -> Whole:
        """A window of one instant must still hold it."""
        earliest, latest = np.moveaxis(np.array(windows, np.float64), -1, 0)
        opens, closes = self.amounts(earliest), self.limits(self._margins.deadline(latest))
        return np.stack([opens, np.maximum(opens, closes)], axis=-1)


class Costs:
    def __init__(
        self, instance: FleetInstance, magnitudes: Magnitudes, times: Times, longest_arc: float
    ) -> None:
        fleet = instance.fleet
        self.price = 2.0**magnitudes.shift / instance.scale.factor  # in the problem's length
        leg = max(
            kind.distance_cost * longest_arc
            + (kind.driving_cost + kind.duration_cost) * slowest
            + (kind.service_cost + kind.duration_cost) * times.longest_visit
            for kind, slowest in zip(fleet.types, times.slowest, strict=True)
        )
        fixed = [fleet.reassignment_cost, *(kind.fixed_cost for kind in fleet.types)]
        amounts = np.append(at_pickups(fleet, np.nan_to_num(fleet.prizes)), fixed)
        largest = amounts.max()
        second = amounts.max(where=amounts < largest, initial=0)
        leg = leg or largest or 1
        unit = max(
            leg / 2 ** (_WIDE_LEG_BITS if magnitudes.has_wide_prices else _LEG_BITS),
            min(largest / _LARGEST_COST, leg / 2**_ENOUGH_LEG_BITS),
            min(min(largest, _FAR * second) / _LARGEST_COST, leg / 2**_FEWEST_LEG_BITS),
        )
        self.unit = math.ldexp(1.0, math.frexp(unit)[1])

    def amounts(self, costs: ArrayLike) -> Whole:
        return np.rint(np.minimum(np.divide(costs, self.unit), _LARGEST_COST)).astype(np.int64)

    def distance_limits(self, limits: ArrayLike) -> Whole:
        """They have been widened already."""
        given = np.nextafter(limits, math.inf)  # or else 0.3 would hold only two prices of 0.1
        reached = np.where(given < self.price * NO_LIMIT / 2, given, math.inf)
        return limits_in(reached, math.inf, self.price)


def at_pickups(fleet: Fleet, values: NDArray[Any]) -> NDArray[Any]:
    """The nodes' values, with those of each pair added up at its pickup."""
    (pickups, deliveries), moved = fleet.pairs.T, values.copy()
    moved[pickups] += values[deliveries]
    moved[deliveries] = 0
    return moved
