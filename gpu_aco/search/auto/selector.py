"""Whether the GPU or the CPU is the faster for a search, and why."""

from __future__ import annotations

from dataclasses import dataclass

from gpu_aco.backends import kept
from gpu_aco.backends.choose import Candidate, Selection
from gpu_aco.backends.device import Device
from gpu_aco.problem import Problem
from gpu_aco.search.auto.gains import OPENING_SECONDS
from gpu_aco.search.auto.work import size_of
from gpu_aco.solvers.common.settings.options import Options

_TOO_SMALL = "this search is too small for a GPU to gain on it"


@dataclass(frozen=True)
class BackendSelector:
    problem: Problem
    options: Options
    began_on_gpu: bool = False  # true when resuming a checkpoint that was sized for a GPU

    def __call__(self, cpu: Device, gpu: Candidate) -> Selection:
        work = size_of(self.problem, self.options, cpu.threads)
        if work.seconds <= OPENING_SECONDS:
            return Selection(False, _TOO_SMALL)
        if self.began_on_gpu:
            return Selection(True, "the checkpoint's search was sized for a GPU")
        if not work.family.gains:
            return Selection(False, "a GPU does not gain on this kind of search")
        if work.width < min(work.family.gains):
            return Selection(False, _TOO_SMALL)
        gain = work.family.gain(work.width, gpu.installed, cpu.threads)
        threads = f"{cpu.threads} thread{'s' * (cpu.threads != 1)}"
        pace = (
            f"the {gpu.installed.name} should have about {_rounded(gain)} times the speed "
            f"of {threads} for {work.width:,} {work.family.unit}"
        )
        if gain <= 1:
            return Selection(False, pace)
        opening = 0 if kept.is_keeping() else OPENING_SECONDS  # it is opened once, for all searches
        if work.seconds > (needed := opening / (1 - 1 / gain)):
            return Selection(True, pace)
        return Selection(False, f"{pace}, which repays opening it only from {_rounded(needed)} s")


def _rounded(number: float) -> str:
    return f"{float(f'{number:.2g}'):g}"
