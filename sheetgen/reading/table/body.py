"""Which rows belong to a table.

A table is followed down one column, its anchor: a column of periods where there is one, else of numbers.
Whatever interrupts that column is a row to skip, a faulty row to keep and report, or the end of the table.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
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
from sheetgen.reading.cells.words import is_total, role_of, status_of
from sheetgen.reading.table.scan import Scan


@dataclass
class Body:
    anchor: int
    #: Whether the anchor holds periods.
    labelled: bool
    #: The columns that hold numbers.
    figures: list[int]
    rows: list[int] = field(default_factory=list)
    #: Rows with something in them that were left out.
    skipped: list[int] = field(default_factory=list)


class Follower:
    """Splits one column of a grid into the bodies of tables."""

    def __init__(self, scan: Scan, anchor: int, labelled: bool) -> None:
        self.scan, self.anchor, self.labelled = scan, anchor, labelled
        self.cells, self.kinds = scan.grid.columns[anchor], scan.kinds[anchor]
        self.marked = scan.where(DATE + SEASON if labelled else NUMBER + MISSING, anchor)
        counts = (scan.where(NUMBER) & self.marked).sum(axis=1)
        counts[anchor] *= not labelled
        self.figures: list[int] = np.flatnonzero(counts >= max(0.3 * counts.max(), 1)).tolist()
        self.blank = np.asarray(scan.where(EMPTY, [anchor, *self.figures]).all(axis=0))
        self.numbered = np.asarray(scan.where(NUMBER, self.figures).any(axis=0))
        if labelled:
            # Years and unformatted spreadsheet dates may stand among the labels.
            others = np.flatnonzero(scan.where(NUMBER + YEAR, anchor))
            for row in others if len(others) <= 4 * self.marked.sum() else []:
                cell = self.cells[row]
                self.marked[row] = self.kinds[row] == YEAR or is_calendar_year(cell) or is_serial(cell)

    def bodies(self) -> Iterator[Body]:
        edges = np.flatnonzero(np.diff(self.marked, prepend=False, append=False)).reshape(-1, 2).tolist()
        body = Body(self.anchor, self.labelled, self.figures)
        for start, stop in edges:
            if body.rows and not self._bridge(body, start):
                yield self._finished(body)
                body = Body(self.anchor, self.labelled, self.figures)
            body.rows += range(start, stop)
        if body.rows:
            yield self._finished(body)

    def _bridge(self, body: Body, resumes: int) -> bool:
        """Take in the rows between the body and the next marked row, unless another table starts there."""
        between = range(body.rows[-1] + 1, resumes)
        gaps = (self._lacks_only_figures(row, body.rows[-1], resumes) for row in between)
        if not self.labelled and all(gaps):
            body.rows += between
            return True
        odd = [row for row in between if not self.blank[row]]
        parted = len(odd) < len(between)
        if parted and not self.labelled and self._has_new_text(body, resumes):
            return False
        repeats = any(self._repeats_header(body, row) and not self._is_comment(row) for row in odd)
        if repeats and parted and self._restarts(body, resumes):
            return False
        kept, skipped = [], []
        for row in odd:
            if self._repeats_header(body, row) or self._is_comment(row):
                continue
            heads = not repeats and self._is_header(row)
            if heads and (parted or not self._only_remarks(body, row, resumes)):
                return False
            if self._is_total(row):
                skipped.append(row)
            elif self._is_faulty(row, body.rows[-1], parted):
                kept.append(row)
            elif parted and not (repeats or self._is_heading(row) or self._opens_section(body, odd, row)):
                return False
            else:
                skipped.append(row)
        body.rows += kept
        body.skipped += skipped
        return True

    def _only_remarks(self, body: Body, row: int, resumes: int) -> bool:
        """Whether words between two periods are flags on the figures, since the periods go on after them."""
        words = [word for word in self.scan.grid.row(row) if len(word) > 3]
        named = role_of(self.cells[row]) or "planned" in map(status_of, words)
        return self.kinds[resumes] == DATE and not named and not self._restarts(body, resumes)

    def _lacks_only_figures(self, row: int, above: int, below: int) -> bool:
        """Whether a row with no figures is labelled like its neighbors, as Lot 7 is, and so is a gap."""
        for cells in self.scan.grid.columns[: self.anchor] if self.blank[row] else []:
            labels = [cells[at] for at in (above, row, below)]
            if len(set(labels)) == 3 and len({re.sub(r"\d+", "9", label) for label in labels}) == 1:
                return True
        return False

    def _finished(self, body: Body) -> Body:
        """Look at the rows that touch each end."""
        sparse = any(self.kinds[row] == EMPTY for row in body.rows[:200])
        row = body.rows[-1] + 1
        while row < len(self.cells) and not self.blank[row] and not self.marked[row]:
            if self._belongs(row, body.rows[-1], sparse):
                body.rows.append(row)
            elif self.numbered[row] or not self.labelled:
                body.skipped.append(row)
            row += 1
        while (row := body.rows[0] - 1) >= 0 and not self.marked[row] and not self.blank[row]:
            if self._is_header(row) or not self._belongs(row, body.rows[0], sparse=False):
                break
            body.rows.insert(0, row)
        if not self.labelled:
            # At the top, a ruled line and x, R's name for a column, are no marks for a missing value.
            while (
                len(body.rows) > 1
                and re.fullmatch("[xX]|[-_]{3,}", self.cells[body.rows[0]])
                and not self.numbered[body.rows[0]]
            ):
                del body.rows[0]
            self._drop_summaries(body)
        return body

    def _belongs(self, row: int, neighbor: int, sparse: bool) -> bool:
        if self._is_total(row):
            return False
        if self.kinds[row] == EMPTY:
            texts = self.scan.kinds_in(row, self.figures).count(TEXT)
            return bool(self.numbered[row]) and (sparse or not (self.labelled or texts))
        if self.labelled:
            return bool(self.numbered[row]) and self._is_mistyped(row, neighbor)
        others = [self.scan.kinds_in(at).replace(TEXT, NUMBER) for at in (row, neighbor)]
        found = self.scan.kinds_in(row, self.figures)
        in_step = found.count(NUMBER) >= max(found.count(TEXT), 1) and others[0] == others[1]
        return bool(
            in_step or re.fullmatch(r"[-<>~]?\d[\d.,]*\S{0,2}\d*|-?inf(inity)?", self.cells[row], re.I)
        )

    def _is_mistyped(self, row: int, neighbor: int) -> bool:
        """Whether a label is a period with a slip in it, rather than a caption."""
        cell, label = self.cells[row][:60], self.cells[neighbor]
        if role_of(cell):
            return False
        if self.kinds[row] == NUMBER:
            return True
        if self.kinds[neighbor] == SEASON:
            near = self.cells[max(neighbor - 12, 0) : neighbor + 13]
            alike = get_close_matches(cell, set(near) - {cell}, cutoff=0.65)
            return bool(alike) or NUMBER in self.scan.kinds_in(row)[: self.anchor]
        shapes = [re.sub(r"[^\W\d]", "a", shape_of(text)) for text in (cell, label)]
        return SequenceMatcher(None, shapes[0], shapes[1]).ratio() >= 0.7

    def _is_faulty(self, row: int, neighbor: int, parted: bool) -> bool:
        """Whether a row holds data with a mistake, which a later stage reports."""
        if self.labelled and not self.numbered[row]:
            return False
        return not parted or self._belongs(row, neighbor, sparse=True)

    def _is_header(self, row: int) -> bool:
        found = self.scan.kinds_in(row, self.figures)
        if self.kinds[row] == TEXT and role_of(self.cells[row]):
            return True
        if self.kinds[row] == EMPTY and all(len(self.scan.grid.columns[at][row]) < 2 for at in self.figures):
            return False
        if not self.labelled and self.kinds[row] == TEXT and row and self._is_comment(row - 1):
            return True
        return NUMBER not in found and found.count(TEXT) >= (1 if self.labelled else 2)

    def _is_heading(self, row: int) -> bool:
        """A year above its months, or a ruled line."""
        return self.kinds[row] == MISSING or bool(re.search(r"\b(19|20)\d\d\b", self.cells[row]))

    def _opens_section(self, body: Body, between: list[int], row: int) -> bool:
        """A ledger lists each account between a heading and a total, all under one header."""
        top = body.rows[0] - 1
        headings = top >= 0 and not any(self.scan.kinds_in(at, self.figures).strip() for at in (top, row))
        return headings and TEXT in self.scan.kinds_in(top) and self._is_total(between[0])

    def _is_comment(self, row: int) -> bool:
        first = self.scan.grid.columns[0][row]
        return self.scan.kinds[0][row] == TEXT and first.startswith(("# ", "//", "##"))

    def _is_total(self, row: int) -> bool:
        found = self.scan.kinds_in(row)
        last = max(self.figures, default=self.anchor)
        return any(is_total(self.scan.grid.columns[at][row]) for at in range(last + 1) if found[at] == TEXT)

    def _repeats_header(self, body: Body, row: int) -> bool:
        """Whether a row is the header again, as on each page of a report."""
        columns = [self.scan.grid.columns[at] for at in (self.anchor, *self.figures)]
        columns += [] if self.labelled else self.scan.grid.columns[: self.anchor]
        above = range(max(body.rows[0] - 3, 0), body.rows[0])
        return any(all(column[row] == column[at] for column in columns) for at in above) and (
            self.kinds[row] != EMPTY or not self.numbered[row]
        )

    def _restarts(self, body: Body, row: int) -> bool:
        """Whether the periods start again, so that a repeated header is that of another table."""
        keys = [
            self.scan.grid.columns[at] for at in ([self.anchor] if self.labelled else self.figures[:-1][:3])
        ]
        seen = any(all(key[at] == key[row] for key in keys) for at in body.rows[:1000])
        return seen and self.kinds[row] != SEASON

    def _has_new_text(self, body: Body, row: int) -> bool:
        """Whether a row has words where the body has had none, as a summary below it would."""
        columns = [at for at, kind in enumerate(self.scan.kinds_in(row)[: self.anchor]) if kind == TEXT]
        return any(TEXT not in self.scan.kinds[at][body.rows[0] : body.rows[-1] + 1] for at in columns)

    def _drop_summaries(self, body: Body) -> None:
        """Without periods to follow, a total is told by its label alone."""
        rows = np.array(body.rows)
        dropped: set[int] = set()
        whole = np.asarray(self.scan.where(NUMBER, self.figures).all(axis=0))
        for at in range(min(max(self.figures, default=0) + 2, len(self.scan.kinds))):
            cells = self.scan.grid.columns[at]
            worded = rows[self.scan.where(TEXT, at)[rows]].tolist()
            totals = {cell for cell in {cells[row] for row in worded} if is_total(cell)}
            found = [row for row in worded if cells[row] in totals]
            if at < self.anchor and len(worded) * 4 < len(rows) and worded == body.rows[-len(worded) :]:
                found = [row for row in worded if cells[row][0].isalpha()]
            # With every figure in place, many such rows are a group of a panel, perhaps one called Media,
            # and words that come after the year and the month are a remark.
            grouped = len(found) > 3 and len(self.figures) > 1 and whole[found].all()
            if sum(column < at for column in self.figures) >= min(2, len(self.figures)):
                found = [row for row in found if not whole[row]]
            if len(found) * 3 < len(rows) and not grouped:
                dropped.update(found)
        body.rows = [row for row in body.rows if row not in dropped] or body.rows
        body.skipped += dropped
