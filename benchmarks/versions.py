"""Runs searches in this checkout, or in one of an earlier release."""

from __future__ import annotations

import json
import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from statistics import mean
from typing import Any, NamedTuple

from benchmarks.bench import DOCS, THREADS, Bench
from gpu_aco import Problem

NOW, RELEASE = "now", "release 1.0.0"
_PROGRAM = """
import json, sys, gpu_aco
for path, options in json.load(sys.stdin):
    result = gpu_aco.solve(gpu_aco.load(path), **options)
    print(json.dumps([result.length, result.tours_built / max(result.search_seconds, 1e-9)]))
"""


class Job:
    def __init__(self, problem: Problem, seed: int, **options: Any) -> None:
        self.problem = problem
        self.options = {"backend": "cpu", "threads": THREADS, "seed": seed} | options


class Outcome(NamedTuple):
    length: float
    tours_per_second: float


def checkouts(bench: Bench) -> dict[str, Path]:
    return {NOW: DOCS.parent} | ({RELEASE: bench.release} if bench.release else {})


def solve_in(checkout: Path, bench: Bench, jobs: Sequence[Job]) -> list[Outcome]:
    """In one process, which runs in the checkout and so imports that."""
    tasks = [
        (
            str(bench.file(job.problem).rename(bench.scratch / f"job{i}.{job.problem.kind}")),
            job.options,
        )
        for i, job in enumerate(jobs)
    ]
    output = subprocess.check_output(
        [sys.executable, "-c", _PROGRAM],
        input=json.dumps(tasks),
        text=True,
        cwd=checkout,
        env=os.environ | {"PYTHONPATH": str(checkout)},
    )
    return [Outcome(*json.loads(line)) for line in output.splitlines()]


def in_each_version(bench: Bench, name: str, **options: Any) -> list[list[Outcome]]:
    """For each seed. The versions take turns, since the machine's speed drifts."""
    jobs = (Job(bench.problem(name, seed), seed, **options) for seed in bench.seeds)
    found = [[solve_in(x, bench, [job])[0] for x in checkouts(bench).values()] for job in jobs]
    return list(map(list, zip(*found, strict=True)))


def mean_gaps(bench: Bench, name: str, seconds: float) -> list[float]:
    """Of each version."""
    found = in_each_version(bench, name, time_limit=seconds)
    return [mean(bench.gap(name, run.length) for run in runs) for runs in found]
