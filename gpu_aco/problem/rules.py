"""The rules that a tour must keep: whether they can be kept at all, and whether a tour does."""

from graphlib import CycleError, TopologicalSorter

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_aco.errors import InputError
from gpu_aco.problem.arrays import Nodes, as_nodes
from gpu_aco.problem.definition import Definition
from gpu_aco.problem.numbering import NodeError

_LONGEST_CYCLE_SHOWN = 8


def check_rules(problem: Definition) -> None:
    """Refuse precedences, fixed edges and path ends that contradict each other."""
    if problem.kind == "sop" and len(problem.fixed_edges):
        raise InputError("fixed edges cannot be combined with precedences")
    if problem.start is not None and problem.start == problem.end and problem.dimension > 1:
        raise NodeError(
            "an open path cannot both start and end at node {}: that is a closed tour",
            problem.start,
        )
    if len(problem.precedences):
        _check_precedences(problem)
    if len(problem.fixed_edges):
        _check_fixed_edges(problem)


def _check_precedences(problem: Definition) -> None:
    order: TopologicalSorter[int] = TopologicalSorter()
    for before, after in problem.precedences.tolist():
        order.add(after, before)
    try:
        order.prepare()
    except CycleError as error:
        cycle = error.args[1]
        shown = cycle[:_LONGEST_CYCLE_SHOWN]
        chain = " before ".join(["{}"] * len(shown) + ["..."] * (shown != cycle))
        raise NodeError(f"the precedences form a cycle: node {chain}", *shown) from None

    before, after = problem.precedences.T
    if problem.start is not None and len(earlier := before[after == problem.start]):
        fault = "the path cannot start at node {}: node {} must come before it"
        raise NodeError(fault, problem.start, earlier[0])
    if problem.end is not None and len(later := after[before == problem.end]):
        fault = "the path cannot end at node {}: node {} must come after it"
        raise NodeError(fault, problem.end, later[0])


def are_lone_edges(problem: Definition) -> NDArray[np.bool_]:
    """Which fixed edges touch no other, and no end of the path. Strokes give very many."""
    degrees = np.bincount(problem.fixed_edges.ravel(), minlength=problem.dimension)
    degrees[[node for node in (problem.start, problem.end) if node is not None]] += 1
    return np.asarray((degrees[problem.fixed_edges] == 1).all(axis=1))


def _check_fixed_edges(problem: Definition) -> None:
    edges, n = problem.fixed_edges, problem.dimension
    leaving, entering = (np.bincount(column, minlength=n) for column in edges.T)
    directed = problem.kind == "atsp"
    overfull = np.maximum(leaving, entering) > 1 if directed else leaving + entering > 2
    if overfull.any():
        raise NodeError("node {} has more fixed edges than a tour can use", overfull.argmax())
    if len(forbidden := edges[np.isinf(problem.costs(*edges.T))]):
        raise NodeError("the fixed edge from node {} to node {} is forbidden", *forbidden[0])

    far_end: dict[int, int] = {}  # for each end of a chain of fixed edges, its other end
    for a, b in edges[~are_lone_edges(problem)].tolist():
        first, last = far_end.pop(a, a), far_end.pop(b, b)
        if first == b:
            raise NodeError("the fixed edges form a cycle through nodes {} and {}", a, b)
        far_end[first], far_end[last] = last, first

    for verb, node, blocking in ("start", problem.start, entering), ("end", problem.end, leaving):
        if node is not None and (
            blocking[node] if directed else leaving[node] + entering[node] > 1
        ):
            raise NodeError(f"the fixed edges do not let the path {verb} at node {{}}", node)
    start, end = problem.start, problem.end
    if start is not None and end is not None and far_end.get(start) == end and len(edges) < n - 1:
        raise NodeError("the fixed edges join node {} to node {} without the rest", start, end)


def as_permutation(tour: ArrayLike, dimension: int) -> Nodes:
    nodes = as_nodes(tour, dimension, "the tour")
    if nodes.ndim != 1:
        raise InputError("the tour must be a flat list of nodes")
    visits = np.bincount(nodes, minlength=dimension)
    if visits.max(initial=0) > 1:
        raise NodeError("the tour visits node {} more than once", visits.argmax())
    if len(nodes) < dimension:
        fault = f"the tour has {len(nodes)} of the {dimension} nodes: node {{}} is missing"
        raise NodeError(fault, visits.argmin())
    return nodes


def arcs(problem: Definition, nodes: Nodes) -> tuple[Nodes, Nodes]:
    """The tail and the head of each arc that a tour pays for."""
    return (nodes[:-1], nodes[1:]) if problem.open else (nodes, np.roll(nodes, -1))


def canonical(problem: Definition, tour: ArrayLike) -> list[int]:
    nodes = as_permutation(tour, problem.dimension)
    reversible = problem.kind == "tsp" and problem.start is None and problem.end is None
    if not problem.open:
        nodes = np.roll(nodes, -int((nodes == (problem.first or 0)).argmax()))
    movable = nodes if problem.open else nodes[1:]
    if reversible and len(movable) and movable[0] > movable[-1]:
        nodes = np.concatenate([nodes[: len(nodes) - len(movable)], movable[::-1]])
    found: list[int] = nodes.tolist()
    return found


def check_tour(problem: Definition, nodes: Nodes) -> None:
    """Name the first rule that a permutation breaks."""
    for verb, wanted, at in ("start", problem.start, 0), ("end", problem.end, -1):
        if wanted is not None and (found := nodes[at]) != wanted:
            raise NodeError(f"the path must {verb} at node {{}}, not at node {{}}", wanted, found)

    if problem.matrix is None and not len(problem.precedences) + len(problem.fixed_edges):
        return
    position = np.empty_like(nodes)
    position[nodes] = np.arange(len(nodes))
    before, after = position[problem.precedences].T
    if len(broken := problem.precedences[before > after]):
        raise NodeError("the tour breaks a precedence: node {} must come before {}", *broken[0])

    tails, heads = arcs(problem, nodes)
    successor = np.full_like(nodes, -1)
    successor[tails] = heads
    a, b = problem.fixed_edges.T
    used = (successor[a] == b) | ((successor[b] == a) & (problem.kind == "tsp"))
    if len(missing := problem.fixed_edges[~used]):
        raise NodeError("the tour lacks the fixed edge from node {} to node {}", *missing[0])

    if problem.matrix is not None and (forbidden := np.isinf(problem.matrix[tails, heads])).any():
        at = forbidden.argmax()
        fault = "the tour uses the forbidden arc from node {} to node {}"
        raise NodeError(fault, tails[at], heads[at])
