"""Columns that a sheet works out from another."""

import re
from collections import defaultdict
from collections.abc import Mapping

from sheetgen.reading.cells import kinds
from sheetgen.reading.grid.formulas import Cell, Computed, Formula
from sheetgen.reading.table.table import Field, Table

_SAMPLE = 20_000


def typed_column(table: Table, columns: list[Field]) -> Field | None:
    """The one column of typed figures, if all the others are worked out from it."""
    formulas = {column: _formulas(column) for column in columns}
    typed = [
        column for column in columns if len(formulas[column]) * 2 <= min(column.count(kinds.NUMBER), _SAMPLE)
    ]
    if len(typed) != 1:
        return None
    across = table.grid.turned
    others = [formulas[column][-1] for column in columns if column not in typed]
    reads = _reads(others[0].sheet, across)
    # In an Excel table, a formula may call a column by its name.
    derived = [
        typed[0].position - 1 in _reached(cell.at[not across], reads)
        or f"[{typed[0].name}]" in cell.formula.text
        for cell in others
    ]
    # A trend may be worked out from the period and a few coefficients alone; a lookup has data of its own.
    simple = [
        all(area.size == 1 and not area.sheet for area in cell.formula.areas(cell.at)) for cell in others
    ]
    return typed[0] if any(derived) and all(map(max, derived, simple)) else None


def _formulas(column: Field) -> list[Computed]:
    """A formula that reads no cell, such as =120+35, is a way of typing a figure."""
    found = [cell for cell in column.cells[:_SAMPLE] if isinstance(cell, Computed)]
    return [cell for cell in found if re.search("[A-Za-z]", cell.formula.text)]


def _reads(sheet: Mapping[Cell, Formula], across: bool) -> dict[int, set[int]]:
    """The columns that the formulas in each column read; with the periods across, the rows."""
    reads: dict[int, set[int]] = defaultdict(set)
    unlike = {(at[not across], re.sub(r"\d+", "", one.text)): at for at, one in sheet.items()}
    for (line, _), at in unlike.items():
        for lines in sheet[at].lines_read(at, across):
            reads[line].update(lines[:_SAMPLE])
    return reads


def _reached(line: int, reads: dict[int, set[int]]) -> set[int]:
    reached, new = set[int](), {line}
    while new := {other for one in new for other in reads.get(one, ())} - reached:
        reached |= new
    return reached
