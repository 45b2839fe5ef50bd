"""Takes a table, and gives the columns that could hold the values of a series.

A table's numbers are not all values: some are row numbers, codes, flags or a note at the side. If exactly one
column is left without those, the user need not name it with --value.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from sheetgen.reading.cells import kinds
from sheetgen.reading.cells.words import fold, is_code, is_counter
from sheetgen.reading.grid.grid import UNCALCULATED
from sheetgen.reading.table.table import Field, Table

#: A column is one of numbers if this share of its cells are. The rest are then reported as mistakes.
_NUMBERS_SHARE = 0.25
#: So many of a column's first cells show whether it counts the rows, and whether it was meant as numbers.
_COUNTER_SAMPLE = 1000
_SPOILED_SAMPLE = 50
#: Under a header such as No, this share of the steps must be 1. The rest may be rows that were deleted.
_COUNTING_SHARE = 0.7
#: No row number is longer, and a longer number might not fit an array of integers.
_MOST_DIGITS = 15

#: A table of more rows is no grid of years.
_MOST_YEARS = 100
# 7, P7 or Period 7
_PERIOD = re.compile(r"(?:p|period)? ?(\d\d?)", re.IGNORECASE)


@dataclass
class _Columns:
    """A table's columns, sorted by what they hold."""

    series: list[Field] = field(default_factory=list)
    #: Row numbers.
    counters: list[Field] = field(default_factory=list)
    #: Identifiers.
    codes: list[Field] = field(default_factory=list)
    #: Text, nothing, or a few numbers at the side.
    not_numeric: list[Field] = field(default_factory=list)


def value_columns(table: Table, others: Collection[Field], every: bool = False) -> list[Field]:
    """The columns that could be a series, apart from the `others`, which hold dates or groups.

    Columns of 0 and 1, or of nothing, are passed over too unless `every` series is wanted.
    """
    columns = _sorted_out(table, [column for column in table.columns if column not in others])
    if not columns.series:
        return _last_resort(columns)
    if every:
        # A batch reports these as series that failed, rather than passing over them without a word.
        failed = filter(_is_failed_series, columns.not_numeric)
        return sorted([*columns.series, *failed], key=table.columns.index)
    return [column for column in columns.series if not _holds_flags(column)] or columns.series


def _sorted_out(table: Table, columns: list[Field]) -> _Columns:
    numeric = _without_side_notes(list(filter(_holds_numbers, columns)))
    found = _Columns()
    for column in columns:
        if column not in numeric:
            found.not_numeric.append(column)
        elif _counts_rows(column, table):
            found.counters.append(column)
        elif _holds_codes(column):
            found.codes.append(column)
        else:
            found.series.append(column)
    return found


def _last_resort(columns: _Columns) -> list[Field]:
    """No column is a sound series, so take the one whose fault is likeliest to be the one to report."""
    spoiled = list(filter(_is_spoiled, columns.not_numeric))
    if spoiled:
        return spoiled[-1:]
    if columns.codes:
        return columns.codes
    empty = [column for column in columns.not_numeric if column.headers and not column.filled]
    if empty and (columns.counters or len(columns.not_numeric) == 1):
        return empty[-1:]
    return columns.counters[-1:]


def _holds_numbers(column: Field) -> bool:
    """Formulas with no saved result count too, unless the header says that they are dates."""
    numbers = column.count(kinds.NUMBER)
    if not column.role:
        numbers += column.cells.count(UNCALCULATED)
    return numbers > 0 and numbers >= _NUMBERS_SHARE * column.filled


def _without_side_notes(columns: list[Field]) -> list[Field]:
    """A column at most half as full as the fullest is a note, unless it is a named part of the table."""
    fullest = max((column.filled for column in columns), default=0)
    return [column for column in columns if column.filled * 2 > fullest or _is_named_part(column)]


def _is_named_part(column: Field) -> bool:
    return bool(column.headers) and not column.aside


def _holds_codes(column: Field) -> bool:
    """As "Store ID" and "Zip" do."""
    return bool(column.headers) and is_code(column.name)


def _holds_flags(column: Field) -> bool:
    """As a column Holiday of 0 and 1 does."""
    return set(column.cells) <= {"0", "1", ""}


def _is_failed_series(column: Field) -> bool:
    return _is_named_part(column) and (not column.filled or _is_spoiled(column))


def _is_spoiled(column: Field) -> bool:
    """Whether most cells start as a number does, like "12 kg", and so were meant as numbers."""
    cells = [cell for cell in column.cells[:_SPOILED_SAMPLE] if cell]
    return sum(bool(re.match(r"\W{0,2}\d", cell)) for cell in cells) * 2 > len(cells)


def _counts_rows(column: Field, table: Table) -> bool:
    """Whether a column holds row numbers: under a header such as No or t, or as a first column of 1, 2, 3."""
    cells = [cell for cell in column.cells[:_COUNTER_SAMPLE] if cell]
    if not cells or not all(map(_may_be_row_number, cells)):
        return False
    is_first = column is next(other for other in table.columns if other.filled)
    if not is_first and _is_price_index(column, cells):
        return False
    steps = np.diff(list(map(int, cells)))
    is_named_as_counter = is_counter(column.name) and (bool(column.headers) or is_first)
    if is_named_as_counter and len(steps):
        # A header such as "Number" may also be that of a series, so the numbers must agree.
        mostly_counts = bool((np.abs(steps) == 1).mean() > _COUNTING_SHARE)
        return mostly_counts or _is_shuffled_index(column, cells, table)
    return is_first and bool((steps == 1).all()) and cells[0] in ("0", "1")


def _may_be_row_number(cell: str) -> bool:
    return cell.isdecimal() and len(cell) <= _MOST_DIGITS


def _is_price_index(column: Field, cells: list[str]) -> bool:
    """An Index of 100, 101, 102 rises by 1 a month, but does not start where a count would."""
    return fold(column.name) == "index" and min(map(int, cells), default=0) > 1


def _is_shuffled_index(column: Field, cells: list[str], table: Table) -> bool:
    """A frame that was sorted or filtered before it was saved has row numbers in any order, under no name."""
    lacks_name = not column.headers and any(other.headers for other in table.columns)
    return lacks_name and len(set(cells)) == len(cells) and table.count(kinds.DATE) > 0


def grid_hint(table: Table) -> str:
    """What opens a refusal if the table may be a grid of years and 13 periods, which is not read."""
    if len(table) > _MOST_YEARS or not any(map(_numbers_thirteen_periods, _edges(table))):
        return ""
    return (
        "This looks like a grid of 13 periods a year, which cannot be read. Give each figure a row, under "
        "the headings Year, Period and a name. "
    )


def _edges(table: Table) -> list[list[str]]:
    """The lines that may hold the periods of a grid: along its top and its left, as read and as written."""
    names = [column.name for column in table.columns]
    first_columns = [column.cells for column in table.columns[:2]]
    written = [cells[table.span.start : table.span.stop] for cells in (table.origin or table.grid).columns]
    top_row = [cells[0] for cells in written if cells]
    return [names, *first_columns, top_row, *written[:1]]


def _numbers_thirteen_periods(line: list[str]) -> bool:
    numbers = [int(found[1]) for found in map(_PERIOD.fullmatch, line) if found]
    return numbers == list(range(1, 14))
