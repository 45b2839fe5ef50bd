"""Takes rows that have dates together with --start, and moves the dates so that they begin there.

Only what the reader had to guess can be moved: the century, the fiscal year, the first month, or a
spreadsheet's date system. Dates that the source states in full must agree with --start as they are.
"""

from collections.abc import Iterator
from datetime import datetime

from sheetgen.core.errors import SheetgenError
from sheetgen.core.remedies import Remedy, spell
from sheetgen.core.timeline import DAYS_TO_1904
from sheetgen.reading.arrays import Ints
from sheetgen.reading.cells.labels import Grain
from sheetgen.reading.messages import Topic, without
from sheetgen.reading.periods import spacing
from sheetgen.reading.periods.axis import FREQUENCIES, Axis
from sheetgen.reading.periods.regularity import infer
from sheetgen.reading.periods.spacing import DAY, months_of, seconds_of
from sheetgen.reading.periods.spans import Start, start_of
from sheetgen.reading.series.rows import Rows
from sheetgen.reading.settings import Settings


def move_to_start(rows: Rows, axis: Axis, settings: Settings) -> None:
    """Take the first reading of the dates that begins at --start, and withdraw the notes on the guess."""
    start = start_of(settings)
    if start.moment is not None:
        for ticks in _readings(rows, axis, start.moment):
            if _begin_at(ticks, start.moment, start.grain):
                rows.ticks = ticks
                rows.notes = without(rows.notes, Topic.GUESSED_START, Topic.SPREADSHEET_DATES)
                return
    raise _disagreement(rows, start, settings)


def _readings(rows: Rows, axis: Axis, start: datetime) -> Iterator[Ints]:
    """The ticks as they are, and then as they would be with each guess made otherwise."""
    yield rows.ticks
    if axis.serial:
        yield rows.ticks + DAYS_TO_1904 * DAY
        yield rows.ticks - DAYS_TO_1904 * DAY
    months = months_of(rows.ticks)
    start_month = (start.year - 1970) * 12 + start.month - 1
    if axis.guessed:
        years_later = start_month // 12 - int(months.min()) // 12
        into_month = rows.ticks - seconds_of(months)
        yield seconds_of(months + 12 * years_later) + into_month
    if axis.floating:
        yield seconds_of(months - months.min() + start_month)
    if axis.calendar_ticks is not None:
        yield axis.calendar_ticks[rows.index]


def _begin_at(ticks: Ints, start: datetime, grain: Grain) -> bool:
    """Whether the first tick shares a period with the start: one of the data's, or the one that it names."""
    named = spacing.named(FREQUENCIES.get(grain, "daily"))
    for steps in (infer(ticks), named):
        if steps and steps.number(ticks).min() == steps.number_of(spacing.tick_of(start)):
            return True
    return False


def _disagreement(rows: Rows, start: Start, settings: Settings) -> SheetgenError:
    since = Remedy.of(start=None, since=settings.start)
    remedies = [Remedy.of(start=None)]
    if start.moment is not None:
        remedies.append(since)  # --since takes no season without a year.
    return SheetgenError(
        f"The data have their own dates, from {spacing.moment_of(int(rows.ticks.min())).date()}, and "
        f"{spell('start', settings.start)} disagrees. Leave out {spell('start')}; to use less of the series, "
        f"use {since}.",
        option="start",
        remedies=remedies,
    )
