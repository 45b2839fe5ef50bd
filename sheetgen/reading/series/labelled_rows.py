"""Takes the rows of a series, and keeps those whose label is one of its periods.

A table also has rows that are only layout, and rows for the quarters or years that sum its months up. A
figure with a faulty label is refused, because leaving it out would change the series in silence.
"""

import re

import numpy as np

from sheetgen.core.errors import SheetgenError, counted
from sheetgen.core.remedies import spell
from sheetgen.reading.arrays import Ints
from sheetgen.reading.cells.kinds import ABSENT, TEXT, kind_of
from sheetgen.reading.cells.labels import Grain
from sheetgen.reading.messages import UNKNOWN_FORM, WRITE_PERIODS
from sheetgen.reading.periods.axis import Axis
from sheetgen.reading.periods.regularity import infer
from sheetgen.reading.series.rows import Rows
from sheetgen.reading.settings import Settings

#: More faulty labels than this are no typos, and more likely rows of another kind.
_MOST_TYPOS = 3
#: With so many rows, the shorter periods are the series even if the longer ones have more.
_ENOUGH_FOR_A_SERIES = 8


def drop_unlabelled(rows: Rows, axis: Axis, settings: Settings) -> None:
    """Drop the rows that have no period. One that has a value is refused, with two exceptions."""
    unlabelled = axis.grains[rows.index] == Grain.NONE
    faulty = rows.index[unlabelled & rows.present].tolist()
    if faulty:
        where = rows.table.place(faulty[0])
        if settings.aggregate == "count" and all(kind_of(axis.label(row)) in ABSENT for row in faulty):
            rows.notes.append(f"Did not count {counted(len(faulty), 'row')} with no date, first {where}.")
        elif _is_bare_last_row(faulty, rows, axis):
            rows.notes.append(f"Left out {where}, which has no date and may be a total.")
        else:
            raise _faulty_label(axis.label(faulty[0]), where, len(faulty), rows.table.language)
    rows.keep(~unlabelled)


def _is_bare_last_row(faulty: list[int], rows: Rows, axis: Axis) -> bool:
    """Whether the only fault is a figure with no label at all, at the foot of the table."""
    last = len(rows.table) - 1
    return faulty == [last] and len(rows.index) > 1 and not axis.label(last)


def _faulty_label(label: str, where: str, count: int, language: str) -> SheetgenError:
    """The error for the first of `count` rows that have a value and no period."""
    some_rows = f"To keep only some kinds of row, use {spell('where')}."
    if not label:
        said = f"In {where}, the value has no date. Correct it, or remove it."
        return SheetgenError(f"{said} {some_rows}" if count > _MOST_TYPOS else said)
    invalid = f"In {where}, {label[:60]!r} is not a valid date or period"
    if re.fullmatch(r"\d{4}\D?13", label):
        thirteen = "For 13 periods a year, put them in two columns, headed Year and Period."
        return SheetgenError(f"{invalid}. Correct it, or remove it. {thirteen}")
    # Only a label in a known form, such as 30 February, is surely wrong. Any other may be a valid date.
    if count > _MOST_TYPOS:
        said = f"In {where}, {label[:60]!r} is in {UNKNOWN_FORM}, as are {count - 1:,} more periods."
        return SheetgenError(f"{said} {WRITE_PERIODS} {some_rows}")
    if kind_of(label, language) == TEXT:
        return SheetgenError(f"{invalid} in any form that is known. Write it as the others are written.")
    return SheetgenError(f"{invalid}. Correct it, or remove it.")


def keep_finest(rows: Rows, axis: Axis) -> None:
    """Of years, quarters and months in one column, the months are the series and the rest summarize it."""
    grains = axis.grains[rows.index]
    counts = np.bincount(grains, minlength=len(Grain))
    if np.count_nonzero(counts) < 2:
        return
    enough = min(_ENOUGH_FOR_A_SERIES, counts.max())
    finest = max(grain for grain in Grain if counts[grain] >= enough)
    keep = grains >= finest
    taken = f"{finest.name.lower()}s"
    if finest == Grain.DAY and axis.dated and _stand_for_months(rows.ticks[keep]):
        taken = "dates"
        keep |= grains == Grain.MONTH
    left_out = ~keep & rows.present
    if left_out.any():
        example = axis.label(int(rows.index[left_out.argmax()]))
        rows.notes.append(
            f"The column has periods of several lengths. Took the {taken}, and left out "
            f"{counted(int(left_out.sum()), 'row')} of longer ones, such as {example!r}."
        )
    rows.keep(keep)


def _stand_for_months(days: Ints) -> bool:
    """A spreadsheet may have turned some of a column's months into dates: 2019-12, 2020-01-01, 2020-02-01."""
    spacing = infer(days)
    return spacing is not None and spacing.months > 0
