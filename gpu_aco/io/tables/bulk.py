"""Reads a long, regular table with NumPy's parser, which is several times as fast.

Whatever is unusual is left to the reader of single rows, which reads it or says what is wrong.
"""

from itertools import chain, islice
from typing import Any

import numpy as np

from gpu_aco.io.text import blocks_of
from gpu_aco.problem.tables.table import SPACES, Row

_SWAP_MARKS = bytes.maketrans(b".,", b",.")


def read_regular(
    text: str, delimiter: str, first: Row, width: int, axes: list[int], decimal: str | None
) -> list[Any] | None:
    """A table's `Bulk`. `decimal` is the mark, if the first rows have shown it."""
    if ' "' in text or decimal == delimiter == ",":
        return None
    if decimal is None and delimiter == ";" and "." in text:
        return None  # 1.234 could mean 1234
    blocks = map(_swap_marks, blocks_of(text)) if decimal == "," else blocks_of(text)
    lines = chain.from_iterable(block.removesuffix("\n").split("\n") for block in blocks)

    # Give every column a field, so that a row with too many or too few cells is an error.
    fields = range(max(width, len(first.cells)))
    try:
        columns = np.loadtxt(
            islice(lines, first.line - 1, None),
            [(f"c{column}", np.float64 if column in axes else object) for column in fields],
            delimiter=None if delimiter == SPACES else delimiter,
            comments=None,
            quotechar='"',
            ndmin=1,
            unpack=True,
        )
    except (ValueError, TypeError):
        return None
    if not all(np.isfinite(columns[axis]).all() for axis in axes) or any(map(any, columns[width:])):
        return None
    if '"' in text and len(columns[0]) != text.rstrip().count("\n") + 2 - first.line:
        return None  # an unclosed quote may have swallowed other rows
    return [x if i in axes else _cells(x.tolist(), decimal) for i, x in enumerate(columns[:width])]


def _cells(cells: list[str], decimal: str | None) -> list[str]:
    return [*map(str.strip, _swap_marks("\0".join(cells)).split("\0") if decimal == "," else cells)]


def _swap_marks(text: str) -> str:
    return text.encode("utf-8", "replace").translate(_SWAP_MARKS).decode()
