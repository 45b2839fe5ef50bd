"""Takes rows and the period of each, and gives one value for each period.

Several rows for a period are combined as --aggregate says, and refused if it is not given. The notes say
what was done, and point to sums that may be too small.
"""

import numpy as np

from sheetgen.core.errors import SheetgenError, counted
from sheetgen.reading.arrays import Floats, Ints, distinct
from sheetgen.reading.messages import first_few
from sheetgen.reading.series.panels import telling_apart
from sheetgen.reading.series.repeats import repeated
from sheetgen.reading.series.rows import Frame, Rows

_DONE = {"sum": "Added up", "mean": "Averaged", "count": "Counted"}
#: Where fewer than this share of the periods have too few rows, the others show how many there should be.
_SHORT_SHARE = 0.3


def combined(rows: Rows, numbers: Ints, frame: Frame, how: str | None) -> tuple[Ints, Floats]:
    """The periods that have a row, in order, and the value of each: NaN if none of its rows has one."""
    periods = distinct(numbers)
    # A row's slot is the position of its period among those.
    slots = np.searchsorted(periods, numbers)
    present = rows.present
    valued = rows.only(present)
    counts = np.bincount(slots[present], minlength=len(periods))
    has_repeats = counts.max() > 1
    if has_repeats and not how:
        period = int(periods[(counts > 1).argmax()])
        raise repeated(valued, numbers[present], period, frame.label(period))
    values = _values(valued, slots[present], counts, how)
    if how and (has_repeats or how == "count"):
        _note_combining(rows, slots, counts, how)
    if how == "sum" and len(distinct(rows.ticks)) == len(periods):
        _note_short_periods(rows, numbers, frame)
    return periods, values


@np.errstate(all="ignore")
def _values(rows: Rows, slots: Ints, counts: Ints, how: str | None) -> Floats:
    """The value of each period, from rows that all have one. Rows that are counted each have the value 1."""
    if how in ("first", "last"):
        values = _at_one_end(rows, slots, len(counts), how)
    else:
        values = np.bincount(slots, rows.values, len(counts)).astype(np.float64)
    if not np.isfinite(values).all():
        raise SheetgenError("The values are too large to add up. Give them in a larger unit.")
    if how == "mean":
        values = values / counts
    return np.where(counts > 0, values, np.nan)


def _at_one_end(rows: Rows, slots: Ints, count: int, how: str) -> Floats:
    """The earliest or latest value of each period. Rows of one moment run the same way as the whole file."""
    steps = np.diff(rows.ticks)
    newest_first = (steps < 0).sum() > (steps > 0).sum()
    within_moment = -rows.index if newest_first else rows.index
    order = np.lexsort((within_moment, rows.ticks))
    if how == "last":
        order = order[::-1]
    filled, firsts = np.unique(slots[order], return_index=True)
    values = np.zeros(count)
    values[filled] = rows.values[order[firsts]]
    if rows.repeat:
        _note_groups_passed_over(rows)
    return values


def _note_groups_passed_over(rows: Rows) -> None:
    """In a panel, the last row of a date is only that of one store."""
    apart = telling_apart(rows)
    if apart.is_panel:
        names = first_few([column.name for column in apart.columns])
        rows.notes.append(f"Rows of one date differ in {names}, and only one was taken. Use --where or --by.")


def _note_combining(rows: Rows, slots: Ints, counts: Ints, how: str) -> None:
    used = counted(int(counts.sum()), "row")
    periods = counted(int(np.count_nonzero(counts)), "period")
    if how not in _DONE:
        rows.notes.append(f"Took the {how} value in each of {periods}, from {used}.")
        return
    rows.notes.append(f"{_DONE[how]} {used} into {periods}.")
    # A period that has no value at all is a gap, and gets a note of its own.
    blank = ~rows.present & (counts[slots] > 0)
    if blank.any():
        left_out = counted(int(blank.sum()), "row")
        rows.notes.append(
            f"The {how}s leave out {left_out} with no value, first {rows.place(blank.argmax())}."
        )


def _note_short_periods(rows: Rows, numbers: Ints, frame: Frame) -> None:
    """In a panel every period has the same number of rows, and one with fewer has too small a sum."""
    periods, counts = np.unique(numbers, return_counts=True)
    short = periods[counts < counts.max()]
    if not len(short):
        return
    if len(short) < _SHORT_SHARE * len(periods) or telling_apart(rows).is_panel:
        labels = first_few(short.tolist(), show=frame.label)
        rows.notes.append(f"A full period has {counts.max()} rows, but these have fewer: {labels}.")
