"""Splits each row that has both a pickup's and a delivery's position into a pair of stops."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from gpu_aco.problem import headings
from gpu_aco.problem.tables.table import Row, Table

_SIDES = (  # the words for the pickup and for the delivery
    (
        r"pick[-_ ]?up|collection|sender|origin",
        r"delivery|drop(?:[-_ ]?off)?|recipient|receiver|destination|dest\b|dest_",
    ),
    (r"^from(?=[-_ .]\w)", r"^to(?=[-_ .]\w)"),
)


def as_pairs(table: Table, first: int, header: list[str]) -> Table | None:
    """`Pickup lat` and `Delivery lat` become one column. Columns of neither side go to both."""
    for both in _SIDES:
        words = dict(zip(("pickup", "delivery"), (re.compile(x, re.I) for x in both), strict=True))
        sides = [next((side for side in words if words[side].search(x)), "") for x in header]
        own = {side: [x * (sides[i] == side) for i, x in enumerate(header)] for side in words}
        axes = {side: found[0][0][0] for side in words if (found := headings.pairs(own[side]))}
        if len(axes) == 2:
            break
    else:
        return None
    names = [
        (words[side].sub("", heading).strip(" ._-") or "Place") if side else heading
        for heading, side in zip(header, sides, strict=True)
    ]
    merged = list({name.casefold(): name for name in names}.items())

    def rows() -> Iterator[Row]:
        yield Row(table.head[first - 1].line, ["Stop type", "Pair", *(name for _, name in merged)])
        for row in islice(table.rows(), first, None):
            table.fill([row], len(header))
            placed = [side for side, axis in axes.items() if row.cells[axis]]
            for side in placed or ["delivery"]:
                cells = {
                    name.casefold(): cell
                    for name, found, cell in zip(names, sides, row.cells, strict=False)
                    if found in ("", side) and cell
                }
                pair = str(row.line) * (len(placed) == 2)
                yield Row(row.line, [side, pair, *(cells.get(key, "") for key, _ in merged)])

    return replace(table, rows=rows, text=None, bulk=None, headed=True)
