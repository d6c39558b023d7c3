"""Lets threads take turns at a live tour."""

from __future__ import annotations

import threading


class Turns:
    """A lock that a thread cannot take back at once while another waits, as a search would."""

    def __init__(self) -> None:
        self._door, self._room = threading.Lock(), threading.Lock()
        self.wanted = threading.Event()  # set while a thread waits

    def __enter__(self) -> None:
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
