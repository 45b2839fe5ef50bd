"""Takes rows or a series, and keeps the stretch of time that --since and --until name.

Rows with dates are cut before their frequency is settled, since older data may come at another step. Any
other series is cut once it is made.
"""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime

import numpy as np

from sheetgen.core.errors import SheetgenError
from sheetgen.core.remedies import flag, spell
from sheetgen.core.series import Series, Typed, period_label, period_starts, seasons
from sheetgen.reading.arrays import Ints, Mask
from sheetgen.reading.cells.kinds import is_span
from sheetgen.reading.cells.words import fold
from sheetgen.reading.periods.axis import Axis
from sheetgen.reading.periods.regularity import infer
from sheetgen.reading.periods.spacing import Spacing, moment_of
from sheetgen.reading.periods.spans import rows_of, span_of
from sheetgen.reading.series.rows import Rows
from sheetgen.reading.settings import Settings

#: Takes an option's text and its name, and gives the numbers of the periods that the text covers.
Covered = Callable[[str, str], range]


def dated_rows_within(rows: Rows, axis: Axis, settings: Settings, steps: Spacing | None) -> Mask:
    """The rows in the periods that are kept, or without `steps` in the very stretch that was named."""
    numbers = steps.number(rows.ticks) if steps else rows.ticks

    def covered(text: str, option: str) -> range:
        if own := labelled(rows, axis, numbers, text):
            return own
        middle = moment_of(int(np.median(rows.ticks)))
        usual = steps or infer(rows.ticks)
        span = span_of(text, option, middle, usual, settings.dayfirst, rows.table.language)
        return span.periods(steps) if steps else range(span.start, span.stop)

    return _within(numbers, settings, covered)


def labelled(rows: Rows, axis: Axis, numbers: Ints, text: str) -> range:
    """The numbers of the rows that the source itself calls so, whatever the text might mean elsewhere."""
    if axis.ticks is None:
        return range(0)
    wanted = fold(text)
    # Only the source knows which months its FY2020 or its 2019/20 has, so those match a part of a label too.
    is_fiscal_year = is_span(text) or text.upper().startswith("FY")

    def matches(label: str) -> bool:
        folded = fold(label)
        return wanted == folded or (is_fiscal_year and wanted in folded.split())

    labels = list(map(axis.label, rows.index.tolist()))
    matching = set(filter(matches, set(labels)))
    own = numbers[[at for at, label in enumerate(labels) if label in matching]]
    return range(own.min(), own.max() + 1) if len(own) else range(0)


def kept_note(numbers: Ints, kept: Mask, label: Callable[[int], str], settings: Settings) -> str:
    """The note on what was kept of the periods that have figures. Raises an error if that is nothing."""
    whole = f"{label(int(numbers.min()))} to {label(int(numbers.max()))}"
    if not kept.any():
        given = " and ".join(spell(option, text) for option, text in settings.limits)
        first_option, _ = settings.limits[0]
        raise SheetgenError(f"No figure is left by {given}: the data run from {whole}.", option=first_option)
    flags = " ".join(flag(option, text) for option, text in settings.limits)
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
    first = int(rows[kept].min())
    last = int(rows[kept].max())
    return replace(
        series,
        values=series.values[first : last + 1],
        start=_start_of_row(series, first),
        first_season=int(seasons(series, first + 1)[-1]),
        notes=(*series.notes, note),
        _typed=counted_from(series._typed, first),
    )


def _start_of_row(series: Series, row: int) -> datetime | None:
    """A series with a start but no frequency, such as one of every 14 days, knows only its first date."""
    if starts := period_starts(series, row + 1):
        return starts[-1]
    return series.start if row == 0 else None


def counted_from(typed: Typed, first: int) -> Typed:
    """What was typed beside the periods from `first` on, by rows that count from it."""
    moved = {}
    for block, by_period in typed.items():
        by_row = {period - first: content for period, content in by_period.items() if period >= first}
        if by_row:
            moved[block] = by_row
    return moved


def _within(numbers: Ints, settings: Settings, covered: Covered) -> Mask:
    """Which of these periods lie from the start of --since to the end of --until."""
    kept = np.ones(len(numbers), bool)
    if settings.since:
        kept &= numbers >= covered(settings.since, "since").start
    if settings.until:
        kept &= numbers < covered(settings.until, "until").stop
    return kept
