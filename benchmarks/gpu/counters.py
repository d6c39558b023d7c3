"""Nsight Compute's counters for the hottest kernels of each kind of search."""

from __future__ import annotations

import csv
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, partial

from benchmarks.gpu.kernels import profile
from benchmarks.gpu.records import Figures, Measurement
from benchmarks.gpu.settings import Settings, run, tool
from benchmarks.gpu.workloads import BY_NAME, Job

# How many of each workload's kernels are profiled.
_HOTTEST = {"sra104815": 2, "Ghent1": 1, "mmas on pr1002": 1, "R.600.1000.15": 1}
_HOTTEST |= {"batch20000x50": 1, "paper on pr1002": 1}
_SECTIONS = (
    "SpeedOfLight", "LaunchStats", "Occupancy", "SchedulerStats", "WarpStateStats",
    "MemoryWorkloadAnalysis", "ComputeWorkloadAnalysis",
)  # fmt: skip
_LAUNCHES, _SECONDS = 3, 60
DURATION = "gpu__time_duration.sum"  # in nanoseconds


def longest_launch(output: str) -> dict[str, float]:
    """Its counters, from ncu's raw page: a row of names, one of units, and one for each launch."""
    launches = []
    for row in csv.DictReader(line for line in output.splitlines() if line.startswith('"')):
        counters = {}
        for name, value in row.items():
            if "__" in name and not name.startswith("device__"):
                with suppress(ValueError):  # a word, or "n/a"
                    counters[name] = float(value.replace(",", ""))
        if DURATION in counters:
            launches.append(counters)
    if not launches:
        raise RuntimeError(f"ncu profiled no launch\n{output}")
    return max(launches, key=lambda counters: counters[DURATION])


def profiles(settings: Settings) -> Iterator[Measurement]:
    @cache
    def timed(name: str) -> Figures:
        return profile(Job(settings, BY_NAME[name], 1))

    def counters(name: str, rank: int) -> Figures:
        words = [tool("ncu"), "--clock-control", "none"]  # by default it sets the GPU's clocks
        row = timed(name)["kernels"][rank]
        # Early launches are not typical, and late ones may not come within the time limit.
        words += ["--kernel-name", row["kernel"], "--launch-skip", str(row["launches"] // 4)]
        words += ["--launch-count", str(_LAUNCHES), "--kill", "yes"]
        words += [word for section in _SECTIONS for word in ("--section", section)]
        words += ["--csv", "--page", "raw", "--print-units", "base"]
        # The exit status is that of a search that ncu has killed, so only the output counts.
        _, output = run(["env", "LC_ALL=C", *words, *settings.child("counters", name)], _SECONDS)
        return {"kernel": row["kernel"], "counters": longest_launch(output)}

    for name, count in _HOTTEST.items():
        for rank in range(count):
            yield Measurement(f"{name}: {rank + 1}", 1, partial(counters, name, rank))


if __name__ == "__main__":  # under ncu
    asked = Settings.from_parent()
    Job(asked, BY_NAME[sys.argv[2]], 1).solve(asked.gpu)
