"""Reads the sheets of an .xlsx workbook as tables."""

import datetime as dt
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import islice
from typing import Any

import openpyxl
from openpyxl.utils import column_index_from_string
from openpyxl.utils.datetime import to_excel

from gpu_aco.errors import InputError, did_you_mean
from gpu_aco.io import limits
from gpu_aco.problem.fleet.times import clock
from gpu_aco.problem.numbering import quoted
from gpu_aco.problem.tables.table import HEAD_ROWS, Row, Table

_MOST_ROWS = 1 << 20  # in any sheet
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]+(\d{1,7})"')
_HIDDEN = re.compile(rb'row (?=[^>]*\bhidden="(?:1|true)")[^>]*?\br="(\d{1,7})"')
_FILLED = re.compile(rb"<(?:v>[^<]|is>).*?(?:</row>|\Z)", re.DOTALL)
_LONGEST_TIME = 5  # days. More is a plain number that was typed in a cell for times


@contextmanager
def using_openpyxl() -> Iterator[None]:
    """Hides its warnings, and turns its errors into ours."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            yield
    except (InputError, MemoryError):
        raise
    except Exception:  # openpyxl lets through whatever its parsers raise
        raise InputError("the file is a zip archive, but not a readable .xlsx workbook") from None


class Workbook:
    def __init__(self, data: bytes, hidden: str | None = None) -> None:
        """`archives.document_in` must have checked the unpacked size."""
        self._data, self._hidden = data, hidden
        with using_openpyxl():
            self._written = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
            self._sheets = {sheet.title: sheet for sheet in self._written.worksheets}
        self.titles = [title for title, one in self._sheets.items() if one.sheet_state == "visible"]

    @cached_property
    def _computed(self) -> Any:
        return openpyxl.load_workbook(io.BytesIO(self._data), read_only=True, data_only=True)

    def title(self, name: str) -> str:
        if matches := [title for title in self._sheets if title.casefold() == name.casefold()]:
            return str(matches[0])
        listed, hint = ", ".join(map(quoted, self._sheets)), did_you_mean(name, self._sheets)
        raise InputError(f"there is no sheet {quoted(name)}, only {listed}{hint}")

    def top(self, title: str) -> Table:
        """The first rows, which tell what a sheet holds."""
        with using_openpyxl():
            return _table(list(islice(self._rows(title), HEAD_ROWS)), "")

    def table(self, title: str, is_named: bool = False) -> Table:
        """A sheet that `is_named` is named in its messages."""
        xml = self._xml(title)  # in its fast mode, openpyxl omits merged cells and hidden rows
        with using_openpyxl():
            rows = list(self._rows(title))
        by_line = dict(rows)
        for letters, top, bottom in _MERGED.findall(xml):  # each row of the range has its value
            column = column_index_from_string(letters.decode()) - 1
            for value in by_line.get(int(top), [])[column:][:1]:
                for line in range(int(top) + 1, min(int(bottom), int(top) + len(rows)) + 1):
                    if (values := by_line.get(line)) is not None:
                        values += [None] * (column + 1 - len(values))
                        values[column] = value
        hidden = {*map(int, _HIDDEN.findall(xml))} & by_line.keys() if b"hidden=" in xml else set()
        if hidden and self._hidden is None:
            fault = f"{quoted(title)} has {len(hidden):,} hidden or filtered rows"
            raise InputError(
                f"{fault}, such as row {min(hidden)}: say --hidden=skip or --hidden=read"
            )
        if not (rows := [row for row in rows if self._hidden == "read" or row[0] not in hidden]):
            raise InputError("the sheet is empty")
        return _table(rows, quoted(title) * is_named)

    def filled_rows(self, title: str) -> Iterator[object]:
        """An item for each row that has a value, many times as fast as the rows are read."""
        return _FILLED.finditer(self._xml(title))

    def _xml(self, title: str) -> bytes:
        with using_openpyxl(), self._sheets[title]._get_source() as source:
            xml: bytes = source.read()
        limits.check_count(xml.count(b"</row>"), _MOST_ROWS, "rows in a sheet")
        return xml

    def _rows(self, title: str) -> Iterator[tuple[int, list[Any]]]:
        """Those that are filled. A formula that was never computed stays as its text."""
        results, cell_count = None, 0
        for line, cells in _cells(self._sheets[title]):
            if any(cell.data_type == "f" for cell in cells):
                results = results or _cells(self._computed[title])  # read only as far as needed
                found = next(row for number, row in results if number == line)
                both = zip(cells, found, strict=True)
                cells = [a if b.value is None and b.data_type == "n" else b for a, b in both]
            cell_count += len(cells)
            limits.check_count(cell_count, limits.WORKBOOK_CELLS, "cells in a sheet")
            values = [self._time(x) if x.data_type == "d" else x.value for x in cells]
            if any(value is not None and str(value).strip() for value in values):
                yield line, values

    def _time(self, cell: Any) -> Any:
        """A time past 24:00 is stored as a date just after the workbook's epoch."""
        value = cell.value
        if isinstance(value, dt.datetime) and value.year > 1904:
            is_day = value.time() == dt.time() and "h" not in cell.number_format.lower()
            return value.date() if is_day else value
        if type(value) is dt.date:
            return value
        days = to_excel(value, self._written.epoch)
        if isinstance(value, dt.datetime) and days >= _LONGEST_TIME:
            return f"{days:.10g}"
        text = clock(days * 24, "h", exact=True)
        return text + ":00" * (text.count(":") == 1 and "s" in cell.number_format.lower())


def _cells(sheet: Any) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # some programs record a wrong size, which would cut the table
    for line, cells in enumerate(sheet.iter_rows(), 1):
        if line > _MOST_ROWS:
            raise InputError("the sheet has more rows than the format allows")
        yield line, cells


def _table(rows: list[tuple[int, list[Any]]], title: str) -> Table:
    """`str` writes a float with a decimal point. A row's last empty cells are not stored."""
    fractions = any(float in map(type, values) for _, values in rows)
    texts = [Row(line, ["" if x is None else str(x).strip() for x in row]) for line, row in rows]
    width = max((len(row.cells) for row in texts[:HEAD_ROWS]), default=0)
    return Table(
        lambda: (Row(line, cells + [""] * (width - len(cells))) for line, cells in texts),
        delimiter=None,
        decimal="." if fractions else None,
        title=title,
    )
