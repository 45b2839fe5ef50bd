"""Takes the grids of a source, finds every table in them, and gives the one that holds the series.

Files also hold summaries, lists and workings. Tests pass over those, and the user is asked to choose if
several tables are still as likely.
"""

from collections.abc import Callable

from sheetgen.core.errors import SheetgenError, listing
from sheetgen.core.remedies import Note, Remedy, flag, spell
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
from sheetgen.reading.table.respelling import with_quarters_spelled
from sheetgen.reading.table.scan import Scan
from sheetgen.reading.table.table import Table, choices_of
from sheetgen.reading.unread_periods import check_headings

#: Fewer rows than this are a summary or a list of properties if there is anything longer.
_SMALL = 8
#: How many rows above a table may say something of it, and how many of those may hold its title.
_PREAMBLE = 15
_TITLE_ROWS = 4
#: A table of up to this many rows may itself be part of the preamble of the next.
_LONGEST_IN_A_PREAMBLE = 3
#: Figures in up to this many rows, with no date, are not worth a note that they were left out.
_STRAY_ROWS = 2


def select_table(grids: list[Grid], settings: Settings) -> Table:
    scans = [Scan(with_quarters_spelled(grid)) for grid in grids if grid.height]
    tables = joined([table for scan in scans for table in _tables(scan, settings)], settings)
    if not tables:
        raise _no_table(grids)
    likeliest = _likeliest(tables, settings)
    _check_on_one_sheet(likeliest)
    table = _first_long_one(likeliest)
    if table.fault:
        raise SheetgenError(table.fault)
    coverage.check_most_is_read(table, tables, scans, settings)
    notes = _notes_on_choice(table, tables)
    if not (settings.value or settings.each_column):
        table = with_months_named(table)
    check_headings(table, settings)
    table.notes += notes
    return table


def _tables(scan: Scan, settings: Settings) -> list[Table]:
    """Every table in a grid, from the top, whether its periods run across or down."""
    across, taken = tables_across(scan)
    tables = sorted(across + tables_down(scan, taken), key=lambda table: table.span.start)
    for table in tables:
        rows = _rows_above(table, tables, scan.grid)
        headings = {column.name for column in table.columns}
        table.origin = scan.grid
        table.preamble = [" ".join(row) for row in rows if row]
        table.titles = [row[0] for row in rows[:_TITLE_ROWS] if len(row) == 1 and row[0] not in headings]
        date_numbered_rows(table, settings)
    return tables


def _rows_above(table: Table, tables: list[Table], grid: Grid) -> list[list[str]]:
    """The filled cells of each row between a table and the one before it, the nearest row first."""
    start = table.span.start
    earlier_ends = [
        other.span.stop
        for other in tables
        if other.span.stop <= start and len(other) > _LONGEST_IN_A_PREAMBLE
    ]
    top = max(0, start - _PREAMBLE, *earlier_ends)
    return [list(filter(None, grid.row(row))) for row in reversed(range(top, start))]


def _no_table(grids: list[Grid]) -> SheetgenError:
    if any(UNCALCULATED in column for grid in grids for column in grid.columns):
        return uncalculated("Each figure")
    return SheetgenError(
        "There is no table of numbers. Check that the file holds rows of data, not only a header."
    )


