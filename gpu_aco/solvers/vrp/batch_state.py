"""Fleets of one size on a device: the host's side of kernels/vrp/batch.cuh."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_aco.backends.declared import constant, struct
from gpu_aco.backends.launch import Program, Shapes, total_bytes, wave
from gpu_aco.problem.fleet_definition import allowance
from gpu_aco.problem.metrics import METRICS, Floats
from gpu_aco.solvers.vrp.decomposition import EXTENT, MOST_VEHICLES
from gpu_aco.solvers.vrp.layout import rows_per_move, without_rich_fleet

FILES = _FILE, _ = "vrp/batch.cu", "vrp/batch_tables.cu"
NODES = range(4, constant(_FILE, "PLAIN_NODES"))  # the sizes that the kernels take
MOST_SWEEPS = 1 << 14  # in a launch
_PRICES = 2 ** constant(_FILE, "NARROW_PRICE_BITS")
_CAPACITY = 2**56  # of every vehicle, since loads are scaled
_LARGEST_LIMIT = 1e9  # up to which that scaling errs by less than a limit's allowance
_REMOTE = 16  # median arcs. A costlier arc needs the care of magnitudes.py
_BYTES_PER_THREAD = 1 << 23  # of the problems that are on the CPU together
# The fields of the kernels' structs that such fleets have no use for.
_NULL = "numbers durations timetables boxes fixed matrix points vehicle_types hidden_travel"
_NULL += " rich_stops local_loads local_vehicles"
_ZERO = "time_per_cost longest_travel shift depot open timed radius round_up norm leaves"
_ZERO += " time_fields fields"
_UNUSED = dict.fromkeys(_NULL.split()) | dict.fromkeys(_ZERO.split(), 0)


class Fleets(NamedTuple):
    """Problems of one size, with the depot first, a capacity, and no other constraint."""

    costs: Floats  # points (count, n, 2 or 3), or matrices (count, n, n)
    demands: Floats  # (count, n)
    limits: Floats  # (count,): each `Fleet.load_limit`

    @property
    def has_points(self) -> bool:
        return self.costs.shape[2] in (2, 3)

    def take(self, rows: NDArray[np.bool_] | slice) -> Fleets:
        return Fleets(*(array[rows] for array in self))

    def legs(self, tours: NDArray[np.int32]) -> Floats:
        """The cost from each entry of a tour to the next."""
        rows, onward = np.arange(len(tours))[:, None], np.roll(tours, -1, 1)
        if self.has_points:
            return METRICS["euclidean"].distance(self.costs[rows, tours], self.costs[rows, onward])
        return self.costs[rows, tours, onward]

    def arc_bounds(self) -> Floats:
        """For each problem, a cost that no arc exceeds."""
        if self.has_points:
            from_depot = METRICS["euclidean"].distance(self.costs, self.costs[:, :1])
            return np.asarray(2 * from_depot.max(axis=1))
        return np.asarray(self.costs.max(axis=(1, 2)))

    def suitable(self) -> NDArray[np.bool_]:
        """Which problems these kernels solve as well as a search of their own does."""
        count, n = self.demands.shape
        arcs = self.legs(np.tile(np.arange(n, dtype=np.int32), (count, 1)))
        is_even = self.arc_bounds() < _REMOTE * np.median(arcs, axis=1)
        routes = np.minimum(n - 1, 2 * self.demands.sum(axis=1) / self.limits + 1)  # half full
        fit = (self.demands.max(axis=1) <= self.limits) & (self.limits <= _LARGEST_LIMIT)
        return np.asarray(is_even & fit & (routes <= MOST_VEHICLES))


def _buffers(count: int, fleets: Fleets, directed: bool, batch_size: int) -> Shapes:
    _, n, columns = fleets.costs.shape
    rows = batch_size * rows_per_move(batch_size) + 2 * min(n - 1, MOST_VEHICLES)
    rows += -rows % constant(_FILE, "INTERLEAVE")
    stride = n + 2 + constant(_FILE, "ROW_BLOCK")
    costs = ("points", np.float64) if fleets.has_points else ("matrix", np.int64)
    return {
        costs[0]: ((count, n, columns), costs[1]),
        "demands": ((count, n + 1), np.int64),
        "saved": ((count, struct(_FILE, "SavedReplica").itemsize), np.uint8),
        "proposals": ((count, batch_size, struct(_FILE, "Proposal").itemsize), np.uint8),
        "local_stops": ((count, n + 1, struct(_FILE, "Stop").itemsize), np.uint8),
        "local_near": ((count, n + 1, constant(_FILE, "MOST_NEIGHBOURS")), np.uint16),
        "tables": ((count, 1 + directed, n + 1, n + 1, 4), np.uint8),
        "row_stops": ((count, rows, stride), np.uint16),
        "row_prices": ((count, rows, stride, 4), np.uint8),
        "plans": ((count, 2 * n), np.int32),
    }


class BatchState:
    """Holds up to `most` of the `fleets` at a time."""

    def __init__(self, program: Program, fleets: Fleets, directed: bool, batch_size: int) -> None:
        device, (count, n, axes) = program.device, fleets.costs.shape
        each, most = (
            total_bytes(_buffers(1, fleets, directed, batch_size)),
            wave(device, "HalfBlock"),
        )
        most *= 1 if device.gpu else _BYTES_PER_THREAD // each or 1
        self.most = max(1, min(count, most, device.free_bytes() // (2 * each)))
        shapes = _buffers(self.most, fleets, directed, batch_size)
        self._program, self._buffers, self._count = program, program.allocate(shapes), 0
        self._buffers["temperatures"] = program.zeros((MOST_SWEEPS,), np.float32)
        # Each problem is a region with no routes, and with all of its stops unassigned.
        extents, nodes = np.zeros(self.most, EXTENT), np.arange(n, dtype=np.int32)
        extents["vehicles"] = min(n - 1, MOST_VEHICLES)
        arrays: dict[str, NDArray[Any]] = {"extents": extents.view(np.uint8), "stops": nodes + 1}
        arrays |= {"active": nodes, "firsts": nodes[[0, -1]]}
        arrays["segments"] = np.zeros((n + 1, struct(_FILE, "TimeSegment").itemsize), np.uint8)
        scope = _UNUSED | without_rich_fleet() | self._buffers | dict(
            {name: program.constant(array) for name, array in arrays.items()},
            n=n, max_nodes=n + 1, width=2 * n, axes=axes, hub=-1, bias=0.5, forbidden=2 * _PRICES,
            capacity=_CAPACITY, max_duration=constant(_FILE, "NO_LIMIT"), directed=directed,
            reversible=not directed, batch_size=batch_size, rows_per_move=rows_per_move(batch_size),
            rows=shapes["row_stops"][0][1], stride=shapes["row_stops"][0][2], first_region=0,
            first_sweep=0, sweeps=0, steps=0, seed=0,
        )  # fmt: skip
        self._tabulate, self._anneal, self._write_plans = (
            program.kernel(name, **scope)
            for name in ("tabulate_fleets", "anneal_fleets", "write_fleet_plans")
        )

    def load(self, fleets: Fleets) -> None:
        """Costs and loads are scaled to fill their integers. Loads are rounded up."""
        write, self._count = self._program.write, len(fleets.costs)
        costs = fleets.costs - fleets.costs[:, :1] if fleets.has_points else fleets.costs
        costs = costs / fleets.arc_bounds()[:, None, None] * _PRICES
        write(self._buffers["points" if fleets.has_points else "matrix"], costs)
        limits = (fleets.limits + allowance(fleets.limits)) / 2
        demands = np.ceil(fleets.demands / limits[:, None] * _CAPACITY)
        write(self._buffers["demands"], np.pad(demands, [(0, 0), (0, 1)]))
        self._tabulate(self._count)

    def anneal(self, first_sweep: int, temperatures: Floats, steps: int, seed: int) -> None:
        self._program.write(self._buffers["temperatures"], temperatures)
        self._anneal(
            self._count, first_sweep=first_sweep, sweeps=len(temperatures), steps=steps, seed=seed
        )
        self._program.device.wait()

    def plans(self) -> NDArray[np.int32]:
        """(count, 2n): each problem's best plan, filled up with the depot."""
        self._write_plans(self._count)
        return self._program.read(self._buffers["plans"].head(self._count))
