"""How the CPU scales. With no limit, the search does the same work on any count of threads.

A batch of small problems shows what the machine allows, since its threads share no work.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from benchmarks.gpu.kernels import profile
from benchmarks.gpu.records import Figures, Measurement
from benchmarks.gpu.settings import Settings
from benchmarks.gpu.workloads import SCALING, Job, Workload, measurements
from gpu_aco.backends.host import available_cores

_PROBLEMS_FOR_A_THREAD = 64


def _timed(job: Job, threads: int) -> Figures:
    count = threads * _PROBLEMS_FOR_A_THREAD
    batch = Job(job.settings, Workload(f"batch{count}x50", {}, "batch1x50"), job.seed)
    batch.warm_up("cpu")
    per_second = count / batch.time("cpu", threads=threads).last.seconds
    return profile(job, "cpu", threads=threads) | {"problems_per_second": per_second}


def timings(settings: Settings) -> Iterator[Measurement]:
    cores = available_cores()
    counts = sorted({cores, *(2**power for power in range(cores.bit_length()))})
    each = [
        measurements(
            settings,
            [SCALING._replace(label=f"{SCALING.name} on {threads}")],
            partial(_timed, threads=threads),
        )
        for threads in counts
    ]
    for of_one_seed in zip(*each, strict=True):
        yield from of_one_seed
