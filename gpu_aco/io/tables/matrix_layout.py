"""Works out where a table's costs and labels would be, if it were a cost matrix."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice, pairwise

from gpu_aco.problem.headings import label_key
from gpu_aco.problem.tables.notation import is_cost, is_number
from gpu_aco.problem.tables.table import HEAD_ROWS, Row, Table

_SAMPLE = 200  # how many columns are looked at to tell whether a row holds costs
_LABELS_OR_COSTS = (
    "the first row and column could be labels or costs: "
    "write id in the corner for labels, or 0 for costs"
)


@dataclass(frozen=True)
class MatrixLayout:
    table: Table  # rearranged: any labels stand left of the costs, and other text is dropped
    origins: list[int]  # for each of that table's columns, its place in the file
    first: int  # the index of the first row of costs
    left: int  # the index of the first column of costs
    size: int
    header: list[str] | None
    labelled_rows: bool
    ambiguity: str | None  # the error to raise if labels and costs cannot be told apart

    @property
    def costs(self) -> list[list[str]]:
        """The cells of costs in the table's first rows."""
        stop = self.left + self.size
        return [row.cells[self.left : stop] for row in self.table.head[self.first :]]

    @property
    def labels_agree(self) -> bool:
        """Whether the rows are labelled like the columns, as only those of a matrix are."""
        if not self.labelled_rows or not self.header:
            return False
        labels = [_cell(row.cells, self.left - 1) for row in self.table.head[self.first :]]
        return 2 * len({*map(label_key, labels)} & {*map(label_key, self.header)}) > len(labels)

    @property
    def square(self) -> bool:
        return _count_rows(self.table, self.first, self.size + 1) == self.size

    @property
    def even_diagonal(self) -> bool:
        return _is_even(_diagonal(self.costs, 0))


def find_matrix(table: Table) -> MatrixLayout | None:
    numeric = [row for row in table.head if any(map(is_number, row.cells))]
    if not numeric:
        return None
    margin = min(next(i for i, cell in enumerate(row.cells) if cell) for row in numeric)
    length = Counter(len(row.cells) for row in reversed(numeric)).most_common(1)[0][0]
    origins = _arrange([row.cells for row in numeric if len(row.cells) == length], margin)
    if origins != list(range(length)):
        table, length = _rearranged(table, origins, length), len(origins)

    head = table.head
    first = next((i for i, row in enumerate(head) if _holds_costs(row, margin, length)), None)
    if first is None:
        return None
    labelled, numbered_header, ambiguity = _find_labels(head[first:], margin)
    first += numbered_header
    left = margin + labelled
    filled = max(row.width for row in head[first:]) - left

    header = None
    above = head[first - 1]
    if first and (numbered_header or len(above.filled) >= max(2, filled)):
        # The cell in the corner may be left out, as R and pandas do.
        cornered = len(above.cells) >= length or above.width > filled + margin
        header = above.cells[left if cornered else margin : above.width]
        if len(header) > length - left:  # too many cells for a header, so it is a title
            header = None
    size = len(header) if header else max(1, filled)
    if not header and size < length - left:
        # Empty cells at the end of every row count as columns, until the matrix is square.
        size = max(size, _count_rows(table, first, length - left))
    return MatrixLayout(table, origins, first, left, size, header, labelled, ambiguity)


def _count_rows(table: Table, first: int, most: int) -> int:
    if len(table.head) < HEAD_ROWS or first + most <= HEAD_ROWS:
        return min(most, len(table.head) - first)
    return sum(1 for _ in islice(table.rows(), first, first + most))


def _arrange(rows: list[list[str]], margin: int) -> list[int]:
    """The columns to keep, with the labels first. Other columns of words are remarks."""
    columns = list(zip(*rows, strict=True))
    wordy = [
        index
        for index, cells in enumerate(columns)
        if not any(map(is_number, cells)) and not all(is_cost(c) or c == "-" for c in cells)
    ]
    kept = [index for index in range(len(columns)) if index not in wordy]
    names = [index for index in wordy if index == margin or len(set(columns[index])) == len(rows)]
    return kept[:margin] + names[:1] + kept[margin:]


def _rearranged(table: Table, origins: list[int], length: int) -> Table:
    def rows() -> Iterator[Row]:
        for line, cells in table.rows():
            kept = [cells[index] for index in origins if index < len(cells)] + cells[length:]
            yield Row(line, kept if any(kept) else cells)

    return replace(table, rows=rows)


def _holds_costs(row: Row, margin: int, length: int) -> bool:
    cells = row.cells[margin:]
    if not any(cell and is_cost(cell) for cell in cells):
        return False
    sample = cells[:_SAMPLE]
    return 2 * (sum(map(is_cost, sample)) + sample.count("-")) > min(length - margin, _SAMPLE)


def _find_labels(rows: list[Row], margin: int) -> tuple[bool, bool, str | None]:
    """Whether the first column holds labels, whether the first row does, and any ambiguity.

    Words are labels. Numbers are labels only where they cannot be costs.
    """
    grid = [row.cells[margin:] or [""] for row in rows]
    corner, *top = rows[0].cells[margin : rows[0].width]
    below = grid[1:]
    side = [cells[0] for cells in below]
    words = 2 * sum(not is_cost(cell) for cell in side) > len(side)
    if words or not below:
        return words, False, None

    if len(set(side)) == len(side) and all(side):
        if set(side) <= {corner, *top} and len(top) + 2 == len(below[0]):
            return True, True, None  # a header that omits the corner cell
        if set(side) <= set(top) and not is_number(corner):
            if corner not in _diagonal(below, 1):
                return True, True, None
            if len(top) > 2 and are_ascending(top):
                return False, False, _LABELS_OR_COSTS
    if len(top) > 2 and not _is_even(_diagonal(grid, 0)):
        if are_ascending([corner, *side]) and _is_even(_diagonal(grid, 1)):
            return True, False, None
        if are_ascending([corner, *top]) and _is_even(_diagonal(below, 0)):
            return False, True, None
    return False, False, None


def _cell(cells: list[str], index: int) -> str:
    return cells[index] if index < len(cells) else ""


def _diagonal(grid: list[list[str]], left: int) -> list[str]:
    return [cells[left + i] for i, cells in enumerate(grid) if left + i < len(cells)]


def _is_even(cells: list[str]) -> bool:
    """Whether the numbers among the cells are all the same, as those of a diagonal are."""
    numbers = filter(is_number, cells)
    return len({cell if cell.strip("0.,eE+-") else "0" for cell in numbers}) <= 1


def are_ascending(cells: list[str]) -> bool:
    whole = all(cell.isdecimal() and len(cell) < 19 for cell in cells)
    return whole and all(int(a) < int(b) for a, b in pairwise(cells))
