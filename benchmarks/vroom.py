"""Requests in VROOM's format, beside VROOM. Its plan mode checks each of our replies.

VROOM takes minutes for 1,000 tasks, so each answer is kept in build/vroom/, and a section goes on
where it was stopped. Our own answers there count only for the commit that gave them.
"""

from __future__ import annotations

import hashlib
import json
import subprocess
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from importlib import metadata
from importlib.util import find_spec
from statistics import mean
from typing import Any, NamedTuple

import gpu_aco
from benchmarks.bench import DOCS, NOT_RUN, THREADS, Bench, table
from benchmarks.vroom_peer import disagreements, run_vroom
from benchmarks.vroom_requests import request
from gpu_aco.atomic import write_atomically
from gpu_aco.io import vroom

_KEPT = DOCS.parent / "build" / "vroom"
_DAY = "loads", "windows", "shifts"
_KINDS = {
    "capacities": ("loads",),
    "time windows": _DAY,
    "shipments": (*_DAY, "shipments"),
    "mixed fleet": (
        *_DAY, "two loads", "pickups", "two windows", "breaks", "skills", "setups", "types",
        "depots", "open ends", "costs", "distances", "limits", "speeds", "timestamps",
    ),
    "too few vehicles": (*_DAY, "priorities", "few vehicles"),
}  # fmt: skip


class Outcome(NamedTuple):
    priority: int
    unassigned: int
    cost: int
    seconds: float
    wall: float  # for VROOM, with the start of its process


def _outcome(reply: dict[str, Any], seconds: float, wall: float) -> Outcome:
    return Outcome(*(reply["summary"][key] for key in Outcome._fields[:3]), seconds, wall)


def _theirs(content: dict[str, Any], threads: int) -> Outcome:
    started, reply = time.perf_counter(), run_vroom(content, "-t", threads)
    reported = sum(reply["summary"]["computing_times"].values()) / 1000
    return _outcome(reply, reported, time.perf_counter() - started)


def _answer(body: bytes, threads: int, deadline: float | None, **options: Any) -> bytes:
    problem = vroom.problem_of(vroom.read_request(body))
    left = deadline and max(0, deadline - time.perf_counter())
    result = gpu_aco.solve(problem, backend="cpu", threads=threads, time_limit=left, **options)
    return json.dumps(vroom.reply(problem, result.tour, result.seconds)).encode()


def _ours(content: dict[str, Any], seed: int, threads: int, seconds: float | None) -> Outcome:
    """From the request's bytes to the reply's, in a process that has loaded the kernels."""
    body = json.dumps(content).encode()
    _answer(body, threads, None, iterations=1)
    started = time.perf_counter()
    reply = json.loads(_answer(body, threads, seconds and started + seconds, seed=seed))
    wall = time.perf_counter() - started
    if faults := disagreements(content, reply):
        raise SystemExit(f"VROOM disagrees: {faults[0]}")
    return _outcome(reply, wall, wall)


def _kept(measure: Callable[[], Outcome], *key: object) -> Outcome:
    path = _KEPT / f"{hashlib.sha256(json.dumps(key).encode()).hexdigest()[:16]}.json"
    if not path.exists():
        _KEPT.mkdir(parents=True, exist_ok=True)
        write_atomically(path, json.dumps(measure()))
    return Outcome(*json.loads(path.read_text()))


def _race(case: tuple[int, int, str, float]) -> tuple[Outcome, Outcome]:
    tasks, seed, kind, share = case
    content = request(tasks, seed, _KINDS[kind])
    commit = subprocess.check_output(["git", "rev-parse", "HEAD"], cwd=DOCS, text=True)
    theirs = _kept(lambda: _theirs(content, 1), content, metadata.version("pyvroom"))
    seconds = share * theirs.seconds
    return _kept(lambda: _ours(content, seed, 1, seconds), content, commit, seconds), theirs


def _comparison(pairs: list[tuple[Outcome, Outcome]]) -> list[str]:
    """Priority and unassigned tasks are sums over the seeds, and the rest are means."""
    sides = list(zip(*pairs, strict=True))
    gaps = [100 * (ours.cost / theirs.cost - 1) for ours, theirs in pairs if ours[:2] == theirs[:2]]
    return [
        " / ".join(f"{mean(each.seconds for each in side):.2f}" for side in sides),
        f"{mean(theirs.wall for _, theirs in pairs):.2f}",
        " / ".join(f"{sum(each.priority for each in side):,}" for side in sides),
        " / ".join(f"{sum(each.unassigned for each in side):,}" for side in sides),
        f"{mean(gaps):+.2f}" if gaps else "",
    ]


def _table(pairs: dict[str, list[tuple[Outcome, Outcome]]]) -> str:
    header = ["ours / VROOM's", "seconds", "its process", "priority", "unassigned", "our cost, %"]
    return table(header, ([kind, *_comparison(each)] for kind, each in pairs.items()))


def _in_its_time(tasks: int, seeds: range, share: float) -> str:
    """We get that share of VROOM's time. Two requests run at a time, each on one thread."""
    if not find_spec("vroom"):
        return NOT_RUN
    with ProcessPoolExecutor(THREADS) as pool:
        races = {
            kind: pool.map(_race, [(tasks, seed, kind, share) for seed in seeds]) for kind in _KINDS
        }
        return _table({kind: list(pairs) for kind, pairs in races.items()})


def vroom_200(bench: Bench) -> str:
    return _in_its_time(200, bench.seeds, 1)


def vroom_1000(bench: Bench) -> str:
    return _in_its_time(1000, bench.seeds[:1], 0.1)


def vroom_warm(bench: Bench) -> str:
    """50 tasks, with no time limit."""
    if not find_spec("vroom"):
        return NOT_RUN

    def pair(kind: str, seed: int) -> tuple[Outcome, Outcome]:
        content = request(50, seed, _KINDS[kind])
        return _ours(content, seed, THREADS, None), _theirs(content, THREADS)

    return _table({kind: [pair(kind, seed) for seed in bench.seeds] for kind in _KINDS})
