"""Takes rows that have no calendar year, and gives the number of each one's period and their frame.

Such rows have seasons alone, a count, or just their order. --start can give them dates, but it cannot change
the seasons that their labels name.
"""

from dataclasses import replace
from functools import partial
from itertools import groupby

import numpy as np

from sheetgen.core import timeline
from sheetgen.core.errors import SheetgenError
from sheetgen.core.remedies import spell
from sheetgen.reading.arrays import Ints
from sheetgen.reading.cells import kinds
from sheetgen.reading.cells.labels import Grain
from sheetgen.reading.messages import start_note
from sheetgen.reading.periods import spacing
from sheetgen.reading.periods.axis import FREQUENCIES, Axis
from sheetgen.reading.periods.spans import Start, start_of
from sheetgen.reading.series.rows import Frame, Rows, cannot_convert
from sheetgen.reading.settings import Settings

#: A name that stands on fewer rows than this in a row is no group with a series of its own.
_FEWEST_IN_GROUP = 4


def number_undated(rows: Rows, axis: Axis, settings: Settings) -> tuple[Ints, Frame]:
    """The period of each row. Period 0 is the start if there are dates, and else a cycle's first season."""
    if axis.cycle and axis.frequency is None and np.ptp(rows.ticks) < axis.cycle:
        axis = replace(axis, cycle=None)  # Periods that never come round are only a count.
    _check_groups(rows, settings)
    frequency, cycle = _frequency_and_cycle(axis, settings)
    season = 1
    if axis.cycle and cycle:
        season = int(rows.ticks.min()) % cycle + 1
    if settings.start:
        named_season = season if _names_seasons(axis) else None
        numbers, frame = _from_start(rows, frequency, named_season, settings)
    else:
        if frequency and cycle and not axis.cycle:
            _note_first_season(rows, frequency, cycle)
        numbers, frame = _from_season(rows, frequency, cycle, season)
    rows.place_typed(numbers)
    return numbers, frame


def _frequency_and_cycle(axis: Axis, settings: Settings) -> tuple[str | None, int | None]:
    """--frequency may say what a count counts. It cannot change the labels' own, as it can that of dates."""
    if not settings.frequency:
        return axis.frequency, axis.cycle
    if _names_seasons(axis) and axis.frequency and axis.frequency != settings.frequency:
        raise cannot_convert(axis.frequency, settings, " with no calendar year,")
    return settings.frequency, timeline.PERIODS[settings.frequency]


def _names_seasons(axis: Axis) -> bool:
    """Whether the labels say which season each row is in, as Q3 does and a count from 1 does not."""
    return axis.cycle is not None and not axis.guessed


def _from_season(rows: Rows, frequency: str | None, cycle: int | None, season: int) -> tuple[Ints, Frame]:
    """Number the periods with no dates, so that the first lies in this season."""
    if cycle == 1:
        cycle = None
    numbers = rows.ticks - rows.ticks.min() + season - 1
    return numbers, Frame(frequency, partial(_label, frequency, cycle), cycle=cycle)


def _from_start(
    rows: Rows, frequency: str | None, named_season: int | None, settings: Settings
) -> tuple[Ints, Frame]:
    """Number the periods from --start. `named_season` is that of the first row, if its label names one."""
    start = start_of(settings)
    frequency = frequency or frequency_of(start, settings)
    cycle = timeline.PERIODS[frequency]
    frame = frame_from(start, frequency, named_season or 1)
    season = first_season_of(frame, start, frequency)
    if named_season and cycle and season != named_season:
        raise SheetgenError(
            f"The data start in {timeline.season_names(frequency, cycle)[(named_season - 1) % cycle]}, "
            f"but {spell('start', settings.start)} does not. Give the period of the first row.",
            option="start",
        )
    if start.moment is None:
        return _from_season(rows, frequency, cycle, season)
    return rows.ticks - rows.ticks.min(), frame


def _note_first_season(rows: Rows, frequency: str, cycle: int) -> None:
    name = timeline.season_names(frequency, cycle)[0]
    said = f"With no dates, the first value was taken for {name}. If that is wrong, use --start."
    rows.notes.append(start_note(said))


