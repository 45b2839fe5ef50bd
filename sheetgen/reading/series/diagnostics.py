"""Takes the rows of a series, and gives notes on what is odd in them or in the words beside them.

Each is something that the reader cannot decide, such as whether a last value of 0 is a figure. So none of
this changes a reading: it only asks the user to check.
"""

import re

import numpy as np

from sheetgen.core.errors import counted, listing
from sheetgen.core.remedies import Note, Remedy
from sheetgen.reading.arrays import Floats, Ints, distinct
from sheetgen.reading.cells import kinds
from sheetgen.reading.cells.numbers import is_currency
from sheetgen.reading.cells.words import fold, is_measure, spaced, status_of, words_in
from sheetgen.reading.messages import first_few
from sheetgen.reading.periods.spacing import DAY, WEEK, Spacing, day_of_month, months_of
from sheetgen.reading.series.rows import Frame, Rows
from sheetgen.reading.table.table import Field, filled_down

#: A remark that ends a label, as in Dec 2020 (Forecast).
_BRACKETED = re.compile(r"[(\[]([^\W\d][\w. ]*)[)\]]$")
_BALANCE = re.compile(
    r"(opening|closing|beginning|starting|ending|previous) balance|(brought|carried) (forward|down)"
    r"|balance (forward|[bc]/?[fd])\b|(anfangs|end)saldo|saldovortrag",
    re.IGNORECASE,
)
#: The header of a column that gives each row's currency or unit.
_UNITS = re.compile(r"(.* )?(currency|ccy|curr?|wahrung|devise|moneda|valuta|uom|unit of measure)( code)?")
#: A column with more different words than this holds names, and not the status of each row.
_MOST_MARKS = 8
#: Fewer periods than this show no pattern in their gaps.
_FEWEST_PERIODS = 8
#: Gaps are refused from about a tenth of the periods on, so only then is their cause looked for.
_SPAN_A_PERIOD = 1.1
#: A run of so many days of the month or more is most of a month, and so real days.
_MOST_OF_A_MONTH = 26
#: Fewer dates or values than this do not show what is usual.
_FEWEST_TO_COMPARE = 4
#: The last working day of a period may come so long before its end.
_LAST_WORKING_DAY = 5 * DAY
#: The numbers that a lone column's first cell may be as its heading.
_HEADING_YEARS = range(1900, 2101)


def not_actuals(rows: Rows, numbers: Ints, frame: Frame) -> list[str]:
    """Notes on periods that are marked as forecasts, budgets or not yet over."""
    notes = []
    for column in rows.table.columns:
        marks = [] if column.aside else _marks(rows, column)
        if not marks:
            continue
        marked = np.array([bool(mark) for mark in marks]) & rows.present
        # If every figure is a forecast, that is what the series is.
        if 0 < marked.sum() < rows.present.sum():
            which = _periods_have(distinct(numbers[marked]).tolist(), frame)
            words = first_few(dict.fromkeys(marks[at] for at in np.flatnonzero(marked)), 3)
            notes.append(
                f"{which} figures marked {words}, which were read like the rest. "
                "Remove any that are not complete actuals."
            )
    return notes


def _periods_have(periods: list[int], frame: Frame) -> str:
    """The start of a sentence: "Dec 2020 has", or "3 periods (Oct 2020 to Dec 2020) have"."""
    ends = " to ".join(dict.fromkeys([frame.label(periods[0]), frame.label(periods[-1])]))
    if len(periods) == 1:
        return f"{ends} has"
    return f"{counted(len(periods), 'period')} ({ends}) have"


def _marks(rows: Rows, column: Field) -> list[str]:
    """For each row, the word in a column by which it is no actual, or "". No list if the column has none."""
    if column.mostly(kinds.TEXT):
        return _marks_in_words(rows, column)
    if (column.role or column.count(kinds.PERIOD)) and column.bracketed:
        return [_mark_in_brackets(label) for label in rows.cells(column)]
    return []


def _mark_in_brackets(label: str) -> str:
    """The MTD of Dec 2020 (MTD)."""
    remark = _BRACKETED.search(label)
    return remark[1] if remark and _is_no_actual(remark[1]) else ""


