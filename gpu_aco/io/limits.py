"""The largest inputs that are read. They turn a damaged or hostile file into a quick error."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from math import inf

from gpu_aco.errors import InputError

FILE_BYTES = 1 << 30
UNPACKED_BYTES = 1 << 28  # of a gzip file or a workbook
DOCUMENT_BYTES = 192 << 20  # of JSON or XML, which take several times that once parsed
DOCUMENT_PARTS = 5_000_000  # JSON's lists and objects, or XML's elements
JSON_VALUES = 30_000_000
XML_DEPTH = 200
POINTS = 5_000_000
MATRIX_NODES = 10_000
LINE_CHARACTERS = 1_000_000  # in a table
WORKBOOK_CELLS = 10_000_000
TITLE_ROWS = 100  # that a table may have beyond a limit on its rows

_most_stops = ContextVar[float]("most stops", default=inf)


class TooLargeError(InputError):
    """The input is beyond a limit."""


@contextmanager
def stops_at_most(count: int) -> Iterator[None]:
    """During the block, a reader that can tell early that there are more stops refuses them."""
    token = _most_stops.set(count)
    try:
        yield
    finally:
        _most_stops.reset(token)


def check_stops(count: int, what: str = "stops", most: float = inf) -> None:
    if count > (limit := min(most, _most_stops.get())):
        raise TooLargeError(f"{count:,} {what} are more than the limit of {limit:,}")


def check_rows(rows: Iterable[object], text: str | None = None) -> None:
    """For a table with a stop in each row. The rows are walked only if they may be too many."""
    most = (limit := _most_stops.get()) + TITLE_ROWS
    if limit == inf or (text is not None and text.count("\n") < most):
        return
    if any(islice(rows, int(most), None)):
        raise TooLargeError(f"the table has more rows than the limit of {limit:,} stops")


def check_dimension(nodes: int, *, matrix: bool) -> None:
    limit, form = (MATRIX_NODES, "a matrix") if matrix else (POINTS, "points")
    if nodes > limit:
        raise TooLargeError(f"{nodes:,} nodes are more than the limit of {limit:,} for {form}")


def check_size(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise TooLargeError(f"{what} larger than the limit of {limit >> 20:,} MiB")


def check_count(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise TooLargeError(f"the file has more {what} than the limit of {limit:,}")
