"""How many times sooner a GPU ends a search than the CPU does.

The figures are estimates for one H100 beside 16 threads. Most are rounded from the races in
docs/benchmarks.md. Those for 2,000 nodes, 128 ants, 1,000 stops and a count of iterations are
inferred from other timings. Other machines are scaled by their multiprocessors and threads.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from gpu_aco.backends.device import Gpu

OPENING_SECONDS = 1.0  # to import CuPy and make a context: from 0.25, up to 3 from a cold disk
_TIMED_MULTIPROCESSORS, _TIMED_THREADS = 132, 16
_THREAD_POWER = 0.75  # so 16 threads are 8 times as fast as one
# Most searches wait for latencies, so a GPU with a quarter of the multiprocessors is not that slow.
_MULTIPROCESSOR_POWER = 0.5


def speed_of(threads: int) -> float:
    """Beside one thread."""
    return float(threads**_THREAD_POWER)


class Family(NamedTuple):
    """Searches whose gain depends alike on their width, which is their parallelism."""

    unit: str  # what the width counts
    gains: dict[int, float]  # by width. A search that is narrower than all stays on the CPU

    def gain(self, width: int, gpu: Gpu, threads: int) -> float:
        timed = np.interp(math.log(width), np.log([*self.gains]), [*self.gains.values()])
        size = (gpu.multiprocessors / _TIMED_MULTIPROCESSORS) ** _MULTIPROCESSOR_POWER
        return float(timed * size * speed_of(_TIMED_THREADS) / speed_of(threads))


TOURS = Family("nodes", {2000: 1.5, 15_000: 1.5, 100_000: 3, 1_000_000: 6})
ORDERS = Family("nodes", {200: 1})
PLAIN_FLEETS = Family("nodes", {1000: 1.5})
WHOLE_TOURS = Family("ants", {128: 0.8, 1000: 4})
IMPROVED_TOURS = Family("ants", {25: 0.25, 6000: 0.5})  # with local search
# With a count of iterations, a default search does not size itself to a GPU.
COUNTED_TOURS = Family("nodes", {15_000: 0.4, 100_000: 0.8})
NO_GAIN = Family("nodes", {})
