"""What is odd in a series or in the words beside it, for the user to check. None of it changes a reading."""

import re

import numpy as np

from sheetgen.core.errors import counted, listing
from sheetgen.reading.arrays import Floats, Ints, distinct
from sheetgen.reading.cells import kinds
from sheetgen.reading.cells.numbers import is_currency
from sheetgen.reading.cells.words import fold, is_measure, status_of
from sheetgen.reading.messages import first_few
from sheetgen.reading.periods.spacing import DAY, WEEK, Spacing, months_of, seconds_of
from sheetgen.reading.series.rows import Frame, Rows
from sheetgen.reading.table.table import Field, filled_down

_BRACKETED = re.compile(r"[(\[]([^\W\d][\w. ]*)[)\]]$")
_BALANCE = re.compile(
    r"(opening|closing|beginning|starting|ending|previous) balance|(brought|carried) (forward|down)"
    r"|balance (forward|[bc]/?[fd])\b|(anfangs|end)saldo|saldovortrag",
    re.IGNORECASE,
)
_UNITS = re.compile(r"(.* )?(currency|ccy|curr?|wahrung|devise|moneda|valuta|uom|unit of measure)( code)?")
_MOST_MARKS = 8


def not_actuals(rows: Rows, numbers: Ints, frame: Frame) -> list[str]:
    """Periods that are marked as forecasts, budgets or not yet over."""
    notes = []
    for column in rows.table.columns:
        if column.aside or not (marks := _marks(rows, column)):
            continue
        marked = np.array([bool(mark) for mark in marks]) & rows.present
        if not marked.any() or marked.sum() == rows.present.sum():
            continue
        periods = distinct(numbers[marked]).tolist()
        ends = " to ".join(dict.fromkeys(frame.label(period) for period in (periods[0], periods[-1])))
        which = f"{counted(len(periods), 'period')} ({ends}) have" if len(periods) > 1 else f"{ends} has"
        words = first_few(dict.fromkeys(marks[at] for at in np.flatnonzero(marked)), 3)
        notes.append(
            f"{which} figures marked {words}, which were read like the rest. "
            "Remove any that are not complete actuals."
        )
    return notes


def _marks(rows: Rows, column: Field) -> list[str]:
    """For each row, the word in a column by which it is no actual. Empty if there is none."""
    if column.mostly(kinds.TEXT):
        return _marks_in_words(rows, column)
    if not (column.role or column.count(kinds.PERIOD)) or not column.bracketed:
        return []
    found = map(_BRACKETED.search, rows.cells(column))
    return [mark[1] if mark and _is_no_actual(mark[1]) else "" for mark in found]


def _marks_in_words(rows: Rows, column: Field) -> list[str]:
    cells = rows.cells(column)
    words = set(cells) - {""}
    if len(words) > _MOST_MARKS or not (marks := set(filter(_is_no_actual, words))):
        return []
    if not any(status_of(word) == "actual" for word in words):
        marks = {mark for mark in marks if len(mark) > 1}  # A lone e may as well mean final.
    elif status_of(cells[0]) == "actual":
        cells = filled_down(cells)
    found = [cell if cell in marks else "" for cell in cells]
    marked = np.array(list(map(bool, found)))
    # Among other names, Target is a shop, unless it comes only after all the rest.
    if not marks or all(map(status_of, words)) or rows.ticks[marked].min() > rows.ticks[~marked].max():
        return found
    return []


def _is_no_actual(word: str) -> bool:
    return status_of(word) in ("planned", "partial")


def unlike_rows(rows: Rows) -> list[str]:
    """Rows that were combined with the rest but are of another sort: balances, and other currencies."""
    notes = []
    for column in rows.table.columns:
        cells = rows.cells(column) if column.count(kinds.TEXT) else []
        names = [name for name in dict.fromkeys(cells) if name]
        if len(names) < 2:
            continue
        mix = f"The rows mix {listing(names, most=4)} (column {column.name!r}) and were combined as they are."
        if _UNITS.fullmatch(fold(column.name.replace("_", " "))) or all(map(is_currency, names)):
            notes.append(f"{mix} Put them in one unit, or read a series for each with --by.")
        elif is_measure(column.name):
            notes.append(f"{mix} If those are different things, keep one with --where.")
        elif balances := list(filter(_BALANCE.search, names)):
            places = [f"{name[:30]!r} ({rows.place(cells.index(name))})" for name in balances[:3]]
            notes.append(
                f"Counted {listing(places + balances[3:], most=3)} like any other row. "
                "A balance is no transaction: remove such rows."
            )
    return notes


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
    ticks = distinct(rows.ticks[rows.present])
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
    first, rest = rows.values[0], rows.values[1:][rows.present[1:]]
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
