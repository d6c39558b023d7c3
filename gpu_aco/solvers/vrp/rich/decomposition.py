"""Decomposes a rich fleet's plan, and gives each region unused vehicles that suit it."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.backends.declared import constant
from gpu_aco.problem.metrics import Floats
from gpu_aco.solvers.vrp.decomposition import MOST_VEHICLES, Decomposer, Regions, RegionSize
from gpu_aco.solvers.vrp.plan import Indices, Plan, runs_of
from gpu_aco.solvers.vrp.rich.build import FILE, Build
from gpu_aco.solvers.vrp.rich.plan import RichPlan
from gpu_aco.solvers.vrp.rich.tables import REQUIRED, Tables

_SPARE_VEHICLES = 12  # of a mixed fleet's region, besides one for each unassigned stop
_FEWEST_VEHICLES = 4  # for each region, where the fleet is small
_LONG_ROUTE = 100  # visits
_MANY_UNASSIGNED = 16  # of a region
_REACH = 2  # times the best score, up to which a type is always on offer
_CANNOT_SERVE = 2  # the factor on the score of a type that may not serve an unassigned stop


def most_active(build: Build) -> int:
    return int(constant(FILE, "RICH_NODES") - build.terminals)


class RichDecomposer(Decomposer):
    def __init__(self, tables: Tables, remote: float, size: RegionSize) -> None:
        super().__init__(tables.instance, remote, size)
        self._tables, self._most_active = tables, most_active(tables.build)
        self._spare = _SPARE_VEHICLES if tables.scope["is_mixed"] else self._spare
        self._width = float(np.linalg.norm(self._sites.std(axis=0))) or 1.0
        self._partners = tables.nodes["partner"]
        # Both halves of an unassigned pair must fall into one region.
        self._leaders = np.where(
            tables.nodes["open_pairs"] < 0, self._partners, np.arange(tables.instance.n)
        )

    def _cells(self, plan: Plan, sites: Floats, rng: np.random.Generator) -> tuple[Indices, int]:
        """Unassigned stops weigh too: the first plan has no others, and prizes leave many."""
        leaders, where = np.unique(self._leaders[plan.unassigned], return_inverse=True)
        routes, weights = len(sites), np.bincount(where) / self._usual
        weights = np.append(self._weights(plan), weights)
        most = max(1, self._tables.counts.sum() // _FEWEST_VEHICLES)
        if (others := weights[routes:].sum()) > most:
            weights[routes:] *= most / others
        cells, count = self._cut(
            np.concatenate([sites, self._sites[leaders]]), weights, routes, rng
        )
        return np.append(cells[:routes], cells[routes:][where]), count

    def _vehicles(
        self, plan: Plan, regions: Regions, most: int, rng: np.random.Generator
    ) -> tuple[Indices, Indices]:
        assert isinstance(plan, RichPlan)
        tables, (route_cells, stop_cells, used) = self._tables, regions
        is_required = tables.nodes["prize"][plan.unassigned] == REQUIRED
        waiting = np.bincount(stop_cells[is_required], minlength=len(used))
        unused = np.maximum(tables.counts - np.bincount(plan.types, minlength=len(tables.types)), 0)
        spare = self._spare_vehicles(used, waiting, min(unused.sum(), most - used.sum()), rng)
        types = np.zeros((len(used), MOST_VEHICLES), np.int32)
        by_region = route_cells.argsort(kind="stable")
        types[route_cells[by_region], runs_of(0 * used, used)] = plan.types[by_region]
        if len(tables.types) == 1:
            return used + spare, types

        members = np.append(plan.stops[plan.firsts], plan.unassigned)
        some = _one_of_each(members, np.append(route_cells, stop_cells), len(used), rng)
        wanted = _one_of_each(plan.required, stop_cells[is_required], len(used), rng)
        free, given = np.flatnonzero(unused), np.zeros_like(used)
        width = self._width / len(used) ** 0.5  # of a region
        for region in np.lexsort((rng.random(len(used)), waiting == 0)):
            if not spare[region]:
                continue
            scores = self._scores(free, some[region], wanted[region], width)
            # A far vehicle is of more use elsewhere, so it is seldom on offer.
            is_near = scores <= _REACH * scores.min() / rng.uniform(0.001, 1) ** 0.5
            copies = np.minimum(unused[free], spare[region]) * (is_near | (len(used) == 1))
            # Each further vehicle of a type is less likely, so that the types differ.
            ranks = runs_of(0 * copies, copies) + rng.random(copies.sum())
            order = (scores.repeat(copies) * ranks).argsort(kind="stable")
            chosen = free.repeat(copies)[order[: spare[region]]]
            types[region, used[region] :][: len(chosen)], given[region] = chosen, len(chosen)
            np.subtract.at(unused, chosen, 1)
        return used + given, types

    def _scores(self, types: Indices, near: int, waiting: int, width: float) -> Floats:
        """Low for the types that start near a node, and for those that may serve `waiting`."""
        starts = self._tables.types["start"][types]
        apart = np.square(self._sites[starts] - self._sites[near]).sum(axis=1) * (starts >= 0)
        scores: Floats = np.sqrt(apart) + width
        if waiting >= 0:
            row = self._instance.fleet.eligibility.table[self._tables.nodes["eligibility"][waiting]]
            scores[~row[types]] *= _CANNOT_SERVE
        return scores

    def _steps(self, extents: NDArray[Any], firsts: Indices, per_stop: float) -> Indices:
        """A move walks whole routes, so long ones get fewer, which keeps a launch short.

        Each unassigned stop still gets one, as far as `per_stop` allows.
        """
        usual = super()._steps(extents, firsts, per_stop)
        lists = extents["first_route"] + extents["routes"]
        waiting = firsts[lists + 1] - firsts[lists]
        length = (extents["end"] - extents["first"]) / np.maximum(extents["routes"], 1)
        steps = np.ceil(usual * _LONG_ROUTE / np.maximum(length, _LONG_ROUTE))
        return np.asarray(np.clip(waiting, steps, usual), np.int64)

    def _around_unassigned(self, count: int) -> float:
        """Always for the first plan, which leaves many."""
        return 1 if count > _MANY_UNASSIGNED else super()._around_unassigned(count)

    def _apart(self, stops: Indices, sites: Floats, centre: int) -> Floats:
        """A pair can move only if both halves are active."""
        apart, of_node = super()._apart(stops, sites, centre), np.full(self._instance.n + 1, np.inf)
        of_node[stops] = apart
        return np.asarray(np.minimum(apart, of_node[self._partners[stops]]))


def _one_of_each(
    nodes: Indices, cells: Indices, count: int, rng: np.random.Generator
) -> NDArray[np.int64]:
    """A random one of each cell's nodes, or -1."""
    order = rng.permutation(len(nodes))
    present, first = np.unique(cells[order], return_index=True)
    drawn = np.full(count, -1)
    drawn[present] = nodes[order[first]]
    return drawn
