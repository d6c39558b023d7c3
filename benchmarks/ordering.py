"""The default search for SOP, on SOPLIB."""

from __future__ import annotations

from collections.abc import Sequence
from statistics import mean

import gpu_aco
from benchmarks.bench import NOT_RUN, Bench, solve, table
from gpu_aco import Problem, Result
from gpu_aco.problem.generate import shuffled

_SECONDS = 10
_PERCENTAGES = 1, 15, 30, 60  # of pairs of nodes with a precedence
# SOPLIB is by Montemanni, Smith and Gambardella. The best known lengths, for those percentages:
_SOPLIB = {
    "R.200.100": (61, 1792, 4216, 71749),
    "R.200.1000": (1404, 20481, 41196, 71556),
    "R.400.100": (13, 3879, 8165, 15228),
    "R.400.1000": (1343, 38963, 85128, 140816),
    "R.600.100": (1, 5469, 12465, 23293),
    "R.600.1000": (1337, 54994, 126798, 214608),
}

Known = tuple[Problem, int]


def _soplib(bench: Bench, percentage: int) -> list[Known]:
    assert bench.soplib is not None
    column = _PERCENTAGES.index(percentage)
    return [
        (gpu_aco.load(bench.soplib / f"{family}.{percentage}.sop"), lengths[column])
        for family, lengths in _SOPLIB.items()
    ]


def _row(bench: Bench, label: str, instances: Sequence[Known]) -> list[str]:
    runs: list[tuple[str, float, Result]] = []
    for problem, best in instances:
        for seed in bench.seeds:
            # The target only saves waiting: no choice of the search depends on it.
            result = solve(shuffled(problem, seed), seed, time_limit=_SECONDS, target=best)
            runs.append((problem.name, 100 * (result.length / best - 1), result))
    worst = {name: gap for name, gap, _ in sorted(runs, key=lambda run: run[1]) if gap > 0}
    return [
        label,
        f"{sum(gap <= 0 for _, gap, _ in runs)} of {len(runs)}",
        f"{mean(gap for _, gap, _ in runs):.3f}",
        f"{mean(result.seconds for *_, result in runs):.2f}",
        ", ".join(
            f"{name} {worst[name]:.2f}" for name in sorted(worst, key=worst.__getitem__)[::-1]
        ),
    ]


def ordering(bench: Bench) -> str:
    if bench.soplib is None:
        return NOT_RUN
    rows = [_row(bench, f"SOPLIB, {x}%", _soplib(bench, x)) for x in _PERCENTAGES]
    header = ["instances", "runs at the best known", "mean gap, %", "mean seconds"]
    return table([*header, "largest gaps, %"], rows)
