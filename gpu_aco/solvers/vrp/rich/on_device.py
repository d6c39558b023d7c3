"""What a rich fleet changes in a round on the device, and its first plan."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.backends.device import Device
from gpu_aco.backends.launch import Program
from gpu_aco.solvers.common.instance.fleet import FleetInstance
from gpu_aco.solvers.common.instance.model import Tour
from gpu_aco.solvers.common.instance.on_device import program_for
from gpu_aco.solvers.common.settings.budget import Halted
from gpu_aco.solvers.vrp.cooling import FIRST_PRIZE_WEIGHT, AnnealingParameters
from gpu_aco.solvers.vrp.decomposition import Decomposer, RegionSize
from gpu_aco.solvers.vrp.defaults import batch_size_of
from gpu_aco.solvers.vrp.layout import Sizes, time_fields
from gpu_aco.solvers.vrp.on_device import NEIGHBOURS_FILE, DeviceState
from gpu_aco.solvers.vrp.plan import Indices, Plan
from gpu_aco.solvers.vrp.rich.build import FILE, Build
from gpu_aco.solvers.vrp.rich.decomposition import RichDecomposer, most_active
from gpu_aco.solvers.vrp.rich.plan import RichPlan
from gpu_aco.solvers.vrp.rich.tables import Tables

_ANNEAL_FILE = "vrp/rich_anneal.cu"
_GREEDY = AnnealingParameters(0, False, prize_weight=2 * FIRST_PRIZE_WEIGHT, only_inserts=True)
_LEAST_GAIN = 0.01  # the share of the unassigned stops that a round of the first plan must insert
# Of a round of the first plan, for each stop. A GPU took 10 s over a launch of one for each.
_BATCHED_STEPS = 1 / 32


class RichDeviceState(DeviceState):
    """Its plans and temperatures are in the unit of `Tables.costs`."""

    @staticmethod
    def sizes(instance: FleetInstance) -> Sizes:
        build = Build(instance.fleet)
        active = min(most_active(build), build.growth * (instance.n - len(instance.depots)))
        longest = min(build.most_visits(), build.growth * active) + 4  # with room to try a pair
        times = time_fields(build.timed, build.needs_durations)
        return Sizes(
            build.terminals + active, longest, times, times + build.fields,
            build.may_be_directed(instance), len(build.profiles), build.growth,
        )  # fmt: skip

    @staticmethod
    def problem_bytes(instance: FleetInstance) -> int:
        return Build(instance.fleet).table_bytes()

    def _load(self, device: Device) -> Program:
        instance, magnitudes = self._instance, self._magnitudes
        build = Build(instance.fleet)
        self._tables = tables = Tables(instance, build, magnitudes)
        self._price, self.cost_unit = 1, tables.costs.unit
        wide = {"WIDE_PRICES": 1} if magnitudes.has_wide_prices else {}
        defines = {_ANNEAL_FILE: build.defines() | wide, FILE: wide}
        program = program_for(device, [*defines, NEIGHBOURS_FILE], instance, defines)
        for name, value in tables.scope.items():
            if isinstance(value, np.ndarray) and value.ndim:
                value = program.constant(value if value.size else None)
            program.scope[name] = value
        return program

    def _new_decomposer(self, size: RegionSize) -> Decomposer:
        return RichDecomposer(self._tables, self._magnitudes.remote, size)

    def _first_plan(self, check: Callable[[], None]) -> Plan:
        """By cheapest insertion, in regions. A halt keeps the stops that have been inserted."""
        none = np.zeros(0, np.int32)
        plan = self._plan(none, none, none, none.astype(np.int64))
        rng = np.random.default_rng(self._parameters.seed)
        steps = _BATCHED_STEPS if batch_size_of(self._parameters) > 1 else 1
        with suppress(Halted):
            while left := len(plan.unassigned):
                plan = self._run(plan, rng, lambda: _GREEDY, steps, check).last
                if left - len(plan.unassigned) <= _LEAST_GAIN * steps * left:
                    break
            return plan
        return next((outcome.best for outcome in self.so_far()), plan)

    def usual_leg(self) -> float:
        plan, rates = self.first_plan, self._tables.rates()
        assert isinstance(plan, RichPlan)
        if not len(plan.sizes):  # no stop pays by itself
            return float(np.median(self._tables.nodes["prize"].clip(0)))
        return super().usual_leg() * float(np.average(rates[plan.types], weights=plan.sizes))

    def plan_of(self, tour: Tour) -> Plan:
        """A round with no steps measures the routes."""
        n, marks = self._instance.n, self._instance.fleet.marks_types
        begins = tour >= n if marks else tour == self._tables.types["start"][0]
        sizes = np.diff(np.flatnonzero(begins), append=len(tour)) - 1
        types = (tour[begins] - n)[sizes > 0] * marks
        plan = self._plan(tour[~begins], sizes[sizes > 0], types, np.zeros(len(types), np.int64))
        measured = self._run(plan, np.random.default_rng(0), lambda: _GREEDY, 0, lambda: None).last
        costs = np.zeros(n, np.int64)  # by each route's first stop, since regions reorder routes
        costs[measured.stops[measured.firsts]] = measured.lengths + self._tables.vehicle_cost
        return self._plan(plan.stops, plan.sizes, types, costs[plan.stops[plan.firsts]])

    def _returned(self, stops: Tour, records: NDArray[Any]) -> Plan:
        return self._plan(stops, records["size"], records["type"], records["cost"])

    def _plan(self, stops: Tour, sizes: Indices, types: Indices, costs: NDArray[np.int64]) -> Plan:
        return RichPlan(self._instance, stops, sizes, self._tables, types, costs)
