"""Takes rows of which several fall in one period, and gives the error that says which option would settle it.

The right advice depends on why they repeat. Days in a month are to be added up, a row that is listed twice is
not, and the regions of a panel may each be a series of their own.
"""

import numpy as np

from sheetgen.core.errors import SheetgenError, listing
from sheetgen.core.keywords import AGGREGATES
from sheetgen.core.remedies import SPELL_FLAGS, Remedy, spell
from sheetgen.reading.arrays import Ints, distinct
from sheetgen.reading.cells.words import is_measure
from sheetgen.reading.messages import places_listed
from sheetgen.reading.series.panels import sampled_names, telling_apart
from sheetgen.reading.series.rows import Rows
from sheetgen.reading.table.table import Field, choices_of

_ADD = Remedy.of(aggregate="sum")
_AVERAGE = Remedy.of(aggregate="mean")
#: With more rows than this for each period, repeats are the rule rather than a slip.
_ROWS_A_PERIOD = 1.5
#: The most groups that are offered to choose from.
_MOST_FILTERS = 100


def repeated(rows: Rows, numbers: Ints, period: int, label: str) -> SheetgenError:
    """The error for the first period that has several values. Every one of `rows` has a value."""
    found = np.flatnonzero(numbers == period)
    times = "twice" if len(found) == 2 else f"{len(found):,} times"
    said = f"{label} appears {times} ({places_listed(found.tolist(), rows.place)})."
    if not rows.repeat:
        return _different_dates(said)
    columns, is_panel = telling_apart(rows)
    are_usual = len(numbers) > _ROWS_A_PERIOD * len(distinct(numbers))
    if columns:
        said += f" The rows differ in {listing([_described(rows, column) for column in columns])}."
    if _are_equal_in_each_period(rows, numbers):
        return _equal_values(said, may_be_events=are_usual and not is_panel)
    if not are_usual:
        return _stray_rows(said, len(found), rows, columns)
    if is_panel:
        return _panel(said, rows, columns)
    return _transactions(said, rows, columns)


def _different_dates(said: str) -> SheetgenError:
    """3 March and 17 March, in monthly data."""
    fix = f"Add up the rows of each period with {_ADD}, or use {_AVERAGE}, count, first or last."
    return SheetgenError(f"{said} {fix}", option="aggregate", choices=AGGREGATES, remedies=[_ADD, _AVERAGE])


def _equal_values(said: str, may_be_events: bool) -> SheetgenError:
    """The same row listed twice, where a sum would double the figure; or tickets that all cost the same."""
    said += f" Their values are equal: keep one of each with {_AVERAGE}."
    remedies = [_AVERAGE]
    if may_be_events:
        said += f" If each row is a separate event, use {_ADD}."
        remedies.append(_ADD)
    return SheetgenError(said, option="aggregate", choices=["mean"], remedies=remedies)


def _stray_rows(said: str, count: int, rows: Rows, columns: list[Field]) -> SheetgenError:
    """One row for each month, but two for March."""
    extra = "one" if count == 2 else "the extra rows"
    said += f" Remove {extra}, or add them up with {_ADD} (or mean, first or last)."
    advice, split = _on_groups(rows, columns)
    return SheetgenError(said + advice, option="aggregate", choices=AGGREGATES, remedies=[_ADD, *split])


def _transactions(said: str, rows: Rows, columns: list[Field]) -> SheetgenError:
    """A row for each sale, and any number of them on a day."""
    said += f" Add up the rows of each period with {_ADD}, or use {_AVERAGE} or count."
    advice, split = _on_groups(rows, columns)
    remedies = [_ADD, _AVERAGE, *split]
    return SheetgenError(said + advice, option="aggregate", choices=AGGREGATES, remedies=remedies)


def _panel(said: str, rows: Rows, columns: list[Field]) -> SheetgenError:
    """A row for each month and region. Regions can be added up, unlike measures such as Guests and Nights."""
    advice, remedies = _on_groups(rows, columns)
    if not any(is_measure(column.name) for column in columns):
        advice += f" If they are parts of one whole, add them up with {_ADD}, or use {_AVERAGE}."
        remedies = [_ADD, _AVERAGE, *remedies]
    choices = map(_one_or_all, _filters(rows, columns))
    return SheetgenError(said + advice, option="where", choices=choices, remedies=remedies)


def _on_groups(rows: Rows, columns: list[Field]) -> tuple[str, list[Remedy]]:
    """A sentence on --where and --by, with a space before it, and its remedy. Nothing if there are no groups.

    The --where is only an example, so it is no remedy.
    """
    if not columns:
        return "", []
    names = [str(name) for name in choices_of(columns, rows.table.columns)]
    keep = _spelled("where", _filters(rows, columns)[0])
    said = f" Keep some with {keep}, or read a series for each with {_spelled('by', names)}."
    return said, [Remedy.of(by=tuple(names))]


def _are_equal_in_each_period(rows: Rows, numbers: Ints) -> bool:
    order = np.argsort(numbers, kind="stable")
    same_period = np.diff(numbers[order]) == 0
    return not np.diff(rows.values[order])[same_period].any()


def _described(rows: Rows, column: Field) -> str:
    """A column with its first few names: 'Region' (North and South)."""
    names = [name[:30] or "blank" for name in dict.fromkeys(sampled_names(rows, column))]
    return f"{column.name!r} ({listing(names, most=4)})"


def _filters(rows: Rows, columns: list[Field]) -> list[list[str]]:
    """For each group, what --where would need to keep it, such as Region=North and Measure=Guests."""
    headers = choices_of(columns, rows.table.columns)
    groups = dict.fromkeys(zip(*(sampled_names(rows, column) for column in columns), strict=True))
    return [
        [f"{header}={name}" for header, name in zip(headers, names, strict=True)]
        for names in list(groups)[:_MOST_FILTERS]
    ]


def _spelled(option: str, texts: list[str]) -> str:
    """The command repeats a flag where Python takes a list."""
    if SPELL_FLAGS.get():
        return " ".join(spell(option, text) for text in texts)
    return spell(option, _one_or_all(texts))


def _one_or_all(texts: list[str]) -> str | list[str]:
    return texts[0] if len(texts) == 1 else texts
