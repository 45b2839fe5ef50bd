"""Takes a row of a scanned grid, and gives the crosstabs that it could head.

A crosstab is a row of periods with rows of numbers under it. Its stubs are the columns that label those rows,
and its measures are names such as Budget and Actual, which tell apart several columns of one period.
`across` decides what kind of table a crosstab is.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from sheetgen.reading.cells import kinds
from sheetgen.reading.cells.kinds import (
    ABSENT,
    DATE,
    EMPTY,
    MISSING,
    NUMBER,
    PERIOD,
    SEASON,
    TEXT,
    YEAR,
    is_calendar_year,
    year_of,
)
from sheetgen.reading.cells.words import is_total, role_of, status_of
from sheetgen.reading.table.headings import Reading, readings, year_and_words
from sheetgen.reading.table.scan import Scan
from sheetgen.reading.table.table import filled_down

#: A crosstab is judged by its first rows, and each of its rows by its first periods.
SAMPLE_ROWS = 20
_SAMPLE_COLUMNS = 60
#: So many rows of words, such as units or statuses, may lie between the periods and the numbers.
_MOST_SUBHEADINGS = 3
#: A row with fewer dates is no header.
_FEWEST_DATES = 4


@dataclass(frozen=True)
class Crosstab:
    """A row of periods in a grid, and the rows of numbers under it."""

    scan: Scan
    #: The row of the periods.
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
    #: How the periods were read, if they are written as numbers.
    note: str = ""

    @property
    def first_column(self) -> int:
        """That of the first period."""
        return min(self.labels)

    def heading(self, column: int) -> str:
        """What a column is called, in the row of the periods or in that of the measures under it."""
        cells = self.scan.grid.columns[column]
        if self.subheaded and not cells[self.header]:
            return cells[self.header + 1]
        return cells[self.header]

    def year_row(self) -> int | None:
        """The row above the periods, if it gives their years."""
        if self.header == 0:
            return None
        above = self.scan.grid.row(self.header - 1)[self.first_column :]
        # One or two digits are likelier the number of a column.
        return self.header - 1 if any(year_of(cell) for cell in above if len(cell) > 2) else None

    def status_row(self) -> int | None:
        """A row next to the periods that says which of them are actuals."""
        neighbors = [self.header - 1] if self.header > 0 else []
        if not self.subheaded:
            neighbors.append(self.header + 1)
        for row in neighbors:
            marks = {self.scan.grid.columns[at][row] for at in self.labels} - {""}
            if marks and all(map(status_of, marks)):
                return row
        return None

    def stubs(self) -> list[int]:
        """The columns that label the rows: any that stand after the periods, and then those before them."""
        after = [at for at in range(max(self.labels) + 1, len(self.scan.kinds)) if self._labels_rows(at)]
        before = [at for at in range(self.first_column) if not self._holds_only(at, EMPTY)]
        return after + [at for at in before if not self._holds_totals(at, is_corner=at == before[0])]

    def _labels_rows(self, column: int) -> bool:
        """Whether a column after the periods is headed like Year, or holds only text."""
        return role_of(self.heading(column)) in ("year", "quarter", "month") or self._holds_only(column, TEXT)

    def _holds_only(self, column: int, kind: str) -> bool:
        return all(self.scan.kinds[column][row] == kind for row in self.rows)

    def _holds_totals(self, column: int, is_corner: bool) -> bool:
        """Whether a column before the periods holds figures under 2020 or Total, which may look like years.

        The corner may say Total or Annual of the whole grid, so there the word shows nothing.
        """
        if any(self.scan.kinds[column][row] in TEXT + PERIOD for row in self.rows):
            return False
        heading = self.heading(column)
        return is_calendar_year(heading) or (is_total(heading) and not is_corner)


def crosstabs_at(scan: Scan, header: int) -> Iterator[Crosstab]:
    """A crosstab for each way in which the row can be read."""
    cells = scan.grid.row(header)
    cell_kinds = scan.kinds_in(header)
    for plain in readings(cells, cell_kinds):
        if len(set(plain.labels.values())) < 2 or _starts_with_figure(plain, cells, cell_kinds):
            continue
        subheaded = _with_measures_below(scan, header, plain)
        reading = subheaded or _with_measures_above(scan, header, plain) or plain
        if reading.kind == YEAR and not reading.measures and _has_repeats(reading.labels):
            continue
        rows = _rows_under(scan, header, reading)
        if _are_mostly_numbers(scan, rows, reading):
            measures = reading.measures or {}
            yield Crosstab(
                scan, header, reading.labels, reading.kind, rows, measures, bool(subheaded), plain.note
            )


def _starts_with_figure(reading: Reading, cells: list[str], cell_kinds: str) -> bool:
    """Whether a number before the periods makes it a row of figures. In "2020, Q1, Q2" it heads a total."""
    numbers = [cells[at] for at in range(min(reading.labels)) if cell_kinds[at] == NUMBER]
    if reading.kind == YEAR:
        return bool(numbers)
    return not all(map(is_calendar_year, numbers))


def _with_measures_below(scan: Scan, header: int, reading: Reading) -> Reading | None:
    """Each period spans the named columns after it, as a merged Jan does over Budget and Actual."""
    if header + 1 == scan.grid.height:
        return None
    names = scan.grid.row(header + 1)
    name_kinds = scan.kinds_in(header + 1)
    labels: dict[int, str] = {}
    for at, cell in enumerate(scan.grid.row(header)):
        if at in reading.labels:
            labels[at] = reading.labels[at]
        elif at - 1 in labels and not cell and name_kinds[at] == TEXT:
            labels[at] = labels[at - 1]
    if any(name_kinds[at] != TEXT for at in labels):
        return None
    return _with_measures(reading.kind, labels, {at: names[at] for at in labels})


def _with_measures_above(scan: Scan, header: int, reading: Reading) -> Reading | None:
    """Each name spans a run of the same periods, as a merged Budget does over Jan to Dec."""
    if header == 0 or any(scan.kinds[at][header - 1] not in TEXT + EMPTY for at in reading.labels):
        return None
    names = filled_down(scan.grid.columns[at][header - 1] for at in reading.labels)
    if not names[0] or any(map(year_and_words, set(names))):
        return None
    return _with_measures(reading.kind, reading.labels, dict(zip(reading.labels, names, strict=True)))


def _with_measures(kind: str, labels: dict[int, str], names: dict[int, str]) -> Reading | None:
    """Names are measures if there are several, and both they and the periods come again."""
    if len(set(names.values())) > 1 and _has_repeats(names) and _has_repeats(labels):
        return Reading(kind, labels, names)
    return None


def _has_repeats(texts: dict[int, str]) -> bool:
    return len(set(texts.values())) < len(texts)


def _rows_under(scan: Scan, header: int, reading: Reading) -> list[int]:
    """The rows of numbers under a header, up to the next table."""
    columns = list(reading.labels)
    sampled = columns[:_SAMPLE_COLUMNS]
    stub_columns = scan.grid.columns[: columns[0]]
    rows: list[int] = []
    stubs_seen: set[tuple[str, ...]] = set()
    follows_header = False
    for row in range(header + 1, scan.grid.height):
        row_kinds = scan.kinds_in(row, sampled)
        stub = tuple(cells[row] for cells in stub_columns)
        if _repeats_header(scan, row, header, sampled, stub):
            follows_header = True
        elif _has_better_dates(row_kinds, reading):
            break
        elif NUMBER in row_kinds or (MISSING in row_kinds and any(stub)):
            # After a page's header the rows go on. If they start again, this is another table.
            if follows_header and stub in stubs_seen:
                break
            rows.append(row)
            stubs_seen.add(stub)
            follows_header = False
        elif row_kinds.strip(ABSENT):
            is_subheading = not rows and row <= header + _MOST_SUBHEADINGS and SEASON not in row_kinds
            if not is_subheading:
                break
        elif any(stub) and rows and rows[-1] == row - 1:
            rows.append(row)  # A year or a season with no figures yet.
    return rows


def _has_better_dates(row_kinds: str, reading: Reading) -> bool:
    """Whether a row of dates says more than the header does, as 2022-01-01 does under Jan or under 2022."""
    dates = row_kinds.count(DATE)
    if reading.kind == DATE or dates < _FEWEST_DATES or dates * 2 <= len(row_kinds):
        return False
    return reading.kind == SEASON or dates > len(set(reading.labels.values()))


def _repeats_header(scan: Scan, row: int, header: int, columns: list[int], stub: tuple[str, ...]) -> bool:
    """Whether a row has the header's periods again. After a year, 1, 2, 3, 4 are that year's figures."""
    cells = scan.grid.columns
    return all(cells[at][row] == cells[at][header] for at in columns) and not any(map(year_of, stub))


def _are_mostly_numbers(scan: Scan, rows: list[int], reading: Reading) -> bool:
    """Whether numbers are over twice as many as words and dates under the periods."""
    columns = list(reading.labels)
    under = "".join(scan.kinds_in(row, columns) for row in rows[:SAMPLE_ROWS])
    numbers = under.count(NUMBER)
    if reading.measures:
        numbers *= 3  # One of the measures may be a flag, so fewer numbers will do.
    return numbers > 2 * kinds.count(under, TEXT + DATE + SEASON)
