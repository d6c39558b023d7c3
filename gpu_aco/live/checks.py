"""Checks what a caller gives for a change, before anything is changed."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gpu_aco.errors import InputError
from gpu_aco.live.slots import NONE
from gpu_aco.live.state import State
from gpu_aco.problem import Problem, alignment, arrays, frames
from gpu_aco.problem.arrays import LARGEST_NUMBER, Nodes
from gpu_aco.problem.ends import with_ends
from gpu_aco.problem.frame_points import read_points
from gpu_aco.problem.metrics import Floats
from gpu_aco.problem.numbering import numbered
from gpu_aco.problem.travel import refuse_strokes

_LARGEST_WHOLE = 2**53  # that a float holds exactly


def check_problem(problem: object, options: dict[str, Any]) -> None:
    if not isinstance(problem, Problem):
        raise InputError(f"LiveTour takes a Problem, not {type(problem).__name__}")
    refuse_strokes(problem, "a live tour")
    if problem.kind == "sop" or problem.fleet is not None:
        what = "precedences" if problem.kind == "sop" else "a fleet"
        raise InputError(f"a live tour cannot have {what}: use solve with previous instead")
    ends = {name: options[name] for name in ("open", "start", "end") if name in options}
    if with_ends(problem, **ends).first is not None:
        raise InputError("a live round trip begins at its lowest node, and cannot name another")
    if problem.matrix is not None and problem.matrix.dtype.kind == "i":
        as_costs(np.array([problem.matrix.min(initial=0), problem.matrix.max(initial=0)]))


def as_points(state: State, values: ArrayLike) -> Floats:
    """One point, or a row for each."""
    if state.costs.coordinates is None:
        raise InputError("the nodes of this matrix have no coordinates")
    axes, metric = state.costs.coordinates.shape[1], state.template.metric
    if metric == "EXPLICIT":
        metric = "great-circle" if state.template._in_degrees else "euclidean"
    if frames.is_frame(values):
        values = read_points(values, metric).coordinates
    values = arrays.on_host(values)
    try:
        shape = np.shape(values)
    except ValueError:
        raise InputError("the coordinates must be rows of numbers, all of one length") from None
    if shape[:1] == (0,):
        return np.empty((0, axes))
    with numbered(lambda row: f"{row} of those given"):
        points = arrays.as_coordinates([values] if shape == (axes,) else values, metric)
    if points.shape[1] != axes:
        raise InputError(f"the points need {axes} coordinates each, not {points.shape[1]}")
    return points


def as_labels(labels: Iterable[object] | None, count: int) -> tuple[str, ...]:
    if labels is not None and not isinstance(labels, Iterable):
        raise InputError(f"labels must be a list, not {type(labels).__name__}")
    return arrays.as_labels([labels] if isinstance(labels, str) else labels, count) or ("",) * count


def as_costs(values: ArrayLike) -> Floats:
    values = arrays.on_host(values)
    given = arrays.as_numbers(values, "costs", np.inf) if _has_any(values) else np.asarray(values)
    if given.dtype.kind in "iu" and ((given > _LARGEST_WHOLE) | (given < -_LARGEST_WHOLE)).any():
        raise InputError("the whole costs of a live tour must be within ±2^53")
    costs = given.astype(np.float64)
    if (bad := ~(np.abs(costs) <= LARGEST_NUMBER) & (costs != np.inf)).any():
        advice = f"give a number within ±{LARGEST_NUMBER:g}, or inf to forbid the arc"
        raise InputError(f"a cost is {costs[bad].flat[0]}: {advice}")
    return costs


def _has_any(values: ArrayLike) -> bool:
    try:
        return np.size(values) > 0
    except ValueError:
        return True


def in_order(state: State, out: Any, into: Any) -> tuple[Any, Any]:
    """Series and frames of costs, with their columns as `nodes` and then the new nodes are."""
    if frames.is_frame(out) and frames.is_frame(into):
        into = alignment.aligned(into, "costs_in", None, alignment.index_of(out))
    return _columns_in_order(state, out, "costs_out"), _columns_in_order(state, into, "costs_in")


def _columns_in_order(state: State, costs: Any, what: str) -> Any:
    if not hasattr(costs, "iloc"):
        return costs
    slots, columns = state.slot_map.slots(), costs.T
    labels, keys = state.labels_of(slots), [*map(str, columns.index)]
    old = labels or [*map(str, state.slot_map.number_of[slots])]
    known = set(old)
    only_count = columns.index.name is None and keys == [*map(str, range(len(keys)))]
    if only_count or (labels is None and known.isdisjoint(keys)):
        return costs
    new = [key for key in keys if key not in known]
    if frames.is_frame(costs) and sorted(new) == sorted(rows := [*map(str, costs.index)]):
        new = rows
    return alignment.aligned(columns, what, [*old, *new][: len(keys)], None).T


def as_rows(state: State, out: ArrayLike | None, into: ArrayLike | None) -> tuple[Floats, Floats]:
    """Both (new, old + new): the costs out of each new node, and into it."""
    if out is None or (into is None and state.directed):
        needed = "costs_out and costs_in" if state.directed else "costs_out"
        raise InputError(f"new nodes of this matrix need {needed}, by keyword")
    old = state.slot_map.count
    rows: list[Floats] = []
    for name, values in ("costs_out", out), ("costs_in", out if into is None else into):
        costs = np.atleast_2d(as_costs(values))
        new = len(rows[0]) if rows else len(costs)
        if costs.shape == (new, old) and (new == 1 or rows):
            costs = np.hstack([costs, rows[0][:, old:].T if rows else [[0]]])
        if costs.shape != (new, old + new):
            raise InputError(
                f"{name} needs the shape ({new}, {old + new}), not {costs.shape}: "
                "a row for each new node, with a cost for each of `nodes` and then each new one"
            )
        np.fill_diagonal(costs[:, old:], 0)
        rows.append(costs)
    if into is not None and not np.array_equal(rows[0][:, old:], rows[1][:, old:].T):
        raise InputError("costs_out and costs_in disagree about an arc between two new nodes")
    if into is None:
        rows[1][:, old:] = rows[0][:, old:].T
    return rows[0], rows[1]


def as_arcs(
    state: State, tails: ArrayLike, heads: ArrayLike, costs: ArrayLike, symmetric: bool
) -> tuple[Nodes, Nodes, Floats]:
    """As numbers, flat, and with each arc once: of several costs the last holds."""
    if state.costs.matrix is None:
        raise InputError("set_costs is for a matrix: points have move")
    given = state.slot_map.find(tails), state.slot_map.find(heads), as_costs(costs)
    try:
        a, b, values = (array.ravel() for array in np.broadcast_arrays(*given))
    except ValueError:
        shapes = ", ".join(str(array.shape) for array in given)
        raise InputError(f"tails, heads and costs have shapes that do not fit: {shapes}") from None
    if symmetric:
        a, b, values = np.ravel([a, b], "F"), np.ravel([b, a], "F"), values.repeat(2)
    last = len(a) - 1 - np.unique((a * len(state.costs.matrix) + b)[::-1], return_index=True)[1]
    last = last[a[last] != b[last]]
    a, b, values, number_of = a[last], b[last], values[last], state.slot_map.number_of
    barred = set(zip(a[np.isinf(values)].tolist(), b[np.isinf(values)].tolist(), strict=True))
    for edge in state.constraints.edges() if barred else ():
        if edge in barred or (edge[::-1] in barred and not state.directed):
            nodes = number_of[list(edge)]
            raise InputError(
                "the fixed edge from node {} to node {} cannot be forbidden".format(*nodes)
            )
    return number_of[a], number_of[b], values


def breaks_symmetry(state: State, tails: Nodes, heads: Nodes, costs: Floats) -> bool:
    """Whether a symmetric matrix would be directed, with these costs for arcs that differ."""
    a, b = state.slot_map.find(tails), state.slot_map.find(heads)
    count = len(state.slot_map.number_of)
    backs = state.costs.between(b, a)
    _, given, reverse = np.intersect1d(a * count + b, b * count + a, True, return_indices=True)
    backs[reverse] = costs[given]
    return not np.array_equal(costs, backs)


def check_removal(state: State, slots: Nodes) -> None:
    for what, slot in ("start", state.constraints.start), ("end", state.constraints.end):
        if slot != NONE and slot in slots:
            node = state.slot_map.number_of[slot]
            raise InputError(f"node {node} is the path's {what}, and cannot be removed")


def check_gap(state: State) -> None:
    start, end = state.constraints.start, state.constraints.end
    if NONE not in (start, end) and end in (state.constraints.chain_from(start) or ()):
        raise InputError("fixed edges join the path's start to its end, so no node can be added")


def chain_to_advance(state: State, slot: int) -> list[int]:
    """The nodes with which the path begins, once the traveller is at this one."""
    constraints, node = state.constraints, state.slot_map.number_of[slot]
    chain = constraints.chain_from(slot, without=constraints.start)
    if chain is None:
        raise InputError(f"the fixed edges do not let the path start at node {node}")
    if constraints.end in chain and len(chain) + (constraints.start != NONE) < state.slot_map.count:
        fault = "is" if slot == constraints.end else "leads by fixed edges to"
        raise InputError(f"node {node} {fault} the path's end, and other nodes are left to visit")
    return chain
