"""The status of slow work that is done once on a machine, for a command that wants to show it."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

COMPILING = "compiling kernels, once on this machine"
PREPARING_MAP = "preparing the map, once on this machine"

Callback = Callable[[str | None], None]

_lock = threading.Lock()
_under_way: list[str] = []
_callbacks: list[Callback] = []


@contextmanager
def watching(callback: Callback) -> Iterator[None]:
    """`callback` gets the latest status, or None, whenever it changes. Any thread may call it."""
    _callbacks.append(callback)
    try:
        yield
    finally:
        _callbacks.remove(callback)


@contextmanager
def doing(message: str) -> Iterator[None]:
    _under_way.append(message)
    try:
        _tell()
        yield
    finally:
        _under_way.remove(message)
        _tell()


def _tell() -> None:
    for callback in _callbacks:
        with _lock:  # without it, an older status might be reported last
            callback(next(iter(_under_way[-1:]), None))
