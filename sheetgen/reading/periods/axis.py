"""A position in time for every row of a table."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from sheetgen.errors import SheetgenError
from sheetgen.reading.cells import kinds
from sheetgen.reading.cells.labels import Grain
from sheetgen.reading.periods import joining
from sheetgen.reading.periods.calendar import Calendar
from sheetgen.reading.periods.spacing import Ints, distinct
from sheetgen.reading.periods.stamps import NO_YEAR, Stamps
from sheetgen.reading.settings import Settings
from sheetgen.reading.table.model import Column, Table

FREQUENCIES = {Grain.YEAR: "yearly", Grain.QUARTER: "quarterly", Grain.MONTH: "monthly", Grain.WEEK: "weekly"}
_CYCLES = {Grain.YEAR: 1, Grain.HALF: 2, Grain.QUARTER: 4, Grain.MONTH: 12, Grain.WEEK: 52, Grain.WEEKDAY: 7}
_COUNTED = {"quarter": "quarterly", "month": "monthly", "week": "weekly"}


@dataclass(frozen=True)
class Axis:
    #: Seconds from 1970 if `dated`, else a count of periods. None where only the order of the rows tells.
    ticks: Ints | None
    #: What each row's label names; Grain.NONE where it names nothing.
    grains: Ints
    #: The text that a row's period was read from.
    label: Callable[[int], str]
    dated: bool = False
    #: For a count, its frequency, and the length of a cycle that starts where the count is 0.
    frequency: str | None = None
    cycle: int | None = None
    #: Seconds ahead of UTC.
    offsets: Ints | None = None
    #: Whether the year is the reader's guess, so that --start may move it.
    guessed: bool = False
    #: Whether the dates are spreadsheet serial numbers of an unstated system.
    serial: bool = False
    notes: list[str] = field(default_factory=list)


def axis_of(table: Table, calendar: Calendar, dates: Column | None, settings: Settings) -> Axis:
    live = np.zeros(len(table), bool)
    for column in table.columns:
        if column not in calendar.columns and not column.aside:
            live |= np.frombuffer(column.kinds.encode(), np.uint8) == ord(kinds.NUMBER)
    if dates:
        stamps, used = joining.from_dates(table, calendar, dates, settings, live), [dates]
    elif calendar.names or calendar.numbered_season:
        stamps, used = joining.from_parts(table, calendar, settings, live)
    elif "year" in calendar.parts and "count" not in calendar.parts:
        stamps, used = joining.from_years(calendar.parts["year"], live), [calendar.parts["year"]]
    else:
        return _without_periods(table, calendar, settings)

    def label(row: int) -> str:
        return " ".join(filter(None, (column.cells[row] for column in used)))

    cycle = joining.free_cycle(calendar) if not dates else None
    moments, valid = stamps.moments()
    if not cycle and _counts_on(stamps):
        valid[:] = True
    grains = np.where(valid | (bool(cycle) & (stamps.grain != Grain.NONE)), stamps.grain, Grain.NONE)
    if cycle or not (stamps.year[grains != Grain.NONE] > 99).any():
        return _counted(stamps, grains, cycle, label)
    grains[(stamps.year <= 99) & (grains >= grains[stamps.year > 99].max())] = Grain.NONE
    serial = bool(dates and dates in calendar.codes and calendar.codes[dates].serial)
    return Axis(moments, grains, label, True, None, None, stamps.offset, stamps.guessed, serial, stamps.notes)


def _counts_on(stamps: Stamps) -> bool:
    """Whether seasons go on past the end of the year, as in Month 1 to Month 36."""
    seasons = distinct(stamps.season[stamps.grain != Grain.NONE])
    if len(seasons) < 2 or (stamps.year != NO_YEAR).any() or stamps.grain.max() == Grain.DAY:
        return False
    return bool(np.diff(seasons).max() <= 3 and seasons[-1] > _CYCLES[Grain(stamps.grain.max())] + 1)


def _counted(stamps: Stamps, grains: Ints, cycle: int | None, label: Callable[[int], str]) -> Axis:
    """Seasons with no calendar year."""
    grain = Grain(max(int(np.bincount(grains)[1:].argmax()) + 1 if grains.any() else 1, 1))
    if grain == Grain.DAY:
        raise SheetgenError(
            f"The dates have no year, as in {label(int((grains == grain).argmax()))!r}. "
            "Give the first in full with --start, such as --start 2020-01-31."
        )
    rows = np.flatnonzero(grains == grain)
    seasons, frequency = stamps.season[rows] - 1, None if cycle else FREQUENCIES.get(grain)
    cycle, notes = cycle or _CYCLES[grain], list(stamps.notes)
    if grain == Grain.WEEKDAY:
        cycle, frequency = (5, "business") if seasons.max() < 5 else (7, "daily")
    ticks = np.zeros(len(grains), np.int64)
    if _counts_on(stamps):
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


def _without_periods(table: Table, calendar: Calendar, settings: Settings) -> Axis:
    """Rows that are numbered 1, 2, 3..., or not at all."""
    count = calendar.parts.get("count")
    if count is None and len(calendar.parts) == 1:
        only = next(iter(calendar.parts.values()))
        count = only if len(set(only.cells)) == len(table) and only.mostly(kinds.NUMBER) else None
    if count:
        numbers = joining.whole_numbers(count.cells)
        grains = np.where(numbers >= 0, Grain.DAY, Grain.NONE)
        frequency = _COUNTED.get(count.role or "")
        cycle = {name: _CYCLES[grain] for grain, name in FREQUENCIES.items()}.get(frequency or "")
        notes = (
            [f"Took {count.role} 1 for the first of a year. If that is wrong, use --start."] if cycle else []
        )
        first = min(int(numbers[numbers >= 0].min(initial=1)), 1)
        notes *= settings.start is None
        return Axis(
            numbers - first,
            grains,
            count.cells.__getitem__,
            False,
            frequency,
            cycle,
            guessed=True,
            notes=notes,
        )
    return Axis(None, np.full(len(table), Grain.DAY), str, notes=_unread_periods(table, settings))


def _unread_periods(table: Table, settings: Settings) -> list[str]:
    """Rows in an order that nothing vouches for are taken as they come only when the user expects it."""
    for column in table.columns:
        texts = [cell for cell in column.cells[:50] if cell]
        worded = column.mostly(kinds.TEXT + kinds.DATE + kinds.SEASON) and not column.aside
        if (
            texts
            and (column.role or worded)
            and (column.role or all(re.search(r"\d", text) for text in texts))
        ):
            expected = settings.period or settings.start or settings.frequency
            if column.role not in (None, "season", "day") and worded and not expected:
                raise SheetgenError(
                    f"In {table.place(column.cells.index(texts[0]))}, {texts[0][:60]!r} is not a known form "
                    f"of date (column {column.name!r}). Write dates like 2020-01-31, or give --period to "
                    "take the rows in order."
                )
            return [f"Column {column.name!r} was not read as dates; the rows were taken in order."]
    return []
