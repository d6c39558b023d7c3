"""Works out whether a table lists edges, and which columns have their ends and their costs."""

import re
from dataclasses import dataclass
from itertools import islice

from gpu_aco.errors import InputError
from gpu_aco.io.options import Options
from gpu_aco.io.tables.travel import UNITS, unit_in
from gpu_aco.problem import headings
from gpu_aco.problem.numbering import quoted
from gpu_aco.problem.tables.notation import is_cost, is_number
from gpu_aco.problem.tables.point_layout import column_kinds, locate, position
from gpu_aco.problem.tables.table import Row, Table, column_cells
from gpu_aco.problem.tables.times import moment

_NAME_THEM = "name from, to and cost with --columns, such as --columns=1,2,3"
_NODE_HEADING = re.compile(
    r"(?:node|vertex|city|stop|place|waypoint)[ _]?(?:\d+|[a-z])", re.IGNORECASE
)
_IDS = {"id", "fid", "gid", "osmid", "objectid", "key", "index"}  # such a column is not the cost
_MOST_PAIRED = 2000  # nodes, so that a long list of points is soon given up
_TITLES = 20  # rows above the header


@dataclass(frozen=True)
class EdgeLayout:
    first: int  # the index of the first row of data
    width: int
    ends: list[int]
    cost: int | None
    way_back: int | None  # the column of the reverse cost, as in pgRouting
    one_way: int | None  # the column that marks one-way edges, as in OpenStreetMap
    measures: dict[str, tuple[int, str]]  # the column and unit of "durations" and of "distances"
    notes: list[str]


def find_edges(table: Table, options: Options) -> EdgeLayout | None:
    asked = options.table == "edges"
    if options.form and not asked:
        return None
    first, header = _split(table, options)
    body = table.head[first:]
    width = len(header) or max(row.width for row in body)
    ends = _ends(header)
    if not asked and _are_times(body, ends):  # "from" and "to" head a time window here
        return None
    recur = _names_recur(body) or (not header and _lists_all_pairs(table, first))
    if not (asked or ends or (recur and not headings.pairs(header))):
        return None
    if not body:
        raise InputError("the table has a header, but no rows under it")

    rest = ["" if i in ends or _is_axis(heading) else heading for i, heading in enumerate(header)]
    way_back, one_way = (next(iter(headings.find(rest, m)), None) for m in ("way back", "oneway"))
    notes: list[str] = []
    if options.columns is not None:
        options.refuse("edges with --columns", "cost")
        columns = [locate(column, header, width) for column in options.columns]
        if len(set(columns)) != len(columns) or len(columns) not in (2, 3):
            raise InputError(f"edges need two or three different columns: {_NAME_THEM}")
        ends, cost = columns[:2], next(iter(columns[2:]), None)
    else:
        ends = ends or [i for i in range(width) if column_cells(body, i)][:2]
        if len(ends) < 2:
            raise InputError("a table of edges needs the columns from and to")
        taken = (*ends, way_back, one_way)
        numeric, text = ([i for i in kind if i not in taken] for kind in column_kinds(body, width))
        filled = [heading if i in numeric + text else "" for i, heading in enumerate(rest)]
        numeric = [i for i in numeric if not (header and _is_id(header[i]))]
        cost = _cost(filled, numeric, options, notes)
        for column in text if cost is None else ():
            if all(cell[0].isdecimal() for cell in column_cells(body, column)):
                cost = column  # such as "12 km", which the reader then refuses
    if cost is None or not header or not headings.find([header[cost]], "cost"):
        way_back = None
    measures = _measures(rest, cost, column_kinds(body, width)[0])
    return EdgeLayout(first, width, ends, cost, way_back, one_way, measures, notes)


def _measures(
    header: list[str], cost: int | None, numeric: list[int]
) -> dict[str, tuple[int, str]]:
    found = {}
    for kind, units in UNITS.items():
        columns = [i for i in headings.find(header, kind) if i in numeric]
        if len(columns := [cost] if cost in columns else columns) == 1:
            found[kind] = columns[0], unit_in(header[columns[0]], units)
    return found


def _is_id(heading: str) -> bool:
    return not _IDS.isdisjoint(headings.words_of(heading))


