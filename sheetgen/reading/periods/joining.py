"""One set of stamps from however many columns a table spreads its periods over."""

from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from sheetgen.reading.cells import kinds
from sheetgen.reading.cells.labels import Grain, clock_of
from sheetgen.reading.cells.shapes import shapes_of
from sheetgen.reading.periods.calendar import Calendar, whole_numbers
from sheetgen.reading.periods.codes import serial_labels
from sheetgen.reading.periods.spacing import DAY, HOUR, Ints, coverage, distinct
from sheetgen.reading.periods.stamps import NO_YEAR, Stamps, digits_of, read_stamps, time_of
from sheetgen.reading.periods.start import start_of
from sheetgen.reading.periods.years import add_years
from sheetgen.reading.settings import Settings
from sheetgen.reading.table.model import Column, Table, filled_down

Mask = NDArray[np.bool_]
_GRAINS = {"month": Grain.MONTH, "week": Grain.WEEK, "quarter": Grain.QUARTER, "half": Grain.HALF}


def from_dates(table: Table, calendar: Calendar, column: Column, settings: Settings, live: Mask) -> Stamps:
    code = calendar.codes.get(column)
    cells = code.cells if code else _with_serials_spelled(column, bool(table.grid.date1904))
    cells, notes = _for_each_row(cells, column.name, table, settings)
    months = column.role == "month" or settings.frequency == "monthly"
    stamps = read_stamps(cells, table.language, settings.dayfirst, live, table.place, months)
    stamps.notes += notes + ([code.note] if code else [])
    _undo_swaps(stamps, cells)
    if ((stamps.year == NO_YEAR) & (stamps.grain == Grain.DAY)).any():
        _add_any_years(stamps, table, calendar, settings, live)
    _add_time(stamps, calendar, settings)
    return stamps


def from_parts(
    table: Table, calendar: Calendar, settings: Settings, live: Mask
) -> tuple[Stamps, list[Column]]:
    """Stamps from a column of seasons, with the year and the day if there are columns for them."""

    def read(column: Column, role: str | None = None) -> tuple[Stamps, Column]:
        cells, notes = _for_each_row(column.cells, column.name, table, settings)
        if role:
            stamps = _numbered(cells, role)
        else:
            stamps = read_stamps(cells, table.language, settings.dayfirst, live, table.place)
        stamps.notes += notes
        return stamps, column

    options = [read(column) for column in calendar.names]
    if role := calendar.numbered_season:
        options.append(read(calendar.parts[role], role))
    day = calendar.parts.get("day")
    stamps, column = max(options, key=lambda option: _fineness(option[0], calendar))
    used = [column]
    if (year := calendar.parts.get("year")) and year.filled * 2 < len(table):
        # A year that stands once, on a row with no season, stands beside its subtotal.
        alone = [bool(above and not cell) for above, cell in zip(year.cells, column.cells, strict=True)]
        stamps.grain[alone], stamps.season[alone] = Grain.YEAR, 1
    if day and (months := stamps.grain == Grain.MONTH).any():
        days = whole_numbers(_for_each_row(day.cells, day.name, table, settings)[0])
        stamps.day[months], stamps.grain[months] = days[months], Grain.DAY
        used.append(day)
    if "year" not in calendar.parts and ((stamps.grain == Grain.YEAR) | (stamps.year > 99)).any():
        # Each year heads its seasons in the same column: alone, as in a pivot table, or beside the first.
        headings = [
            cell if grain == Grain.YEAR else str(year) if year > 99 else ""
            for cell, grain, year in zip(column.cells, stamps.grain, stamps.year, strict=True)
        ]
        stamps.year[stamps.grain != Grain.YEAR] = NO_YEAR
        add_years(stamps, headings, live, table.columns)
    elif not (stamps.grain == Grain.WEEKDAY).any():
        _add_any_years(stamps, table, calendar, settings, live)
        used = [calendar.parts["year"], *used] if "year" in calendar.parts else used
    _add_time(stamps, calendar, settings)
    return stamps, used


def from_years(column: Column, live: Mask) -> Stamps:
    stamps = Stamps.blank(len(column.cells))
    stamps.grain[[bool(cell) for cell in column.cells]] = Grain.YEAR
    add_years(stamps, column.cells, live)
    return stamps


def free_cycle(calendar: Calendar) -> int | None:
    """The length of a cycle of numbered periods that are neither months nor quarters, such as 1 to 13."""
    if calendar.names or calendar.numbered_season != "season":
        return None
    top = int(whole_numbers(calendar.parts["season"].cells).max())
    return None if top in (4, 12) and "year" in calendar.parts else max(top, 2)


