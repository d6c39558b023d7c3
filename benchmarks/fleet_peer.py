"""PyVRP as a process of its own: FILE ROUNDING SECONDS SEED.

It prints its cost, vehicles and peak megabytes. Then it reads the path of a solution, and prints
that one's cost. A plan that is not feasible has the cost inf.
"""

import math
import sys

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

from benchmarks.peak import peak_megabytes

_ROUNDINGS = {"round": ("round", 1), "dimacs": ("dimacs", 10), "none": ("exact", 1000)}
_FINE = 10**7  # units in one. In thousandths, a plan that just keeps a window may miss it


def _cost(plan: pyvrp.Solution, units: int) -> float:
    cost = plan.distance_cost() + plan.fixed_vehicle_cost() + plan.uncollected_prizes()
    return cost / units if plan.is_feasible() else math.inf


def main(path: str, rounding: str, seconds: str, seed: str) -> None:
    name, units = _ROUNDINGS[rounding]
    data = pyvrp.read(path, name)
    best = pyvrp.solve(data, MaxRuntime(float(seconds)), int(seed), collect_stats=False).best
    print(_cost(best, units), best.num_routes(), peak_megabytes(), flush=True)
    if rounding == "none":
        data, units = pyvrp.read(path, lambda x: np.round(_FINE * x).astype(np.int64)), _FINE
    print(_cost(pyvrp.read_solution(sys.stdin.read(), data), units))


if __name__ == "__main__":
    main(*sys.argv[1:])
