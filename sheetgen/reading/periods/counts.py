"""Rows that are placed by counting, since they have no calendar year."""

import re
from collections.abc import Callable

import numpy as np

from sheetgen.core.errors import SheetgenError, listing, spell
from sheetgen.reading.cells import kinds
from sheetgen.reading.cells.labels import Grain
from sheetgen.reading.grid.grid import UNCALCULATED, uncalculated
from sheetgen.reading.periods.axis import FREQUENCIES, Axis
from sheetgen.reading.periods.codes import steps_in_cycle
from sheetgen.reading.periods.spacing import HOUR, Ints, distinct
from sheetgen.reading.periods.stamps import NO_YEAR, Stamps, clock_seconds
from sheetgen.reading.periods.time_fields import TimeFields, whole_numbers
from sheetgen.reading.settings import Settings
from sheetgen.reading.table.table import Field, Table

_CYCLES = {Grain.YEAR: 1, Grain.HALF: 2, Grain.QUARTER: 4, Grain.MONTH: 12, Grain.WEEK: 52, Grain.WEEKDAY: 7}
_COUNTED = {"quarter": "quarterly", "month": "monthly", "week": "weekly"}
_SAMPLE = 1000
_SEASON_NAMES = {"winter", "spring", "summer", "fall", "autumn"}


def counts_on(stamps: Stamps) -> bool:
    """Whether seasons go on past the end of the year, as in Month 1 to Month 36."""
    seasons = distinct(stamps.season[stamps.grain != Grain.NONE])
    if len(seasons) < 2 or (stamps.year != NO_YEAR).any() or stamps.grain.max() == Grain.DAY:
        return False
    return bool(np.diff(seasons).max() <= 3 and seasons[-1] > _CYCLES[Grain(stamps.grain.max())] + 1)


def counted_axis(stamps: Stamps, grains: Ints, cycle: int | None, label: Callable[[int], str]) -> Axis:
    """Seasons with no calendar year."""
    grain = Grain(max(int(np.bincount(grains)[1:].argmax()) + 1 if grains.any() else 1, 1))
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
        grains = np.where(numbers >= 0, Grain.DAY, Grain.NONE)
        days = count.role == "day" and settings.start and settings.period in (None, 1)
        frequency = "daily" if days and not settings.frequency else _COUNTED.get(count.role or "")
        cycle = {name: _CYCLES[grain] for grain, name in FREQUENCIES.items()}.get(frequency or "")
        guess = f"Took {count.role} 1 for the first of a year. If that is wrong, use --start."
        notes = [guess] if cycle and settings.start is None else []
        first = min(int(numbers[numbers >= 0].min(initial=1)), 1)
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
    notes = _unread_periods(table, settings)
    return Axis(None, np.full(len(table), Grain.DAY), str, notes=_check_names(table, settings) or notes)


def names_in(table: Table) -> Field | None:
    """A column that gives each row a name of its own, rather than a number such as Lot 7."""
    for at, column in enumerate(table.columns):
        if column.aside or column.role or column.count(kinds.TEXT) < 0.8 * len(table) or len(table) < 4:
            continue
        # Words after the last of the figures are remarks, unless the figures are a ranking.
        labels = any(other.count(kinds.NUMBER) for other in table.columns[at:])
        remarks = at > 0 and not labels and not any(map(_falls, table.columns))
        cells = [cell for cell in column.cells[:_SAMPLE] if cell]
        if len(set(cells)) > 0.9 * len(cells) and not remarks and not _are_counted(cells):
            return column
    return None


def _are_counted(cells: list[str]) -> bool:
    """Periods in a form that is not known have numbers or letters that count up, or years that stay."""
    marks = [re.findall(r"[0-9]+", cell) or re.findall(r"\b[A-Z]$", cell) for cell in cells if cell[0] != "/"]
    numbers = [int(found[-1][:18]) if found[-1].isdecimal() else ord(found[-1]) for found in marks if found]
    return len(numbers) > 0.9 * len(cells) and bool((np.abs(np.diff(numbers)) <= 1).mean() > 0.6)


