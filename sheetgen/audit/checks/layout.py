"""A workbook in which blocks were deleted, or have gained or lost rows."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest

from sheetgen.audit.built_workbook import BuiltWorkbook, Spot
from sheetgen.audit.display import quantity, series_name
from sheetgen.audit.report.findings import Finding
from sheetgen.core.block_names import parse_name
from sheetgen.core.errors import counted, listing
from sheetgen.core.formats import anchor
from sheetgen.core.text import printable
from sheetgen.formula.blocks import Block, Part, Place, Role
from sheetgen.xlsx import tokenizer
from sheetgen.xlsx.book import MAX_COLUMNS, Address, Sheet
from sheetgen.xlsx.comparison import compare
from sheetgen.xlsx.names import DefinedNames
from sheetgen.xlsx.tokenizer import Area


def intact_part(built: BuiltWorkbook) -> BuiltWorkbook | None:
    """The workbook without the broken blocks and all that depends on them; None if that takes the data."""
    needs = {name: set(block.needs()) for name, block in built.blueprint.blocks.items()}
    lost = set(built.broken)
    while more := {name for name in needs.keys() - lost if needs[name] & lost}:
        lost |= more
    if any(prefix + "value" in lost for prefix in built.blueprint.specs):
        return None
    blocks = {name: block for name, block in built.blueprint.blocks.items() if name not in lost}
    places = {name: built.places[name] for name in blocks}
    return BuiltWorkbook(built.label, built.book, replace(built.blueprint, blocks=blocks), places)


def layout_faults(built: BuiltWorkbook) -> Iterator[Finding]:
    """A finding for each table that has gained or lost rows, and one for all that was deleted."""
    blocks, tables = built.blueprint.blocks, dict[tuple[str, int, int], dict[str, Area]]()
    if deleted := [blocks[name] for name, area in built.broken.items() if area is None]:
        yield deletion(built, deleted)
    areas = {name: area for name, area in built.broken.items() if area}
    for name, area in sorted(areas.items(), key=lambda item: item[1]):
        tables.setdefault((area.sheet, area.top, area.size - blocks[name].length), {})[name] = area
    tops = {name: Place(area.sheet, area.top, area.left) for name, area in areas.items()}
    as_if_whole = BuiltWorkbook(built.label, built.book, built.blueprint, built.places | tops)
    for (sheet, top, change), table in tables.items():
        name, area = next(iter(table.items()))
        on_sheet = {name for name in areas if areas[name].sheet == sheet}
        bounds = _shifted_rows(as_if_whole, on_sheet, built.broken.keys() - on_sheet)
        row = min((row for row in bounds if top <= row <= area.bottom), default=area.bottom + (change < 0))
        message = _what_happened(built, table, change)
        cell = area.first._replace(row=row).a1
        yield Finding(sheet, cell, "layout", message, name=quantity(built.blueprint, name))


def _what_happened(built: BuiltWorkbook, table: dict[str, Area], change: int) -> str:
    blocks = [built.blueprint.blocks[name] for name in table]
    area = table[blocks[0].name]
    # Whole rows would have taken the columns beside these with them.
    beside = built.blocks_in(Area(area.sheet, area.top, 0, area.top, MAX_COLUMNS - 1))
    shifted = any(built.blueprint.blocks[name].length >= blocks[0].length for name, _ in beside)
    what = counted(abs(change), "cell" if shifted else "row") + (" was" if abs(change) == 1 else " were")
    where = listing([f'"{printable(block.heading, 60)}"' for block in blocks], 3) if shifted else "the table"
    message = f"{what} {'inserted into' if change > 0 else 'deleted from'} {where} here. Undo that."
    holds_data = any(Role.DATA in block.roles for block in blocks)
    return f"{message} For more periods, build again with --spare." if change > 0 and holds_data else message


def _shifted_rows(built: BuiltWorkbook, moved: set[str], others: set[str]) -> Iterator[int]:
    """Rows of a sheet that are at or below an insertion or deletion, the highest of them being that place.

    With the blocks `moved` taken as whole, a formula is as expected while it and all that it reads
    lie above the change. The blocks `others` are broken for another reason.
    """
    for name in built.places.keys() - others:
        block = built.blueprint.blocks[name]
        found, _ = built.contents(block)
        for part in (part for part in block.parts if part.role in (Role.FORMULA, Role.KEY)):
            refs = part.refs
            involved = {name, *(read for ref in refs for read in ref.names)}
            if not involved & moved or involved & others:
                continue
            if (row := _first_difference(built, block, part, found)) is not None:
                cells = [(name, row)] if name in moved else []
                if found[row] or not cells:  # Else the row is a new one.
                    cells += [(r.name, r.rows_for(row)[-1]) for r in refs if moved.intersection(r.names)]
                yield max(built.places[read].row + own for read, own in cells)


def _first_difference(built: BuiltWorkbook, block: Block, part: Part, found: list[str | None]) -> int | None:
    sheet = built.places[block.name].sheet
    for row, ours in zip_longest(part.rows, built.expected_formulas(block, part)):
        theirs = found[row]
        if ours != theirs and not (ours and theirs and compare(ours, theirs, sheet).verdict == "same"):
            return int(row)
    return None


#: The About sheet's "Where", which stands between a block's heading and its meaning.
_WHERE = re.compile(r"(.{1,31}): [A-Z]+\d+(:[A-Z]+\d+)?")


def deletion(built: BuiltWorkbook, blocks: list[Block]) -> Finding:
    """One finding for them all, at the first cell that needs one of them."""
    reader = _first_reader(built, {block.name for block in blocks})
    message = _what_is_gone(built, blocks) + (" This cell needs what is gone." if reader else "")
    sheet, cell = (reader.sheet, reader.a1) if reader else (None, None)
    return Finding(sheet, cell, "layout", message, name=quantity(built.blueprint, blocks[0].name))


def _what_is_gone(built: BuiltWorkbook, blocks: list[Block]) -> str:
    defined = DefinedNames(built.book)
    targets = [defined.meaning(anchor(block.name)) for block in blocks]
    restore = "Go back to an earlier copy."
    if not any(targets):
        names = _listed("defined name", [anchor(block.name) for block in blocks])
        return f"The {names} deleted, so the audit cannot find {_contents(built, blocks)}. {restore}"
    # openpyxl leaves a deleted sheet in the defined names; spreadsheet programs put #REF! there.
    named = [found.sheet for target in targets for found in tokenizer.references(target) if found.sheet]
    sheets = [name for name in named or _listed_in_about(built, blocks) if not built.book.sheet_named(name)]
    if sheets:
        gone = _listed("sheet", [f'"{name}"' for name in sheets])
        return f"The {gone} deleted, with {_contents(built, blocks)}. {restore}"
    return f"Cells were deleted that held {_contents(built, blocks)}. {restore}"


def _listed(noun: str, names: list[str]) -> str:
    names = [printable(name, 60) for name in dict.fromkeys(names)]
    return f"{noun}s {listing(names, most=3)} were" if len(names) > 1 else f"{noun} {names[0]} was"


def _contents(built: BuiltWorkbook, blocks: list[Block]) -> str:
    headings = list(dict.fromkeys(f'"{printable(block.heading, 60)}"' for block in blocks))
    rest = len(headings) - 3
    text = f"{', '.join(headings[:3])} and {rest} other quantities" if rest > 1 else listing(headings)
    series = {series_name(built.blueprint, parse_name(block.name).series) for block in blocks}
    return f"{text} of {printable(only, 60)}" if len(series) == 1 and (only := series.pop()) else text


def _listed_in_about(built: BuiltWorkbook, blocks: list[Block]) -> Iterator[str]:
    """The sheets on which an About sheet places nothing but these blocks."""
    gone = {block.meaning for block in blocks}
    data = (built.blueprint.blocks.get(parse_name(block.name).series + "value") for block in blocks)
    own_headings = {block.heading for block in data if block}
    for sheet in built.book.sheets.values():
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


def _first_reader(built: BuiltWorkbook, names: set[str]) -> Address | None:
    for name in built.places:
        block = built.blueprint.blocks[name]
        if names.intersection(block.needs()):
            return built.address(Spot(name, block.rows.start))
    return None
