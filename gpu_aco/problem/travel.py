"""Checks a tour of strokes, and measures its travel: the moves that draw nothing."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gpu_aco.errors import InputError
from gpu_aco.problem.arrays import Nodes, as_nodes
from gpu_aco.problem.definition import Definition
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.numbering import NodeError
from gpu_aco.problem.stroke_definition import Strokes


class Travel(NamedTuple):
    length: float
    within_groups: float  # without the moves between groups, and those from and to home
    lifts: int  # the moves that have a length


def strokes_of(problem: Definition) -> Strokes:
    """The strokes of a problem that is known to have them."""
    assert problem.strokes is not None
    return problem.strokes


def refuse_strokes(problem: Definition, what: str) -> None:
    if problem.strokes:
        raise InputError(f"{what} does not apply to strokes or holes")


def checked_tour(problem: Definition, tour: ArrayLike) -> Nodes:
    strokes, nodes = strokes_of(problem), as_nodes(tour, problem.dimension, "the tour")
    if nodes.ndim != 1:
        raise InputError("the tour must be a flat list of nodes")
    if len(barred := nodes[strokes.exits[nodes] < 0]):
        raise NodeError("no stroke can be entered at node {}", barred[0])
    owners = strokes.owners[nodes]
    if len(wrong := np.flatnonzero(np.bincount(owners, minlength=strokes.count) != 1)):
        fault = "the tour must enter the stroke that begins at node {} exactly once"
        raise NodeError(fault, strokes.bounds[wrong[0]])
    if len(late := nodes[1:][np.diff(strokes.groups[owners]) < 0]):
        raise NodeError(f"node {{}} comes after a later {strokes.group_noun} has begun", late[0])
    return nodes


def moves(problem: Definition, nodes: Nodes) -> tuple[Floats, Floats]:
    """Where each move begins and ends. Those from and to home come last."""
    strokes = strokes_of(problem)
    entries, exits = strokes.points[nodes], strokes.points[strokes.exits[nodes]]
    tails, heads = [exits[:-1]], [entries[1:]]
    if (home := strokes.home) is not None:
        tails += [home] if problem.open else [home, exits[-1]]
        heads += [entries[0]] if problem.open else [entries[0], home]
    return np.vstack(tails), np.vstack(heads)


def travel_of(problem: Definition, tour: ArrayLike) -> Travel:
    strokes, nodes = strokes_of(problem), checked_tour(problem, tour)
    legs = strokes.distance(*moves(problem, nodes))
    inner = legs[: len(nodes) - 1][np.diff(strokes.groups[strokes.owners[nodes]]) == 0]
    lifts = int(np.count_nonzero(legs > strokes.touching))
    return Travel(math.fsum(legs.tolist()), math.fsum(inner.tolist()), lifts)
