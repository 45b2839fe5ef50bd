"""Takes the rows of a series, and empties the figures that a column of statuses says are invalid.

A meter or a sensor writes 0 where it has no reading, and says so only in the column beside it.
"""

import numpy as np

from sheetgen.core.errors import counted
from sheetgen.reading.cells import kinds
from sheetgen.reading.cells.words import asks_if_valid, heads_quality, says_invalid, says_no, says_valid
from sheetgen.reading.series.rows import Rows
from sheetgen.reading.table.table import Field, Table

#: A column with more different words than this holds names or remarks, and not a status.
_MOST_STATUSES = 8


def blank_invalid(rows: Rows) -> None:
    """Make gaps of them, with a note. If all are invalid, they are what was asked for, as by --where."""
    statuses = _statuses_of(rows.column, rows.table) if rows.column else None
    if statuses is None:
        return
    marks = _invalid_marks(statuses)
    if not marks:
        return
    cells = rows.cells(statuses)
    invalid = np.array([cell in marks for cell in cells], bool) & rows.present
    if not 0 < invalid.sum() < rows.present.sum():
        return
    first = int(invalid.argmax())
    rows.values = np.where(invalid, np.nan, rows.values)
    rows.notes.append(
        f"Took {counted(int(invalid.sum()), 'figure')} for missing, since {statuses.name!r} says "
        f"{cells[first]!r}, first in {rows.place(first)}. To keep them, remove that column."
    )


def _statuses_of(values: Field, table: Table) -> Field | None:
    """The column of statuses for these values. Where each series has its own, it is the next column."""
    found = [column for column in table.columns if column is not values and _holds_statuses(column)]
    following = [column for column in found if column.position == values.position + 1]
    if following:
        return following[0]
    if len(found) != 1:
        return None
    # "Wind status" says nothing of the rain.
    others = [column.name for column in table.columns if column not in (values, found[0]) and column.headers]
    names_another = any(found[0].name.startswith((f"{name} ", f"{name}_")) for name in others)
    return None if names_another else found[0]


def _holds_statuses(column: Field) -> bool:
    """As a column headed Status or Valid does, or one that says valid in some rows."""
    if column.aside:
        return False
    if heads_quality(column.name) or asks_if_valid(column.name):
        return len(set(column.cells)) <= _MOST_STATUSES
    if not column.mostly(kinds.TEXT):
        return False
    words = set(column.cells)
    return len(words) <= _MOST_STATUSES and any(map(says_valid, words))


def _invalid_marks(column: Field) -> set[str]:
    words = set(column.cells)
    marks = set(filter(says_invalid, words))
    if asks_if_valid(column.name):
        marks.update(filter(says_no, words))
    return marks
