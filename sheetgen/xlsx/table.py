"""Takes rows of values, and writes them as a sheet with a title, lines of prose and headings that stay put.

The reports, the gradebook and a batch's index are all such tables, so that they look and print alike.
"""

import math
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import chain, islice
from typing import Any, NamedTuple

from sheetgen.xlsx.book import MAX_ROWS, Value
from sheetgen.xlsx.text import line_count
from sheetgen.xlsx.writer import done

#: Excel holds no more links on a sheet.
MOST_LINKS = 65_530
#: The most characters in a cell, which is a little under Excel's limit, and in a line of prose.
_LONGEST = 32_000
_LONGEST_LINE = 2_000
#: Prose runs over as many columns as make this many characters, and over the first three at least.
_PROSE_WIDTH = 120
_LEAST_LAST_COLUMN = 2
#: The height of a line of text, and Excel's limit on that of a row, in points.
_LINE_HEIGHT = 15
_TALLEST_ROW = 409


class TableColumn(NamedTuple):
    """A column of a table: its heading, its width in characters, and how its cells are set."""

    heading: str
    width: float
    #: Figures are set to the right.
    figures: bool = False
    #: A title over this column and those that follow, on the last line of prose, which must be empty.
    group: str = ""
    #: Text that does not wrap runs on over empty cells.
    wraps: bool = True


class TableCell(NamedTuple):
    """A value in a table, with its look and any link."""

    value: Value
    number_format: str = "General"
    color: str = ""
    fill: str = ""
    #: As XlsxWriter takes it, such as "external:sales.xlsx".
    link: str = ""


class TableWriter:
    """Adds tables to an XlsxWriter workbook, each on a sheet of its own."""

    def __init__(self, workbook: Any, color: str = "#1F3864", on_color: str = "#FFFFFF") -> None:
        self._workbook = workbook
        self._color = color
        self._on_color = on_color
        self.style = cache(lambda **look: workbook.add_format({"valign": "top"} | look))

    def write(
        self,
        name: str,
        prose: Sequence[str | tuple[str, str]],
        columns: Sequence[TableColumn],
        rows: Iterable[Sequence[TableCell]],
    ) -> Any:
        """Write a table, and return its first sheet. Rows that do not fit go on to "name 2" and so on.

        `prose` stands above the headings: the title, and then lines that are each a text, or a term and one.
        """
        top = len(prose)
        rest = iter(rows)
        sheets: list[Any] = []
        while True:
            sheet = self._workbook.add_worksheet(f"{name} {len(sheets) + 1}" if sheets else name)
            sheets.append(sheet)
            self._prose(sheet, prose, [column.width for column in columns])
            self._headings(sheet, top, columns)
            last = top
            for last, cells in enumerate(islice(rest, MAX_ROWS - top - 1), top + 1):
                lines = [self._cell(sheet, last, col, cell, columns[col]) for col, cell in enumerate(cells)]
                _set_height(sheet, last, max(lines))
            sheet.autofilter(top, 0, last, len(columns) - 1)
            following = next(rest, None)
            if following is None:
                return sheets[0]
            rest = chain([following], rest)

    def _prose(self, sheet: Any, prose: Sequence[str | tuple[str, str]], widths: list[float]) -> None:
        last = _last_prose_column(widths)
        for row, line in enumerate(prose):
            term, text = line if isinstance(line, tuple) else ("", line)
            if term:
                done(sheet.write_string(row, 0, term, self.style(bold=True)))
            if row == 0:
                title = self.style(bold=True, font_size=15, font_color=self._color)
                done(sheet.write_string(0, 0, text, title))
            elif text:
                col = 1 if term else 0
                text = text[:_LONGEST_LINE]
                style = self.style(text_wrap=True)
                done(sheet.merge_range(row, col, row, last, "", style))
                done(sheet.write_string(row, col, text, style))
                _set_height(sheet, row, line_count(text, sum(widths[col : last + 1]) - 5))

    def _headings(self, sheet: Any, row: int, columns: Sequence[TableColumn]) -> None:
        for col, column in enumerate(columns):
            look = {"bold": True, "text_wrap": True, "bg_color": self._color, "font_color": self._on_color}
            if column.group:
                title = self.style(bold=True, font_size=12, font_color=self._color)
                done(sheet.write_string(row - 1, col, column.group, title))
                look |= {"left": 5, "left_color": self._on_color}
            done(sheet.write_string(row, col, column.heading, self.style(**look, **_aligned(col, column))))
            sheet.set_column(col, col, round(column.width, 1))
        # The second line keeps the filter buttons off the words.
        _set_height(sheet, row, 2)
        sheet.freeze_panes(row + 1, 1)
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.set_margins(0.3, 0.3, 0.5, 0.5)
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(row)

    def _cell(self, sheet: Any, row: int, col: int, cell: TableCell, column: TableColumn) -> int:
        """Write a cell, and return how many lines it takes."""
        value = cell.value
        link = cell.link if sheet.hlink_count < MOST_LINKS else ""
        look = _look(cell, is_link=bool(link))
        if isinstance(value, float | int) and not isinstance(value, bool) and math.isfinite(value):
            done(sheet.write_number(row, col, value, self.style(**look, num_format=cell.number_format)))
            return 1
        # Always as text: a formula from someone's file must not come alive here.
        text = _text(value)
        style = self.style(**look, **_aligned(col, column), text_wrap=column.wraps)
        if link:
            done(sheet.write_url(row, col, link, style, text))
        elif text:
            done(sheet.write_string(row, col, text, style))
        else:
            done(sheet.write_blank(row, col, text, style))
        # No character is more than two wide, so a shorter text need not be measured.
        may_wrap = column.wraps and 2 * len(text) > column.width
        return line_count(text, column.width - 2) if may_wrap else 1


def _last_prose_column(widths: list[float]) -> int:
    for col in range(_LEAST_LAST_COLUMN, len(widths)):
        if sum(widths[: col + 1]) >= _PROSE_WIDTH:
            return col
    return max(len(widths) - 1, _LEAST_LAST_COLUMN)


def _look(cell: TableCell, *, is_link: bool) -> dict[str, object]:
    """A cell's colors and its rule, as XlsxWriter's properties of a format."""
    look: dict[str, object] = {}
    if is_link or cell.color:
        look["font_color"] = "#0563C1" if is_link else cell.color
    if cell.fill:
        look["bg_color"] = cell.fill
    if is_link:
        look["underline"] = True
    return look | {"bottom": 1, "bottom_color": "#D9D9D9"}


def _aligned(col: int, column: TableColumn) -> dict[str, object]:
    """The indent keeps text clear of the figures before it."""
    return {"align": "right"} if column.figures else {"align": "left", "indent": min(col, 1)}


def _text(value: Value) -> str:
    """What is written for a value that is no finite number."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        return "undefined"
    return str(value)[:_LONGEST]


def _set_height(sheet: Any, row: int, lines: int) -> None:
    if lines > 1:
        sheet.set_row(row, min(_LINE_HEIGHT * lines + 2, _TALLEST_ROW))
