"""Cheapest insertion, which makes a whole tour of an order that lacks some nodes.

Gap g of an order lies before its node g. A path has one more, after its last node.
"""

from __future__ import annotations

import math

import numpy as np

from gpu_aco.problem import Problem
from gpu_aco.problem.arrays import Nodes
from gpu_aco.problem.metrics import Floats
from gpu_aco.solvers.common.instance.neighbours import nearest_among
from gpu_aco.solvers.common.instance.precedences import topological_order
from gpu_aco.solvers.common.instance.shortcuts import fixed_chains, quick_tour, take_chain
from gpu_aco.solvers.common.settings.budget import Budget

_NEAR = 12  # a new node goes beside one of its nearest nodes, of which it tries this many
_NEAR_FOR_MANY = 4  # of new nodes, where more would cost time and gain little
_ROUNDS = 48  # each can double a cluster. Nodes left after them coincide, so any order will do
_FEW = 1000  # new nodes, which are inserted however short the time limit is
_NODES_PER_SECOND = 200_000  # in a round, roughly
_SHARE = 0.1  # of the time, for the first round. All the rounds take three times as long
_FORBIDDEN = 1e200  # higher than any cost, and unlike inf it can be subtracted


def pays_off(new: int, kept: int, seconds: float) -> bool:
    """Whether inserting the new stops leads to a better end than a search's own first tour."""
    return new <= max(_FEW, min(kept, _NODES_PER_SECOND * seconds * _SHARE))


def completed(problem: Problem, kept: Nodes, budget: Budget) -> Nodes:
    """It keeps the order as far as the problem's rules allow. It may use forbidden arcs."""
    order = kept.tolist() or [0]
    if problem.open and (ends := [x for x in (problem.start, problem.end) if x is not None]):
        order = kept[~np.isin(kept, ends)].tolist()
        order = [problem.start] * (problem.start is not None) + order
        order += [problem.end] * (problem.end not in (None, problem.start))
    return _by_the_rules(problem, _inserted(problem, np.array(order, np.int64), budget))


def _inserted(problem: Problem, order: Nodes, budget: Budget) -> Nodes:
    """In each round some nodes pick their cheapest gaps, and each gap takes one of those nodes."""
    waiting = np.setdiff1d(np.arange(problem.dimension), order, assume_unique=True)
    waiting = np.random.default_rng(0).permutation(waiting)  # so that a cluster is halved evenly
    position, among = np.empty(problem.dimension, np.int64), order
    are_few = len(waiting) <= _FEW
    for _ in range(_ROUNDS):
        affordable = math.inf if are_few else _NODES_PER_SECOND * budget.seconds_left()
        if not len(waiting) or affordable < _FEW:
            break
        nodes = waiting[: int(min(max(len(order), _FEW), affordable))]
        position[order] = np.arange(len(order))
        near = nearest_among(problem, nodes, among, _NEAR if are_few else _NEAR_FOR_MANY)
        gaps = np.hstack([position[near], position[near] + 1])
        gaps = gaps if problem.open else (gaps - 1) % len(order) + 1
        best = gaps[np.arange(len(nodes)), _detours(problem, order, nodes, gaps).argmin(axis=1)]
        taken = np.unique(best, return_index=True)[1]
        order = np.insert(order, best[taken], nodes[taken])
        among = order
        if len(nodes) == len(waiting):  # no other node can become one of their nearest
            among = np.flatnonzero(np.bincount(np.append(near, nodes[taken])))
        waiting = np.delete(waiting, taken)
    return _appended(problem, order) if len(waiting) else order


def _appended(problem: Problem, order: Nodes) -> Nodes:
    """Each missing node follows a node near it. Those that follow one are in a quick order."""
    quick, position = quick_tour(problem), np.full(problem.dimension, -1)
    position[order] = np.arange(len(order))
    missing = quick[position[quick] < 0]
    gaps = position[nearest_among(problem, missing, order, 2)[:, 0]] + 1
    return np.insert(order, np.minimum(gaps, len(order) - (problem.end is not None)), missing)


def _detours(problem: Problem, order: Nodes, nodes: Nodes, gaps: Nodes) -> Floats:
    def cost(tails: Nodes, heads: Nodes) -> Floats:
        return np.asarray(np.minimum(problem.costs(tails, heads), _FORBIDDEN))

    before, after = order[gaps - 1], order[gaps % len(order)]
    there, onward = cost(before, nodes[:, None]), cost(nodes[:, None], after)
    detours = there + onward - cost(before, after)
    if problem.open:
        detours = np.where(gaps == 0, onward if problem.start is None else np.inf, detours)
        detours = np.where(gaps == len(order), there if problem.end is None else np.inf, detours)
    return np.asarray(detours)


def _by_the_rules(problem: Problem, order: Nodes) -> Nodes:
    if len(problem.precedences):
        # The topological order that stays closest to the given one.
        return order[topological_order(np.argsort(order)[problem.precedences], len(order))]
    return _with_chains(problem, order) if len(problem.fixed_edges) else order


def _with_chains(problem: Problem, order: Nodes) -> Nodes:
    """Moves each chain of fixed edges to where its first node is, or to its end of the path."""
    position, chains, n = np.argsort(order), fixed_chains(problem, problem.fixed_edges), len(order)
    head, tail = (take_chain(chains, node) for node in (problem.start, problem.end))
    if head and head[-1] == problem.end:
        return np.array(head)
    place, step = position.copy(), np.zeros_like(position)
    for chain in chains:
        ahead = position[chain[1]] - position[chain[0]]
        ahead = ahead if problem.open else (ahead + n // 2) % n - n // 2
        backward = problem.kind == "tsp" and ahead < 0
        place[chain] = position[chain].min()
        step[chain[::-1] if backward else chain] = range(len(chain))
    place[head], step[head] = -1, range(len(head))
    place[tail], step[tail[::-1]] = n, range(len(tail))
    return np.lexsort((step, place))
