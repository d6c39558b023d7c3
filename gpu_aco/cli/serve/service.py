"""The state of the service: its workers, its queues and its jobs.

Bodies and results are files in a temporary folder, and only workers read them. So this process
stays small, and is always free to answer.
"""

from __future__ import annotations

import asyncio
import secrets
import shutil
from collections.abc import AsyncIterator, Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from gpu_aco.cli.serve import tasks
from gpu_aco.cli.serve.queues import Queue, Work
from gpu_aco.cli.serve.settings import INPUT, INTERNAL, TOO_LARGE, Failure, Settings
from gpu_aco.cli.serve.workers import Worker

Body = AsyncIterator[bytes]

_UPLOAD_SECONDS = 300
_MOST_JOBS = 10_000  # that are kept
_MOST_KEPT_BYTES = 8 << 30  # of their results
_LAST_FETCH = 5.0  # seconds that a stopping service waits for clients to fetch what it interrupted


@dataclass
class Job:
    folder: Path
    work: Work
    size: int = 0  # of its result, once it has finished
    fetched: asyncio.Event = field(default_factory=asyncio.Event)  # since it finished

    @property
    def id(self) -> str:
        return self.folder.name

    @property
    def failure(self) -> BaseException | None:
        outcome = self.work.outcome
        return outcome.exception() if outcome.done() and not outcome.cancelled() else None

    @property
    def status(self) -> str:
        if not self.work.outcome.done():
            return "running" if self.work.worker else "queued"
        return "cancelled" if self.work.is_stopped else "failed" if self.failure else "finished"


class Service:
    def __init__(self, settings: Settings, folder: Path) -> None:
        self.settings, self._folder = settings, folder
        self._jobs: dict[str, Job] = {}
        # One more worker writes results, so that the best so far can be fetched during a search.
        self._workers = [Worker(settings) for _ in range(settings.workers + 1)]
        writers, searchers = asyncio.Queue[Worker](), asyncio.Queue[Worker]()
        for worker in self._workers:
            (writers if writers.empty() else searchers).put_nowait(worker)
        self.requests = Queue(searchers, settings.workers, settings)
        # Jobs are long, so they leave one worker for the clients that wait for a reply.
        self.jobs = Queue(searchers, max(1, settings.workers - 1), settings)
        self._downloads = Queue(writers, 1, settings)

    async def warm_up(self) -> None:
        first = [tasks.warm_up_writer, *[tasks.warm_up] * self.settings.workers]
        runs = (worker.run(task) for worker, task in zip(self._workers, first, strict=True))
        for outcome in await asyncio.gather(*runs, return_exceptions=True):
            if isinstance(outcome, BaseException):
                raise outcome

    async def answer(self, body: Body) -> Work:
        """Start on a request of VROOM's."""
        folder, work = await self._start(self.requests, body, tasks.answer)
        work.outcome.add_done_callback(lambda _: _remove(folder))
        return work

    async def submit(self, body: Body, content_type: str, options: dict[str, Any]) -> Job:
        tasks.check_time_limit(options.get("time_limit"), self.settings)
        kept_bytes = sum(job.size for job in self._jobs.values())
        if len(self._jobs) >= _MOST_JOBS or kept_bytes >= _MOST_KEPT_BYTES:
            raise Failure(429, INTERNAL, "too many results are kept: delete finished jobs")
        task = partial(tasks.solve_job, options, content_type)
        job = Job(*await self._start(self.jobs, body, task))
        self._jobs[job.id] = job
        job.work.outcome.add_done_callback(lambda _: self._keep(job))
        return job

    def job(self, id: str) -> Job:
        if id not in self._jobs:
            raise Failure(404, INPUT, "there is no such job, or it has expired")
        return self._jobs[id]

    def download(self, job: Job, format: str) -> Work:
        if not job.work.progress.get("formats"):
            raise Failure(409, INPUT, f"the job is {job.status}, and has no result")
        with self._downloads.reserving():
            work = self._downloads.add(partial(tasks.write, format, job.folder))
        if job.work.outcome.done():
            work.outcome.add_done_callback(lambda _: job.fetched.set())
        return work

    def delete(self, id: str) -> None:
        if job := self._jobs.pop(id, None):
            job.work.stop()
            job.work.outcome.add_done_callback(lambda _: _remove(job.folder))

    async def finish(self) -> None:
        """End every search with its best result, and let the clients fetch those of jobs."""
        running = [job for job in self._jobs.values() if job.status == "running"]
        await asyncio.gather(self.requests.close(), self.jobs.close())
        with suppress(TimeoutError):
            async with asyncio.timeout(_LAST_FETCH):
                for job in running:
                    await job.fetched.wait()

    def close(self) -> None:
        for worker in self._workers:
            worker.kill()

    async def _start(self, queue: Queue, body: Body, task: Callable[..., Any]) -> tuple[Path, Work]:
        with queue.reserving():
            (folder := self._folder / secrets.token_hex(16)).mkdir()
            try:
                await self._save(body, folder / tasks.INPUT_FILE)
            except BaseException:
                _remove(folder)
                raise
        return folder, queue.add(partial(task, folder))

    async def _save(self, body: Body, path: Path) -> None:
        try:
            async with asyncio.timeout(_UPLOAD_SECONDS):
                with path.open("wb") as file:
                    async for chunk in body:
                        self.check_size(file.tell() + len(chunk))
                        await asyncio.to_thread(file.write, chunk)
                    if not file.tell():
                        raise Failure(400, INPUT, "the body is empty")
        except TimeoutError:
            raise Failure(408, INPUT, f"the body took over {_UPLOAD_SECONDS} s to arrive") from None

    def check_size(self, size: int) -> None:
        if size > (limit := self.settings.max_body) << 20:
            raise Failure(413, TOO_LARGE, f"the body is larger than the limit of {limit:,} MiB")

    def _keep(self, job: Job) -> None:
        job.size = job.work.progress.get("size", 0)
        if job.failure:  # which also keeps asyncio from logging it
            job.fetched.set()
        asyncio.get_running_loop().call_later(self.settings.expiry, self.delete, job.id)


def _remove(folder: Path) -> None:
    """In a thread, since removing a large file takes a while."""
    asyncio.get_running_loop().run_in_executor(None, shutil.rmtree, folder, True)
