"""Rows that are placed by counting, since they have no calendar year."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sheetgen.core import timeline
from sheetgen.core.errors import SheetgenError
from sheetgen.core.remedies import spell
from sheetgen.reading.arrays import Ints, commonest, distinct
from sheetgen.reading.cells import kinds
from sheetgen.reading.cells.labels import Grain
from sheetgen.reading.periods.axis import FREQUENCIES, Axis
from sheetgen.reading.periods.codes import steps_in_cycle
from sheetgen.reading.periods.spacing import HOUR
from sheetgen.reading.periods.stamps import NO_YEAR, Stamps, clock_seconds
from sheetgen.reading.periods.time_fields import TimeFields, whole_numbers
from sheetgen.reading.periods.unplaced import in_order
from sheetgen.reading.settings import Settings
from sheetgen.reading.table.table import Field, Table

_CYCLES = {Grain.YEAR: 1, Grain.HALF: 2, Grain.QUARTER: 4, Grain.MONTH: 12, Grain.WEEK: 52, Grain.WEEKDAY: 7}
_COUNTED = {"quarter": "quarterly", "month": "monthly", "week": "weekly"}
_SEASON_NAMES = {"winter", "spring", "summer", "fall", "autumn"}


def counts_on(stamps: Stamps) -> bool:
    """Whether seasons go on past the end of the year, as in Month 1 to Month 36."""
    seasons = distinct(stamps.season[stamps.grain != Grain.NONE])
    if len(seasons) < 2 or (stamps.year != NO_YEAR).any() or stamps.grain.max() == Grain.DAY:
        return False
    return bool(np.diff(seasons).max() <= 3 and seasons[-1] > _CYCLES[Grain(stamps.grain.max())] + 1)


def counted_axis(stamps: Stamps, grains: Ints, cycle: int | None, label: Callable[[int], str]) -> Axis:
    """Seasons with no calendar year."""
    grain = Grain(commonest(grains[grains != Grain.NONE])) if grains.any() else Grain.YEAR
    if grain == Grain.DAY:
        raise SheetgenError(
            f"The dates have no year, as in {label(int((grains == grain).argmax()))!r}. "
            f"Give the first in full with {spell('start')}, such as {spell('start', '2020-01-31')}.",
            option="start",
        )
    rows = np.flatnonzero(grains == grain)
    seasons, frequency = stamps.season[rows] - 1, None if cycle else FREQUENCIES.get(grain)
    cycle, notes = cycle or _CYCLES[grain], list(stamps.notes)
    if grain == Grain.WEEKDAY:
        cycle, frequency = (5, "business") if seasons.max() < 5 else (7, "daily")
    ticks = np.zeros(len(grains), np.int64)
    if counts_on(stamps):
        ticks[rows] = seasons
        notes.append(f"Took {label(int(rows[0]))!r} and so on for {grain.name.lower()}s counted from 1.")
    elif (stamps.year[rows] != NO_YEAR).all() and not (seasons >= cycle).any():
        ticks[rows] = stamps.year[rows] * cycle + seasons
    else:
        ticks[rows] = _unwound(seasons, cycle)
        if (seasons >= cycle).any():
            notes.append(
                "A week 53 with no year shifts the weeks after it by one. Give the first with --start."
            )
    grains = np.where(grains > grain, Grain.NONE, grains)
    return Axis(ticks, grains, label, frequency=frequency, cycle=cycle, notes=notes)


def _unwound(seasons: Ints, cycle: int) -> Ints:
    """Count on through the turns of the cycle, or back where the newest row is first."""
    if not len(seasons):
        return seasons
    steps = np.diff(seasons)
    steps = np.where(seasons[:-1] >= cycle, (steps + cycle + 1) % (cycle + 1), steps % cycle)
    if cycle > 2 and (steps == cycle - 1).sum() > (steps == 1).sum():
        steps = -(-steps % cycle)
    return np.asarray(seasons[0] + np.concatenate([[0], np.cumsum(steps)]))


def without_periods(table: Table, timing: TimeFields, settings: Settings) -> Axis:
    """Rows that are numbered 1, 2, 3..., or not at all."""
    if cycles := timing.parts.get("cycles"):
        return _from_cycles(cycles)
    if hourly := _from_hours(timing):
        return hourly
    count = timing.parts.get("count")
    if count is None and len(timing.parts) == 1:
        only = next(iter(timing.parts.values()))
        count = only if len(set(only.cells)) == len(table) and only.mostly(kinds.NUMBER) else None
    if count:
        numbers = whole_numbers(count.cells)
        days = count.role == "day" and settings.start and settings.period in (None, 1)
        frequency = "daily" if days and not settings.frequency else _COUNTED.get(count.role or "")
        cycle = timeline.PERIODS[str(frequency)] if frequency in _COUNTED.values() else None
        guess = f"Took {count.role} 1 for the first of a year. If that is wrong, use --start."
        notes = [guess] if cycle and settings.start is None else []
        first = min(int(numbers[numbers >= 0].min(initial=1)), 1)
        axis = _counting(count, numbers - first, frequency, cycle, *notes)
        return replace(axis, grains=np.where(numbers >= 0, Grain.DAY, Grain.NONE), guessed=True)
    return in_order(table, settings)


def _counting(column: Field, ticks: Ints, frequency: str | None, cycle: int | None, *notes: str) -> Axis:
    grains = np.full(len(ticks), Grain.DAY)
    return Axis(ticks, grains, column.cells.__getitem__, frequency=frequency, cycle=cycle, notes=[*notes])


def _from_cycles(column: Field) -> Axis:
    cycle = steps_in_cycle(column) or 1
    times = np.array(column.cells, float)
    ticks = np.round((times - np.floor(times[0])) * cycle).astype(np.int64)
    frequency = {4: "quarterly", 12: "monthly", 52: "weekly"}.get(cycle)
    return _counting(column, ticks, frequency, cycle, f"Read {column.name!r} as cycles of {cycle} steps.")


def _from_hours(timing: TimeFields) -> Axis | None:
    """Hours of the day with no dates."""
    column = timing.parts.get("clock") or timing.parts.get("hour")
    if column is None:
        return None
    seconds = clock_seconds(column.cells) if "clock" in timing.parts else whole_numbers(column.cells) * HOUR
    if seconds.min() < 0 or (seconds % HOUR).any() or len(distinct(seconds)) != 24:
        return None
    return _counting(column, _unwound((seconds - seconds.min()) // HOUR, 24), "hourly", 24)


def named_rounds(table: Table, settings: Settings) -> Axis | None:
    """Seasons with names of their own that come round in order, such as Winter to Fall.

    A panel's groups come round in the same way, so other names count only if --period agrees.
    """
    if settings.groups_rows or settings.period == 1:
        return None
    for column in table.columns:
        names = list(dict.fromkeys(column.cells)) if column.count(kinds.TEXT) == len(table) else []
        expected = len(names) == settings.period or {name.lower() for name in names} <= _SEASON_NAMES
        come_round = 1 < len(names) < len(table) and column.cells[len(names) :] == column.cells[: -len(names)]
        if expected and come_round:
            note = f"Took the rows in order, with {names[0]!r} as season 1 of {len(names)}."
            return replace(_counting(column, np.arange(len(table)), None, len(names), note), guessed=True)
    return None
