"""Turns the name of a backend into a device."""

from __future__ import annotations

from gpu_aco.backends.cpu import CpuDevice
from gpu_aco.backends.cuda import CudaDevice
from gpu_aco.backends.device import Device
from gpu_aco.backends.driver import NoCardError
from gpu_aco.errors import BackendError


def open_device(backend: str, card: int, threads: int | None) -> tuple[Device | None, list[str]]:
    """The device (None for `numpy`), and what the user should know about the choice."""
    if backend == "auto":
        return _fastest(card, threads)
    if backend == "numpy":
        return None, []
    try:
        return (CudaDevice(card) if backend == "cuda" else CpuDevice(threads)), []
    except BackendError as error:
        raise BackendError(f"the {backend} backend cannot run: {error}") from error


def _fastest(card: int, threads: int | None) -> tuple[Device | None, list[str]]:
    try:
        return CudaDevice(card), []
    except BackendError as error:
        # Having no card is not worth a line, unless one was asked for by number.
        passed_over = [] if isinstance(error, NoCardError) and card == 0 else [str(error)]
    try:
        return CpuDevice(threads), [f"using the cpu backend, since {why}" for why in passed_over]
    except BackendError as error:
        notes = [f"using the numpy backend, which is slow and has no local search, since {error}"]
        return None, notes + [f"the card is not used, since {why}" for why in passed_over]
