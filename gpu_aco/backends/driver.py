"""Asks the NVIDIA driver which GPUs there are. It needs no CuPy, which is slow to import.

Nor does it need cuda.bindings: the driver's answer tells which CUDA packages to install.
"""

from __future__ import annotations

import ctypes
import sys

from gpu_aco.backends.device import Gpu
from gpu_aco.errors import BackendError

LIBRARY = "nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1"

_NOT_INITIALIZED, _STUB_LIBRARY, _NO_DEVICE = 3, 34, 100  # CUresult
# CUdevice_attribute
_MULTIPROCESSORS, _RESIDENT_THREADS, _MAJOR, _MINOR, _RESIDENT_BLOCKS = 16, 39, 75, 76, 106


class NoGpuError(BackendError):
    """There is no GPU here, as opposed to one that cannot be used."""


class Driver:
    def __init__(self) -> None:
        try:
            self._library = ctypes.CDLL(LIBRARY)
        except OSError:
            raise _no_driver() from None
        version = self._ask("cuDriverGetVersion")
        self.cuda_version = version // 1000, version % 1000 // 10  # the newest that it can run

    def gpus(self) -> list[Gpu]:
        """The installed GPUs, in CuPy's order. Raises NoGpuError if there is none."""
        self._call("cuInit", 0)
        if not (count := self._ask("cuDeviceGetCount")):
            raise _no_gpu()
        return [self._gpu(self._ask("cuDeviceGet", number)) for number in range(count)]

    def gpu(self, number: int) -> Gpu:
        if number >= len(gpus := self.gpus()):
            choices = ", ".join(f"{i} ({gpu.name})" for i, gpu in enumerate(gpus))
            raise BackendError(f"there is no GPU {number}: --device can be {choices}")
        return gpus[number]

    def _gpu(self, handle: int) -> Gpu:
        name = ctypes.create_string_buffer(256)
        self._call("cuDeviceGetName", name, len(name), handle)
        multiprocessors, threads, blocks, major, minor = (
            self._ask("cuDeviceGetAttribute", attribute, handle)
            for attribute in (_MULTIPROCESSORS, _RESIDENT_THREADS, _RESIDENT_BLOCKS, _MAJOR, _MINOR)
        )
        text = name.value.decode(errors="replace")
        return Gpu(text, multiprocessors, threads, blocks, architecture=10 * major + minor)

    def _ask(self, function: str, *arguments: int) -> int:
        answer = ctypes.c_int()
        self._call(function, ctypes.byref(answer), *arguments)
        return answer.value

    def _call(self, function: str, *arguments: object) -> None:
        status = getattr(self._library, function)(*arguments)
        if status == _STUB_LIBRARY:
            raise _no_driver()
        if status == _NO_DEVICE:
            raise _no_gpu()
        if status == _NOT_INITIALIZED:
            raise BackendError(
                "the NVIDIA driver cannot start in this process: CUDA does not survive a fork, "
                "so start workers with the spawn method"
            )
        if status:
            raise BackendError(
                f"the NVIDIA driver answers {function} with CUDA error {status}: "
                "see whether nvidia-smi works, and restart after a driver update"
            )


def _no_driver() -> NoGpuError:
    return NoGpuError(
        "no NVIDIA driver was found: install driver 525 or later (in Docker, add --gpus all)"
    )


def _no_gpu() -> NoGpuError:
    return NoGpuError("the NVIDIA driver sees no GPU: check nvidia-smi and CUDA_VISIBLE_DEVICES")
