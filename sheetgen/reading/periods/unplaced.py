"""Takes a table in which nothing tells the time, and gives an `Axis` that has only the order of the rows.

That suits a bare column of figures. A list of countries, or dates in a form that is not known, would give a
wrong series in silence, so they are refused here unless the user vouches for the order.
"""

import re

import numpy as np

from sheetgen.core.errors import SheetgenError
from sheetgen.core.remedies import spell
from sheetgen.reading.cells import kinds
from sheetgen.reading.cells.labels import Grain
from sheetgen.reading.cells.lookalikes import FEWEST_LABELS
from sheetgen.reading.grid.grid import UNCALCULATED, uncalculated
from sheetgen.reading.messages import UNKNOWN_FORM, WRITE_PERIODS, first_few
from sheetgen.reading.periods.axis import Axis
from sheetgen.reading.settings import Settings
from sheetgen.reading.table.table import Field, Table

#: So many rows are enough to tell names, and to tell labels that all have digits.
_NAMES_SAMPLE = 1000
_LABELS_SAMPLE = 50
#: Fewer rows than this are too few to call a list.
_FEWEST_NAMES = 4
#: A column of names has text in this share of the rows.
_TEXT_SHARE = 0.8
#: "Nearly all" of its names differ, or nearly all of its labels have a number, above this share.
_NEARLY_ALL = 0.9
#: Labels are counted if more than this share of them go on by one. The others start a new round.
_COUNTING_SHARE = 0.6
#: Fewer figures than this may well fall by chance.
_FEWEST_RANKED = 8
#: More digits than these would not fit into an array of integers.
_MOST_DIGITS = 18


def in_order(table: Table, settings: Settings) -> Axis:
    """The rows as they come, with a note on any column that may have been meant to place them."""
    unread = _unread_periods(table, settings)
    names = names_in(table)
    if names:
        check_is_vouched_for(names, table, settings)
    notes = []
    if column := names or unread:
        notes.append(f"Column {column.name!r} was not read as dates; the rows were taken in order.")
    return Axis(None, np.full(len(table), Grain.DAY), str, notes=notes)


def names_in(table: Table) -> Field | None:
    """A column that gives each row a name of its own, such as France, rather than a number such as Lot 7."""
    if len(table) < _FEWEST_NAMES:
        return None
    for at, column in enumerate(table.columns):
        if column.aside or column.role or column.count(kinds.TEXT) < _TEXT_SHARE * len(table):
            continue
        cells = [cell for cell in column.cells[:_NAMES_SAMPLE] if cell]
        nearly_all_differ = len(set(cells)) > _NEARLY_ALL * len(cells)
        if nearly_all_differ and not _holds_remarks(table, at) and not _are_counted(cells):
            return column
    return None


def _holds_remarks(table: Table, at: int) -> bool:
    """Words after the last column of figures are remarks on them, unless the figures are a ranking."""
    figures_follow = any(column.count(kinds.NUMBER) for column in table.columns[at:])
    return at > 0 and not figures_follow and not _is_ranking(table)


def _are_counted(cells: list[str]) -> bool:
    """Periods in a form that is not known count up, as Lot 7 and Lot 8 do, or end in a year that stays."""
    counters = [counter for counter in map(_counter_in, cells) if counter is not None]
    if len(counters) <= _NEARLY_ALL * len(cells):
        return False
    return bool((np.abs(np.diff(counters)) <= 1).mean() > _COUNTING_SHARE)


def _counter_in(cell: str) -> int | None:
    """The last number in a cell, or else the code of a capital that ends it, as in Lot B."""
    if cell.startswith("/"):
        return None  # The address of a page, such as /item/7, is a name.
    if numbers := re.findall(r"[0-9]+", cell):
        return int(numbers[-1][:_MOST_DIGITS])
    if letter := re.search(r"\b[A-Z]$", cell):
        return ord(letter[0])
    return None


def check_is_vouched_for(names: Field, table: Table, settings: Settings) -> None:
    """Refuse pages, products or countries. An option such as --period vouches for rows that are unsorted."""
    folded = [cell.casefold() for cell in names.cells]
    is_sorted = not table.grid.in_memory and (folded == sorted(folded) or _is_ranking(table))
    if settings.gives_calendar and not is_sorted:
        return
    examples = first_few(names.cells, 2, lambda cell: repr(cell[:30]))
    said = (
        f"This is a list of names, not a series: column {names.name!r} has {examples}, and "
        "there are no dates. Export the figures by day, week or month."
    )
    if is_sorted:
        raise SheetgenError(said)
    if sum(column.mostly(kinds.NUMBER) for column in table.columns) >= FEWEST_LABELS:
        # So many columns may be periods. Advice to read down one of them would lead to nonsense.
        raise SheetgenError(
            f"{said} If the headings are periods, they are in {UNKNOWN_FORM}. {WRITE_PERIODS}"
        )
    fix = f"If the rows are in order of time, say so with {spell('period')}."
    raise SheetgenError(f"{said} {fix}", option="period")


def _is_ranking(table: Table) -> bool:
    """Whether the rows are sorted by some column's figures, from the largest down."""
    return any(_falls(column) for column in table.columns if column.mostly(kinds.NUMBER))


def _falls(column: Field) -> bool:
    # The decimal mark is not known yet, so go by the digits alone.
    digits = [re.sub(r"[^0-9]", "", cell) for cell in column.cells]
    figures = [float(figure) for figure in digits if figure]
    steps = np.diff(figures)
    return len(figures) >= _FEWEST_RANKED and bool((steps <= 0).all() and steps.any())


def _unread_periods(table: Table, settings: Settings) -> Field | None:
    """A column whose header, or whose labels such as P1/X, suggest periods that were not understood."""
    for column in table.columns:
        if column.role and UNCALCULATED in column.cells:
            raise uncalculated(f"In {table.place(column.cells.index(UNCALCULATED))}, {column.name!r}")
        texts = [cell for cell in column.cells[:_LABELS_SAMPLE] if cell]
        if not texts:
            continue
        if column.role:
            _check_not_dates(column, texts[0], table, settings)
            return column
        if _is_worded(column) and all(re.search(r"\d", text) for text in texts):
            return column
    return None


def _is_worded(column: Field) -> bool:
    return column.mostly(kinds.TEXT + kinds.DATE + kinds.SEASON) and not column.aside


def _check_not_dates(column: Field, example: str, table: Table, settings: Settings) -> None:
    """Refuse unknown words under a header such as Date. Seasons and days may have any names."""
    if column.role in ("season", "day") or not _is_worded(column) or settings.gives_calendar:
        return
    raise SheetgenError(
        f"In {table.place(column.cells.index(example))}, {example[:60]!r} is not a known form of date "
        f"(column {column.name!r}). Write dates like 2020-01-31, or give {spell('period')} to take the rows "
        "in order.",
        option="period",
    )
