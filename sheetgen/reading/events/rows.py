"""Takes a grid that holds a list of events, and gives each event as it was written.

A row that was split in the wrong place is refused here, since it would otherwise pass for another event.
"""

from dataclasses import dataclass

import numpy as np

from sheetgen.core.errors import SheetgenError
from sheetgen.reading.events.dates import DATE_IN_DIGITS, is_date, is_like_date, is_serial
from sheetgen.reading.events.days import Written
from sheetgen.reading.events.header import TITLE_ROWS, Rows, Top, top_of
from sheetgen.reading.events.layout import Layout, layout_of
from sheetgen.reading.events.lengths import LengthCell, days_added
from sheetgen.reading.events.spaced_lines import split_line
from sheetgen.reading.grid.grid import Grid
from sheetgen.reading.periods.codes import serial_labels

MAX_ROWS = 5000


def too_many() -> SheetgenError:
    return SheetgenError(
        f"There are more than {MAX_ROWS:,} rows. Give a run of days as a first and last date."
    )


def listed(grid: Grid, text: str = "") -> list[Written]:
    """The events in a grid. `text` is what the grid was split from, if it came from text."""
    rows = _filled_rows(grid)
    if len(rows) > MAX_ROWS + TITLE_ROWS:
        raise too_many()
    # The first row of a DataFrame's grid is the names of its columns.
    top = Top(header=0, first_event=1) if grid.in_memory else top_of(rows)
    header = [] if top.header is None else rows.get(top.header, [])
    body = {at: row for at, row in rows.items() if at >= top.first_event and row != header}
    if not body:
        return []
    events = _EventList(grid, text, header, layout_of(header, list(body.values())))
    entries = (events.entry(at, row) for at, row in body.items())
    return [entry for entry in entries if entry is not None]


def as_date(cell: str, grid: Grid) -> str:
    """The cell, but with a serial number such as 45352 written as its day, 2024-03-01."""
    if not is_serial(cell):
        return cell
    [label] = serial_labels(np.floor([float(cell)]), bool(grid.date1904))
    return label[: len("yyyy-mm-dd")]


def _filled_rows(grid: Grid) -> Rows:
    rows = ((at, grid.row(at)) for at in range(grid.height))
    return {at: row for at, row in rows if any(row) and not _is_comment(row)}


def _is_comment(row: list[str]) -> bool:
    return row[0].startswith("# ") and not any(map(is_date, row))


@dataclass(frozen=True)
class _EventList:
    """A list of events whose layout is known, so that its rows can be read one by one."""

    grid: Grid
    text: str
    #: Empty if the list has none.
    header: list[str]
    layout: Layout

    def entry(self, at: int, row: list[str]) -> Written | None:
        """The event in a row. None if the row has neither a date nor a name."""
        first, last, name = self._dates_and_name(row)
        if not (first or last or name):
            return None
        place = self._place(at)
        self._check_name_ends(name, place)
        self._check_nothing_strays(row, place)
        lengths = [
            LengthCell(length, self.header[column], row[column])
            for column, length in self.layout.lengths.items()
        ]
        before, after = days_added(lengths, bool(last), place)
        return Written(
            place=place,
            first=as_date(first, self.grid),
            last=as_date(last, self.grid),
            name=None if self.layout.name is None else name,
            before=before,
            after=after,
        )

    def _dates_and_name(self, row: list[str]) -> tuple[str, str, str]:
        layout = self.layout
        first = row[layout.first]
        name = "" if layout.name is None else row[layout.name]
        if layout.last is None:
            return first, "", name
        last = row[layout.last]
        if not name and layout.name == layout.last + 1 and not is_like_date(last):
            # A row for one day may leave out the cell of the last date: `2024-12-25,closed`.
            return first, "", last
        return first, last, name

    def _place(self, at: int) -> str:
        row = self.grid.row_name(at)
        return f"sheet {self.grid.sheet!r}, {row}" if self.grid.sheet else row

    def _check_name_ends(self, name: str, place: str) -> None:
        """A quotation mark that is never closed takes the later lines, dates and all, into one name."""
        if not self.grid.separator:
            return
        _, *later_lines = name.split("\n")
        if any(split_line(line).first or DATE_IN_DIGITS.search(line) for line in later_lines):
            raise SheetgenError(f"In {place}, a name does not end. Look there for a stray quotation mark.")

    def _check_nothing_strays(self, row: list[str], place: str) -> None:
        """A separator within a name cuts it in two: `2024-04-01,Sale,big`."""
        if self.header and not self.grid.separator:
            return  # A sheet's cells were never split, and its header shows which of them matter.
        unheaded = [row[column] for column in self.layout.unheaded if row[column]]
        stray = self._rest_of_name(row) or next(iter(unheaded), "")
        if stray:
            raise SheetgenError(
                f"In {place}, it is not known what {stray[:40]!r} is. If it is part of the name, put "
                "quotation marks around that; if not, give every column a heading."
            )

    def _rest_of_name(self, row: list[str]) -> str:
        """The cell after the name, if the comma between them is spaced as in prose: `Sale, big`."""
        column = self.layout.name
        if column is None or column + 1 == len(row):
            return ""
        # A space shows nothing where the header has one too: `date, name, notes`. Nor with no header.
        if ", ".join(self.header[:2]) in self.text:
            return ""
        name = row[column]
        following = row[column + 1]
        if name and following and not is_date(following) and f"{name}, {following}" in self.text:
            return following
        return ""
