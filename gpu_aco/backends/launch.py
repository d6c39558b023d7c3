"""Kernels as Python callables. Arguments go by name and are packed as the source declares them."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any, overload

import numpy as np
from numpy.typing import DTypeLike, NDArray

from gpu_aco.backends.declared import SCALARS, dtype_of
from gpu_aco.backends.device import WARP_SIZE, Buffer, Device, Launch, LaunchShape
from gpu_aco.backends.source import Source, read_source

SHARED_BYTES = 48 * 1024  # what every GPU gives a block without being asked for more
WIDEST_LOAD = 16  # bytes. The compiler may widen a load of a few words beyond the last of them
# Where each thread has an item, small blocks spread few items over many multiprocessors.
BLOCK_THREADS = {"Thread": 32, "Warp": 128, "SoloWarp": WARP_SIZE, "HalfBlock": 128, "Block": 256}
ITEMS_PER_BLOCK = dict.fromkeys(BLOCK_THREADS, 1) | {"Thread": 32, "Warp": 128 // WARP_SIZE}


Shapes = dict[str, tuple[tuple[int, ...], type[np.generic]]]  # of buffers, by name
Defines = Mapping[str, Mapping[str, int]]  # for some kernel files, macros and their values


def total_bytes(shapes: Shapes) -> int:
    return sum(math.prod(shape) * np.dtype(dtype).itemsize for shape, dtype in shapes.values())


def fits_shared_memory(team: str, words_per_item: int) -> bool:
    return 4 * words_per_item * ITEMS_PER_BLOCK[team] <= SHARED_BYTES


def wave(device: Device, team: str) -> int:
    """The most items that the device works on at once. Fewer items take just as long."""
    if (gpu := device.gpu) is None:
        return device.threads
    blocks = min(gpu.resident_blocks, max(1, gpu.resident_threads // BLOCK_THREADS[team]))
    return gpu.multiprocessors * blocks * ITEMS_PER_BLOCK[team]


class Kernel:
    """A kernel bound to its arguments. Calling it launches it over a range of items."""

    def __init__(
        self, device: Device, source: Source, module: Any, name: str, scope: Mapping[str, Any]
    ) -> None:
        team, *parameters = source.kernels(device.gpu is not None)[name]
        self.name = name
        self.shared_words = 0  # for each item
        self.wave = wave(device, team.kind)
        self._team = team.kind
        self._source = source
        self._slots: dict[str, NDArray[Any]] = {}
        self._buffers: list[Buffer] = []  # kept alive, since a launch holds only their addresses
        arguments = [np.zeros(1, dtype_of(team.kind, source))]
        self._range = arguments[0].view(np.int64).data  # quicker to write than an array
        self._latest, self._shape = (0, 0, 0), LaunchShape(0, 0, 0)
        for kind, parameter in parameters:
            arguments.append(np.zeros(1, dtype_of(kind, source)))
            self._pack(arguments[-1], kind, parameter, scope)
        self._launch = device.prepare(module, name, arguments)

    def _pack(self, slot: NDArray[Any], kind: str, name: str, scope: Mapping[str, Any]) -> None:
        if slot.dtype.names:
            # A struct's fields come from the same scope, unless it has a mapping of its own.
            inner = {**scope, **scope.get(name, {})}
            for field in self._source.fields(kind):
                self._pack(slot[field.name], field.kind, field.name, inner)
        elif not kind.endswith("*"):
            slot[0] = scope[name]
            self._slots[name] = slot
        elif (buffer := scope[name]) is not None:
            # A buffer of structs is opaque to the host, and is allocated as bytes.
            if buffer.dtype != SCALARS.get(kind[:-1], "u1"):
                raise TypeError(f"{self.name} takes {name} as {kind}, not as {buffer.dtype}")
            slot[0] = buffer.address
            self._buffers.append(buffer)

    def __call__(self, end: int, first: int = 0, /, **scalars: float) -> None:
        for name, value in scalars.items():
            self._slots[name][0] = value
        if (first, end, self.shared_words) != self._latest:
            self._reshape(first, end)
        if end > first:
            self._launch(self._shape)

    def _reshape(self, first: int, end: int) -> None:
        self._latest = first, end, self.shared_words
        self._range[0], self._range[1] = first, end
        per_block = ITEMS_PER_BLOCK[self._team]
        blocks = (int(end - first) + per_block - 1) // per_block
        shared_bytes = 4 * self.shared_words * per_block
        shared_bytes += -shared_bytes % WIDEST_LOAD
        self._shape = LaunchShape(blocks, BLOCK_THREADS[self._team], shared_bytes)


class Program:
    """Kernel files on a device, and the named buffers and numbers that their kernels take."""

    def __init__(
        self, device: Device, paths: Iterable[str], build: str, defines: Defines | None = None
    ) -> None:
        self.device = device
        self.scope: dict[str, Any] = {}
        sources = [read_source(path, build, **(defines or {}).get(path, {})) for path in paths]
        self._modules = {
            name: (source, module)
            for source, module in zip(sources, device.compile(sources), strict=True)
            for name in source.kernels(device.gpu is not None)
        }

    def kernel(self, name: str, /, **own: Any) -> Kernel:
        """Bind a kernel to the scope as it is now, with `own` taking precedence."""
        return Kernel(self.device, *self._modules[name], name, {**self.scope, **own})

    def zeros(self, shape: tuple[int, ...], dtype: DTypeLike) -> Buffer:
        buffer = self.device.allocate(shape, np.dtype(dtype))
        self.device.clear(buffer)
        return buffer

    def allocate(self, shapes: Shapes) -> dict[str, Buffer]:
        return {name: self.zeros(*spec) for name, spec in shapes.items()}

    @overload
    def constant(self, array: NDArray[Any]) -> Buffer: ...
    @overload
    def constant(self, array: None) -> None: ...
    def constant(self, array: NDArray[Any] | None) -> Buffer | None:
        if array is None:
            return None
        buffer = self.device.allocate(array.shape, array.dtype)
        self.write(buffer, array)
        return buffer

    def write(self, buffer: Buffer, values: Any) -> None:
        array = np.ascontiguousarray(values, buffer.dtype)
        if array.nbytes > buffer.nbytes:
            raise ValueError(f"{array.shape} does not fit a buffer of {buffer.shape}")
        self.device.upload(buffer, array)

    def read(self, buffer: Buffer) -> NDArray[Any]:
        array = np.empty(buffer.shape, buffer.dtype)
        self.device.download(buffer, array)
        return array


class LaunchCounter:
    """Counts the launches of kernels bound from now on. It waits for each, so a fault names it."""

    def __init__(self, device: Device) -> None:
        self.launches: Counter[str] = Counter()
        self._wait, prepare = device.wait, device.prepare
        device.prepare = lambda module, kernel, arguments: partial(  # type: ignore[method-assign]
            self._count, kernel, prepare(module, kernel, arguments)
        )

    def _count(self, kernel: str, launch: Launch, shape: LaunchShape) -> None:
        launch(shape)
        self._wait()
        self.launches[kernel] += 1
