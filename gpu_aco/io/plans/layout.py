"""Lays tables out on the sheets of a workbook, to be printed on A4 or Letter."""

import io
import math
import re
import textwrap
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, NamedStyle, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.page import PageMargins

TEXT, NUMBER, DECIMAL, CLOCK = "@", "General", "#,##0.00", "[h]:mm"
_ILLEGAL = re.compile("[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")  # in XML
_ILLEGAL_IN_A_TITLE = re.compile(r"[\[\]:*?/\\\t\n]")
_LONGEST_TITLE, _MOST_LINES = 31, 30  # as spreadsheets allow
_MARGIN = 3  # letters that a column has beside its text
_WIDEST_PAGE = 240  # letters, which print at about 6 points
_HEADER_ROW = 4
_LINE, _PADDING = 13, 4  # in points


class Column(NamedTuple):
    heading: str
    cells: Sequence[object]
    format: str = TEXT
    widest: int = 26  # in letters


class Book:
    def __init__(self) -> None:
        self._book = Workbook()
        self._book.remove(self._book.active)
        # The unit of widths is a digit in this font, which is otherwise larger than the cells'.
        self._book._named_styles["Normal"].font = Font(name="Arial", size=10)
        self._titles = {"history"}  # which Excel keeps for itself
        self._styles: set[str] = set()

    def reserve(self, name: str) -> str:
        """A title for a sheet, as near to the name as spreadsheets allow."""
        legal = _ILLEGAL_IN_A_TITLE.sub("-", _ILLEGAL.sub(" ", name))
        title = stem = legal[:_LONGEST_TITLE].strip("' ") or "Sheet"
        copy = 1
        while title.casefold() in self._titles:
            ending = f" ({(copy := copy + 1)})"
            title = stem[: _LONGEST_TITLE - len(ending)] + ending
        self._titles.add(title.casefold())
        return title

    def add(
        self,
        title: str,
        above: tuple[str, str],
        printed: Sequence[Column],
        unprinted: Sequence[Column] = (),
        *,
        shaded: Collection[int] = (),
        below: Sequence[str] = (),
        tag: Sequence[object] = (),
    ) -> None:
        """Add a sheet with a table. The `tag` stands above its unprinted columns."""
        sheet, widths = self._book.create_sheet(title), []
        for at, column in enumerate([*printed, *unprinted], 1):
            look = "body" if at <= len(printed) else "faint"
            head = self._style("head" if look == "body" else look, column.format)
            _put(sheet.cell(_HEADER_ROW, at), column.heading, head)
            plain, marked = (self._style(x, column.format) for x in (look, "shaded"))
            for row, value in enumerate(column.cells):
                style = marked if row in shaded and look == "body" else plain
                _put(sheet.cell(_HEADER_ROW + 1 + row, at), value, style)
            widths.append(_width(column))
            sheet.column_dimensions[get_column_letter(at)].width = widths[-1]
        for at, value in enumerate(tag, len(printed) + 1):
            _put(sheet.cell(1, at), value, self._style("faint", TEXT))
        rows = zip(*([column.heading, *column.cells] for column in printed), strict=True)
        for row, values in enumerate(rows, _HEADER_ROW):
            sheet.row_dimensions[row].height = _LINE * max(map(_lines, values, widths)) + _PADDING
        lines = [(1, above[0], "title"), (2, above[1], "line")]
        lines += ((row, text, "line") for row, text in enumerate(below, sheet.max_row + 2))
        width = sum(widths[: len(printed)])
        for row, text, look in lines:
            _put(sheet.cell(row, 1), text, self._style(look, TEXT))
            sheet.merge_cells(None, row, 1, row, len(printed))
            scale = 1.6 if look == "title" else 1
            sheet.row_dimensions[row].height = _LINE * scale * _lines(text, width / scale) + 2
        _set_up_page(sheet, len(printed), width)

    def _style(self, look: str, format: str) -> str:
        if (name := f"{look} {format}") not in self._styles:
            self._styles.add(name)
            self._book.add_named_style(_named_style(name, look, format))
        return name

    def as_bytes(self) -> bytes:
        self._book.save(content := io.BytesIO())
        return content.getvalue()


def _put(cell: Any, value: object, style: str) -> None:
    cell.style = style
    if not isinstance(value, str):
        cell.value = value
    elif value:
        cell.value = _ILLEGAL.sub(" ", value)
        cell.data_type = "s"  # so "=1+1" and "#N/A" are text, and stay so if they are edited
        cell.quotePrefix = value[0] in "=+-@#"


def _named_style(name: str, look: str, format: str) -> Any:
    style = NamedStyle(name, number_format=NUMBER if format == TEXT else format)
    style.font = Font(
        name="Arial",
        size=15 if look == "title" else 10,
        bold=look in ("title", "head"),
        color="808080" if look == "faint" else "000000",
    )
    side = "left" if format == TEXT else "right"
    style.alignment = Alignment(
        side, "center", wrap_text=look != "faint", indent=int(format == TEXT)
    )
    if look in ("head", "body", "shaded"):
        style.border = Border(bottom=Side("thin", "000000" if look == "head" else "BBBBBB"))
    if look == "shaded":
        style.fill = PatternFill("solid", fgColor="EEEEEE")
    return style


def _width(column: Column) -> float:
    """In letters. A heading may wrap between its words, and a long text anywhere."""

    def letters(value: object) -> int:
        if isinstance(value, int | float) and column.format != NUMBER:
            return len(f"{24 * value:.0f}:00" if column.format == CLOCK else f"{value:,.2f}")
        return len(f"{value:.9g}" if isinstance(value, float) else str(value or ""))

    longest = max(map(letters, [*column.heading.split(), *column.cells]), default=0)
    return min(longest, column.widest) + _MARGIN


def _lines(value: object, width: float) -> int:
    """How many a cell takes. Not every program makes a row as high as its text."""
    letters = max(round(width - _MARGIN), 1)
    if not isinstance(value, str) or (len(value) <= letters and "\n" not in value):
        return 1
    return min(sum(len(textwrap.wrap(x, letters)) or 1 for x in value.splitlines()), _MOST_LINES)


def _set_up_page(sheet: Any, columns: int, width: float) -> None:
    """The paper is left to the printer, and the table is scaled to its width."""
    sheet.print_area = f"A1:{get_column_letter(columns)}{sheet.max_row}"
    sheet.print_title_rows = f"{_HEADER_ROW}:{_HEADER_ROW}"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToWidth, sheet.page_setup.fitToHeight = math.ceil(width / _WIDEST_PAGE), 0
    if width > _WIDEST_PAGE:
        sheet.print_title_cols = "A:B"
    sheet.page_margins = PageMargins(left=0.4, right=0.4, top=0.5, bottom=0.7, footer=0.3)
    sheet.oddFooter.center.text = "&A"  # the sheet's title
    sheet.sheet_view.showGridLines = False
    sheet.freeze_panes = f"A{_HEADER_ROW + 1}"
