"""The host's side of kernels/sop: each run's best path and its replicas."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import count

import numpy as np

from gpu_aco.backends.declared import constant, struct
from gpu_aco.backends.device import Device
from gpu_aco.backends.launch import Shapes
from gpu_aco.backends.pacer import Pacer
from gpu_aco.solvers.common.choices import team_name
from gpu_aco.solvers.common.instance.model import Instance, Tour
from gpu_aco.solvers.common.instance.on_device import program_for
from gpu_aco.solvers.common.interface import Lengths, State
from gpu_aco.solvers.common.settings.parameters import Parameters
from gpu_aco.solvers.sop.potentials import greedy_path, reduced_candidates
from gpu_aco.solvers.sop.schedule import StepParameters, Task, widest_beam, window_nodes

_FILES = [f"sop/{name}.cu" for name in ("swaps", "beams", "merge")]
_SAVED = "best", "places", "lengths", "orders"
_BEAMS, _MERGE = "sop/beams.cu", "sop/merge.cu"
_STEP = struct(_BEAMS, "StepParameters")


def buffers(n: int, parameters: Parameters, runs: int) -> Shapes:
    slots = parameters.population * runs
    span, widest = window_nodes(n), widest_beam(n, parameters.population)

    def each_slot(path: str, name: str, length: int) -> tuple[tuple[int, int], type[np.uint8]]:
        return (slots, length * struct(path, name).itemsize), np.uint8

    extensions = constant(_BEAMS, "EXTENSIONS_PER_PREFIX") * widest
    extensions += constant(_BEAMS, "LONGEST_WINDOW")
    return {
        "best": ((runs, n), np.int32),
        "places": ((runs, n), np.int32),
        "lengths": ((runs,), np.int64),
        "trial_lengths": ((runs, parameters.population), np.int64),
        "step_parameters": ((runs * _STEP.itemsize,), np.uint8),
        "trials": ((slots, n), np.int32),
        "orders": ((slots, 2, n), np.int32),
        "copies": ((slots, 2, n), np.int32),
        "window_nodes": each_slot(_BEAMS, "WindowNode", span),
        "window_arcs": each_slot(_BEAMS, "WindowArc", span * span),
        "prefixes": each_slot(_BEAMS, "Prefix", 2 * widest),
        "extensions": each_slot(_BEAMS, "Extension", extensions),
        "children": each_slot(_BEAMS, "Child", widest + 1),
        "traces": each_slot(_BEAMS, "Extension", span * widest),
        "dominance": ((slots, constant(_BEAMS, "HASH_SLOTS") * widest), np.uint64),
        "histograms": ((slots, constant(_BEAMS, "BUCKETS")), np.uint32),
        "segments": each_slot(_MERGE, "Segment", n // 3 + 1),
        "offered": ((slots,), np.int32),
        "claims": ((runs, n), np.int32),
    }


class DeviceState:
    def __init__(
        self,
        device: Device,
        instance: Instance,
        parameters: Parameters,
        runs: range,
        check: Callable[[], None],
    ) -> None:
        self._instance, n = instance, instance.n
        self._slots = parameters.population * len(runs)
        self._program = program = program_for(device, _FILES, instance)
        tour = greedy_path(instance, check)
        candidates, unit = reduced_candidates(instance, parameters.candidates, tour, check)
        self._buffers = program.allocate(buffers(n, parameters, len(runs)))
        program.scope.update(
            vars(parameters) | self._buffers,
            neighbours=candidates.on(program),
            unit=unit,
            per_run=parameters.population,
            kicks=parameters.ants,
            span=window_nodes(n),
            widest=widest_beam(n, parameters.population),
            first_run=runs.start,
            iteration=0,
        )
        team = team_name(parameters, device)
        self._kernels = {
            Task.SWAP: program.kernel(f"swap_by_{team}"),
            # A wide beam has work for more lanes than a warp has.
            Task.BEAM: program.kernel("beam_by_thread" if team == "thread" else "beam_by_block"),
        }
        self._pacers = {task: Pacer(device, check, 1, self._kernels[task].wave) for task in Task}
        self._offer = program.kernel("offer_segments", first_round=0)
        self._apply = program.kernel("apply_segments")
        self.best_lengths: Lengths = np.zeros(len(runs), np.int64)
        for run in range(len(runs)):
            self.set_best(run, tour)

    def set_best(self, run: int, tour: Tour) -> None:
        self.best_lengths = self.best_lengths.copy()
        self.best_lengths[run] = self._instance.length(tour)
        for name, values in ("best", tour), ("places", tour.argsort()):
            self._program.write(self._buffers[name][run], values)
        self._program.write(self._buffers["lengths"], self.best_lengths)

    def trial_lengths(self) -> Lengths:
        return self._program.read(self._buffers["trial_lengths"])

    def run_step(self, steps: Sequence[StepParameters], iteration: int) -> None:
        """One iteration of each run. A halt leaves the state as it was."""
        program = self._program
        program.write(self._buffers["step_parameters"], np.array(list(steps), _STEP).view(np.uint8))
        for task in sorted({step.task for step in steps}):
            for first, end in self._pacers[task].slices(0, self._slots):
                self._kernels[task](end, first, iteration=iteration)
        # A segment that lost a conflict may fit in the next round, beside the one that won.
        for round_ in count():
            before = self.best_lengths
            self._merge_once(first_round=round_ == 0)
            self.best_lengths = program.read(self._buffers["lengths"])
            if (self.best_lengths == before).all():
                break

    def _merge_once(self, first_round: bool) -> None:
        self._program.device.clear(self._buffers["claims"])
        self._offer(self._slots, first_round=first_round)
        self._apply(self._slots)

    def best_tour(self, run: int) -> Tour:
        return self._program.read(self._buffers["best"][run])

    def state(self) -> State:
        return {name: self._program.read(self._buffers[name]) for name in _SAVED}

    def restore(self, state: State) -> None:
        for name in _SAVED:
            self._program.write(self._buffers[name], state[name])
        self.best_lengths = state["lengths"]
