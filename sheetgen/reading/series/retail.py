"""Takes rows dated by months or quarters of whole weeks, and moves them to the calendar's own.

In the 4-4-5 calendar of retailers, the dates drift across the turns of the months, so that one month may get
two of them and the next none.
"""

import re

import numpy as np

from sheetgen.core.remedies import Remedy
from sheetgen.reading.arrays import Ints, commonest, distinct
from sheetgen.reading.cells.words import says_start, spaced
from sheetgen.reading.messages import start_note
from sheetgen.reading.periods.regularity import infer
from sheetgen.reading.periods.spacing import (
    DAY,
    DAYS_IN_MONTH,
    SATURDAY,
    SUNDAY,
    WEEK,
    Spacing,
    midnight_of,
    weekday_of,
)
from sheetgen.reading.series.rows import Rows

#: A header that calls its dates the ends of their periods.
_ENDS = re.compile(r"\bend|end\b|clos|\bto\b|thr(u|ough)|w/e|ende\b|\bbis\b|\bfin(e|al)?\b")
#: Weeks start on a Monday or a Sunday.
_FIRST_WEEKDAYS = (0, SUNDAY)
_MONTH = DAYS_IN_MONTH * DAY
#: The months that a period stands for, by the weeks that it usually has.
_MONTHS_BY_WEEKS = {4: 1, 5: 1, 13: 3}
#: Fewer dates than this show no pattern of weeks.
_FEWEST_DATES = 4
#: A retail calendar adds a 53rd week to keep up, so from end to end it never drifts further than this.
_MOST_DRIFT = 3 * WEEK
#: It takes so many dates, and a correlation above this, for the figures to show where their periods lie.
_FEWEST_TO_CORRELATE = 9
_CLEAR_CORRELATION = 0.7


def to_calendar(rows: Rows, heading: str) -> bool:
    """Move each such period to the month or the quarter that holds most of it. Say whether there were any."""
    days = distinct(midnight_of(rows.ticks))
    size = _months_in_period(days)
    if size is None:
        return False
    calendar = Spacing(months=size)
    # How many periods after the first each date lies.
    places = np.concatenate([[0], np.cumsum(_periods_between(days, size))])
    day_of_row = np.searchsorted(days, midnight_of(rows.ticks))

    are_starts = _told_by_heading(heading)
    if are_starts is None:
        are_starts = _told_by_figures(rows, days, day_of_row)
    if are_starts is None:
        weekday = int(weekday_of(days)[0])
        each_in_its_month = np.ptp(calendar.number(days) - places) == 0
        if each_in_its_month and weekday != SATURDAY:
            return True  # First Fridays need no moving. Saturdays end a retailer's week, so they may.
        are_starts = weekday in _FIRST_WEEKDAYS

    first = _first_period(days, places, calendar, are_starts)
    rows.ticks = calendar.starts(first + places)[day_of_row]
    otherwise = calendar.start(_first_period(days, places, calendar, not are_starts))
    rows.notes.append(_note(calendar, first, are_starts, f"{otherwise.year:04}-{otherwise.month:02}"))
    return True


def _months_in_period(days: Ints) -> int | None:
    """1 for dates that are 4, 4 and 5 weeks apart, and 3 for 13 weeks. None if they are neither."""
    steps = np.diff(days)
    if len(days) < _FEWEST_DATES or (steps % WEEK).any() or _are_four_weekly(days):
        return None
    usual_weeks = int(np.sort(steps)[len(steps) // 2]) // WEEK
    size = _MONTHS_BY_WEEKS.get(usual_weeks)
    if size is None:
        return None
    periods = _periods_between(days, size)
    drift = abs(steps.sum() - periods.sum() * size * _MONTH)
    return size if periods.all() and drift <= _MOST_DRIFT else None


def _are_four_weekly(days: Ints) -> bool:
    """Thirteen periods a year are no months, with a 53rd week or without."""
    if not (np.diff(days) % (4 * WEEK)).any():
        return True
    own = infer(days)
    return own is not None and bool(own.delayed)


def _periods_between(days: Ints, size: int) -> Ints:
    """From each date to the next, in periods of so many months. It is 1 unless some are missing."""
    return np.round(np.diff(days) / (_MONTH * size)).astype(np.int64)


def _told_by_heading(heading: str) -> bool | None:
    """Whether the dates start their periods, if the heading says: Period start, or Week ending."""
    words = spaced(heading)
    says_end = bool(_ENDS.search(words))
    if says_start(words) == says_end:
        return None
    return not says_end


def _told_by_figures(rows: Rows, days: Ints, day_of_row: Ints) -> bool | None:
    """Whether the dates start their periods, if the figures show it: five weeks take more than four."""
    if len(days) < _FEWEST_TO_CORRELATE:
        return None
    figures = np.bincount(day_of_row, np.nan_to_num(rows.values))
    lengths = np.diff(days)
    with np.errstate(all="ignore"):
        against_neighbors = figures[1:-1] / (figures[:-2] + figures[2:])
        with_time_after = np.corrcoef(against_neighbors, lengths[1:])[0, 1]
        with_time_before = np.corrcoef(against_neighbors, lengths[:-1])[0, 1]
    if max(with_time_after, with_time_before) > _CLEAR_CORRELATION:
        return bool(with_time_after > with_time_before)
    return None


def _first_period(days: Ints, places: Ints, calendar: Spacing, are_starts: bool) -> int:
    """The calendar's number for the first period, such that most periods get the one with their middle."""
    half = int(calendar.months * _MONTH / 2)
    middles = days + half if are_starts else days - half
    return commonest(calendar.number(middles) - places)


def _note(calendar: Spacing, first: int, are_starts: bool, other_start: str) -> str:
    side = "start" if are_starts else "end"
    unit = "month" if calendar.months == 1 else "quarter"
    other = Remedy.of(start=other_start)
    said = (
        f"The periods are whole weeks, taken to {side} on their dates. Each got the {unit} that holds most "
        f"of it, from {calendar.label(first)}. If that is wrong, use {other.flags}."
    )
    return start_note(said, other)
