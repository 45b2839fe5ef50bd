"""Takes rows of which several share a date, and finds the columns that tell them apart, such as Region.

A panel has one row for each date and group, and a list of transactions has any number. They need different
advice, and a sum over a panel with a group missing needs a note.
"""

from typing import NamedTuple

import numpy as np

from sheetgen.reading.arrays import Ints, distinct
from sheetgen.reading.cells import kinds
from sheetgen.reading.series.rows import Rows
from sheetgen.reading.table.table import Field

#: Only so many rows and columns are looked at, which keeps the search quick on a large file.
_SAMPLE = 50_000
_MOST_COLUMNS = 50
#: A column of groups has at least so many rows for each name. One with fewer holds remarks or amounts.
_ROWS_A_NAME = 2.5
#: Numbers name groups only if each date has more than this share of them, as it has of store numbers.
_EVEN_ENOUGH = 0.7
#: Of transactions, so many columns are worth naming.
_MOST_NAMED = 2


class Apart(NamedTuple):
    """How the rows of one date differ."""

    #: A few columns of names, in the order of the table.
    columns: list[Field]
    #: Whether they leave no two rows of a date alike, and most dates have most of their combinations.
    is_panel: bool


class _Merit(NamedTuple):
    """How well a column parts the rows that are still alike. The larger is the better, field by field."""

    parts_any: bool
    #: The share of its names that each set of like rows has. That is 1 for a panel's groups.
    evenness: float
    is_text: bool
    #: Of columns that are otherwise equal, the leftmost wins.
    minus_position: int


def telling_apart(rows: Rows) -> Apart:
    """Choose columns one by one, the best first, until no two rows of a date are alike."""
    ticks = rows.ticks[:_SAMPLE]
    # Rows that are still alike have the same key, from 0 up.
    keys = _renumbered(ticks)
    candidates = _coded_columns(rows)
    chosen: list[Field] = []
    while candidates and not _all_differ(keys):
        merits = {column: _merit(column, codes, keys) for column, codes in candidates.items()}
        best = max(merits, key=merits.__getitem__)
        merit = merits[best]
        if not merit.parts_any:
            break
        codes = candidates.pop(best)
        if merit.is_text or merit.evenness > _EVEN_ENOUGH:
            chosen.append(best)
            keys = _parted(keys, codes)
    is_panel = _all_differ(keys) and _has_most_combinations(rows, chosen, ticks)
    if not is_panel:
        chosen = chosen[:_MOST_NAMED]
    return Apart(sorted(chosen, key=rows.table.columns.index), is_panel)


def sampled_names(rows: Rows, column: Field) -> list[str]:
    """The name that a column gives each of the rows that are looked at."""
    return [column.names[row] for row in rows.index[:_SAMPLE].tolist()]


def _coded_columns(rows: Rows) -> dict[Field, Ints]:
    """The columns that could name groups, each with a number from 0 up in place of every name."""
    coded = {}
    for column in rows.table.columns[:_MOST_COLUMNS]:
        if column is rows.column or column.role or column.count(kinds.DATE + kinds.CLOCK):
            continue
        code_of: dict[str, int] = {}
        codes = np.array([code_of.setdefault(name, len(code_of)) for name in sampled_names(rows, column)])
        if 2 <= len(code_of) <= max(len(codes) / _ROWS_A_NAME, 2):
            coded[column] = codes
    return coded


def _merit(column: Field, codes: Ints, keys: Ints) -> _Merit:
    """A panel's groups part the rows by all their names. A remark or an amount does so only by chance."""
    gain = (_parted(keys, codes).max() + 1) / (keys.max() + 1)
    names = codes.max() + 1
    # The share is rounded so that, of columns that do about as well, the one of text wins.
    return _Merit(gain > 1, round(gain / names, 1), column.mostly(kinds.TEXT), -column.position)


def _has_most_combinations(rows: Rows, columns: list[Field], ticks: Ints) -> bool:
    """Enough columns of any sort tell a few transactions apart. A panel fills over half of its grid."""
    combinations = set(zip(*(sampled_names(rows, column) for column in columns), strict=True))
    return len(combinations) * len(distinct(ticks)) < 2 * len(ticks)


def _parted(keys: Ints, codes: Ints) -> Ints:
    """The keys once rows that differ in these codes are no longer alike."""
    return _renumbered(keys * len(keys) + codes)


def _renumbered(numbers: Ints) -> Ints:
    return np.unique(numbers, return_inverse=True)[1]


def _all_differ(keys: Ints) -> bool:
    return bool(keys.max() + 1 == len(keys))
