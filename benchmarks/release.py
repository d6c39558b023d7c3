"""Short searches and the paper's ants, beside those of release 1.0.0."""

from __future__ import annotations

from statistics import mean

from benchmarks.bench import Bench, table
from benchmarks.versions import checkouts, in_each_version, mean_gaps

_LIMITS = ("pr2392", 0.5), ("pr2392", 2), ("d15112", 5)  # seconds
_COLONIES = {"ch130": {"iterations": 400}, "pr1002": {"iterations": 20, "candidates": 20}}


def release(bench: Bench) -> str:
    rows = []
    for name, seconds in _LIMITS:
        gaps = mean_gaps(bench, name, seconds)
        rows.append([f"{name}, gap after {seconds} s", *(f"{gap:.3f}" for gap in gaps)])
    for name, options in _COLONIES.items():
        found = in_each_version(bench, name, preset="paper", **options)
        rates = [mean(run.tours_per_second for run in runs) for runs in found]
        rows.append([f"{name}, the paper's tours per second", *(f"{rate:,.0f}" for rate in rates)])
    return table(["", *checkouts(bench)], rows)
