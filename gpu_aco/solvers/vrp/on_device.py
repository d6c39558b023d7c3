"""A round on the device: the host's side of kernels/vrp/anneal.cu and subproblem.cu."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_aco.backends.declared import struct
from gpu_aco.backends.device import Device
from gpu_aco.backends.launch import Program, total_bytes
from gpu_aco.solvers.common.choices import set_up_check
from gpu_aco.solvers.common.instance.fleet import FleetInstance
from gpu_aco.solvers.common.instance.model import Tour
from gpu_aco.solvers.common.instance.on_device import program_for
from gpu_aco.solvers.common.preprocess.candidates import find_neighbours
from gpu_aco.solvers.common.settings.budget import Budget
from gpu_aco.solvers.common.settings.parameters import Parameters
from gpu_aco.solvers.vrp import savings
from gpu_aco.solvers.vrp.cooling import AnnealingParameters
from gpu_aco.solvers.vrp.decomposition import Decomposer, Decomposition, RegionSize
from gpu_aco.solvers.vrp.defaults import batch_size_of, region_size
from gpu_aco.solvers.vrp.layout import buffers, plain_sizes, rows_per_move, without_rich_fleet
from gpu_aco.solvers.vrp.magnitudes import Magnitudes
from gpu_aco.solvers.vrp.plan import Plan

NEIGHBOURS_FILE = "preprocess/neighbours.cu"
_RECORD = struct("vrp/plan.cuh", "RouteRecord")
_NARROW_FILES, _WIDE_FILES = ["vrp/anneal.cu", "vrp/subproblem.cu"], ["vrp/wide.cu"]
# A region has only so many active unassigned stops. While there are more, rounds are kept short.
_MANY_UNASSIGNED, _SHORT_ROUND_STEPS = 128, 3
_MOST_PASSES = 12  # of a round


class Outcome(NamedTuple):
    last: Plan
    best: Plan
    moves: int  # summed over the regions, for one replica of each
    replicas: int

    def then(self, later: Outcome) -> Outcome:
        best = min(later.best, self.best, key=lambda plan: plan.objective)
        return later._replace(best=best, moves=self.moves + later.moves)


class _Round(NamedTuple):
    plan: Plan
    decomposition: Decomposition
    replicas: int  # of each region
    regions: int  # how many are done


class DeviceState:
    """For a plain fleet. rich/on_device.py overrides what differs for the others."""

    sizes = staticmethod(plain_sizes)

    @staticmethod
    def problem_bytes(instance: FleetInstance) -> int:
        """What it allocates besides the buffers of layout.py."""
        return total_bytes(savings.buffers(instance.n)) + instance.constraint_bytes

    def __init__(
        self,
        device: Device,
        instance: FleetInstance,
        magnitudes: Magnitudes,
        parameters: Parameters,
        budget: Budget,
    ) -> None:
        self._instance, self._parameters, self._check = instance, parameters, budget.check
        self._magnitudes, self._sizes, self._price = (
            magnitudes,
            self.sizes(instance),
            2.0**-magnitudes.shift,
        )
        self.cost_unit: float | None = None  # of plans, where it is not the instance's
        self._round: _Round | None = None
        self._earlier: Outcome | None = None  # of the round's earlier passes
        check = set_up_check(instance.problem, budget)
        self._program = program = self._load(device)
        shapes = buffers(instance, self._sizes, magnitudes.has_wide_prices, parameters, device)
        self._buffers = program.allocate(shapes)
        find_neighbours(program, self._buffers["neighbours"], instance.n, check)
        program.scope.update(
            vars(parameters) | self._buffers | AnnealingParameters(0, False)._asdict(),
            shift=magnitudes.shift,
            first_region=0,
            replicas=1,
            length=shapes["nodes"][0][-1],
            max_nodes=shapes["local_stops"][0][1],
            rows=shapes["row_stops"][0][1],
            stride=shapes["row_stops"][0][-1],
            time_fields=self._sizes.time_fields,
            fields=shapes["row_fields"][0][1],
            rows_per_move=rows_per_move(batch_size_of(parameters)),
            batch_size=batch_size_of(parameters),
        )
        self._anneal, self._build_subproblems, self._choose = (
            program.kernel(name)
            for name in ("anneal", "build_fleet_subproblems", "choose_replicas")
        )
        self._decomposer = self._new_decomposer(region_size(parameters))
        self.first_plan = self._first_plan(check)
        self._round = None

    def _load(self, device: Device) -> Program:
        """A program whose scope holds the whole problem."""
        files = _WIDE_FILES if self._magnitudes.has_wide_prices else _NARROW_FILES
        program = program_for(device, [*files, savings.FILE, NEIGHBOURS_FILE], self._instance)
        constraints = self._instance.constraints()
        for name in "demands", "segments", "durations":
            constraints[name] = program.constant(constraints[name])
        program.scope.update(constraints | without_rich_fleet())
        return program

    def _new_decomposer(self, size: RegionSize) -> Decomposer:
        return Decomposer(self._instance, self._magnitudes.remote, size)

    def _first_plan(self, check: Callable[[], None]) -> Plan:
        return savings.first_plan(self._program, self._instance, check)

    def _returned(self, stops: Tour, records: NDArray[Any]) -> Plan:
        return Plan(self._instance, stops, records["size"])

    def plan_of(self, tour: Tour) -> Plan:
        return Plan.from_tour(self._instance, tour)

    def usual_leg(self) -> float:
        return self._magnitudes.usual_leg(self.first_plan)

    def run_round(
        self,
        plan: Plan,
        rng: np.random.Generator,
        annealing: Callable[[], AnnealingParameters],
        most_vehicles: int | None = None,
    ) -> Outcome:
        """Decompose the plan, and anneal each of its regions.

        Regions that hide stops make fewer moves than a round should, so more passes then follow.
        """
        batch_size = batch_size_of(self._parameters)
        steps = self._parameters.ants / batch_size  # for each stop
        if len(plan.required) > _MANY_UNASSIGNED and annealing().counts_absences:
            steps = min(steps, _SHORT_ROUND_STEPS)
        outcome = self._run(plan, rng, annealing, steps, self._check, most_vehicles)
        passes = round(steps * batch_size * len(plan.stops) / max(outcome.moves, 1))
        for _ in range(1, min(passes, _MOST_PASSES)):
            outcome = self._run(
                outcome.last, rng, annealing, steps, self._check, most_vehicles, outcome
            )
        return outcome

    def _run(
        self,
        plan: Plan,
        rng: np.random.Generator,
        annealing: Callable[[], AnnealingParameters],
        steps: float,
        check: Callable[[], None],
        most_vehicles: int | None = None,
        earlier: Outcome | None = None,
    ) -> Outcome:
        program, buffers, parameters = self._program, self._buffers, self._parameters
        self._round, self._earlier = None, earlier
        check()
        vehicles = most_vehicles or self._instance.vehicles
        decomposition = self._decomposer.decompose(plan, steps, vehicles, rng)
        for name, array in decomposition._asdict().items():
            if len(array):
                program.write(buffers[name], array.view(np.uint8) if name == "extents" else array)
        regions, teams = len(decomposition.extents), buffers["proposals"].shape[0]
        replicas = min(max(1, parameters.population // regions), buffers["nodes"].shape[0])
        seed = int(rng.integers(2**63))
        for first in range(0, regions, teams // replicas):
            check()
            end, now = min(first + teams // replicas, regions), annealing()
            self._build_subproblems(end, first, first_region=first)
            self._anneal(
                end * replicas, first * replicas, first_region=first, replicas=replicas, seed=seed,
                temperature=now.temperature * self._price, counts_absences=now.counts_absences,
                goal=int(now.goal * self._price), weight=now.weight, prize_weight=now.prize_weight,
                only_inserts=now.only_inserts,
            )  # fmt: skip
            program.device.wait()
            self._round = _Round(plan, decomposition, replicas, end)
        return self.so_far()[0]

    def so_far(self) -> list[Outcome]:
        """The outcome of the latest round, if any region is done. The others keep their routes."""
        if self._round is None or not self._round.regions:
            return [self._earlier] if self._earlier else []
        program, (plan, decomposition, replicas, regions) = self._program, self._round
        extents = decomposition.extents[:regions]
        self._choose(2 * regions, replicas=replicas)
        done = decomposition.stops[: extents["end"][-1]]
        nodes = program.read(self._buffers["nodes"][0])[:, : self._sizes.growth * len(done)]
        records = program.read(self._buffers["chosen_records"].head(regions)).view(_RECORD)
        last, best = (
            self._returned(stops[stops >= 0], routes[routes["size"] > 0])
            for stops, routes in zip(nodes, records.swapaxes(0, 1), strict=True)
        )
        if regions < len(decomposition.extents):
            last, best = last.completed_by(plan, done), best.completed_by(plan, done)
        moves = int(extents["steps"].sum()) * batch_size_of(self._parameters)
        outcome = Outcome(last, best, moves, replicas)
        return [self._earlier.then(outcome) if self._earlier else outcome]
