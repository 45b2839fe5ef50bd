"""Takes all the tables of a source, and joins those that are parts of one.

People keep a sheet for each year, or a block for each store. Tables with the same headings become one if
their periods continue one another, or if --where or --by tells them apart by their sheet or title.
"""

import re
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
SHEET = "Sheet"
BLOCK = "Table"


class Scale(NamedTuple):
    """What a table's periods are counted in. Scales sort from the vaguest to the finest."""

    is_dated: bool
    grain: int


class Reach(NamedTuple):
    """The first and the last period of a table that have figures."""

    scale: Scale
    first: int
    last: int

    def is_continued_by(self, other: "Reach") -> bool:
        """Whether the other lies wholly before or wholly after it, on the same scale."""
        return self.scale == other.scale and (other.last < self.first or self.last < other.first)


class TableName(NamedTuple):
    """How options tell a table from others like it, as in `--where Sheet=North`."""

    heading: str
    name: str


def joined(tables: list[Table], settings: Settings) -> list[Table]:
    """The tables in their order, with one in place of each group that belongs together."""
    found = [table for group in alike(tables, settings.value) for table in _group_joined(group, settings)]
    unjoined = [table for table in found if len(table.sources) == 1]
    for table in found:
        if len(table.sources) > 1:
            _check_none_is_missed(table, unjoined, settings)
    return sorted(found, key=lambda table: min(tables.index(one) for one in table.sources if one in tables))


def alike(tables: list[Table], value: str | None = None) -> list[list[Table]]:
    """The tables in groups, each table with the first one whose headings are much the same as its own."""
    groups: list[tuple[set[str], list[Table]]] = []
    for table in tables:
        headings = set() if table.grid.hidden or table.fault else set(keyed(table))
        for first_headings, group in groups:
            # Where the periods run across, it is enough that both have the row that --value names.
            share_the_value = table.grid.turned and fold(value or "-") in headings & first_headings
            if share_the_value or _are_much_the_same(headings, first_headings):
                group.append(table)
                break
        else:
            groups.append((headings, [table]))
    return [group for _, group in groups]


def _are_much_the_same(headings: set[str], others: set[str]) -> bool:
    """A product or two may come or go from year to year: Month, Tea, Coffee and Month, Tea, Coffee, Milk."""
    shared = headings & others
    over_two_thirds_are_shared = 3 * len(shared) > 2 * max(len(headings), len(others), 1)
    one_is_within_the_other = len(shared) > 1 and shared in (headings, others)
    # Columns with no heading go by their numbers, which any two tables have in common.
    are_only_numbers = all(map(str.isdecimal, shared))
    return over_two_thirds_are_shared or (one_is_within_the_other and not are_only_numbers)


def name_of(table: Table, group: list[Table]) -> TableName:
    """A table's sheet, or else its title, or else its number: the first that differs across its group."""
    if len({other.grid.sheet for other in group}) == len(group):
        return TableName(SHEET, table.grid.sheet)
    at = group.index(table)
    titles = [next(iter(other.titles), "") for other in group]
    if all(titles) and len(set(titles)) == len(group):
        return TableName(BLOCK, titles[at])
    return TableName(BLOCK, str(at + 1))


def _group_joined(group: list[Table], settings: Settings) -> list[Table]:
    """What becomes of tables with the same headings. Those that no rule joins stay as they are."""
    for rule in (_joined_by_name, _continued, _halves_continued):
        if tables := rule(group, settings):
            return tables
    return group


def _joined_by_name(group: list[Table], settings: Settings) -> list[Table]:
    """For `--by Sheet` or `--where Table=2`: one table, with a column that says where each row came from."""
    asked = {fold(name) for name in settings.columns} & {fold(SHEET), fold(BLOCK)}
    has_such_a_column = any(map(group[0].matching, asked))
    if len(group) == 1 or not asked or has_such_a_column:
        return []
    parts = []
    for table in group:
        heading, name = name_of(table, group)
        parts.append(with_columns(table, {heading: name}))
    return [stacked(parts)]


def _continued(group: list[Table], settings: Settings) -> list[Table]:
    """For sheets such as 2022, 2023 and 2024, with no period in common: one table, then any of totals."""
    actual = [table for table in group if not is_planned(table)] or group
    parts = _in_sequence(actual, settings) if len(actual) > 1 else []
    if len(parts) < 2:
        return []
    whole = stacked([_with_year(part) for part in parts])
    if _options_mean_one_table(whole, group, settings):
        return []
    whole.notes.append(f"Joined {_places(whole.sources)}, whose periods continue one another.")
    if planned := [table for table in group if table not in actual]:
        whole.notes.append(f"Left out {_places(planned)}, marked as a budget or a forecast.")
        whole.sources += planned
    return [whole, *(table for table in actual if table not in parts)]