def _check_names(table: Table, settings: Settings) -> list[str]:
    """Pages, products or countries are no periods. Those in no order of their own may be vouched for."""
    if (column := names_in(table)) is None:
        return []
    names = [cell.casefold() for cell in column.cells]
    ranked = not table.grid.in_memory and (names == sorted(names) or any(map(_falls, table.columns)))
    if not ranked and (settings.period or settings.start or settings.frequency):
        return [f"Column {column.name!r} was not read as dates; the rows were taken in order."]
    fix = "" if ranked else f" If the rows are in order of time, say so with {spell('period')}."
    raise SheetgenError(
        f"This is a list of names, not a series: column {column.name!r} has "
        f"{listing([repr(cell[:30]) for cell in column.cells[:2]] + [''] * (len(table) - 2), most=2)}, and "
        f"there are no dates. Export the figures by day, week or month.{fix}",
        option=None if ranked else "period",
    )


def _falls(column: Field) -> bool:
    """Whether a column's numbers are sorted from the largest down, as in a ranking."""
    figures = [re.sub(r"[^0-9]", "", cell) for cell in column.cells] if column.mostly(kinds.NUMBER) else []
    steps = np.diff([float(figure) for figure in figures if figure])
    return len(steps) > 6 and bool((steps <= 0).all() and steps.any())


def _from_cycles(column: Field) -> Axis:
    cycle = steps_in_cycle(column) or 1
    times = np.array(column.cells, float)
    ticks = np.round((times - np.floor(times[0])) * cycle).astype(np.int64)
    frequency = {4: "quarterly", 12: "monthly", 52: "weekly"}.get(cycle)
    notes = [f"Read {column.name!r} as cycles of {cycle} steps."]
    return Axis(
        ticks, np.full(len(ticks), Grain.DAY), column.cells.__getitem__, False, frequency, cycle, notes=notes
    )


def _from_hours(timing: TimeFields) -> Axis | None:
    """Hours of the day with no dates."""
    column = timing.parts.get("clock") or timing.parts.get("hour")
    if column is None:
        return None
    seconds = clock_seconds(column.cells) if "clock" in timing.parts else whole_numbers(column.cells) * HOUR
    if seconds.min() < 0 or (seconds % HOUR).any() or len(distinct(seconds)) != 24:
        return None
    ticks = _unwound((seconds - seconds.min()) // HOUR, 24)
    return Axis(ticks, np.full(len(ticks), Grain.DAY), column.cells.__getitem__, False, "hourly", 24)


def named_rounds(table: Table, settings: Settings) -> Axis | None:
    """Seasons with names of their own that come round in order, such as Winter to Fall.

    A panel's groups come round in the same way, so other names count only if --period agrees.
    """
    if settings.aggregate or settings.by or settings.where or settings.period == 1:
        return None
    for column in table.columns:
        names = list(dict.fromkeys(column.cells)) if column.count(kinds.TEXT) == len(table) else []
        expected = len(names) == settings.period or {name.lower() for name in names} <= _SEASON_NAMES
        if (
            1 < len(names) < len(table)
            and expected
            and column.cells[len(names) :] == column.cells[: -len(names)]
        ):
            note = f"Took the rows in order, with {names[0]!r} as season 1 of {len(names)}."
            ticks, grains = np.arange(len(table)), np.full(len(table), Grain.DAY)
            return Axis(ticks, grains, column.cells.__getitem__, cycle=len(names), guessed=True, notes=[note])
    return None


def _unread_periods(table: Table, settings: Settings) -> list[str]:
    """Rows in an order that nothing vouches for are taken as they come only when the user expects it."""
    for column in table.columns:
        if column.role and UNCALCULATED in column.cells:
            raise uncalculated(f"In {table.place(column.cells.index(UNCALCULATED))}, {column.name!r}")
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
                    f"of date (column {column.name!r}). Write dates like 2020-01-31, or give "
                    f"{spell('period')} to take the rows in order.",
                    option="period",
                )
            return [f"Column {column.name!r} was not read as dates; the rows were taken in order."]
    return []
