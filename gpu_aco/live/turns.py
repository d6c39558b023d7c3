"""Lets threads take turns at a live tour, and keeps Ctrl-C from cutting a turn short."""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable
from typing import Any


class _Wanted(threading.Event):
    interrupted = False  # a plain flag, since a signal handler must take no lock

    def is_set(self) -> bool:
        return self.interrupted or super().is_set()


class Turns:
    """A lock that a thread cannot take back at once while another waits, as a search would."""

    def __init__(self) -> None:
        self._door, self._room = threading.Lock(), threading.Lock()
        self.wanted = _Wanted()  # set while a thread waits, or Ctrl-C does
        self._usual: Callable[..., Any] | None = None  # the handler of Ctrl-C, while it is held

    def __enter__(self) -> None:
        if _hears_signals() and callable(usual := signal.getsignal(signal.SIGINT)):
            signal.signal(signal.SIGINT, self._hold)
            self._usual = usual
        with self._door:
            if self._room.acquire(blocking=False):
                return
            self.wanted.set()
            try:
                self._room.acquire()
            finally:
                self.wanted.clear()

    def __exit__(self, *_: object) -> None:
        self._room.release()
        if _hears_signals() and (usual := self._usual):
            self._usual = None
            try:
                signal.signal(signal.SIGINT, usual)
            finally:
                interrupted, self.wanted.interrupted = self.wanted.interrupted, False
            if interrupted:
                usual(signal.SIGINT, None)

    def _hold(self, *_: object) -> None:
        self.wanted.interrupted = True


def _hears_signals() -> bool:
    return threading.current_thread() is threading.main_thread()
