"""Keeps launches short, so that Ctrl-C, time limits and display watchdogs get their turn."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator

from gpu_aco.backends.device import Device

SLICE_SECONDS = 0.05
_GREATEST_GROWTH = 4


class Pacer:
    """Cuts a range of work into slices, sized by how long the last ones took."""

    def __init__(self, device: Device, check: Callable[[], None], smallest: int) -> None:
        self._device, self._check = device, check
        self._smallest = self._size = smallest

    def slices(self, first: int, end: int) -> Iterator[tuple[int, int]]:
        while first < end:
            self._check()
            size = min(self._size, end - first)
            started = time.perf_counter()
            yield first, first + size
            self._device.wait()
            fitting = size * SLICE_SECONDS / (time.perf_counter() - started + 1e-9)
            if size == self._size or fitting < size:  # a short remainder says little
                self._size = max(self._smallest, int(min(fitting, size * _GREATEST_GROWTH)))
            first += size
