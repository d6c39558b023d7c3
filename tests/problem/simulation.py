"""Random fleets, and a plain simulation of their vehicles."""

import math
from itertools import pairwise

import numpy as np

from gpu_aco import Problem


def random_fleet(seed, n=7):
    random = np.random.default_rng(seed)
    earliest = random.integers(0, 60, n)
    windows = np.column_stack([earliest, earliest + random.integers(0, 120, n)])
    depot = int(random.integers(n))
    windows[depot] = 3, 110
    parts = {
        "vehicles": 3,
        "capacity": 12,
        "time_windows": windows,
        "service_times": random.integers(0, 6, n),
        "max_duration": 70,
        "durations": random.integers(1, 20, (n, n)),
        "speed": 0.5,
    }
    chosen = {name: part for name, part in parts.items() if random.random() < 0.6}
    problem = Problem.from_matrix(random.integers(1, 12, (n, n)))
    problem = problem.as_path() if random.random() < 0.4 else problem
    return problem.with_fleet(depot, demands=random.integers(0, 7, n), **chosen), random


def random_routes(problem, random):
    stops = random.permutation(np.delete(np.arange(problem.dimension), problem.fleet.depot))
    cuts = np.sort(random.integers(0, len(stops) + 1, random.integers(1, 5)))
    return [part.tolist() for part in np.split(stops, cuts)[:-1] if len(part)]


def plan_of(problem, routes):
    return [node for route in routes for node in (problem.fleet.depot, *route)]


def least_duration(problem, route):
    """By trying every whole starting time. None if none keeps the windows."""
    fleet, n = problem.fleet, problem.dimension
    times = problem.matrix / fleet.speed if fleet.durations is None else fleet.durations
    windows = [(0, math.inf)] * n if fleet.time_windows is None else fleet.time_windows
    services = [0] * n if fleet.service_times is None else fleet.service_times
    found = []
    for start in range(int(windows[fleet.depot][0]), 62):
        now = start
        for a, b in pairwise([fleet.depot, *route] + [fleet.depot] * (not problem.open)):
            now = max(now + services[a] + times[a][b], windows[b][0])
            if now > windows[b][1]:
                return min(found, default=None)
        found.append(now + services[route[-1]] * problem.open - start)
    return min(found)


def is_feasible(problem, routes):
    fleet = problem.fleet
    durations = [least_duration(problem, route) for route in routes]
    return (
        len(routes) <= (fleet.vehicles or math.inf)
        and all(fleet.demands[route].sum() <= (fleet.capacity or math.inf) for route in routes)
        and all(d is not None and d <= (fleet.max_duration or math.inf) for d in durations)
    )
