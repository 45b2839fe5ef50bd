"""The rows of each period as one value."""

from dataclasses import replace

import numpy as np

from sheetgen.core.errors import SheetgenError, counted
from sheetgen.reading.arrays import Floats, Ints, distinct
from sheetgen.reading.messages import first_few
from sheetgen.reading.series.repeats import repeated, telling_apart
from sheetgen.reading.series.rows import Frame, Rows

_DONE = {"sum": "Added up", "mean": "Averaged", "count": "Counted"}


def combined(rows: Rows, numbers: Ints, frame: Frame, how: str | None) -> tuple[Ints, Floats]:
    """The periods that have a row, in order, and the value of each."""
    periods = distinct(numbers)
    slots, present = np.searchsorted(periods, numbers), rows.present
    counts = np.bincount(slots[present], minlength=len(periods))
    valued = replace(rows)
    valued.keep(present)
    if counts.max() > 1 and not how:
        period = int(periods[(counts > 1).argmax()])
        raise repeated(valued, numbers[present], period, frame.label(period))
    with np.errstate(all="ignore"):
        if how in ("first", "last"):
            values = _at_one_end(valued, slots[present], len(periods), how)
        else:
            values = np.bincount(slots[present], valued.values, len(periods)).astype(np.float64)
        if np.isinf(values).any() or np.isnan(values).any():
            raise SheetgenError("The values are too large to add up. Give them in a larger unit.")
        values = np.where(counts > 0, values / counts if how == "mean" else values, np.nan)
    if how and (counts.max() > 1 or how == "count"):
        these, those = counted(int(present.sum()), "row"), counted(int((counts > 0).sum()), "period")
        kept = f"Took the {how} value in each of {those}, from {these}."
        rows.notes.append(f"{_DONE[how]} {these} into {those}." if how in _DONE else kept)
        if (blank := ~present & (counts[slots] > 0)).any() and how in _DONE:
            first = rows.place(blank.argmax())
            rows.notes.append(
                f"The {how}s leave out {counted(int(blank.sum()), 'row')} with no value, first {first}."
            )
    if how == "sum" and len(distinct(rows.ticks)) == len(periods):
        _note_short_periods(rows, numbers, frame)
    return periods, values


def _at_one_end(rows: Rows, slots: Ints, count: int, how: str) -> Floats:
    """The earliest or latest value of each period. Rows of one moment are in the order of the whole file."""
    steps = np.diff(rows.ticks)
    down = -1 if (steps < 0).sum() > (steps > 0).sum() else 1
    order = np.lexsort((down * rows.index, rows.ticks))[:: 1 if how == "first" else -1]
    taken, firsts = np.unique(slots[order], return_index=True)
    values = np.zeros(count)
    values[taken] = rows.values[order[firsts]]
    if rows.repeat and (apart := telling_apart(rows))[1]:
        names = first_few([column.name for column in apart[0]])
        rows.notes.append(f"Rows of one date differ in {names}, and only one was taken. Use --where or --by.")
    return values


def _note_short_periods(rows: Rows, numbers: Ints, frame: Frame) -> None:
    """In a panel every period has the same number of rows, and one with fewer has too small a sum."""
    periods, counts = np.unique(numbers, return_counts=True)
    short = periods[counts < counts.max()]
    if len(short) and (len(short) < 0.3 * len(periods) or telling_apart(rows)[1]):
        labels = first_few(short.tolist(), show=frame.label)
        rows.notes.append(f"A full period has {counts.max()} rows, but these have fewer: {labels}.")
