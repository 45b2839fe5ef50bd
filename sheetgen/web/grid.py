"""Takes a workbook and one of its cells, and gives the part of the sheet around it as rows of text.

The page shows that part with the marks of a check, so that a fault can be seen without a spreadsheet program.
"""

import math
import operator
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, suppress
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import openpyxl
from openpyxl.styles.numbers import is_date_format

from sheetgen.core.timeline import DAYS_TO_1904, LAST_SERIAL, label_of, moment_at
from sheetgen.formula.render import column_letters
from sheetgen.xlsx.book import Address, Book, Value
from sheetgen.xlsx.tokenizer import Area

#: A sheet is shown so many rows and columns at a time.
ROWS = 200
COLUMNS = 40
#: A small sheet is padded to this size, so that it still looks like one.
_FEWEST_ROWS = 24
_FEWEST_COLUMNS = 10
#: Characters that fit a column; longer text runs on over empty cells.
_FIT = 12
_LONGEST = 200
_QUOTED = re.compile(r'"[^"]*"|\\.')
_CONDITION = re.compile(r"\[(<=|>=|<|>)(-?[0-9]+(?:\.[0-9]+)?)\]")
_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_LITERAL = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].')


class CellMark(NamedTuple):
    """What a check found in a cell."""

    #: fault, inherits or note.
    kind: str
    text: str


class CellLook(NamedTuple):
    """The part of a cell's style that the page shows."""

    number_format: str = "General"
    bold: bool = False


class GridCell(NamedTuple):
    """A cell as the page draws it. Long text spans the empty cells to its right."""

    at: Address
    text: str
    span: int
    classes: str
    #: What the colors say, in words.
    remark: str


class SheetGrid:
    """The rows and columns of a sheet that are shown at one time."""

    def __init__(
        self, path: Path, book: Book, at: Address, marks: Mapping[Address, CellMark], reads: Sequence[Area]
    ) -> None:
        """The part that holds the cell `at`. `reads` are that cell's precedents."""
        self._book = book
        self._marks = marks
        self._reads = reads
        self.at = at
        sheet = book.sheets[at.sheet]
        held = (
            max(column, default=0) for cells in (sheet.values, sheet.formulas) for column in cells.values()
        )
        self.height = max(max(held, default=0) + 1, at.row + 1, _FEWEST_ROWS)
        self.width = max(max(sheet.columns(), default=0) + 1, at.col + 1, _FEWEST_COLUMNS)
        top, left = at.row - at.row % ROWS, at.col - at.col % COLUMNS
        self.rows = range(top, min(top + ROWS, self.height))
        self.columns = range(left, min(left + COLUMNS, self.width))
        self.letters = [column_letters(col) for col in self.columns]
        self._looks = _looks(path, at.sheet, self.rows, self.columns)

    def neighbours(self) -> Iterator[tuple[str, str]]:
        """The parts of the sheet around this one: a label, and a cell there."""
        top, left = self.rows.start, self.columns.start
        around = {
            "Earlier rows": (top - ROWS, left),
            "Later rows": (top + ROWS, left),
            "Columns to the left": (top, left - COLUMNS),
            "Columns to the right": (top, left + COLUMNS),
        }
        for label, (row, col) in around.items():
            if 0 <= row < self.height and 0 <= col < self.width:
                yield label, Address(self.at.sheet, row, col).a1

    def lines(self) -> list[tuple[int, bool]]:
        """The rows to show, and whether each holds headings. A later part opens with those above it."""
        above = islice(filter(self._is_headings, reversed(range(self.rows.start))), 1)
        return [(row, self._is_headings(row)) for row in (*above, *self.rows)]

    def _is_headings(self, row: int) -> bool:
        """Whether a row has several texts and no number, and the next has a number."""

        def values(row: int) -> Iterator[Value | None]:
            return (self._book.value(Address(self.at.sheet, row, col)) for col in self.columns)

        def has_number(row: int) -> bool:
            return any(isinstance(value, float) for value in values(row))

        return not has_number(row) and has_number(row + 1) and sum(map(bool, values(row))) > 1

    def cells(self, row: int) -> Iterator[GridCell]:
        col = self.columns.start
        while col < self.columns.stop:
            cell = self._cell(Address(self.at.sheet, row, col))
            yield cell
            col += cell.span

    def text(self, at: Address) -> str:
        """A formula stands for a result that was never stored."""
        value, look = self._book.value(at), self._looks.get(at[1:], CellLook())
        if value is None:
            return self._book.formula(at) or ""
        return formatted(value, look.number_format, self._book.date1904)

    def in_full(self, at: Address) -> str:
        """A number with the digits that its format hides."""
        value, look = self._book.value(at), self._looks.get(at[1:], CellLook())
        if not isinstance(value, float) or (is_date_format(look.number_format) and value.is_integer()):
            return self.text(at)
        return f"{value:z.15g}"

    def _cell(self, at: Address) -> GridCell:
        value = self._book.value(at)
        text = self.text(at)[:_LONGEST]
        is_text = isinstance(value, str)
        findings = [self._marks[at].kind] if at in self._marks else []
        precedent = ["precedent"] if self._is_read(at) else []
        looks = {
            "text": is_text,
            "unsaved": value is None and bool(text),
            "bold": self._looks.get(at[1:], CellLook()).bold,
        }
        classes = [name for name, applies in looks.items() if applies] + precedent + findings
        span = self._span(at, text) if is_text else 1
        return GridCell(at, text, span, " ".join(classes), ", ".join(findings + precedent))

    def _span(self, at: Address, text: str) -> int:
        """The columns that a text takes: as many as it needs, while those to its right are free."""
        needed = math.ceil(len(text) / _FIT)
        span = 1
        while span < needed and self._is_free(at._replace(col=at.col + span)):
            span += 1
        return span

    def _is_read(self, at: Address) -> bool:
        return any(area.holds(at) for area in self._reads)

    def _is_free(self, at: Address) -> bool:
        is_wanted = self._book.holds(at) or at in self._marks or at == self.at or self._is_read(at)
        return at.col < self.columns.stop and not is_wanted


