"""A plain model of a live tour, and random calls that are made to both."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from gpu_aco import InputError, LiveTour, Problem

FIRST = {"time_limit": 0, "seed": 1, "threads": 1, "backend": "cpu"}


class Model:
    """`kind` is a metric, "symmetric" or "directed". `ends` is None for a closed tour."""

    def __init__(self, kind, ends, n, seed):
        self.kind, self.rng = kind, np.random.default_rng(seed)
        self.is_matrix, self.open = kind in ("symmetric", "directed"), ends is not None
        self.start, self.end = ends or (None, None)
        self.points, self.costs, self.labels = {}, {}, {}
        self.count, self.fixed = 0, {(2, 3), (3, 4)} if n > 6 else set()
        self.enter(n, forbidden=0)
        self.directed = kind == "directed"

    def new_points(self, count):
        """On a coarse grid, so that there are twins and ties, and now and then far off."""
        points = self.rng.integers(1, 30, (count, 4 if self.kind == "cosine" else 2)) * 1.5
        is_far = self.kind in ("euclidean", "manhattan") and self.rng.random() < 0.1
        return points * (1e9 if is_far else 1)

    def new_cost(self, forbidden):
        return math.inf if self.rng.random() < forbidden else self.rng.integers(-9, 999) / 10

    def enter(self, count, forbidden=0.1):
        new = list(range(self.count, self.count + count))
        self.count += count
        for node, point in zip(new, self.new_points(count), strict=True):
            self.points[node], self.labels[node] = point, f"stop {node}"
            for other in self.points if self.is_matrix else ():
                cost = self.costs[node, other] = self.new_cost(forbidden)
                self.costs[other, node] = cost if self.kind == "symmetric" else self.new_cost(0)
        return new

    def problem(self):
        nodes = list(self.points)
        rules = {"labels": [self.labels[node] for node in nodes]}
        if self.is_matrix:
            return Problem.from_matrix([[self.costs[a, b] for b in nodes] for a in nodes], **rules)
        return Problem.from_coordinates([*self.points.values()], metric=self.kind, **rules)

    def begin(self):
        problem = replace(
            self.problem(), fixed_edges=np.array(sorted(self.fixed), int).reshape(-1, 2)
        )
        return LiveTour(problem, open=self.open, start=self.start, end=self.end, **FIRST)

    def some(self, most, but=()):
        nodes = [node for node in self.points if node not in but]
        return self.rng.permutation(nodes)[: self.rng.integers(most + 1)].astype(int).tolist()

    def strike(self, node):
        del self.points[node]
        self.fixed = {edge for edge in self.fixed if node not in edge}

    def add(self, live, most=4):
        old, new = list(self.points), self.enter(int(self.rng.integers(1, most + 1)))
        labels = [self.labels[node] for node in new]
        if self.is_matrix:
            out = [[self.costs[a, b] for b in old + new] for a in new]
            into = [[self.costs[b, a] for b in old + new] for a in new]
            assert live.add(labels=labels, costs_out=out, costs_in=into) == new
        else:
            assert live.add([self.points[node] for node in new], labels) == new

    def remove(self, live, most=4):
        live.remove(nodes := self.some(most, but=(self.start, self.end)))
        for node in nodes:
            self.strike(node)

    def alter(self, live):
        nodes = self.some(4)
        if not self.is_matrix:
            live.move(nodes, points := self.new_points(len(nodes)))
            self.points.update(zip(nodes, points, strict=True))
            return
        both = self.kind == "symmetric" and self.rng.random() < 0.9
        for a, b in itertools.pairwise(nodes + live.tour[:3]):
            cost = self.new_cost(0 if {(a, b), (b, a)} & self.fixed else 0.2)
            live.set_costs(a, b, cost, symmetric=both)
            self.costs.update({(a, b): cost, (b, a): cost} if both else {(a, b): cost})

    def advance(self, live):
        if not self.open or not self.points:
            return
        tour = live.tour
        node = tour[min(1, len(tour) - 1)] if self.rng.random() < 0.6 else self.rng.choice(tour)
        try:
            live.advance(node)
        except InputError:
            assert node == self.end or any(node in edge for edge in self.fixed)
            return
        if self.start not in (None, node):
            self.strike(self.start)
        self.start, self.end = node, None if node == self.end else self.end

    def improve(self, live):
        before = live.length
        live.improve(iterations=1)
        assert live.length <= before

    def refuse(self, live):
        before, some = live.tour, self.some(2, but=(self.start, self.end))
        calls = [
            lambda: live.remove([*some, self.count]),
            lambda: live.add([[1, 2], [np.nan, 3]]),
            lambda: live.move([*some, -1], self.new_points(len(some) + 1)),
            lambda: live.set_costs(some[:1] or 0, [some[-1:] or 0] * 2, [[1], [np.nan]]),
            lambda: live.remove([*some, self.count if self.start is None else self.start]),
        ]
        with pytest.raises(InputError):
            calls[self.rng.integers(len(calls))]()
        assert live.tour == before

    def step(self, live):
        calls = self.add, self.remove, self.alter, self.advance, self.improve, self.refuse
        calls[self.rng.integers(len(calls))](live)

    def check(self, live):
        tour, nodes, result = live.tour, list(self.points), live.result()
        assert sorted(tour) == live.nodes == nodes and len(live) == len(nodes)
        assert [nodes[i] for i in result.tour] == tour and result.length == live.length
        assert self.start in (None, *tour[:1]) and self.end in (None, *tour[-1:])
        edges = {*itertools.pairwise(tour if self.open else tour + tour[:1])}
        assert self.fixed <= edges | {(b, a) for a, b in edges if not self.directed}
        if not nodes:
            assert live.length == result.problem.length([]) == 0 and result.walk == []
            return
        problem = self.problem().as_path() if self.open else self.problem()
        assert live.length == problem.length(result.tour) == result.problem.length(result.tour)
        assert result.problem.labels == problem.labels
        assert len(result.problem.fixed_edges) == len(self.fixed)
