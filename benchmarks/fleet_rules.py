"""How time and memory grow on fleets with every rule. Each size runs in a process of its own."""

from __future__ import annotations

import json
import subprocess
import sys

import gpu_aco
from benchmarks.bench import Bench, table
from benchmarks.peak import peak_megabytes
from gpu_aco.problem import generate
from gpu_aco.problem.fleet.plans import required_unassigned

_SIZES = 5000, 10_000, 20_000, 50_000
_SETTINGS = {"backend": "cpu", "threads": 1, "iterations": 4, "ants": 8}  # 32 moves for each stop


def fleet_rules(bench: Bench) -> str:
    rows = []
    for size in _SIZES:
        command = sys.executable, "-m", __name__, str(size), str(bench.seeds[0])
        seconds, megabytes, left = json.loads(subprocess.check_output(command))
        rows.append([f"{size:,}", f"{seconds:.1f}", f"{megabytes:.0f}", f"{left:,}"])
    return table(["stops", "seconds", "peak MB", "required stops unassigned"], rows)


if __name__ == "__main__":
    size, seed = map(int, sys.argv[1:])
    gpu_aco.solve(generate.rich_fleet(200, seed), seed=seed, **_SETTINGS)  # which compiles
    problem = generate.rich_fleet(size, seed)
    result = gpu_aco.solve(problem, seed=seed, **_SETTINGS)
    left = len(required_unassigned(problem, result.tour))
    print(json.dumps([result.seconds, peak_megabytes(), left]))
