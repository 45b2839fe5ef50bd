"""Takes several columns of a workbook's figures, and gives the one that the others are worked out from.

A sheet with a worked exercise has the data beside a moving average, ratios and a trend. The formulas show
which column was typed, so the user need not name it with --value.
"""

import re
from collections import defaultdict
from collections.abc import Mapping

from sheetgen.reading.cells import kinds
from sheetgen.reading.grid.formulas import Cell, Computed, Formula
from sheetgen.reading.table.table import Field, Table

#: So many cells of a column, and so many lines of a range, are looked at.
_SAMPLE = 20_000


def typed_column(table: Table, columns: list[Field]) -> Field | None:
    """The one column of typed figures, if all the others are worked out from it."""
    formulas = {column: _formulas(column) for column in columns}
    typed = [column for column in columns if _is_typed(column, formulas[column])]
    if len(typed) != 1:
        return None
    data = typed[0]
    # The last formula of each other column stands for all of it.
    workings = [formulas[column][-1] for column in columns if column is not data]
    lines = _Lines(workings[0].sheet, across=table.grid.turned)
    unrelated = [cell for cell in workings if not _comes_from(cell, data, lines)]
    if len(unrelated) == len(workings):
        return None
    return data if all(map(_reads_only_single_cells, unrelated)) else None


def _formulas(column: Field) -> list[Computed]:
    """A formula that reads no cell, such as =120+35, is a way of typing a figure, and does not count."""
    computed = [cell for cell in column.cells[:_SAMPLE] if isinstance(cell, Computed)]
    return [cell for cell in computed if re.search("[A-Za-z]", cell.formula.text)]


def _is_typed(column: Field, formulas: list[Computed]) -> bool:
    """Whether at most half of its numbers are formulas."""
    return len(formulas) * 2 <= min(column.count(kinds.NUMBER), _SAMPLE)


def _comes_from(cell: Computed, data: Field, lines: "_Lines") -> bool:
    """Whether a formula depends on a column, by way of others or by its name in an Excel table: [Sales]."""
    return data.position - 1 in lines.behind(cell.at) or f"[{data.name}]" in cell.formula.text


def _reads_only_single_cells(cell: Computed) -> bool:
    """A trend may come from the period and a few coefficients alone, but a lookup has data of its own."""
    return all(area.size == 1 and not area.sheet for area in cell.formula.areas(cell.at))


class _Lines:
    """Which lines of a sheet read which others. A line is a column, or a row if the periods run across."""

    def __init__(self, sheet: Mapping[Cell, Formula], across: bool) -> None:
        self._across = across
        self._reads: dict[int, set[int]] = defaultdict(set)
        # Formulas that differ only in their numbers were filled along the line, so one of them will do.
        samples = {(self._line_of(at), re.sub(r"\d+", "", formula.text)): at for at, formula in sheet.items()}
        for at in samples.values():
            for lines in sheet[at].lines_read(at, across):
                self._reads[self._line_of(at)].update(lines[:_SAMPLE])

    def behind(self, at: Cell) -> set[int]:
        """The lines that a cell's line reads, and those that they read in turn."""
        reached: set[int] = set()
        newest = {self._line_of(at)}
        while newest:
            newest = {read for line in newest for read in self._reads.get(line, ())} - reached
            reached |= newest
        return reached

    def _line_of(self, at: Cell) -> int:
        row, column = at
        return row if self._across else column
