"""Tables with the same headings, on several sheets or in several blocks, as one."""

import re
from bisect import bisect_right
from collections import Counter
from dataclasses import replace
from datetime import datetime
from itertools import accumulate, pairwise

from sheetgen.core.errors import SheetgenError, listing, spell
from sheetgen.reading.cells import kinds
from sheetgen.reading.cells.words import fold, status_of
from sheetgen.reading.periods.placement import axis_of
from sheetgen.reading.periods.spacing import moment_of
from sheetgen.reading.periods.spans import span_of
from sheetgen.reading.periods.time_fields import time_fields_of
from sheetgen.reading.settings import Settings
from sheetgen.reading.table.headings import year_and_words
from sheetgen.reading.table.table import Field, Table

#: What --where and --by call the sheet, and the block on a sheet, that a row came from.
SHEET, BLOCK = "Sheet", "Table"


def joined(tables: list[Table], settings: Settings) -> list[Table]:
    """Those whose periods continue one another become one, and so do those that the options part by name."""
    found = []
    for group in alike(tables, settings.value):
        asked = {fold(name) for name in settings.columns} & {fold(SHEET), fold(BLOCK)}
        if len(group) > 1 and asked and not any(map(group[0].matching, asked)):
            found.append(_stacked([_with_origin(table, group) for table in group]))
        else:
            found += _continued(group, settings) or _halves_continued(group, settings) or group
    for table in found:
        if len(table.sources) > 1:
            _check_none_is_missed(table, [other for other in found if len(other.sources) == 1], settings)
    return sorted(found, key=lambda table: min(tables.index(one) for one in table.sources if one in tables))


def alike(tables: list[Table], value: str | None = None) -> list[list[Table]]:
    """In groups with the same headings, but for a product or two; or with a row that is called `value`."""
    groups: list[tuple[set[str], list[Table]]] = []
    for table in tables:
        keys = set() if table.grid.hidden or table.fault else set(_keyed(table))
        for others, group in groups:
            shared = keys & others
            mostly = len(shared) * 3 > 2 * max(len(keys), len(others), 1)
            within = 1 < len(shared) == min(len(keys), len(others)) and not all(map(str.isdecimal, shared))
            if mostly or within or (table.grid.turned and fold(value or "-") in shared):
                group.append(table)
                break
        else:
            groups.append((keys, [table]))
    return [group for _, group in groups]


def name_of(table: Table, group: list[Table]) -> tuple[str, str]:
    """The heading and the name by which options tell a table from others like it."""
    if len({other.grid.sheet for other in group}) == len(group):
        return SHEET, table.grid.sheet
    titles = [next(iter(other.titles), "") for other in group]
    distinct = all(titles) and len(set(titles)) == len(group)
    return BLOCK, titles[group.index(table)] if distinct else str(group.index(table) + 1)


def _keyed(table: Table) -> dict[str, Field]:
    """The columns by what they would be called in another year's table. Empty if two are called alike."""
    keyed, counts = {}, Counter(column.name for column in table.columns)
    for place, column in enumerate(table.columns):
        twin = counts[column.name] > 1
        captions = [names.get(column.position, "") for names in table.captions.values() if twin]
        key = " ".join(map(_yearless, [column.name, *captions])).strip() if column.headers else ""
        keyed[fold(key) or str(place)] = column
    return keyed if len(keyed) == len(table.columns) else {}


def _yearless(heading: str) -> str:
    return parts[1] if (parts := year_and_words(heading)) else heading


def _continued(group: list[Table], settings: Settings) -> list[Table]:
    """The one table that a group makes, if no two have a period in common."""
    actual = [table for table in group if not _is_planned(table)] or group
    if len(actual) < 2:
        return []
    dated = [_with_year(table) for table in actual]
    try:
        reaches = [_reach(table, settings) for table in dated]
    except SheetgenError:
        return []
    # A sheet of yearly totals may have the same headings as the sheets of months.
    finest = max(kind for kind, _, _ in reaches)
    coarser = [at for at, (kind, _, _) in enumerate(reaches) if kind[0] and kind < finest]
    order = sorted(set(range(len(dated))).difference(coarser), key=reaches.__getitem__)
    if len(order) < 2:
        return []
    for earlier, later in pairwise(reaches[at] for at in order):
        if earlier[0] != later[0] or earlier[2] >= later[1]:
            return []
    table = _stacked([dated[at] for at in order])
    if not all(map(table.has, settings.columns)) and any(all(map(t.has, settings.columns)) for t in group):
        return []
    table.notes.append(f"Joined {_places(table.sources)}, whose periods continue one another.")
    if planned := [other for other in group if other not in actual]:
        table.notes.append(f"Left out {_places(planned)}, marked as a budget or a forecast.")
        table.sources += planned
    return [table, *(actual[at] for at in coarser)]


