"""What the words beside the values say of them, for the user to check. They change no reading."""

import re

import numpy as np

from sheetgen.core.errors import listing
from sheetgen.reading.cells import kinds
from sheetgen.reading.cells.numbers import is_currency
from sheetgen.reading.cells.words import fold, status_of
from sheetgen.reading.description import counted
from sheetgen.reading.periods.spacing import Ints, distinct
from sheetgen.reading.series.rows import Frame, Rows
from sheetgen.reading.table.model import Column, filled_down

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
        marked = np.array([bool(mark) for mark in marks]) & ~np.isnan(rows.values)
        if not marked.any() or marked.sum() == (~np.isnan(rows.values)).sum():
            continue
        periods = distinct(numbers[marked]).tolist()
        ends = " to ".join(dict.fromkeys(frame.label(period) for period in (periods[0], periods[-1])))
        which = f"{counted(len(periods), 'period')} ({ends}) have" if len(periods) > 1 else f"{ends} has"
        words = listing(list(dict.fromkeys(repr(marks[at]) for at in np.flatnonzero(marked))), most=3)
        notes.append(
            f"{which} figures marked {words}, which were read like the rest. "
            "Remove any that are not complete actuals."
        )
    return notes


def _marks(rows: Rows, column: Column) -> list[str]:
    """For each row, the word in a column by which it is no actual. Empty if there is none."""
    if column.count(kinds.TEXT) and column.mostly(kinds.TEXT):
        return _marks_in_words(rows, column)
    if not (column.role or column.count(kinds.DATE + kinds.SEASON + kinds.YEAR)) or not column.bracketed:
        return []
    found = map(_BRACKETED.search, rows.cells(column))
    return [mark[1] if mark and _is_no_actual(mark[1]) else "" for mark in found]


def _marks_in_words(rows: Rows, column: Column) -> list[str]:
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
        if not column.count(kinds.TEXT):
            continue
        cells = rows.cells(column)
        names = [name for name in dict.fromkeys(cells) if name]
        if len(names) < 2:
            continue
        if _UNITS.fullmatch(fold(column.name.replace("_", " "))) or all(map(is_currency, names)):
            notes.append(
                f"The rows mix {listing(names, most=4)} (column {column.name!r}) and were combined as they "
                "are. Put them in one unit, or read a series for each with --by."
            )
        elif balances := list(filter(_BALANCE.search, names)):
            places = [f"{name[:30]!r} ({rows.place(cells.index(name))})" for name in balances[:3]]
            notes.append(
                f"Counted {listing(places + balances[3:], most=3)} like any other row. "
                "A balance is no transaction: remove such rows."
            )
    return notes
