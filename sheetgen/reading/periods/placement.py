"""Place the rows of a table in time, from however many columns it spreads its periods over."""

from dataclasses import replace

import numpy as np

from sheetgen.core.errors import SheetgenError
from sheetgen.core.remedies import spell
from sheetgen.reading.arrays import Mask, commonest, distinct
from sheetgen.reading.cells import kinds
from sheetgen.reading.cells.labels import Grain
from sheetgen.reading.cells.shapes import shapes_of
from sheetgen.reading.messages import filled_note
from sheetgen.reading.periods.axis import Axis
from sheetgen.reading.periods.codes import serial_labels
from sheetgen.reading.periods.counts import counted_axis, counts_on, named_rounds, without_periods
from sheetgen.reading.periods.spacing import DAY, HOUR, coverage
from sheetgen.reading.periods.spans import start_of
from sheetgen.reading.periods.stamps import NO_YEAR, Stamps, clock_seconds, read_stamps
from sheetgen.reading.periods.time_fields import TimeFields, whole_numbers
from sheetgen.reading.periods.years import add_years, add_years_among_seasons
from sheetgen.reading.settings import Settings
from sheetgen.reading.table.table import Field, Table, filled_down

_PERIOD_ONE = "Took period 1 for January. If the year starts in another month, use --start."


def axis_of(table: Table, timing: TimeFields, dates: Field | None, settings: Settings) -> Axis:
    live = table.numbered(timing.columns)
    if not (dates or timing.names or timing.numbered_season) and (rounds := named_rounds(table, settings)):
        return rounds
    if dates:
        stamps, used = _from_dates(table, timing, dates, settings, live), [dates]
    elif timing.names or timing.numbered_season:
        stamps, used = _from_parts(table, timing, settings, live)
    elif "year" in timing.parts and "count" not in timing.parts:
        stamps, used = _from_years(timing.parts["year"], live), [timing.parts["year"]]
    else:
        return without_periods(table, timing, settings)

    def label(row: int) -> str:
        return " ".join(filter(None, (column.cells[row] for column in used)))

    cycle = _free_cycle(table, timing, settings) if not dates else None
    moments, valid = stamps.moments()
    if not cycle and counts_on(stamps):
        valid[:] = True
    grains = np.where(valid | (bool(cycle) & (stamps.grain != Grain.NONE)), stamps.grain, Grain.NONE)
    if cycle or not (stamps.year[grains != Grain.NONE] > 99).any():
        return counted_axis(stamps, grains, cycle, label)
    grains[(stamps.year <= 99) & (grains >= grains[stamps.year > 99].max())] = Grain.NONE
    serial = bool(dates and dates in timing.codes and timing.codes[dates].serial)
    unfiscal = None if stamps.calendar_year is None else replace(stamps, year=stamps.calendar_year)
    return Axis(
        moments,
        grains,
        label,
        dated=True,
        offsets=stamps.offset,
        guessed=stamps.guessed,
        serial=serial,
        notes=[*stamps.notes, _PERIOD_ONE] if stamps.floating else [*stamps.notes],
        floating=stamps.floating,
        heading=dates.name if dates else "",
        calendar_ticks=unfiscal.moments()[0] if unfiscal else None,
    )


def _from_dates(table: Table, timing: TimeFields, column: Field, settings: Settings, live: Mask) -> Stamps:
    code = timing.codes.get(column)
    cells = code.cells if code else _with_serials_spelled(column, bool(table.grid.date1904))
    # Beside a date on which every order was placed, an empty date of payment means that there is none.
    absent = any(other.filled > column.filled for other in timing.columns if other.mostly(kinds.DATE))
    cells, notes = (cells, []) if absent else _for_each_row(cells, column.name, table, settings)
    months = column.role == "month" or settings.frequency == "monthly"
    stamps = read_stamps(cells, table.language, settings.dayfirst, live, table.place, months)
    stamps.notes += notes + ([code.note] if code else [])
    _undo_swaps(stamps, cells)
    if ((stamps.year == NO_YEAR) & (stamps.grain == Grain.DAY)).any():
        _add_any_years(stamps, table, timing, settings, live)
    _add_time(stamps, timing, settings)
    return stamps


