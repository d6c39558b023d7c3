"""A tour that needs no search, to fall back on."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.problem import Problem
from gpu_aco.problem.fleet.first_plan import in_order
from gpu_aco.problem.rules import are_lone_edges
from gpu_aco.solvers.common.instance.next_fit import next_fit
from gpu_aco.solvers.common.instance.precedences import topological_order


def quick_tour(problem: Problem) -> NDArray[Any]:
    """Keeps the problem's rules, but for forbidden arcs, and takes moments at any size."""
    n = problem.dimension
    if problem.fleet:
        order = _strips(problem) if problem.matrix is None else _nearest_next(problem.matrix, 0)
        return (
            next_fit(problem, order)
            if problem.fleet.is_plain
            else np.array(in_order(problem, order))
        )
    if problem.kind == "sop":
        return _by_the_rules(problem, np.array(topological_order(problem.precedences, n)))
    if problem.matrix is None:
        return _by_the_rules(problem, _strips(problem))
    orders = np.arange(n), _nearest_next(problem.matrix, problem.start or 0)
    return min((_by_the_rules(problem, order) for order in orders), key=problem.length)


def _by_the_rules(problem: Problem, order: NDArray[Any]) -> NDArray[Any]:
    """Puts the ends and the fixed edges in their places."""
    is_lone = are_lone_edges(problem)
    if is_lone.any():  # the second node of each follows the first
        places, (firsts, seconds) = 2 * np.argsort(order), problem.fixed_edges[is_lone].T
        places[seconds] = places[firsts] + 1
        order = np.argsort(places)
    chains = fixed_chains(problem, problem.fixed_edges[~is_lone])
    head, tail = (take_chain(chains, node) for node in (problem.start, problem.end))
    if head and head[-1] == problem.end:
        return np.array(head)
    middle = [node for chain in chains for node in chain]
    rest = order[~np.isin(order, head + middle + tail)]
    return np.concatenate([head, middle, rest, tail[::-1]]).astype(np.int64)


def _nearest_next(matrix: NDArray[Any], first: int) -> NDArray[np.int64]:
    order = np.roll(np.arange(len(matrix)), -first)
    for place in range(1, len(order)):
        nearest = place + matrix[order[place - 1]].take(order[place:]).argmin()
        order[place], order[nearest] = order[nearest], order[place]
    return order


def _strips(problem: Problem) -> NDArray[np.int64]:
    """Up one strip of the points and down the next."""
    assert problem.coordinates is not None
    x, y = problem.coordinates.T.take([0, 1], axis=0, mode="clip")
    strips = math.isqrt(problem.dimension // 3) + 1
    x, y = ((axis - axis.min()) / (np.ptp(axis) or 1) * 0.999 for axis in (x, y))
    strip = np.floor(x * strips)
    return np.argsort(strip + np.where(strip % 2, 0.999 - y, y), kind="stable")


def fixed_chains(problem: Problem, edges: NDArray[np.int64]) -> list[list[int]]:
    partners: dict[int, list[int]] = {}
    for a, b in edges.tolist():
        partners.setdefault(a, []).append(b)
        partners.setdefault(b, []).append(a)
    entered = set(edges[:, 1].tolist()) if problem.kind == "atsp" else set()
    chains = []
    for node in partners:
        if len(partners[node]) == 1 and node not in entered:
            chains.append(chain := [node])
            while partners[chain[-1]]:
                chain.append(partners[chain[-1]].pop())
                partners[chain[-1]].remove(chain[-2])
    return chains


def take_chain(chains: list[list[int]], node: int | None) -> list[int]:
    """Remove the chain that has the node at one end, and return it from that end."""
    for chain in chains:
        if node in (chain[0], chain[-1]):
            chains.remove(chain)
            return chain if node == chain[0] else chain[::-1]
    return [] if node is None else [node]
