"""Fleets with more than a capacity and windows, beside PyVRP and VROOM.

--kinds, --per-kind and --seconds choose a part of the runs. With --journal, finished runs are kept
in a file, and are not run again.
"""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Iterable, Sequence
from importlib.util import find_spec
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import numpy as np

import gpu_aco
from benchmarks import fleet_race
from benchmarks.bench import NOT_RUN, Bench, table
from benchmarks.fleet_race import Case, Outcome
from gpu_aco.atomic import write_atomically

# Each folder's rounding in published results, and what its instances add.
KINDS = {
    "mdvrptw": ("none", "several depots"),
    "hfvrp": ("none", "mixed fleets"),
    "sdvrptw": ("none", "allowed vehicles"),
    "vrpb": ("round", "backhauls"),
    "pcvrptw": ("dimacs", "prizes"),
    "mtvrptwr": ("dimacs", "reloads and release times"),
}
_SECONDS = 20, 60

Race = Callable[[Case, float], tuple[Outcome, Outcome]]


class Run(NamedTuple):
    best_known: Outcome
    ours: Outcome
    peer: Outcome


def shuffled_text(path: Path, seed: int) -> str:
    """A VRPLIB or Li and Lim file with its stops renumbered. The depots come first, and stay."""
    problem = gpu_aco.load(path)
    assert problem.fleet is not None
    numbers, depots = problem.numbers.tolist(), len(problem.fleet.depots)
    moved = numbers[:depots] + np.random.default_rng(seed).permutation(numbers[depots:]).tolist()
    new = {str(old): str(number) for old, number in zip(numbers, moved, strict=True)}

    heading, *lines = map(str.split, path.read_text().strip().splitlines())
    sections: list[tuple[list[str], list[list[str]]]] = [(heading, [])]
    for words in filter(None, lines):
        if words[0][0].isalpha():
            sections.append((words, []))
        else:
            sections[-1][1].append(words)
    written = []
    for heading, rows in sections:
        if "CLIENTS" in heading[0]:
            rows = [[row[0], *sorted(map(new.__getitem__, row[1:]), key=int)] for row in rows]
        elif not heading[0].startswith(("VEHICLES", "CAPACITY", "DEPOT")):
            nodes = (0, 7, 8) if heading[0].isdecimal() else (0,)  # Li and Lim's pairs too
            rows = [[new[x] if at in nodes else x for at, x in enumerate(row)] for row in rows]
            rows.sort(key=lambda row: int(row[0]))
        written += [heading, *rows]
    return "".join(" ".join(words) + "\n" for words in written)


def _runs(bench: Bench, path: Path, rounding: str, seconds: float, race: Race) -> list[Run]:
    """One for each seed."""
    journal, name = bench.journal, f"{path.parent.name}/{path.stem}"
    done = json.loads(journal.read_text()) if journal and journal.exists() else {}
    best_known, runs = fleet_race.best_known(path, rounding), []
    for seed in bench.seeds:
        if (key := f"{name} {seconds:g} s, seed {seed}") not in done:
            case = Case(name, bench.scratch / f"{path.stem}{path.suffix}", rounding, seed)
            case.path.write_text(shuffled_text(path, seed))
            fleet_race.compile_kernels(case)
            done[key] = race(case, seconds)
            shown = (
                f"{100 * (x.length / best_known.length - 1):.2f}% with {x.vehicles}"
                for x in done[key]
            )
            print(f"{key}: {' against '.join(shown)}", flush=True)
            if journal:
                write_atomically(journal, json.dumps(done))
        runs.append(Run(best_known, *(Outcome(*side) for side in done[key])))
    return runs


def _mean(values: Iterable[float]) -> float:
    return mean(list(values) or [math.nan])


def _gaps(runs: Sequence[Run]) -> list[float]:
    """Ours and the peer's, over the runs in which both have a plan."""
    both = [run for run in runs if max(run.ours.length, run.peer.length) < math.inf]
    return [
        _mean(100 * (run[side].length / run.best_known.length - 1) for run in both)
        for side in (1, 2)
    ]


def _failures(runs: Sequence[Run]) -> str:
    return " and ".join(str(sum(run[side].length == math.inf for run in runs)) for side in (1, 2))


def fleet_kinds(bench: Bench) -> str:
    """Each seed shuffles the stops anew. The mean is that of the kinds' gaps."""
    paths = {
        kind: fleet_race.files(bench, f"{kind}/*.vrp", bench.per_kind)
        for kind in bench.kinds or KINDS
    }
    if not find_spec("pyvrp") or not all(paths.values()):
        return NOT_RUN
    rows: list[list[object]] = []
    for seconds in bench.seconds or _SECONDS:
        gaps, every = [], []
        for kind, files in paths.items():
            (rounding, label), race = KINDS[kind], fleet_race.beside_pyvrp
            runs = [run for path in files for run in _runs(bench, path, rounding, seconds, race)]
            gaps.append(_gaps(runs))
            every += runs
            figures = (f"{gap:.2f}" for gap in gaps[-1])
            rows.append([f"{len(files)} with {label}", f"{seconds:g}", *figures, _failures(runs)])
        means = (f"**{mean(side):.2f}**" for side in zip(*gaps, strict=True))
        rows.append(["**mean**", f"{seconds:g}", *means, _failures(every)])
    return table(["instances", "seconds", "gap, %", "PyVRP's", "runs with no plan, of each"], rows)


def fleet_pairs(bench: Bench) -> str:
    """Li and Lim's instances. The figures are means over the seeds."""
    paths, seconds = (
        fleet_race.files(bench, "pdptw/*.txt", bench.per_kind),
        max(bench.seconds or _SECONDS),
    )
    if not find_spec("vroom") or not paths:
        return NOT_RUN
    rows = []
    for path in sorted(paths):
        sides = list(
            zip(*_runs(bench, path, "none", seconds, fleet_race.beside_vroom), strict=True)
        )
        vehicles = [f"{mean(x.vehicles for x in side):.3g}" for side in sides]
        lengths = [f"{mean(x.length for x in side):,.0f}" for side in sides]
        rows.append([path.stem, *(x[side] for x in (vehicles, lengths) for side in (1, 2, 0))])
    peers = "VROOM's", "best known"
    return table([f"at {seconds:g} s", "vehicles", *peers, "length", *peers], rows)
