"""Keeps devices open between solves, for a program that solves one problem after another."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar, cast

from gpu_aco.backends.device import Device

T = TypeVar("T")
Idle = dict[object, Device]  # by the class and the argument that opened each

_idle: ContextVar[Idle | None] = ContextVar("idle devices", default=None)


@contextmanager
def keep_devices_open() -> Iterator[None]:
    """During the block, this thread's solves leave their devices open for the next."""
    token = _idle.set(idle := Idle())
    try:
        yield
    finally:
        _idle.reset(token)
        for device in idle.values():
            device.close()


def is_keeping() -> bool:
    return _idle.get() is not None


def opened(kind: Callable[[T], Device], argument: T) -> Device:
    """`kind(argument)`, or an idle device that was opened in that way. The caller closes it."""
    if (idle := _idle.get()) is None:
        return kind(argument)
    key = kind, argument
    return cast(Device, _Borrowed(idle.pop(key) if key in idle else kind(argument), key))


class _Borrowed:
    """A device with one user at a time. Closing it makes it idle, unless the block has ended."""

    def __init__(self, device: Device, key: object) -> None:
        self._device, self._key, self._is_closed = device, key, False

    def __getattr__(self, name: str) -> Any:
        return getattr(self._device, name)

    def close(self) -> None:
        if self._is_closed:
            return
        self._is_closed, idle = True, _idle.get()
        is_kept = idle is not None and idle.setdefault(self._key, self._device) is self._device
        if self._device.gpu or not is_kept:  # closing a GPU only frees its buffers
            self._device.close()
