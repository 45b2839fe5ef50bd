"""Takes a table whose rows are only numbered, under a line such as "Start date: 20240304", and dates them.

Web analytics export their days in this way. The dates are written into the column of numbers itself, so that
the rest of the reader sees an ordinary table.
"""

import re
from datetime import datetime
from typing import NamedTuple

import numpy as np

from sheetgen.core import timeline
from sheetgen.core.errors import DateOrderError, SheetgenError
from sheetgen.reading.arrays import Ints
from sheetgen.reading.cells import kinds
from sheetgen.reading.cells.words import fold, role_of, says_start
from sheetgen.reading.messages import order_unknown
from sheetgen.reading.periods import spacing
from sheetgen.reading.periods.numbering import FIRST_YEAR, whole_numbers
from sheetgen.reading.periods.spans import span_of
from sheetgen.reading.periods.time_fields import time_fields_of
from sheetgen.reading.settings import Settings
from sheetgen.reading.table.table import Field, Table

_FREQUENCIES = {"day": "daily", "week": "weekly", "month": "monthly", "hour": "hourly"}
#: A whole date within a line of text: 20240304, 2024-03-04, 04/03/2024, 4 March 2024 or March 4, 2024.
_DATE = re.compile(
    r"(?<!\d)(?:(?:19|20)\d{6}|\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}"
    r"|\d\d?\.?[ -][^\W\d]{3,}\.?[ -]\d{4}|[^\W\d]{3,}\.? \d\d?, \d{4})(?!\d)"
)
#: The word before a number, as in Day 3.
_WORD = re.compile(r"^[^\W\d_]+\.? ?")
#: The numbers are looked for in the first few columns, and their unit in the first few words of a header.
_MOST_COLUMNS = 3
_MOST_WORDS = 6
#: Fewer different numbers than this are no count.
_FEWEST_STEPS = 3
#: The share of the rows that must have a number. The others may be totals.
_NUMBERED_SHARE = 0.9


class _StatedDate(NamedTuple):
    """A date that stands in a header or above the table."""

    moment: datetime
    #: Whether the words before it call it the start.
    is_called_start: bool


def date_numbered_rows(table: Table, settings: Settings) -> None:
    """Put dates in place of numbers such as those under "Nth day", if the file states when they start."""
    if settings.start:
        return
    for column in table.columns[:_MOST_COLUMNS]:
        if _date_column(column, table, settings):
            return


def _date_column(column: Field, table: Table, settings: Settings) -> bool:
    """Date the rows by this column if it counts them from a stated start, and say whether it did."""
    unit = _frequency_in_header(column)
    if not column.headers or not (unit or column.position == 1):
        return False
    stated = _stated_dates(table, column, settings)
    if not stated:
        return False
    steps = _steps(column)
    if steps is None or _has_other_periods(table, column):
        return False
    start = _start(stated, unit, int(steps.max()))
    if start is None:
        return False
    frequency = unit or "daily"
    _relabel(column, steps, start, frequency)
    first = timeline.label_of(start, frequency)
    table.notes.append(f"Counted {column.name!r} from the stated start, {first}.")
    return True


def _frequency_in_header(column: Field) -> str | None:
    """The frequency of the unit of time that a header names: weekly for "Weeks since launch"."""
    # Japanese and Chinese put no space around their word for a day.
    words = re.findall(r"[^\W\d_]{3,}|日", fold(column.name.replace("日", " 日 ")))
    for word in words[:_MOST_WORDS]:
        role = role_of(word) or role_of(word.removesuffix("s"))
        if role in _FREQUENCIES:
            return _FREQUENCIES[role]
    return None


def _stated_dates(table: Table, column: Field, settings: Settings) -> list[_StatedDate]:
    """The different dates in a column's header and above the table, the nearest line first."""
    found = []
    for line in (column.name, *table.preamble):
        for before, date in zip(_DATE.split(line), _DATE.findall(line), strict=False):
            is_called_start = says_start(before)
            try:
                span = span_of(date, "start", datetime.now(), None, settings.dayfirst, table.language)
            except DateOrderError:
                # Ask only about a date that would be used.
                if is_called_start and _frequency_in_header(column) and _steps(column) is not None:
                    raise order_unknown("", f"The stated start, {date},") from None
            except SheetgenError:
                pass  # It only looked like a date.
            else:
                found.append(_StatedDate(spacing.moment_of(span.start), is_called_start))
    return list(dict.fromkeys(found))


def _steps(column: Field) -> Ints | None:
    """How many periods after the start each row is, or -1 if it has no number. None if it is no count."""
    numbers = whole_numbers([_WORD.sub("", cell) for cell in column.cells])
    seen, times_seen = np.unique(numbers[numbers >= 0], return_counts=True)
    if len(seen) < _FEWEST_STEPS or times_seen.sum() < _NUMBERED_SHARE * len(numbers):
        return None
    most_are_skipped = seen[-1] - seen[0] >= 2 * len(seen)
    if most_are_skipped:
        return None
    if seen[0] == 0 or _counts_from_zero(column):
        return numbers
    # Days of the month come round unevenly, and years are no count.
    if np.ptp(times_seen) or seen[0] >= FIRST_YEAR:
        return None
    return np.maximum(numbers - 1, -1)


def _counts_from_zero(column: Field) -> bool:
    """Under "Days since launch", and where it is written 0001, a 1 is the day after the start."""
    return "since" in fold(column.name) or any(cell.startswith("00") for cell in column.cells)


def _has_other_periods(table: Table, column: Field) -> bool:
    timing = time_fields_of(table)
    return any(other is not column for other in (*timing.dates, *timing.names, *timing.parts.values()))


def _start(stated: list[_StatedDate], frequency: str | None, last_step: int) -> datetime | None:
    """The date that is called the start. In any language, it is the earlier of two that the numbers span."""
    called_start = [date.moment for date in stated if date.is_called_start]
    if frequency and called_start:
        return called_start[0]
    if len(stated) < 2:
        return None
    first, end = sorted(date.moment for date in stated[:2])
    last_row = timeline.advance(first, frequency or "daily", last_step)
    # The end may lie anywhere in the last period. With no unit in the header, only an exact fit is proof.
    allowed = max(spacing.named(frequency).length, spacing.DAY) if frequency else 0
    return first if abs(last_row - end).total_seconds() <= allowed else None


def _relabel(column: Field, steps: Ints, start: datetime, frequency: str) -> None:
    labels = {
        step: timeline.label_of(timeline.advance(start, frequency, step), frequency)
        for step in set(steps.tolist()) - {-1}
    }
    column.cells = [labels.get(step, cell) for step, cell in zip(steps.tolist(), column.cells, strict=True)]
    column.kinds = kinds.kinds_of(column.cells)
