"""Takes the columns that tell a table's time, and gathers them into one set of `Stamps`.

The period may stand in one column, or be spread over Year, Month, Day and Hour. A row is called live here if
it holds a figure.
"""

import numpy as np

from sheetgen.reading.arrays import Ints, Mask, commonest, distinct
from sheetgen.reading.cells import kinds
from sheetgen.reading.cells.labels import Grain
from sheetgen.reading.messages import filled_note
from sheetgen.reading.periods.codes import serial_labels
from sheetgen.reading.periods.date_order import undo_swaps
from sheetgen.reading.periods.numbering import whole_numbers
from sheetgen.reading.periods.parsing import clock_seconds, read_stamps
from sheetgen.reading.periods.regularity import coverage
from sheetgen.reading.periods.spacing import HOUR, MINUTE
from sheetgen.reading.periods.spans import start_of
from sheetgen.reading.periods.stamps import NO_YEAR, Stamps
from sheetgen.reading.periods.time_fields import TimeFields
from sheetgen.reading.periods.years import add_years, add_years_among_seasons
from sheetgen.reading.settings import Settings
from sheetgen.reading.table.table import Field, Table, filled_down

#: Dates are given once for each group of rows if at least one row in so many has none.
_ROWS_TO_AN_EMPTY_DATE = 3
#: The coverage above which times of day are the steps of the series. An office's hours cover a third.
_STEPS_COVERAGE = 0.3
#: The same where rows are combined, since a long list of sales fills many of its hours by chance.
_COMBINED_STEPS_COVERAGE = 0.9
#: With more rows than this for each moment, the moments repeat by design rather than by a slip.
_ROWS_A_MOMENT = 1.01


def from_dates(table: Table, timing: TimeFields, column: Field, settings: Settings) -> Stamps:
    """Stamps from a column of whole dates or periods, such as 2021-01-31 or Jan 2021."""
    live = table.numbered(timing.columns)
    code = timing.codes.get(column)
    cells = code.cells if code else _with_serials_spelled(column, bool(table.grid.date1904))
    fill = not _is_optional_date(column, timing) and _stand_once_per_group(cells, table, settings)
    if fill:
        cells = filled_down(cells)
    months = column.role == "month" or settings.frequency == "monthly"
    stamps = read_stamps(cells, table.language, settings.dayfirst, live, table.place, months)
    if fill:
        stamps.notes.append(filled_note(column.name))
    if code:
        stamps.notes.append(code.note)
    undo_swaps(stamps, cells)
    if ((stamps.year == NO_YEAR) & (stamps.grain == Grain.DAY)).any():
        _add_known_years(stamps, table, timing, settings, live)
    _add_time(stamps, timing, settings)
    return stamps


def from_seasons(table: Table, timing: TimeFields, settings: Settings) -> tuple[Stamps, list[Field]]:
    """Stamps from a column of seasons and any columns of years and days; and the columns that were used."""
    live = table.numbered(timing.columns)
    stamps, seasons = _finest_seasons(table, timing, settings, live)
    used = [seasons]
    years = timing.parts.get("year")
    if years and years.filled * 2 < len(table):
        _mark_subtotals(stamps, years, seasons)
    days = timing.parts.get("day")
    if days and (stamps.grain == Grain.MONTH).any():
        _add_days(stamps, days, table, settings)
        used.append(days)
    if not years and ((stamps.grain == Grain.YEAR) | stamps.has_full_year).any():
        add_years_among_seasons(stamps, seasons.cells, live, table.columns)
    elif not (stamps.grain == Grain.WEEKDAY).any():
        _add_known_years(stamps, table, timing, settings, live)
        if years:
            used.insert(0, years)
    _add_time(stamps, timing, settings)
    return stamps, used


def from_years(table: Table, timing: TimeFields) -> Stamps:
    """Stamps from a column of years alone."""
    cells = timing.parts["year"].cells
    stamps = Stamps.blank(len(cells))
    stamps.grain[[bool(cell) for cell in cells]] = Grain.YEAR
    add_years(stamps, cells, table.numbered(timing.columns))
    return stamps


def _with_serials_spelled(column: Field, date1904: bool) -> list[str]:
    """The cells, with a label in place of each date that has lost its format and shows as 43831."""
    if not column.count(kinds.NUMBER):
        return column.cells
    return [
        serial_labels(np.array([float(cell)]), date1904)[0] if kinds.is_serial(cell) else cell
        for cell in column.cells
    ]


def _is_optional_date(column: Field, timing: TimeFields) -> bool:
    """Beside the date on which every order was placed, an empty date of payment means that there is none."""
    return any(other.filled > column.filled for other in timing.columns if other.mostly(kinds.DATE))


def _stand_once_per_group(cells: list[str], table: Table, settings: Settings) -> bool:
    """Whether a date stands only on the first of its rows, as in a report. A few empty dates are faults."""
    if settings.aggregate == "count":
        return False  # Among rows that are counted, one with no date is an event that has not happened.
    if cells.count("") * _ROWS_TO_AN_EMPTY_DATE < len(cells):
        return False
    return settings.groups_rows or any(column.count(kinds.TEXT) == len(table) for column in table.columns)