def _likeliest(tables: list[Table], settings: Settings) -> list[Table]:
    """Narrow the choice by each test in turn, passing over a test that no table meets."""
    longest = max(map(len, tables))

    def has_numbers_or_is_longest(table: Table) -> bool:
        """A log of tickets has no numbers, but its rows can be counted."""
        return table.count(kinds.NUMBER) > 0 or len(table) == longest

    def has_the_columns_named(table: Table) -> bool:
        return all(map(table.has, settings.columns))

    def is_not_small(table: Table) -> bool:
        return len(table) >= min(_SMALL, longest)

    def is_no_list_of_names(table: Table) -> bool:
        return not coverage.is_list_of_names(table)

    def is_visible(table: Table) -> bool:
        return not table.grid.hidden

    def has_values(table: Table) -> bool:
        """It has numbers besides those that tell the time, unless its rows are to be counted."""
        if settings.aggregate == "count":
            return True
        return any(column.count(kinds.NUMBER) for column in series_columns(table))

    def is_not_all_zeros(table: Table) -> bool:
        """A row that checks a budget's balance is 0 throughout."""
        figures = {cell for column in series_columns(table) for cell in column.cells}
        return figures - {""} != {"0"}

    def has_years(table: Table) -> bool:
        """Twelve months with no year may be a table of seasonal indices."""
        return time_fields_of(table).has_years

    def is_no_summary_of_joined(table: Table) -> bool:
        """Beside tables that were joined, one of half their length or less is their summary."""
        return all(len(table) > len(other) / 2 for other in remaining if len(other.sources) > 1)

    tests: list[Callable[[Table], bool]] = [
        has_numbers_or_is_longest,
        has_the_columns_named,
        is_not_small,
        is_no_list_of_names,
        is_visible,
        has_values,
        is_not_all_zeros,
        has_years,
        is_no_summary_of_joined,
    ]
    remaining = tables
    for test in tests:
        if len(remaining) > 1:
            remaining = list(filter(test, remaining)) or remaining
    return remaining


def _check_on_one_sheet(tables: list[Table]) -> None:
    sheets = list(dict.fromkeys(table.grid.sheet for table in tables))
    if len(sheets) == 1:
        return
    said = f"There are tables on the sheets {first_few(sheets)}. Choose one with {spell('sheet')}."
    remedies = []
    if len(alike(tables)) == 1:
        each_sheet = Remedy.of(by=SHEET)
        said += f" For a series from each, use {each_sheet}."
        remedies.append(each_sheet)
    raise SheetgenError(said, option="sheet", choices=sheets, remedies=remedies)


def _first_long_one(tables: list[Table]) -> Table:
    """The first table that is over half as long as the longest, unless another such stands beside it."""
    longest = max(map(len, tables))
    long_ones = [table for table in tables if len(table) > longest / 2]
    first = long_ones[0]
    beside = [one for one in long_ones if one.first_row <= first.last_row and first.first_row <= one.last_row]
    if len(beside) > 1:
        columns = [column for table in beside for column in series_columns(table)]
        said = f"There are tables side by side, with {listing(columns, most=20)}."
        choices = choices_of(columns, (column for table in beside for column in table.columns))
        raise SheetgenError(f"{said} Choose one with {spell('value')}.", option="value", choices=choices)
    return first


def _notes_on_choice(table: Table, tables: list[Table]) -> list[str]:
    """Which sheet was read, what was left out on it, and how to read that instead."""
    sheet = table.grid.sheet
    notes = []
    if sheet and all(source.grid.sheet == sheet for source in table.sources):
        notes.append(f"Read the sheet {sheet!r}.")

    others = [other for other in tables if other is not table and other.grid.sheet == sheet]
    left_out = [f"{other.first_row} to {other.last_row}" for other in others if _is_worth_a_note(other)]
    if left_out:
        rows = listing(left_out, most=3)
        notes.append(f"Read the table in {table.extent}, and left out other figures in rows {rows}.")

    group = alike([table, *others])[0]
    if len(group) > 1:
        heading, name = name_of(group[1], sorted(group, key=lambda one: one.first_row))
        another = flag("where", f"{heading}={name}")
        each = Remedy.of(by=heading)
        said = f"For another table, use {another}, or for a series from each, {each.flags}."
        notes.append(Note(said, [each]))
    return notes


def _is_worth_a_note(table: Table) -> bool:
    if not table.count(kinds.NUMBER):
        return False
    return len(table) > _STRAY_ROWS or table.count(kinds.DATE) > 0
