"""The default iteration: patch ants work on source tours, as each run's schedule directs."""

from __future__ import annotations

import numpy as np

from gpu_aco.colony.interface import Floats, Lengths, State
from gpu_aco.instance.model import Instance, Tour
from gpu_aco.patch.colony import SourceColony
from gpu_aco.patch.schedule import Clock, Schedule, Stage, Task, work_clock
from gpu_aco.search.parameters import Parameters
from gpu_aco.search.stopping import Budget

_REFRESH_EVERY = 16  # iterations, in which about a quarter of the nodes see an ant
_DISTINCT_STARTS = 128  # more sources than this, as on a card, share them and part by their kicks


class PatchSearch:
    def __init__(
        self,
        colony: SourceColony,
        schedule: Schedule,
        instance: Instance,
        parameters: Parameters,
        runs: range,
        budget: Budget,
    ) -> None:
        self._colony, self._schedule, self._parameters = colony, schedule, parameters
        self._instance, self._runs, self._budget = instance, runs, budget
        self._stages = [schedule.first_stage()] * len(runs)
        self.tours_built = np.zeros(len(runs), np.int64)
        self.smoothed = np.zeros(len(runs), bool)
        tour = colony.start_tour(None)
        for run in range(len(runs)):
            colony.set_source(run, 0, tour)
        self._note(colony.lengths(1), 1)

    def _note(self, lengths: Lengths, active: int) -> None:
        self._lengths = lengths
        self.best_lengths, self.ant_lengths = lengths[0], lengths[1 : 1 + active].T

    def _clock(self, stage: Stage) -> Clock:
        limit = self._budget.time_limit
        if limit is None or self._budget.iterations is not None:
            return work_clock(stage.work, self._parameters.effort)
        now = self._budget.seconds()
        return Clock(now, max(0.0, limit - now), True)

    def step(self, iteration: int) -> None:
        schedule, stages = self._schedule, self._stages
        for run, stage in enumerate(stages):
            if stage.is_fresh:
                self._set_up_sources(run, stage)
        duties = [schedule.duty(stage, self._clock(stage)) for stage in stages]
        before = self._lengths
        self._note(self._colony.work(duties, iteration), max(duty.active for duty in duties))

        for run, duty in enumerate(duties):
            self.tours_built[run] += duty.active * self._parameters.ants
            stage = stages[run]._replace(work=stages[run].work + schedule.work(duty))
            lengths = self._lengths[1 : 1 + duty.active, run]
            gained = duty.task == Task.FOLLOW and (lengths < before[1 : 1 + duty.active, run]).any()
            stages[run] = schedule.after(stage, self._clock(stage), lengths, bool(gained))
        self.smoothed[:] = iteration % _REFRESH_EVERY == 0 and self._colony.refresh_trails() > 0

    def _set_up_sources(self, run: int, stage: Stage) -> None:
        colony = self._colony
        colony.set_source(run, 0, colony.best_tour(run))
        random = np.random.default_rng([self._parameters.seed, self._runs[run], stage.epoch])
        for first in range(1, min(stage.sources, _DISTINCT_STARTS + 1)):
            tour = colony.start_tour(random)
            for source in range(first, stage.sources, _DISTINCT_STARTS):
                colony.set_source(run, source, tour)

    def best_tour(self, run: int) -> Tour:
        return self._colony.best_tour(run)

    def offer(self, tour: Tour) -> None:
        for run in np.flatnonzero(self._instance.length(tour) < self.best_lengths).tolist():
            self._colony.set_source(run, 0, tour)
        self._note(self._colony.lengths(1), self.ant_lengths.shape[1])

    def trails(self, before_smoothing: bool = False) -> Floats:
        """Nodes are smoothed one by one as their trails are updated, so there is no before."""
        return self._colony.trails()

    def state(self) -> State:
        own = {"stages": np.array(self._stages, float), "tours_built": self.tours_built}
        return self._colony.state() | own

    def restore(self, state: State) -> None:
        self._colony.restore(state)
        self._stages = [
            Stage._make(int(x) if x.is_integer() else x for x in row)
            for row in state["stages"].tolist()
        ]
        self.tours_built[:] = state["tours_built"]
        self._note(state["all_lengths"], 1)
