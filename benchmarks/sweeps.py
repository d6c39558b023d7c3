"""The default search on every small TSPLIB instance, with one seed."""

from __future__ import annotations

from statistics import mean

from benchmarks import peers
from benchmarks.bench import NOT_RUN, Bench, solve, table

_FEWER_NODES_THAN = 1000


def _names(bench: Bench, kind: str) -> list[str]:
    names = sorted(path.stem for path in (bench.tsplib / kind).glob(f"*.{kind}"))
    return [name for name in names if bench.original(name).dimension < _FEWER_NODES_THAN]


def _row(label: str, gaps: dict[str, float]) -> list[str]:
    misses = {name: gap for name, gap in gaps.items() if gap > 0}
    worst = sorted(misses, key=lambda name: -misses[name])[:6]
    return [
        label,
        f"{len(gaps) - len(misses)} of {len(gaps)}",
        f"{mean(gaps.values()):.4f}",
        ", ".join(f"{name} {misses[name]:.3f}" for name in worst),
    ]


def sweeps(bench: Bench) -> str:
    rows = []
    for kind, seconds in ("tsp", 5), ("atsp", 5), ("sop", 10):
        gaps = {}
        for name in _names(bench, kind):
            # The target only saves waiting: no choice of the search depends on it.
            result = solve(
                bench.problem(name, 1), 1, time_limit=seconds, target=bench.best_known(name)
            )
            gaps[name] = bench.gap(name, result.length)
        rows.append(_row(f"{kind.upper()}, {seconds} s", gaps))
    label = "SOP, 10 s, by EACS+SA"
    if bench.eacs:
        gaps = {}
        for name in _names(bench, "sop"):
            problem = bench.problem(name, 1)
            length = peers.eacs(bench.eacs, bench.file(problem), problem.dimension, 10)
            gaps[name] = bench.gap(name, length)
        rows.append(_row(label, gaps))
    else:
        rows.append([label, NOT_RUN, "", ""])
    return table(["instances", "best known reached", "mean gap, %", "largest gaps, %"], rows)
