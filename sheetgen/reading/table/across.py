"""Takes a scanned grid, and gives the tables in it whose periods run along a row.

Each row that may be a header is read as a crosstab (see `crosstab`), and tried in three layouts: a grid of
years and seasons, several measures under each period, and a series in each row. The first two are unfolded
(see `long_form`). The last is turned on its side, and then read as any table that runs down. A grid whose
seasons are not understood gives a table that will be refused.
"""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from sheetgen.core.timeline import MONTHS
from sheetgen.reading.arrays import Mask
from sheetgen.reading.cells import kinds
from sheetgen.reading.cells.kinds import DATE, EMPTY, NUMBER, PERIOD, SEASON, TEXT, YEAR, year_of
from sheetgen.reading.cells.words import role_of
from sheetgen.reading.table.crosstab import SAMPLE_ROWS, Crosstab, crosstabs_at
from sheetgen.reading.table.down import tables_down
from sheetgen.reading.table.long_form import periods_with_measures
from sheetgen.reading.table.scan import Scan
from sheetgen.reading.table.table import Table
from sheetgen.reading.table.year_grids import grid_of_unread_seasons, grid_of_years

#: This bounds the work on a long table in which every row has two dates, and so may be a header.
_MOST_HEADERS = 200
#: A row of fewer periods, or of fewer numbers, is too short to be taken for a series.
_SHORTEST_ROW = 4
#: Beside a lone row of numbers, so many other numbers may stand, such as a year in a title.
_MOST_STRAY_NUMBERS = 2


def tables_across(scan: Scan) -> tuple[list[Table], Mask]:
    """The tables, and which rows of the grid they take up."""
    tables: list[Table] = []
    taken = np.zeros(scan.grid.height, bool)
    numbers = scan.where(NUMBER)
    for header in _possible_headers(scan, numbers):
        if not taken[header] and (found := _tables_under(scan, header)):
            own_tables, last_row = found
            tables += own_tables
            taken[max(header - 1, 0) : last_row + 1] = True  # The row above may hold years or measures.
    if not tables and (rows := _lone_row_of_numbers(scan, numbers)):
        tables = _turned(scan, rows)
        taken[:] = True
    return tables, taken


def _possible_headers(scan: Scan, numbers: Mask) -> list[int]:
    """Rows of several periods, and the first of a run of rows of numbers, with the row above it."""
    counts = numbers.sum(axis=0)
    counts_above = np.concatenate([[0], counts[:-1]])
    starts_numbers = (counts >= 2) & (counts >= 2 * counts_above)
    is_above_numbers = np.append(starts_numbers[1:], False)
    # An empty row may stand under the header.
    is_empty = scan.where(EMPTY).all(axis=0)
    is_above_numbers[:-1] |= (is_above_numbers & is_empty)[1:]
    has_periods = scan.where(PERIOD).sum(axis=0) >= 2
    return list(np.flatnonzero(has_periods | starts_numbers | is_above_numbers)[:_MOST_HEADERS].tolist())


def _tables_under(scan: Scan, header: int) -> tuple[list[Table], int] | None:
    """The tables of the first layout that fits some reading of a row, and the last row that they take up."""
    crosstabs = list(crosstabs_at(scan, header))
    for layout in (grid_of_years, grid_of_unread_seasons, periods_with_measures, _series_in_rows):
        for crosstab in crosstabs:
            if tables := layout(crosstab):
                return tables, crosstab.rows[-1]
    return None


def _lone_row_of_numbers(scan: Scan, numbers: Mask) -> list[int]:
    """If the grid is one row such as 12, 15, 19, 14: that row, and the one above if it labels each number."""
    counts = numbers.sum(axis=0)
    rows = np.flatnonzero(counts > 1).tolist()
    if len(rows) != 1:
        return []
    row = rows[0]
    if counts[row] < _SHORTEST_ROW or counts.sum() - counts[row] > _MOST_STRAY_NUMBERS:
        return []
    is_labelled = row > 0 and scan.where(TEXT)[numbers[:, row], row - 1].all()
    return [row - 1, row] if is_labelled else [row]


def _series_in_rows(crosstab: Crosstab) -> list[Table]:
    """The tables of a crosstab with a series in each row, such as "North, 5, 7, 6, 8" under four quarters."""
    if len(crosstab.labels) < _SHORTEST_ROW:
        return []
    if _has_worded_years(crosstab) or _has_periods_down(crosstab) or _has_unexplained_count(crosstab):
        return []
    beside_periods = [row for row in (crosstab.year_row(), crosstab.status_row()) if row is not None]
    rows = sorted({crosstab.header, *beside_periods, *crosstab.rows})
    scan = crosstab.scan
    emptied = _flag_columns(crosstab)
    if not crosstab.note:
        return _turned(scan, rows, emptied)
    tables = _turned(_with_labels_spelled(crosstab), rows, emptied)
    for table in tables:
        table.notes.append(crosstab.note)
    return tables