def _check_none_is_missed(table: Table, others: list[Table], settings: Settings) -> None:
    """A year whose headings were changed would otherwise be left out of the rest without a word."""
    for other in others:
        if other.grid.hidden or _is_planned(other):
            continue
        try:
            (kind, first, last), (same, start, end) = (
                _reach(_with_year(one), settings) for one in (table, other)
            )
        except SheetgenError:
            continue
        if kind == same and (end < first or last < start):
            said = f"The periods go on in {_places([other])}, under other headings."
            if settings.value:
                table.notes.append(f"{said} They were left out.")
            else:
                table.fault = f"{said} Give the tables the same headings, or choose with {spell('value')}."


def _halves_continued(group: list[Table], settings: Settings) -> list[Table]:
    """Blocks side by side with no empty column between them were taken for one table."""
    table = group[0]
    names = [fold(_yearless(column.name)) for column in table.columns]
    width = len(set(names))
    if len(group) > 1 or not 1 < width < len(names) or names != names[:width] * (len(names) // width):
        return []
    blocks = [replace(table, columns=table.columns[at : at + width]) for at in range(0, len(names), width)]
    for block in blocks:
        block.sources = [block]
    found = _continued(blocks, settings)
    for one in found:
        one.sources = [table]
    return found


def _is_planned(table: Table) -> bool:
    words = re.findall(r"[^\W\d_]{3,}", " ".join([table.grid.sheet, *table.titles[:1]]))
    statuses = set(map(status_of, words))
    return "planned" in statuses and "actual" not in statuses


def _reach(table: Table, settings: Settings) -> tuple[tuple[bool, int], int, int]:
    """The kind of a table's periods, and the first and the last that have figures."""
    named = next(iter(table.matching(settings.date)), None) if settings.date else None
    timing = time_fields_of(table, named, [])
    axis = axis_of(table, timing, next(iter(timing.dates), None), settings)
    if axis.ticks is None or not axis.grains.any():
        raise SheetgenError("There are no periods.")
    finest = axis.grains == axis.grains.max()
    live = finest & table.numbered(timing.columns)
    ticks = axis.ticks[live if live.any() else finest]
    return (axis.dated, int(axis.grains.max())), int(ticks.min()), int(ticks.max())


def _with_year(table: Table) -> Table:
    """Where the rows give no year, the sheet's name, the title or a heading may; and the month of days."""
    timing = time_fields_of(table, None, [])
    if timing.has_years:
        return table
    headings = [header for column in table.columns for header in column.headers]
    for text in (*table.titles, table.grid.sheet, *headings):
        if kinds.kind_of(text, table.language) == kinds.DATE and "day" in timing.parts:
            month = moment_of(span_of(text, "sheet", datetime.now(), language=table.language).start)
            return _with_columns(table, {"Year": str(month.year), "Month": str(month.month)})
        if (parts := year_and_words(text)) and len(parts[0]) > 3:
            return _with_columns(table, {"Year": parts[0]})
    return table


def _with_origin(table: Table, group: list[Table]) -> Table:
    return _with_columns(table, dict([name_of(table, group)]))


def _with_columns(table: Table, constants: dict[str, str]) -> Table:
    added = [
        Field(name, 0, [text] * len(table), kinds.kind_of(text) * len(table), (name,))
        for name, text in constants.items()
    ]
    return replace(table, columns=table.columns + added, sources=table.sources)


def _stacked(tables: list[Table]) -> Table:
    keyed, columns = list(map(_keyed, tables)), list[Field]()
    captions = {header: dict(names) for header, names in tables[0].captions.items()}
    for key in dict.fromkeys(key for own in keyed for key in own):
        parts = [own.get(key) for own in keyed]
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
    name = first.name if all(part.name == first.name for part in parts if part) else _yearless(first.name)
    headers = tuple(filter(None, (name, *map(_yearless, first.headers)))) if first.headers else ()
    return Field(name or "Value", first.position, cells, found, headers, first.aside)


def _places(tables: list[Table]) -> str:
    sheets = Counter(table.grid.sheet for table in tables)
    if max(sheets.values()) == 1 and all(sheets):
        return f"the sheet{'s' if len(sheets) > 1 else ''} {listing(list(map(repr, sheets)))}"
    return f"{len(tables)} tables" if len(tables) > 1 else f"the table in {tables[0].extent}"
