"""Which of the tables in the source is the one to read."""

from sheetgen.core.errors import SheetgenError, listing
from sheetgen.core.remedies import flag, spell
from sheetgen.reading import coverage
from sheetgen.reading.cells import kinds
from sheetgen.reading.grid.grid import UNCALCULATED, Grid, uncalculated
from sheetgen.reading.joining import SHEET, alike, joined, name_of
from sheetgen.reading.messages import first_few
from sheetgen.reading.periods.stated import date_numbered_rows
from sheetgen.reading.periods.time_fields import series_columns, time_fields_of
from sheetgen.reading.settings import Settings
from sheetgen.reading.table.across import tables_across, with_months_named
from sheetgen.reading.table.down import tables_down
from sheetgen.reading.table.scan import Scan
from sheetgen.reading.table.table import Table, choices_of

# Fewer rows than this are a summary or a list of properties if there is anything longer.
_SMALL = 8
#: How many rows above a table may say something of it.
_PREAMBLE = 15


def select_table(grids: list[Grid], settings: Settings) -> Table:
    scans = [Scan(grid) for grid in grids if grid.height]
    tables = joined([table for scan in scans for table in _tables(scan, settings)], settings)
    if not tables:
        if any(UNCALCULATED in column for grid in grids for column in grid.columns):
            raise uncalculated("Each figure")
        raise SheetgenError(
            "There is no table of numbers. Check that the file holds rows of data, not only a header."
        )
    found = _likeliest(tables, settings)
    sheets = list(dict.fromkeys(table.grid.sheet for table in found))
    if len(sheets) > 1:
        said = f"There are tables on the sheets {first_few(sheets)}."
        each = f" For a series from each, use {spell('by', SHEET)}." if len(alike(found)) == 1 else ""
        raise SheetgenError(f"{said} Choose one with {spell('sheet')}.{each}", option="sheet", choices=sheets)
    found = [table for table in found if len(table) * 2 > max(map(len, found))]
    table = found[0]
    beside = [one for one in found if one.first_row <= table.last_row and table.first_row <= one.last_row]
    if len(beside) > 1:
        columns = [column for other in beside for column in series_columns(other)]
        said = f"There are tables side by side, with {listing(columns, most=20)}."
        choices = choices_of(columns, (column for other in beside for column in other.columns))
        raise SheetgenError(f"{said} Choose one with {spell('value')}.", option="value", choices=choices)
    if table.fault:
        raise SheetgenError(table.fault)
    coverage.check_most_is_read(table, tables, scans, settings)
    others = _others(table, tables)
    table = table if settings.value or settings.each_column else with_months_named(table)
    table.notes += others
    return table


def _tables(scan: Scan, settings: Settings) -> list[Table]:
    across, taken = tables_across(scan)
    tables = sorted(across + tables_down(scan, taken), key=lambda table: table.span.start)
    for table in tables:
        floor = max(
            [other.span.stop for other in tables if other.span.stop <= table.span.start and len(other) > 3],
            default=0,
        )
        above = range(table.span.start - 1, max(floor, table.span.start - _PREAMBLE) - 1, -1)
        rows = [list(filter(None, scan.grid.row(row))) for row in above]
        table.origin, table.preamble = scan.grid, [" ".join(row) for row in rows if row]
        named = {column.name for column in table.columns}
        table.titles = [row[0] for row in rows[:4] if len(row) == 1 and row[0] not in named]
        date_numbered_rows(table, settings)
    return tables


def _likeliest(tables: list[Table], settings: Settings) -> list[Table]:
    """Narrow the choice by each test in turn, passing over one that nothing meets."""
    longest = max(map(len, tables))
    tests = [
        lambda table: table.count(kinds.NUMBER) or len(table) == longest,
        lambda table: all(map(table.has, settings.columns)),
        lambda table: len(table) >= min(_SMALL, longest),
        lambda table: not coverage.is_list_of_names(table),
        lambda table: not table.grid.hidden,
        lambda table: (
            settings.aggregate == "count"
            or any(column.count(kinds.NUMBER) for column in series_columns(table))
        ),
        lambda table: time_fields_of(table).has_years,
        # Beside tables that were joined, a much shorter one is their summary.
        lambda table: all(len(table) * 2 > len(other) for other in tables if len(other.sources) > 1),
    ]
    for test in tests:
        if len(tables) > 1:
            tables = list(filter(test, tables)) or tables
    return tables


def _others(table: Table, tables: list[Table]) -> list[str]:
    one_sheet = table.grid.sheet and all(one.grid.sheet == table.grid.sheet for one in table.sources)
    notes = [f"Read the sheet {table.grid.sheet!r}."] if one_sheet else []
    others = [other for other in tables if other is not table and other.grid.sheet == table.grid.sheet]
    spans = [
        other.extent.removeprefix("rows ")
        for other in others
        if other.count(kinds.NUMBER) and (len(other) > 2 or other.count(kinds.DATE))
    ]
    if spans:
        notes.append(
            f"Read the table in {table.extent}, and left out other figures in rows {listing(spans, most=3)}."
        )
    if len(group := alike([table, *others])[0]) > 1:
        heading, name = name_of(group[1], sorted(group, key=lambda one: one.first_row))
        one, each = flag("where", f"{heading}={name}"), flag("by", heading)
        notes.append(f"For another table, use {one}, or for a series from each, {each}.")
    return notes
