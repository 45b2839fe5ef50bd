"""Which of the tables in the source is the one to read."""

from sheetgen.core.errors import SheetgenError, listing, spell
from sheetgen.reading.cells import kinds
from sheetgen.reading.grid.grid import UNCALCULATED, Grid, uncalculated
from sheetgen.reading.periods.time_fields import time_fields_of
from sheetgen.reading.settings import Settings
from sheetgen.reading.table.across import tables_across, with_months_named
from sheetgen.reading.table.down import tables_down
from sheetgen.reading.table.measures import value_columns
from sheetgen.reading.table.table import Field, Scan, Table, choices_of

# Fewer rows than this are a summary or a list of properties if there is anything longer.
_SMALL = 8


def select_table(grids: list[Grid], settings: Settings) -> Table:
    tables = [table for grid in grids if grid.height for table in _tables(grid)]
    if not tables:
        if any(UNCALCULATED in column for grid in grids for column in grid.columns):
            raise uncalculated("Each figure")
        raise SheetgenError(
            "There is no table of numbers. Check that the file holds rows of data, not only a header."
        )
    found = _likeliest(tables, settings)
    sheets = list(dict.fromkeys(table.grid.sheet for table in found))
    if len(sheets) > 1:
        said = f"There are tables on the sheets {listing(list(map(repr, sheets)))}."
        raise SheetgenError(f"{said} Choose one with {spell('sheet')}.", option="sheet", choices=sheets)
    found = [table for table in found if len(table) * 2 > max(map(len, found))]
    table = found[0]
    beside = [
        other for other in found if other.span.start < table.span.stop and table.span.start < other.span.stop
    ]
    if len(beside) > 1:
        columns = [column for other in beside for column in _value_columns(other)]
        said = f"There are tables side by side, with {listing(columns, most=20)}."
        choices = choices_of(columns, (column for other in beside for column in other.columns))
        raise SheetgenError(f"{said} Choose one with {spell('value')}.", option="value", choices=choices)
    if table.fault:
        raise SheetgenError(table.fault)
    others = _others(table, tables)
    table = table if settings.value or settings.each_column else with_months_named(table)
    table.notes += [*table.grid.notes, *others]
    return table


def _tables(grid: Grid) -> list[Table]:
    scan = Scan(grid)
    across, taken = tables_across(scan)
    return sorted(across + tables_down(scan, taken), key=lambda table: table.span.start)


def _likeliest(tables: list[Table], settings: Settings) -> list[Table]:
    """Narrow the choice by each test in turn, passing over one that nothing meets."""
    wanted = [name for name in (settings.value, settings.date, settings.by) if name]
    longest = max(map(len, tables))
    tests = [
        lambda table: any(column.count(kinds.NUMBER) for column in table.columns) or len(table) == longest,
        lambda table: all(table.matching(name) or _has_position(table, name) for name in wanted),
        lambda table: len(table) >= min(_SMALL, longest),
        lambda table: not table.grid.hidden,
        lambda table: any(column.count(kinds.NUMBER) for column in _value_columns(table)),
        lambda table: time_fields_of(table, None, []).has_years,
    ]
    for test in tests:
        if len(tables) > 1:
            tables = list(filter(test, tables)) or tables
    return tables


def _has_position(table: Table, name: str) -> bool:
    return any(str(column.position) == name for column in table.columns)


def _value_columns(table: Table) -> list[Field]:
    return value_columns(table, time_fields_of(table, None, []).columns)


def _others(table: Table, tables: list[Table]) -> list[str]:
    notes = [f"Read the sheet {table.grid.sheet!r}."] if table.grid.sheet else []
    others = [other for other in tables if other is not table and other.grid.sheet == table.grid.sheet]
    spans = [
        f"{other.span.start + 1} to {other.span.stop}"
        for other in others
        if any(column.count(kinds.NUMBER) for column in other.columns)
        and (len(other) > 2 or any(column.count(kinds.DATE) for column in other.columns))
    ]
    if spans:
        notes.append(
            f"Read the table in rows {table.span.start + 1} to {table.span.stop}, and left out other figures "
            f"in rows {listing(spans, most=3)}."
        )
    return notes
