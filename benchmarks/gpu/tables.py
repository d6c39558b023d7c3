"""The tables, from the records. Ratios are geometric means over the seeds, and the rest means."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from statistics import fmean, geometric_mean
from typing import Any

from benchmarks.bench import table
from benchmarks.gpu.counters import DURATION
from benchmarks.gpu.records import Figures, Record
from benchmarks.gpu.workloads import RACES

_NEARLY_AS_FAST = 1.2
_COUNTERS = {
    "blocks": "launch__grid_size",
    "registers": "launch__registers_per_thread",
    "occupancy, %": "sm__warps_active.avg.pct_of_peak_sustained_active",
    "active lanes": "smsp__thread_inst_executed_per_inst_executed.ratio",
    "compute, %": "sm__throughput.avg.pct_of_peak_sustained_elapsed",
    "memory, %": "gpu__compute_memory_throughput.avg.pct_of_peak_sustained_elapsed",
    "L1 hits, %": "l1tex__t_sector_hit_rate.pct",
}
_STALL, _STALL_END = "smsp__average_warps_issue_stalled_", "_per_issue_active.ratio"

Seeds = list[Figures]  # of one workload
Row = list[object]


def _by_name(records: Iterable[Record], *parts: str) -> dict[str, Seeds]:
    found = defaultdict(list)
    for record in records:
        if record.part in parts and record.figures is not None:
            found[record.name].append(record.figures)
    return dict(found)


def _mean(seeds: Seeds, *keys: str) -> float:
    values: list[Any] = seeds
    for key in keys:
        values = [value[key] for value in values]
    return fmean(values)


def _length(seeds: Seeds, *side: str) -> str:
    length, best_known = _mean(seeds, *side, "length"), seeds[0]["best_known"]
    if best_known:
        return f"{100 * (length / best_known - 1):+.3f}%"
    return f"{length:,.0f}" if length >= 1000 else f"{length:.4f}"


def _times(ratios: list[float]) -> str:
    middle = geometric_mean(ratios) if all(ratios) else 0.0
    spread = f" ({min(ratios):.2f} to {max(ratios):.2f})" if len(ratios) > 1 else ""
    return f"{middle:.2f}×{spread}"


def _checks(records: list[Record]) -> Iterator[Row]:
    passed = defaultdict(list)
    for record in records:
        if record.part in ("equality", "sanitizer"):
            passed[record.name.split(":")[0]].append(record.error is None)
    for name, each in passed.items():
        yield [name, f"{sum(each)} of {len(each)}"]


def _commands(records: list[Record]) -> Iterator[Row]:
    for name, seeds in _by_name(records, "main").items():
        worst = _length([max(seeds, key=lambda figures: figures["length"])])
        limit, wall = seeds[0]["time_limit"], f"{_mean(seeds, 'wall'):.1f}"
        yield [name, len(seeds), limit, _length(seeds), worst, wall]


def _races(records: list[Record]) -> Iterator[Row]:
    for name, seeds in _by_name(records, *RACES).items():
        if not seeds[0]["by_rate"]:
            shorter = [x["sooner_with_shorter_limits"] for x in seeds if x["time_limit"]]
            yield [
                name, len(seeds), seeds[0]["time_limit"] or "none",
                *(_length(seeds, side) for side in ("cpu", "gpu")),
                *(f"{_mean(seeds, side, 'seconds_to_goal'):.2f}" for side in ("cpu", "gpu")),
                _times([x["sooner"] for x in seeds]), _times(shorter) if shorter else "",
            ]  # fmt: skip


def _rates(parts: Iterable[str], sides: tuple[str, str], records: list[Record]) -> Iterator[Row]:
    for name, seeds in _by_name(records, *parts).items():
        if seeds[0].get("by_rate", True):
            others, ours = ([x[side]["tours_per_second"] for x in seeds] for side in sides)
            ratios = [our / other for our, other in zip(ours, others, strict=True)]
            rates = f"{fmean(others):,.0f}", f"{fmean(ours):,.0f}"
            yield [name, len(seeds), *rates, _times(ratios), *(_length(seeds, x) for x in sides)]


def _scaling(records: list[Record]) -> Iterator[Row]:
    by_threads = {int(x.split()[-1]): seeds for x, seeds in _by_name(records, "scaling").items()}
    for threads, seeds in sorted(by_threads.items()):
        seconds = _mean(seeds, "seconds")
        in_kernels = fmean(sum(row["seconds"] for row in x["kernels"]) for x in seeds)
        speeds = ["", ""]
        if one := by_threads.get(1):
            batch = _mean(seeds, "problems_per_second") / _mean(one, "problems_per_second")
            speeds = [f"{x:.1f}×" for x in (_mean(one, "seconds") / seconds, batch)]
        set_up, serial = seconds - _mean(seeds, "search_seconds"), seconds - in_kernels
        times = (f"{x:.2f}" for x in (seconds, set_up, serial))
        yield [threads, len(seeds), *times, _length(seeds), *speeds]


def _auto(records: list[Record]) -> Iterator[Row]:
    choices, raced = _by_name(records, "auto"), _by_name(records, *RACES)
    opening = choices.pop("opening", None)
    for name, (choice,) in choices.items():
        seeds = [choice] if "sooner" in choice else raced.get(name)
        if not (seeds and opening):
            yield [name, choice["backend"], "", "", "unknown: it needs the race and the opening"]
            continue
        if seeds[0]["by_rate"]:
            cpu = _mean(seeds, "cpu", "all_seconds")
            gpu = cpu / max(_mean(seeds, "sooner"), 1e-9)
        else:
            cpu, gpu = (_mean(seeds, side, "seconds_to_goal") for side in ("cpu", "gpu"))
        gpu += _mean(opening, "seconds")
        loss = (gpu if choice["backend"] == "cuda" else cpu) / min(cpu, gpu)
        verdict = "yes" if loss <= _NEARLY_AS_FAST else f"no: {loss:.1f}× as long"
        yield [name, choice["backend"], f"{cpu:.2f}", f"{gpu:.2f}", verdict]


def _kernels(most: int, records: list[Record]) -> Iterator[Row]:
    for name, (figures,) in _by_name(records, "kernels").items():
        rows, whole = figures["kernels"], figures["seconds"]
        share, launches = (sum(row[x] for row in rows) for x in ("seconds", "launches"))
        label = f"{name}: {_length([figures])} in {whole:.2f} s"
        yield [label, "all", f"{share / whole:.0%}", f"{launches:,}", "", "", ""]
        for row in rows[:most]:
            yield [
                "", row["kernel"], f"{row['seconds'] / whole:.0%}", f"{row['launches']:,}",
                f"{1000 * row['seconds'] / row['launches']:.3f}", f"{1000 * row['longest']:.3f}",
                f"{row['mean_blocks']:,.0f}",
            ]  # fmt: skip


def _counters(records: list[Record]) -> Iterator[Row]:
    for name, (figures,) in _by_name(records, "counters").items():
        counters = figures["counters"]
        stalls = {
            key.removeprefix(_STALL).removesuffix(_STALL_END): cycles
            for key, cycles in counters.items()
            if key.startswith(_STALL)
        }
        longest = sorted(stalls, key=stalls.__getitem__, reverse=True)[:2]
        yield [
            name.split(":")[0], figures["kernel"], f"{counters[DURATION] / 1e6:.3f}",
            *(f"{counters[x]:,.0f}" if x in counters else "n/a" for x in _COUNTERS.values()),
            ", ".join(f"{why} {stalls[why] / sum(stalls.values()):.0%}" for why in longest),
        ]  # fmt: skip


def _tables(kernels: int) -> dict[str, Callable[[list[Record]], Iterable[Row]]]:
    """By their headings, which are separated by bars."""
    return {
        "check|passed": _checks,
        "gpu-aco solve|seeds|limit, s|mean|worst|the whole process, s": _commands,
        "against all cores|seeds|limit, s|CPU|GPU|CPU, s|GPU, s|sooner|with shorter limits": _races,
        "tours a second|seeds|all cores|GPU|faster|CPU's length|GPU's length": partial(
            _rates, RACES, ("cpu", "gpu")
        ),
        "tours a second|seeds|GPU-based MMAS|gpu-aco|faster|its length|ours": partial(
            _rates, ["peer"], ("peer", "ours")
        ),
        "threads|seeds|seconds|set-up|outside kernels|length|faster|a batch, faster": _scaling,
        "auto|takes|CPU, s|GPU with its opening, s|within 20% of the faster": _auto,
        "search|kernel|of the time|launches|mean, ms|longest, ms|blocks": partial(
            _kernels, kernels
        ),
        "|".join(["search|kernel|ms", *_COUNTERS, "stalls"]): _counters,
    }


def _errors(records: list[Record]) -> Iterator[str]:
    names: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    for record in records:
        if record.error:
            names[record.part, record.error.splitlines()[0]][record.name] = None
    for (part, error), each in names.items():
        which = "; ".join(each) if len(each) <= 3 else f"{len(each)} measurements"
        yield f"- {part} ({which}): {error}"


def report(records: list[Record], kernels: int = 5) -> str:
    """The tables for each machine and variant, with at most so many `kernels` for a search."""
    groups, blocks = defaultdict(list), []
    for record in records:
        groups[record.machine, record.variant].append(record)
    for (machine, variant), group in groups.items():
        blocks.append(f"{machine}{f', with `{variant}`' if variant else ''}.")
        for heading, make in _tables(kernels).items():
            if rows := list(make(group)):
                blocks.append(table(heading.split("|"), rows))
        blocks.append("\n".join(_errors(group)))
    return "\n\n".join(filter(None, blocks))
