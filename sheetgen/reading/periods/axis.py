"""Choose how the rows of a table are placed in time."""

from dataclasses import replace

import numpy as np

from sheetgen.reading.cells import kinds
from sheetgen.reading.cells.labels import Grain
from sheetgen.reading.periods import joining
from sheetgen.reading.periods.calendar import Calendar
from sheetgen.reading.periods.counts import counted_axis, counts_on, named_rounds, without_periods
from sheetgen.reading.periods.model import Axis
from sheetgen.reading.settings import Settings
from sheetgen.reading.table.model import Column, Table

_PERIOD_ONE = "Took period 1 for January. If the year starts in another month, use --start."


def axis_of(table: Table, calendar: Calendar, dates: Column | None, settings: Settings) -> Axis:
    live = np.zeros(len(table), bool)
    for column in table.columns:
        if column not in calendar.columns and not column.aside:
            live |= np.frombuffer(column.kinds.encode(), np.uint8) == ord(kinds.NUMBER)
    if not (dates or calendar.names or calendar.numbered_season) and (
        rounds := named_rounds(table, settings)
    ):
        return rounds
    if dates:
        stamps, used = joining.from_dates(table, calendar, dates, settings, live), [dates]
    elif calendar.names or calendar.numbered_season:
        stamps, used = joining.from_parts(table, calendar, settings, live)
    elif "year" in calendar.parts and "count" not in calendar.parts:
        stamps, used = joining.from_years(calendar.parts["year"], live), [calendar.parts["year"]]
    else:
        return without_periods(table, calendar, settings)

    def label(row: int) -> str:
        return " ".join(filter(None, (column.cells[row] for column in used)))

    cycle = joining.free_cycle(calendar) if not dates else None
    moments, valid = stamps.moments()
    if not cycle and counts_on(stamps):
        valid[:] = True
    grains = np.where(valid | (bool(cycle) & (stamps.grain != Grain.NONE)), stamps.grain, Grain.NONE)
    if cycle or not (stamps.year[grains != Grain.NONE] > 99).any():
        return counted_axis(stamps, grains, cycle, label)
    grains[(stamps.year <= 99) & (grains >= grains[stamps.year > 99].max())] = Grain.NONE
    serial = bool(dates and dates in calendar.codes and calendar.codes[dates].serial)
    unfiscal = None if stamps.calendar_year is None else replace(stamps, year=stamps.calendar_year)
    return Axis(
        moments,
        grains,
        label,
        dated=True,
        offsets=stamps.offset,
        guessed=stamps.guessed,
        serial=serial,
        notes=stamps.notes + [_PERIOD_ONE] * stamps.floating,
        floating=stamps.floating,
        calendar_ticks=unfiscal.moments()[0] if unfiscal else None,
    )
