"""PyVRP as a process of its own: FILE ROUNDING SECONDS SEED.

It prints its length and peak megabytes, then reads a plan's routes and prints their length.
A plan that is not feasible has the length inf.
"""

import json
import math
import sys

import pyvrp
from pyvrp.stop import MaxRuntime

from benchmarks.peak import peak_megabytes


def main(path: str, rounding: str, seconds: str, seed: str) -> None:
    data = pyvrp.read(path, rounding)

    def length(plan: pyvrp.Solution) -> float:
        units = 10 if rounding == "dimacs" else 1
        return plan.distance() / units if plan.is_feasible() else math.inf

    result = pyvrp.solve(data, MaxRuntime(float(seconds)), int(seed), collect_stats=False)
    print(length(result.best), peak_megabytes(), flush=True)
    # Its clients count from 0, and the file's first node is the depot.
    routes = [[stop - 1 for stop in route] for route in json.load(sys.stdin)]
    print(length(pyvrp.Solution(data, routes)))


if __name__ == "__main__":
    main(*sys.argv[1:])
