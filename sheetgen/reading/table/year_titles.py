"""Takes a body whose rows name no year, and gives the years that stand on rows of their own above them.

Reports often list Jan to Dec under "Sales 2020", and again under "Sales 2021". Later stages look for a year
only in a column, so each is brought down to the first row under it.
"""

from itertools import pairwise
from typing import NamedTuple

from sheetgen.reading.cells.kinds import SEASON, TEXT, is_calendar_year
from sheetgen.reading.table.body import Body
from sheetgen.reading.table.headings import year_and_words
from sheetgen.reading.table.scan import Scan

#: A title is sought so many rows above its block, which leaves room for a header and empty rows.
_REACH = 4


class YearTitle(NamedTuple):
    """A row with one cell, which names a year: "Sales 2020" has the year "2020" and the words "Sales"."""

    row: int
    year: str
    words: str


def year_titles(scan: Scan, body: Body) -> dict[int, YearTitle]:
    """The title of each block of seasons, by the block's first row. Empty unless titles give the years."""
    if not body.has_periods or any(scan.kinds[body.anchor][row] not in SEASON + TEXT for row in body.rows):
        return {}
    titles = {}
    for previous, row in pairwise([-1, *body.rows]):
        if title := _title_between(scan, previous, row):
            titles[row] = title
    top = body.rows[0]
    if top not in titles or len({title.year for title in titles.values()}) < 2:
        return {}
    has_column_of_years = titles[top].year in scan.grid.row(top)
    return {} if has_column_of_years else titles


def _title_between(scan: Scan, previous: int, row: int) -> YearTitle | None:
    """The nearest title above a row of the body, and below the body's row before it."""
    for above in reversed(range(max(previous + 1, row - _REACH), row)):
        texts = [cell for cell in scan.grid.row(above) if cell]
        if len(texts) == 1 and (parts := year_and_words(texts[0])):
            return YearTitle(above, *parts)
    return None


def with_years_brought_down(column: list[str], rows: list[int]) -> list[str]:
    """A column's cells in a body's rows. A bare 2021 just above a block goes into its empty first cell."""
    cells = [column[row] for row in rows]
    for index, (previous, row) in enumerate(pairwise([-1, *rows])):
        starts_block = previous < row - 1
        if starts_block and not cells[index] and is_calendar_year(column[row - 1]):
            cells[index] = column[row - 1]
    return cells
