"""Recognizes the cells of a list of events that hold dates, and gives the days that each one covers.

A cell may hold a day (2024-03-31), a longer period (March 2024) or a range (2024-03-01 to 2024-03-15).
"""

import re
from datetime import date, datetime
from functools import lru_cache

from sheetgen.core.errors import SheetgenError
from sheetgen.reading.cells.labels import form_of
from sheetgen.reading.cells.languages import ENGLISH
from sheetgen.reading.cells.shapes import shape_of
from sheetgen.reading.periods.spacing import moment_of
from sheetgen.reading.periods.spans import language_for, span_of

#: A longer cell is prose, so it is not searched for dates.
_LONGEST_RANGE = 80
#: Two-digit years lie within fifty years of this.
_NEAR = datetime(2019, 1, 1)
#: What may stand between the two ends of a range.
_THROUGH = re.compile(r" (?:to|until|through|bis|au) |\.\.|[-–—/]", re.IGNORECASE)
_ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d")
#: The time 24:00, which still belongs to the day that it ends.
_END_OF_DAY = re.compile(r"[T ]24:00\S*$")
#: As in "Week ending 3 March 2024" and "w/c 4 March 2024".
_WEEK_BY_ITS_DAY = re.compile(r"(?i)week [a-z]|w/")
_LIKE_DATE = re.compile(
    r"""
    \d+\W+\w+\W+\d      # 1 Marhc 2024
    | \d+[-/.]\d        # 2024-0x-01
    | \w+\W+\d\d?\b     # Mar 24
    | \d\d?[ ]\w        # 24 March
    """,
    re.VERBOSE,
)
#: Three numbers with marks between them, as in 31/02/2024, whether or not there is such a day.
DATE_IN_DIGITS = re.compile(r"\d+[-/.]\d+[-/.]\d")
#: A spreadsheet's number for a day from 1954 to 2119, perhaps with a time as its fraction.
_SERIAL = re.compile(r"[2-7]\d{4}(\.\d+)?")


def is_date(cell: str) -> bool:
    """Whether a cell is written as dates are, even if there is no such day."""
    if not ends_of(cell):
        return False
    # Digits alone are a date only if they start with a likely year, as 20241225 does.
    return not cell.isdecimal() or cell.startswith(("19", "20"))


def is_like_date(cell: str) -> bool:
    """Whether a cell is a date, or looks like an attempt at one."""
    return bool(_LIKE_DATE.match(cell)) or is_date(cell)


def is_serial(cell: str) -> bool:
    """Whether a cell may be a date that has lost its format, as 45352 is 1 March 2024."""
    return bool(_SERIAL.fullmatch(cell))


def ends_of(cell: str) -> list[str]:
    """The date in a cell, or the two dates of a range. Empty if it has none."""
    if len(cell) > _LONGEST_RANGE:
        return []
    for mark in _THROUGH.finditer(cell):
        ends = [cell[: mark.start()].strip(), cell[mark.end() :].strip()]
        if all(_has_year_and_more(shape_of(end)) for end in ends):
            return ends
    return [cell] if _has_year_and_more(shape_of(cell)) else []


@lru_cache(maxsize=10_000)
def days_of(cell: str, dayfirst: bool, language: str = ENGLISH) -> tuple[date, date] | None:
    """The first and the last day that a cell covers. None if it is no date, or there is no such day."""
    try:
        if _ISO_DAY.fullmatch(cell):  # This is the usual form, and far quicker to read directly.
            day = date.fromisoformat(cell)
            return day, day
        ends = [_END_OF_DAY.sub("", end) for end in ends_of(cell)]
        spans = [span_of(end, "events", _NEAR, None, dayfirst, language) for end in ends]
    except (SheetgenError, ValueError):
        return None
    if not spans:
        return None
    return moment_of(spans[0].start).date(), moment_of(spans[-1].stop - 1).date()


@lru_cache(maxsize=1024)
def _has_year_and_more(shape: str) -> bool:
    """Whether cells of this shape name a part of a year: 9999-99 and 99 Mar 99 do, and 9999 does not."""
    if "99" not in shape or _WEEK_BY_ITS_DAY.match(shape):
        return False
    language = language_for(shape)
    form = form_of(shape, language) if language else None
    if form is None:
        return False
    parts = len(next(iter(form.orders)))
    # With two parts the year must be written in full, because Mar 24 could be a day or a month.
    return parts == 3 or (parts == 2 and "9999" in shape)
