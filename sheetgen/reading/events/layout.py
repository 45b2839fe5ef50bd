"""Takes the header and the rows of a list of events, and gives the columns of its dates, names and lengths.

Headings decide where they are known, and the cells decide where they are not. To read another kind of
list, add a rule to `_DATE_RULES`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

from sheetgen.core.errors import SheetgenError
from sheetgen.reading.cells.labels import clock_of, form_of
from sheetgen.reading.cells.languages import ENGLISH
from sheetgen.reading.cells.shapes import shape_of
from sheetgen.reading.events.dates import days_of, is_date, is_like_date, is_serial
from sheetgen.reading.events.header import DATE_ROLES, Meaning, Role, meaning_of
from sheetgen.reading.events.lengths import Length

#: The headings of a column of names, the likeliest first.
_NAME_ROLES = (Role.NAME, Role.EVENT, Role.DESCRIPTION)


class Layout(NamedTuple):
    """Which column holds each part of an event, counted from 0."""

    first: int
    last: int | None
    name: int | None
    #: The columns that say how long an event lasts.
    lengths: dict[int, Length]
    #: The columns that hold something which no heading explains.
    unheaded: list[int]


@dataclass(eq=False)
class _Column:
    """One column of the list, without its heading."""

    at: int
    cells: list[str]
    #: What its heading says that it holds.
    meaning: Meaning

    @cached_property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @cached_property
    def is_usable(self) -> bool:
        """Whether it could hold the dates or the names. Notes, lengths and times of day could not."""
        if self.meaning is Role.ASIDE or isinstance(self.meaning, Length):
            return False
        return any(not clock_of(shape_of(cell)) for cell in self.filled)


def layout_of(header: list[str], rows: list[list[str]]) -> Layout:
    """The layout of a list with at least one row. `header` is empty if the list has none."""
    columns = _columns(header, rows)
    first, last = _date_columns(columns, has_header=bool(header))
    others = [column for column in _usable(columns) if column not in (first, last)]
    name = _name_column(others, columns)
    unexplained = [column for column in others if column is not name and _is_unexplained(column, header)]
    return Layout(
        first=first.at,
        last=last.at if last else None,
        name=name.at if name else None,
        lengths={column.at: column.meaning for column in columns if isinstance(column.meaning, Length)},
        unheaded=[column.at for column in unexplained],
    )


def _columns(header: list[str], rows: list[list[str]]) -> list[_Column]:
    columns = []
    for at, cells in enumerate(zip(*rows, strict=True)):
        meaning = meaning_of(header[at]) if header else None
        if isinstance(meaning, Length) and any(map(is_date, cells)):
            meaning = Role.DATE  # As under Days, with cells such as "2024-03-01 to 2024-03-15".
        columns.append(_Column(at, list(cells), meaning))
    return columns


def _usable(columns: list[_Column]) -> list[_Column]:
    return [column for column in columns if column.is_usable]


# The rules that find the dates. Each gives the columns that it takes for dates, from left to right.


def _by_heading_or_unheaded_dates(columns: list[_Column]) -> list[_Column]:
    """Columns headed as dates: `From,To,Name`. Short of two, also dates under no known heading."""
    dates = [column for column in _usable(columns) if column.meaning in DATE_ROLES]
    if [column.meaning for column in dates] == [Role.LAST]:
        # A From that was left empty is a mistake to report, so To must not stand in for it.
        dates += [column for column in columns if column.meaning is Role.FIRST][:1]
    if len(dates) < 2:
        dates += [column for column in _by_cells(columns) if column.meaning is None]
    return sorted(dates, key=lambda column: column.at)


def _by_cells(columns: list[_Column]) -> list[_Column]:
    """Columns that hold dates, whatever their headings say: `Holiday` above `2024-12-25`."""
    return [column for column in _usable(columns) if _holds_dates(column, columns)]


def _by_serial_numbers(columns: list[_Column]) -> list[_Column]:
    """Dates that have lost their format: `45352,45366,Spring sale`."""
    return [column for column in _usable(columns) if all(map(is_serial, column.filled))]


def _by_heading_alone(columns: list[_Column]) -> list[_Column]:
    """A column headed as dates that has none: `Date,Name` above `,Spring sale`."""
    return [column for column in columns if column.meaning in DATE_ROLES][:1]


def _by_attempted_dates(columns: list[_Column]) -> list[_Column]:
    """A column with something like a date in it: `Spring sale,1 Marhc 2024`."""
    return [column for column in _usable(columns) if any(map(is_like_date, column.cells))][:1]


def _by_position(columns: list[_Column]) -> list[_Column]:
    """The first column, since nothing looks like a date: `soon,Spring sale`."""
    return (_usable(columns) or columns)[:1]


#: The first rule that finds a column decides. The last three find the cell that an error should point to.
_DATE_RULES: tuple[Callable[[list[_Column]], list[_Column]], ...] = (
    _by_heading_or_unheaded_dates,
    _by_cells,
    _by_serial_numbers,
    _by_heading_alone,
    _by_attempted_dates,
    _by_position,
)


def _date_columns(columns: list[_Column], has_header: bool) -> tuple[_Column, _Column | None]:
    """The column of first dates, and that of last dates if there is one."""
    dates = next(found for rule in _DATE_RULES if (found := rule(columns)))
    if len(dates) == 1:
        return dates[0], None
    if len(dates) > 2:
        dates = _two_of(dates, columns, has_header)
    left, right = dates
    if _runs_back(left, right, has_header):
        return right, left
    return left, right


def _holds_dates(column: _Column, columns: list[_Column]) -> bool:
    """Half of its cells are dates, or one is a last date between a first date and a name."""
    if sum(map(is_date, column.filled)) >= len(column.filled) / 2:
        return True
    if column.at in (0, len(columns) - 1):
        return False
    left = columns[column.at - 1]
    right = columns[column.at + 1]
    return any(
        name and is_date(first) and is_date(last)
        for first, last, name in zip(left.cells, column.cells, right.cells, strict=True)
    )


def _two_of(dates: list[_Column], columns: list[_Column], has_header: bool) -> list[_Column]:
    """The two that bound the events, where more columns hold dates."""
    if not has_header and len(_usable(columns)) == 3:
        return dates[:2]  # The names look like dates: `2024-03-01,2024-03-15,March 2024`.
    headed = [column for column in dates if column.meaning in (Role.FIRST, Role.LAST)]
    if len(headed) != 2:
        raise SheetgenError("More than two columns hold dates. Head the right ones First and Last.")
    return headed


def _runs_back(left: _Column, right: _Column, has_header: bool) -> bool:
    """Whether the last dates stand to the left of the first, as in `To,From`."""
    if left.meaning in (Role.FIRST, Role.LAST):
        return left.meaning is Role.LAST
    if right.meaning in (Role.FIRST, Role.LAST):
        return right.meaning is Role.FIRST
    # Under unknown headings the dates must show it: none runs forward, and one alone could be a slip.
    if not has_header or not all(right.cells):
        return False
    pairs = _pairs_of_days(left, right)
    backward = {(on_left, on_right) for on_left, on_right in pairs if on_left > on_right}
    return len(backward) > 1 and all(on_left >= on_right for on_left, on_right in pairs)


def _pairs_of_days(left: _Column, right: _Column) -> list[tuple[date, date]]:
    """The two dates of each row, read with the day first and again with the month first."""
    pairs = []
    for left_cell, right_cell in zip(left.cells, right.cells, strict=True):
        for dayfirst in (True, False):
            on_left = days_of(left_cell, dayfirst)
            on_right = days_of(right_cell, dayfirst)
            if on_left and on_right:
                pairs.append((on_left[0], on_right[0]))
    return pairs


def _name_column(others: list[_Column], columns: list[_Column]) -> _Column | None:
    """The likeliest of the `others`. With none, a full column of notes or codes tells the events apart."""
    asides = [
        column for column in columns if column.meaning is Role.ASIDE and all(map(_is_worded, column.cells))
    ]
    return min(others or asides, key=_doubts_as_names, default=None)


def _doubts_as_names(column: _Column) -> tuple[int, bool, bool, bool]:
    """What speaks against a column as that of the names, the weightiest first."""
    heading_rank = _NAME_ROLES.index(column.meaning) if column.meaning in _NAME_ROLES else len(_NAME_ROLES)
    has_no_words = not any(map(_is_worded, column.cells))
    is_mostly_empty = len(column.filled) < len(column.cells) / 2
    return heading_rank, has_no_words, _holds_weekdays(column), is_mostly_empty


def _is_unexplained(column: _Column, header: list[str]) -> bool:
    """Whether it lies beyond the last heading, and says more of an event than its weekday or its number."""
    if any(header[column.at :]):
        return False
    return not _holds_weekdays(column) and not _holds_row_numbers(column)


def _is_worded(cell: str) -> bool:
    return any(map(str.isalpha, cell)) and not is_date(cell)


def _holds_weekdays(column: _Column) -> bool:
    forms = (form_of(shape_of(cell), ENGLISH) for cell in column.cells)
    # In a form's orders, "k" stands for the day of the week.
    return all(form and "k" in form.orders for form in forms)


def _holds_row_numbers(column: _Column) -> bool:
    """Whether it is the first column, and counts two or more rows from 0 or from 1."""
    count = len(column.cells)
    if column.at != 0 or count < 2:
        return False
    return any(column.cells == [str(start + row) for row in range(count)] for start in (0, 1))
