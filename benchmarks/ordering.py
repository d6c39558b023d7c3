"""The default search for SOP, on SOPLIB."""

from __future__ import annotations

from statistics import mean

from benchmarks.bench import NOT_RUN, Bench, solve, table
from benchmarks.known import PERCENTAGES, SOPLIB
from benchmarks.sweeps import HEADER, summary

_SECONDS = 10


def ordering(bench: Bench) -> str:
    if bench.instances is None:
        return NOT_RUN
    rows = []
    for percentage in PERCENTAGES:
        gaps, seconds = [], []
        for name in (f"{family}.{percentage}" for family in SOPLIB):
            for seed in bench.seeds:
                # The target only saves waiting: no choice of the search depends on it.
                problem, best = bench.problem(name, seed), bench.best_known(name)
                result = solve(problem, seed, time_limit=_SECONDS, target=best)
                gaps.append((name, bench.gap(name, result.length)))
                seconds.append(result.seconds)
        rows.append([*summary(f"SOPLIB, {percentage}%", gaps), f"{mean(seconds):.2f}"])
    return table([*HEADER, "mean seconds"], rows)
