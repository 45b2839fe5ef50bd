"""A row of periods, what tells its columns apart, and the rows of numbers under it."""

from collections.abc import Iterator
from dataclasses import dataclass

from sheetgen.reading.cells.kinds import (
    ABSENT,
    DATE,
    EMPTY,
    MISSING,
    NUMBER,
    SEASON,
    TEXT,
    YEAR,
    is_calendar_year,
    year_of,
)
from sheetgen.reading.cells.words import status_of
from sheetgen.reading.table.headings import Reading, readings, year_and_words
from sheetgen.reading.table.scan import Scan
from sheetgen.reading.table.table import filled_down


@dataclass(frozen=True)
class Crosstab:
    header: int
    #: The columns that the periods head, and the periods.
    labels: dict[int, str]
    #: DATE, SEASON or YEAR.
    kind: str
    rows: list[int]
    #: Where a period has several columns, the name of each, such as Budget and Actual.
    measures: dict[int, str]
    #: Whether those names stand in the row under the periods.
    subheaded: bool

    def year_row(self, scan: Scan) -> int | None:
        """The row above the periods, if it gives their years."""
        cells = scan.grid.row(self.header - 1)[min(self.labels) :] if self.header else []
        return self.header - 1 if any(year_of(cell) for cell in cells if len(cell) > 2) else None

    def status_row(self, scan: Scan) -> int | None:
        """A row next to the periods that says which of them are actuals."""
        for row in (self.header - 1, self.header + 1):
            marks = {scan.grid.columns[at][row] for at in self.labels} - {""} if row >= 0 else set()
            if marks and all(map(status_of, marks)) and not (self.subheaded and row > self.header):
                return row
        return None


def crosstabs_at(scan: Scan, header: int) -> Iterator[Crosstab]:
    """A crosstab for each way in which the row can be read."""
    cells, found = scan.grid.row(header), scan.kinds_in(header)
    for reading in readings(cells, found):
        if len(set(reading.labels.values())) < 2:
            continue
        # A number before the periods makes the row one of figures, unless it heads the total of a year.
        numbers = [cells[at] for at in range(min(reading.labels)) if found[at] == NUMBER]
        if numbers and (reading.kind == YEAR or not all(map(is_calendar_year, numbers))):
            continue
        subheaded = _named_below(scan, header, reading)
        kind, labels, measures = subheaded or _named_above(scan, header, reading) or reading
        if kind == YEAR and not measures and len(set(labels.values())) < len(labels):
            continue
        columns = list(labels)
        rows = _rows_under(scan, header, columns)
        under = "".join(scan.kinds_in(row, columns) for row in rows[:20])
        others = under.count(TEXT) + under.count(DATE) + under.count(SEASON)
        # One of the measures may be a flag.
        if under.count(NUMBER) * (3 if measures else 1) > 2 * others:
            yield Crosstab(header, labels, kind, rows, measures or {}, bool(subheaded))


def _named_below(scan: Scan, header: int, reading: Reading) -> Reading | None:
    """Each period spans the named columns after it, as a merged cell does."""
    if header + 1 == scan.grid.height:
        return None
    names, found = scan.grid.row(header + 1), scan.kinds_in(header + 1)
    labels: dict[int, str] = {}
    for at, cell in enumerate(scan.grid.row(header)):
        if at in reading.labels:
            labels[at] = reading.labels[at]
        elif at - 1 in labels and not cell and found[at] == TEXT:
            labels[at] = labels[at - 1]
    if any(found[at] != TEXT for at in labels):
        return None
    return _told_apart(reading.kind, labels, {at: names[at] for at in labels})


def _named_above(scan: Scan, header: int, reading: Reading) -> Reading | None:
    """Each name spans a run of the same periods."""
    if not header or any(scan.kinds[at][header - 1] not in TEXT + EMPTY for at in reading.labels):
        return None
    names = filled_down(scan.grid.columns[at][header - 1] for at in reading.labels)
    if not names[0] or any(map(year_and_words, set(names))):
        return None
    return _told_apart(reading.kind, reading.labels, dict(zip(reading.labels, names, strict=True)))


def _told_apart(kind: str, labels: dict[int, str], names: dict[int, str]) -> Reading | None:
    repeats = len(labels) - len(set(labels.values()))
    return Reading(kind, labels, names) if repeats and 1 < len(set(names.values())) < len(names) else None


def _rows_under(scan: Scan, header: int, columns: list[int]) -> list[int]:
    """The rows of numbers under a header, up to the next table."""
    grid, rows = scan.grid, list[int]()
    probe = columns[:60]
    stubs: set[tuple[str, ...]] = set()
    repeated = False
    for row in range(header + 1, grid.height):
        found = scan.kinds_in(row, probe)
        stub = tuple(column[row] for column in grid.columns[: columns[0]])
        corner = not any(map(year_of, stub))
        if corner and all(grid.columns[at][row] == grid.columns[at][header] for at in probe):
            repeated = True
        elif NUMBER in found or (MISSING in found and any(stub)):
            if repeated and stub in stubs:
                break
            rows.append(row)
            stubs.add(stub)
            repeated = False
        elif found.strip(ABSENT) and (rows or row > header + 3 or SEASON in found):
            break
        elif not found.strip() and any(stub) and rows and rows[-1] == row - 1:
            rows.append(row)  # A year or a season with no figures yet.
    return rows
