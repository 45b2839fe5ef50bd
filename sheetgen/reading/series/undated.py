"""Rows with no calendar year: seasons alone, a count, or just their order. --start can give them dates."""

from dataclasses import replace
from functools import partial
from itertools import groupby

import numpy as np

from sheetgen.core import timeline
from sheetgen.core.errors import SheetgenError
from sheetgen.core.remedies import spell
from sheetgen.core.timeline import BY_PERIOD
from sheetgen.reading.arrays import Ints
from sheetgen.reading.cells import kinds
from sheetgen.reading.cells.labels import Grain
from sheetgen.reading.periods import spacing
from sheetgen.reading.periods.axis import FREQUENCIES, Axis
from sheetgen.reading.periods.spans import Start, start_of
from sheetgen.reading.series.rows import Frame, Rows, cannot_convert
from sheetgen.reading.settings import Settings


def number_undated(rows: Rows, axis: Axis, settings: Settings) -> tuple[Ints, Frame]:
    if axis.cycle and axis.frequency is None and np.ptp(rows.ticks) < axis.cycle:
        axis = replace(axis, cycle=None)  # Periods that never come round are only a count.
    _check_groups(rows, settings)
    seasonal = axis.cycle is not None and not axis.guessed
    if seasonal and axis.frequency and settings.frequency not in (None, axis.frequency):
        raise cannot_convert(axis.frequency, settings, " with no calendar year,")
    frequency = settings.frequency or axis.frequency
    cycle = timeline.PERIODS[settings.frequency] if settings.frequency else axis.cycle
    numbers = rows.ticks - rows.ticks.min()
    season = int(rows.ticks.min()) % cycle + 1 if cycle and axis.cycle else 1
    if settings.start:
        start = start_of(settings)
        frequency = frequency or frequency_of(start, settings)
        cycle = timeline.PERIODS[frequency]
        frame = frame_from(start, frequency, season if seasonal else 1)
        given = timeline.season_of(first, frequency) if (first := frame.start(0)) else start.season
        if seasonal and cycle and given != season:
            raise SheetgenError(
                f"The data start in {timeline.season_names(frequency, cycle)[(season - 1) % cycle]}, "
                f"but {spell('start', settings.start)} does not. Give the period of the first row.",
                option="start",
            )
        if first:
            return numbers, frame
        season = given
    elif frequency and cycle and cycle > 1 and not axis.cycle:
        name = timeline.season_names(frequency, cycle)[0]
        rows.notes.append(
            f"With no dates, the first value was taken for {name}. If that is wrong, use --start."
        )
    cycle = cycle if cycle and cycle > 1 else None
    return numbers + season - 1, Frame(frequency, partial(_label, frequency, cycle), cycle=cycle)


def _check_groups(rows: Rows, settings: Settings) -> None:
    """With no years to repeat, the groups of a panel would be joined end to end unnoticed."""
    if settings.by or rows.repeat:
        return
    for column in rows.table.columns:
        if column.count(kinds.TEXT) < len(rows.table):
            continue
        sizes = [len(list(run)) for _, run in groupby(rows.cells(column))]
        if len(sizes) == len(set(rows.cells(column))) > 1 and min(sizes) > 3:
            said = f"Column {column.name!r} parts the rows into groups, and there are no years"
            if settings.aggregate:
                said += f" to match them by. Add a column of years, or use {spell('by')}."
                raise rows.table.refusal(said, "by", [column])
            rows.notes.append(f"{said}, so the groups were joined end to end. For a series each, use --by.")


def frequency_of(start: Start, settings: Settings, period: int | None = None) -> str:
    by_period = BY_PERIOD.get(settings.period or period or 0)
    if start.grain == Grain.YEAR:
        return by_period if by_period in ("monthly", "quarterly", "weekly") else "yearly"
    if start.grain == Grain.WEEKDAY:
        return "business" if by_period == "business" else "daily"
    if frequency := FREQUENCIES.get(start.grain) or by_period:
        return frequency
    said = f"{spell('start', settings.start)} does not say how often the values come."
    raise SheetgenError(f"{said} Add {spell('frequency')}.", option="frequency", choices=timeline.PERIODS)


def frame_from(start: Start, frequency: str, season: int) -> Frame:
    """The frame whose period 0 is the start."""
    moment = start.moment
    if moment is None:
        named, seasons = FREQUENCIES.get(start.grain, "daily"), timeline.PERIODS[frequency] or 0
        if named != frequency.replace("business", "daily") or start.season > seasons:
            said = f"{spell('start')} names no season of {frequency} data."
            raise SheetgenError(f"{said} Give a period such as 2020-01.", option="start")
        return Frame(frequency, str)
    if frequency == "business" and moment.weekday() > 4:
        said = f"{spell('start', str(moment.date()))} is on a weekend."
        raise SheetgenError(f"{said} Give the first business day.", option="start")
    if start.grain == Grain.YEAR:
        moment = moment.fromisocalendar(moment.year, 1, 1) if frequency == "weekly" else moment
        moment = timeline.advance(moment, frequency, season - 1)
    if frequency == "weekly":
        first = moment.replace(hour=0, minute=0, second=0)
    else:
        cut = spacing.named(frequency)
        first = cut.start(int(cut.number(spacing.tick_of(moment))[0]))
    starts = partial(timeline.advance, first, frequency)
    return Frame(frequency, lambda number: timeline.label_of(starts(number), frequency), starts)


def _label(frequency: str | None, cycle: int | None, number: int) -> str:
    if not cycle:
        return f"Period {number + 1}"
    name = timeline.season_names(frequency, cycle)[number % cycle]
    return f"{name} of {timeline.cycle_word(frequency, cycle).lower()} {number // cycle + 1}"
