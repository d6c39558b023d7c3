"""A process that runs one task after another. It is replaced if it crashes or does not stop."""

from __future__ import annotations

import asyncio
import multiprocessing
import os
import signal
import threading
import traceback
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from multiprocessing.connection import Connection
from queue import SimpleQueue
from typing import Any, NamedTuple

from gpu_aco.cli.console import warn
from gpu_aco.cli.serve.settings import INTERNAL, Failure, Settings

GRACE = 20.0  # seconds that a task has to return, once it is told to stop
Report = Callable[[dict[str, Any]], None]


class Context(NamedTuple):
    """What a task is called with."""

    settings: Settings
    stop: threading.Event
    report: Report  # sends news of its progress


Task = Callable[[Context], Any]


class Worker:
    def __init__(self, settings: Settings) -> None:
        self._settings, self._receiver = settings, ThreadPoolExecutor(1)
        self._deadlines: list[asyncio.TimerHandle] = []
        self._start()

    def _start(self) -> None:
        spawning = multiprocessing.get_context("spawn")  # CUDA does not survive a fork
        self._pipe, theirs = spawning.Pipe()
        self._process = spawning.Process(target=_work, args=(self._settings, theirs), daemon=True)
        self._process.start()
        theirs.close()

    def _replace(self) -> None:
        self.kill()
        self._pipe.close()
        self._start()

    async def run(self, task: Task, report: Report = lambda _: None) -> Any:
        """What the task returns. Raises Failure."""
        if not self._process.is_alive():
            self._replace()
        loop = asyncio.get_running_loop()
        try:
            self._pipe.send(task)
            while True:
                kind, value = await loop.run_in_executor(self._receiver, self._pipe.recv)
                if kind != "progress":
                    break
                report(value)
        except (EOFError, OSError):
            error = "the search crashed, ran out of memory or did not stop"
            kind, value = "broken", Failure(500, INTERNAL, error)
        finally:
            while self._deadlines:
                self._deadlines.pop().cancel()
        if kind == "broken":  # after a fault on a GPU, only a new process can use it again
            warn(f"a worker is replaced: {value.error}")
            self._replace()
        if kind != "done":
            raise value
        return value

    def stop(self) -> None:
        """Ask the task that is running for its best result."""
        self._deadlines.append(asyncio.get_running_loop().call_later(GRACE, self.kill))
        with suppress(OSError):  # `run` deals with a process that has died
            self._pipe.send(None)

    def kill(self) -> None:
        self._process.kill()


def _work(settings: Settings, pipe: Connection) -> None:
    """The worker's own side. It answers each task with "done", "failed" or "broken"."""
    # A terminal and systemd signal every process, and it is the service that ends the searches.
    for number in {signal.SIGINT, signal.SIGTERM, getattr(signal, "SIGHUP", signal.SIGINT)}:
        signal.signal(number, signal.SIG_IGN)
    from gpu_aco.backends.kept import keep_devices_open

    waiting: SimpleQueue[tuple[Task, threading.Event]] = SimpleQueue()
    threading.Thread(target=_listen, args=(pipe, waiting), daemon=True).start()
    with keep_devices_open():
        while True:
            task, stop = waiting.get()
            context = Context(settings, stop, lambda news: pipe.send(("progress", news)))
            pipe.send(_outcome(task, context))


def _outcome(task: Task, context: Context) -> tuple[str, object]:
    try:
        return "done", task(context)
    except Failure as failure:
        return "broken" if failure.code == INTERNAL else "failed", failure
    except Exception as error:
        traceback.print_exc()
        return "broken", Failure(500, INTERNAL, f"unexpected {type(error).__name__}")


def _listen(pipe: Connection, waiting: SimpleQueue[tuple[Task, threading.Event]]) -> None:
    """Receives tasks, and None to stop the latest one. The process ends when the service does."""
    stop = threading.Event()
    try:
        while True:
            if (task := pipe.recv()) is None:
                stop.set()
            else:
                waiting.put((task, stop := threading.Event()))
    except (EOFError, OSError):
        pass
    except Exception:
        traceback.print_exc()
    os._exit(1)