def _marks_in_words(rows: Rows, column: Field) -> list[str]:
    """The marks in a column such as Actual, Actual, Forecast."""
    cells = rows.cells(column)
    words = set(cells) - {""}
    if len(words) > _MOST_MARKS:
        return []
    marks = set(filter(_is_no_actual, words))
    if not any(status_of(word) == "actual" for word in words):
        marks = {mark for mark in marks if len(mark) > 1}  # A lone e may as well mean final.
    if not marks:
        return []
    if status_of(cells[0]) == "actual":
        cells = filled_down(cells)  # Each word may stand only once, as that of a merged cell does.
    found = [cell if cell in marks else "" for cell in cells]
    if all(map(status_of, words)):
        return found
    # Among other names, Target is a shop, unless it comes only after all the rest.
    marked = np.array([bool(mark) for mark in found])
    return found if rows.ticks[marked].min() > rows.ticks[~marked].max() else []


def _is_no_actual(word: str) -> bool:
    return status_of(word) in ("planned", "partial")


def unlike_rows(rows: Rows) -> list[str]:
    """Notes on rows that were combined with the rest but are of another sort."""
    worded = [column for column in rows.table.columns if column.count(kinds.TEXT) and not column.is_side_box]
    counted_rows = rows.only(rows.present)
    of_others = _units_of_other_figures(rows, worded)
    notes = (_note_on_sorts(counted_rows, column) for column in worded if column not in of_others)
    return [note for note in notes if note]


def _holds_units(column: Field) -> bool:
    return bool(_UNITS.fullmatch(fold(column.name.replace("_", " "))))


def _units_of_other_figures(rows: Rows, columns: list[Field]) -> list[Field]:
    """Currency says nothing of "Amount (EUR)", nor of Converted Amount if there is a Converted Currency."""
    units = list(filter(_holds_units, columns))
    if rows.column is None or not units:
        return []
    name = rows.column.name
    if any(is_currency(word.upper()) for word in re.findall(r"[^\W\d_]{3,}|[$€£¥]", name)):
        return units

    def fit(column: Field) -> int:
        """Words that both headings have speak for it, and those that only its own has speak against it."""
        own = set(words_in(spaced(column.name)))
        shared = own.intersection(words_in(spaced(name)))
        return len(shared) - len(own - shared)

    currencies = [column for column in units if not re.search("uom|measure", fold(column.name))]
    best = max(map(fit, currencies), default=0)
    return [column for column in currencies if fit(column) < best]


def _note_on_sorts(rows: Rows, column: Field) -> str | None:
    """A note if the column shows other currencies, other measures, or balances among the transactions."""
    cells = rows.cells(column)
    names = [name for name in dict.fromkeys(cells) if name]
    if len(names) < 2:
        return None
    mix = f"The rows mix {listing(names, most=4)} (column {column.name!r}) and were combined as they are."
    if _holds_units(column) or all(map(is_currency, names)):
        return f"{mix} Put them in one unit, or read a series for each with --by."
    if is_measure(column.name):
        return f"{mix} If those are different things, keep one with --where."
    if balances := list(filter(_BALANCE.search, names)):
        which = first_few(balances, 3, lambda name: f"{name[:30]!r} ({rows.place(cells.index(name))})")
        return f"Counted {which} like any other row. A balance is no transaction: remove such rows."
    return None


def cause_of_gaps(rows: Rows, numbers: Ints) -> str:
    """A sentence to follow a refusal, where wrong dates rather than absent rows seem to make the gaps."""
    periods = distinct(numbers)
    if len(periods) < _FEWEST_PERIODS or periods[-1] - periods[0] < _SPAN_A_PERIOD * len(periods):
        return ""
    outlier = _outlying_period(periods)
    if outlier is not None:
        return f"The date in {rows.place((numbers == outlier).argmax())} lies far from the rest: check it."
    months = distinct(months_of(rows.ticks))
    days = distinct(day_of_month(rows.ticks))
    if _are_months_as_january_days(months, days):
        return "All dates are 1 to 12 January: a spreadsheet may have swapped the day and the month."
    if _are_years_as_days(months, days):
        return f"A spreadsheet may have taken months such as Jan-{days[0]:02} for days: retype their years."
    return ""


