"""The host's side of the test device, behind the interface of gpu_aco/backends/device.py."""

import ctypes
import math
import random
import shutil
import subprocess
import weakref
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from gpu_aco.backends.device import Buffer, Gpu, LaunchShape
from gpu_aco.backends.host import available_cores
from tests.emulator import build, signature

MOST_BLOCKS, MOST_THREADS = 2**31 - 1, 1024
MOST_SHARED_BYTES, MOST_ARGUMENT_BYTES = 48 * 1024, 4096
UNTYPED = np.dtype("V1")  # memory that a pointer of any type may point to
_POISONED_UP_TO = 2**28  # bytes; a larger buffer is only address space until it is touched


class DeviceFault(Exception):
    """On a GPU this would be a failed launch, a hang or a wrong result."""


class Allocation:
    def __init__(self, size: int, dtype: np.dtype) -> None:
        self.size, self.dtype = size, dtype
        self.address = build.runtime().allocate(size, size <= _POISONED_UP_TO)
        if not self.address:
            raise MemoryError
        weakref.finalize(self, build.runtime().release, self.address)

    def holds(self, address: int, size: int) -> bool:
        return self.address <= address <= self.address + self.size - size


class EmulatedGpu:
    """`seed` shuffles the order of blocks, warps and lanes. None keeps them in order."""

    name = "cuda"
    threads = 0
    compile_seconds = 0.0

    def __init__(self, multiprocessors: int = 2, memory: int = 2**32, seed: int | None = 1) -> None:
        self.gpu = Gpu("test device", multiprocessors)
        self.launches: list[tuple[str, LaunchShape]] = []
        self.calls: Counter[str] = Counter()  # of allocate, upload and download
        self.bytes_copied = self.peak_bytes = 0
        self._memory = memory
        self._allocations: weakref.WeakSet[Allocation] = weakref.WeakSet()
        self._random = None if seed is None else random.Random(seed)

    def kernels_run(self) -> Counter[str]:
        return Counter(kernel for kernel, _ in self.launches)

    def memory_accesses(self) -> int:
        """To shared and global memory, by all launches so far. A measure of work, not of time."""
        return build.runtime().memory_accesses()

    def free_bytes(self) -> int:
        return self._memory - sum(allocation.size for allocation in self._allocations)

    def allocate(self, shape, dtype) -> Buffer:
        size = math.prod(shape) * dtype.itemsize
        if size > self.free_bytes():
            raise MemoryError
        allocation = Allocation(size, dtype)
        self._allocations.add(allocation)
        self.calls["allocate"] += 1
        self.peak_bytes = max(self.peak_bytes, self._memory - self.free_bytes())
        return Buffer(allocation.address, shape, dtype, allocation)

    def clear(self, buffer: Buffer) -> None:
        self._allocation_at(buffer.address, buffer.nbytes)
        ctypes.memset(buffer.address, 0, buffer.nbytes)

    def upload(self, buffer: Buffer, array: np.ndarray) -> None:
        self._check_copy("upload", buffer, array)
        ctypes.memmove(buffer.address, array.ctypes.data, array.nbytes)

    def download(self, buffer: Buffer, array: np.ndarray) -> None:
        self._check_copy("download", buffer, array)
        ctypes.memmove(array.ctypes.data, buffer.address, array.nbytes)

    def _check_copy(self, call: str, buffer: Buffer, array: np.ndarray) -> None:
        if not array.flags.c_contiguous or array.nbytes > buffer.nbytes:
            raise DeviceFault(f"{call}: the array is strided, or larger than the buffer")
        self._allocation_at(buffer.address, array.nbytes)
        self.calls[call] += 1
        self.bytes_copied += array.nbytes

    def _allocation_at(self, address: int, size: int, what: str = "a buffer") -> Allocation:
        for allocation in self._allocations:
            if allocation.holds(address, size):
                return allocation
        raise DeviceFault(f"{what} is not in this device's memory")

    def compile(self, sources) -> list[ctypes.CDLL]:
        build.runtime()
        with ThreadPoolExecutor(available_cores()) as compilers:
            return list(compilers.map(build.module, sources))

    def prepare(self, module: ctypes.CDLL, kernel: str, arguments):
        self._check_arguments(module, kernel, arguments)
        entry = module[f"run_{kernel}"]
        return lambda shape: self._launch(kernel, entry, arguments, shape)

    def _check_arguments(self, module: ctypes.CDLL, kernel: str, arguments) -> None:
        try:
            declared = signature.parameters(module, kernel)
            for name, address, pointee in signature.checked_pointers(declared, arguments):
                held = self._allocation_at(address, 0, f"{kernel}: {name}").dtype
                # The host allocates a buffer of structs as bytes.
                if held not in (np.uint8 if pointee.kind == "V" else pointee, UNTYPED):
                    raise TypeError(f"{name} points to {held}, where the kernel takes {pointee}")
        except TypeError as error:
            raise DeviceFault(f"{kernel}: {error}") from None
        if sum(-(-argument.nbytes // 8) * 8 for argument in arguments) > MOST_ARGUMENT_BYTES:
            raise DeviceFault(f"{kernel}: its arguments take more than 4 KB")

    def _launch(self, kernel: str, entry, arguments, shape: LaunchShape) -> None:
        blocks, threads, shared_bytes = shape
        fits = 0 < blocks <= MOST_BLOCKS and 0 < threads <= MOST_THREADS
        if not (fits and 0 <= shared_bytes <= MOST_SHARED_BYTES):
            raise DeviceFault(f"{kernel}: CUDA refuses {shape}")
        if shared_bytes % 16:  # as compute-sanitizer found on a real GPU
            raise DeviceFault(f"{kernel}: a widened load may pass the end of its shared memory")
        self.launches.append((kernel, shape))
        order, seed = list(range(blocks)), 0
        if self._random:
            self._random.shuffle(order)
            seed = self._random.getrandbits(64) | 1
        addresses = (ctypes.c_void_p * len(arguments))(*(a.ctypes.data for a in arguments))
        build.runtime().set_dynamic_shared_bytes(shared_bytes)
        if fault := build.runtime().run_grid(
            entry, addresses, (ctypes.c_uint * blocks)(*order), blocks, threads, seed
        ):
            message, *code = fault.decode().splitlines()
            raise DeviceFault(f"{kernel}: {message}{_source_lines(*code) if code else ''}")

    def wait(self) -> None:
        """A launch has ended when it returns."""

    def close(self) -> None:
        """Memory goes when its buffers do."""


def _source_lines(library: str, offset: str) -> str:
    if not shutil.which("addr2line"):
        return ""
    found = subprocess.run(["addr2line", "-ise", library, offset], capture_output=True, text=True)
    return "".join(f"\n  at {line.split()[0]}" for line in found.stdout.splitlines())
