"""`gpu-aco serve` on 127.0.0.1: what a request costs beyond its search, and 32 clients at once."""

from __future__ import annotations

import itertools
import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from statistics import median
from typing import Any, NamedTuple

import psutil

from benchmarks.bench import Bench, table
from benchmarks.vroom_requests import request

CLIENTS, SECONDS = 32, 300
_QUEUE = 24  # shorter than the line of clients, so that some are refused
_JSON = {"Content-Type": "application/json"}


class Served(NamedTuple):
    process: subprocess.Popen[str]
    url: str

    def connect(self) -> HTTPConnection:
        return HTTPConnection(self.url.removeprefix("http://"), timeout=120)

    def megabytes(self) -> float:
        main = psutil.Process(self.process.pid)
        return sum(one.memory_info().rss for one in (main, *main.children())) / 1e6


@contextmanager
def serving(*options: object, **environment: str) -> Iterator[Served]:
    """The command as a process of its own, on a free port."""
    words = "serve", "--port", 0, "--backend", "cpu", "--threads", 1, *options
    variables = os.environ | {"GPU_ACO_TOKEN": ""} | environment
    command = [sys.executable, "-m", "gpu_aco", *map(str, words)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=variables) as process:
        try:
            _, line = process.stderr.readline(), process.stderr.readline()
            assert "serving on http://127.0.0.1:" in line, line
            yield Served(process, line.split()[-1])
        finally:
            process.terminate()
            sys.stderr.write(process.stderr.read())


def _call(connection: HTTPConnection, *request: Any) -> tuple[int, Any, float]:
    """The status, the content and the milliseconds."""
    started = time.perf_counter()
    connection.request(*request, headers=_JSON)
    reply = connection.getresponse()
    content = reply.read()
    return reply.status, json.loads(content or "{}"), 1000 * (time.perf_counter() - started)


def _beyond_the_search(served: Served) -> list[float]:
    body, times = json.dumps(request(50, 1, ("loads", "windows"))).encode(), []
    with closing(served.connect()) as connection:
        for _ in range(22):
            _, reply, milliseconds = _call(connection, "POST", "/", body)
            times.append(milliseconds - reply["summary"]["computing_times"]["solving"])
    return times[2:]  # each worker's first may load kernels


def _client(served: Served, number: int, until: float) -> list[tuple[int, float]]:
    """A reply must have its own request's ids. Every eighth client sends jobs."""
    content, seen = request(50, number, ("loads", "windows")), []
    ids = itertools.count(number * 10**9)
    while time.monotonic() < until:
        for task in content["jobs"]:
            task["id"] = next(ids)
        body, path = json.dumps(content).encode(), "/" if number % 8 else "/jobs"
        with closing(served.connect()) as connection:
            status, reply, milliseconds = _call(connection, "POST", path, body)
            if status == 202:
                job = f"/jobs/{reply['id']}"
                status, reply, waited = _call(
                    connection, "GET", f"{job}/result?format=vroom&wait=1"
                )
                milliseconds += waited
                _call(connection, "DELETE", job)
        seen.append((status, milliseconds))
        if status == 429:
            time.sleep(1)  # as Retry-After says
            continue
        assert status == 200, reply
        steps = [step for route in reply["routes"] for step in route["steps"] if "id" in step]
        answered = sorted(step["id"] for step in steps + reply["unassigned"])
        assert answered == [task["id"] for task in content["jobs"]], "another request's reply"
    return seen


def _row(name: str, times: list[float]) -> list[str]:
    return [name, f"{len(times):,}", *(f"{of(times or [0]):,.1f}" for of in (median, max))]


def service(_: Bench, seconds: float = SECONDS) -> str:
    with serving("--max-queue", _QUEUE) as served, ThreadPoolExecutor(CLIENTS) as pool:
        alone, health, memory = _beyond_the_search(served), [], []
        until = time.monotonic() + seconds
        clients = [pool.submit(_client, served, number, until) for number in range(CLIENTS)]
        while time.monotonic() < until:
            with closing(served.connect()) as connection:
                status, _, milliseconds = _call(connection, "GET", "/health")
            assert status == 200
            health.append(milliseconds)
            memory.append(served.megabytes())
            time.sleep(0.1)
        seen = [each for client in clients for each in client.result()]
    rows = [
        _row("one client: a request, beyond its search", alone),
        _row("answered, with the wait", [took for status, took in seen if status == 200]),
        _row("refused, since the queue was full", [took for status, took in seen if status == 429]),
        _row("`/health`", health),
    ]
    fifths = ", ".join(f"{memory[(len(memory) - 1) * i // 5]:.0f}" for i in range(1, 6))
    summary = f"After each fifth of the {seconds:g} s, all processes together held {fifths} MB."
    return f"{table(['', 'requests', 'median, ms', 'longest, ms'], rows)}\n\n{summary}"
