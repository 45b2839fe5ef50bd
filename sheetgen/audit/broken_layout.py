"""A workbook in which blocks were deleted, or have gained or lost rows."""

from collections.abc import Iterator
from dataclasses import replace

from sheetgen.audit.cells import Address
from sheetgen.audit.described import Described, Spot
from sheetgen.audit.report import Finding
from sheetgen.audit.tokens import Area
from sheetgen.audit.wording import counted, printable
from sheetgen.blueprint import anchor
from sheetgen.errors import listing
from sheetgen.formula.blocks import Block, Role


def intact_part(described: Described) -> Described | None:
    """The workbook without the broken blocks and all that depends on them; None if that takes the data."""
    needs = {name: set(block.needs()) for name, block in described.blueprint.blocks.items()}
    lost = set(described.broken)
    while more := {name for name in needs.keys() - lost if needs[name] & lost}:
        lost |= more
    if any(prefix + "value" in lost for prefix in described.blueprint.specs):
        return None
    blocks = {name: block for name, block in described.blueprint.blocks.items() if name not in lost}
    places = {name: described.places[name] for name in blocks}
    return Described(described.label, described.book, replace(described.blueprint, blocks=blocks), places)


def layout_faults(described: Described) -> Iterator[Finding]:
    """A finding for each table that has gained or lost rows, and one for all that was deleted."""
    tables: dict[tuple[str, int, int], list[tuple[Block, Area]]] = {}
    deleted = []
    for name, area in described.broken.items():
        block = described.blueprint.blocks[name]
        if area is None:
            deleted.append(block)
        else:
            tables.setdefault((area.sheet, area.top, area.size - block.length), []).append((block, area))
    if deleted:
        headings = listing([printable(block.heading, 60) for block in deleted], most=5)
        message = (
            f"The cells of {headings} were deleted, or their defined name was "
            f"({printable(anchor(deleted[0].name), 60)}). Restore them from an earlier copy."
        )
        reader = _first_reader(described, {block.name for block in deleted})
        sheet, cell = (reader.sheet, reader.a1) if reader else (None, None)
        message += " This cell needs them." * bool(reader)
        yield Finding(sheet, cell, "layout", message, name=deleted[0].name)
    for (sheet, _, change), blocks in tables.items():
        block, area = blocks[0]
        at = area.first._replace(row=_first_odd_row(described, blocks))
        happened = "inserted into" if change > 0 else "deleted from"
        fix = "Undo that; for more periods, build again with --spare." if change > 0 else "Undo that."
        message = f"{counted(abs(change), 'row')} {happened} the table, at or near this cell. {fix}"
        yield Finding(sheet, at.a1, "layout", message, name=block.name)


def _first_odd_row(described: Described, blocks: list[tuple[Block, Area]]) -> int:
    """The first row where a formula is missing or has lost a reference."""
    odd = []
    for block, area in blocks:
        sheet = described.book.sheets[area.sheet]
        rows = (area.top + row for part in block.parts if part.role == Role.FORMULA for row in part.rows)
        inside = (row for row in rows if row <= area.bottom)
        odd.append(
            next((row for row in inside if "#REF!" in (sheet.formula(row, area.left) or "#REF!")), None)
        )
    return min((row for row in odd if row is not None), default=blocks[0][1].top)


def _first_reader(described: Described, names: set[str]) -> Address | None:
    for name in described.places:
        block = described.blueprint.blocks[name]
        if names.intersection(block.needs()):
            return described.address(Spot(name, block.rows.start))
    return None
