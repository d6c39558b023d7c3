"""Small searches that between them launch every kernel. A test fails if one is left out."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from gpu_aco.problem import Problem, generate
from gpu_aco.solvers.vrp.defaults import GPU_BATCH


def _places(nodes: int, seed: int) -> Problem:
    degrees = np.random.default_rng(seed).uniform(-60, 60, (nodes, 2))
    return Problem.from_coordinates(degrees, metric="great-circle", fixed_edges=[(0, 1)]).as_path()


def _scattered(nodes: int, seed: int) -> Problem:
    return Problem.from_matrix(np.random.default_rng(seed).integers(1000, size=(nodes, nodes)))


def _shifts(nodes: int, seed: int) -> Problem:
    """Two drivers on roads with windows, who cannot reach every stop in their shifts."""
    opens = np.random.default_rng(seed).integers(150 * nodes, size=nodes)
    windows = np.vstack([(0, np.inf), opens[1:, None] + [0, 60 * nodes]])
    return generate.atsp(nodes, seed).with_fleet(
        vehicles=2, time_windows=windows, max_duration=100 * nodes, objective="longest"
    )


# Between them they use every build of kernels/common/costs.cuh.
PROBLEMS: dict[str, Callable[[int, int], Problem]] = {
    "tsp": generate.uniform,
    "atsp": generate.atsp,
    "directed": _scattered,
    "sop": generate.sop,
    "path": _places,
}
FLEETS = {"deliveries": generate.deliveries, "shifts": _shifts, "rich": generate.rich_fleet}

# With this stagnation any colony counts as stagnant, so smoothing fires.
_COMMON = {"seed": 1, "runs": 2, "iterations": 3, "ants": 9, "stagnation": 0.01}
_CLASSIC = {"construction": "full", "local_search": "none"}
# These four are no options of `solve`: they name other users of the kernels.
_SMALL = {"construction": "small"}
_BOUND = {"construction": "bound"}
_FLEETS = {"construction": "fleets"}
_LIVE = {"construction": "live"}
_PATCH = {"construction": "patch", "local_search": "lk"}
FLEET = {"construction": "patch", "local_search": "auto", "ants": 1, "runs": 1, "iterations": 2}
BATCHES = {"ants": GPU_BATCH}


class Case(NamedTuple):
    kind: str  # a key of PROBLEMS or FLEETS
    settings: dict[str, Any]
    nodes: int = 40

    def problem(self) -> Problem:
        return (PROBLEMS | FLEETS)[self.kind](self.nodes, 1)

    def options(self) -> dict[str, Any]:
        options: dict[str, Any] = _COMMON | _CLASSIC | self.settings
        for name in options.keys() & {"heuristic", "initial_trails"}:  # a case has the map's seed
            heat = np.random.default_rng(options[name]).uniform(-3, 1, (self.nodes, self.nodes))
            options[name] = heat.clip(0)
        return options

    def is_classic(self) -> bool:
        """Whether the numpy backend can run it."""
        return _CLASSIC.items() <= (_CLASSIC | self.settings).items()

    def __str__(self) -> str:
        settings = (f"{name}={value}" for name, value in self.settings.items())
        return " ".join([f"{self.kind}{self.nodes}", *settings])


CASES = [
    Case("tsp", {"mapping": "warp", "candidates": 0}),
    Case("tsp", {"mapping": "thread", "candidates": 5}),
    Case("atsp", {"mapping": "warp", "candidates": 5, "algorithm": "mmas"}),
    Case("sop", {"mapping": "thread", "candidates": 0}),
    Case("path", {"mapping": "warp", "candidates": 5, "alpha": 1.5}),
    Case("tsp", {"algorithm": "acs", "candidates": 5}),
    Case("path", {"mapping": "warp", "candidates": 5, "heuristic": 1, "initial_trails": 2}, 24),
    Case("tsp", {"mapping": "thread", "algorithm": "bwas", "candidates": 5}, 24),
    *(
        Case(kind, {"mapping": mapping, "local_search": "3opt", "ants": 3, "iterations": 1}, 24)
        for kind in ("tsp", "sop")
        for mapping in ("thread", "warp")
    ),
    Case("tsp", _PATCH | {"iterations": 6, "runs": 1, "mapping": "thread"}, 24),
    Case("path", _PATCH | {"iterations": 4}, 24),
    Case("directed", _PATCH, 24),
    Case("sop", _PATCH | {"mapping": "warp", "ants": 1, "runs": 1}, 16),
    Case("sop", _PATCH | {"mapping": "thread", "ants": 1}, 16),
    Case("deliveries", FLEET | BATCHES, 12),
    Case("shifts", FLEET, 24),
    Case("rich", FLEET, 24),
    Case("deliveries", {"mapping": "warp", "candidates": 5, "ants": 3, "iterations": 2}),
    Case("shifts", {"mapping": "thread", "local_search": "3opt", "ants": 3, "iterations": 1}, 12),
    Case("shifts", {"algorithm": "acs", "ants": 2, "iterations": 2}, 12),
]
# For the kernels of small problems: each kind with nodes to search, and with few enough to prove.
SMALL_CASES = [
    Case(kind, _SMALL, nodes) for kind in ("tsp", "path", "atsp", "sop") for nodes in (7, 35)
]
BOUND_CASES = [case._replace(settings=_BOUND) for case in SMALL_CASES]
SMALL_CASES.append(Case("tsp", _SMALL, 200))
SMALL_CASES += [Case("deliveries", _FLEETS | {"ants": ants}, 9) for ants in (1, GPU_BATCH)]
LIVE_CASES = [Case(kind, _LIVE, 24) for kind in ("path", "atsp")]
# With several regions, whose tours must be joined. They are too slow for the test device.
LARGE_CASES = [
    Case("tsp", _PATCH | {"iterations": 40, "runs": 1}, 40_000),
    Case("atsp", _PATCH | {"iterations": 40, "runs": 1}, 2600),
    Case("deliveries", FLEET | {"ants": 8}, 20_000),
    Case("deliveries", FLEET | BATCHES, 2000),
    Case("shifts", FLEET | BATCHES, 1000),
    Case("rich", FLEET | BATCHES | {"iterations": 1}, 320),
]
