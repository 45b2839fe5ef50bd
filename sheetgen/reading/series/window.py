"""The stretch of time that --since and --until keep."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sheetgen.core.errors import SheetgenError
from sheetgen.core.remedies import flag, spell
from sheetgen.core.series import Series, Typed, period_label, period_starts, seasons
from sheetgen.reading.arrays import Ints, Mask
from sheetgen.reading.cells.kinds import is_span
from sheetgen.reading.cells.words import fold
from sheetgen.reading.periods import spacing
from sheetgen.reading.periods.axis import Axis
from sheetgen.reading.periods.spacing import Spacing
from sheetgen.reading.periods.spans import rows_of, span_of
from sheetgen.reading.series.rows import Rows
from sheetgen.reading.settings import Settings

#: Gives the numbers of the periods that an option's text covers.
Covered = Callable[[str, str], range]


def dated_rows_within(rows: Rows, axis: Axis, settings: Settings, steps: Spacing | None) -> Mask:
    """The rows in the periods that are kept, or without `steps` in the very stretch that was named."""
    numbers = steps.number(rows.ticks) if steps else rows.ticks

    def covered(text: str, option: str) -> range:
        if own := labelled(rows, axis, numbers, text):
            return own
        near, usual = spacing.moment_of(int(np.median(rows.ticks))), steps or spacing.infer(rows.ticks)
        span = span_of(text, option, near, usual, settings.dayfirst, rows.table.language)
        return span.periods(steps) if steps else range(*span)

    return _within(numbers, settings, covered)


def labelled(rows: Rows, axis: Axis, numbers: Ints, text: str) -> range:
    """The numbers of the rows that the source itself calls so, whatever the text might mean elsewhere."""
    labels = list(map(axis.label, rows.index.tolist())) if axis.ticks is not None else []
    # Only the source knows which months its FY2020 or its 2019/20 has.
    fiscal = is_span(text) or text.upper().startswith("FY")
    same = {one for one in set(labels) if fold(text) in (fold(one), *(fold(one).split() if fiscal else ()))}
    own = numbers[[at for at, label in enumerate(labels) if label in same]]
    return range(own.min(), own.max() + 1) if len(own) else range(0)


def kept_note(numbers: Ints, kept: Mask, label: Callable[[int], str], settings: Settings) -> str:
    """What was kept of the periods that have figures; an error if that is nothing."""
    whole = f"{label(int(numbers.min()))} to {label(int(numbers.max()))}"
    if not kept.any():
        given = " and ".join(spell(*limit) for limit in settings.limits)
        said = f"No figure is left by {given}: the data run from {whole}."
        raise SheetgenError(said, option=settings.limits[0][0])
    flags = " ".join(flag(*limit) for limit in settings.limits)
    return f"Kept only the periods within {flags}, of data that run from {whole}."


def cut(series: Series, settings: Settings, own: Callable[[str], range] = lambda _: range(0)) -> Series:
    """The part of a series that is kept. `own` gives the rows that the source calls by a text."""
    if not settings.limits:
        return series

    def covered(text: str, option: str) -> range:
        return own(text) or rows_of(text, series, option, dayfirst=settings.dayfirst)

    rows = np.flatnonzero(~np.isnan(series.values))
    kept = _within(rows, settings, covered)
    note = kept_note(rows, kept, lambda row: period_label(series, row), settings)
    first, last = rows[kept][[0, -1]].tolist()
    starts = period_starts(series, first + 1)
    return replace(
        series,
        values=series.values[first : last + 1],
        start=starts[-1] if starts else None if first else series.start,
        first_season=int(seasons(series, first + 1)[-1]),
        notes=(*series.notes, note),
        _typed=counted_from(series._typed, first),
    )


def counted_from(typed: Typed, first: int) -> Typed:
    """What was typed beside the periods from one on, by rows that count from it."""
    moved = {
        block: {at - first: one for at, one in own.items() if at >= first} for block, own in typed.items()
    }
    return {block: own for block, own in moved.items() if own}


def _within(numbers: Ints, settings: Settings, covered: Covered) -> Mask:
    kept = np.ones(len(numbers), bool)
    for option, text in settings.limits:
        periods = covered(text, option)
        kept &= numbers >= periods.start if option == "since" else numbers < periods.stop
    return kept
