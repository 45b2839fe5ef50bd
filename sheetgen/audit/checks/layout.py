"""Takes a workbook with broken blocks, and gives findings on them and the part that can still be audited.

A block is broken if it was deleted, or has gained or lost rows. One edit breaks many blocks at once, so
there is one finding for each table, at the row where the edit was made.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

from sheetgen.audit.built_workbook import BuiltWorkbook, Spot
from sheetgen.audit.checks.deletions import deletion
from sheetgen.audit.display import quantity
from sheetgen.audit.report.findings import Finding
from sheetgen.core.errors import counted, listing
from sheetgen.core.text import printable
from sheetgen.formula.blocks import Block, Part, Place, Role
from sheetgen.xlsx.book import MAX_COLUMNS
from sheetgen.xlsx.comparison import compare
from sheetgen.xlsx.tokenizer import Area


class _ResizedTable(NamedTuple):
    """Blocks side by side that have all gained, or all lost, the same number of rows."""

    #: From left to right.
    blocks: list[Block]
    #: The cells that the anchor of the first covers.
    area: Area
    #: The rows gained; negative for rows lost.
    change: int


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
    deleted = [built.blueprint.blocks[name] for name, area in built.broken.items() if area is None]
    if deleted:
        yield deletion(built, deleted)
    for table in _resized_tables(built):
        at = table.area.first._replace(row=_edited_row(built, table))
        name = quantity(built.blueprint, table.blocks[0].name)
        yield Finding(at.sheet, at.a1, "layout", _what_happened(built, table), name=name)


def _resized(built: BuiltWorkbook) -> dict[str, Area]:
    """The broken blocks that still have cells."""
    return {name: area for name, area in built.broken.items() if area}


def _resized_tables(built: BuiltWorkbook) -> list[_ResizedTable]:
    tables: dict[tuple[str, int, int], _ResizedTable] = {}
    for name, area in sorted(_resized(built).items(), key=lambda item: item[1]):
        block = built.blueprint.blocks[name]
        change = area.size - block.length
        table = tables.setdefault((area.sheet, area.top, change), _ResizedTable([], area, change))
        table.blocks.append(block)
    return list(tables.values())


def _what_happened(built: BuiltWorkbook, table: _ResizedTable) -> str:
    noun = "row"
    where = "the table"
    if not _lost_or_gained_whole_rows(built, table):
        noun = "cell"
        where = listing([f'"{printable(block.heading, 60)}"' for block in table.blocks], 3)
    count = abs(table.change)
    verb = "was" if count == 1 else "were"
    edit = "inserted into" if table.change > 0 else "deleted from"
    message = f"{counted(count, noun)} {verb} {edit} {where} here. Undo that."
    if table.change > 0 and any(Role.DATA in block.roles for block in table.blocks):
        return f"{message} For more periods, build again with --spare."
    return message


def _lost_or_gained_whole_rows(built: BuiltWorkbook, table: _ResizedTable) -> bool:
    """An edit of whole rows would also have broken every block beside these that is at least as long."""
    top_row = Area(table.area.sheet, table.area.top, 0, table.area.top, MAX_COLUMNS - 1)
    still_whole = (built.blueprint.blocks[name] for name, _ in built.blocks_in(top_row))
    return all(block.length < table.blocks[0].length for block in still_whole)


def _edited_row(built: BuiltWorkbook, table: _ResizedTable) -> int:
    """The row of the sheet at which rows were inserted or deleted; the table's end if no formula shows it."""
    area = table.area
    rows = [row for row in _rows_below_an_edit(built, area.sheet) if area.top <= row <= area.bottom]
    if rows:
        return min(rows)
    return area.bottom + 1 if table.change < 0 else area.bottom


def _rows_below_an_edit(built: BuiltWorkbook, sheet: str) -> Iterator[int]:
    """Rows of a sheet that are at or below an insertion or deletion. The topmost of them is that place.

    If the sheet's resized blocks are taken as whole, a formula is as expected for as long as it and all that
    it reads lie above the edit. So the first formula of a column that differs gives such a row.
    """
    resized = {name: area for name, area in _resized(built).items() if area.sheet == sheet}
    broken_otherwise = built.broken.keys() - resized.keys()
    tops = {name: Place(sheet, area.top, area.left) for name, area in resized.items()}
    as_if_whole = BuiltWorkbook(built.label, built.book, built.blueprint, built.places | tops)
    for name in as_if_whole.places:
        block = built.blueprint.blocks[name]
        found, _ = as_if_whole.contents(block)
        for part in block.parts:
            involved = {name, *(read for ref in part.refs for read in ref.names)}
            is_witness = not involved.isdisjoint(resized) and involved.isdisjoint(broken_otherwise)
            if not is_witness or part.role not in (Role.FORMULA, Role.KEY):
                continue
            row = _first_difference(as_if_whole, block, part, found)
            if row is not None:
                yield _lowest_row_involved(as_if_whole, set(resized), Spot(name, row), part)


def _lowest_row_involved(built: BuiltWorkbook, resized: set[str], spot: Spot, part: Part) -> int:
    """Among the resized blocks, the lowest row of the sheet that a cell lies in or should read."""
    if spot.name in resized and not built.formula(spot):
        return built.address(spot).row  # The row is a new one, and reads nothing.
    spots = [
        Spot(ref.name, ref.rows_for(spot.row)[-1]) for ref in part.refs if resized.intersection(ref.names)
    ]
    if spot.name in resized:
        spots.append(spot)
    return max(built.address(one).row for one in spots)


def _first_difference(built: BuiltWorkbook, block: Block, part: Part, found: list[str | None]) -> int | None:
    """The first row of a part whose formula is not the expected one."""
    sheet = built.places[block.name].sheet
    for row, ours in zip_longest(part.rows, built.expected_formulas(block, part)):
        theirs = found[row]
        is_same = ours == theirs or (ours and theirs and compare(ours, theirs, sheet).verdict == "same")
        if not is_same:
            return int(row)
    return None
