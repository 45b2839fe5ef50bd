"""A rectangle of cells, and how one is filled."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import islice, zip_longest
from numbers import Integral, Real

from sheetgen.core.errors import SheetgenError
from sheetgen.core.keywords import AGGREGATES
from sheetgen.core.remedies import spell
from sheetgen.core.series import MAX_PERIODS
from sheetgen.reading.cells.shapes import Exact
from sheetgen.reading.settings import Settings

MAX_CELLS = 50_000_000
#: So many empty rows part what lies below them from what lies above, and are not kept.
VOID_ROWS = 1000
#: Stands in for a formula that no program has calculated, which would otherwise pass for an empty cell.
UNCALCULATED = "a formula with no saved result"
# Room for headers, empty periods at the ends and other tables beside the largest series.
MAX_SINGLE_ROWS = 2 * MAX_PERIODS
_PLAIN = {
    **{ord(space): " " for space in "\u00a0\u2007\u2009\u202f\u3000"},
    **dict.fromkeys(map(ord, "\u200b\u200e\u200f\u202a\u202c\u2060\ufeff")),
    **{zero + digit: str(digit) for zero in (0xFF10, 0x0660, 0x06F0, 0x0966) for digit in range(10)},
    **{ord(wide): plain for wide, plain in zip("．，－／％", ".,-/%", strict=True)},
}
_KEPT_AS_TEXT = re.compile(r'="([-\d.,/: ]*)"')


@dataclass(frozen=True)
class Grid:
    """Columns of equal length. An empty cell is ""."""

    columns: list[list[str]]
    sheet: str = ""
    #: What parted the cells, if they came from text.
    separator: str | None = None
    #: Whether a workbook counts its days from 1904. None where the source does not say.
    date1904: bool | None = None
    #: What the user would call the first row and the first column.
    first_row: int = 1
    first_column: int = 1
    #: Whether `columns` holds the source's rows.
    turned: bool = False
    hidden: bool = False
    #: Whether it came from Python objects, whose numbers are never marks or totals.
    in_memory: bool = False

    @property
    def height(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def row(self, index: int) -> list[str]:
        return [column[index] for column in self.columns]

    def row_name(self, index: int) -> str:
        return f"{'column' if self.turned else 'row'} {index + self.first_row}"


def columns_from(rows: Iterable[Sequence[str]], settings: Settings) -> list[list[str]]:
    """Turn ragged rows into clean columns, a batch at a time, stopping as soon as a limit is passed."""
    columns: list[list[str]] = []
    height = filled = 0
    rows = iter(rows)
    while batch := list(islice(rows, 5000)):
        filled += sum(map(any, batch))
        check_rows(filled, settings)
        width = max(len(columns), *map(len, batch))
        check_size(height + len(batch), width)
        columns += [[""] * height for _ in range(width - len(columns))]
        turned = zip_longest(*batch, fillvalue="")
        for column in columns:
            column += _cleaned(next(turned, ("",) * len(batch)))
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
    """A typed cell as text that reads back as the same thing."""
    if isinstance(value, str):
        return value.replace("\0", "")
    if isinstance(value, float):
        return Exact(float.__repr__(value).removesuffix(".0"))
    if isinstance(value, datetime):
        # Spreadsheets keep times as fractions of a day, which can fall just short of the hour.
        late = value.microsecond >= 500_000 and value.year < 9999
        return (value + timedelta(seconds=late)).isoformat(" ", "seconds")
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes = round(value.total_seconds() / 60)
        return f"{minutes // 60}:{minutes % 60:02}"
    if isinstance(value, Integral | Decimal) and not isinstance(value, bool):
        return Exact(value)
    if isinstance(value, Real) and not isinstance(value, bool):
        return text_of(float(value))
    return "" if value is None else str(value).replace("\0", "")


def _cleaned(cells: Sequence[str]) -> Iterable[str]:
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
