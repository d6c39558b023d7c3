"""Turns the name of a backend into a device."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

from gpu_aco.backends import kept
from gpu_aco.backends.cpu import CpuDevice
from gpu_aco.backends.cuda import CudaDevice
from gpu_aco.backends.device import Device, Gpu
from gpu_aco.backends.driver import Driver, NoGpuError
from gpu_aco.errors import BackendError


class Candidate:
    """A GPU that may be there. Each step towards it is slow, and is taken only when needed.

    `installed` starts the driver, and `open` imports CuPy and makes a context.
    """

    def __init__(self, number: int) -> None:
        self._driver, self._number = Driver(), number
        self._device: Device | None = None
        self.opening_seconds = 0.0

    @cached_property
    def installed(self) -> Gpu:
        return self._driver.gpu(self._number)

    def open(self) -> Device:
        if self._device is None:
            started = time.perf_counter()
            self._device = kept.opened(CudaDevice, self._number)
            seconds = time.perf_counter() - started
            self.opening_seconds = max(0.0, seconds - self._device.compile_seconds)
        return self._device

    def close(self) -> None:
        if self._device is not None:
            self._device.close()


class Selection(NamedTuple):
    for_gpu: bool
    reason: str


Selector = Callable[[Device, Candidate], Selection]  # decides between the CPU and a GPU
Choice = tuple[Device | None, list[str]]


def open_device(backend: str, gpu: int, threads: int | None, select: Selector) -> Choice:
    """The device (None for `numpy`), and what the user should know about the choice."""
    if backend == "auto":
        return _fastest(gpu, threads, select)
    if backend == "numpy":
        return None, []
    try:
        if backend == "cuda":
            return kept.opened(CudaDevice, gpu), []
        return kept.opened(CpuDevice, threads), []
    except BackendError as error:
        raise BackendError(f"the {backend} backend cannot run: {error}") from error


def _fastest(number: int, threads: int | None, select: Selector) -> Choice:
    try:
        cpu = kept.opened(CpuDevice, threads)
    except BackendError as error:
        return _without_compiler(number, error)
    gpu, device = None, None
    try:
        for_gpu, reason = select(cpu, gpu := Candidate(number))
        device, reasons = gpu.open() if for_gpu else cpu, [reason]
    except BackendError as error:
        device, reasons = cpu, _worth_saying(error, number)
    finally:  # close what is not taken, which after any other error is both
        if device is not cpu:
            cpu.close()
        if gpu and device in (cpu, None):
            gpu.close()
    return device, [f"using the {device.name} backend, since {why}" for why in reasons]


def _without_compiler(number: int, why: BackendError) -> Choice:
    try:
        return kept.opened(CudaDevice, number), []
    except BackendError as error:
        notes = [f"using the numpy backend, which is slow and has no local search, since {why}"]
        notes += [f"the GPU is not used, since {reason}" for reason in _worth_saying(error, number)]
        return None, notes


def _worth_saying(error: BackendError, number: int) -> list[str]:
    """The error as a note. Having no GPU needs none, unless one was asked for by number."""
    return [] if isinstance(error, NoGpuError) and number == 0 else [str(error)]
