"""Takes a table and the columns that tell its time, and gives the `Axis` on which its rows lie.

This is the way into the stage. Rows whose labels have a calendar year get moments. All others are placed by
counting, in `counts.py`.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sheetgen.core.errors import SheetgenError
from sheetgen.core.remedies import Remedy
from sheetgen.reading.arrays import Ints
from sheetgen.reading.cells.labels import Grain
from sheetgen.reading.messages import start_note
from sheetgen.reading.periods import gathering
from sheetgen.reading.periods.axis import Axis
from sheetgen.reading.periods.counts import counted_axis, counts_on, named_rounds, without_periods
from sheetgen.reading.periods.numbering import whole_numbers
from sheetgen.reading.periods.stamps import Stamps
from sheetgen.reading.periods.time_fields import TimeFields
from sheetgen.reading.settings import Settings
from sheetgen.reading.table.table import Field, Table

_PERIOD_ONE = start_note("Took period 1 for January. If the year starts in another month, use --start.")
#: The numbers that a 53rd week gets on a row of its own, in a year of 13 periods.
_EXTRA_WEEK_NUMBERS = (14, 53)
_MONTHS = 12


def axis_of(table: Table, timing: TimeFields, dates: Field | None, settings: Settings) -> Axis:
    """Place each row in time. `dates` is the column of whole dates to go by, if there is one."""
    if dates:
        stamps = gathering.from_dates(table, timing, dates, settings)
        axis = _axis_from(stamps, [dates])
        if not axis.dated:
            return axis
        code = timing.codes.get(dates)
        return replace(axis, heading=dates.name, serial=code is not None and code.serial)
    if timing.has_seasons:
        timing = _with_days_as_seasons(timing)
        stamps, columns = gathering.from_seasons(table, timing, settings)
        return _axis_from(stamps, columns, _own_cycle(table, timing, settings))
    if rounds := named_rounds(table, settings):
        return rounds
    if "year" in timing.parts and "count" not in timing.parts:
        return _axis_from(gathering.from_years(table, timing), [timing.parts["year"]])
    return without_periods(table, timing, settings)


def _with_days_as_seasons(timing: TimeFields) -> TimeFields:
    """Season 1 to 3 with Day 1 to 5 in each make no dates. They are three cycles of five."""
    if timing.names or timing.has_years or timing.numbered_season != "season" or "day" not in timing.parts:
        return timing
    cycles = timing.parts["season"]
    if whole_numbers(cycles.cells).max() == _MONTHS:
        return replace(timing, parts={"month": cycles, "day": timing.parts["day"]})
    return replace(timing, parts={"year": cycles, "season": timing.parts["day"]})


def _axis_from(stamps: Stamps, columns: list[Field], own_cycle: int | None = None) -> Axis:
    """`columns` are those that the stamps were read from."""

    def label(row: int) -> str:
        return " ".join(filter(None, (column.cells[row] for column in columns)))

    if own_cycle or counts_on(stamps):
        # Period 13 and Month 36 are on no calendar, so no calendar can refuse them.
        return counted_axis(stamps, stamps.grain, own_cycle, label)
    moments, exists = stamps.moments()
    grains = np.where(exists, stamps.grain, Grain.NONE)
    if not stamps.has_full_year[grains != Grain.NONE].any():
        return counted_axis(stamps, grains, None, label)
    return _dated_axis(stamps, moments, grains, label)


def _dated_axis(stamps: Stamps, moments: Ints, grains: Ints, label: Callable[[int], str]) -> Axis:
    # Among Jan 2021 and Feb 2021, a bare March is a fault. A bare Q1 only sums them up.
    finest = grains[stamps.has_full_year].max()
    grains = np.where(~stamps.has_full_year & (grains >= finest), Grain.NONE, grains)
    notes = list(stamps.notes)
    if stamps.floating:
        notes.append(_PERIOD_ONE)
    calendar_ticks = None
    if stamps.calendar_year is not None:
        calendar_ticks, _ = replace(stamps, year=stamps.calendar_year).moments()
    return Axis(
        moments,
        grains,
        label,
        dated=True,
        offsets=stamps.offset,
        guessed=stamps.guessed,
        notes=notes,
        floating=stamps.floating,
        calendar_ticks=calendar_ticks,
    )


def _own_cycle(table: Table, timing: TimeFields, settings: Settings) -> int | None:
    """The length of a cycle of numbered periods that are not a year's months or quarters, such as 1 to 13."""
    if timing.names or timing.numbered_season != "season":
        return None
    numbers = whole_numbers(timing.parts["season"].cells)
    highest = int(numbers.max())
    if "year" in timing.parts:
        _check_no_extra_week(numbers, table, settings)
        if highest in (4, 12):
            return None
    return max(highest, 2)


def _check_no_extra_week(numbers: Ints, table: Table, settings: Settings) -> None:
    """Refuse a period 14 that only some years have. As a season, it would be made up for the others."""
    highest = int(numbers.max())
    if highest not in _EXTRA_WEEK_NUMBERS or settings.period == highest:
        return
    next_highest = numbers[numbers < highest].max(initial=0)
    if (numbers == highest).sum() < (numbers == next_highest).sum():
        as_season = Remedy.of(period=highest)
        raise SheetgenError(
            f"In {table.place(int(numbers.argmax()))}, period {highest} looks like a 53rd week. Add its "
            f"figure to the period before it, or if every year has {highest}, use {as_season}.",
            option="period",
            choices=[highest],
            remedies=[as_season],
        )
