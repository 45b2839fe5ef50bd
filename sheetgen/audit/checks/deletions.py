"""Takes the blocks that a workbook has lost altogether, and gives one finding that says what was deleted.

The user may have deleted defined names, a whole sheet or some cells. What is left of the anchors tells which.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from sheetgen.audit.built_workbook import BuiltWorkbook, Spot
from sheetgen.audit.display import quantity, series_name
from sheetgen.audit.report.findings import Finding
from sheetgen.core.block_names import parse_name
from sheetgen.core.errors import listing
from sheetgen.core.formats import anchor
from sheetgen.core.text import printable
from sheetgen.formula.blocks import Block
from sheetgen.opening.anchors import Anchors
from sheetgen.xlsx.book import Address, Sheet, Value
from sheetgen.xlsx.tokenizer import references

#: A block's place as an About sheet gives it, such as "Indices: B4:B15".
_WHERE = re.compile(r"(.{1,31}): [A-Z]+\d+(:[A-Z]+\d+)?")
#: A message spells out this many names, and counts the rest.
_MOST_NAMED = 3
_RESTORE = "Go back to an earlier copy."


class _AboutEntry(NamedTuple):
    """A row of an About sheet, which says where a block was written."""

    heading: Value
    sheet: str
    meaning: Value


def deletion(built: BuiltWorkbook, blocks: list[Block]) -> Finding:
    """One finding for all these blocks, at the first cell that needs one of them."""
    message = _what_is_gone(built, blocks)
    name = quantity(built.blueprint, blocks[0].name)
    reader = _first_reader(built, {block.name for block in blocks})
    if reader is None:
        return Finding(None, None, "layout", message, name=name)
    return Finding(reader.sheet, reader.a1, "layout", f"{message} This cell needs what is gone.", name=name)


def _what_is_gone(built: BuiltWorkbook, blocks: list[Block]) -> str:
    anchors = Anchors(built.book)
    targets = [anchors.target(block.name) for block in blocks]
    contents = _contents(built, blocks)
    if not any(targets):
        names = _subject("defined name", [anchor(block.name) for block in blocks])
        return f"The {names} deleted, so the audit cannot find {contents}. {_RESTORE}"
    if gone := _deleted_sheets(built, blocks, targets):
        sheets = _subject("sheet", [f'"{name}"' for name in gone])
        return f"The {sheets} deleted, with {contents}. {_RESTORE}"
    return f"Cells were deleted that held {contents}. {_RESTORE}"


def _deleted_sheets(built: BuiltWorkbook, blocks: list[Block], targets: list[str]) -> list[str]:
    """openpyxl leaves a deleted sheet's name in the anchors. Spreadsheet programs put #REF! there."""
    named = [found.sheet for target in targets for found in references(target) if found.sheet]
    return [name for name in named or _listed_in_about(built, blocks) if not built.book.sheet_named(name)]


def _subject(noun: str, names: list[str]) -> str:
    """For example, "sheet A was" or "sheets A and B were"."""
    names = [printable(name, 60) for name in dict.fromkeys(names)]
    if len(names) > 1:
        return f"{noun}s {listing(names, most=_MOST_NAMED)} were"
    return f"{noun} {names[0]} was"


def _contents(built: BuiltWorkbook, blocks: list[Block]) -> str:
    """The blocks' headings, and the name of their series if they all belong to one of several."""
    headings = list(dict.fromkeys(f'"{printable(block.heading, 60)}"' for block in blocks))
    others = len(headings) - _MOST_NAMED
    text = (
        f"{', '.join(headings[:_MOST_NAMED])} and {others} other quantities"
        if others > 1
        else listing(headings)
    )
    series, *other_series = {series_name(built.blueprint, parse_name(block.name).series) for block in blocks}
    if series and not other_series:
        return f"{text} of {printable(series, 60)}"
    return text


def _listed_in_about(built: BuiltWorkbook, blocks: list[Block]) -> Iterator[str]:
    """The sheets on which the About sheet of their series places nothing but these blocks."""
    gone = {block.meaning for block in blocks}
    data_headings = _data_headings(built, blocks)
    for sheet in built.book.sheets.values():
        entries = list(_about_entries(sheet))
        if not any(entry.heading in data_headings for entry in entries):
            continue
        meanings_on: dict[str, set[Value]] = defaultdict(set)
        for entry in entries:
            meanings_on[entry.sheet].add(entry.meaning)
        yield from (name for name, meanings in meanings_on.items() if meanings <= gone)


def _data_headings(built: BuiltWorkbook, blocks: list[Block]) -> set[str]:
    """The headings of the figures of these blocks' series, by which a series' About sheet is known."""
    names = {parse_name(block.name).sibling("value") for block in blocks}
    return {built.blueprint.blocks[name].heading for name in names if name in built.blueprint.blocks}


def _about_entries(sheet: Sheet) -> Iterator[_AboutEntry]:
    """A block's place stands between its heading and its meaning."""
    for col, column in sheet.values.items():
        for row, text in column.items():
            where = _WHERE.fullmatch(text) if isinstance(text, str) else None
            if where:
                yield _AboutEntry(sheet.value(row, col - 1), where[1], sheet.value(row, col + 1))


def _first_reader(built: BuiltWorkbook, names: set[str]) -> Address | None:
    for name in built.places:
        block = built.blueprint.blocks[name]
        if names.intersection(block.needs()):
            return built.address(Spot(name, block.rows.start))
    return None
