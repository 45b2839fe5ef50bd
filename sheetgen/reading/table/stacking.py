"""Takes tables with like columns, and gives one table with their rows end to end.

A series may come as a sheet or a block for each year. `joining` decides which tables belong together. Here
their columns are matched by name, without any year in it, so that "Sales 2021" goes under "Sales 2020".
"""

from bisect import bisect_right
from collections import Counter
from dataclasses import replace
from itertools import accumulate

from sheetgen.core.remedies import reworded
from sheetgen.reading.cells import kinds
from sheetgen.reading.cells.words import fold
from sheetgen.reading.table.headings import year_and_words
from sheetgen.reading.table.table import Field, Table


def keyed(table: Table) -> dict[str, Field]:
    """The columns by what they would be called in another year's table. Empty if two are called alike."""
    counts = Counter(column.name for column in table.columns)
    by_key = {}
    for index, column in enumerate(table.columns):
        key = _key(table, column, is_name_shared=counts[column.name] > 1)
        by_key[key or str(index)] = column
    return by_key if len(by_key) == len(table.columns) else {}


def _key(table: Table, column: Field, is_name_shared: bool) -> str:
    """Empty for a column with no header. Columns that share a name are told apart by their captions."""
    if not column.headers:
        return ""
    texts = [column.name]
    if is_name_shared:
        texts += [names.get(column.position, "") for names in table.captions.values()]
    return fold(" ".join(map(yearless, texts)))


def yearless(heading: str) -> str:
    """A heading without its year: "Sales" for "Sales 2020"."""
    parts = year_and_words(heading)
    return parts.words if parts else heading


def with_columns(table: Table, constants: dict[str, str]) -> Table:
    """The table with more columns, each of which has one text in all its rows."""
    added = [Field.of(name, [text] * len(table)) for name, text in constants.items()]
    return replace(table, columns=table.columns + added)


def stacked(tables: list[Table]) -> Table:
    """One table with the rows of all. If they are on several sheets, its places and notes name the sheet."""
    columns, captions = _columns_and_captions(tables)
    starts = list(accumulate(map(len, tables), initial=0))
    on_several_sheets = len({table.grid.sheet for table in tables}) > 1

    def place(row: int) -> str:
        index = bisect_right(starts, row) - 1
        table = tables[index]
        own_place = table.place(row - starts[index])
        return f"{own_place} of {table.grid.sheet!r}" if on_several_sheets else own_place

    notes = [
        reworded(note, f"{table.grid.sheet}: {note}") if on_several_sheets else note
        for table in tables
        for note in table.notes
    ]
    return replace(
        tables[0],
        columns=columns,
        captions=captions,
        place=place,
        notes=list(dict.fromkeys(notes)),
        sources=[source for table in tables for source in table.sources],
    )


def _columns_and_captions(tables: list[Table]) -> tuple[list[Field], dict[str, dict[int, str]]]:
    """The first table's columns, and after them any that only later tables have."""
    keyed_tables = list(map(keyed, tables))
    captions = {heading: dict(names) for heading, names in tables[0].captions.items()}
    columns: list[Field] = []
    for key in dict.fromkeys(key for by_key in keyed_tables for key in by_key):
        parts = [by_key.get(key) for by_key in keyed_tables]
        column = _end_to_end(parts, tables)
        if parts[0] is None:
            # Its own position may be that of another column in the first table, so it gets a new one.
            owner = next(table for table, part in zip(tables, parts, strict=True) if part)
            position = max(other.position for other in columns) + 1
            for heading, names in captions.items():
                names[position] = owner.captions.get(heading, {}).get(column.position, "")
            column.position = position
        columns.append(column)
    return columns, captions


def _end_to_end(parts: list[Field | None], tables: list[Table]) -> Field:
    """One column from each table, with empty cells for a table that lacks it."""
    cells: list[str] = []
    cell_kinds = ""
    for table, part in zip(tables, parts, strict=True):
        cells += part.cells if part else [""] * len(table)
        cell_kinds += part.kinds if part else kinds.EMPTY * len(table)
    first = next(filter(None, parts))
    name = first.name if all(part.name == first.name for part in parts if part) else yearless(first.name)
    headers = tuple(filter(None, (name, *map(yearless, first.headers)))) if first.headers else ()
    return Field(name or "Value", first.position, cells, cell_kinds, headers, first.aside)
