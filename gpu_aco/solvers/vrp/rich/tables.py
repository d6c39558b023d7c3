"""A rich fleet in integers: the host's side of kernels/vrp/rich_fleet.cuh."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.backends.declared import constant, struct
from gpu_aco.solvers.common.instance.fleet import NO_LIMIT, FleetInstance, Whole, scaled_up
from gpu_aco.solvers.vrp.magnitudes import Magnitudes
from gpu_aco.solvers.vrp.rich.breaks import break_table
from gpu_aco.solvers.vrp.rich.build import FILE, Build, as_bits
from gpu_aco.solvers.vrp.rich.units import Costs, Loads, Times, at_pickups

NOWHERE: int = constant(FILE, "NOWHERE")
REQUIRED: int = constant(FILE, "REQUIRED")
_IMPASSABLE: int = constant(FILE, "IMPASSABLE")
_MOST_COUNT = 2**30
_VEHICLE_COST = 2**50  # with the objective "vehicles", more than any route's own
_SAMPLED_NODES = 64
_LOW_QUANTILE, _OUTLYING_RATIO = 0.05, 100  # most arcs of a profile may be big-M


class Tables:
    """Nodes have the instance's numbers. `scope` holds what the kernels take."""

    def __init__(self, instance: FleetInstance, build: Build, magnitudes: Magnitudes) -> None:
        self.instance, self.build, fleet = instance, build, instance.fleet
        self._fleet, self._order = fleet, instance.originals
        longest_arc = magnitudes.costliest / instance.scale.factor
        self._loads, self._times = Loads(build), Times(build, longest_arc)
        self.costs = Costs(instance, magnitudes, self._times, longest_arc)
        self.vehicle_cost = _VEHICLE_COST * (fleet.objective == "vehicles")
        self.nodes = self._nodes()
        self.types = np.zeros(len(fleet.types), struct(FILE, "VehicleType"))
        self.scope: dict[str, Any] = {}
        self._add_visits()
        self._add_profiles()
        self._add_types()
        self._add_breaks()
        self._add_kinds()
        # A vehicle whose shift misses the window of its start or end cannot be used.
        ends = self.types["leaving"], self.types["arriving"]
        self.counts = fleet.counts * np.all([x["ready"] - x["busy"] <= x["due"] for x in ends], 0)
        self._add_rest()

    def _nodes(self) -> NDArray[Any]:
        fleet, number_of = self._fleet, self.instance.number_of
        nodes = np.zeros(fleet.dimension, struct(FILE, "Node"))
        prizes = at_pickups(fleet, np.nan_to_num(fleet.prizes))
        nodes["prize"] = np.where(np.isnan(fleet.prizes), REQUIRED, self.costs.amounts(prizes))
        nodes["priority"] = at_pickups(fleet, fleet.priorities.astype(np.int64))
        nodes["release"] = self._times.amounts(fleet.release_times) * fleet.is_stop
        nodes["location"] = np.unique(fleet.locations, return_inverse=True)[1]
        nodes["eligibility"] = fleet.eligibility.classes
        preferred = fleet.preferred_vehicles
        nodes["preferred"] = -1 if preferred is None else np.where(fleet.is_stop, preferred, -1)
        nodes["partner"] = np.where(fleet.partners < 0, -1, number_of[fleet.partners])
        nodes["open_pairs"][fleet.pairs] = 1, -1
        nodes["is_backhaul"], nodes["is_depot"] = fleet.backhauls & fleet.is_stop, ~fleet.is_stop
        return nodes[self._order]

    def _add_visits(self) -> None:
        """The windows, and the tables of setup and service times. Segments are optimistic."""
        fleet, times = self._fleet, self._times
        numbers: dict[tuple[int, int], int] = {}
        tables: list[Whole] = []
        for row, kind in zip(self.types, fleet.types, strict=True):
            setups = fleet.setup_times if kind.setup_times is None else kind.setup_times
            services = fleet.services if kind.service_times is None else kind.service_times
            row["visit_times"] = numbers.setdefault((id(setups), id(services)), len(numbers))
            if len(numbers) > len(tables):
                tables.append(times.amounts(np.column_stack([setups, services]))[self._order])
        self._visit_times, self._windows = (
            np.array(tables),
            times.windows(fleet.windows[self._order]),
        )
        busy = self._visit_times[:, :, 1].min(axis=0)
        ready = np.maximum(self._windows[:, 0, 0], self.nodes["release"]) + busy
        segments = np.column_stack([busy, ready, self._windows[:, -1, 1]])
        self.scope |= {"segments": _bytes(segments), "visit_times": _bytes(self._visit_times)}

    def _add_profiles(self) -> None:
        """A profile's travel times are those of its fastest type."""
        instance, times, build = self.instance, self._times, self.build
        profiles = np.zeros(len(build.profiles), struct(FILE, "Profile"))
        speeds = np.array([self._fleet.travel(kind)[1] for kind in self._fleet.types])
        fastest = np.zeros(len(profiles))
        np.maximum.at(fastest, build.profile_of, speeds)
        self.types["profile"] = build.profile_of
        self.types["time_factor"] = fastest[build.profile_of] / speeds
        profiles["time_per_cost"] = 1 / (instance.scale.factor * fastest * times.unit)
        distances: list[Whole] = []
        durations: list[Whole] = []
        cells = np.ix_(self._order, self._order)
        for row, profile, speed in zip(profiles, build.profiles, fastest, strict=True):
            row["distances"] = row["durations"] = -1
            if profile.distances is not None:
                row["distances"] = len(distances)
                distances.append(scaled_up(profile.distances[cells], instance.scale))
            if profile.durations is not None:
                row["durations"] = len(durations)
                own = profile.durations[cells] / speed
                durations.append(np.where(own < np.inf, times.amounts(own), _IMPASSABLE))
        self._profiles, self._distances, self._durations = profiles, distances, durations
        self.scope |= {
            "profiles": _bytes(profiles),
            "distances": np.array(distances) if distances else None,
            "durations": np.array(durations) if durations else None,
        }

    def _add_types(self) -> None:
        types, times, costs, rows = self._fleet.types, self._times, self.costs, self.types

        def each(name: str, missing: float = math.inf) -> NDArray[Any]:
            values = (getattr(kind, name) for kind in types)
            return np.array([missing if value is None else value for value in values])

        number_of = np.append(self.instance.number_of, [NOWHERE])
        rows["start"], rows["end"] = (number_of[each(name, NOWHERE)] for name in ("start", "end"))
        shifts = times.windows(each("shift"))
        opens = np.append(self._windows[:, 0, 0], 0)
        closes = np.append(self._windows[:, -1, 1], NO_LIMIT)
        loading = self._visit_times[rows["visit_times"], rows["start"], 1] * (rows["start"] >= 0)
        rows["leaving"]["busy"] = loading
        rows["leaving"]["ready"] = np.maximum(opens[rows["start"]], shifts[:, 0]) + loading
        rows["leaving"]["due"] = np.minimum(closes[rows["start"]], shifts[:, 1])
        rows["arriving"]["ready"] = opens[rows["end"]]
        rows["arriving"]["due"] = np.minimum(closes[rows["end"]], shifts[:, 1])

        rows["fixed_cost"] = costs.amounts(each("fixed_cost")) + self.vehicle_cost
        rows["distance_cost"] = each("distance_cost") * (costs.price / costs.unit)
        for name in "duration_cost", "driving_cost", "service_cost":
            rows[name] = each(name) * (times.unit / costs.unit)
        margins = self._fleet.margins
        rows["max_distance"] = costs.distance_limits(margins.distance(each("max_distance")))
        rows["max_duration"] = times.limits(margins.duration(each("max_duration")))
        rows["max_driving"] = times.limits(margins.driving(each("max_driving")))
        for name in "max_stops", "max_reloads":
            rows[name] = np.minimum(each(name), _MOST_COUNT)
        rows["reloads"] = [len(kind.reloads) for kind in types]
        rows["first_reload"] = rows["reloads"].cumsum() - rows["reloads"]
        reloads = [depot for kind in types for depot in kind.reloads]
        self.scope["reload_depots"] = number_of[[*reloads, NOWHERE]].astype(np.int32)

    def _add_breaks(self) -> None:
        types, rows = self._fleet.types, self.types
        rows["breaks"] = [len(kind.breaks) for kind in types]
        rows["first_break"] = rows["breaks"].cumsum() - rows["breaks"]
        breaks, windows, limits = break_table(types, self._times, self._windows.reshape(-1, 2))
        self.scope |= {"breaks": _bytes(breaks), "windows": _bytes(windows)}
        self.scope["has_break_loads"] = len(limits) > len(types)
        self.scope["capacities"] = self._loads.limits(limits)

    def _add_kinds(self) -> None:
        """Types are of one kind if they differ only in name."""
        rows, eligible = self.types.copy(), self._fleet.eligibility.table
        rows["first_reload"] = rows["first_break"] = 0
        preferred = set(self.nodes["preferred"].tolist())
        columns, firsts = np.packbits(eligible.T, axis=1), dict[Any, int]()
        for index, kind in enumerate(self._fleet.types):
            key = rows[index].item(), kind.capacity, kind.breaks, kind.reloads, kind.shift
            own = columns[index].tobytes(), index if index in preferred else -1
            self.types["kind"][index] = firsts.setdefault((key, own), index)
        self.scope["eligible"] = np.packbits(eligible, axis=1, bitorder="little")

    def _add_rest(self) -> None:
        fleet, rules = self._fleet, self.build.rules
        loads = np.stack(
            [self._loads.amounts(x) for x in (fleet.deliveries, fleet.collections)], -1
        )
        directed = self.build.may_be_directed(self.instance)
        is_even = not directed and all((x == x.T).all() for x in self._durations)
        is_ordered = fleet.time_windows is not None or bool(fleet.collections.any())
        is_ordered |= bool(rules & {"RELOADS", "RELEASES", "PAIRS", "SCHEDULES"})
        self.scope |= {
            "types": _bytes(self.types),
            "node_rules": _bytes(self.nodes),
            "loads": _bytes(loads[self._order]),
            "demands": None,
            "constraints": {"directed": directed},
            "reversible": is_even and not is_ordered,
            "timed": self.build.timed,
            "capacity": 0,
            "max_duration": 0 if self.build.needs_durations else NO_LIMIT,
            "time_per_cost": 0,
            "longest_travel": math.ceil(self._times.beyond / self._times.unit),
            "forbidden": self.instance.scale.forbidden or NO_LIMIT,
            "depot": 0,
            "open": False,
            "reassignment_cost": self.costs.amounts(fleet.reassignment_cost),
            "dimensions": fleet.load_dimensions,
            "windows_per_node": fleet.windows.shape[1],
            "eligible_bytes": self.scope["eligible"].shape[1],
            "profile_count": len(self._profiles),
            "terminals": self.build.terminals,
            "lone_backhauls": fleet.lone_backhauls,
            "has_pickups": bool(fleet.collections.any()) or "PAIRS" in rules,
            "is_mixed": self.types["kind"].any(),
            "rules": as_bits(rules),
        }

    def rates(self) -> NDArray[np.float64]:
        """About what each type pays for one unit of the instance's costs."""
        instance, types = self.instance, self.types
        sample = np.arange(0, instance.n, instance.n // _SAMPLED_NODES + 1)
        cells = np.ix_(sample, sample)
        costs = instance.costs(*cells)
        is_real = (costs > 0) & (costs < instance.scale.barred)

        def ratio(matrices: list[Whole], index: int, forbidden: int, otherwise: float) -> float:
            if index < 0:
                return otherwise
            own = matrices[index][cells]
            if not (usable := is_real & (own != forbidden)).any():
                return otherwise
            ratios = own[usable] / costs[usable]
            low = np.quantile(ratios[ratios > 0], _LOW_QUANTILE) if ratios.any() else 0
            return float(np.median(ratios[ratios <= _OUTLYING_RATIO * low]))

        barred = instance.scale.barred
        lengths = [ratio(self._distances, x["distances"], barred, 1) for x in self._profiles]
        paces = np.array([
            ratio(self._durations, x["durations"], _IMPASSABLE, length * x["time_per_cost"])
            for x, length in zip(self._profiles, lengths, strict=True)
        ])  # fmt: skip
        prices = np.take(lengths, types["profile"]) / (instance.scale.factor * self.costs.price)
        times = paces[types["profile"]] * types["time_factor"]
        time_costs = types["driving_cost"] + types["duration_cost"]
        return np.asarray(types["distance_cost"] * prices + time_costs * times)


def _bytes(array: NDArray[Any]) -> NDArray[np.uint8]:
    """A buffer of structs is opaque to the host."""
    return np.ascontiguousarray(array).view(np.uint8)
