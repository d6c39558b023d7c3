"""Runs sections of the benchmark, and rewrites their tables in docs/benchmarks.md."""

from __future__ import annotations

import argparse
import os
import tempfile
from collections.abc import Callable
from pathlib import Path

from benchmarks import (
    bound,
    classic,
    default,
    dynamic,
    fleet,
    fleet_batch,
    fleet_kinds,
    fleet_rules,
    hard_fleets,
    hard_tours,
    large,
    limits,
    live,
    ordering,
    preparation,
    reading,
    roads,
    service,
    small,
    start,
    sweeps,
    toolpaths,
    vroom,
)
from benchmarks.bench import DOCS, Bench, solve, write_section
from gpu_aco.backends.host import processor_name
from gpu_aco.problem import generate

SECTIONS: dict[str, Callable[[Bench], str]] = {
    section.__name__: section
    for section in (
        default.race,
        default.equal_time,
        large.large_short,
        large.large,
        large.large_long,
        large.million,
        large.workers,
        roads.roads,
        hard_tours.hard_tours,
        default.ablation,
        ordering.ordering,
        fleet.fleets,
        fleet_kinds.fleet_kinds,
        fleet_kinds.fleet_pairs,
        fleet.long_routes,
        fleet.fleet_huge,
        fleet_rules.fleet_rules,
        fleet.fleet_threads,
        hard_fleets.shared_addresses,
        hard_fleets.remote_stops,
        fleet_batch.fleet_batch,
        vroom.vroom_200,
        vroom.vroom_1000,
        vroom.vroom_warm,
        toolpaths.drills,
        toolpaths.drawings,
        toolpaths.toolpath_sizes,
        small.small_solve,
        small.small_batches,
        small.small_optima,
        small.small_memory,
        live.live_rounds,
        live.live_sizes,
        live.live_memory,
        dynamic.dynamic,
        start.startup,
        start.compiler,
        reading.reading,
        reading.orders,
        reading.network,
        preparation.setup,
        bound.bound,
        limits.limits,
        service.service,
        classic.throughput,
        classic.agreement,
        classic.acotsp_agreement,
        sweeps.sweeps,
    )
}
# The sections whose number of seeds does not follow --seeds.
_ONE_SEED = (
    "large_long", "fleet_huge", "fleet_threads", "small_solve", "small_batches", "small_optima",
    "small_memory", "live_sizes", "live_memory", "reading", "orders", "network", "setup", "bound",
    "agreement", "acotsp_agreement", "shared_addresses", "fleet_batch", "limits",
    "vroom_1000", "service", "fleet_rules",
    "toolpath_sizes",
)  # fmt: skip
_OWN_SEEDS = {"ablation": default.ABLATION_SEEDS, "dynamic": dynamic.SEEDS}


def _caption(name: str, bench: Bench) -> str:
    """Sections are rerun one at a time, so each names its own processor."""
    seeds = 1 if name in _ONE_SEED else len(_OWN_SEEDS.get(name, bench.seeds))
    return f"*{processor_name()}, {seeds} seed{'s' * (seeds > 1)}.*"


def _compile_kernels() -> None:
    """So that no figure includes the one-time compile."""
    solve(generate.uniform(20, 1), 1, iterations=1)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "sections", nargs="*", help=f"{', '.join(SECTIONS)}; by default all but sweeps"
    )
    parser.add_argument("--seeds", type=int, default=3)
    for name in "tsplib", "instances", "acotsp", "focused-aco", "eacs", "lkh", "filo2":
        is_ours = name in ("tsplib", "instances")
        variable = "GPU_ACO_" * is_ours + name.upper().replace("-", "_")
        parser.add_argument(
            f"--{name}", type=lambda path: Path(path).resolve(),
            default=os.environ.get(variable) or None, help=f"its path; by default ${variable}",
        )  # fmt: skip
    part = parser.add_argument_group("fleet_kinds and fleet_pairs")
    part.add_argument("--kinds", nargs="+", default=(), choices=fleet_kinds.KINDS)
    part.add_argument("--per-kind", type=int, help="so many instances, spread over the sizes")
    part.add_argument("--seconds", nargs="+", type=float, default=())
    part.add_argument("--journal", type=Path, help="keeps finished runs, which are not run again")
    given = parser.parse_args()
    tsplib = given.tsplib or DOCS.parents[1] / "shared" / "tsplib"
    if not tsplib.is_dir():
        parser.error("the TSPLIB instances are needed: give their folder with --tsplib")
    if unknown := set(given.sections) - set(SECTIONS):
        parser.error(f"there is no section {unknown.pop()}")

    _compile_kernels()
    with tempfile.TemporaryDirectory() as scratch:
        seeds = range(1, given.seeds + 1)
        others = (
            given.acotsp,
            given.focused_aco,
            given.eacs,
            given.instances,
            given.lkh,
            given.filo2,
        )
        runs = given.kinds, given.per_kind, given.seconds, given.journal
        bench = Bench(tsplib, Path(scratch), seeds, *others, *runs)
        for name in given.sections or [name for name in SECTIONS if name != "sweeps"]:
            text = f"{SECTIONS[name](bench)}\n\n{_caption(name, bench)}"
            print(f"{name}\n\n{text}\n", flush=True)
            write_section(name, text)


if __name__ == "__main__":
    main()
