"""Tables whose periods run across: a row of dates, or a grid of years and seasons either way round."""

from collections.abc import Collection
from dataclasses import replace
from itertools import product

import numpy as np

from sheetgen.core.timeline import MONTHS
from sheetgen.reading.arrays import Mask
from sheetgen.reading.cells.kinds import DATE, NUMBER, PERIOD, SEASON, TEXT, YEAR, year_of
from sheetgen.reading.cells.words import role_of
from sheetgen.reading.table.crosstab import Crosstab, crosstabs_at
from sheetgen.reading.table.down import tables_down
from sheetgen.reading.table.long_form import grid_of_years, periods_with_measures
from sheetgen.reading.table.scan import Scan
from sheetgen.reading.table.table import Table

_MOST_HEADERS = 200


def tables_across(scan: Scan) -> tuple[list[Table], Mask]:
    """The tables, and which rows of the grid they take up."""
    tables: list[Table] = []
    taken = np.zeros(scan.grid.height, bool)
    numbers = scan.where(NUMBER)
    for row in _possible_headers(scan, numbers):
        crosstabs = [] if taken[row] else list(crosstabs_at(scan, row))
        for shape, crosstab in product((grid_of_years, periods_with_measures, _turned), crosstabs):
            if found := shape(scan, crosstab):
                tables += found
                taken[max(row - 1, 0) : crosstab.rows[-1] + 1] = True
                break
    filled = np.flatnonzero(numbers.sum(axis=0) > 1)
    if not tables and len(filled) == 1 and numbers[:, filled[0]].sum() >= max(4, numbers.sum() - 2):
        row = int(filled[0])
        named = row > 0 and scan.where(TEXT)[numbers[:, row], row - 1].all()
        tables = _turn(scan, [row - 1, row] if named else [row])
        taken[:] = True
    return tables, taken


def with_months_named(table: Table) -> Table:
    """A table with no header that has a year and twelve numbers in each row is a grid of months."""
    first, *rest = table.columns
    if len(rest) != 12 or any(column.headers for column in table.columns):
        return table
    years = [year_of(cell) or 0 for cell in first.cells]
    # The first and last year may stand above the grid, and the mark for a missing value below.
    top = int(years[1:2] == years[:1] and not rest[1].cells[0])
    end = len(years) - (not years[-1] and not rest[0].cells[-1])
    if set(np.diff(years[top:end]).tolist()) not in ({1}, {-1}) or years[top] < 1000:
        return table
    names = ("Year", *MONTHS)
    columns = [[name, *column.cells[top:end]] for name, column in zip(names, table.columns, strict=True)]
    grid = replace(
        table.grid,
        columns=columns,
        first_row=table.grid.first_row + table.span.start + top - 1,
        first_column=first.position,
    )
    found = next(iter(tables_across(Scan(grid, table.language))[0]), table)
    if found is not table:
        found.notes.append("Took the twelve columns beside the years for January to December.")
    return found


def _possible_headers(scan: Scan, numbers: Mask) -> list[int]:
    """Rows of several labels, and the first of a run of rows of numbers, with the row above it."""
    counts = numbers.sum(axis=0)
    worded = scan.where(PERIOD).sum(axis=0)
    starts = (counts >= 2) & (np.concatenate([[0], counts[:-1]]) * 2 <= counts)
    possible = (worded >= 2) | starts | np.append(starts[1:], False)
    return list(np.flatnonzero(possible)[:_MOST_HEADERS].tolist())


def _turned(scan: Scan, crosstab: Crosstab) -> list[Table]:
    """A crosstab with a series in each row."""
    first = min(crosstab.labels)
    stubs = "".join(scan.kinds_in(row)[:first] for row in crosstab.rows[:20])
    dated_rows = stubs.count(DATE) + stubs.count(SEASON) > len(crosstab.rows[:20]) / 2
    if (
        len(crosstab.labels) < 4
        or (crosstab.measures and crosstab.kind == YEAR)
        or scan.kinds[first][crosstab.header] == TEXT
        or (dated_rows and len(crosstab.rows) > 1)
    ):
        return []
    numbered = scan.kinds[first][crosstab.header] == NUMBER and crosstab.kind == SEASON
    if numbered and not any(map(role_of, scan.grid.row(crosstab.header)[:first])):
        return []
    extra = {crosstab.year_row(scan), crosstab.status_row(scan), crosstab.header}
    # Between the periods, a column with no number holds flags, such as p for provisional.
    bare = np.flatnonzero(~scan.where(NUMBER)[:, crosstab.rows].any(axis=1)).tolist()
    flags = {at for at in bare if at > first and at not in crosstab.labels}
    return _turn(scan, sorted({row for row in extra if row is not None}.union(crosstab.rows)), flags)


def _turn(scan: Scan, rows: list[int], blanked: Collection[int] = ()) -> list[Table]:
    grid, wanted = scan.grid, set(rows)
    columns = [
        [cells[row] if row in wanted and at not in blanked else "" for at, cells in enumerate(grid.columns)]
        for row in range(rows[0], rows[-1] + 1)
    ]
    turned = replace(
        grid, columns=columns, turned=True, first_row=grid.first_column, first_column=grid.first_row + rows[0]
    )
    tables = tables_down(Scan(turned, scan.language), np.zeros(turned.height, bool))
    for table in tables:
        table.span, table.fault = range(rows[0], rows[-1] + 1), ""
    return tables
