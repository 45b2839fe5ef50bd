"""Takes an address as a user typed it, such as `C12` or `Data!C12`, and gives the block and row there.

`explain` starts from it. The sheet may be left out wherever only one sheet has a block at that address.
"""

import re

from sheetgen.audit.built_workbook import BuiltWorkbook, Spot
from sheetgen.core.errors import SheetgenError, listing
from sheetgen.xlsx.book import MAX_COLUMNS, MAX_ROWS, Address
from sheetgen.xlsx.tokenizer import as_reference, unquote


def locate(built: BuiltWorkbook, cell: str) -> Spot:
    addresses = _addresses_meant(built, cell)
    spots = [spot for spot in map(built.spot_at, addresses) if spot]
    if len(spots) > 1:
        cells = [str(built.address(spot)) for spot in spots]
        raise SheetgenError(f"say which sheet. There are {listing(cells)}.", option="cell", choices=cells)
    if not spots:
        message = f"{cell} is not one of the cells that sheetgen computes or reads."
        raise SheetgenError(message + _nearest(built, addresses[0]), option="cell")
    return spots[0]


def _addresses_meant(built: BuiltWorkbook, cell: str) -> list[Address]:
    """The address on the sheet that it names, or else on each sheet that has blocks."""
    # cmd passes single quotes on, where other shells take them off.
    typed = re.sub("^'(.*)'$", r"\1", str(cell).strip())
    sheet, _, a1 = typed.removeprefix("=").rpartition("!")
    at = _one_cell(a1)
    if at is None:
        example = built.address(Spot(next(iter(built.places)), 0))
        raise SheetgenError(
            f"{cell!r} is not one cell. Give its sheet and address, such as {example}.", option="cell"
        )
    if sheet:
        return [at._replace(sheet=built.book.sheet_meant(_without_quotes(sheet), "cell"))]
    used = {place.sheet for place in built.places.values()}
    return [at._replace(sheet=name) for name in built.book.sheets if name in used]


def _one_cell(a1: str) -> Address | None:
    """None for a range, for a cell beyond the edge of a sheet, and for any other text."""
    reference = as_reference(a1)
    if reference is None:
        return None
    area = reference.area("")
    return area.first if area.size == 1 and area.top < MAX_ROWS and area.left < MAX_COLUMNS else None


def _without_quotes(sheet: str) -> str:
    is_quoted = len(sheet) > 1 and sheet.startswith("'") and sheet.endswith("'")
    return unquote(sheet) if is_quoted else sheet


def _nearest(built: BuiltWorkbook, at: Address) -> str:
    """A sentence that offers the nearest cell of a block: first by column, and then by row."""
    candidates = []
    for name, place in built.places.items():
        rows = built.blueprint.blocks[name].rows
        if place.sheet == at.sheet and rows:
            row = min(max(at.row - place.row, rows.start), rows.stop - 1)
            candidates.append((abs(place.col - at.col), abs(place.row + row - at.row), Spot(name, row)))
    if not candidates:
        return ""
    _, _, nearest = min(candidates)
    return f" The nearest is {built.address(nearest)}."
