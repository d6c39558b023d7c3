"""Whether the GPU or the CPU is the faster for a search, and why."""

from __future__ import annotations

import math
import threading
from dataclasses import dataclass

from gpu_aco.backends import kept
from gpu_aco.backends.choose import Candidate, Selection
from gpu_aco.backends.device import Device
from gpu_aco.problem import Problem
from gpu_aco.search.auto.probe import probe
from gpu_aco.search.auto.work import size_of
from gpu_aco.solvers.common.settings.budget import Halted
from gpu_aco.solvers.common.settings.options import Options


@dataclass(frozen=True)
class BackendSelector:
    problem: Problem
    options: Options
    stop: threading.Event | None = None
    began_on_gpu: bool = False  # true when resuming a checkpoint that was sized for a GPU

    def __call__(self, cpu: Device, gpu: Candidate) -> Selection:
        work = size_of(self.problem, self.options, cpu.threads)
        if work.is_small:
            return Selection(False, "this search is too small for a GPU to gain on it")
        if self.began_on_gpu:
            return Selection(True, "the checkpoint's search was sized for a GPU")
        try:
            found = probe(work.family, cpu, gpu, self.stop)
        except Halted:
            return Selection(False, "the probe of the GPU was interrupted")
        name, threads = gpu.installed.name, f"{cpu.threads} thread{'s' * (cpu.threads != 1)}"
        pace = (
            f"a probe puts the {name} at {_rounded(found.gain(work.width))} times the speed "
            f"of {threads} for {work.width:,} {work.family.unit}"
        )
        if kept.is_keeping():  # the GPU is opened once, for all searches
            found = found._replace(opening_seconds=0.0)
        needed = found.seconds_to_win(work.width)
        if work.seconds > needed or needed == math.inf:
            return Selection(work.seconds > needed, pace)
        return Selection(False, f"{pace}, which repays opening it only from {_rounded(needed)} s")


def _rounded(number: float) -> str:
    return f"{float(f'{number:.2g}'):g}"
