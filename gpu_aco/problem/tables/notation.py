"""Numbers as people write them: with a decimal point or comma, and with groups of thousands."""

import re
from collections.abc import Callable, Iterable
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from gpu_aco.errors import InputError
from gpu_aco.problem.numbering import quoted

_GAPS = " '\u2019\u00a0\u2009\u202f"  # spaces and apostrophes that may separate thousands
_OTHER = {".": ",", ",": "."}
_INFINITY = re.compile(r"\+?(?:inf|infinity|∞)", re.IGNORECASE)
_STAND_IN = re.compile(r"nan|#?n/?a|null|none|[-–x?]", re.IGNORECASE)
_PLAIN = {
    mark: str.maketrans({mark: ".", "−": "-"} | dict.fromkeys(other + _GAPS + "°"))
    for mark, other in _OTHER.items()
}
_NUMBER = {
    mark: re.compile(
        rf"[-+−]?(?:(?:[1-9]\d{{0,2}}(?:[{other}{_GAPS}]\d{{3}})+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][-+]?\d+)?°?"
    )
    for mark, other in _OTHER.items()
}


def is_number(cell: str) -> bool:
    return bool(_NUMBER["."].fullmatch(cell) or _NUMBER[","].fullmatch(cell)) and cell[-1] != ","


def mark_in(cells: Iterable[str]) -> str | None:
    """The decimal mark, if some of these cells can have only that, and none only the other."""
    fitting = ([mark for mark in _OTHER if _NUMBER[mark].fullmatch(cell)] for cell in cells)
    marks = {found[0] for found in fitting if len(found) == 1}
    return marks.pop() if len(marks) == 1 else None


def is_infinite(cell: str) -> bool:
    return not cell or _INFINITY.fullmatch(cell) is not None


def is_cost(cell: str) -> bool:
    return is_infinite(cell) or is_number(cell)


class Notation:
    """Parses the numbers of one table, all of which must use the same decimal mark."""

    def __init__(
        self,
        decimal: str | None,
        delimiter: str | None,
        of: Literal["costs", "points", "degrees"] = "costs",
    ) -> None:
        self.decimal = decimal
        self._usual = "," if delimiter == ";" else "."
        self._costs, self._degrees = of == "costs", of == "degrees"

    def parse(self, cells: list[str], place: Callable[[int], str]) -> NDArray[Any]:
        """int64 or float64, with inf for an empty cell. `place` says where a cell is."""
        if not cells:
            return np.empty(0)
        text = "\0".join(cells)
        if self.decimal is None and ("." in text or "," in text):
            self.decimal = self._find_mark(cells, place)
        mark = self.decimal or "."
        if _OTHER[mark] not in text and "_" not in text:
            try:
                values = _convert(text.replace(",", ".").split("\0") if mark == "," else cells)
                if (values > -np.inf).all():  # no cell is -inf or NaN
                    return values
            except ValueError:
                pass

        plain = []
        for index, cell in enumerate(cells):
            if _NUMBER[mark].fullmatch(cell):
                plain.append(cell.translate(_PLAIN[mark]))
            elif is_infinite(cell):
                plain.append("inf")
            else:
                hint = f" with {mark!r} as its decimal mark" if is_number(cell) else ""
                if self._costs and _STAND_IN.fullmatch(cell):
                    hint = f": add --missing={cell} if it means no arc"
                raise InputError(f"{place(index)}: {quoted(cell)} is not a number{hint}")
        return _convert(plain)

    def _find_mark(self, cells: list[str], place: Callable[[int], str]) -> str | None:
        # For each mark, the first cell like 1,234, which reads two ways.
        ambiguous: dict[str, int] = {}
        for index, cell in enumerate(cells):
            if marks := [mark for mark in _OTHER if mark in cell]:
                fitting = [mark for mark in _OTHER if _NUMBER[mark].fullmatch(cell)]
                if len(fitting) == 1:
                    return fitting[0]
                if fitting:
                    ambiguous.setdefault(marks[0], index)
        if not ambiguous:
            return None
        if len(ambiguous) == 1 and (self._degrees or self._usual in ambiguous):
            return next(iter(ambiguous))
        index = ambiguous.get(_OTHER[self._usual], 0)
        raise InputError(
            f"{place(index)}: {quoted(cells[index])} could have decimals or thousands: "
            "name the decimal mark with --decimal=point or --decimal=comma"
        )


def _convert(cells: list[str]) -> NDArray[Any]:
    try:
        return np.array(cells, np.int64)
    except (ValueError, OverflowError):
        return np.array(cells, np.float64)
