"""Blocks whose cells or defined names are gone, in words."""

import re
from collections import defaultdict
from collections.abc import Iterator

from sheetgen.audit.cells import Address, Sheet
from sheetgen.audit.described import Described, Spot
from sheetgen.audit.names import quantity, series_name
from sheetgen.audit.report import Finding
from sheetgen.audit.tokens import references
from sheetgen.audit.wording import printable
from sheetgen.blueprint import anchor
from sheetgen.errors import listing
from sheetgen.formula.blocks import Block, prefix_of

#: The About sheet's "Where", which stands between a block's heading and its meaning.
_WHERE = re.compile(r"(.{1,31}): [A-Z]+\d+(:[A-Z]+\d+)?")


def deletion(described: Described, blocks: list[Block]) -> Finding:
    """One finding for them all, at the first cell that needs one of them."""
    reader = _first_reader(described, {block.name for block in blocks})
    message = _what_happened(described, blocks) + " This cell needs what is gone." * bool(reader)
    sheet, cell = (reader.sheet, reader.a1) if reader else (None, None)
    return Finding(sheet, cell, "layout", message, name=quantity(described.blueprint, blocks[0].name))


def _what_happened(described: Described, blocks: list[Block]) -> str:
    meanings = {name.casefold(): meaning for name, meaning in described.book.names.items()}
    targets = [meanings.get(anchor(block.name).casefold()) for block in blocks]
    restore = "Go back to an earlier copy."
    if not any(targets):
        names = _listed("defined name", [anchor(block.name) for block in blocks])
        return f"The {names} deleted, so the audit cannot find {_contents(described, blocks)}. {restore}"
    # openpyxl leaves a deleted sheet in the defined names; spreadsheet programs put #REF! there.
    named = [found.sheet for target in targets for found in references(target or "") if found.sheet]
    sheets = [
        name for name in named or _listed_in_about(described, blocks) if not described.book.sheet_named(name)
    ]
    if sheets:
        gone = _listed("sheet", [f'"{name}"' for name in sheets])
        return f"The {gone} deleted, with {_contents(described, blocks)}. {restore}"
    return f"Cells were deleted that held {_contents(described, blocks)}. {restore}"


def _listed(noun: str, names: list[str]) -> str:
    names = [printable(name, 60) for name in dict.fromkeys(names)]
    return f"{noun}s {listing(names, most=3)} were" if len(names) > 1 else f"{noun} {names[0]} was"


def _contents(described: Described, blocks: list[Block]) -> str:
    headings = list(dict.fromkeys(f'"{printable(block.heading, 60)}"' for block in blocks))
    rest = len(headings) - 3
    text = f"{', '.join(headings[:3])} and {rest} other quantities" if rest > 1 else listing(headings)
    series = {series_name(described.blueprint, prefix_of(block.name)) for block in blocks}
    return f"{text} of {printable(only, 60)}" if len(series) == 1 and (only := series.pop()) else text


def _listed_in_about(described: Described, blocks: list[Block]) -> Iterator[str]:
    """The sheets on which an About sheet places nothing but these blocks."""
    gone = {block.meaning for block in blocks}
    data = (described.blueprint.blocks.get(prefix_of(block.name) + "value") for block in blocks)
    own_headings = {block.heading for block in data if block}
    for sheet in described.book.sheets.values():
        entries, held = list(_about_entries(sheet)), defaultdict(set)
        if any(heading in own_headings for heading, _, _ in entries):
            for _, name, meaning in entries:
                held[name].add(meaning)
        yield from (name for name, meanings in held.items() if meanings <= gone)


def _about_entries(sheet: Sheet) -> Iterator[tuple[object, str, object]]:
    for col, column in sheet.values.items():
        for row, text in column.items():
            if isinstance(text, str) and (where := _WHERE.fullmatch(text)):
                yield sheet.value(row, col - 1), where[1], sheet.value(row, col + 1)


def _first_reader(described: Described, names: set[str]) -> Address | None:
    for name in described.places:
        block = described.blueprint.blocks[name]
        if names.intersection(block.needs()):
            return described.address(Spot(name, block.rows.start))
    return None
