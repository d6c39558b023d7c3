"""The `cuda` device: the kernels, compiled by NVRTC and launched through CuPy.

Everything goes to CUDA's default stream, which keeps copies and launches in the order of the calls.
"""

from __future__ import annotations

import ctypes
import math
import time
import weakref
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.backends import status
from gpu_aco.backends.compiler import first_error
from gpu_aco.backends.device import Buffer, Gpu, Launch, LaunchShape
from gpu_aco.backends.driver import Driver
from gpu_aco.backends.host import available_cores
from gpu_aco.backends.source import Source
from gpu_aco.backends.toolkit import load_toolkit
from gpu_aco.errors import BackendError

OPTIONS = ("--fmad=false",)  # rounds as the CPU does
_TRIAL = 'extern "C" __global__ void trial() {}'
_STREAM = 0
_OUT_OF_MEMORY = 2  # the status, in the runtime and in the driver


class _Allocation:
    """Outside CuPy's pool, so that freed memory goes back to the GPU and counts as free."""

    def __init__(self, runtime: Any, size: int) -> None:
        self.address: int = runtime.malloc(max(size, 1))  # never null, which means "absent"
        self.free = weakref.finalize(self, self._free, runtime.free, self.address)

    @staticmethod
    def _free(free: Callable[[int], None], address: int) -> None:
        with suppress(RuntimeError):  # after a fault every call fails, and one report is enough
            free(address)


class CudaDevice:
    name = "cuda"
    gpu: Gpu | None
    threads = 0

    def __init__(self, number: int = 0) -> None:
        driver = Driver()
        self.gpu = gpu = driver.gpu(number)
        self.compile_seconds = 0.0
        self._number, self._name = number, gpu.name
        self._cupy = load_toolkit(driver, gpu)
        self._runtime = self._cupy.cuda.runtime
        self._allocations: weakref.WeakSet[_Allocation] = weakref.WeakSet()
        self._latest = "none"
        self._callers_context = 0
        with suppress(RuntimeError):
            self._callers_context = self._cupy.cuda.driver.ctxGetCurrent()
        try:
            self._self_test()
        except BaseException:
            self.close()
            raise

    def _self_test(self) -> None:
        """Fails now, while `auto` can still take the CPU, if the GPU is full or cannot run."""
        try:
            self.free_bytes()
            (module,) = self._compile_all([_TRIAL])
            self.prepare(module, "trial", [])(LaunchShape(1, 1, 0))
            self.wait()
        except MemoryError:
            raise BackendError(
                f"the {self._name} has no free memory: nvidia-smi shows what holds it"
            ) from None

    def _call(self, action: str, function: Callable[..., Any], *arguments: Any) -> Any:
        """Selects this GPU for a call to CuPy, and turns its errors into ours."""
        try:
            self._runtime.setDevice(self._number)  # a callback may have chosen another
            return function(*arguments)
        except (RuntimeError, OSError, self._cupy.cuda.compiler.CompileException) as error:
            if getattr(error, "status", None) == _OUT_OF_MEMORY:
                raise MemoryError(f"the {self._name} is out of memory") from error
            # A kernel's fault surfaces in some later call, so the message names the last launch.
            raise BackendError(
                f"the {self._name} failed to {action} ({first_error(str(error))}; last launch: "
                f"{self._latest}): run gpu-aco doctor, or use --backend=cpu"
            ) from error

    def free_bytes(self) -> int:
        return int(self._call("report its memory", self._runtime.memGetInfo)[0])

    def allocate(self, shape: tuple[int, ...], dtype: np.dtype[Any]) -> Buffer:
        size = math.prod(shape) * dtype.itemsize
        allocation = self._call("allocate memory", _Allocation, self._runtime, size)
        self._allocations.add(allocation)
        return Buffer(allocation.address, shape, dtype, allocation)

    def clear(self, buffer: Buffer) -> None:
        self._call("clear memory", self._runtime.memset, buffer.address, 0, buffer.nbytes)

    def upload(self, buffer: Buffer, array: NDArray[Any]) -> None:
        # It does not wait for earlier launches. The driver takes its own copy of pageable memory.
        copy = buffer.address, array.ctypes.data, array.nbytes, self._runtime.memcpyHostToDevice
        self._call("receive data", self._runtime.memcpyAsync, *copy, _STREAM)

    def download(self, buffer: Buffer, array: NDArray[Any]) -> None:
        copy = array.ctypes.data, buffer.address, array.nbytes, self._runtime.memcpyDeviceToHost
        self._call("send results", self._runtime.memcpy, *copy)

    def compile(self, sources: Sequence[Source]) -> list[Any]:
        return self._compile_all([source.text("gpu.cuh") for source in sources])

    def _compile_all(self, texts: list[str]) -> list[Any]:
        compile_one = partial(self._call, "compile the kernels", self._compile)
        started = time.perf_counter()
        with status.doing(status.COMPILING), ThreadPoolExecutor(available_cores()) as compilers:
            modules = list(compilers.map(compile_one, texts))
        self.compile_seconds += time.perf_counter() - started
        return modules

    def _compile(self, text: str) -> Any:
        module = self._cupy.RawModule(code=text, options=OPTIONS)
        module.compile()
        return module

    def prepare(self, module: Any, kernel: str, arguments: Sequence[NDArray[Any]]) -> Launch:
        started = time.perf_counter()
        function = self._call(f"load {kernel}", module.get_function, kernel)
        handle = self._call(f"load {kernel}", lambda: function.kernel.ptr)
        self.compile_seconds += time.perf_counter() - started  # the driver loads kernels late
        # The driver is called directly, since CuPy would pack every argument for every launch.
        addresses = (ctypes.c_void_p * len(arguments))(*(a.ctypes.data for a in arguments))
        table, start = ctypes.addressof(addresses), self._cupy.cuda.driver.launchKernel
        call, action = self._call, f"launch {kernel}"

        def launch(shape: LaunchShape, _alive: object = (function, arguments, addresses)) -> None:
            blocks, threads, shared = shape
            call(action, start, handle, blocks, 1, 1, threads, 1, 1, shared, _STREAM, table, 0)
            self._latest = kernel

        return launch

    def wait(self) -> None:
        self._call("finish its work", self._runtime.streamSynchronize, _STREAM)

    def close(self) -> None:
        # Freed here, since a traceback that someone keeps would hold on to the buffers.
        for allocation in list(self._allocations):
            allocation.free()
        if self._callers_context:
            with suppress(RuntimeError):
                self._cupy.cuda.driver.ctxSetCurrent(self._callers_context)
