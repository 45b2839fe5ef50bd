"""Takes one column of a scanned grid, and says what each row looks like to a table that runs down it.

That column is the table's anchor: a column of periods where there is one, and else a column of numbers.
The rules here each judge one row: a total, a header, a comment, a mistyped period. `body` applies them.
"""

import re
from difflib import SequenceMatcher, get_close_matches

import numpy as np

from sheetgen.reading.cells.kinds import (
    DATE,
    EMPTY,
    MISSING,
    NUMBER,
    SEASON,
    TEXT,
    YEAR,
    is_calendar_year,
    is_serial,
)
from sheetgen.reading.cells.shapes import shape_of
from sheetgen.reading.cells.words import is_total, role_of
from sheetgen.reading.table.scan import Scan

#: A column holds figures if it has this share of the numbers that the fullest column has.
_FIGURES_SHARE = 0.3
#: A column of periods may hold this many bare numbers for each period, as it has years among its dates.
NUMBERS_PER_PERIOD = 4
#: How alike, from 0 to 1, a mistyped season is to a sound one (Mrach, March), and a mistyped date's shape to
#: that of its neighbor. Only so many characters are compared, since the comparison is slow.
_LIKE_A_SEASON = 0.65
_LIKE_A_DATE = 0.7
_COMPARED = 60
# A number with a slip or a qualifier: 12O5, <5, ~30, inf
_NEARLY_A_NUMBER = re.compile(r"[-<>~]?\d[\d.,]*\S{0,2}\d*|-?inf(inity)?", re.IGNORECASE)


