"""Lays out the About sheet, from the facts of a build and the workbook's blocks with their places.

The sheet says where the data came from and which options were used. It also lists every column's
meaning and formula, so that a reader can follow the workbook without sheetgen.
"""

from collections.abc import Mapping, Sequence

from sheetgen.core.block_names import parse_name
from sheetgen.formula.blocks import Block, Place, Role
from sheetgen.formula.render import address, formulas, in_names
from sheetgen.workbook.page import Page, SheetRole, Text
from sheetgen.workbook.styles import WRAPPED

_WIDTHS = (24, 22, 44, 46, 46)
_HEADINGS = ("Column or cell", "Where", "Meaning", "Formula in names", "A formula as in the sheet")
_NOTATION = (
    "In names, x is the cell on the same row, x[-1] the one above, x[-2..+2] five rows around it, "
    "x[all] the whole column, and x[rows 3..9] those of its rows. "
    "Where the rows of a column differ, each form is given."
)
#: Variants of one column's formula that are spelled out; a grid has one for each season.
_MOST_VARIANTS = 5
#: The variants are sought among this many parts of a block, the longest first.
_MOST_PARTS = 50
#: The families whose columns are so alike that only the first is listed.
_GRIDS = ("ratios_by_cycle", "ratios_by_season")


def page(
    name: str, facts: Sequence[tuple[str, str]], blocks: Mapping[str, Block], places: Mapping[str, Place]
) -> Page:
    """`facts` are the lines at the top. With no blocks, no formula is shown."""
    about = Page(
        name,
        [Text(0, 0, "About this workbook", "title")],
        widths=dict(enumerate(_WIDTHS)),
        rows=2,
        role=SheetRole.ABOUT,
    )
    for term, text in facts:
        _row(about, Text(about.rows, 0, term, "term"), Text(about.rows, 1, text, "prose", span=4))
    legend = [("input", "Input", "Data and settings: change these. Every other figure is a formula.")]
    if any(Role.GAP in block.roles and not block.unit.is_label for block in blocks.values()):
        on_gaps = "An interpolation stands in for a missing figure. Type the real one over it."
        legend.append(("gap", "Filled gap", on_gaps))
    for style, term, text in legend:
        _row(about, Text(about.rows, 0, term, style), Text(about.rows, 1, text, "prose", span=4))
    if blocks:
        about.rows += 1
        _row(about, Text(about.rows, 0, "Columns and cells", "section"))
        _row(about, Text(about.rows, 0, _NOTATION, "prose", span=len(_WIDTHS)))
        about.repeated = about.rows
        _row(about, *(Text(about.rows, col, text, "heading_left") for col, text in enumerate(_HEADINGS)))
        _columns(about, blocks, places)
    about.fit_heights(WRAPPED)
    return about


def _row(about: Page, *texts: Text) -> None:
    about.texts += texts
    about.rows += 1


def _columns(about: Page, blocks: Mapping[str, Block], places: Mapping[str, Place]) -> None:
    """Add a row for each block, except those that only repeat another."""
    grids_seen = set()
    for name, place in places.items():
        block = blocks[name]
        if block.is_link or block.domain == "chart" or not block.parts or block.family in grids_seen:
            continue
        if block.family and parse_name(block.family).step in _GRIDS:
            grids_seen.add(block.family)
        cells = dict.fromkeys(address(place.row + row, place.col) for row in (block.rows[0], block.rows[-1]))
        where = f"{place.sheet}: {':'.join(cells)}"
        texts = (block.heading, where, block.meaning, _in_names(block, blocks), _as_in_sheet(block, places))
        styles = ("term", "prose", "prose", "code", "code")
        _row(about, *(Text(about.rows, col, text, styles[col]) for col, text in enumerate(texts)))


def _in_names(block: Block, blocks: Mapping[str, Block]) -> str:
    """The block's formulas in names, such as `ratio = value / cma`, with the commonest first."""
    parts = sorted(block.parts, key=lambda part: -len(part.rows))[:_MOST_PARTS]
    variants = list(
        dict.fromkeys(in_names(part.expr, blocks=blocks) if part.expr else part.role.word for part in parts)
    )
    shown = variants[:_MOST_VARIANTS]
    if len(variants) > _MOST_VARIANTS:
        shown.append("and so on")
    return f"{block.name} = " + "\nor ".join(shown)


def _as_in_sheet(block: Block, places: Mapping[str, Place]) -> str:
    """The first cell of the block's longest run of formulas, with its address. Constants give ""."""
    part = max(block.parts, key=lambda part: (part.expr is not None, len(part.rows)))
    place = places[block.name]
    if part.expr is None:
        return ""
    formula = formulas(part.expr, part.rows[:1], place.sheet, places)[0]
    return f"{address(place.row + part.rows[0], place.col)}: {formula}"