def _numbered(cells: list[str], role: str) -> Stamps:
    stamps = Stamps.blank(len(cells))
    stamps.season = whole_numbers(cells)
    stamps.floating = role == "season" and int(stamps.season.max()) == 12
    grain = _GRAINS.get(role, Grain.QUARTER if stamps.season.max() == 4 else Grain.MONTH)
    stamps.grain[stamps.season > 0] = grain
    return stamps


def _fineness(stamps: Stamps, calendar: Calendar) -> int:
    grain = int(np.bincount(stamps.grain).argmax())
    if grain == Grain.MONTH and "day" in calendar.parts:
        return Grain.DAY
    return 0 if grain == Grain.WEEKDAY and "year" in calendar.parts else grain


def _add_any_years(stamps: Stamps, table: Table, calendar: Calendar, settings: Settings, live: Mask) -> None:
    if "year" in calendar.parts:
        add_years(stamps, calendar.parts["year"].cells, live, table.columns)
    elif settings.start and (stamps.grain == Grain.DAY).any() and (first := start_of(settings).moment):
        add_years(stamps, [str(first.year)] + [""] * (len(live) - 1), live)


def _with_serials_spelled(column: Column, date1904: bool) -> list[str]:
    """A date that has lost its format shows as a number of five digits."""
    if not column.count(kinds.NUMBER):
        return column.cells
    return [
        serial_labels(np.array([float(cell)]), date1904)[0] if len(cell) == 5 and cell.isdecimal() else cell
        for cell in column.cells
    ]


def _for_each_row(
    cells: list[str], name: str, table: Table, settings: Settings
) -> tuple[list[str], list[str]]:
    """Reports give a date once for a group of rows. A few empty dates are a fault instead."""
    named = any(column.count(kinds.TEXT) == len(table) for column in table.columns)
    if cells.count("") * 3 < len(cells) or not (named or settings.aggregate or settings.by):
        return cells, []
    return filled_down(cells), [f"Rows with no {name!r} took the one above them."]


def _undo_swaps(stamps: Stamps, cells: list[str]) -> None:
    """A spreadsheet that expects the other order turns 03/01 into a wrong date, and leaves 13/01 as text."""
    days = stamps.grain == Grain.DAY
    if not days.any() or len(set(shapes_of(cells[:2000]))) < 2:
        return
    converted = days & np.array([cell[4:5] == "-" for cell in cells])
    kept = days & ~converted
    if (
        not (converted.any() and kept.any())
        or stamps.day[converted].max() > 12
        or stamps.day[kept].min() <= 12
    ):
        return
    before = _disorder(stamps.moments()[0][days])
    stamps.day[converted], stamps.season[converted] = stamps.season[converted], stamps.day[converted]
    if _disorder(stamps.moments()[0][days]) < before:
        stamps.notes.append(
            "A spreadsheet had swapped the day and month of dates up to the 12th. Swapped them back."
        )
    else:
        stamps.day[converted], stamps.season[converted] = stamps.season[converted], stamps.day[converted]


def _disorder(moments: Ints) -> int:
    return int(np.abs(np.diff(moments // DAY)).sum())


def _add_time(stamps: Stamps, calendar: Calendar, settings: Settings) -> None:
    """A time in a column of its own counts where the series is hourly, but not on a list of sales."""
    column = calendar.parts.get("clock") or calendar.parts.get("hour")
    if column is None or stamps.second.any() or not (stamps.grain == Grain.DAY).any():
        return
    ending = False
    if column is calendar.parts.get("clock"):
        seconds = clock_seconds(column.cells)
    else:
        hours = whole_numbers(column.cells)
        ending = hours.max() == 24 and not (hours == 0).any()
        minutes = whole_numbers(calendar.parts["minute"].cells) if "minute" in calendar.parts else 0
        seconds = (hours - ending) * HOUR + minutes * 60
    days, valid = stamps.moments()
    moments = (days + seconds)[valid & (seconds >= 0)]
    within_days = len(distinct(moments)) > len(distinct(days[valid]))
    repeats = len(distinct(moments)) * 1.01 < len(moments)
    wanted = (
        coverage(moments) > 0.9 and (repeats or settings.frequency)
        if settings.aggregate
        else coverage(moments) > 0.3
    )
    if settings.frequency == "hourly" or (within_days and wanted):
        stamps.second = seconds
        stamps.notes += ["The hours run from 1 to 24, so hour 1 was read as the one from midnight."] * int(
            ending
        )


def clock_seconds(cells: list[str]) -> Ints:
    groups: dict[str, list[int]] = defaultdict(list)
    for row, shape in enumerate(shapes_of(cells)):
        groups[shape].append(row)
    seconds = np.full(len(cells), -1, np.int64)
    for shape, rows in groups.items():
        if clock := clock_of(shape):
            seconds[rows] = time_of(digits_of([cells[row] for row in rows]), clock)[0]
    return seconds
