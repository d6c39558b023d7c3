"""The searches that are timed. They go through `solve` and `solve_many`, as a user's do."""

from __future__ import annotations

import re
import time
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import gpu_aco
from benchmarks.gpu.records import Figures, Measurement
from benchmarks.gpu.settings import Missing, Settings
from gpu_aco import Problem
from gpu_aco.problem import generate
from gpu_aco.result import Improvement
from gpu_aco.search.race import Timing

_TINY_SECONDS, _TINY_ITERATIONS = 0.1, 3
_PAPER = {"preset": "paper", "iterations": 300}
_IMPROVED = _PAPER | {"local_search": "3opt", "iterations": 1}
_MMAS = {"algorithm": "mmas", "construction": "full", "local_search": "none", "candidates": 32}
_MMAS |= {"alpha": 1, "beta": 2, "rho": 0.1, "iterations": 300}


class Workload(NamedTuple):
    """An instance is a file's name, a generator with a size (`atsp3000`), or `batchCOUNTxNODES`.

    A batch of fleets is `fleetsCOUNTxNODES`.
    """

    instance: str
    options: dict[str, Any]
    tiny_instance: str = "uniform200"  # which needs the same kernels
    label: str = ""

    @property
    def name(self) -> str:
        return self.label or self.instance

    @property
    def time_limit(self) -> float | None:
        return self.options.get("time_limit")

    def tiny(self) -> Workload:
        options = dict(self.options)
        if self.time_limit:
            options["time_limit"] = _TINY_SECONDS
        elif "iterations" in options:
            options["iterations"] = _TINY_ITERATIONS
        return Workload(self.tiny_instance, options, self.tiny_instance, self.name)


def _mmas(instance: str, nodes: int) -> Workload:
    return Workload(instance, _MMAS | {"ants": nodes}, "uniform40", f"mmas on {instance}")


# By the part that races them. Each seed takes at most three times a workload's limit.
RACES = {
    "tours": [Workload(x, {"time_limit": 5}) for x in ("sra104815", "pla85900", "uniform50000")],
    "million": [Workload("uniform1000000", {"time_limit": 10})],
    "medium": [
        Workload("d15112", {"time_limit": 4}),
        Workload("atsp3000", {"time_limit": 4}, "atsp60"),
        Workload("R.600.1000.15", {"time_limit": 1.5}, "sop30"),
    ],
    "fleets": [Workload(x, {"time_limit": 5}, "deliveries60") for x in ("Ghent1", "Flanders1")]
    + [Workload("rich_fleet5000", {"time_limit": 5}, "rich_fleet40")],
    "batch": [
        Workload("batch20000x50", {}, "batch4x30"),
        Workload("fleets300x51", {}, "fleets2x4"),
    ],
    "ants": [
        Workload("pr1002", _PAPER, "uniform40", "paper on pr1002"),
        Workload(
            "ch130",
            _PAPER | {"runs": 30, "iterations": 1000},
            "uniform20",
            "paper on 30 runs of ch130",
        ),
        Workload("pr1002", {"algorithm": "mmas", "iterations": 100}, "uniform40", "3opt on pr1002"),
        Workload("deliveries500", _PAPER, "deliveries20", "paper on a fleet"),
        Workload("deliveries200", _IMPROVED | {"runs": 30}, "deliveries15", "3opt on a fleet"),
    ],
}
RACED = [workload for workloads in RACES.values() for workload in workloads]
SMALL = [Workload("uniform100", {}, "uniform20"), Workload("uniform1000", {}, "uniform30")]
MMAS = [_mmas("pr1002", 1002), _mmas("pr2392", 2392)]
SCALING = Workload("uniform100000", {}, "uniform110")
BY_NAME = {workload.name: workload for workload in [*RACED, *SMALL, *MMAS, SCALING]}


class Job:
    """A workload with a seed, which also shuffles the nodes. A rehearsal takes its tiny form."""

    def __init__(self, settings: Settings, workload: Workload, seed: int) -> None:
        self.settings, self.seed = settings, seed
        self.workload = workload.tiny() if settings.rehearsal else workload
        self.best_known: float | None = None
        self.tours = 0  # that its latest timing built
        self.problem = self._load(self.workload.instance)

    def _load(self, name: str) -> Any:
        """A problem, or the points of a batch."""
        if sized := re.fullmatch(r"(uniform|atsp|sop|deliveries|rich_fleet)(\d+)", name):
            return getattr(generate, sized[1])(int(sized[2]), self.seed)
        if sized := re.fullmatch(r"(?:batch|fleets)(\d+)x(\d+)", name):
            return np.random.default_rng(self.seed).random((int(sized[1]), int(sized[2]), 2))
        bench = self.settings.bench
        try:
            problem = bench.problem(name, self.seed)
        except FileNotFoundError as error:
            raise Missing(str(error)) from None
        self.best_known = bench.known(name)
        return problem

    def solve(self, backend: str, **changes: Any) -> Any:
        solve = gpu_aco.solve if isinstance(self.problem, Problem) else gpu_aco.solve_many
        options = self.workload.options | changes
        if self.workload.instance.startswith("fleets"):
            demands = np.random.default_rng(self.seed).integers(1, 10, self.problem[:, 1:, 0].shape)
            options |= {"demands": demands, "capacity": 40}
        return solve(self.problem, backend=backend, seed=self.seed, **options)

    def warm_up(self, *backends: str) -> None:
        """So that no timing includes an import, or the opening of the GPU."""
        for backend in backends:
            Job(self.settings, self.workload.tiny(), self.seed).solve(backend)

    def time(self, backend: str, **changes: Any) -> Timing:
        started = time.perf_counter()
        result = self.solve(backend, **changes)
        if isinstance(self.problem, Problem):
            self.tours = result.tours_built
            rate = result.tours_built / result.search_seconds if result.tours_built else 0.0
            return Timing(result.history, rate)
        # A batch has its mean length when the call returns.
        seconds = time.perf_counter() - started
        return Timing([Improvement(0, 0, seconds, float(result.lengths.mean()))], 0.0)


def measurements(
    settings: Settings,
    workloads: Iterable[Workload],
    take: Callable[[Job], Figures],
    seeds: int | None = None,
) -> Iterator[Measurement]:
    """Seed by seed, so that a run that is cut short has every workload once."""

    def load_and_take(workload: Workload, seed: int) -> Figures:
        return take(Job(settings, workload, seed))

    for seed in range(1, (seeds or settings.seeds) + 1):
        for workload in workloads:
            yield Measurement(workload.name, seed, partial(load_and_take, workload, seed))
