"""The block's cell that an address means, or a refusal that names a right one."""

from sheetgen.audit.described import Described, Spot
from sheetgen.core.errors import SheetgenError, listing, suggestion
from sheetgen.xlsx.book import MAX_COLUMNS, MAX_ROWS, Address
from sheetgen.xlsx.tokenizer import Reference, tokenize, unquote


def locate(described: Described, cell: str) -> Spot:
    sheet, _, a1 = str(cell).strip().removeprefix("=").rpartition("!")
    tokens = tokenize(a1)
    area = Reference.parse(a1).area("") if [token.kind for token in tokens] == ["reference"] else None
    if area is None or area.size > 1 or area.top >= MAX_ROWS or area.left >= MAX_COLUMNS:
        example = described.address(Spot(next(iter(described.places)), 0))
        raise SheetgenError(
            f"{cell!r} is not one cell. Give its sheet and address, such as {example}.", option="cell"
        )
    sheets = [
        name for name in described.book.sheets if any(p.sheet == name for p in described.places.values())
    ]
    if sheet:
        sheet = unquote(sheet) if len(sheet) > 1 and sheet[0] == sheet[-1] == "'" else sheet
        if (own := described.book.sheet_named(sheet)) is None:
            raise SheetgenError(
                f"{described.label}: there is no sheet {sheet!r}. {suggestion(sheet, sheets)}", option="cell"
            )
        sheets = [own]
    addresses = [Address(name, area.top, area.left) for name in sheets]
    spots = [spot for at in addresses if (spot := described.spot_at(at))]
    if len(spots) > 1:
        cells = [str(described.address(spot)) for spot in spots]
        raise SheetgenError(
            f"{described.label}: say which sheet. There are {listing(cells)}.", option="cell", choices=cells
        )
    if not spots:
        raise SheetgenError(
            f"{described.label}: {cell} is not one of the cells that sheetgen computes or reads. "
            f"{_nearest(described, addresses[0])}".strip(),
            option="cell",
        )
    return spots[0]


def _nearest(described: Described, at: Address) -> str:
    candidates = []
    for name, place in described.places.items():
        if place.sheet == at.sheet and (rows := described.blueprint.blocks[name].rows):
            row = min(max(at.row - place.row, rows.start), rows.stop - 1)
            candidates.append((abs(place.col - at.col), abs(place.row + row - at.row), Spot(name, row)))
    return f"The nearest is {described.address(min(candidates)[2])}." if candidates else ""
