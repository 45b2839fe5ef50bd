"""Whether a blueprint could be one that sheetgen wrote for this workbook.

It comes from the same untrusted file, and its checksum guards only against accidents.
"""

from collections import defaultdict
from dataclasses import asdict

from sheetgen.core.errors import SheetgenError
from sheetgen.core.options import checked_option
from sheetgen.core.series import MAX_PERIOD
from sheetgen.core.spec import Spec
from sheetgen.formula.blocks import Block, Part, Place, Role
from sheetgen.formula.render import formulas
from sheetgen.opening.blueprint import Blueprint
from sheetgen.xlsx.book import Book

# A blueprint may describe this many cells for each that the file holds, plus a small workbook's worth.
_CELLS_PER_CELL, _CELLS_ANYWAY = 50, 200_000
# The same for the characters of its formulas, which are stored once for a whole column.
_TEXT_PER_CHARACTER, _TEXT_ANYWAY = 50, 50_000_000


def fits(blueprint: Blueprint, book: Book) -> bool:
    blocks, sheets = blueprint.blocks.values(), book.sheets.values()
    formula_columns = [column for sheet in sheets for column in sheet.formulas.values()]
    held = sum(map(len, formula_columns)) + sum(len(c) for sheet in sheets for c in sheet.values.values())
    written = held + sum(sum(map(len, column.values())) for column in formula_columns)
    try:
        return (
            0 < sum(block.length for block in blocks) <= _CELLS_ANYWAY + _CELLS_PER_CELL * held
            and all(_is_coherent(block, blueprint) for block in blocks)
            and sum(_characters(part) for block in blocks for part in block.parts)
            <= _TEXT_ANYWAY + _TEXT_PER_CHARACTER * written
            and bool(blueprint.specs)
            and all(_is_sound(spec, blueprint.blocks[f"{p}value"]) for p, spec in blueprint.specs.items())
        )
    except (ArithmeticError, LookupError, TypeError, ValueError, RecursionError, SheetgenError):
        return False


def _is_coherent(block: Block, blueprint: Blueprint) -> bool:
    edges = [0, *(edge for part in block.parts for edge in (part.rows.start, part.rows.stop)), block.length]
    return (
        block.length > 0
        and block.shift >= 0
        and edges == sorted(edges)
        and all(part.role != Role.ANSWER for part in block.parts)
        and all(bool(part.expr) == (part.role in (Role.FORMULA, Role.GAP)) for part in block.parts)
        and all(
            ref.rows_for(part.rows.start).start >= 0
            and len(ref.rows_for(part.rows.start)) > 0
            and ref.rows_for(part.rows.stop - 1).stop <= blueprint.blocks[name].length
            for part in block.parts
            for ref in part.refs
            for name in ref.names
        )
    )


def _characters(part: Part) -> int:
    """About how long its formulas are together. Raises if they cannot be written."""
    if part.expr is None:
        return 0
    anywhere = defaultdict[str, Place](lambda: Place("", 0, 0))
    (first,) = formulas(part.expr, range(part.rows.start, part.rows.start + 1), "", anywhere)
    return len(first) * len(part.rows)


def _is_sound(spec: Spec, data: Block) -> bool:
    for name, value in asdict(spec.options).items():
        if value is not None and (name != "horizon" or spec.conventions.seasonal or value):
            checked_option(name, value)
    if spec.test_order is not None:
        checked_option("order", spec.test_order)
    return (
        all(isinstance(number, int) for number in (spec.n, spec.seasons, spec.first_season))
        and 0 < spec.n <= spec.rows == data.length
        and 0 < spec.seasons <= MAX_PERIOD
        and all(0 <= row < spec.n for row in (*spec.gaps, *spec.left_out))
    )