def _in_sequence(tables: list[Table], settings: Settings) -> list[Table]:
    """The tables in time order, without any of totals. Empty if two overlap, or one has no periods."""
    reaches = {}
    for table in tables:
        reach = reach_of(table, settings)
        if reach is None:
            return []
        reaches[table] = reach

    finest = max(reach.scale for reach in reaches.values())

    def holds_totals(table: Table) -> bool:
        """A sheet of yearly totals may have the same headings as the sheets of months."""
        scale = reaches[table].scale
        return scale.is_dated and scale < finest

    parts = sorted((table for table in tables if not holds_totals(table)), key=reaches.__getitem__)
    follow_on = all(reaches[earlier].is_continued_by(reaches[later]) for earlier, later in pairwise(parts))
    return parts if follow_on else []


def _options_mean_one_table(whole: Table, group: list[Table], settings: Settings) -> bool:
    """Whether they name a column of one table that joining would lose, such as Sales 2023."""

    def has_them(table: Table) -> bool:
        return all(map(table.has, settings.columns))

    return not has_them(whole) and any(map(has_them, group))


def _halves_continued(group: list[Table], settings: Settings) -> list[Table]:
    """For blocks side by side with no empty column between them: `Month,Sales,Month,Sales`."""
    if len(group) > 1:
        return []
    [table] = group
    names = [fold(yearless(column.name)) for column in table.columns]
    width = len(set(names))
    if not 1 < width < len(names) or names != names[:width] * (len(names) // width):
        return []
    blocks = [replace(table, columns=table.columns[at : at + width]) for at in range(0, len(names), width)]
    for block in blocks:
        block.sources = [block]
    found = _continued(blocks, settings)
    for one in found:
        one.sources = [table]
    return found


def _check_none_is_missed(table: Table, others: list[Table], settings: Settings) -> None:
    """A year whose headings were changed would otherwise be left out of the rest without a word."""
    others = [other for other in others if not (other.grid.hidden or is_planned(other))]
    own = reach_of(table, settings) if others else None
    if own is None:
        return
    for other in others:
        theirs = reach_of(other, settings)
        if theirs is None or not own.is_continued_by(theirs):
            continue
        said = f"The periods go on in {_places([other])}, under other headings."
        if settings.value:
            table.notes.append(f"{said} They were left out.")
        else:
            table.fault = f"{said} Give the tables the same headings, or choose with {spell('value')}."


def is_planned(table: Table) -> bool:
    """Whether its sheet or title calls it a plan, as "Budget 2025" does and "Actual v budget" does not."""
    words = re.findall(r"[^\W\d_]{3,}", " ".join([table.grid.sheet, *table.titles[:1]]))
    statuses = set(map(status_of, words))
    return "planned" in statuses and "actual" not in statuses


def reach_of(table: Table, settings: Settings) -> Reach | None:
    """How far a table's periods reach. None if it has none that can be read."""
    table = _with_year(table)
    named = next(iter(table.matching(settings.date)), None) if settings.date else None
    try:
        timing = time_fields_of(table, named)
        axis = axis_of(table, timing, next(iter(timing.dates), None), settings)
    except SheetgenError:
        return None
    if axis.ticks is None or not axis.grains.any():
        return None
    grain = int(axis.grains.max())
    # Rows of a coarser grain are subtotals, and rows with no figures may be months still to come.
    finest = axis.grains == grain
    with_figures = finest & table.numbered(timing.columns)
    ticks = axis.ticks[with_figures if with_figures.any() else finest]
    return Reach(Scale(axis.dated, grain), int(ticks.min()), int(ticks.max()))


def _with_year(table: Table) -> Table:
    """The table with a column for the year, if its rows give none but its title, sheet or a heading does.

    Rows that are days of the month take their month too, from a text such as "March 2024".
    """
    timing = time_fields_of(table)
    if timing.has_years:
        return table
    headings = [header for column in table.columns for header in column.headers]
    for text in (*table.titles, table.grid.sheet, *headings):
        if kinds.kind_of(text, table.language) == kinds.DATE and "day" in timing.parts:
            month = moment_of(span_of(text, "sheet", datetime.now(), language=table.language).start)
            return with_columns(table, {"Year": str(month.year), "Month": str(month.month)})
        year, *_ = year_and_words(text) or ("",)
        if len(year) >= len("yyyy"):
            return with_columns(table, {"Year": year})
    return table


def _places(tables: list[Table]) -> str:
    """Where the tables are, for a message: by their sheets if each has a named one to itself."""
    sheets = [table.grid.sheet for table in tables]
    if all(sheets) and len(set(sheets)) == len(sheets):
        noun = "sheets" if len(sheets) > 1 else "sheet"
        return f"the {noun} {first_few(sheets)}"
    return f"{len(tables)} tables" if len(tables) > 1 else f"the table in {tables[0].extent}"
