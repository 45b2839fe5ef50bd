"""The excerpt: the part of a workbook that an engine is given to recalculate.

It takes the workbook, and gives a `Book` with the blocks and whatever else their formulas read. The user's
other cells stay out, so that nothing in them can slow down or stop the audit.
"""

from collections.abc import Iterable, Iterator

from sheetgen.audit.built_workbook import BuiltWorkbook, Spot
from sheetgen.audit.dependencies import areas_needed
from sheetgen.xlsx.analysis.graph import CellGraph, CellIndex, Links
from sheetgen.xlsx.book import MAX_ROWS, Address, Book, Value
from sheetgen.xlsx.columns import copy_cells
from sheetgen.xlsx.safety import Safety
from sheetgen.xlsx.tokenizer import Area, reads


def excerpt(built: BuiltWorkbook, foreign: Iterable[Address], *, evaluate_foreign: bool) -> Book:
    """The blocks, and the user's own cells that they read.

    `foreign` are the blocks' cells with formulas of the user's. Unless those are to be evaluated, they
    and all the user's other formulas are left as their stored results. So is any formula that is unsafe.
    """
    book = built.book
    copy = book.emptied()
    for name in built.places:
        copy_block(built, name, book, copy)
    safety = Safety(book)

    def evaluated(at: Address) -> str | None:
        formula = book.formula(at)
        return formula if formula and evaluate_foreign and not safety.objection(formula) else None

    outside = CellIndex(book, without=copy)
    beyond_blocks = [*_ranges_across_columns(built), *_under_the_figures(built)]
    inserted = [at for area in beyond_blocks for at in outside.take(area)]
    precedents = CellGraph(book, Links.MENTIONS, evaluated).precedents([*foreign, *inserted], outside.take)
    for at in precedents.cells:
        _copy_cell(book, at, evaluated(at), copy)
    return copy


def copy_block(built: BuiltWorkbook, name: str, source: Book, target: Book) -> None:
    place = built.places[name]
    rows = range(place.row, place.row + built.blueprint.blocks[name].length)
    from_sheet = source.sheets[place.sheet]
    to_sheet = target.sheets[place.sheet]
    copy_cells(from_sheet.values, to_sheet.values, place.col, rows)
    copy_cells(from_sheet.formulas, to_sheet.formulas, place.col, rows)


def _copy_cell(book: Book, at: Address, formula: str | None, copy: Book) -> None:
    """Copy a cell's value, with this formula or with none."""
    sheet = copy.sheets[at.sheet]
    sheet.values.setdefault(at.col, {})[at.row] = book.value(at)
    sheet.formulas.setdefault(at.col, {}).pop(at.row, None)
    if formula:
        sheet.formulas[at.col][at.row] = formula
        if book.is_array(at):
            sheet.arrays[at.row, at.col] = at.row, at.col
        _copy_names(book, formula, copy)


def _copy_names(book: Book, formula: str, copy: Book) -> None:
    """Copy the defined names that a formula uses."""
    used = {name.casefold() for name in reads(formula).names}
    if not used:
        return
    for name, meaning in book.names.items():
        if name.casefold() in used:
            copy.names[name] = meaning
    for (sheet, name), meaning in book.local_names.items():
        if name.casefold() in used:
            copy.local_names[sheet, name] = meaning


def _ranges_across_columns(built: BuiltWorkbook) -> set[Area]:
    """Those of the blueprint's formulas. They take in any column that was inserted between their edges."""
    areas = (area for block in built.blueprint.blocks.values() for area in areas_needed(built, block))
    return {area for area in areas if area.left != area.right}


def _under_the_figures(built: BuiltWorkbook) -> Iterator[Area]:
    """The cell under each column of figures, in which a check looks for one figure too many."""
    for prefix, spec in built.blueprint.specs.items():
        if spec.open_below:
            yield built.area(prefix + "value", range(spec.rows, spec.rows + 1))


def headings(built: BuiltWorkbook) -> dict[Address, Value]:
    """The text above each block. Without it, the built-in engine may spill a range into the table below."""
    above = (Address(place.sheet, place.row - 1, place.col) for place in built.places.values())
    texts = ((at, built.book.value(at)) for at in above if not built.book.formula(at))
    return {at: text for at, text in texts if isinstance(text, str)}


def outside_cells(built: BuiltWorkbook, copy: Book) -> Iterator[Address]:
    """The user's own cells in an excerpt."""
    for name, sheet in copy.sheets.items():
        for col in sheet.columns():
            rows = set(sheet.rows(col))
            for block, block_rows in built.blocks_in(Area(name, 0, col, MAX_ROWS - 1, col)):
                top = built.places[block].row
                rows.difference_update(range(top, top + len(block_rows)))
            yield from (Address(name, row, col) for row in sorted(rows))


def areas_read_by_user(built: BuiltWorkbook, copy: Book, spots: Iterable[Spot]) -> set[Area]:
    """What the formulas of these cells refer to, and those of the user's own cells in an excerpt."""
    graph = CellGraph(copy, Links.MENTIONS)
    readers = [*map(built.address, spots), *outside_cells(built, copy)]
    return {area for at in readers for area in graph.areas(at)}
