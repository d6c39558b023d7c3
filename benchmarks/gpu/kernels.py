"""Each kernel's time and launches, by CUDA events, in a search that is otherwise undisturbed.

Where the GPU is idle before a launch, the kernel's time includes the latency of that launch.
"""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any
from unittest import mock

from benchmarks.gpu.records import Figures
from benchmarks.gpu.workloads import MMAS, RACED, Job, measurements
from gpu_aco.backends.cpu import CpuDevice
from gpu_aco.backends.cuda import CudaDevice
from gpu_aco.backends.device import Launch, LaunchShape

_SECONDS = 2  # of a search, at most


class _CudaEvents:
    def __init__(self) -> None:
        import cupy

        self._runtime = cupy.cuda.runtime

    def record(self) -> int:
        event: int = self._runtime.eventCreate()
        self._runtime.eventRecord(event, 0)  # on the default stream, as the launches are
        return event

    def seconds(self, start: int, end: int) -> float:
        self._runtime.eventSynchronize(end)
        milliseconds: float = self._runtime.eventElapsedTime(start, end)
        self._runtime.eventDestroy(start)
        self._runtime.eventDestroy(end)
        return milliseconds / 1000


class _HostClock:
    """For the CPU, where a launch has ended when it returns."""

    def record(self) -> float:
        return time.perf_counter()

    def seconds(self, start: float, end: float) -> float:
        return end - start


@contextmanager
def kernel_times(backend: str) -> Iterator[list[Figures]]:
    """On leaving, the list gets a row for each kernel that was launched, the hottest first."""
    device: Any = CudaDevice if backend == "cuda" else CpuDevice
    clock: Any = _CudaEvents() if backend == "cuda" else _HostClock()
    prepare, launches = device.prepare, defaultdict(list)

    def timed(kernel: str, launch: Launch, shape: LaunchShape) -> None:
        start = clock.record()
        launch(shape)
        launches[kernel].append((start, clock.record(), shape.blocks))

    def prepare_timed(self: Any, module: Any, kernel: str, arguments: Any) -> Launch:
        return partial(timed, kernel, prepare(self, module, kernel, arguments))

    rows: list[Figures] = []
    with mock.patch.object(device, "prepare", prepare_timed):
        yield rows
    for kernel, each in launches.items():
        seconds = [clock.seconds(start, end) for start, end, _ in each]
        blocks = sum(blocks for *_, blocks in each) / len(each)
        row = {"kernel": kernel, "launches": len(each), "seconds": sum(seconds)}
        rows.append(row | {"longest": max(seconds), "mean_blocks": blocks})
    rows.sort(key=lambda row: -row["seconds"])


def profile(job: Job, backend: str | None = None, **changes: Any) -> Figures:
    backend = backend or job.settings.gpu
    job.warm_up(backend)
    if limit := job.workload.time_limit:
        changes["time_limit"] = min(limit, _SECONDS)
    with kernel_times(backend) as kernels:
        started = time.perf_counter()
        result = job.solve(backend, **changes)
        seconds = time.perf_counter() - started
    figures = {"seconds": seconds, "kernels": kernels, "best_known": job.best_known}
    if hasattr(result, "lengths"):  # of a batch
        return figures | {"length": float(result.lengths.mean())}
    figures["seconds"] = result.seconds  # which leaves out the loading of kernels
    return figures | {x: getattr(result, x) for x in ("length", "search_seconds", "tours_built")}


profiles = partial(measurements, workloads=[*RACED, *MMAS], take=profile, seeds=1)
