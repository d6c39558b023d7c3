"""Reads a table with one edge in each row: from, to and cost."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.errors import InputError
from gpu_aco.io import costs, limits
from gpu_aco.io.options import Options
from gpu_aco.io.tables.edge_layout import EdgeLayout
from gpu_aco.problem import Problem
from gpu_aco.problem.arrays import Nodes
from gpu_aco.problem.headings import label_key
from gpu_aco.problem.numbering import numbered, quoted
from gpu_aco.problem.tables.notation import Notation, is_number
from gpu_aco.problem.tables.table import Row, Table

_BLOCK_ROWS = 500
_NO_ROUTE = ("null", "none")  # as databases and GIS tools write an empty cell
# Whether an edge goes forward, and whether it goes back, by its cell under "oneway".
_WAYS = {"-1": (False, True)}
_WAYS |= dict.fromkeys(("yes", "true", "1", "y", "t"), (True, False))
_WAYS |= dict.fromkeys(("no", "false", "0", "n", ""), (True, True))


def read_edges(table: Table, layout: EdgeLayout, name: str, options: Options) -> Problem:
    options.refuse("a table of edges", "label", "metric")
    notation = Notation(options.decimal or _mark(table, layout), table.delimiter)
    index: dict[str, int] = {}
    rows, blocks = islice(table.rows(), layout.first, None), []
    while block := list(islice(rows, _BLOCK_ROWS)):
        table.fill(block, layout.width)
        blocks.append(
            (_nodes(block, table, layout, index), *_costs(block, table, layout, notation))
        )
        limits.check_dimension(len(index), matrix=True)
    ends, forward, back = map(np.concatenate, zip(*blocks, strict=True))
    notes = list(layout.notes)
    if options.missing is None and layout.way_back is layout.one_way is None:
        closed = np.count_nonzero(np.isinf(forward) & (ends[:, 0] != ends[:, 1]))
        notes += [
            f"{closed:,} rows have no cost, and so no arc: --missing=inf confirms that"
        ] * bool(closed)
    if (missing := costs.stand_in(options)) is not None:
        forward, back = (np.where(way == missing, np.inf, way) for way in (forward, back))

    labels, numbers = list(index), _numbers(list(index))
    if numbers is not None:  # nodes that are named by numbers keep those, in ascending order
        order = numbers.argsort()
        labels, numbers, ends = [labels[i] for i in order], numbers[order], order.argsort()[ends]
    tails, heads = ends.T
    pairs = np.sort(ends) if options.symmetric else ends
    notes += [*_about_names(labels), *_about_repeats(pairs, forward)]
    symmetric = options.symmetric
    if symmetric is None and layout.way_back is None and layout.one_way is None:
        symmetric = _is_undirected(tails, heads, notes)
    arcs = np.append(tails, heads), np.append(heads, tails), np.append(forward, back)
    matrix = costs.matrix_of_arcs(*arcs, len(labels), both_ways=bool(symmetric))
    with numbered(lambda node: quoted(labels[node])):
        problem = Problem.from_matrix(
            matrix, name=name, labels=labels, symmetric=False, missing=missing
        )
    return costs.noted(problem if numbers is None else replace(problem, numbers=numbers), *notes)


def _mark(table: Table, layout: EdgeLayout) -> str | None:
    """The decimal mark is a comma if any cell is like 1.234.567. Otherwise it is not yet known."""
    rows = table.head[layout.first :]
    cells = (cell for row in rows for i, cell in enumerate(row.cells) if i not in layout.ends)
    return "," if any(cell.count(".") == 2 and is_number(cell) for cell in cells) else None


def _nodes(rows: list[Row], table: Table, layout: EdgeLayout, index: dict[str, int]) -> Nodes:
    nodes = [index.setdefault(row.cells[end], len(index)) for row in rows for end in layout.ends]
    if "" in index:
        row, end = divmod(nodes.index(index[""]), 2)
        place = f"{table.place(rows[row].line)}, column {layout.ends[end] + 1}"
        raise InputError(f"{place}: the node is missing")
    return np.array(nodes).reshape(-1, 2)


def _costs(
    rows: list[Row], table: Table, layout: EdgeLayout, notation: Notation
) -> tuple[NDArray[Any], NDArray[Any]]:
    """Each row's forward cost and reverse cost, with inf where the row gives none."""

    def parse(column: int) -> NDArray[Any]:
        cells = [
            "" if row.cells[column].lower() in _NO_ROUTE else row.cells[column] for row in rows
        ]
        return notation.parse(cells, lambda i: f"{table.place(rows[i].line)}, column {column + 1}")

    forward = np.ones(len(rows)) if layout.cost is None else parse(layout.cost)
    if layout.way_back is not None:  # a negative cost closes that direction, as in pgRouting
        back = parse(layout.way_back)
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


def _is_undirected(tails: Nodes, heads: Nodes, notes: list[str]) -> bool:
    pairs = (tails * limits.MATRIX_NODES + heads)[tails != heads]
    reverses = (heads * limits.MATRIX_NODES + tails)[tails != heads]
    lone = np.count_nonzero(~np.isin(reverses, pairs))
    if lone == len(pairs) > 0:
        notes.append(f"no pair is listed both ways, {costs.BOTH_WAYS}")
        return True
    if lone:
        fault = f"{lone:,} of {len(pairs):,} rows have no row for the way back, and are one-way"
        notes.append(f"{fault}: --directed confirms that, and --symmetric opens both ways")
    return False


def _about_repeats(ends: Nodes, forward: NDArray[Any]) -> list[str]:
    pairs = ends[:, 0] * limits.MATRIX_NODES + ends[:, 1]
    order = pairs.argsort()
    again = (np.diff(pairs[order]) == 0) & (forward[order][1:] != forward[order][:-1])
    return ["some pairs are listed again at another cost: the cheapest counts"] * bool(again.any())


def _about_names(labels: Sequence[str]) -> list[str]:
    seen: dict[str, str] = {}
    for label in labels:
        if (other := seen.setdefault(label_key(label).removesuffix(".0"), label)) != label:
            return [f"{quoted(other)} and {quoted(label)} are two nodes: spell them alike if one"]
    return []
