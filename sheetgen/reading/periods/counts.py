"""Takes rows that have no calendar year, and gives an `Axis` whose ticks count their periods.

Textbooks are full of such tables: Q1 to Q4 over and over, Month 1 to Month 36, or just 1, 2, 3. Counting
them still tells which season each row is in, and where one is missing.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sheetgen.core import timeline
from sheetgen.core.errors import SheetgenError
from sheetgen.core.remedies import Note, spell
from sheetgen.reading.arrays import Ints, commonest, distinct
from sheetgen.reading.cells import kinds
from sheetgen.reading.cells.labels import Grain
from sheetgen.reading.cells.words import SEASON_NAMES
from sheetgen.reading.messages import Topic, start_note
from sheetgen.reading.periods.axis import FREQUENCIES, Axis
from sheetgen.reading.periods.codes import steps_in_cycle
from sheetgen.reading.periods.numbering import whole_numbers
from sheetgen.reading.periods.parsing import clock_seconds
from sheetgen.reading.periods.spacing import HOUR, SATURDAY
from sheetgen.reading.periods.stamps import NO_YEAR, Stamps
from sheetgen.reading.periods.time_fields import TimeFields
from sheetgen.reading.periods.unplaced import in_order
from sheetgen.reading.settings import Settings
from sheetgen.reading.table.table import Field, Table

_CYCLES = {Grain.YEAR: 1, Grain.HALF: 2, Grain.QUARTER: 4, Grain.MONTH: 12, Grain.WEEK: 52, Grain.WEEKDAY: 7}
#: The frequency of a count, by the role of its header.
_FREQUENCY_BY_ROLE = {"quarter": "quarterly", "month": "monthly", "week": "weekly"}
_FREQUENCY_BY_CYCLE = {4: "quarterly", 12: "monthly", 52: "weekly"}
#: A count may skip a number or two. A longer jump suggests a typo, such as Month 31 for Month 3.
_LONGEST_JUMP = 3


def counts_on(stamps: Stamps) -> bool:
    """Whether seasons go on past the end of the year, as in Month 1 to Month 36."""
    grain = Grain(stamps.grain.max(initial=Grain.NONE))
    if grain == Grain.DAY or (stamps.year != NO_YEAR).any():
        return False
    seasons = distinct(stamps.season[stamps.grain != Grain.NONE])
    if len(seasons) < 2 or np.diff(seasons).max() > _LONGEST_JUMP:
        return False
    # One more than the cycle is still within the year, as week 53 is.
    return bool(seasons[-1] > _CYCLES[grain] + 1)


def counted_axis(stamps: Stamps, grains: Ints, own_cycle: int | None, label: Callable[[int], str]) -> Axis:
    """Seasons with no calendar year. `own_cycle` is the length of a cycle that is not the calendar's."""
    grain = Grain(commonest(grains[grains != Grain.NONE])) if grains.any() else Grain.YEAR
    if grain == Grain.DAY:
        raise SheetgenError(
            f"The dates have no year, as in {label(int((grains == grain).argmax()))!r}. "
            f"Give the first in full with {spell('start')}, such as {spell('start', '2020-01-31')}.",
            option="start",
        )
    rows = np.flatnonzero(grains == grain)
    seasons = stamps.season[rows] - 1
    frequency, cycle = _frequency_and_cycle(grain, seasons, own_cycle)
    has_week_53 = (seasons >= cycle).any()
    notes = list(stamps.notes)
    ticks = np.zeros(len(grains), np.int64)
    if counts_on(stamps):
        ticks[rows] = seasons
        notes.append(f"Took {label(int(rows[0]))!r} and so on for {grain.name.lower()}s counted from 1.")
    elif has_week_53:
        ticks[rows] = _unwound(seasons, cycle)
        said = "A week 53 with no year shifts the weeks after it by one. Give the first with --start."
        notes.append(start_note(said))
    elif (stamps.year[rows] != NO_YEAR).all():
        ticks[rows] = stamps.year[rows] * cycle + seasons
    else:
        ticks[rows] = _unwound(seasons, cycle)
    # A label of a shorter period than the usual one has no place in the count.
    grains = np.where(grains > grain, Grain.NONE, grains)
    return Axis(ticks, grains, label, frequency=frequency, cycle=cycle, notes=notes)


def _frequency_and_cycle(grain: Grain, seasons: Ints, own_cycle: int | None) -> tuple[str | None, int]:
    """`seasons` count from 0."""
    if grain == Grain.WEEKDAY:
        return ("business", 5) if seasons.max() < SATURDAY else ("daily", 7)
    if own_cycle:
        return None, own_cycle
    return FREQUENCIES.get(grain), _CYCLES[grain]


