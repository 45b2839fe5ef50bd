"""Takes the rows of a table that has no column of periods, and gives those that are totals or averages.

Where a table has periods, a total stands out by having none. Here the anchor holds a number in a total too,
so a summary can be told only by the words beside it.
"""

import numpy as np

from sheetgen.reading.arrays import Mask
from sheetgen.reading.cells.kinds import NUMBER, TEXT
from sheetgen.reading.cells.words import is_total
from sheetgen.reading.table.anchor import Anchor

#: More complete rows than this with a total's label are taken for a group of that name.
_MOST_COMPLETE_SUMMARIES = 3


def summary_rows(anchor: Anchor, rows: list[int]) -> set[int]:
    """Those of the rows that are labelled as summaries, in any column up to the one after the figures."""
    complete = np.asarray(anchor.scan.where(NUMBER, anchor.figures).all(axis=0))
    in_table = np.array(rows)
    after_figures = max(anchor.figures, default=0) + 1
    summaries: set[int] = set()
    for column in range(min(after_figures + 1, len(anchor.scan.kinds))):
        worded = in_table[anchor.scan.where(TEXT, column)[in_table]].tolist()
        found = _labelled_as_summaries(anchor, column, worded, rows)
        if _are_a_group(anchor, found, complete):
            continue
        if _is_column_of_remarks(anchor, column):
            found = [row for row in found if not complete[row]]
        # A label that a third of the rows have is part of the data.
        if len(found) * 3 < len(rows):
            summaries.update(found)
    return summaries


def _labelled_as_summaries(anchor: Anchor, column: int, worded: list[int], rows: list[int]) -> list[int]:
    """Of the rows with words in a column, those that say "Total", or all if they make a footer."""
    cells = anchor.scan.grid.columns[column]
    if column < anchor.column and _are_a_footer(worded, rows):
        return [row for row in worded if cells[row][0].isalpha()]
    totals = set(filter(is_total, {cells[row] for row in worded}))
    return [row for row in worded if cells[row] in totals]


def _are_a_footer(worded: list[int], rows: list[int]) -> bool:
    """Whether only the last rows have words, such as Slope and Intercept, and they are under a quarter."""
    return len(worded) * 4 < len(rows) and worded == rows[len(rows) - len(worded) :]


def _are_a_group(anchor: Anchor, found: list[int], complete: Mask) -> bool:
    """Many such rows with every figure in place are a group, perhaps a division called Media."""
    return len(found) > _MOST_COMPLETE_SUMMARIES and len(anchor.figures) > 1 and bool(complete[found].all())


def _is_column_of_remarks(anchor: Anchor, column: int) -> bool:
    """Whether words come after two figures or all, as in "2020, 3, 410, above average"."""
    figures_before = sum(figure < column for figure in anchor.figures)
    return figures_before >= min(2, len(anchor.figures))
