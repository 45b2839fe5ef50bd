"""Tables with the same headings, on several sheets or in several blocks, as one."""

import re
from collections import Counter
from dataclasses import replace
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

from sheetgen.core.errors import SheetgenError
from sheetgen.core.remedies import spell
from sheetgen.reading.cells import kinds
from sheetgen.reading.cells.words import fold, status_of
from sheetgen.reading.messages import first_few
from sheetgen.reading.periods.placement import axis_of
from sheetgen.reading.periods.spacing import moment_of
from sheetgen.reading.periods.spans import span_of
from sheetgen.reading.periods.time_fields import time_fields_of
from sheetgen.reading.settings import Settings
from sheetgen.reading.table.headings import year_and_words
from sheetgen.reading.table.stacking import keyed, stacked, with_columns, yearless
from sheetgen.reading.table.table import Table

#: What --where and --by call the sheet, and the block on a sheet, that a row came from.
SHEET, BLOCK = "Sheet", "Table"


class Reach(NamedTuple):
    """The first and the last period of a table that have figures."""

    #: Whether they are dated, and their grain.
    kind: tuple[bool, int]
    first: int
    last: int

    def is_continued_by(self, other: "Reach") -> bool:
        return self.kind == other.kind and (other.last < self.first or self.last < other.first)


def joined(tables: list[Table], settings: Settings) -> list[Table]:
    """Those whose periods continue one another become one, and so do those that the options part by name."""
    found = []
    for group in alike(tables, settings.value):
        asked = {fold(name) for name in settings.columns} & {fold(SHEET), fold(BLOCK)}
        if len(group) > 1 and asked and not any(map(group[0].matching, asked)):
            found.append(stacked([with_columns(table, dict([name_of(table, group)])) for table in group]))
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
        keys = set() if table.grid.hidden or table.fault else set(keyed(table))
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


def _continued(group: list[Table], settings: Settings) -> list[Table]:
    """The one table that a group makes, if no two have a period in common."""
    actual = [table for table in group if not is_planned(table)] or group
    if len(actual) < 2:
        return []
    reaches = [reach for table in actual if (reach := reach_of(table, settings))]
    if len(reaches) < len(actual):
        return []
    # A sheet of yearly totals may have the same headings as the sheets of months.
    finest = max(kind for kind, _, _ in reaches)
    coarser = [at for at, (kind, _, _) in enumerate(reaches) if kind[0] and kind < finest]
    order = sorted(set(range(len(actual))).difference(coarser), key=reaches.__getitem__)
    if len(order) < 2 or not all(reaches[at].is_continued_by(reaches[to]) for at, to in pairwise(order)):
        return []
    table = stacked([_with_year(actual[at]) for at in order])
    if not all(map(table.has, settings.columns)) and any(all(map(t.has, settings.columns)) for t in group):
        return []
    table.notes.append(f"Joined {_places(table.sources)}, whose periods continue one another.")
    if planned := [other for other in group if other not in actual]:
        table.notes.append(f"Left out {_places(planned)}, marked as a budget or a forecast.")
        table.sources += planned
    return [table, *(actual[at] for at in coarser)]


def _check_none_is_missed(table: Table, others: list[Table], settings: Settings) -> None:
    """A year whose headings were changed would otherwise be left out of the rest without a word."""
    others = [other for other in others if not (other.grid.hidden or is_planned(other))]
    own = reach_of(table, settings) if others else None
    for other in others:
        if own and (theirs := reach_of(other, settings)) and own.is_continued_by(theirs):
            said = f"The periods go on in {_places([other])}, under other headings."
            if settings.value:
                table.notes.append(f"{said} They were left out.")
            else:
                table.fault = f"{said} Give the tables the same headings, or choose with {spell('value')}."


def _halves_continued(group: list[Table], settings: Settings) -> list[Table]:
    """Blocks side by side with no empty column between them were taken for one table."""
    table = group[0]
    names = [fold(yearless(column.name)) for column in table.columns]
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


def is_planned(table: Table) -> bool:
    words = re.findall(r"[^\W\d_]{3,}", " ".join([table.grid.sheet, *table.titles[:1]]))
    statuses = set(map(status_of, words))
    return "planned" in statuses and "actual" not in statuses


def reach_of(table: Table, settings: Settings) -> Reach | None:
    """None if it has no periods that can be read."""
    table = _with_year(table)
    named = next(iter(table.matching(settings.date)), None) if settings.date else None
    try:
        timing = time_fields_of(table, named)
        axis = axis_of(table, timing, next(iter(timing.dates), None), settings)
    except SheetgenError:
        return None
    if axis.ticks is None or not axis.grains.any():
        return None
    finest = axis.grains == axis.grains.max()
    live = finest & table.numbered(timing.columns)
    ticks = axis.ticks[live if live.any() else finest]
    return Reach((axis.dated, int(axis.grains.max())), int(ticks.min()), int(ticks.max()))


def _with_year(table: Table) -> Table:
    """Where the rows give no year, the sheet's name, the title or a heading may; and the month of days."""
    timing = time_fields_of(table)
    if timing.has_years:
        return table
    headings = [header for column in table.columns for header in column.headers]
    for text in (*table.titles, table.grid.sheet, *headings):
        if kinds.kind_of(text, table.language) == kinds.DATE and "day" in timing.parts:
            month = moment_of(span_of(text, "sheet", datetime.now(), language=table.language).start)
            return with_columns(table, {"Year": str(month.year), "Month": str(month.month)})
        if (parts := year_and_words(text)) and len(parts[0]) > 3:
            return with_columns(table, {"Year": parts[0]})
    return table


def _places(tables: list[Table]) -> str:
    sheets = Counter(table.grid.sheet for table in tables)
    if max(sheets.values()) == 1 and all(sheets):
        return f"the sheet{'s' if len(sheets) > 1 else ''} {first_few(sheets)}"
    return f"{len(tables)} tables" if len(tables) > 1 else f"the table in {tables[0].extent}"
