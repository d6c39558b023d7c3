"""The search for fleets beside PyVRP, each as a whole process with one core."""

from __future__ import annotations

import json
import math
import re
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from statistics import mean
from typing import Any, NamedTuple

import numpy as np

import gpu_aco
from benchmarks.bench import NOT_RUN, Bench, command, table
from gpu_aco import Problem
from gpu_aco.problem import generate
from gpu_aco.problem.plans import routes_in

_SHORT, _WINDOWS, _LONG = 10, 30, 120  # seconds
_SIZES = 50_000, 200_000  # of generated problems, in customers
_IDEAS = {
    "all three": (),
    "no smoothing": ("--algorithm", "rank-o"),
    "trails alone": ("--algorithm", "rank"),
    "none": ("--algorithm", "rank", "--alpha", 0),
}


class Case(NamedTuple):
    name: str
    path: Path
    rounding: str
    best_known: float


class Lap(NamedTuple):
    length: float  # inf if PyVRP has no feasible plan. Our command then fails
    wall: float
    megabytes: float
    routes: Sequence[list[int]] = ()


def _write(bench: Bench, problem: Problem) -> Path:
    """A VRPLIB file, in which the customers come in a random order."""
    import vrplib

    fleet, points = problem.fleet, problem.coordinates
    assert fleet is not None and fleet.demands is not None and points is not None
    order = np.append(0, 1 + np.random.default_rng(bench.seeds[0]).permutation(len(points) - 1))
    entries: dict[str, Any] = {"NAME": problem.name, "TYPE": "VRPTW" if fleet.timed else "CVRP"}
    entries |= {"DIMENSION": len(order), "EDGE_WEIGHT_TYPE": "EUC_2D", "CAPACITY": fleet.capacity}
    entries |= {"VEHICLES": fleet.vehicles} if fleet.vehicles else {}
    sections = {
        "NODE_COORD": points,
        "DEMAND": fleet.demands,
        "TIME_WINDOW": fleet.time_windows,
        "SERVICE_TIME": fleet.service_times,
    }
    entries |= {
        f"{name}_SECTION": x[order].astype(int) for name, x in sections.items() if x is not None
    }
    path = bench.scratch / f"{problem.name}.vrp"
    vrplib.write_instance(path, entries | {"DEPOT_SECTION": [1, -1]})
    return path


def _cases(bench: Bench, pattern: str, count: int | None = None) -> list[Case]:
    """In the order of their sizes, or `count` spread over those. Each has a .sol beside it."""
    paths = bench.instances.glob(f"{pattern}.vrp") if bench.instances else ()
    found = sorted((gpu_aco.load(path).dimension, path) for path in paths)
    if count and found:
        found = [found[round(at)] for at in np.linspace(0, len(found) - 1, count)]
    return [
        Case(
            path.stem,
            _write(bench, problem := gpu_aco.load(path)),
            "dimacs" if problem.fleet and problem.fleet.timed else "round",
            float(re.findall(r"Cost (\S+)", path.with_suffix(".sol").read_text())[0]),
        )
        for _, path in found
    ]


def _fifty(bench: Bench) -> list[Case]:
    return _cases(bench, "cvrp/X-*")


def _ten(bench: Bench) -> list[Case]:
    return _cases(bench, "cvrp/X-*", 10)


def _timed(bench: Bench) -> list[Case]:
    return _cases(bench, "vrptw/*")


def _belgian(bench: Bench) -> list[Case]:
    return _cases(bench, "cvrp/[!X]*")


def _ours(bench: Bench, case: Case, seconds: float, *options: object, threads: int = 1) -> Lap:
    plan = bench.scratch / f"{abs(hash((case, options)))}.sol"
    _, wall, megabytes = command(
        "solve", case.path, "--backend", "cpu", "--threads", threads, "--seed", bench.seeds[0],
        "--time-limit", seconds, "--rounding", case.rounding, "--output", plan, *options,
    )  # fmt: skip
    problem = gpu_aco.load(case.path, rounding=case.rounding)
    tour = gpu_aco.read_tour(plan, problem)
    return Lap(problem.length(tour), wall, megabytes, routes_in(problem, tour))


def _race(bench: Bench, case: Case, seconds: float) -> tuple[Lap, Lap]:
    """Side by side. PyVRP then checks our plan."""
    words = [sys.executable, "-m", "benchmarks.fleet_peer", case.path, case.rounding, seconds]
    started, pipe = time.perf_counter(), subprocess.PIPE
    with (
        subprocess.Popen(list(map(str, [*words, bench.seeds[0]])), stdin=pipe, stdout=pipe) as peer,
        ThreadPoolExecutor() as aside,
    ):
        running = aside.submit(_ours, bench, case, seconds)
        assert peer.stdout is not None
        report, wall = peer.stdout.readline().split(), time.perf_counter() - started
        ours = running.result()
        if not report:  # out of memory, most likely
            return ours, Lap(math.inf, wall, math.nan)
        verdict = float(peer.communicate(json.dumps(ours.routes).encode())[0])
    if not math.isclose(verdict, ours.length):
        raise SystemExit(f"{case.name}: PyVRP measures our plan as {verdict}, not {ours.length}")
    return ours, Lap(float(report[0]), wall, float(report[1]))


