"""The `Grid`, a rectangle of cells as text, which every source becomes and in which tables are found.

`columns_from` takes rows from any source and gives a grid's columns, cleaned and within the size limits.
`text_of` gives the text for a value that has a type, such as a workbook's number or date.
"""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import MAXYEAR, date, datetime, time, timedelta
from decimal import Decimal
from itertools import islice, zip_longest
from numbers import Integral, Real

from sheetgen.core.errors import SheetgenError
from sheetgen.core.keywords import AGGREGATES
from sheetgen.core.remedies import spell
from sheetgen.core.series import MAX_PERIODS
from sheetgen.reading.cells.shapes import Exact
from sheetgen.reading.messages import Place
from sheetgen.reading.settings import Settings

MAX_CELLS = 50_000_000
#: So many empty rows part what lies below them from what lies above, and are not kept.
VOID_ROWS = 1000
#: Stands in for a formula that no program has calculated, which would otherwise pass for an empty cell.
UNCALCULATED = "a formula with no saved result"
#: The most rows for one series. It leaves room for headers, empty periods at the ends and other tables.
MAX_SINGLE_ROWS = 2 * MAX_PERIODS
#: Rows are turned into columns so many at a time, so that a file is refused before all of it is held.
_BATCH = 5000
_PLAIN = {
    # Spaces of other widths, and those that do not break.
    **{ord(space): " " for space in "\u00a0\u2007\u2009\u202f\u3000"},
    # Characters that cannot be seen, which are dropped.
    **dict.fromkeys(map(ord, "\u200b\u200e\u200f\u202a\u202c\u2060\ufeff")),
    # Full-width, Arabic, Persian and Devanagari digits, and full-width signs.
    **{zero + digit: str(digit) for zero in (0xFF10, 0x0660, 0x06F0, 0x0966) for digit in range(10)},
    **{ord(wide): plain for wide, plain in zip("．，－／％", ".,-/%", strict=True)},
}
# Some exports write ="2020-01", to keep a spreadsheet from converting the text.
_KEPT_AS_TEXT = re.compile(r'="([-\d.,/: ]*)"')


@dataclass(frozen=True)
class Grid:
    """A rectangle of cells as text, held as columns of equal length. An empty cell is ""."""

    columns: list[list[str]]
    #: The name of its sheet, if the workbook has several.
    sheet: str = ""
    #: What parted the cells, if they came from text.
    separator: str | None = None
    #: Whether a workbook counts its days from 1904. None where the source does not say.
    date1904: bool | None = None
    #: What the user would call the first row and the first column.
    first_row: int = 1
    first_column: int = 1
    #: Whether `columns` holds the source's rows, as it does once a table with its periods across is turned.
    turned: bool = False
    #: Whether its sheet is hidden.
    hidden: bool = False
    #: Whether it came from Python objects, whose numbers are never marks or totals.
    in_memory: bool = False

    @property
    def height(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def row(self, index: int) -> list[str]:
        return [column[index] for column in self.columns]

    def row_name(self, index: int) -> str:
        """What the user would call a row of the grid, such as "row 28"."""
        line = "column" if self.turned else "row"
        return Place.of(line, index + self.first_row)


def columns_from(rows: Iterable[Sequence[str]], settings: Settings) -> list[list[str]]:
    """Turn ragged rows into clean columns, a batch at a time, stopping as soon as a limit is passed."""
    columns: list[list[str]] = []
    height = 0
    filled_rows = 0
    rows = iter(rows)
    while batch := list(islice(rows, _BATCH)):
        filled_rows += sum(map(any, batch))
        check_rows(filled_rows, settings)
        width = max(len(columns), *map(len, batch))
        check_size(height + len(batch), width)
        columns += [[""] * height for _ in range(width - len(columns))]
        columns_of_batch = zip_longest(*batch, fillvalue="")
        empty = ("",) * len(batch)
        for column in columns:
            column += _cleaned(next(columns_of_batch, empty))
        height += len(batch)
    return columns


def uncalculated(what: str) -> SheetgenError:
    return SheetgenError(f"{what} is {UNCALCULATED}. Open the workbook, recalculate it and save it again.")


def check_rows(count: int, settings: Settings) -> None:
    if count > MAX_SINGLE_ROWS and not settings.keeps_few:
        raise SheetgenError(
            f"There are more rows than the limit of {MAX_PERIODS:,} periods. Use fewer, roll them up with "
            f"{spell('frequency')} and {spell('aggregate')}, or choose some with {spell('where')} or "
            f"{spell('by')}.",
            option="aggregate",
            choices=AGGREGATES,
        )


def check_size(height: int, width: int) -> None:
    if height * width > MAX_CELLS:
        raise SheetgenError(
            f"The cells in use span {height:,} rows and {width:,} columns, more than the limit of "
            f"{MAX_CELLS:,} cells. Delete stray cells, or save only the columns you need."
        )


def text_of(value: object) -> str:
    """A value of any type as text that reads back as the same thing."""
    if isinstance(value, str):
        return value.replace("\0", "")
    if isinstance(value, float):
        # NumPy's floats are floats too, but their own repr names their type.
        return Exact(float.__repr__(value).removesuffix(".0"))
    if isinstance(value, date | time | timedelta):
        return _text_of_time(value)
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, Integral | Decimal):
        return Exact(value)
    if isinstance(value, Real):
        return text_of(float(value))
    return "" if value is None else str(value).replace("\0", "")


def _text_of_time(value: date | time | timedelta) -> str:
    if isinstance(value, datetime):
        # Spreadsheets keep times as fractions of a day, which can fall just short of the hour.
        rounds_up = value.microsecond >= 500_000 and value.year < MAXYEAR
        return (value + timedelta(seconds=1 if rounds_up else 0)).isoformat(" ", "seconds")
    if isinstance(value, timedelta):
        hours, minutes = divmod(round(value.total_seconds() / 60), 60)
        return f"{hours}:{minutes:02}"
    return value.isoformat()


def _cleaned(cells: Sequence[str]) -> Iterable[str]:
    """Plain text with no spaces around it. An `Exact` is left alone, or it would become a common string."""
    joined = "".join(cells)
    if not joined.isascii() or '="' in joined:
        cells = [cell if isinstance(cell, Exact) else plain(cell) for cell in cells]
    if any(issubclass(kind, Exact) for kind in set(map(type, cells))):
        return [cell if isinstance(cell, Exact) else cell.strip() for cell in cells]
    # Repeated texts share one object, which keeps a large panel small.
    stripped = list(map(str.strip, cells))
    shared: dict[str, str] = {}
    return map(shared.setdefault, stripped, stripped)


def plain(cell: str) -> str:
    """Text with ordinary spaces and digits, and each accented letter in one Unicode form."""
    kept = _KEPT_AS_TEXT.fullmatch(cell)
    return kept[1] if kept else unicodedata.normalize("NFC", cell.translate(_PLAIN))
