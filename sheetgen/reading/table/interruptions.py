"""Takes the rows between two regular rows of an anchor, and says whether the table goes on past them.

Reports break their rows with subtotals, page headers, comments and empty lines, and put a second table under
the first in much the same way. `Interruption.verdicts` tells these apart, by rules that are tried in order.
"""

import re
from enum import Enum, auto

from sheetgen.reading.cells.kinds import DATE, EMPTY, SEASON, TEXT
from sheetgen.reading.cells.words import role_of, status_of
from sheetgen.reading.table.anchor import Anchor

#: A header that comes again is compared with so many rows above the table.
_HEADER_ROWS = 3
#: A period that comes again is sought in so many of the table's first rows.
_SEARCHED_ROWS = 1000
#: Bare numbers tell the period in at most three columns: a year, a month and a day.
_MOST_PERIOD_COLUMNS = 3
#: A text this short is a flag such as "p" or "est", whatever else it could mean.
_LONGEST_FLAG = 3


class Verdict(Enum):
    """What becomes of a row that interrupts a table."""

    #: It is a row of the table. If it has a mistake, a later stage reports that.
    KEEP = auto()
    #: It is left out, and a note says so.
    SKIP = auto()
    #: It is left out without a word.
    IGNORE = auto()
    #: The table has ended above it.
    END = auto()


class Interruption:
    """The rows between the last row of a table so far and the anchor's next regular row."""

    def __init__(self, anchor: Anchor, table_rows: list[int], resumes: int) -> None:
        self._anchor = anchor
        self._scan = anchor.scan
        self._table_rows = table_rows
        #: The regular row after it.
        self._resumes = resumes
        self._rows = range(table_rows[-1] + 1, resumes)
        self._filled_rows = [row for row in self._rows if not anchor.blank[row]]
        self._has_blank_row = len(self._filled_rows) < len(self._rows)

    def verdicts(self) -> dict[int, Verdict] | None:
        """What becomes of each row that has something in it. None if the table does not go on."""
        if not self._anchor.has_periods and all(map(self._lacks_only_figures, self._rows)):
            return dict.fromkeys(self._rows, Verdict.KEEP)
        if self._has_blank_row and not self._anchor.has_periods and self._resumes_with_new_text():
            return None
        is_page_break = any(map(self._is_page_header, self._filled_rows))
        if is_page_break and self._has_blank_row and self._periods_restart():
            return None
        verdicts = {}
        for row in self._filled_rows:
            verdicts[row] = self._verdict(row, is_page_break)
            if verdicts[row] is Verdict.END:
                return None
        return verdicts

    def _verdict(self, row: int, is_page_break: bool) -> Verdict:
        """At a page break, which repeats the table's header, no other row ends the table."""
        anchor = self._anchor
        if self._repeats_header(row) or anchor.is_comment(row):
            return Verdict.IGNORE
        if not is_page_break and self._heads_another_table(row):
            return Verdict.END
        if anchor.is_total(row):
            return Verdict.SKIP
        if self._is_faulty_data(row):
            return Verdict.KEEP
        if is_page_break or not self._has_blank_row:
            return Verdict.SKIP
        if anchor.is_ruled_line(row) or anchor.is_year_heading(row) or self._opens_section(row):
            return Verdict.SKIP
        return Verdict.END

    def _lacks_only_figures(self, row: int) -> bool:
        """Whether a row with no figures is labelled like its neighbors, as Lot 7 is, and so is a gap."""
        if not self._anchor.blank[row]:
            return False
        for cells in self._scan.grid.columns[: self._anchor.column]:
            labels = {cells[self._table_rows[-1]], cells[row], cells[self._resumes]}
            without_numbers = {re.sub(r"\d+", "9", label) for label in labels}
            if len(labels) == 3 and len(without_numbers) == 1:
                return True
        return False

    def _resumes_with_new_text(self) -> bool:
        """Whether the next row has words where the table has had none, as "Slope, 4.2" below it would."""
        before_anchor = self._scan.kinds_in(self._resumes)[: self._anchor.column]
        table = slice(self._table_rows[0], self._table_rows[-1] + 1)
        worded = [at for at, kind in enumerate(before_anchor) if kind == TEXT]
        return any(TEXT not in self._scan.kinds[at][table] for at in worded)

    def _is_page_header(self, row: int) -> bool:
        return self._repeats_header(row) and not self._anchor.is_comment(row)

    def _repeats_header(self, row: int) -> bool:
        """Whether a row is the same as one just above the table, as on each page of a report."""
        anchor = self._anchor
        if anchor.kinds[row] == EMPTY and anchor.has_number[row]:
            return False
        compared = [anchor.column, *anchor.figures]
        if not anchor.has_periods:
            compared += range(anchor.column)
        columns = [self._scan.grid.columns[at] for at in compared]
        top = self._table_rows[0]
        header_rows = range(max(top - _HEADER_ROWS, 0), top)
        return any(all(cells[row] == cells[header] for cells in columns) for header in header_rows)

    def _periods_restart(self) -> bool:
        """Whether the next row has a period that the table has had. Seasons come again in any table."""
        anchor = self._anchor
        if anchor.kinds[self._resumes] == SEASON:
            return False
        # Among bare numbers, those before the last column stand for the period.
        period_columns = [anchor.column] if anchor.has_periods else anchor.figures[:-1][:_MOST_PERIOD_COLUMNS]
        columns = [self._scan.grid.columns[at] for at in period_columns]
        earlier_rows = self._table_rows[:_SEARCHED_ROWS]
        return any(all(cells[row] == cells[self._resumes] for cells in columns) for row in earlier_rows)

    def _heads_another_table(self, row: int) -> bool:
        """Whether a row is a header of its own, such as "Month, Forecast"."""
        return self._anchor.is_header(row) and (self._has_blank_row or not self._holds_only_remarks(row))

    def _holds_only_remarks(self, row: int) -> bool:
        """Whether words such as "revised" between two dates are remarks, since the dates go on after them."""
        if self._anchor.kinds[self._resumes] != DATE or role_of(self._anchor.cells[row]):
            return False
        words = [cell for cell in self._scan.grid.row(row) if len(cell) > _LONGEST_FLAG]
        heads_a_plan = "planned" in map(status_of, words)
        return not heads_a_plan and not self._periods_restart()

    def _is_faulty_data(self, row: int) -> bool:
        """Whether a row is data with a mistake, such as "2020-0x, 17". Past a blank row, it must look so."""
        if self._anchor.has_periods and not self._anchor.has_number[row]:
            return False
        if not self._has_blank_row:
            return True
        return self._anchor.belongs(row, self._table_rows[-1], may_lack_anchor=True)

    def _opens_section(self, row: int) -> bool:
        """Whether a row is like "Rent" in a ledger, which has each account between a heading and a total."""
        first_heading = self._table_rows[0] - 1
        if first_heading < 0 or TEXT not in self._scan.kinds_in(first_heading):
            return False
        figures = self._anchor.figures
        if self._scan.kinds_in(first_heading, figures).strip() or self._scan.kinds_in(row, figures).strip():
            return False
        return self._anchor.is_total(self._filled_rows[0])