def _gap(case: Case, lap: Lap) -> float:
    return 100 * (lap.length / case.best_known - 1)


def _beside_pyvrp(
    bench: Bench, cases_of: Callable[[Bench], list[Case]], seconds: float, group: int = 1
) -> str:
    """A row for each `group` of cases, over all seeds. Each seed shuffles the customers anew."""
    if not (cases := cases_of(bench)) or not find_spec("pyvrp"):
        return NOT_RUN
    _ours(bench, cases[0], _SHORT, "--iterations", 1)  # compiles the kernels
    seeded = [replace(bench, seeds=range(seed, seed + 1)) for seed in bench.seeds]
    by_seed = [[(case, *_race(one, case, seconds)) for case in cases_of(one)] for one in seeded]
    races = [race for of_a_case in zip(*by_seed, strict=True) for race in of_a_case]

    def row(label: str, some: list[tuple[Case, Lap, Lap]]) -> list[str]:
        sides = [[(case, laps[side]) for case, *laps in some] for side in (0, 1)]
        return [
            label,
            *(f"{mean(_gap(*run) for run in side):.2f}" for side in sides),
            *(f"{mean(lap.wall for _, lap in side):.1f}" for side in sides),
            *(f"{max(lap.megabytes for _, lap in side):,.0f}" for side in sides),
        ]

    size = group * len(seeded)
    groups = [races[first : first + size] for first in range(0, len(races), size)]
    rows = [row(" to ".join(dict.fromkeys((x[0][0].name, x[-1][0].name))), x) for x in groups]
    header = ["gap, %", "PyVRP's", "wall seconds", "PyVRP's", "peak MB", "PyVRP's"]
    title = f"at {seconds} s, {len(seeded)} seed{'s' * (len(seeded) > 1)}"
    return table([title, *header], [*rows, row(f"all {len(cases)}", races)])


def fleet_short(bench: Bench) -> str:
    return _beside_pyvrp(bench, _fifty, _SHORT, group=10)


def fleet_long(bench: Bench) -> str:
    return _beside_pyvrp(bench, _ten, _LONG)


def fleet_windows(bench: Bench) -> str:
    return _beside_pyvrp(bench, _timed, _WINDOWS)


def fleet_large(bench: Bench) -> str:
    return _beside_pyvrp(bench, _belgian, _LONG)


def _generated(bench: Bench, customers: int) -> Case:
    problem = generate.deliveries(customers + 1, bench.seeds[0])
    return Case(problem.name, _write(bench, problem), "round", 1)


def fleet_huge(bench: Bench) -> str:
    """The command fails unless its plan serves every customer."""
    cases = [_generated(bench, size) for size in _SIZES]
    with ThreadPoolExecutor() as side_by_side:
        laps = list(side_by_side.map(lambda case: _ours(bench, case, _LONG), cases))
    rows = [
        [f"{size:,}", f"{lap.length:,}", f"{lap.wall:.1f}", f"{lap.megabytes:,.0f}"]
        for size, lap in zip(_SIZES, laps, strict=True)
    ]
    return table([f"customers, at {_LONG} s", "length", "wall seconds", "peak MB"], rows)


def fleet_threads(bench: Bench) -> str:
    def row(label: str, cases: list[Case], seconds: float) -> list[object]:
        laps = [_ours(bench, case, seconds, threads=2) for case in cases]
        gap = f"{mean(map(_gap, cases, laps)):.2f}%"
        outcome = gap if cases[0].best_known > 1 else f"{laps[0].length:,}"
        return [label, seconds, outcome, f"{max(lap.megabytes for lap in laps):,.0f}"]

    sets = [
        ("the X instances", _fifty(bench), _SHORT),
        ("ten of them", _ten(bench), _LONG),
        ("with time windows", _timed(bench), _WINDOWS),
        ("Belgian", _belgian(bench), _LONG),
        (f"{_SIZES[-1]:,} customers", [_generated(bench, _SIZES[-1])], _LONG),
    ]
    rows = [row(label, cases, seconds) for label, cases, seconds in sets if cases]
    return table(["two threads", "seconds", "mean gap, or length", "peak MB"], rows)


def fleet_ideas(bench: Bench) -> str:
    if not (cases := _ten(bench)):
        return NOT_RUN

    def gap(options: Sequence[object]) -> str:
        return f"{mean(_gap(case, _ours(bench, case, _SHORT, *options)) for case in cases):.2f}"

    with ThreadPoolExecutor(2) as side_by_side:
        rows = zip(_IDEAS, side_by_side.map(gap, _IDEAS.values()), strict=True)
        return table(["ideas", f"mean gap on the ten X instances at {_SHORT} s, %"], rows)
