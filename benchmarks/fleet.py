"""The search for fleets beside PyVRP, each as a whole process with one core."""

from __future__ import annotations

import subprocess
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from pathlib import Path
from statistics import mean
from typing import Any

import numpy as np

import gpu_aco
from benchmarks.bench import NOT_RUN, Bench, table
from benchmarks.fleet_race import (
    Case,
    Outcome,
    beside_pyvrp,
    best_known,
    compile_kernels,
    files,
    measured,
    ours,
)
from gpu_aco import Problem
from gpu_aco.problem import generate

_SHORT, _WINDOWS, _LONG = 10, 30, 120  # seconds
_X, _TIMED, _BELGIAN = "cvrp/X-*.vrp", "vrptw/*.vrp", "cvrp/[!X]*.vrp"
_SIZES = 50_000, 200_000  # of generated problems, in customers


def _write(bench: Bench, problem: Problem, seed: int) -> Path:
    """A VRPLIB file, in which the customers come in a random order."""
    import vrplib

    fleet, points = problem.fleet, problem.coordinates
    assert fleet is not None and fleet.demands is not None and points is not None
    order = np.append(0, 1 + np.random.default_rng(seed).permutation(len(points) - 1))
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
    path = bench.scratch / f"{problem.name}-{seed}.vrp"
    vrplib.write_instance(path, entries | {"DEPOT_SECTION": [1, -1]})
    return path


def _case(bench: Bench, path: Path, seed: int) -> tuple[Case, float]:
    """With the best known length."""
    problem = gpu_aco.load(path)
    rounding = "dimacs" if problem.fleet and problem.fleet.timed else "round"
    case = Case(path.stem, _write(bench, problem, seed), rounding, seed)
    return case, best_known(path, rounding).length


def _gap(outcomes: Sequence[Outcome], known: Sequence[float]) -> float:
    return mean(100 * (x.length / best - 1) for x, best in zip(outcomes, known, strict=True))


def _sets(bench: Bench) -> list[tuple[str, list[Path], int, range]]:
    """Each set's label, files, seconds and seeds. Those with the long limit take fewer seeds."""
    sets = [
        ("X", files(bench, _X), _SHORT, bench.seeds),
        ("X", files(bench, _X, 10), _LONG, bench.seeds[:2]),
        ("with time windows", files(bench, _TIMED), _WINDOWS, bench.seeds),
        ("Belgian", files(bench, _BELGIAN), _LONG, bench.seeds[:1]),
    ]
    return [(f"{len(paths)} {name}", paths, *rest) for name, paths, *rest in sets if paths]


def fleets(bench: Bench) -> str:
    """Each seed shuffles the customers anew."""
    if not find_spec("pyvrp"):
        return NOT_RUN
    rows = []
    for label, paths, seconds, seeds in _sets(bench):
        cases, known = zip(*(_case(bench, x, seed) for x in paths for seed in seeds), strict=True)
        compile_kernels(cases[0])
        sides = list(zip(*(beside_pyvrp(case, seconds) for case in cases), strict=True))
        gaps = (f"{_gap(side, known):.2f}" for side in sides)
        peaks = (f"{max(outcome.megabytes for outcome in side):,.0f}" for side in sides)
        rows.append([label, seconds, len(seeds), *gaps, *peaks])
    return table(["instances", "seconds", "seeds", "gap, %", "PyVRP's", "peak MB", "PyVRP's"], rows)


def _filo2(bench: Bench, path: Path, seed: int) -> Outcome:
    """With its defaults. It reads only files that are laid out as CVRPLIB's are."""
    words = [bench.filo2, path, "--outpath", bench.scratch, "--seed", seed]
    started = time.perf_counter()
    subprocess.run(list(map(str, words)), check=True, stdout=subprocess.DEVNULL)
    wall = time.perf_counter() - started
    plan = bench.scratch / f"{path.name}_seed-{seed}.vrp.sol"
    return measured(path, "round", plan)._replace(wall=wall)


def long_routes(bench: Bench) -> str:
    """We get the time that FILO2 has taken."""
    paths = files(bench, "long-routes/*.vrp")
    if not bench.filo2 or not paths:
        return NOT_RUN
    rows = []
    for path in paths:
        cases, known = zip(*(_case(bench, path, seed) for seed in bench.seeds), strict=True)
        compile_kernels(cases[0])
        theirs = [_filo2(bench, path, seed) for seed in bench.seeds]
        own = [ours(case, peer.wall) for case, peer in zip(cases, theirs, strict=True)]
        customers = gpu_aco.load(path).dimension - 1
        sizes = f"{customers:,}", round(customers / theirs[0].vehicles)
        gaps = (f"{_gap(side, known):.2f}" for side in (own, theirs))
        rows.append([path.stem, *sizes, round(mean(peer.wall for peer in theirs)), *gaps])
    return table(["instance", "customers", "for a route", "seconds", "gap, %", "FILO2's"], rows)


def _generated(bench: Bench, customers: int) -> Case:
    seed = bench.seeds[0]
    problem = generate.deliveries(customers + 1, seed)
    return Case(problem.name, _write(bench, problem, seed), "round", seed)


def fleet_huge(bench: Bench) -> str:
    """A plan that leaves a customer out has the length inf."""
    cases = [_generated(bench, size) for size in _SIZES]
    with ThreadPoolExecutor() as side_by_side:
        outcomes = list(side_by_side.map(lambda case: ours(case, _LONG), cases))
    rows = [
        [f"{size:,}", f"{outcome.length:,}", f"{outcome.wall:.1f}", f"{outcome.megabytes:,.0f}"]
        for size, outcome in zip(_SIZES, outcomes, strict=True)
    ]
    return table([f"customers, at {_LONG} s", "length", "wall seconds", "peak MB"], rows)


def fleet_threads(bench: Bench) -> str:
    rows = []
    for label, paths, seconds, _ in _sets(bench):
        cases, known = zip(*(_case(bench, path, bench.seeds[0]) for path in paths), strict=True)
        outcomes = [ours(case, seconds, threads=2) for case in cases]
        peak = max(outcome.megabytes for outcome in outcomes)
        rows.append([label, seconds, f"{_gap(outcomes, known):.2f}%", f"{peak:,.0f}"])
    huge = ours(_generated(bench, _SIZES[-1]), _LONG, threads=2)
    rows.append([f"{_SIZES[-1]:,} customers", _LONG, f"{huge.length:,}", f"{huge.megabytes:,.0f}"])
    return table(["two threads", "seconds", "mean gap, or length", "peak MB"], rows)
