"""The cell that a user means by an address."""

import re

from sheetgen.audit.built_workbook import BuiltWorkbook, Spot
from sheetgen.core.errors import SheetgenError, listing
from sheetgen.xlsx.book import MAX_COLUMNS, MAX_ROWS, Address
from sheetgen.xlsx.tokenizer import as_reference, unquote


def locate(built: BuiltWorkbook, cell: str) -> Spot:
    # cmd passes single quotes on, where other shells take them off.
    typed = re.sub("^'(.*)'$", r"\1", str(cell).strip())
    sheet, _, a1 = typed.removeprefix("=").rpartition("!")
    reference = as_reference(a1)
    area = reference and reference.area("")
    if not area or area.size > 1 or area.top >= MAX_ROWS or area.left >= MAX_COLUMNS:
        example = built.address(Spot(next(iter(built.places)), 0))
        raise SheetgenError(
            f"{cell!r} is not one cell. Give its sheet and address, such as {example}.", option="cell"
        )
    used = {place.sheet for place in built.places.values()}
    sheets = [name for name in built.book.sheets if name in used]
    if sheet:
        sheet = unquote(sheet) if len(sheet) > 1 and sheet[0] == sheet[-1] == "'" else sheet
        sheets = [built.book.sheet_meant(sheet, "cell")]
    addresses = [Address(name, area.top, area.left) for name in sheets]
    spots = [spot for at in addresses if (spot := built.spot_at(at))]
    if len(spots) > 1:
        cells = [str(built.address(spot)) for spot in spots]
        raise SheetgenError(f"say which sheet. There are {listing(cells)}.", option="cell", choices=cells)
    if not spots:
        message = f"{cell} is not one of the cells that sheetgen computes or reads."
        raise SheetgenError(message + _nearest(built, addresses[0]), option="cell")
    return spots[0]


def _nearest(built: BuiltWorkbook, at: Address) -> str:
    candidates = []
    for name, place in built.places.items():
        if place.sheet == at.sheet and (rows := built.blueprint.blocks[name].rows):
            row = min(max(at.row - place.row, rows.start), rows.stop - 1)
            candidates.append((abs(place.col - at.col), abs(place.row + row - at.row), Spot(name, row)))
    return f" The nearest is {built.address(min(candidates)[2])}." if candidates else ""
