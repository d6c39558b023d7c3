"""Bounded queues of work, which take turns at a pool of workers."""

from __future__ import annotations

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from gpu_aco.cli.serve.settings import INTERNAL, Failure, Settings
from gpu_aco.cli.serve.workers import Task, Worker


def stopping() -> Failure:
    return Failure(503, INTERNAL, "the service is stopping")


class Work:
    """A task that waits for a worker, and then runs on it."""

    def __init__(self, task: Task, queue: Queue) -> None:
        self.progress: dict[str, Any] = {}
        self.worker: Worker | None = None  # while it runs
        self.is_stopped = False
        self.outcome = asyncio.create_task(self._run(task, queue))

    async def _run(self, task: Task, queue: Queue) -> Any:
        async with queue.turns:
            self.worker = worker = await queue.idle.get()
            limit = asyncio.get_running_loop().call_later(queue.max_time, worker.stop)
            try:
                return await worker.run(task, self.progress.update)
            finally:
                limit.cancel()
                self.worker = None
                queue.idle.put_nowait(worker)

    def stop(self) -> None:
        """A search then returns its best result, and work that still waits is cancelled."""
        if not (self.is_stopped or self.outcome.done()):
            self.is_stopped = True
            if self.worker:
                self.worker.stop()
            else:
                self.outcome.cancel()


class Queue:
    def __init__(self, idle: asyncio.Queue[Worker], at_once: int, settings: Settings) -> None:
        self.idle, self.turns = idle, asyncio.Semaphore(at_once)
        self.max_time, self._limit = settings.max_time, settings.max_queue
        self.unfinished: set[Work] = set()
        self.is_closed = False
        self._reserved = 0

    @contextmanager
    def reserving(self) -> Iterator[None]:
        """Holds a place while a body arrives, so that a full queue refuses before it does."""
        if self.is_closed:
            raise stopping()
        if len(self.unfinished) + self._reserved >= self._limit:
            raise Failure(429, INTERNAL, f"the queue is full, at its limit of {self._limit:,}")
        self._reserved += 1
        try:
            yield
        finally:
            self._reserved -= 1

    def add(self, task: Task) -> Work:
        self.unfinished.add(work := Work(task, self))
        work.outcome.add_done_callback(lambda _: self.unfinished.discard(work))
        if self.is_closed:
            work.stop()
        return work

    async def close(self) -> None:
        """Take no more work, stop what there is, and wait for it."""
        self.is_closed, outcomes = True, [work.outcome for work in self.unfinished]
        for work in self.unfinished:
            work.stop()
        await asyncio.gather(*outcomes, return_exceptions=True)
