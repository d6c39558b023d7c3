"""The solver for fleets. An iteration is one round: each run anneals each of its regions once."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from gpu_aco.backends.device import Device
from gpu_aco.backends.launch import total_bytes
from gpu_aco.solvers.common.instance.fleet import FleetInstance
from gpu_aco.solvers.common.instance.model import Instance, Tour
from gpu_aco.solvers.common.instance.on_device import instance_bytes
from gpu_aco.solvers.common.interface import NO_TOUR, Floats, IterativeSolver, State
from gpu_aco.solvers.common.settings.budget import Budget, Halted
from gpu_aco.solvers.common.settings.parameters import Parameters
from gpu_aco.solvers.vrp.cooling import (
    COMBINES_FROM,
    COUNT_ABSENCES_UP_TO,
    FLEET_MINIMISATION,
    WARM_START,
    AnnealingParameters,
    Cooling,
)
from gpu_aco.solvers.vrp.defaults import choose, rough_size, worth_of_a_move
from gpu_aco.solvers.vrp.layout import buffers
from gpu_aco.solvers.vrp.magnitudes import Magnitudes
from gpu_aco.solvers.vrp.on_device import DeviceState, Outcome
from gpu_aco.solvers.vrp.partitioning import RoutePool
from gpu_aco.solvers.vrp.plan import Plan
from gpu_aco.solvers.vrp.population import Population
from gpu_aco.solvers.vrp.rich.on_device import RichDeviceState

_RUN_BYTES_PER_NODE = 96  # for a run's plans
_COST_NOISE = 1.3  # so that rounds try to empty different routes
_POOLS_FROM = 0.25  # the progress from which routes are good enough for set partitioning


@dataclass
class _Run:
    number: int
    plan: Plan  # the current one
    best: Plan
    pool: RoutePool
    first_progress: float = 0.0
    progress: float = 0.0
    population: Population = field(default_factory=Population)


class VrpSolver(IterativeSolver):
    METHOD = "sisr"

    defaults = staticmethod(choose)
    rough_size = staticmethod(rough_size)

    @staticmethod
    def options_used(parameters: Parameters) -> set[str]:
        return {"ants", "candidates"}

    @staticmethod
    def bytes_needed(
        instance: Instance, parameters: Parameters, runs: int, device: Device | None
    ) -> int:
        assert isinstance(instance, FleetInstance)
        state, is_wide = _state_for(instance), Magnitudes(instance).has_wide_prices
        own = total_bytes(buffers(instance, state.sizes(instance), is_wide, parameters, device))
        own += runs * instance.n * _RUN_BYTES_PER_NODE
        return instance_bytes(instance) + state.problem_bytes(instance) + own

    def __init__(
        self,
        instance: Instance,
        parameters: Parameters,
        runs: range,
        device: Device | None,
        budget: Budget,
    ) -> None:
        assert device is not None and isinstance(instance, FleetInstance)
        self._instance, self._seed = instance, parameters.seed
        self._device = _state_for(instance)(
            device, instance, Magnitudes(instance), parameters, budget
        )
        plan, self.cost_unit = self._device.first_plan, self._device.cost_unit
        self._worth, leg = worth_of_a_move(parameters), self._device.usual_leg()
        self._cooling = Cooling(plan, leg, parameters.ants * self._worth, budget)
        self._runs = [_Run(run, plan, plan, RoutePool(plan, budget, len(runs))) for run in runs]
        self._under_way: list[Outcome] = []
        self.tours_built = np.zeros(len(runs), np.int64)
        self._work = np.zeros(len(runs), np.int64)
        self.smoothed = np.zeros(len(runs), bool)
        self._note_lengths()
        self.ant_lengths = self.best_lengths[:, None]

    def _note_lengths(self) -> None:
        """A plan with unassigned stops has no length to compare, and meets no target."""
        objectives = [run.best.objective for run in self._runs]
        self.best_lengths = np.array([NO_TOUR if s.unassigned else s.length for s in objectives])

    @property
    def work(self) -> int:
        """In sequential moves. The replicas of a region count once, since only one is kept."""
        return int(self._work.min() * self._worth)

    def step(self, iteration: int) -> None:
        self._under_way = []
        cycle, was_child = self._cooling.cycle, self._cooling.cools_a_child
        self._cooling.begin_round(iteration, self.work)
        if self._cooling.cycle > cycle:
            for run in self._runs:
                self._restart(run, was_child, iteration)
        try:
            for run in self._runs:
                self._under_way.append(self._round(run, iteration))
        except Halted:
            self._under_way += self._device.so_far()
            raise
        outcomes, self._under_way = self._under_way, []
        self._take(outcomes)
        self.ant_lengths = np.array([[outcome.best.objective.length] for outcome in outcomes])
        for run, outcome in zip(self._runs, outcomes, strict=True):
            run.plan, run.progress = outcome.last, self._progress(run)
            if self._cooling.follows_the_clock:
                self._partition(run)

    def _partition(self, run: _Run) -> None:
        if run.progress >= _POOLS_FROM:
            run.pool.add(run.plan)
        members = run.population.members
        if plan := run.pool.improved(run.best, members, self._cooling.time_spent()):
            run.best, run.plan = plan, run.plan if self._cooling.cycle else plan
            members.append(plan)
            self._note_lengths()

    def _restart(self, run: _Run, was_child: bool, iteration: int) -> None:
        """From a child, or else the first plan, since reheating seldom changes the layout."""
        if member := run.population.end_cycle(was_child):
            self._keep_if_best(run, member)
        first = self._device.first_plan
        if self._cooling.cools_a_child and run.population.members:
            rng = np.random.default_rng([self._seed, run.number, iteration, 1])
            run.plan = run.population.child(self._cooling.share_of_parents(), rng)
        elif not (run.first_progress or len(first.required) or first.objective.vehicles):
            run.plan = first

    def _progress(self, run: _Run) -> float:
        return run.first_progress + (1 - run.first_progress) * self._cooling.spent()

    def _round(self, run: _Run, iteration: int) -> Outcome:
        def annealing() -> AnnealingParameters:
            return self._cooling.annealing(self._progress(run), plan, most_vehicles is not None)

        rng = np.random.default_rng([self._seed, run.number, iteration])
        progress, best, most_vehicles = self._progress(run), run.best.objective, None
        # Absence counters may have made the run give up several stops to assign one.
        is_late = progress >= (
            FLEET_MINIMISATION if best.vehicles and not best.unassigned else COUNT_ABSENCES_UP_TO
        )
        plan = run.best if is_late and run.plan.objective[:2] > best[:2] else run.plan
        if best.vehicles > 1 and not best.unassigned and not is_late:
            most_vehicles = best.vehicles - 1
            plan = _with_fewer_routes(plan, most_vehicles, rng)
        elif plan.saves_with_fewer_routes and progress < FLEET_MINIMISATION and iteration % 2:
            # Moves seldom empty a whole route. If this round fails to, the next opens it again.
            most_vehicles, plan = len(plan.sizes) - 1, _without_a_costly_route(plan, rng)
        return self._device.run_round(plan, rng, annealing, most_vehicles)

    def _take(self, outcomes: list[Outcome]) -> None:
        for index, (run, outcome) in enumerate(zip(self._runs, outcomes, strict=False)):
            self._work[index] += outcome.moves
            self.tours_built[index] += outcome.moves * outcome.replicas
            best = outcome.best
            if self._cooling.has_population and self._cooling.spent() >= COMBINES_FROM:
                best = run.population.note(best)
            self._keep_if_best(run, best)
        self._note_lengths()

    @staticmethod
    def _keep_if_best(run: _Run, plan: Plan) -> None:
        run.best = min(run.best, plan, key=lambda plan: plan.objective)

    def finish(self) -> None:
        self._take(self._under_way)

    def best_tour(self, run: int) -> Tour:
        return self._runs[run].best.tour()

    def offer(self, run: int, tour: Tour) -> None:
        own, plan = self._runs[run], self._device.plan_of(tour)
        if plan.objective < own.best.objective:
            own.best = own.plan = plan
            self._note_lengths()
        if self.tours_built[run] == 0:  # an initial plan, which may lack stops
            own.plan, own.first_progress = plan, WARM_START

    def trails(self, before_smoothing: bool = False) -> Floats:
        """SISR keeps no trails. The arcs of the best plan have 1, and all others 0."""
        matrix, plan = np.zeros((self._instance.n,) * 2), self._runs[0].best
        before, after = plan.beside[:, plan.stops]
        matrix[before, plan.stops] = 1
        if not self._instance.problem.open:
            matrix[plan.stops, after] = 1
        return matrix

    def state(self) -> State:
        """Plans are padded with empty routes."""
        width = (2 if self._instance.fleet.is_plain else 3) * self._instance.n
        padding = self._runs[0].best.tour()[0]
        plans = np.full((len(self._runs), 2, width), padding, np.int32)
        for rows, run in zip(plans, self._runs, strict=True):
            for row, tour in zip(rows, (run.plan.tour(), run.best.tour()), strict=True):
                row[: len(tour)] = tour
        return {
            "plans": plans,
            "ages": np.array([(run.first_progress, run.progress) for run in self._runs]),
            "work": self._work,
            "tours_built": self.tours_built,
        }

    def restore(self, state: State) -> None:
        for index, run in enumerate(self._runs):
            run.plan, run.best = (self._device.plan_of(x) for x in state["plans"][index])
            run.first_progress, run.progress = state["ages"][index].tolist()
            if self._cooling.follows_the_clock:  # the clock starts again from 0
                run.first_progress = min(run.progress, WARM_START)
        self._work[:], self.tours_built[:] = state["work"], state["tours_built"]
        self._note_lengths()


def _state_for(instance: FleetInstance) -> type[DeviceState]:
    return DeviceState if instance.fleet.is_plain else RichDeviceState


def _with_fewer_routes(plan: Plan, most: int, rng: np.random.Generator) -> Plan:
    """Unassigns the stops of some small routes, which absence counters then press into others."""
    if len(plan.sizes) <= most:
        return plan
    ranks = (-plan.sizes * rng.uniform(1, 2, len(plan.sizes))).argsort().argsort()
    return plan.only(ranks < most)


def _without_a_costly_route(plan: Plan, rng: np.random.Generator) -> Plan:
    """By the cost for each stop, which is high for a short route and for a costly vehicle."""
    costs = plan.lengths / plan.sizes * rng.uniform(1, _COST_NOISE, len(plan.sizes))
    return plan.only(np.arange(len(costs)) != costs.argmax())