def _finest_seasons(table: Table, timing: TimeFields, settings: Settings, live: Mask) -> tuple[Stamps, Field]:
    """Of columns such as Quarter and Month, the one with the shortest periods, and its stamps."""

    def read(column: Field, role: str | None = None) -> tuple[Stamps, Field]:
        fill = _stand_once_per_group(column.cells, table, settings)
        cells = filled_down(column.cells) if fill else column.cells
        if role:
            stamps = _numbered_seasons(cells, role)
        else:
            stamps = read_stamps(cells, table.language, settings.dayfirst, live, table.place)
        if fill:
            stamps.notes.append(filled_note(column.name))
        return stamps, column

    readings = [read(column) for column in timing.names]
    if role := timing.numbered_season:
        readings.append(read(timing.parts[role], role))
    return max(readings, key=lambda reading: _fineness(reading[0], timing))


def _numbered_seasons(cells: list[str], role: str) -> Stamps:
    """Stamps from 1, 2, 3 under a header such as Month. Under Period, 1 to 4 are quarters."""
    stamps = Stamps.blank(len(cells))
    stamps.season = whole_numbers(cells)
    highest = int(stamps.season.max())
    if role != "season":
        grain = Grain[role.upper()]
    elif highest == 4:
        grain = Grain.QUARTER
    else:
        grain = Grain.MONTH
        stamps.floating = highest == 12
    stamps.grain[stamps.season > 0] = grain
    return stamps


def _fineness(stamps: Stamps, timing: TimeFields) -> int:
    """The grain that a column of seasons reaches together with the other columns."""
    grain = commonest(stamps.grain)
    if grain == Grain.MONTH and "day" in timing.parts:
        return Grain.DAY
    if grain == Grain.WEEKDAY and "year" in timing.parts:
        return Grain.NONE  # A year and a weekday make no date.
    return grain


def _mark_subtotals(stamps: Stamps, years: Field, seasons: Field) -> None:
    """Where a year stands only once, on a row with no season, that row is the whole year's."""
    alone = [bool(year and not season) for year, season in zip(years.cells, seasons.cells, strict=True)]
    stamps.grain[alone] = Grain.YEAR
    stamps.season[alone] = 1


def _add_days(stamps: Stamps, days: Field, table: Table, settings: Settings) -> None:
    """Turn the months into dates, by a column of 1 to 31."""
    cells = days.cells
    if _stand_once_per_group(cells, table, settings):
        cells = filled_down(cells)
    months = stamps.grain == Grain.MONTH
    stamps.day[months] = whole_numbers(cells)[months]
    stamps.grain[months] = Grain.DAY


def _add_known_years(
    stamps: Stamps, table: Table, timing: TimeFields, settings: Settings, live: Mask
) -> None:
    """Add the years from their column. With no such column, days such as Dec 01 take that of --start."""
    if "year" in timing.parts:
        add_years(stamps, timing.parts["year"].cells, live, table.columns)
    elif settings.start and (stamps.grain == Grain.DAY).any():
        first = start_of(settings).moment
        if first:
            stated_once = [str(first.year)] + [""] * (len(live) - 1)
            add_years(stamps, stated_once, live)


def _add_time(stamps: Stamps, timing: TimeFields, settings: Settings) -> None:
    """Add the time from a column of its own, where the dates have none and the time matters."""
    if stamps.second.any() or not (stamps.grain == Grain.DAY).any():
        return
    notes = []
    if "clock" in timing.parts:
        seconds = clock_seconds(timing.parts["clock"].cells)
    elif "hour" in timing.parts:
        hours = whole_numbers(timing.parts["hour"].cells)
        if hours.max() == 24 and not (hours == 0).any():
            hours -= 1
            notes.append("The hours run from 1 to 24, so hour 1 was read as the one from midnight.")
        seconds = hours * HOUR
        if "minute" in timing.parts:
            seconds += whole_numbers(timing.parts["minute"].cells) * MINUTE
    else:
        return
    if _time_matters(stamps, seconds, settings):
        stamps.second = seconds
        stamps.notes += notes


def _time_matters(stamps: Stamps, seconds: Ints, settings: Settings) -> bool:
    """The time matters for a load that is measured every hour, but not on a list of sales."""
    if settings.frequency == "hourly":
        return True
    if settings.aggregate in ("first", "last") and seconds.min() >= 0:
        return True  # It says which row of a day is the last.
    days, exists = stamps.moments()
    moments = (days + seconds)[exists & (seconds >= 0)]
    different = len(distinct(moments))
    if different <= len(distinct(days[exists])):
        return False  # No day has two times.
    if not settings.aggregate:
        return coverage(moments) > _STEPS_COVERAGE
    # With one row for each moment and no --frequency, what the user wants combined is the rows of each day.
    moments_repeat = different * _ROWS_A_MOMENT < len(moments)
    return coverage(moments) > _COMBINED_STEPS_COVERAGE and bool(moments_repeat or settings.frequency)
