"""PyVRP as a process of its own: FILE ROUNDING SECONDS SEED.

It prints its cost, vehicles and peak megabytes. Then it reads the path of a solution, and prints
that one's cost. A plan that is not feasible has the cost inf.
"""

import math
import signal
import sys

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

from benchmarks.peak import peak_megabytes

_ROUNDINGS = {"round": ("round", 1), "dimacs": ("dimacs", 10), "none": ("exact", 1000)}
_FINE = 10**7  # units in one. In thousandths, a plan that just keeps a window may miss it
# The length of an arc to a stop that a vehicle may not serve. It is beyond every window. With
# PyVRP's own 2**44, its first local search may never end.
_FORBIDDEN = 10**8


def _cost(plan: pyvrp.Solution, units: int) -> float:
    cost = plan.distance_cost() + plan.fixed_vehicle_cost() + plan.uncollected_prizes()
    return cost / units if plan.is_feasible() else math.inf


def main(path: str, rounding: str, seconds: str, seed: str) -> None:
    name, units = _ROUNDINGS[rounding]
    data = pyvrp.read(path, name)
    if data.num_profiles > 1:
        matrices = [matrix.clip(max=_FORBIDDEN) for matrix in data.distance_matrices()]
        data = data.replace(distance_matrices=matrices, duration_matrices=matrices)
    signal.alarm(round(5 * float(seconds)) + 60)  # ends a search that overruns, with no report
    best = pyvrp.solve(data, MaxRuntime(float(seconds)), int(seed), collect_stats=False).best
    signal.alarm(0)
    print(_cost(best, units), best.num_routes(), peak_megabytes(), flush=True)
    if rounding == "none":
        data, units = pyvrp.read(path, lambda x: np.round(_FINE * x).astype(np.int64)), _FINE
    print(_cost(pyvrp.read_solution(sys.stdin.read(), data), units))


if __name__ == "__main__":
    main(*sys.argv[1:])
