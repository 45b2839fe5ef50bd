"""Tables put end to end, column under column."""

from bisect import bisect_right
from collections import Counter
from dataclasses import replace
from itertools import accumulate

from sheetgen.reading.cells import kinds
from sheetgen.reading.cells.words import fold
from sheetgen.reading.table.headings import year_and_words
from sheetgen.reading.table.table import Field, Table


def keyed(table: Table) -> dict[str, Field]:
    """The columns by what they would be called in another year's table. Empty if two are called alike."""
    found, counts = {}, Counter(column.name for column in table.columns)
    for place, column in enumerate(table.columns):
        twin = counts[column.name] > 1
        captions = [names.get(column.position, "") for names in table.captions.values() if twin]
        key = " ".join(map(yearless, [column.name, *captions])).strip() if column.headers else ""
        found[fold(key) or str(place)] = column
    return found if len(found) == len(table.columns) else {}


def yearless(heading: str) -> str:
    return parts[1] if (parts := year_and_words(heading)) else heading


def with_columns(table: Table, constants: dict[str, str]) -> Table:
    added = [Field.of(name, [text] * len(table)) for name, text in constants.items()]
    return replace(table, columns=table.columns + added)


def stacked(tables: list[Table]) -> Table:
    keys, columns = list(map(keyed, tables)), list[Field]()
    captions = {header: dict(names) for header, names in tables[0].captions.items()}
    for key in dict.fromkeys(key for own in keys for key in own):
        parts = [own.get(key) for own in keys]
        columns.append(column := _end_to_end(parts, tables))
        if parts[0] is None:
            owner = next(table for table, part in zip(tables, parts, strict=True) if part)
            position = max(other.position for other in columns[:-1]) + 1
            for header, names in captions.items():
                names[position] = owner.captions.get(header, {}).get(column.position, "")
            column.position = position
    starts = list(accumulate(map(len, tables), initial=0))
    sheets = len({table.grid.sheet for table in tables}) > 1

    def place(row: int) -> str:
        at = bisect_right(starts, row) - 1
        return tables[at].place(row - starts[at]) + (f" of {tables[at].grid.sheet!r}" if sheets else "")

    notes = [f"{t.grid.sheet}: {note}" if sheets else note for t in tables for note in t.notes]
    sources = [source for table in tables for source in table.sources]
    return replace(
        tables[0],
        columns=columns,
        captions=captions,
        place=place,
        notes=list(dict.fromkeys(notes)),
        sources=sources,
    )


def _end_to_end(parts: list[Field | None], tables: list[Table]) -> Field:
    """One column from each table, with empty cells for a table that lacks it."""
    first = next(filter(None, parts))
    cells, found = [], ""
    for table, part in zip(tables, parts, strict=True):
        cells += part.cells if part else [""] * len(table)
        found += part.kinds if part else kinds.EMPTY * len(table)
    name = first.name if all(part.name == first.name for part in parts if part) else yearless(first.name)
    headers = tuple(filter(None, (name, *map(yearless, first.headers)))) if first.headers else ()
    return Field(name or "Value", first.position, cells, found, headers, first.aside)
