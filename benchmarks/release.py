"""Short searches and the paper's ants, beside those of release 1.0.0."""

from __future__ import annotations

from statistics import mean
from typing import Any

from benchmarks.bench import Bench, table
from benchmarks.versions import Job, Outcome, checkouts, in_each_version

_LIMITS = ("pr2392", 0.5), ("pr2392", 2), ("d15112", 5)  # seconds
_COLONIES = {"ch130": {"iterations": 400}, "pr1002": {"iterations": 20, "candidates": 20}}


def release(bench: Bench) -> str:
    def each(name: str, **options: Any) -> list[list[Outcome]]:
        jobs = [Job(bench.problem(name, seed), seed, **options) for seed in bench.seeds]
        return in_each_version(bench, jobs)

    rows = []
    for name, seconds in _LIMITS:
        found = each(name, time_limit=seconds)
        gaps = [mean(bench.gap(name, run.length) for run in runs) for runs in found]
        rows.append([f"{name}, gap after {seconds} s", *(f"{gap:.3f}" for gap in gaps)])
    for name, options in _COLONIES.items():
        found = each(name, preset="paper", **options)
        rates = [mean(run.tours_per_second for run in runs) for runs in found]
        rows.append([f"{name}, the paper's tours per second", *(f"{rate:,.0f}" for rate in rates)])
    return table(["", *checkouts(bench)], rows)
