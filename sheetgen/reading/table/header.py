"""Takes a table's body, and gives the names of its columns from the rows above it.

Those rows may hold titles, units, identifiers and merged cells as well as the names. `Header` chooses the one
row that names the columns best, and keeps the rest as other texts by which a user may call a column.
"""

import re
from collections import Counter
from functools import cached_property

from sheetgen.reading.cells.kinds import DATE, EMPTY, MISSING, NUMBER, TEXT
from sheetgen.reading.cells.words import fold, role_of
from sheetgen.reading.table.body import Body
from sheetgen.reading.table.scan import Scan

#: The names are sought so many rows above the body, and a header may start so far above the names.
_NAMES_REACH = 12
_HEADER_REACH = 30
#: A merged cell is sought so many columns to the left, and a column is called by so many levels of them.
_WIDEST_MERGE = 50
_MOST_LEVELS = 3

#: How much a cell counts as a column's name, where words count 1. The less likely a name, the less it counts.
_WEIGHT_OF_NUMBER = 0.5
_WEIGHT_OF_UNIT = 0.4
_WEIGHT_OF_DATE = 0.25
# As in "(tons)", "%", "in millions", "2015=100" and "000s".
_UNIT = re.compile(
    r"[(\[].*[)\]]|(in )?[^\w\s]+|in .{1,20}|\d{4} ?= ?100|units?|eur|usd|gbp|'?000s?|thousands?"
)
_LONGEST_UNIT = 40

# A number that its commas have cut up, perhaps after a currency: 1,234 at a line's end, or 1,234.5 anywhere.
_CUT_NUMBER_AT_END = r"(^|,)[^\w,]{0,2}\d+,\d+(\.\d+)?\W*$"
_CUT_NUMBER_INSIDE = r"(^|,)[^\w,]{0,2}\d{1,3},\d{3}[.,]"