def _unwound(seasons: Ints, cycle: int) -> Ints:
    """Count on through the turns of the cycle: quarters 2, 3, 0, 1 become 2, 3, 4, 5."""
    steps = np.diff(seasons)
    after_week_53 = seasons[:-1] >= cycle
    steps = np.where(after_week_53, steps % (cycle + 1), steps % cycle)
    newest_first = cycle > 2 and (steps == cycle - 1).sum() > (steps == 1).sum()
    if newest_first:
        steps = -(-steps % cycle)
    return np.asarray(seasons[0] + np.concatenate([[0], np.cumsum(steps)]))


def without_periods(table: Table, timing: TimeFields, settings: Settings) -> Axis:
    """Rows that are only numbered, or not even that."""
    if cycles := timing.parts.get("cycles"):
        return _from_cycles(cycles)
    if hourly := _from_hours(timing):
        return hourly
    if count := _counting_column(timing, table):
        return _from_count(count, settings)
    return in_order(table, settings)


def _axis(column: Field, ticks: Ints, frequency: str | None, cycle: int | None, *notes: str) -> Axis:
    """An axis on which every row has a place. All get the finest grain, so that none is left out."""
    grains = np.full(len(ticks), Grain.DAY)
    return Axis(ticks, grains, column.cells.__getitem__, frequency=frequency, cycle=cycle, notes=[*notes])


def _from_cycles(column: Field) -> Axis:
    """Time as R counts it: 1, 1.25, 1.5, 1.75, 2."""
    cycle = steps_in_cycle(column) or 1
    times = np.array(column.cells, float)
    ticks = np.round((times - np.floor(times[0])) * cycle).astype(np.int64)
    note = f"Read {column.name!r} as cycles of {cycle} steps."
    return _axis(column, ticks, _FREQUENCY_BY_CYCLE.get(cycle), cycle, note)


def _from_hours(timing: TimeFields) -> Axis | None:
    """All 24 hours of the day over and over, with no dates."""
    if column := timing.parts.get("clock"):
        seconds = clock_seconds(column.cells)
    elif column := timing.parts.get("hour"):
        seconds = whole_numbers(column.cells) * HOUR
    else:
        return None
    if seconds.min() < 0 or (seconds % HOUR).any() or len(distinct(seconds)) != 24:
        return None
    hours = (seconds - seconds.min()) // HOUR
    return _axis(column, _unwound(hours, 24), "hourly", 24)


def _counting_column(timing: TimeFields, table: Table) -> Field | None:
    """The column that numbers the rows. A lone part does so if it never repeats, as Day 1 to 20."""
    if "count" in timing.parts:
        return timing.parts["count"]
    if len(timing.parts) != 1:
        return None
    [only] = timing.parts.values()
    return only if len(set(only.cells)) == len(table) and only.mostly(kinds.NUMBER) else None


def _from_count(column: Field, settings: Settings) -> Axis:
    """1, 2, 3 and so on, or from 0. A header such as Month gives them a frequency."""
    numbers = whole_numbers(column.cells)
    first = 0 if (numbers == 0).any() else 1
    frequency = _FREQUENCY_BY_ROLE.get(column.role or "")
    cycle = timeline.PERIODS[frequency] if frequency else None
    notes = []
    if cycle and settings.start is None:
        said = f"Took {column.role} 1 for the first of a year. If that is wrong, use --start."
        notes.append(start_note(said))
    if _are_calendar_days(column, settings):
        frequency = "daily"
    axis = _axis(column, numbers - first, frequency, cycle, *notes)
    return replace(axis, grains=np.where(numbers >= 0, Grain.DAY, Grain.NONE), guessed=True)


def _are_calendar_days(column: Field, settings: Settings) -> bool:
    """Day 1, 2, 3 follow on from --start, unless an option says otherwise, as --period 5 does."""
    says_otherwise = settings.frequency or settings.period not in (None, 1)
    return column.role == "day" and bool(settings.start) and not says_otherwise


def named_rounds(table: Table, settings: Settings) -> Axis | None:
    """Seasons with names of their own that come round in order, such as Winter to Fall.

    A panel's groups come round in the same way, so other names count only if --period agrees.
    """
    if settings.groups_rows or settings.period == 1:
        return None
    for column in table.columns:
        if column.count(kinds.TEXT) != len(table):
            continue
        names = list(dict.fromkeys(column.cells))
        cycle = len(names)
        are_seasons = cycle == settings.period or {name.lower() for name in names} <= SEASON_NAMES
        if are_seasons and _come_round(column.cells, cycle):
            said = f"Took the rows in order, with {names[0]!r} as season 1 of {cycle}."
            axis = _axis(column, np.arange(len(table)), None, cycle, Note(said, topic=Topic.NAMED_SEASONS))
            return replace(axis, guessed=True)
    return None


def _come_round(cells: list[str], cycle: int) -> bool:
    """Whether each cell is the same as the one a cycle before it."""
    return 1 < cycle < len(cells) and cells[cycle:] == cells[:-cycle]
