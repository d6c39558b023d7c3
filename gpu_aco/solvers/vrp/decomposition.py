"""Decomposes a plan into regions of nearby routes: the host's side of kernels/vrp/region.cuh."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_aco.backends.declared import constant, struct
from gpu_aco.problem.metrics import Floats
from gpu_aco.solvers.common.instance.fleet import FleetInstance
from gpu_aco.solvers.vrp.plan import Indices, Plan, runs_of

_FILE = "vrp/region.cuh"
EXTENT = struct(_FILE, "Extent")
MOST_VEHICLES: int = constant(_FILE, "MOST_VEHICLES")
# The routes of a region, give or take one. With fewer, moves have few routes to choose from.
FEWEST_ROUTES, MOST_ROUTES = 5, 48
# A region that hides stops takes fewer steps, down to so many for each active one, so that the
# others soon have their turn.
_FEWEST_STEPS = 6
_SPARE_VEHICLES = 4  # of a region, besides one for each unassigned stop
# The most active stops of a region. The first and last stops of its routes fill at most half.
MOST_ACTIVE: int = constant(_FILE, "PLAIN_NODES") - constant(_FILE, "FIRST_STOP")
_UNASSIGNED_SHARE = 0.5  # the largest share of the active stops that are unassigned
# How often the active stops are chosen by time instead of place, and around an unassigned stop.
_BY_TIME, _AROUND_UNASSIGNED = 0.5, 0.5
_DIRECTIONS = 3  # a cell is cut across the widest of these; more give rounder cells
_PIVOTS = 3  # pairs of nodes, each of which gives a matrix one axis


class Decomposition(NamedTuple):
    """The fields of the struct of that name."""

    extents: NDArray[Any]
    stops: Indices
    active: Indices
    firsts: Indices
    numbers: Indices
    vehicle_types: Indices


class Regions(NamedTuple):
    of_routes: Indices
    of_unassigned: Indices
    used: Indices  # how many routes each has


class RegionSize(NamedTuple):
    stops: int  # the usual number
    routes: int  # the usual number, where they are so long that this means more stops
    threads: int  # if the routes allow, the count of regions is a multiple of it

    def most_regions(self, n: int) -> int:
        return math.ceil(n / self.stops + n / MOST_ROUTES) + self.threads


class Decomposer:
    def __init__(self, instance: FleetInstance, remote: float, size: RegionSize) -> None:
        self._instance, (self._usual, self._routes, self._threads) = instance, size
        self._sites = _sites(instance, remote)
        self._most_active, self._spare = MOST_ACTIVE, _SPARE_VEHICLES

    def decompose(
        self, plan: Plan, steps_per_stop: float, most_vehicles: int, rng: np.random.Generator
    ) -> Decomposition:
        unassigned, routes = plan.unassigned, len(plan.sizes)
        drawn = plan.stops[plan.firsts + rng.integers(plan.sizes, size=(2, routes))]
        cells, count = self._cells(plan, self._sites[drawn].sum(axis=0) / 2, rng)

        # A region lists its unassigned stops as one more route.
        cell_of = cells[routes:]
        order = cell_of.argsort(kind="stable")
        waiting = np.bincount(cell_of, minlength=count)
        firsts = np.append(plan.firsts, len(plan.stops) + waiting.cumsum() - waiting)
        sizes = np.append(plan.sizes, waiting)
        stops = np.append(plan.stops, unassigned[order])
        order = np.append(cells[:routes], np.arange(count)).argsort(kind="stable")
        stops, sizes = stops[runs_of(firsts[order], sizes[order])], sizes[order]
        bounds = np.append(0, sizes.cumsum())

        extents = np.zeros(count, EXTENT)
        extents["routes"] = used = np.bincount(cells[:routes], minlength=count)
        extents["first_route"] = first = (used + 1).cumsum() - (used + 1)
        extents["first"], extents["end"] = bounds[first], bounds[first + used + 1]
        regions = Regions(cells[:routes], cell_of, used)
        extents["vehicles"], types = self._vehicles(plan, regions, most_vehicles, rng)
        extents["hides"] = extents["end"] - extents["first"] > self._most_active
        is_active = np.ones(len(stops), bool)
        for extent in extents[extents["hides"] > 0]:
            self._hide(
                is_active, stops, bounds[extent["first_route"] :][: extent["routes"] + 2], rng
            )

        active, numbers = np.flatnonzero(is_active), np.full(self._instance.n, -1, np.int32)
        numbers[stops[active]] = np.arange(len(active))
        numbers[self._instance.depots] = -1  # which reloads have put among the stops
        firsts = active.searchsorted(bounds)
        extents["steps"] = self._steps(extents, firsts, steps_per_stop) * (extents["vehicles"] > 0)
        return Decomposition(extents, stops, active, firsts, numbers, types)

    def _cells(self, plan: Plan, sites: Floats, rng: np.random.Generator) -> tuple[Indices, int]:
        """The region of each route, which lies at its site, and then of each unassigned stop."""
        weights = np.append(self._weights(plan), np.zeros(len(plan.unassigned)))
        return self._cut(
            np.concatenate([sites, self._sites[plan.unassigned]]), weights, len(sites), rng
        )

    def _steps(self, extents: NDArray[Any], firsts: Indices, per_stop: float) -> Indices:
        first = extents["first_route"]
        counts = firsts[first + extents["routes"] + 1] - firsts[first]  # of the active stops
        shares = counts / np.maximum(extents["end"] - extents["first"], 1)
        steps = np.maximum(per_stop * shares, min(per_stop, _FEWEST_STEPS))
        return np.asarray(np.ceil(steps * counts), np.int64)

    def _weights(self, plan: Plan) -> Floats:
        """The share of a region that each route takes."""
        return np.asarray(np.clip(plan.sizes / self._usual, 1 / MOST_ROUTES, 1 / self._routes))

    def _cut(
        self, sites: Floats, weights: Floats, routes: int, rng: np.random.Generator
    ) -> tuple[Indices, int]:
        count = max(1, math.ceil(weights.sum() - 0.1))
        is_large = count > 1 or self._instance.n > self._most_active
        if is_large and routes >= FEWEST_ROUTES * (rounded := count + -count % self._threads):
            count = rounded
        return _cells(sites, weights, count, rng), count

    def _vehicles(
        self, plan: Plan, regions: Regions, most: int, rng: np.random.Generator
    ) -> tuple[Indices, Indices]:
        """How many vehicles each region may use, and their types."""
        used = regions.used
        waiting = np.bincount(regions.of_unassigned, minlength=len(used))
        return used + self._spare_vehicles(used, waiting, most - used.sum(), rng), used[:0]

    def _spare_vehicles(
        self, used: Indices, waiting: Indices, spare: int, rng: np.random.Generator
    ) -> Indices:
        """Share out the unused vehicles, first to the regions that have unassigned stops."""
        wanted = np.minimum(waiting + self._spare, MOST_VEHICLES - used)
        if wanted.sum() <= spare:
            return wanted
        regions, turns = np.repeat(np.arange(len(used)), wanted), runs_of(0 * wanted, wanted)
        order = np.lexsort((rng.random(len(turns)), turns, turns >= waiting[regions]))
        return np.bincount(regions[order[: max(spare, 0)]], minlength=len(used))

    def _hide(
        self,
        is_active: NDArray[np.bool_],
        stops: Indices,
        bounds: Indices,
        rng: np.random.Generator,
    ) -> None:
        """Keep only the stops around a random one active, and the ends of each route."""
        first, placed, end = bounds[0], bounds[-2], bounds[-1]
        fleet, sites = self._instance.fleet, self._sites[stops[first:end]]
        if fleet.time_windows is not None and rng.random() < _BY_TIME:
            earliest, latest = fleet.windows[self._instance.originals[stops[first:end]], 0].T
            sites = np.where(latest < np.inf, (earliest + latest) / 2, earliest)[:, None]
        around_unassigned = end > placed and rng.random() < self._around_unassigned(end - placed)
        centre = rng.integers(placed - first if around_unassigned else 0, len(sites))
        apart = self._apart(stops[first:end], sites, int(centre))
        served, waiting = apart[: placed - first], apart[placed - first :]
        # A stop can move only if the stops beside it are active too.
        served[1:-1] = np.minimum(served[1:-1], np.minimum(served[:-2], served[2:]))
        served[bounds[:-2] - first] = served[bounds[1:-1] - 1 - first] = -1
        waiting[waiting.argsort(kind="stable")[int(_UNASSIGNED_SHARE * self._most_active) :]] = (
            np.inf
        )
        is_active[first + apart.argsort(kind="stable")[self._most_active :]] = False

    def _around_unassigned(self, count: int) -> float:
        return _AROUND_UNASSIGNED

    def _apart(self, stops: Indices, sites: Floats, centre: int) -> Floats:
        return np.asarray(np.square(sites - sites[centre]).sum(axis=1))


def _cells(sites: Floats, weights: Floats, count: int, rng: np.random.Generator) -> Indices:
    """Each site's cell, among `count` of equal weight, from a k-d tree with random directions."""
    cells, order = np.zeros(len(sites), np.int64), np.arange(len(sites))
    if count == 1:
        return cells
    directions = rng.standard_normal((sites.shape[1], _DIRECTIONS))
    directions /= np.sqrt((directions * directions).sum(axis=0))
    along = (sites[:, :, None] * directions).sum(axis=1)
    for level in range((count - 1).bit_length(), 0, -1):
        begins = np.diff(cells >> level, prepend=-1) > 0
        starts, cell, here = np.flatnonzero(begins), begins.cumsum() - 1, along[order]
        widths = np.maximum.reduceat(here, starts) - np.minimum.reduceat(here, starts)
        order = order[np.lexsort((along[order, widths.argmax(axis=1)[cell]], cell))]
        filled = weights[order].cumsum()
        middles = (filled - weights[order] / 2) * (count / filled[-1])
        cells = np.minimum(middles.astype(np.int64), count - 1)
    cell_of = np.empty_like(cells)
    cell_of[order] = cells
    return cell_of


def _sites(instance: FleetInstance, remote: float) -> Floats:
    """A point for each node. In a matrix, an axis is how much nearer one pivot is than another."""
    if instance.geometry:
        return instance.geometry.points
    assert instance.matrix is not None
    matrix, rows, nearest = instance.matrix, [], np.full(instance.n, np.inf)
    pivot = instance.depot
    for _ in range(2 * _PIVOTS + 1):
        row = np.minimum(matrix[pivot], matrix[:, pivot])
        is_outlier = (row < instance.scale.barred) & (row > np.median(row) + remote)
        usable = (row < instance.scale.barred) & ~is_outlier
        rows.append(np.where(usable, row, row.max(where=usable, initial=0)).astype(np.float64))
        nearest = np.minimum(nearest, rows[-1]) if len(rows) > 2 else rows[-1]
        pivot = int(np.where(is_outlier, 0, nearest).argmax())  # a remote one tells no direction
    return np.column_stack([a - b for a, b in zip(rows[1::2], rows[2::2], strict=True)])