class Anchor:
    """The column down which tables are followed, and what the rows of the grid are like beside it."""

    def __init__(self, scan: Scan, column: int, has_periods: bool) -> None:
        self.scan = scan
        self.column = column
        #: Whether it is followed for its periods, rather than for its numbers.
        self.has_periods = has_periods
        self.cells = scan.grid.columns[column]
        self.kinds = scan.kinds[column]
        #: The regular rows, in which it holds what it is followed for. All others interrupt a table.
        self.regular = scan.where(DATE + SEASON if has_periods else NUMBER + MISSING, column)
        #: The columns that hold the numbers of those rows.
        self.figures = self._figure_columns()
        #: The rows with nothing in the anchor or in those columns.
        self.blank = np.asarray(scan.where(EMPTY, [column, *self.figures]).all(axis=0))
        #: The rows with a number in some of those columns.
        self.has_number = np.asarray(scan.where(NUMBER, self.figures).any(axis=0))
        if has_periods:
            self._take_numbers_for_periods()

    def regular_runs(self) -> list[range]:
        """Each unbroken run of regular rows."""
        edges = np.flatnonzero(np.diff(self.regular, prepend=False, append=False))
        return [range(start, stop) for start, stop in edges.reshape(-1, 2).tolist()]

    def is_total(self, row: int) -> bool:
        """Whether a word such as Total or Average stands before or among the row's figures."""
        row_kinds = self.scan.kinds_in(row)
        last = max(self.figures, default=self.column)
        texts = (self.scan.grid.columns[at][row] for at in range(last + 1) if row_kinds[at] == TEXT)
        return any(map(is_total, texts))

    def is_comment(self, row: int) -> bool:
        """Whether the row is like "# exported today"."""
        first = self.scan.grid.columns[0][row]
        return self.scan.kinds[0][row] == TEXT and first.startswith(("# ", "//", "##"))

    def is_header(self, row: int) -> bool:
        """Whether a row names columns, as "Month, Sales" does."""
        if self.kinds[row] == TEXT and role_of(self.cells[row]):
            return True
        if self._has_only_flags(row):
            return False
        if not self.has_periods and self.kinds[row] == TEXT and row > 0 and self.is_comment(row - 1):
            return True
        # Words in place of all the figures. With no periods, one such word may only be a mistyped number.
        figure_kinds = self.scan.kinds_in(row, self.figures)
        fewest_words = 1 if self.has_periods else 2
        return NUMBER not in figure_kinds and figure_kinds.count(TEXT) >= fewest_words

    def is_year_heading(self, row: int) -> bool:
        """Whether the anchor names a year, as "Sales 2021" does above that year's months."""
        return bool(re.search(r"\b(19|20)\d\d\b", self.cells[row]))

    def is_ruled_line(self, row: int) -> bool:
        """Whether the anchor is like "-----", which has the kind of a mark for a missing value."""
        return self.kinds[row] == MISSING

    def belongs(self, row: int, neighbor: int, may_lack_anchor: bool) -> bool:
        """Whether a row that is not regular is data all the same, like the table's row `neighbor`."""
        if self.is_total(row):
            return False
        if self.kinds[row] == EMPTY:
            return self._belongs_without_anchor(row, may_lack_anchor)
        if self.has_periods:
            return bool(self.has_number[row]) and self._is_mistyped_period(row, neighbor)
        return self._is_filled_like(row, neighbor) or bool(_NEARLY_A_NUMBER.fullmatch(self.cells[row]))

    def _figure_columns(self) -> list[int]:
        counts = (self.scan.where(NUMBER) & self.regular).sum(axis=1)
        return list(np.flatnonzero(counts >= max(_FIGURES_SHARE * counts.max(), 1)).tolist())

    def _take_numbers_for_periods(self) -> None:
        """Years (2020, FY2020) and spreadsheet dates with no format (43831) may stand among the periods."""
        rows = np.flatnonzero(self.scan.where(NUMBER + YEAR, self.column))
        if len(rows) > NUMBERS_PER_PERIOD * self.regular.sum():
            return
        for row in rows:
            cell = self.cells[row]
            self.regular[row] = self.kinds[row] == YEAR or is_calendar_year(cell) or is_serial(cell)

    def _has_only_flags(self, row: int) -> bool:
        """Whether the anchor is empty, and the figures are at most single letters, such as p or e."""
        columns = self.scan.grid.columns
        return self.kinds[row] == EMPTY and all(len(columns[at][row]) < 2 for at in self.figures)

    def _belongs_without_anchor(self, row: int, may_lack_anchor: bool) -> bool:
        """Figures with no period may be a total. Among bare numbers, an empty anchor is only a gap."""
        if not self.has_number[row]:
            return False
        if may_lack_anchor:
            return True
        return not self.has_periods and TEXT not in self.scan.kinds_in(row, self.figures)

    def _is_filled_like(self, row: int, neighbor: int) -> bool:
        """Whether a row is like its neighbor, but for text in place of at most half of its numbers."""
        figure_kinds = self.scan.kinds_in(row, self.figures)
        if figure_kinds.count(NUMBER) < max(figure_kinds.count(TEXT), 1):
            return False
        own = self.scan.kinds_in(row).replace(TEXT, NUMBER)
        return own == self.scan.kinds_in(neighbor).replace(TEXT, NUMBER)

    def _is_mistyped_period(self, row: int, neighbor: int) -> bool:
        """Whether the anchor is a period with a slip in it, such as 2020-0x or Mrach, and not a caption."""
        cell = self.cells[row][:_COMPARED]
        if role_of(cell):
            return False
        if self.kinds[row] == NUMBER:
            return True
        if self.kinds[neighbor] == SEASON:
            has_year_beside = NUMBER in self.scan.kinds_in(row)[: self.column]
            return has_year_beside or self._is_like_a_season_near(cell, neighbor)
        likeness = SequenceMatcher(None, _outline(cell), _outline(self.cells[neighbor])).ratio()
        return likeness >= _LIKE_A_DATE

    def _is_like_a_season_near(self, cell: str, neighbor: int) -> bool:
        """Twelve rows either way hold the same month of another year."""
        near = set(self.cells[max(neighbor - 12, 0) : neighbor + 13]) - {cell}
        return bool(get_close_matches(cell, near, cutoff=_LIKE_A_SEASON))


def _outline(cell: str) -> str:
    """The cell's shape with every letter made an a, so that Jan 2020 and Feb 2021 are the same."""
    return re.sub(r"[^\W\d]", "a", shape_of(cell))
