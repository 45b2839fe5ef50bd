"""Months and quarters of whole weeks, as in the 4-4-5 calendar of retailers."""

import re

import numpy as np

from sheetgen.core.remedies import flag
from sheetgen.reading.arrays import Ints, commonest, distinct
from sheetgen.reading.cells.words import says_start, spaced
from sheetgen.reading.periods.spacing import DAY, WEEK, Spacing, infer, weekday_of
from sheetgen.reading.series.rows import Rows

_ENDS = re.compile(r"\bend|end\b|clos|\bto\b|thr(u|ough)|w/e|ende\b|\bbis\b|\bfin(e|al)?\b")
#: Weeks start on a Monday or a Sunday.
_FIRST_DAYS, _SATURDAY = (0, 6), 5
_MONTH = 30.44 * DAY


def to_calendar(rows: Rows, heading: str) -> bool:
    """Move each such period to the month or the quarter that holds most of it. Say whether there were any."""
    days = distinct(rows.ticks // DAY * DAY)
    steps = np.diff(days)
    if len(steps) < 3 or (steps % WEEK).any() or not (steps % (4 * WEEK)).any():
        return False
    if (own := infer(days)) and own.delayed:
        return False  # Thirteen periods a year are no months.
    size = {4: 1, 5: 1, 13: 3}.get(int(np.sort(steps)[len(steps) // 2]) // WEEK, 0)
    counts = np.round(steps / (_MONTH * (size or 1))).astype(np.int64)
    if not size or not counts.all() or abs(steps.sum() - counts.sum() * size * _MONTH) > 3 * WEEK:
        return False
    calendar, places = Spacing(months=size), np.concatenate([[0], np.cumsum(counts)])
    words = spaced(heading)
    starts, ends = says_start(words), bool(_ENDS.search(words))
    if starts == ends:
        told = _are_first_days(rows, days)
        weekday = int(weekday_of(days)[0])
        if told is None and weekday != _SATURDAY and not np.ptp(calendar.number(days) - places):
            return True  # Each date has a month of its own, as first Fridays do.
        starts = weekday in _FIRST_DAYS if told is None else told

    def first(starts: bool) -> int:
        middles = days + int(size * _MONTH / 2) * (1 if starts else -1)
        return commonest(calendar.number(middles) - places)

    rows.ticks = calendar.starts(first(starts) + places)[np.searchsorted(days, rows.ticks // DAY * DAY)]
    other = calendar.start(first(not starts)).isoformat()
    rows.notes.append(
        f"The periods are whole weeks, taken to {'start' if starts else 'end'} on their dates. Each got the "
        f"{'month' if size == 1 else 'quarter'} that holds most of it, from {calendar.label(first(starts))}. "
        f"If that is wrong, use {flag('start', other[:7])}."
    )
    return True


def _are_first_days(rows: Rows, days: Ints) -> bool | None:
    """Five weeks take more than four, so the figures may show on which side of its date a period lies."""
    figures = np.bincount(np.searchsorted(days, rows.ticks // DAY * DAY), np.nan_to_num(rows.values))
    with np.errstate(all="ignore"):
        excess, lengths = figures[1:-1] / (figures[:-2] + figures[2:]), np.diff(days)
        after, before = (np.corrcoef(excess, own)[0, 1] for own in (lengths[1:], lengths[:-1]))
    return bool(after > before) if len(days) > 8 and max(after, before) > 0.7 else None
