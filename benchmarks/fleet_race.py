"""One run on a fleet's instance, beside a peer. Each is a whole process with one core."""

from __future__ import annotations

import math
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np

import gpu_aco
from benchmarks.bench import Bench, command
from gpu_aco.io.fleets.solutions import read_plan
from gpu_aco.problem.fleet.plans import required_unassigned, routes_of


class Case(NamedTuple):
    name: str
    path: Path
    rounding: str
    seed: int  # of the shuffle, and of both searches


class Outcome(NamedTuple):
    length: float  # inf with no feasible plan that serves every required stop
    vehicles: int = 0
    wall: float = math.nan
    megabytes: float = math.nan


def files(bench: Bench, pattern: str, count: int | None = None) -> list[Path]:
    """In the order of their sizes, or `count` spread over those. Each has a .sol beside it."""
    paths = bench.instances.glob(pattern) if bench.instances else ()
    found = sorted(paths, key=lambda path: (gpu_aco.load(path).dimension, path))
    if not count or count >= len(found):
        return found
    places = np.linspace(0, len(found) - 1, count) if count > 1 else [len(found) // 2]
    return [found[round(at)] for at in places]


def measured(path: Path, rounding: str, solution: Path) -> Outcome:
    problem = gpu_aco.load(path, rounding=rounding)
    plan = read_plan(solution.read_text(), problem)
    is_whole = not len(required_unassigned(problem, plan))
    return Outcome(problem.length(plan) if is_whole else math.inf, len(routes_of(problem, plan)))


def best_known(path: Path, rounding: str) -> Outcome:
    """Measured, since the costs that solutions state are scaled in several ways."""
    return measured(path, rounding, path.with_suffix(".sol"))


def ours(case: Case, seconds: float, *options: object, threads: int = 1) -> Outcome:
    plan = case.path.with_suffix(".sol")
    _, wall, megabytes = command(
        "solve", case.path, "--backend", "cpu", "--threads", threads, "--seed", case.seed,
        "--time-limit", seconds, "--rounding", case.rounding, "--output", plan, *options,
        exit_codes=(0, gpu_aco.NoTourError.exit_code),
    )  # fmt: skip
    return measured(case.path, case.rounding, plan)._replace(wall=wall, megabytes=megabytes)


def compile_kernels(case: Case) -> None:
    """Each set of rules has kernels of its own."""
    ours(case, 600, "--iterations", 1)


def beside_pyvrp(case: Case, seconds: float) -> tuple[Outcome, Outcome]:
    """PyVRP then reads our solution file, and must find it feasible at our cost."""
    words = [sys.executable, "-m", "benchmarks.fleet_peer", case.path, case.rounding, seconds]
    started, pipe = time.perf_counter(), subprocess.PIPE
    with (
        subprocess.Popen(list(map(str, [*words, case.seed])), stdin=pipe, stdout=pipe) as peer,
        ThreadPoolExecutor() as aside,
    ):
        running = aside.submit(ours, case, seconds)
        assert peer.stdout is not None
        report, wall = peer.stdout.readline().split(), time.perf_counter() - started
        our = running.result()
        if not report:  # out of memory, or far over its time
            return our, Outcome(math.inf, wall=wall)
        verdict = float(peer.communicate(bytes(case.path.with_suffix(".sol")))[0])
    if not math.isclose(verdict, our.length, rel_tol=1e-7):
        raise SystemExit(f"{case.name}: PyVRP measures our plan as {verdict}, not {our.length}")
    return our, Outcome(float(report[0]), int(report[1]), wall, float(report[2]))


def beside_vroom(case: Case, seconds: float) -> tuple[Outcome, Outcome]:
    plan = case.path.with_suffix(".vroom.sol")
    words = [sys.executable, "-m", "benchmarks.fleet_vroom", case.path, seconds, plan]
    with ThreadPoolExecutor() as aside:
        running, started = aside.submit(ours, case, seconds), time.perf_counter()
        subprocess.run(list(map(str, words)), check=True)
        wall = time.perf_counter() - started
        return running.result(), measured(case.path, case.rounding, plan)._replace(wall=wall)
