"""Which GPUs `devices` names."""

from __future__ import annotations

import os
from collections.abc import Sequence

from gpu_aco.backends.driver import Driver
from gpu_aco.errors import BackendError, InputError
from gpu_aco.solvers.common.settings.options import Options

Devices = str | Sequence[int]  # "all", "0,1" or [0, 1]


def chosen_gpus(devices: Devices, needs_gpus: bool) -> list[int]:
    """The GPUs that get a worker each. To a backend without GPUs, only their count matters."""
    if isinstance(devices, str) and devices.strip().lower() == "all":
        return list(range(_gpu_count()))
    try:
        numbers = [int(n) for n in devices.split(",")] if isinstance(devices, str) else devices
        gpus = [Options(device=number).device for number in numbers]
    except (ValueError, TypeError):
        gpus = []
    if not gpus or len(set(gpus)) < len(gpus):
        raise InputError(f"devices must be all, or different GPUs such as 0,1, not {devices!r}")
    if needs_gpus and max(gpus) >= (count := _gpu_count()):
        raise InputError(f"there is no GPU {max(gpus)}: the GPUs here are 0 to {count - 1}")
    return gpus


def environment_for(gpu: int) -> dict[str, str]:
    """What makes `gpu` a worker's only GPU. GPUs count among those visible to this process."""
    visible = os.environ.get("CUDA_VISIBLE_DEVICES", "").split(",")
    name = visible[gpu].strip() if gpu < len(visible) else ""
    return {"CUDA_VISIBLE_DEVICES": name or str(gpu)}


def _gpu_count() -> int:
    try:
        return len(Driver().gpus())
    except BackendError as error:
        raise BackendError(f"--devices needs GPUs, or --backend=cpu: {error}") from error