def _with_labels_spelled(crosstab: Crosstab) -> Scan:
    """The grid with 2019-01 in place of a heading such as 2019.01, which would pass for a figure."""
    grid = crosstab.scan.grid
    columns = [list(cells) for cells in grid.columns]
    for at, label in crosstab.labels.items():
        columns[at][crosstab.header] = label
    return Scan(replace(grid, columns=columns), crosstab.scan.language)


def _has_worded_years(crosstab: Crosstab) -> bool:
    """Whether the headings are like "Sales 2020", or years with measures. They name columns, not periods."""
    if crosstab.measures and crosstab.kind == YEAR:
        return True
    return crosstab.scan.kinds[crosstab.first_column][crosstab.header] == TEXT


def _has_periods_down(crosstab: Crosstab) -> bool:
    """Whether most of several rows start with a period of their own."""
    rows = crosstab.rows[:SAMPLE_ROWS]
    stub_kinds = "".join(crosstab.scan.kinds_in(row)[: crosstab.first_column] for row in rows)
    return len(rows) > 1 and kinds.count(stub_kinds, DATE + SEASON) > len(rows) / 2


def _has_unexplained_count(crosstab: Crosstab) -> bool:
    """Whether the seasons are a bare 1, 2, 3, 4, with no word such as Quarter before them."""
    first = crosstab.first_column
    if crosstab.kind != SEASON or crosstab.scan.kinds[first][crosstab.header] != NUMBER:
        return False
    return not any(map(role_of, crosstab.scan.grid.row(crosstab.header)[:first]))


def _flag_columns(crosstab: Crosstab) -> set[int]:
    """Between the periods, a column with no number holds flags, such as p for provisional."""
    has_number = crosstab.scan.where(NUMBER)[:, crosstab.rows].any(axis=1)
    first = crosstab.first_column
    return {at for at in np.flatnonzero(~has_number).tolist() if at > first and at not in crosstab.labels}


def _turned(scan: Scan, rows: list[int], emptied_columns: Collection[int] = ()) -> list[Table]:
    """The tables that these rows make once each is a column. Rows between them stay, empty, to keep count."""
    grid = scan.grid
    span = range(rows[0], rows[-1] + 1)
    wanted = set(rows)
    columns = [
        ["" if at in emptied_columns else cells[row] for at, cells in enumerate(grid.columns)]
        if row in wanted
        else [""] * len(grid.columns)
        for row in span
    ]
    turned = replace(
        grid, columns=columns, turned=True, first_row=grid.first_column, first_column=grid.first_row + rows[0]
    )
    tables = tables_down(Scan(turned, scan.language), taken=np.zeros(turned.height, bool))
    for table in tables:
        table.span = span
        table.fault = ""  # A comma cuts a number along a line of the file, not down it.
    return tables


def with_months_named(table: Table) -> Table:
    """A table with no header that has a year and twelve numbers in each row is a grid of months."""
    if len(table.columns) != 1 + len(MONTHS) or any(column.headers for column in table.columns):
        return table
    rows = _rows_of_years(table)
    if rows is None:
        return table
    names = ("Year", *MONTHS)
    grid = replace(
        table.grid,
        columns=[[name, *column.cells[rows]] for name, column in zip(names, table.columns, strict=True)],
        first_row=table.grid.first_row + table.span.start + rows.start - 1,  # The names take a row.
        first_column=table.columns[0].position,
    )
    tables, _ = tables_across(Scan(grid, table.language))
    if not tables:
        return table
    tables[0].notes.append("Took the twelve columns beside the years for January to December.")
    return tables[0]


def _rows_of_years(table: Table) -> slice | None:
    """The rows that start with each calendar year in turn, if the table is made of such rows."""
    first, january, february = table.columns[:3]
    years = [year_of(cell) or 0 for cell in first.cells]
    # A line such as "1950 2020" above the grid gives its first and last year.
    has_range_above = len(years) > 1 and years[0] == years[1] and not february.cells[0]
    # A line such as "-99.99" below it gives the mark for a missing value.
    has_mark_below = not years[-1] and not january.cells[-1]
    start = 1 if has_range_above else 0
    stop = len(years) - 1 if has_mark_below else len(years)
    steps = set(np.diff(years[start:stop]).tolist())
    return slice(start, stop) if steps in ({1}, {-1}) and years[start] >= 1000 else None
