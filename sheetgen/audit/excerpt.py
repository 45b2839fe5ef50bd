"""The part of a workbook that an engine is given: the blocks, and whatever else their formulas read."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator

from sheetgen.audit.built_workbook import BuiltWorkbook
from sheetgen.formula.blocks import Block
from sheetgen.xlsx.book import MAX_ROWS, Address, Book, Value
from sheetgen.xlsx.columns import copy_cells
from sheetgen.xlsx.names import areas_read
from sheetgen.xlsx.tokenizer import Area, tokenize
from sheetgen.xlsx.trust import Safety


def excerpt(built: BuiltWorkbook, foreign: Iterable[Address], *, evaluate_foreign: bool) -> Book:
    """The user's other cells stay out, so that nothing in them can slow down or stop the audit.

    `foreign` are the blocks' cells with formulas of the user's. Unless those are to be evaluated, they
    and all the user's other formulas are left as their stored results.
    """
    book, copy = built.book, built.book.emptied()
    for name in built.places:
        copy_block(built, name, book, copy)
    outside, safety = _Outside(book, copy), Safety(book)
    waiting = [*foreign, *(at for area in _spans(built) for at in outside.take(area))]
    while waiting:
        at = waiting.pop()
        target, formula = copy.sheets[at.sheet], book.formula(at)
        target.values.setdefault(at.col, {})[at.row] = book.value(at)
        target.formulas.setdefault(at.col, {}).pop(at.row, None)
        if formula and evaluate_foreign and not safety.objection(formula):
            target.formulas[at.col][at.row] = formula
            if book.is_array(at):
                target.arrays[at.row, at.col] = at.row, at.col
            _copy_names(book, formula, copy)
            waiting += [cell for area in areas_read(book, at) for cell in outside.take(area)]
    return copy


def copy_block(built: BuiltWorkbook, name: str, source: Book, target: Book) -> None:
    place = built.places[name]
    rows = range(place.row, place.row + built.blueprint.blocks[name].length)
    theirs, ours = source.sheets[place.sheet], target.sheets[place.sheet]
    copy_cells(theirs.values, ours.values, place.col, rows)
    copy_cells(theirs.formulas, ours.formulas, place.col, rows)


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
            for block, own in built.blocks_in(Area(name, 0, col, MAX_ROWS - 1, col)):
                top = built.places[block].row
                rows.difference_update(range(top, top + len(own)))
            yield from (Address(name, row, col) for row in sorted(rows))


def _copy_names(book: Book, formula: str, copy: Book) -> None:
    if used := {text.casefold() for kind, text in tokenize(formula) if kind == "name"}:
        copy.names |= {name: meaning for name, meaning in book.names.items() if name.casefold() in used}
        copy.local_names |= {key: text for key, text in book.local_names.items() if key[1].casefold() in used}


def areas_needed(built: BuiltWorkbook, block: Block) -> Iterator[Area]:
    """What the blueprint's formulas for a block read."""
    for part in block.parts:
        for ref in part.refs:
            rows = range(ref.rows_for(part.rows.start).start, ref.rows_for(part.rows.stop - 1).stop)
            yield built.area(ref.name, rows)._replace(right=built.places[ref.names[-1]].col)


def _spans(built: BuiltWorkbook) -> set[Area]:
    """The ranges across columns, which take in any column that was inserted between their edges."""
    areas = (area for block in built.blueprint.blocks.values() for area in areas_needed(built, block))
    return {area for area in areas if area.left != area.right}


class _Outside:
    """The cells that are not in the copy, each handed out once."""

    def __init__(self, book: Book, copy: Book) -> None:
        self._rows = {
            name: {
                col: sorted({*sheet.rows(col)} - {*copy.sheets[name].rows(col)}) for col in sheet.columns()
            }
            for name, sheet in book.sheets.items()
        }

    def take(self, area: Area) -> Iterator[Address]:
        columns = self._rows[area.sheet]
        for col in [area.left] if area.left == area.right else list(columns):
            if area.left <= col <= area.right and (rows := columns.get(col)):
                inside = slice(bisect_left(rows, area.top), bisect_right(rows, area.bottom))
                taken = rows[inside]
                del rows[inside]
                yield from (Address(area.sheet, row, col) for row in taken)