def _outlying_period(periods: Ints) -> int | None:
    """The first or last period, if the jump to it makes most of the gaps, as a mistyped year would."""
    gaps = periods[-1] - periods[0] + 1 - len(periods)
    for end, neighbor in ((periods[0], periods[1]), (periods[-1], periods[-2])):
        jump = abs(end - neighbor)
        over_a_tenth_of_the_series = jump * 10 > len(periods)
        if over_a_tenth_of_the_series and jump * 2 > gaps + 1:
            return int(end)
    return None


def _are_months_as_january_days(months: Ints, days: Ints) -> bool:
    """Whether 01/02/2020 and 01/03/2020 seem to have been taken for 2 and 3 January."""
    return bool(len(days) > 1 and days[-1] <= 12 and (months % 12 == 0).all())


def _are_years_as_days(months: Ints, days: Ints) -> bool:
    """Whether Jan-19 to Dec-21 seem to have been taken for the 19th to the 21st of every month."""
    days_in_a_row = len(days) == days[-1] - days[0] + 1
    whole_years = len(distinct(months // 12)) * 12 == len(months)
    return bool(1 < len(days) < _MOST_OF_A_MONTH and days_in_a_row and whole_years)


def unfinished_period(rows: Rows, chosen: Spacing) -> list[str]:
    """Where each period is dated by its end, a last date over a week short of that is a period so far."""
    if not chosen.months:
        return []
    ticks = distinct(rows.ticks[rows.present])
    if len(ticks) < _FEWEST_TO_COMPARE:
        return []
    numbers = chosen.number(ticks)
    time_left = chosen.starts(numbers + 1) - ticks
    if time_left[:-1].max() > _LAST_WORKING_DAY or time_left[-1] <= WEEK:
        return []
    return [
        f"The date in {rows.place((rows.ticks == ticks[-1]).argmax())} is not at the end of its period, as "
        f"the others are. If {chosen.label(int(numbers[-1]))} is not complete, remove it."
    ]


def uneven_weeks(own: Spacing | None, chosen: Spacing) -> list[str]:
    """A note for weeks that are added up into months, some of which get four and some five."""
    are_weeks = own is not None and own.seconds > 0 and own.seconds % WEEK == 0
    if not are_weeks or not chosen.months:
        return []
    average = Remedy.of(aggregate="mean")
    said = (
        "Weeks do not fit evenly into these periods: each went whole to that of its date, so some sums have "
        f"one more, which can look like a season. Use daily data, or {average.flags}."
    )
    return [Note(said, [average])]


def heading_as_value(rows: Rows) -> list[str]:
    """A note for a lone column with no header, whose first number may be its year or its length."""
    table = rows.table
    if len(table.columns) > 1 or table.columns[0].headers or table.grid.in_memory:
        return []
    first = rows.values[0]
    if first % 1 == 0 and int(first) in _HEADING_YEARS:
        what = "a year"
    elif first == len(rows.values) - 1:
        what = "the number of values"
    else:
        return []
    if not _stands_out(first, rows.values[1:][rows.present[1:]]):
        return []
    return [f"Read {first:g} in {rows.place(0)} as the first value. If it is {what}, delete it."]


def _stands_out(first: float, rest: Floats) -> bool:
    if len(rest) < _FEWEST_TO_COMPARE or rest.min() <= first <= rest.max():
        return False
    # A series that only rises starts outside the range of the rest too, but by no more than a step.
    return bool(abs(first - rest[0]) > np.abs(np.diff(rest)).max())


def zeros_at_end(values: Floats) -> list[str]:
    """A note if the only zeros are the last values.

    Sheets laid out ahead of time show 0 for the periods to come, and so do uncalculated formulas.
    """
    count = int((values == 0).sum())
    if not count or (values[-count:] != 0).any():
        return []
    if count == len(values):
        return ["Every value is 0. If they come from formulas, recalculate the workbook and save it again."]
    if count == 1:
        return ["The last value is 0. If that period has no figure yet, empty it."]
    return [f"The last {count:,} values are 0. If those periods have no figures yet, empty them."]
