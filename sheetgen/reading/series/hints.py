"""Likely causes of what is odd in a series, for the user to check. They change no reading."""

from sheetgen.reading.periods.spacing import DAY, Ints, distinct, months_of, seconds_of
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


def zeros_at_end(values: Floats) -> list[str]:
    """Sheets laid out ahead of time show 0 for the periods to come, and so do uncalculated formulas."""
    count = int((values == 0).sum())
    if count < 2 or (values[-count:] != 0).any():
        return []
    if count == len(values):
        return ["Every value is 0. If they come from formulas, recalculate the workbook and save it again."]
    return [f"The last {count:,} values are 0. If those periods have no figures yet, empty them."]
