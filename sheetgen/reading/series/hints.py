"""Likely causes of what is odd in a series, for the user to check. They change no reading."""

import numpy as np

from sheetgen.reading.periods.spacing import DAY, WEEK, Ints, Spacing, distinct, months_of, seconds_of
from sheetgen.reading.series.rows import Floats, Rows


def cause_of_gaps(rows: Rows, numbers: Ints) -> str:
    """A sentence to follow a refusal, where wrong dates rather than absent rows seem to make the gaps."""
    periods = distinct(numbers)
    if len(periods) < 8 or periods[-1] - periods[0] < 1.1 * len(periods):
        return ""
    for end, jump in ((periods[0], periods[1] - periods[0]), (periods[-1], periods[-1] - periods[-2])):
        if jump * 10 > len(periods) and jump * 2 > periods[-1] - periods[0] - len(periods) + 2:
            return f" The date in {rows.place((numbers == end).argmax())} lies far from the rest: check it."
    months = months_of(rows.ticks)
    days = distinct((rows.ticks - seconds_of(months)) // DAY + 1)
    if len(days) > 1 and days[-1] <= 12 and not (months % 12).any():
        return " All dates are 1 to 12 January: a spreadsheet may have swapped the day and the month."
    if 1 < len(days) == days[-1] - days[0] + 1 < 26 and distinct(months // 12).size * 12 == len(set(months)):
        return f" A spreadsheet may have taken months such as Jan-{days[0]:02} for days: retype their years."
    return ""


def unfinished_period(rows: Rows, chosen: Spacing) -> list[str]:
    """Where each period is dated by its end, a last date well short of that is a period so far."""
    ticks = distinct(rows.ticks[~np.isnan(rows.values)])
    if not chosen.months or len(ticks) < 4:
        return []
    numbers = chosen.number(ticks)
    short = chosen.starts(numbers + 1) - ticks
    # The last working day may come a few days early.
    if short[:-1].max() > 5 * DAY or short[-1] <= WEEK:
        return []
    return [
        f"The date in {rows.place((rows.ticks == ticks[-1]).argmax())} is not at the end of its period, as "
        f"the others are. If {chosen.label(int(numbers[-1]))} is not complete, remove it."
    ]


def uneven_weeks(own: Spacing | None, chosen: Spacing) -> list[str]:
    if not own or not chosen.months or not own.seconds or own.seconds % WEEK:
        return []
    return [
        "Weeks do not fit evenly into these periods: each went whole to that of its date, so some sums have "
        "one more, which can look like a season. Use daily data, or --aggregate mean."
    ]


def heading_as_value(rows: Rows) -> list[str]:
    """A lone column may be headed by its year or its length."""
    first, rest = rows.values[0], rows.values[1:][~np.isnan(rows.values[1:])]
    lone = len(rows.table.columns) == 1 and not rows.table.columns[0].headers
    if not lone or rows.table.grid.in_memory or len(rest) < 4 or rest.min() <= first <= rest.max():
        return []
    is_year = first % 1 == 0 and 1900 <= first <= 2100
    # A series that only rises starts outside the range of the rest too, but by no more than a step.
    if (is_year or first == len(rows.values) - 1) and abs(first - rest[0]) > np.abs(np.diff(rest)).max():
        what = "a year" if is_year else "the number of values"
        return [f"Read {first:g} in {rows.place(0)} as the first value. If it is {what}, delete it."]
    return []


def zeros_at_end(values: Floats) -> list[str]:
    """Sheets laid out ahead of time show 0 for the periods to come, and so do uncalculated formulas."""
    count = int((values == 0).sum())
    if not count or (values[-count:] != 0).any():
        return []
    if count == len(values):
        return ["Every value is 0. If they come from formulas, recalculate the workbook and save it again."]
    if count == 1:
        return ["The last value is 0. If that period has no figure yet, empty it."]
    return [f"The last {count:,} values are 0. If those periods have no figures yet, empty them."]
