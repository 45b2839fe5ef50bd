"""Takes a column of a scanned grid, and gives the bodies of the tables that run down it.

A body is the rows of a table's data, without its header. It starts as a run of the anchor's regular rows (see
`anchor`), grows past each interruption that does not end it (see `interruptions`), and then has its two ends
looked at, where a total or a mistyped period may touch it.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from sheetgen.reading.cells.kinds import EMPTY
from sheetgen.reading.table.anchor import Anchor
from sheetgen.reading.table.interruptions import Interruption, Verdict
from sheetgen.reading.table.scan import Scan
from sheetgen.reading.table.summaries import summary_rows

#: So many of a body's first rows show whether its anchor may be empty, as a ledger's dates may.
_SAMPLE_ROWS = 200
# A ruled line, or x, which is R's name for a column. Elsewhere these are marks for a missing value.
_HEADER_LIKE_MISSING = re.compile("[xX]|[-_]{3,}")


@dataclass
class Body:
    """The rows of a grid that hold one table's data."""

    #: The column that was followed.
    anchor: int
    #: Whether that column holds periods, rather than numbers.
    has_periods: bool
    #: The columns that hold numbers.
    figures: list[int]
    rows: list[int] = field(default_factory=list)
    #: Rows with something in them that were left out.
    skipped: list[int] = field(default_factory=list)

    @property
    def span(self) -> slice:
        """From its first row to its last, with all that lie between."""
        return slice(self.rows[0], self.rows[-1] + 1)

    def rows_shared_with(self, other: "Body") -> int:
        """How many rows of the grid both span."""
        return max(min(self.rows[-1], other.rows[-1]) - max(self.rows[0], other.rows[0]) + 1, 0)


def bodies_down(scan: Scan, column: int, has_periods: bool) -> Iterator[Body]:
    """The bodies, top first, that have their periods in this column, or else their numbers."""
    anchor = Anchor(scan, column, has_periods)
    body = Body(column, has_periods, anchor.figures)
    for run in anchor.regular_runs():
        if body.rows:
            verdicts = Interruption(anchor, body.rows, resumes=run.start).verdicts()
            if verdicts is None:
                yield _finished(body, anchor)
                body = Body(column, has_periods, anchor.figures)
            else:
                _take_in(body, verdicts)
        body.rows += run
    if body.rows:
        yield _finished(body, anchor)


def _take_in(body: Body, verdicts: dict[int, Verdict]) -> None:
    for row, verdict in verdicts.items():
        if verdict is Verdict.KEEP:
            body.rows.append(row)
        elif verdict is Verdict.SKIP:
            body.skipped.append(row)


def _finished(body: Body, anchor: Anchor) -> Body:
    _extend_downward(body, anchor)
    _extend_upward(body, anchor)
    if not anchor.has_periods:
        _drop_header_like_missing(body, anchor)
        _drop_summaries(body, anchor)
    return body


def _extend_downward(body: Body, anchor: Anchor) -> None:
    """Of the rows that touch the bottom, keep those that are data, and note those such as "Total, 950"."""
    may_lack_anchor = any(anchor.kinds[row] == EMPTY for row in body.rows[:_SAMPLE_ROWS])
    for row in range(body.rows[-1] + 1, len(anchor.cells)):
        if anchor.blank[row] or anchor.regular[row]:
            break
        if anchor.belongs(row, body.rows[-1], may_lack_anchor):
            body.rows.append(row)
        elif anchor.has_number[row] or not anchor.has_periods:
            body.skipped.append(row)


def _extend_upward(body: Body, anchor: Anchor) -> None:
    """Keep the rows that touch the top and are data, such as a first row whose date is mistyped."""
    for row in reversed(range(body.rows[0])):
        if anchor.blank[row] or anchor.regular[row] or anchor.is_header(row):
            break
        if not anchor.belongs(row, body.rows[0], may_lack_anchor=False):
            break
        body.rows.insert(0, row)


def _drop_header_like_missing(body: Body, anchor: Anchor) -> None:
    while len(body.rows) > 1:
        first = body.rows[0]
        if anchor.has_number[first] or not _HEADER_LIKE_MISSING.fullmatch(anchor.cells[first]):
            break
        del body.rows[0]


def _drop_summaries(body: Body, anchor: Anchor) -> None:
    summaries = summary_rows(anchor, body.rows)
    body.rows = [row for row in body.rows if row not in summaries] or body.rows
    body.skipped += summaries
