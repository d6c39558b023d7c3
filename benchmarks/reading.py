"""How long input takes to read: large tables of points or orders, and stops in a network."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import csr_array

import gpu_aco
from benchmarks.bench import Bench, table

_POINTS, _ORDERS = 1_000_000, 100_000
_SIDE, _STOPS = 317, 500  # of a grid of streets, with 100,489 crossings


def _seconds(bench: Bench, work: Callable[[], object]) -> float:
    """The least processor time of as many tries as there are seeds."""
    times = []
    for _ in bench.seeds:
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return min(times)


def reading(bench: Bench) -> str:
    points = (np.random.default_rng(1).random((_POINTS, 2)) * 1000).tolist()
    path, rows = bench.scratch / "points.csv", []
    for header, row, columns in (
        ("x,y", "{1!r},{2!r}", (0, 1)),
        ("name,x,y", "stop {0},{1:.6f},{2:.6f}", (1, 2)),
    ):
        path.write_text("\n".join([header, *(row.format(i, *p) for i, p in enumerate(points))]))
        ours = _seconds(bench, partial(gpu_aco.load, path))
        plain = partial(np.loadtxt, path, delimiter=",", skiprows=1, usecols=columns)
        theirs = _seconds(bench, plain)
        rows.append([f"`{header}`", *(f"{s:.2f} s" for s in (ours, theirs))])
    return table(["columns", "`load`", "`numpy.loadtxt`"], rows)


def orders(bench: Bench) -> str:
    import pandas as pd

    def with_fleet(path: Path) -> None:
        gpu_aco.load(path).with_fleet(speed=35, capacity=(900, 8))

    rows = []
    for count in _ORDERS // 4, _ORDERS:
        frame = pd.DataFrame(_orders(count))
        for suffix, write, read in (
            ("csv", partial(frame.to_csv, index=False), pd.read_csv),
            ("json", partial(frame.to_json, orient="records"), pd.read_json),
            ("xlsx", partial(frame.to_excel, index=False), pd.read_excel),
        ):
            write(path := bench.scratch / f"orders.{suffix}")
            seconds = (_seconds(bench, partial(reader, path)) for reader in (with_fleet, read))
            rows.append([f"`.{suffix}`", f"{count:,}", *(f"{s:.2f} s" for s in seconds)])
    return table(
        ["format", "orders", "`load` and `with_fleet`", "pandas"], sorted(rows, key=itemgetter(0))
    )


def _orders(count: int) -> dict[str, Any]:
    """The first row is the depot."""
    random, numbers = np.random.default_rng(1), range(1, count)
    opens = random.integers(8, 15, count - 1)
    return {
        "Order": [f"A-{i}" for i in range(count)],
        "Name": ["Depot", *(f"Customer {i}" for i in numbers)],
        "Type": ["Depot", *random.choice(["Delivery", "Pickup"], count - 1, p=[0.9, 0.1])],
        "Address": [f"{i} Mill Street" for i in range(count)],
        "Latitude": random.uniform(51.9, 52.3, count).round(5),
        "Longitude": random.uniform(4.8, 5.4, count).round(5),
        "Earliest": ["7:00", *(f"{hour}:00" for hour in opens)],
        "Latest": ["20:00", *(f"{hour + 3}:30" for hour in opens)],
        "Weight (kg)": [0, *random.uniform(1, 200, count - 1).round(1)],
        "Volume (m3)": [0, *random.uniform(0.1, 1, count - 1).round(2)],
        "Service (min)": random.choice([5, 10, 15], count),
        "Instructions": random.choice(["", "Ring twice", "Back door, then left"], count),
    }


def network(bench: Bench) -> str:
    random, crossings = np.random.default_rng(1), np.arange(_SIDE**2).reshape(_SIDE, _SIDE)
    tails = np.append(crossings[:-1], crossings[:, :-1])
    heads = np.append(crossings[1:], crossings[:, 1:])
    ends = np.append(tails, heads), np.append(heads, tails)
    streets = csr_array((random.uniform(50, 150, 2 * len(tails)), ends))
    stops = random.choice(crossings.size, _STOPS, replace=False)
    started = time.process_time()
    problem = gpu_aco.Problem.from_graph(streets, stops)
    built = time.process_time() - started
    walked = _seconds(bench, partial(problem.walk, gpu_aco.solve(problem, time_limit=1).tour))
    row = [f"{crossings.size:,}", _STOPS, f"{built:.1f} s", f"{walked:.1f} s"]
    return table(["nodes", "stops", "`from_graph`", "`walk`"], [row])