def _check_groups(rows: Rows, settings: Settings) -> None:
    """With no years to repeat, the groups of a panel would be joined end to end unnoticed."""
    if settings.by or rows.repeat:
        return
    for column in rows.table.columns:
        if column.count(kinds.TEXT) < len(rows.table) or not _come_in_blocks(rows.cells(column)):
            continue
        said = f"Column {column.name!r} parts the rows into groups, and there are no years"
        if settings.aggregate:
            said += f" to match them by. Add a column of years, or use {spell('by')}."
            raise rows.table.refusal(said, "by", [column])
        rows.notes.append(f"{said}, so the groups were joined end to end. For a series each, use --by.")


def _come_in_blocks(names: list[str]) -> bool:
    """Whether each of several names has one run of rows: all of North, and then all of South."""
    sizes = [len(list(run)) for _, run in groupby(names)]
    return len(sizes) > 1 and len(sizes) == len(set(names)) and min(sizes) >= _FEWEST_IN_GROUP


def frequency_of(start: Start, settings: Settings, period: int | None = None) -> str:
    """The frequency that --start implies: quarterly for 2020Q1. For a year or a day, the period decides."""
    by_period = timeline.BY_PERIOD.get(settings.period or period or 0)
    if start.grain == Grain.YEAR:
        return by_period if by_period in ("monthly", "quarterly", "weekly") else "yearly"
    if start.grain == Grain.WEEKDAY:
        return "business" if by_period == "business" else "daily"
    if frequency := FREQUENCIES.get(start.grain) or by_period:
        return frequency
    said = f"{spell('start', settings.start)} does not say how often the values come."
    raise SheetgenError(f"{said} Add {spell('frequency')}.", option="frequency", choices=timeline.PERIODS)


def frame_from(start: Start, frequency: str, season: int) -> Frame:
    """The frame whose period 0 is the start. If that is a bare year, it is this season of the year."""
    moment = start.moment
    if moment is None:
        _check_is_season(start, frequency)
        return Frame(frequency, str)
    if frequency == "business" and moment.weekday() >= spacing.SATURDAY:
        said = f"{spell('start', str(moment.date()))} is on a weekend."
        raise SheetgenError(f"{said} Give the first business day.", option="start")
    if start.grain == Grain.YEAR:
        if frequency == "weekly":
            moment = moment.fromisocalendar(moment.year, 1, 1)
        moment = timeline.advance(moment, frequency, season - 1)
    if frequency == "weekly":
        first = moment.replace(hour=0, minute=0, second=0)  # Weeks may start on any day.
    else:
        steps = spacing.named(frequency)
        first = steps.start(steps.number_of(spacing.tick_of(moment)))
    starts = partial(timeline.advance, first, frequency)
    return Frame(frequency, lambda number: timeline.label_of(starts(number), frequency), starts)


def first_season_of(frame: Frame, start: Start, frequency: str) -> int:
    """The season of the period 0 of a frame that `frame_from` gave."""
    first = frame.start(0)
    return timeline.season_of(first, frequency) if first else start.season


def _check_is_season(start: Start, frequency: str) -> None:
    """A start with no year must be one of the data's seasons: Q3 is none of monthly data."""
    named = FREQUENCIES.get(start.grain, "daily")
    suits = named == frequency or (named, frequency) == ("daily", "business")
    if not suits or start.season > (timeline.PERIODS[frequency] or 0):
        said = f"{spell('start')} names no season of {frequency} data."
        raise SheetgenError(f"{said} Give a period such as 2020-01.", option="start")


def _label(frequency: str | None, cycle: int | None, number: int) -> str:
    """Such as "Period 7" or "Q3 of year 2"."""
    if not cycle:
        return f"Period {number + 1}"
    name = timeline.season_names(frequency, cycle)[number % cycle]
    return f"{name} of {timeline.cycle_word(frequency, cycle).lower()} {number // cycle + 1}"