def _from_parts(
    table: Table, timing: TimeFields, settings: Settings, live: Mask
) -> tuple[Stamps, list[Field]]:
    """Stamps from a column of seasons, with the year and the day if there are columns for them."""

    def read(column: Field, role: str | None = None) -> tuple[Stamps, Field]:
        cells, notes = _for_each_row(column.cells, column.name, table, settings)
        if role:
            stamps = _numbered(cells, role)
        else:
            stamps = read_stamps(cells, table.language, settings.dayfirst, live, table.place)
        stamps.notes += notes
        return stamps, column

    options = [read(column) for column in timing.names]
    if role := timing.numbered_season:
        options.append(read(timing.parts[role], role))
    day = timing.parts.get("day")
    stamps, column = max(options, key=lambda option: _fineness(option[0], timing))
    used = [column]
    if (year := timing.parts.get("year")) and year.filled * 2 < len(table):
        # A year that stands once, on a row with no season, stands beside its subtotal.
        alone = [bool(above and not cell) for above, cell in zip(year.cells, column.cells, strict=True)]
        stamps.grain[alone], stamps.season[alone] = Grain.YEAR, 1
    if day and (months := stamps.grain == Grain.MONTH).any():
        days = whole_numbers(_for_each_row(day.cells, day.name, table, settings)[0])
        stamps.day[months], stamps.grain[months] = days[months], Grain.DAY
        used.append(day)
    if "year" not in timing.parts and ((stamps.grain == Grain.YEAR) | (stamps.year > 99)).any():
        add_years_among_seasons(stamps, column.cells, live, table.columns)
    elif not (stamps.grain == Grain.WEEKDAY).any():
        _add_any_years(stamps, table, timing, settings, live)
        used = [timing.parts["year"], *used] if "year" in timing.parts else used
    _add_time(stamps, timing, settings)
    return stamps, used


def _from_years(column: Field, live: Mask) -> Stamps:
    stamps = Stamps.blank(len(column.cells))
    stamps.grain[[bool(cell) for cell in column.cells]] = Grain.YEAR
    add_years(stamps, column.cells, live)
    return stamps


def _free_cycle(table: Table, timing: TimeFields, settings: Settings) -> int | None:
    """The length of a cycle of numbered periods that are neither months nor quarters, such as 1 to 13."""
    if timing.names or timing.numbered_season != "season":
        return None
    numbers = whole_numbers(timing.parts["season"].cells)
    top = int(numbers.max())
    if "year" not in timing.parts:
        return max(top, 2)
    # As a season of its own, it would be made up for the years that lack it.
    before = numbers[numbers < top].max(initial=0)
    if top in (14, 53) and settings.period != top and (numbers == top).sum() < (numbers == before).sum():
        said = f"In {table.place(int(numbers.argmax()))}, period {top} looks like a 53rd week. Add its "
        said += f"figure to the period before it, or if every year has {top}, use {spell('period', top)}."
        raise SheetgenError(said, option="period", choices=[top])
    return None if top in (4, 12) else max(top, 2)


def _numbered(cells: list[str], role: str) -> Stamps:
    stamps = Stamps.blank(len(cells))
    stamps.season = whole_numbers(cells)
    stamps.floating = role == "season" and int(stamps.season.max()) == 12
    if role == "season":
        role = "quarter" if stamps.season.max() == 4 else "month"
    stamps.grain[stamps.season > 0] = Grain[role.upper()]
    return stamps


