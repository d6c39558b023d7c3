"""Turns the name of a backend into a device."""

from __future__ import annotations

from gpu_aco.backends.cpu import CpuDevice
from gpu_aco.backends.device import Device


def open_device(backend: str, card: int, threads: int | None) -> tuple[Device | None, list[str]]:
    """The device (None for `numpy`), and what the user should know about the choice."""
    return (None if backend == "numpy" else CpuDevice(threads)), []
