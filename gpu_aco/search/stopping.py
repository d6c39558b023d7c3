"""When a search ends."""

from __future__ import annotations

import math
import threading
import time
from dataclasses import dataclass, field


class Halted(Exception):
    """Ends set-up or an iteration midway. Its argument is the stop reason."""


@dataclass
class Budget:
    iterations: int | None = None
    time_limit: float | None = None
    target: float | None = None
    stop: threading.Event | None = None
    started: float = field(default_factory=time.perf_counter)

    def seconds(self) -> float:
        return time.perf_counter() - self.started

    def check(self) -> None:
        """Long steps call this often."""
        if self.stop is not None and self.stop.is_set():
            raise Halted("interrupted")
        if self.time_limit is not None and self.seconds() >= self.time_limit:
            raise Halted("time_limit")

    def reached(self, iteration: int, worst_run_length: float) -> str | None:
        if self.target is not None and worst_run_length <= self.target:
            return "target"
        if iteration >= (self.iterations or math.inf):
            return "iterations"
        return None

    def fraction(self, iteration: int) -> float:
        by_time = self.seconds() / self.time_limit if self.time_limit else 0.0
        return min(1.0, max(by_time, iteration / (self.iterations or math.inf)))