class Header:
    """The rows above a body, and the names that they give its columns."""

    def __init__(self, scan: Scan, body: Body, columns: list[int], ceiling: int) -> None:
        """`ceiling` is the highest row that does not belong to a table further up."""
        self.scan = scan
        self.body = body
        self.columns = columns
        self._ceiling = ceiling
        top = body.rows[0]
        #: The rows that may hold the names, the nearest first.
        self._above = range(max(ceiling, top - _NAMES_REACH), top)[::-1]
        #: How many cells to the left of its column each name stands.
        self._shift = 0
        self._known_titles: dict[int, bool] = {}
        #: The row of the names. None if the table has no header.
        self._row = self._best_row()
        if self._lacks_corner():
            self._shift = 1

    def names(self) -> dict[int, str]:
        """A name for each column that has one."""
        if self._row is None:
            return {}
        names = {at: self._name(at, self._row) for at in self.columns}
        counts = Counter(names.values())
        return {
            at: name if counts[name] == 1 else self._longer_name(at, self._row, name)
            for at, name in names.items()
            if name
        }

    def texts(self, column: int) -> list[str]:
        """All that stands above a column. For Sales under a merged North: Sales, North and "North Sales"."""
        if self._row is None:
            return []
        texts = [text for row in self._rows if (text := self._text(column, row))]
        if not texts:
            return []
        higher_rows = [row for row in reversed(self._rows) if row < self._row][-_MOST_LEVELS:]
        groups = [group for row in higher_rows if (group := self._merged_text(column, row))]
        name = self._text(column, self._row)
        paths = [" ".join([*groups[level:], name]) for level in range(len(groups))]
        return list(dict.fromkeys([*texts, *groups, *paths]))

    def aliases(self) -> dict[int, str]:
        """What the columns of numbers are called in another row, if that tells them apart in words."""
        figures = self.body.figures
        if len(figures) < 2:
            return {}
        for row in reversed(self._rows):
            texts = {at: self._text(at, row) for at in figures}
            are_words = set(self.scan.kinds_in(row, figures)) == {TEXT}
            if row != self._row and are_words and len(set(texts.values())) == len(texts):
                return {at: text.strip(" ;") for at, text in texts.items()}
        return {}

    def captions(self) -> dict[str, dict[int, str]]:
        """In a turned grid each row above the periods was a column of names, headed in the anchor."""
        if not self.scan.grid.turned:
            return {}
        first = self.scan.grid.first_column
        return {
            heading: {at + first: self._text(at, row) for at in self.columns}
            for row in reversed(self._above)
            if (heading := self._text(self.body.anchor, row))
        }

    def stray_rows(self) -> list[int]:
        """Rows of numbers between the names and the first period, such as an opening balance."""
        if self._row is None:
            return []
        below = [row for row in self._above if row > self._row]
        return [row for row in below if NUMBER in self.scan.kinds_in(row, self.body.figures)]

    def fault(self) -> str:
        """A message if a row such as 2020-01,1,234 outruns the header, because a comma cuts its number."""
        grid = self.scan.grid
        beyond = self._column_beyond_names()
        if beyond is None:
            return ""
        for row in self.body.rows:
            kind = self.scan.kinds[beyond][row]
            if kind == EMPTY:
                continue
            line = ",".join(grid.row(row)).rstrip(",")
            if re.search(_CUT_NUMBER_AT_END if kind == NUMBER else _CUT_NUMBER_INSIDE, line):
                return (
                    f"Row {row + grid.first_row} ({line[:60]}) has more cells than the header. Put quotation "
                    "marks around numbers that hold a comma, or give every column a name."
                )
        return ""

    def _column_beyond_names(self) -> int | None:
        """In a file of commas, the column after the last name, if it is in use and has nothing above it."""
        if self.scan.grid.separator != "," or self._row is None or self._shift:
            return None
        beyond = max(at for at, cell in enumerate(self.scan.grid.row(self._row)) if cell) + 1
        if beyond not in self.columns or any(self._text(beyond, row) for row in self._above):
            return None
        return beyond

    def _best_row(self) -> int | None:
        merit = self._merit_when_turned if self.scan.grid.turned else self._merit
        return max(filter(self._columns_named, self._above), key=merit, default=None)

    def _merit(self, row: int) -> tuple[float, ...]:
        """What speaks for a row as that of the names. Each item counts only if those before it tie."""
        names_period = self._names_period(row)
        heads_the_periods = names_period and row == self._above[0] and self.body.has_periods
        # Under a list of properties with no header, the title is the best name there is.
        gives_title = fold(self._text(self.body.anchor, row)) in ("title", "series title", "series name")
        return heads_the_periods, self._columns_named(row), gives_title, names_period, row

    def _merit_when_turned(self, row: int) -> tuple[float, ...]:
        """Here a row was a column of labels. The best tells most series apart, and stood furthest left."""
        different_names = len({self._text(at, row) for at in self.body.figures} - {""})
        return different_names, self._columns_named(row), -row

    def _columns_named(self, row: int) -> float:
        """How many of the columns of numbers a row names. Units, dates and numbers count for less."""
        columns = self.body.figures or self.columns
        names_period = self._names_period(row)
        return sum(
            _weight_as_name(text, kind, names_period)
            for at, kind in zip(columns, self.scan.kinds_in(row, columns), strict=True)
            if (text := self._text(at, row))
        )

    def _names_period(self, row: int) -> bool:
        """Whether a row has a word such as Month above the anchor or the first column."""
        return any(role_of(self._text(at, row)) for at in (self.body.anchor, self.columns[0]))

    def _lacks_corner(self) -> bool:
        """Whether the header is one cell short, as R writes "Date,Sales" above "1,2020-01-01,5"."""
        anchor = self.body.anchor
        if self._row is None or not self.body.has_periods or anchor == 0 or not self.scan.grid.separator:
            return False
        cells = self.scan.grid.row(self._row)
        period_is_named_early = role_of(cells[anchor - 1]) is not None and role_of(cells[anchor]) is None
        return period_is_named_early and not cells[self.columns[-1]]

    def _name(self, column: int, row: int) -> str:
        """A column's text in the row of the names, or else below or above it. A title is no name."""
        if name := self._text(column, row) or self._text_in_reach(column, row + 1):
            return name
        above = self._text_in_reach(column, row - 1)
        return "" if above and column == self.columns[0] and self._is_title(row - 1) else above

    def _longer_name(self, column: int, row: int, name: str) -> str:
        """A name that several columns have, with what stands above and below it: "North Sales (tons)"."""
        group = self._merged_text(column, row - 1) if row - 1 in self._above else ""
        parts = [group, name, self._text_in_reach(column, row + 1)]
        return " ".join(dict.fromkeys(filter(None, parts)))

    @cached_property
    def _rows(self) -> list[int]:
        """The rows of the header, the lowest first. Of titles, only one just above the names is kept."""
        if self._row is None:
            return []
        if self.scan.grid.turned:
            return list(self._above)
        lower = [row for row in self._above if row >= self._row]
        higher = reversed(range(max(self._ceiling, self._row - _HEADER_REACH), self._row))
        return lower + [row for row in higher if row == self._row - 1 or not self._is_title(row)]

    def _text(self, column: int, row: int) -> str:
        """A cell of the header, without surplus spaces or a comment's #. A ruled line counts as empty."""
        at = column - self._shift
        cell = self.scan.grid.columns[at][row] if at >= 0 else ""
        if not re.search(r"[^-=_*.:\s]", cell):
            return ""
        if at == 0:
            cell = re.sub(r"^# ?(?=\w)", "", cell)
        return " ".join(cell.split())

    def _text_in_reach(self, column: int, row: int) -> str:
        return self._text(column, row) if row in self._above else ""

    def _merged_text(self, column: int, row: int) -> str:
        """The text in a row that spans this column. A merged cell has its text at its left end."""
        if self._is_title(row):
            return ""
        leftward = reversed(range(max(self.columns[0], column - _WIDEST_MERGE), column + 1))
        return next(filter(None, (self._text(at, row) for at in leftward)), "")

    def _is_title(self, row: int) -> bool:
        """Whether a row has nothing after the table's first column, nor a word such as Month in that."""
        # Each of thousands of columns may ask, so the answer is kept.
        if row not in self._known_titles:
            rest = self.scan.kinds_in(row)[self.columns[0] + 1 :]
            self._known_titles[row] = not rest.strip() and not role_of(self._text(self.columns[0], row))
        return self._known_titles[row]


def _weight_as_name(text: str, kind: str, row_names_period: bool) -> float:
    if kind == DATE:
        return _WEIGHT_OF_DATE
    if kind == NUMBER:
        # In "Month, 101, 102" the numbers are names, such as those of stores.
        return 1.0 if row_names_period else _WEIGHT_OF_NUMBER
    if kind == MISSING or _UNIT.fullmatch(fold(text[:_LONGEST_UNIT])):
        return _WEIGHT_OF_UNIT
    return 1.0
