"""The GPU against all of the host's cores, and the whole command on a large file."""

from __future__ import annotations

import json
from collections.abc import Iterator
from functools import partial

from benchmarks.bench import command
from benchmarks.gpu.records import Figures, Measurement
from benchmarks.gpu.settings import Settings
from benchmarks.gpu.workloads import BY_NAME, RACES, Job, measurements
from gpu_aco.search.race import Timing, times_sooner, with_shorter_limits


def race(job: Job) -> Figures:
    """Ants that build whole tours make the same iterations on both sides, so their rates compare.

    Other searches compare by the time to the worse of the two final lengths. A search spreads its
    effort over its limit, so the side with the better length then tries shorter limits too.
    """
    backends = {"cpu": "cpu", "gpu": job.settings.gpu}
    job.warm_up(*backends.values())
    timings = {side: job.time(backend) for side, backend in backends.items()}
    for side, timing in timings.items():  # a first plan may lack stops, and so does not compare
        if job.workload.time_limit and not (timing.tours_per_second or job.settings.rehearsal):
            took = f"{timing.last.seconds:.1f} s"
            raise RuntimeError(f"the {side.upper()} ended no iteration in {took}")
    limit, goal = job.workload.time_limit, max(x.last.length for x in timings.values())
    figures: Figures = {"time_limit": limit, "best_known": job.best_known}
    figures |= {side: _side(timing, goal) for side, timing in timings.items()}
    if "iterations" in job.workload.options:
        cpu, gpu = (timing.tours_per_second for timing in timings.values())
        figures["cpu"]["all_seconds"] = job.tours / cpu
        return figures | {"by_rate": True, "sooner": gpu / cpu}
    figures |= {"by_rate": False, "sooner": times_sooner(**timings)}
    if limit:
        shortest = min(timing.last.length for timing in timings.values())
        cpu, gpu = (
            _soonest(job, backends[side], timing, goal, limit)
            if timing.last.length == shortest
            else timing.seconds_to(goal)
            for side, timing in timings.items()
        )
        figures["sooner_with_shorter_limits"] = cpu / gpu
    return figures


def _soonest(job: Job, backend: str, first: Timing, goal: float, limit: float) -> float:
    """The least time to the goal, after further runs that take at most `limit` together."""

    def run(seconds: float) -> Timing:
        return job.time(backend, time_limit=seconds, target=goal)

    return with_shorter_limits(first, goal, first.seconds_to(goal) + limit, run).seconds_to(goal)


def _side(timing: Timing, goal: float) -> Figures:
    return {
        **timing.last._asdict(),
        "seconds_to_goal": timing.seconds_to(goal),
        "history": [(round(step.seconds, 4), step.length) for step in timing.history],
    }


def races(part: str, settings: Settings) -> Iterator[Measurement]:
    return measurements(settings, RACES[part], race)


def _whole_command(job: Job) -> Figures:
    settings, workload = job.settings, job.workload
    bench = settings.bench
    path = bench.file(job.problem) if settings.rehearsal else bench.path(workload.instance)
    output, wall, _ = command(
        "solve", path, "--backend", settings.gpu, "--time-limit", workload.time_limit,
        "--seed", job.seed, "--json",
    )  # fmt: skip
    result = json.loads(output)
    figures = {"time_limit": workload.time_limit, "best_known": job.best_known, "wall": wall}
    return figures | {key: result[key] for key in ("length", "seconds", "search_seconds", "notes")}


whole_commands = partial(measurements, workloads=[BY_NAME["sra104815"]], take=_whole_command)