def _fineness(stamps: Stamps, timing: TimeFields) -> int:
    grain = commonest(stamps.grain)
    if grain == Grain.MONTH and "day" in timing.parts:
        return Grain.DAY
    return 0 if grain == Grain.WEEKDAY and "year" in timing.parts else grain


def _add_any_years(stamps: Stamps, table: Table, timing: TimeFields, settings: Settings, live: Mask) -> None:
    if "year" in timing.parts:
        add_years(stamps, timing.parts["year"].cells, live, table.columns)
    elif settings.start and (stamps.grain == Grain.DAY).any() and (first := start_of(settings).moment):
        add_years(stamps, [str(first.year)] + [""] * (len(live) - 1), live)


def _with_serials_spelled(column: Field, date1904: bool) -> list[str]:
    if not column.count(kinds.NUMBER):
        return column.cells
    return [
        serial_labels(np.array([float(cell)]), date1904)[0] if kinds.is_serial(cell) else cell
        for cell in column.cells
    ]


def _for_each_row(
    cells: list[str], name: str, table: Table, settings: Settings
) -> tuple[list[str], list[str]]:
    """Reports give a date once for a group of rows. A few empty dates are a fault instead."""
    named = any(column.count(kinds.TEXT) == len(table) for column in table.columns)
    grouped = named or settings.groups_rows
    # Among rows that are counted, one with no date is an event that has not happened.
    if cells.count("") * 3 < len(cells) or not grouped or settings.aggregate == "count":
        return cells, []
    return filled_down(cells), [filled_note(name)]


def _undo_swaps(stamps: Stamps, cells: list[str]) -> None:
    """A spreadsheet that expects the other order turns 03/01 into a wrong date, and leaves 13/01 as text."""
    days = stamps.grain == Grain.DAY
    if not days.any() or len(set(shapes_of(cells[:2000]))) < 2:
        return
    converted = days & np.array([cell[4:5] == "-" for cell in cells])
    kept = days & ~converted
    if not (converted.any() and kept.any() and stamps.day[converted].max() <= 12 < stamps.day[kept].min()):
        return
    day, month = np.where(converted, [stamps.season, stamps.day], [stamps.day, stamps.season])
    if _disorder(replace(stamps, day=day, season=month), days) < _disorder(stamps, days):
        stamps.day, stamps.season = day, month
        stamps.notes.append(
            "A spreadsheet had swapped the day and month of dates up to the 12th. Swapped them back."
        )


def _disorder(stamps: Stamps, rows: Mask) -> int:
    return int(np.abs(np.diff(stamps.moments()[0][rows] // DAY)).sum())


def _add_time(stamps: Stamps, timing: TimeFields, settings: Settings) -> None:
    """A time in a column of its own counts where the series is hourly, but not on a list of sales."""
    column = timing.parts.get("clock") or timing.parts.get("hour")
    if column is None or stamps.second.any() or not (stamps.grain == Grain.DAY).any():
        return
    ending = False
    if column is timing.parts.get("clock"):
        seconds = clock_seconds(column.cells)
    else:
        hours = whole_numbers(column.cells)
        ending = hours.max() == 24 and not (hours == 0).any()
        minutes = whole_numbers(timing.parts["minute"].cells) if "minute" in timing.parts else 0
        seconds = (hours - ending) * HOUR + minutes * 60
    days, valid = stamps.moments()
    moments = (days + seconds)[valid & (seconds >= 0)]
    within_days = len(distinct(moments)) > len(distinct(days[valid]))
    repeats = len(distinct(moments)) * 1.01 < len(moments)
    share = coverage(moments)
    wanted = share > 0.9 and (repeats or settings.frequency) if settings.aggregate else share > 0.3
    ordering = settings.aggregate in ("first", "last") and seconds.min() >= 0
    if settings.frequency == "hourly" or ordering or (within_days and wanted):
        stamps.second = seconds
        if ending:
            stamps.notes.append("The hours run from 1 to 24, so hour 1 was read as the one from midnight.")
