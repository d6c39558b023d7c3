"""The solver: one set-up, and runs that take their steps in turn."""

from __future__ import annotations

import itertools
from contextlib import suppress
from copy import copy
from dataclasses import replace

import numpy as np

from gpu_aco.backends.device import Device
from gpu_aco.backends.launch import total_bytes
from gpu_aco.solvers.common.instance.model import Instance, Tour
from gpu_aco.solvers.common.instance.on_device import instance_bytes, program_for
from gpu_aco.solvers.common.interface import Floats, IterativeSolver, Share, State
from gpu_aco.solvers.common.preprocess import prepare, subtours
from gpu_aco.solvers.common.settings.budget import Budget, Halted
from gpu_aco.solvers.common.settings.options import TUNING_OPTIONS
from gpu_aco.solvers.common.settings.parameters import Parameters
from gpu_aco.solvers.eax import clusters, defaults, guide, layout, long_edges
from gpu_aco.solvers.eax.merge import Merger
from gpu_aco.solvers.eax.run import Run
from gpu_aco.solvers.eax.schedule import MOST_REGION_NODES, schedule_for

_CLUSTER_TIME_SHARE = 1 / 3  # of the time that is left: the most that ordering clusters may take


def _ordered(
    found: clusters.Clusters, parameters: Parameters, device: Device, budget: Budget
) -> Tour:
    """Their tour, with the clusters in the order that a short search finds."""
    contracted, iterations, solver = found.contracted(), itertools.count(1), None
    own = defaults.for_clusters(found.instance.n, contracted.n, parameters)
    if budget.time_limit is not None and budget.iterations is None:  # else no clock has a say
        left = budget.time_limit - budget.seconds()
        budget = replace(budget, time_limit=budget.seconds() + _CLUSTER_TIME_SHARE * left)
    with suppress(Halted):
        solver = EaxSolver(contracted, own, range(1), device, budget)
        while solver.work_with_guides < own.effort:
            budget.check()
            solver.step(next(iterations))
    if solver is None:
        return found.tour
    solver.finish()
    return min(found.tour, found.expanded(solver.best_tour(0)), key=found.instance.length)


def _start(
    instance: Instance, parameters: Parameters, numbers: range, device: Device, budget: Budget
) -> list[Run]:
    program = program_for(device, [*layout.FILES, *prepare.files(instance)], instance)
    count = parameters.candidates
    schedule = schedule_for(instance.n, instance.directed, parameters)
    neighbours, tour = prepare.prepare(
        program, instance, count, parameters.ascent_steps, budget.check
    )
    greedy = program.read(tour)
    if found := clusters.find(instance, greedy, defaults.most_clusters(instance.n, parameters)):
        program.write(tour, _ordered(found, parameters, device, budget))
    elif instance.geometry and instance.n > MOST_REGION_NODES and not instance.guidance:
        program.write(tour, long_edges.subdivided(instance, greedy))
    subtour_merger = subtours.SubtourMerger(program, instance, neighbours)
    program.scope.update(
        {name: getattr(parameters, name) for name in ("alpha", "beta", "rho", "gamma")},
        ab_cycles=parameters.ants,
        by_originality=parameters.originality,
        neighbours=neighbours,
        count=count,
        layer=0,
    )
    shapes, runs = layout.buffers(instance.n, schedule.largest, parameters, device), []
    for number in numbers:
        own = copy(program)
        # Most of this is never touched in a short search, so it is not cleared.
        own.scope = program.scope | {
            name: device.allocate(shape, np.dtype(dtype)) for name, (shape, dtype) in shapes.items()
        }
        runs.append(Run(own, parameters, number, schedule, subtour_merger, budget.check))
        runs[-1].begin(tour)
    return runs


