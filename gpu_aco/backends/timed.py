"""Counts and times a device's launches, by kernel."""

from __future__ import annotations

import time
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from numpy.typing import NDArray

from gpu_aco.backends.device import Device, Launch, LaunchShape


class KernelTimes:
    """Records every kernel that is bound on the device from now on.

    It waits for each launch, so a time includes the launch's latency and a whole run is slower.
    """

    def __init__(self, device: Device) -> None:
        self.launches: Counter[str] = Counter()
        self.seconds: defaultdict[str, float] = defaultdict(float)
        self._wait, self._prepare = device.wait, device.prepare
        device.prepare = self._prepare_timed  # type: ignore[method-assign]

    def _prepare_timed(self, module: Any, kernel: str, arguments: Sequence[NDArray[Any]]) -> Launch:
        launch = self._prepare(module, kernel, arguments)

        def timed(shape: LaunchShape) -> None:
            self._wait()
            started = time.perf_counter()
            launch(shape)
            self._wait()
            self.seconds[kernel] += time.perf_counter() - started
            self.launches[kernel] += 1

        return timed
