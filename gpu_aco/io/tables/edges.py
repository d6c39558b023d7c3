"""Reads a table with one edge in each row: from, to and cost."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.errors import InputError
from gpu_aco.io import costs, limits
from gpu_aco.io.options import Options
from gpu_aco.io.tables import edge_rules
from gpu_aco.io.tables.edge_layout import EdgeLayout
from gpu_aco.io.tables.travel import with_travel
from gpu_aco.problem import Problem
from gpu_aco.problem.arrays import Nodes
from gpu_aco.problem.numbering import quoted
from gpu_aco.problem.tables.notation import Notation, mark_in
from gpu_aco.problem.tables.table import Row, Table

_NO_ROUTE = ("null", "none")  # as databases and GIS tools write an empty cell
# Whether an edge goes forward, and whether it goes back, by its cell under "oneway".
_WAYS = {"-1": (False, True)}
_WAYS |= dict.fromkeys(("yes", "true", "1", "y", "t"), (True, False))
_WAYS |= dict.fromkeys(("no", "false", "0", "n", ""), (True, True))


def read_edges(table: Table, layout: EdgeLayout, name: str, options: Options) -> Problem:
    options.refuse("a table of edges", "label", "metric")
    top = table.head[layout.first :]
    cells = (cell for row in top for i, cell in enumerate(row.cells) if i not in layout.ends)
    notation = Notation(options.decimal or mark_in(cells), table.delimiter)
    measures = layout.measures if options.stops else {}
    # Stops on these roads need the durations beside the distances, and the reverse.
    beside = {kind: column for kind, (column, _) in measures.items() if column != layout.cost}
    index: dict[str, int] = {}
    blocks = []
    for block in table.blocks(layout.first):
        table.fill(block, layout.width)
        nodes = _nodes(block, table, layout, index)
        besides = [_parse(block, column, table, notation) for column in beside.values()]
        blocks.append((nodes, *_costs(block, table, layout, notation), *besides))
        limits.check_dimension(len(index), matrix=True)
    ends, forward, back, *besides = map(np.concatenate, zip(*blocks, strict=True))
    notes = list(layout.notes)
    has_ways = layout.way_back is not None or layout.one_way is not None
    closed = np.count_nonzero(np.isinf(forward) & (ends[:, 0] != ends[:, 1]))
    if closed and options.missing is None and not has_ways:
        notes.append(f"{closed:,} rows have no cost, and so no arc: --missing=inf confirms that")
    if (missing := costs.stand_in(options)) is not None:
        forward, back = (np.where(way == missing, np.inf, way) for way in (forward, back))

    labels, ends = edge_rules.one_node_for_each_name(list(index), ends, forward, notes)
    if (numbers := _numbers(labels)) is not None:  # such nodes keep them, in ascending order
        order = numbers.argsort()
        labels, numbers, ends = [labels[i] for i in order], numbers[order], order.argsort()[ends]
    symmetric = options.symmetric
    if not has_ways:
        notes += edge_rules.about_repeats(np.sort(ends) if symmetric else ends, forward, labels)
        if symmetric is None:
            symmetric = edge_rules.is_undirected(ends, forward, len(labels), notes)

    def matrix_of(forward: NDArray[Any], back: NDArray[Any]) -> NDArray[Any]:
        tails, heads = ends.T
        arcs = np.append(tails, heads), np.append(heads, tails), np.append(forward, back)
        return costs.matrix_of_arcs(*arcs, len(labels), both_ways=bool(symmetric))

    problem = costs.from_matrix(
        matrix_of(forward, back), name, replace(options, symmetric=False), labels
    )
    problem = costs.noted(problem if numbers is None else replace(problem, numbers=numbers), *notes)
    if not measures:
        return problem
    others = {
        kind: matrix_of(*(np.where(np.isinf(way), np.inf, values) for way in (forward, back)))
        for kind, values in zip(beside, besides, strict=True)
    }
    units = {kind: unit for kind, (_, unit) in measures.items()}
    cost = next((kind for kind in measures if kind not in beside), "cost")
    return with_travel(problem, cost, others, units, options)


def _nodes(rows: list[Row], table: Table, layout: EdgeLayout, index: dict[str, int]) -> Nodes:
    nodes = [index.setdefault(row.cells[end], len(index)) for row in rows for end in layout.ends]
    if "" in index:
        row, end = divmod(nodes.index(index[""]), 2)
        place = f"{table.place(rows[row].line)}, column {layout.ends[end] + 1}"
        raise InputError(f"{place}: the node is missing")
    return np.array(nodes).reshape(-1, 2)


def _parse(rows: list[Row], column: int, table: Table, notation: Notation) -> NDArray[Any]:
    cells = ["" if row.cells[column].lower() in _NO_ROUTE else row.cells[column] for row in rows]
    return notation.parse(cells, lambda i: f"{table.place(rows[i].line)}, column {column + 1}")


def _costs(
    rows: list[Row], table: Table, layout: EdgeLayout, notation: Notation
) -> tuple[NDArray[Any], NDArray[Any]]:
    """Each row's forward cost and reverse cost, with inf where the row gives none."""
    forward = (
        np.ones(len(rows)) if layout.cost is None else _parse(rows, layout.cost, table, notation)
    )
    if layout.way_back is not None:  # a negative cost closes that direction, as in pgRouting
        back = _parse(rows, layout.way_back, table, notation)
        return np.where(forward < 0, np.inf, forward), np.where(back < 0, np.inf, back)
    if layout.one_way is None:
        return forward, np.full(len(rows), np.inf)
    ways = []
    for row in rows:
        if (cell := row.cells[layout.one_way].lower()) not in _WAYS:
            fault = f"{quoted(cell)} does not say whether the edge is one-way: use yes, no or -1"
            raise InputError(f"{table.place(row.line)}, column {layout.one_way + 1}: {fault}")
        ways.append(_WAYS[cell])
    forward, back = np.where(np.array(ways).T, forward, np.inf)
    return forward, back


def _numbers(labels: Sequence[str]) -> Nodes | None:
    if not all(label.isdecimal() and len(label) < 16 for label in labels):
        return None
    numbers = np.array([*map(int, labels)])
    return numbers if len(np.unique(numbers)) == len(numbers) else None