def _split(table: Table, options: Options) -> tuple[int, list[str]]:
    """The index of the first row of data, and the header above it."""
    head = table.head
    wanted = {str(c).strip().casefold() for c in options.columns or () if not position(c)}
    for index, row in enumerate(head[:_TITLES]):
        if sum(map(is_number, row.cells)) >= 2:
            break
        named = wanted and wanted <= {cell.casefold() for cell in row.cells}
        if named or (not any(map(is_number, row.cells)) and _ends(row.cells)):
            return index + 1, row.cells[: row.width]
    filled = [len(row.filled) for row in head]
    first = next((i for i, count in enumerate(filled) if count >= 2), 0)
    top, below = head[first], head[first + 1 : first + 2]
    words = not any(cell and is_cost(cell) for cell in top.cells)
    if words and below and any(map(is_number, below[0].cells)):
        return first + 1, top.cells[: top.width]
    return first, []


def _is_axis(heading: str) -> bool:
    return any(headings.find([heading], axis) for axis in ("latitude", "longitude", "x", "y"))


def _ends(header: list[str]) -> list[int]:
    """The columns of an edge's two ends. A table with one pair of coordinates has none."""
    if len(header) > 200 or any(len(a) == len(b) == 1 for a, b in headings.pairs(header)):
        return []
    plain = ["" if _is_axis(heading) else heading for heading in header]
    tails, heads = (headings.find(plain, end) for end in ("from", "to"))
    tails, heads = [i for i in tails if i not in heads], [i for i in heads if i not in tails]
    if tails and heads:
        return [tails[0], heads[0]]
    stems = [_NODE_HEADING.fullmatch(heading) for heading in plain]
    twins = [i for i, stem in enumerate(stems) if stem]
    return twins if "".join(header[i][-1].lower() for i in twins) in ("12", "ab") else []


def _are_times(rows: list[Row], ends: list[int]) -> bool:
    cells = [cell for end in ends for cell in column_cells(rows, end)]
    return bool(cells) and all(re.search(r"(?i):|m\.?$", cell) and moment(cell) for cell in cells)


def _names_recur(rows: list[Row]) -> bool:
    """Whether the first two columns draw on one set of names, and numbers follow them."""
    if not rows or not all(any(map(is_number, row.cells[2:])) for row in rows):
        return False
    tails, heads = ({row.cells[end] for row in rows} for end in (0, 1))
    differ = 2 * sum(row.cells[0] != row.cells[1] for row in rows) > len(rows)
    shared = 2 * len(tails & heads) >= min(len(tails), len(heads))
    # Two numbers could be x and y.
    lone_cost = all(sum(map(is_number, row.cells)) == 1 for row in rows)
    return differ and shared and lone_cost and not any(map(is_cost, tails | heads))


def _lists_all_pairs(table: Table, first: int) -> bool:
    """Whether three columns of numbers begin with each pair of some nodes, as points never do.

    A grid with heights has such pairs too, but also those of each number with itself.
    """
    nodes, pairs = set[str](), set()
    for row in islice(table.rows(), first, None):
        cells = row.filled
        if len(cells) != 3 or not (cells[0] + cells[1]).isdecimal() or not is_cost(cells[2]):
            return False
        nodes.update(cells[:2])
        if cells[0] != cells[1]:
            pairs.add(frozenset(cells[:2]))
        if (cells[0] == cells[1] and cells[2].strip("0.,")) or len(nodes) > _MOST_PAIRED:
            return False
    n = len(nodes)
    return n > 3 and len(pairs) == n * (n - 1) // 2


def _cost(header: list[str], numeric: list[int], options: Options, notes: list[str]) -> int | None:
    found = {kind: headings.find(header, kind) for kind in ("cost", "durations", "distances")}
    if options.cost and not found[options.cost]:
        raise InputError(f"no column is headed as {options.cost}: {_NAME_THEM}")
    kinds = [options.cost] if options.cost else [kind for kind in found if found[kind]]
    columns = found[kinds[0]] if kinds else numeric
    totals = [i for i in columns if header and "total" in header[i].lower()]
    if len(columns := totals or columns) > 1:
        names = headings.listed([header[i] for i in columns]) if header else "several columns"
        raise InputError(f"{names} could all be the cost: {_NAME_THEM}")
    if not columns:
        notes.append(f"no column has costs, so each edge costs 1: otherwise {_NAME_THEM}")
        return None
    others = {i for kind in kinds[1:] for i in found[kind]} - {columns[0]}
    if others or (header and not kinds):
        notes.append(f"the costs are {quoted(header[columns[0]])}: choose with --cost or --columns")
    return columns[0]
