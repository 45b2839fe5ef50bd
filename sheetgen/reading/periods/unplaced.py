"""Rows that nothing places in time. They are taken in order, unless they are a list of names."""

import re

import numpy as np

from sheetgen.core.errors import SheetgenError
from sheetgen.core.remedies import spell
from sheetgen.reading.cells import kinds
from sheetgen.reading.cells.labels import Grain
from sheetgen.reading.grid.grid import UNCALCULATED, uncalculated
from sheetgen.reading.messages import first_few
from sheetgen.reading.periods.axis import Axis
from sheetgen.reading.settings import Settings
from sheetgen.reading.table.table import Field, Table

_SAMPLE = 1000


def in_order(table: Table, settings: Settings) -> Axis:
    periods = _unread_periods(table, settings)
    column = _check_names(table, settings) or periods
    notes = [f"Column {column.name!r} was not read as dates; the rows were taken in order."] if column else []
    return Axis(None, np.full(len(table), Grain.DAY), str, notes=notes)


def names_in(table: Table) -> Field | None:
    """A column that gives each row a name of its own, rather than a number such as Lot 7."""
    for at, column in enumerate(table.columns):
        if column.aside or column.role or column.count(kinds.TEXT) < 0.8 * len(table) or len(table) < 4:
            continue
        # Words after the last of the figures are remarks, unless the figures are a ranking.
        labels = any(other.count(kinds.NUMBER) for other in table.columns[at:])
        remarks = at > 0 and not labels and not any(map(_falls, table.columns))
        cells = [cell for cell in column.cells[:_SAMPLE] if cell]
        if len(set(cells)) > 0.9 * len(cells) and not remarks and not _are_counted(cells):
            return column
    return None


def _are_counted(cells: list[str]) -> bool:
    """Periods in a form that is not known have numbers or letters that count up, or years that stay."""
    marks = [re.findall(r"[0-9]+", cell) or re.findall(r"\b[A-Z]$", cell) for cell in cells if cell[0] != "/"]
    numbers = [int(found[-1][:18]) if found[-1].isdecimal() else ord(found[-1]) for found in marks if found]
    return len(numbers) > 0.9 * len(cells) and bool((np.abs(np.diff(numbers)) <= 1).mean() > 0.6)


def _check_names(table: Table, settings: Settings) -> Field | None:
    """Pages, products or countries are no periods. Those in no order of their own may be vouched for."""
    if (column := names_in(table)) is None:
        return None
    names = [cell.casefold() for cell in column.cells]
    ranked = not table.grid.in_memory and (names == sorted(names) or any(map(_falls, table.columns)))
    if not ranked and settings.gives_calendar:
        return column
    fix = "" if ranked else f" If the rows are in order of time, say so with {spell('period')}."
    raise SheetgenError(
        f"This is a list of names, not a series: column {column.name!r} has "
        f"{first_few(column.cells, 2, lambda cell: repr(cell[:30]))}, and "
        f"there are no dates. Export the figures by day, week or month.{fix}",
        option=None if ranked else "period",
    )


def _falls(column: Field) -> bool:
    """Whether a column's numbers are sorted from the largest down, as in a ranking."""
    figures = [re.sub(r"[^0-9]", "", cell) for cell in column.cells] if column.mostly(kinds.NUMBER) else []
    steps = np.diff([float(figure) for figure in figures if figure])
    return len(steps) > 6 and bool((steps <= 0).all() and steps.any())


def _unread_periods(table: Table, settings: Settings) -> Field | None:
    """Rows in an order that nothing vouches for are taken as they come only when the user expects it."""
    for column in table.columns:
        if column.role and UNCALCULATED in column.cells:
            raise uncalculated(f"In {table.place(column.cells.index(UNCALCULATED))}, {column.name!r}")
        texts = [cell for cell in column.cells[:50] if cell]
        worded = column.mostly(kinds.TEXT + kinds.DATE + kinds.SEASON) and not column.aside
        if texts and (column.role or (worded and all(re.search(r"\d", text) for text in texts))):
            if column.role not in (None, "season", "day") and worded and not settings.gives_calendar:
                raise SheetgenError(
                    f"In {table.place(column.cells.index(texts[0]))}, {texts[0][:60]!r} is not a known form "
                    f"of date (column {column.name!r}). Write dates like 2020-01-31, or give "
                    f"{spell('period')} to take the rows in order.",
                    option="period",
                )
            return column
    return None