class EaxSolver(IterativeSolver):
    METHOD = "eax"
    defaults = staticmethod(defaults.choose)

    @staticmethod
    def options_used(parameters: Parameters) -> set[str]:
        used = {*TUNING_OPTIONS} - {"ranks", "q0", "xi"}
        return used if parameters.smoothing else used - {"gamma"}

    @staticmethod
    def bytes_needed(
        instance: Instance, parameters: Parameters, runs: int, device: Device | None
    ) -> int:
        largest = schedule_for(instance.n, instance.directed, parameters).largest
        shared = prepare.bytes_needed(instance, parameters.candidates) + subtours.bytes_needed(
            instance
        )
        of_a_run = total_bytes(layout.buffers(instance.n, largest, parameters, device))
        in_all = (
            instance_bytes(instance) + clusters.bytes_needed(instance) + shared + runs * of_a_run
        )
        return in_all + guide.bytes_needed(instance, device, in_all)

    @staticmethod
    def memory_advice(instance: Instance, parameters: Parameters) -> str:
        return "use fewer --candidates"

    def __init__(
        self,
        instance: Instance,
        parameters: Parameters,
        runs: range,
        device: Device | None,
        budget: Budget,
    ) -> None:
        assert device is not None
        self._instance = instance
        self._runs = _start(instance, parameters, runs, device, budget)
        self._mergers = [Merger(instance, run) for run in self._runs]
        self._guides: list[guide.Guide] = []
        if guide.has_guide(instance):
            symmetric = guide.symmetric_part(instance, budget.check)
            pairs = zip(
                _start(symmetric, parameters, runs, device, budget), self._runs, strict=True
            )
            self._guides = [guide.Guide(instance, *pair) for pair in pairs]
        self._saved = [*self._runs, *(its_guide.own for its_guide in self._guides)]
        self.tours_built = np.zeros(len(runs), np.int64)
        self._note()

    @property
    def work(self) -> int:
        # A worker counts only its share, so that more of them search further.
        return min(int(run.stage.work * (run.share.high - run.share.low)) for run in self._runs)

    @property
    def work_with_guides(self) -> int:
        return sum(run.stage.work for run in self._saved)

    def step(self, iteration: int) -> None:
        try:
            for i in range(len(self._runs)):
                self._step(i, iteration)
        finally:
            self._note()

    def _step(self, i: int, iteration: int) -> None:
        run = self._runs[i]
        its_guide = self._guides[i] if self._guides else None
        if iteration in (run.iteration, its_guide and its_guide.own.iteration):
            return  # a later run was halted in it
        if run.stage.generation == 0:
            self._mergers[i].merge()
        worker = its_guide if its_guide and its_guide.is_due() else run
        self.tours_built[i] += worker.step(iteration)

    def finish(self) -> None:
        for run in self._runs:
            run.collect()
        for its_guide in self._guides:
            its_guide.finish()
        for merger in self._mergers:
            merger.merge()
        self._note()

    def _note(self) -> None:
        runs = self._runs
        self.best_lengths = np.array([run.length for run in runs], np.int64)
        self.smoothed = np.array([run.smoothed for run in runs])
        most = max(len(run.individual_lengths) for run in runs)
        self.ant_lengths = np.array([np.resize(run.individual_lengths, most) for run in runs])

    def best_tour(self, run: int) -> Tour:
        return self._runs[run].best_tour()

    def offer(self, run: int, tour: Tour) -> None:
        length = self._instance.length(tour)
        # An initial tour is where the search begins, even if the greedy tour is shorter.
        if length < self.best_lengths[run] or self.tours_built[run] == 0:
            self._runs[run].adopt(tour, length)
            self._note()

    def join(self, tour: Tour, share: Share) -> None:
        for run, merger in zip(self._runs, self._mergers, strict=True):
            run.share, merger.theirs = share, tour

    def trails(self, before_smoothing: bool = False) -> Floats:
        """Regions are smoothed one by one as their rounds end, so there is no before."""
        return self._runs[0].trails()

    def state(self) -> State:
        states = enumerate(run.state() for run in self._saved)
        own = {f"{i}.{name}": array for i, state in states for name, array in state.items()}
        return own | {"tours_built": self.tours_built}

    def restore(self, state: State) -> None:
        self.tours_built[:] = state["tours_built"]
        for i, run in enumerate(self._saved):
            own = {name: state[name] for name in state if name.startswith(f"{i}.")}
            run.restore({name.partition(".")[2]: array for name, array in own.items()})
        self._note()
