"""What a list of edges leaves open: which names are one node, directions, and repeated pairs."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.errors import InputError
from gpu_aco.io import costs, limits
from gpu_aco.problem.arrays import Nodes
from gpu_aco.problem.headings import label_key
from gpu_aco.problem.numbering import quoted
from gpu_aco.problem.warnings import all_linked

_CHOOSE = "add --symmetric if each row holds for both ways, or --directed if for one"


def one_node_for_each_name(
    labels: list[str], ends: Nodes, forward: NDArray[Any], notes: list[str]
) -> tuple[list[str], Nodes]:
    """Merge "Mill" with "mill", and "7" with "7.0". A cost between two such keeps all apart."""
    firsts: dict[str, int] = {}
    keys = [label_key(label).removesuffix(".0").rstrip(".") for label in labels]
    first = np.array([firsts.setdefault(key, node) for node, key in enumerate(keys)])
    tails, heads = ends[forward != 0].T
    if len(firsts) == len(labels) or ((first[tails] == first[heads]) & (tails != heads)).any():
        return labels, ends
    for node in np.flatnonzero(first != np.arange(len(first))).tolist():
        both = f"{quoted(labels[first[node]])} and {quoted(labels[node])}"
        if len(keys[node]) == 1 and keys[node].isalpha():  # a to z may go on with A to Z
            raise InputError(f"{both} could be one node or two: spell them alike, or rename one")
    notes.append(f"names such as {both} are read as one node")
    kept, merged = np.unique(first, return_inverse=True)
    return [labels[node] for node in kept], merged[ends]


def is_undirected(ends: Nodes, forward: NDArray[Any], n: int, notes: list[str]) -> bool:
    """Whether each row holds for both ways, in a table that has no column to say so."""
    real = ends[:, 0] != ends[:, 1]
    pairs, reverses = _pairs(ends[real]), _pairs(ends[real, ::-1])
    lone = ~np.isin(reverses, pairs)
    if not lone.any():
        return False
    matrix = costs.matrix_of_arcs(ends[real, 0], ends[real, 1], forward[real], n)
    if lone.all():
        if not _has_all_pairs(ends, n) and all_linked(matrix < np.inf):
            fault = "no pair is listed both ways, yet the rows lead everywhere as one-way streets"
            raise InputError(f"{fault}: {_CHOOSE}")
        notes.append(f"no pair is listed both ways, {costs.BOTH_WAYS}")
        return True
    fault = f"{lone.sum():,} of {len(lone):,} rows have no row for the way back"
    tails, heads = ends[real][~lone].T
    if lone.mean() > 0.5 and (matrix[tails, heads] == matrix[heads, tails]).all():
        raise InputError(f"{fault}: {_CHOOSE}")  # the few others may be there twice by mistake
    notes.append(f"{fault}, and are one-way: --symmetric opens both ways")
    return False


def about_repeats(ends: Nodes, forward: NDArray[Any], labels: Sequence[str]) -> list[str]:
    """A network may have a few parallel edges. A table of all pairs has one cost for each."""
    order = _pairs(ends).argsort(kind="stable")
    ends, forward = ends[order], forward[order]
    again = (
        (np.diff(_pairs(ends)) == 0) & (forward[1:] != forward[:-1]) & np.less(*np.sort(ends[1:]).T)
    )
    if not again.any():
        return []
    distinct = len(np.unique(_pairs(ends)))
    if len(labels) > 2 and (_has_all_pairs(ends, len(labels)) or 2 * again.sum() > distinct):
        row = int(again.argmax())
        tail, head = (quoted(labels[node]) for node in ends[row])
        fault = f"{tail} to {head} is listed at {forward[row]:g} and at {forward[row + 1]:g}"
        raise InputError(f"{fault}: keep one row for each pair")
    return ["some pairs are listed again at another cost: the cheapest counts"]


def _pairs(ends: Nodes) -> Nodes:
    return ends[:, 0] * limits.MATRIX_NODES + ends[:, 1]


def _has_all_pairs(ends: Nodes, n: int) -> bool:
    return len(np.unique(_pairs(np.sort(ends[ends[:, 0] != ends[:, 1]])))) == n * (n - 1) // 2
