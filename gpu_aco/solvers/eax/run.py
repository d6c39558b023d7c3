"""One run: its tour, and the round that is under way."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gpu_aco.backends.declared import constant
from gpu_aco.backends.device import Buffer
from gpu_aco.backends.launch import Program
from gpu_aco.solvers.common.instance.model import Tour
from gpu_aco.solvers.common.interface import WHOLE, Floats, Lengths, State
from gpu_aco.solvers.common.preprocess.subtours import Links, SubtourMerger
from gpu_aco.solvers.common.settings.parameters import Parameters
from gpu_aco.solvers.eax.layout import PLAN
from gpu_aco.solvers.eax.partition import Partitioner
from gpu_aco.solvers.eax.populations import Populations
from gpu_aco.solvers.eax.schedule import Pass, Schedule
from gpu_aco.solvers.eax.write_back import WriteBack

_GENERATIONS = 4  # in an iteration: more make a GPU wait less, and overrun a limit further
# Trails are laid after as many generations as there are individuals, and at least these. Earlier,
# individuals have more poor edges, and later they are too much alike.
_TRAIL_GENERATION = 8
_NODES_PER_BLOCK = constant("eax/write_back.cu", "NODES_PER_BLOCK")


class Stage(NamedTuple):
    """Where a run stands."""

    passes: int = 0  # that are done
    rounds: int = 0  # that are done, of this pass
    generation: int = 0  # the next one; 0 until the round has its individuals
    work: int = 0  # in the rounds that are done
    base_length: int = 0  # of the tour as the round found it


class Run:
    def __init__(
        self,
        program: Program,
        parameters: Parameters,
        number: int,
        schedule: Schedule,
        subtour_merger: SubtourMerger,
        check: Callable[[], None],
    ) -> None:
        """The program's scope has the run's buffers."""
        self._program, self._buffers, self._n = program, program.scope, program.scope["n"]
        self._parameters, self._number = parameters, number
        self._schedule = schedule
        self._begin = program.kernel("begin_round")
        self._partitioner = Partitioner(program, self._n, check)
        self._populations = Populations(program, parameters, check)
        self._write_back = WriteBack(program, self._n, subtour_merger)
        self._pass, self.stage = schedule.first_pass(), Stage()
        self.iteration, self.smoothed = 0, False
        self.share = WHOLE  # from the next pass on

    def begin(self, tour: Buffer) -> None:
        program, total = self._program, self._buffers["gains"].head(1)
        program.device.clear(total)
        program.kernel("begin_run", start=tour)(-(-self._n // _NODES_PER_BLOCK))
        self.length = int(program.read(total)[0])
        self.individual_lengths: Lengths = np.array([self.length])

    def step(self, iteration: int) -> int:
        """Build a round's individuals, or evolve them. Returns how many tours were tried."""
        stage, populations = self.stage, self._populations
        if stage.generation == 0:
            self._open_round()
            populations.build(stage.passes == 0, self._schedule.initialisation())
            self.stage = stage._replace(generation=1, base_length=self.length)
            tried = populations.gains.size
            goes_on = self._pass.individuals > 1
        else:
            generations = range(stage.generation, stage.generation + _GENERATIONS)
            active = int(populations.active(generations.start).sum())
            most = self._schedule.most_generations(self._pass)
            goes_on = populations.evolve(generations) and generations.stop <= most
            self.stage = stage._replace(generation=generations.stop)
            cycles = min(self._parameters.ants, self._n // self._pass.cells)  # one to a node
            tried = active * self._pass.individuals * _GENERATIONS * cycles
        self.individual_lengths = self.stage.base_length - populations.gains.ravel()
        self.iteration, self.smoothed = iteration, False
        trail_generation = max(_TRAIL_GENERATION, self._pass.individuals)
        if 0 < stage.generation <= trail_generation and (
            trail_generation < self.stage.generation or not goes_on
        ):
            populations.lay_trails()
        if not goes_on:
            self._close_round()
        elif self._pass.cells == 1:  # which is cheap, and there may be no other round for long
            self.collect()
        return tried

    def collect(self) -> None:
        """Take into the best tour what the round has found so far."""
        if self.stage.generation == 0:
            return
        gains, base = self._populations.gains, self.stage.base_length
        if base - int(gains.max(axis=1).sum()) >= self.length:
            return
        if (length := base - self._write_back.combine(gains)) < self.length:
            self._write_back.adopt(self._n)
            self.length = length

    def best_tour(self) -> Tour:
        return self._program.read(self._buffers["best"])

    def trails(self) -> Floats:
        matrix, read = np.zeros((self._n, self._n)), self._program.read
        targets = read(self._buffers["neighbours"]["nodes"])
        matrix[np.arange(self._n)[:, None], targets] = read(self._buffers["trails"])
        return matrix

    def adopt(self, tour: Tour, length: int) -> None:
        self._program.write(self._buffers["best"], tour)
        self.length = length

    def as_tour(self, links: Links) -> Tour | None:
        """With their cycles joined, if that can be done."""
        return self._write_back.as_tour(links)

    def _open_round(self) -> None:
        if self.stage.rounds == 0:
            self._pass = self._schedule.shape(self._pass.cells, self._pass.individuals, self.share)
        self._write_plan()
        self._begin(self._n)
        if self.stage.rounds == 0:
            self._partitioner.divide(self._pass)
        self._populations.build_subproblems(self._pass, self._pass.regions(self.stage.rounds))

    def _write_plan(self) -> None:
        stage, pass_ = self.stage, self._pass
        seeds = np.random.SeedSequence(
            [self._parameters.seed, self._number, stage.passes, stage.rounds]
        )
        key, first_cell = seeds.generate_state(1, np.uint64)[0], pass_.left_before + stage.rounds
        plan = key, pass_.cells, pass_.capacity, first_cell, pass_.rounds, pass_.individuals
        self._program.write(self._buffers["plan"], np.array([plan], PLAN).view(np.uint8))

    def _close_round(self) -> None:
        self.collect()
        self._populations.end_visit()
        self.smoothed = self._parameters.smoothing and self._populations.smooth_trails()
        stage, pass_ = self.stage, self._pass
        work = stage.work + math.ceil(self._n * pass_.individuals / pass_.rounds)
        if stage.rounds + 1 < pass_.rounds:
            self.stage = Stage(stage.passes, stage.rounds + 1, work=work)
        else:
            self.stage = Stage(stage.passes + 1, work=work)
            self._pass = self._schedule.after(pass_, work)

    def state(self) -> State:
        n, pass_, in_round = self._n, self._pass, self.stage.generation > 0
        cells = pass_.cells if in_round or self.stage.rounds else 0
        regions = pass_.regions(self.stage.rounds) * in_round
        used = dict.fromkeys(("best", "visits", "trails"), n) | {
            "cell_sizes": cells,
            "cell_nodes": cells * pass_.capacity,
            "order": n * in_round,
            "orders": regions * pass_.individuals * pass_.capacity,
            "last_gains": regions,
        }
        state = {name: self._program.read(self._buffers[name].head(used[name])) for name in used}
        numbers = self.length, self.iteration, self.smoothed, *self.stage
        shape = np.array(pass_[:-2], np.int64)  # a run with a checkpoint leaves no cells to others
        return state | {"numbers": np.array(numbers, np.int64), "pass": shape}

    def restore(self, state: State) -> None:
        self.length, self.iteration, smoothed, *stage = state["numbers"].tolist()
        self.stage, self._pass = Stage._make(stage), Pass(*state["pass"].tolist())
        self.smoothed = bool(smoothed)
        for name in state.keys() & self._buffers.keys():
            self._program.write(self._buffers[name], state[name])
        if self.stage.generation:
            self._write_plan()
            self._program.kernel("begin_round", best=self._buffers["order"])(self._n)
            self._populations.build_subproblems(self._pass, self._pass.regions(self.stage.rounds))
            self._populations.register(state["last_gains"])
