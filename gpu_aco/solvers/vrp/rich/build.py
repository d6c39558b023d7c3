"""Which rules a fleet has, and so which build of the kernels searches it."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_aco.backends import kept
from gpu_aco.backends.declared import constant, enumeration
from gpu_aco.problem.fleet_definition import Fleet
from gpu_aco.problem.vehicles import CheckedType
from gpu_aco.solvers.common.instance.model import Instance

FILE = "vrp/rich_subproblem.cu"
RULES = enumeration(FILE, "Rule")
# Up to so many nodes, compiling a leaner build would take longer than it saves.
ALL_RULES_UP_TO = 100
_USUAL_ROOM = {"MOST_DIMENSIONS": 4, "MOST_BREAKS": 3}  # as in kernels/vrp/rules.cuh


class Profile(NamedTuple):
    """The matrices that some vehicle types share. Without them, the problem's costs apply."""

    distances: NDArray[Any] | None
    durations: NDArray[Any] | None


class Build:
    def __init__(self, fleet: Fleet) -> None:
        self.fleet, self._types = fleet, fleet.types
        self.terminals = min(len(fleet.depots) + 1, constant(FILE, "MOST_TERMINALS"))
        self.profiles: list[Profile] = []
        self.profile_of: list[int] = []  # for each type
        numbers: dict[tuple[int, ...], int] = {}
        for profile in map(self._profile, self._types):
            self.profile_of.append(numbers.setdefault(tuple(map(id, profile)), len(numbers)))
            self.profiles += [profile] * (len(numbers) > len(self.profiles))

    def _profile(self, kind: CheckedType) -> Profile:
        distances = kind.profile.distances if kind.profile else None
        durations = self.fleet.travel(kind)[0] if self.timed else None
        return Profile(distances, None if durations is distances else durations)

    @cached_property
    def rules(self) -> set[str]:
        """The members of `Rule` that the fleet has."""
        fleet, types = self.fleet, self._types
        reloads = any(kind.reloads for kind in types)
        own_times = any(k.service_times is not None or k.setup_times is not None for k in types)
        has = {
            "VEHICLE_TYPES": True,
            "TIME_COSTS": any(
                k.duration_cost or k.driving_cost or k.service_cost or k.max_driving is not None
                for k in types
            ),
            "LOADS": fleet.load_dimensions > 1
            or fleet.collections.any()
            or reloads
            or len(fleet.pairs)
            or any(limits_load(x.max_load) for kind in types for x in kind.breaks),
            "RELOADS": reloads,
            "RELEASES": fleet.release_times.any(),
            "PAIRS": len(fleet.pairs),
            "PRIZES": fleet.priorities.any() or not np.isnan(fleet.prizes).all(),
            "SCHEDULES": fleet.windows.shape[1] > 1
            or fleet.setup_times.any()
            or own_times
            or any(kind.breaks for kind in types),
        }
        return {rule for rule in RULES if has[rule]}

    @cached_property
    def compiled_rules(self) -> set[str]:
        """A program that keeps its devices open gets one build for all of its problems."""
        is_full = self.fleet.dimension <= ALL_RULES_UP_TO or kept.is_keeping()
        return set(RULES) if is_full else self.rules

    @cached_property
    def timed(self) -> bool:
        if self.fleet.timed or self.rules & {"TIME_COSTS", "SCHEDULES", "RELEASES"}:
            return True
        matrices = {id(x): x for x, _ in map(self.fleet.travel, self._types) if x is not None}
        return any(np.isinf(x).any() for x in matrices.values())  # which forbids an arc

    @cached_property
    def needs_durations(self) -> bool:
        return any(k.duration_cost or k.max_duration is not None for k in self._types)

    def may_be_directed(self, instance: Instance) -> bool:
        """Whether an arc's price may differ from its reverse's, also by being forbidden."""
        has_distances = any(profile.distances is not None for profile in self.profiles)
        forbidden = (np.isinf(x) for _, x in self.profiles if x is not None)
        is_one_way = self.fleet.backhauls.any() or any((x != x.T).any() for x in forbidden)
        return instance.directed or has_distances or bool(is_one_way)

    @property
    def growth(self) -> int:
        """The kernels' GROWTH."""
        return 2 if "RELOADS" in self.compiled_rules else 1

    @property
    def fields(self) -> int:
        """Of a route's rows, beyond those of its times."""
        each = constant("vrp/route_loads.cuh", "LOAD_FIELDS") * ("LOADS" in self.rules)
        return int(
            constant("vrp/rich_route.cuh", "RICH_FIELDS") + each * self.fleet.load_dimensions
        )

    def defines(self) -> dict[str, int]:
        """What differs from the defaults of kernels/vrp/rich_anneal.cu."""
        needed = self.fleet.load_dimensions, max(len(kind.breaks) for kind in self._types)
        defines = {
            name: 1 << count.bit_length()
            for (name, usual), count in zip(_USUAL_ROOM.items(), needed, strict=True)
            if count > usual
        }
        if self.compiled_rules != set(RULES):
            defines["RULES"] = as_bits(self.compiled_rules)
        return defines

    def table_bytes(self) -> int:
        """An upper bound on the size of `Tables.scope`."""
        fleet, types, n = self.fleet, self._types, self.fleet.dimension
        matrices = sum(matrix is not None for profile in self.profiles for matrix in profile)
        tables = {(id(kind.setup_times), id(kind.service_times)) for kind in types}
        of_node = 128 + 16 * (fleet.load_dimensions + fleet.windows.shape[1] + len(tables))
        windows = sum(len(x.windows) for kind in types for x in kind.breaks)
        parts = len(types) + windows + sum(len(kind.reloads) for kind in types)
        of_types = parts * (256 + 8 * fleet.load_dimensions) + fleet.eligibility.table.size
        return int(8 * n * n * matrices + n * of_node + of_types)

    def most_visits(self) -> int:
        """The most stops and reloads that a route can have."""
        fleet, types = self.fleet, self._types
        stops = max(math.inf if kind.max_stops is None else kind.max_stops for kind in types)
        stops = min(stops, fleet.dimension - len(fleet.depots))
        if "RELOADS" in self.rules:
            return int(2 * stops)
        # All deliveries are on board at the start, and all pickups but those of pairs at the end.
        loads = fleet.deliveries + fleet.collections * (fleet.partners < 0)[:, None]
        room = fleet.margins.load(np.max([kind.capacity for kind in types], axis=0)) * 1.001
        room *= 1 + fleet.collections.any(axis=0)
        fit = (np.sort(loads[fleet.is_stop], axis=0).cumsum(axis=0, dtype=float) <= room).sum(
            axis=0
        )
        return int(min(stops, fit.min()))


def as_bits(rules: set[str]) -> int:
    return sum(1 << RULES[rule] for rule in rules)


def limits_load(max_load: tuple[float, ...] | None) -> bool:
    return max_load is not None and min(max_load) < math.inf
