"""The largest inputs that are read. They turn a damaged or hostile file into a quick error."""

from gpu_aco.errors import InputError

FILE_BYTES = 1 << 30
UNPACKED_BYTES = 1 << 28  # of a gzip file or a workbook
POINTS = 5_000_000
MATRIX_NODES = 10_000
LINE_CHARACTERS = 1_000_000  # in a table
WORKBOOK_CELLS = 10_000_000


def check_dimension(nodes: int, *, matrix: bool) -> None:
    limit, form = (MATRIX_NODES, "a matrix") if matrix else (POINTS, "points")
    if nodes > limit:
        raise InputError(f"{nodes:,} nodes are more than the limit of {limit:,} for {form}")