@lru_cache(maxsize=4)
def _looks(path: Path, sheet: str, rows: range, columns: range) -> dict[tuple[int, int], CellLook]:
    """Of a file that has passed the bounded reader. Styles are a nicety, so damaged ones are passed over."""
    found = {}
    with (
        suppress(Exception),
        warnings.catch_warnings(action="ignore"),
        path.open("rb") as file,
        closing(openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)) as workbook,
    ):
        lines = workbook[sheet].iter_rows(rows.start + 1, rows.stop, columns.start + 1, columns.stop)
        for row, line in zip(rows, lines, strict=False):
            for col, cell in zip(columns, line, strict=False):
                if cell.value is not None:
                    found[row, col] = CellLook(cell.number_format or "General", bool(cell.font.b))
    return found


def _section(value: float, number_format: str) -> str:
    """The first part of a format that has no condition, or whose condition, such as [>=1000], is met."""
    for section in _QUOTED.sub("", number_format).split(";"):
        condition = _CONDITION.search(section)
        if not condition or _COMPARISONS[condition[1]](value, float(condition[2])):
            return section
    return "General"


def formatted(value: Value, number_format: str, date1904: bool = False) -> str:
    """Close to what a spreadsheet shows: dates, percentages, decimals and thousands."""
    if isinstance(value, bool):
        return str(value).upper()
    if not isinstance(value, float):
        return str(value)
    codes = _LITERAL.sub("", _section(value, number_format)).lower()
    serial = value + (DAYS_TO_1904 if date1904 else 0)
    if is_date_format(number_format) and 60 < serial < LAST_SERIAL:
        grain = "hourly" if "h" in codes else "daily" if "d" in codes else "monthly"
        return label_of(moment_at(serial), grain)
    if "0" not in codes or "e" in codes:
        return f"{value:z.{7 if abs(value) < 1e7 else 11}g}"
    decimals = min(codes.partition(".")[2].count("0"), 15)
    return f"{value:z{',' if ',' in codes else ''}.{decimals}{'%' if '%' in codes else 'f'}}"
