"""Takes the formula of a workbook's cell, and says what it tells about the cell's figure.

A figure may be a forecast, a gap written as =NA(), or a working that comes from another column. Its value
does not show that, so the text of such a cell is a `Computed`, which knows its formula.
"""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

from sheetgen.reading.cells.shapes import Exact

if TYPE_CHECKING:
    from sheetgen.xlsx.tokenizer import Area

_FORECASTS = re.compile(r"\b(FORECAST[\w.]*|TREND|GROWTH|LINEST|LOGEST|SLOPE|INTERCEPT)\(", re.IGNORECASE)
_NOT_AVAILABLE = re.compile(r"\bNA\( *\)|#N/A", re.IGNORECASE)
#: How many formulas are followed in search of a forecast, counting the cell's own.
_DEPTH = 3

#: A row and a column, from 0.
Cell = tuple[int, int]


class Formula(NamedTuple):
    """A formula as the file holds it."""

    text: str
    #: The cell that it was written for. Others may share it, as if it had been filled into them.
    home: Cell

    def areas(self, at: Cell) -> "list[Area]":
        """What it reads when it stands in a cell. Those on its own sheet have no sheet's name."""
        from sheetgen.xlsx.tokenizer import copier, references

        text = self.text
        if at != self.home:
            text = copier(text)(at[0] - self.home[0], at[1] - self.home[1])
        return [reference.area("") for reference in references(text)]

    def lines_read(self, at: Cell, across: bool) -> list[range]:
        """The columns of its own sheet that it reads, or the rows if the periods run across."""
        areas = [area for area in self.areas(at) if not area.sheet]
        if across:
            return [range(area.top, area.bottom + 1) for area in areas]
        return [range(area.left, area.right + 1) for area in areas]

    def is_gap(self, zero_may_be_error: bool) -> bool:
        """Whether it is =NA(). Where a saved 0 may stand for an error, NA() anywhere in it is enough."""
        text = self.text.strip("=+ ")
        found = _NOT_AVAILABLE.search(text) if zero_may_be_error else _NOT_AVAILABLE.fullmatch(text)
        return bool(found)


class Computed(Exact):
    """The text of a number that a formula gave."""

    __slots__ = ("at", "sheet")
    at: Cell
    #: All the formulas of its sheet.
    sheet: Mapping[Cell, Formula]

    @staticmethod
    def of(text: str, at: Cell, sheet: Mapping[Cell, Formula]) -> "Computed":
        cell = Computed(text)
        cell.at = at
        cell.sheet = sheet
        return cell

    @property
    def formula(self) -> Formula:
        return self.sheet[self.at]

    def is_forecast(self) -> bool:
        """Whether it calls a forecasting function, itself or by way of single cells."""
        cells = {self.at}
        for _ in range(_DEPTH):
            cells = {at for at in cells if at in self.sheet}
            if any(_FORECASTS.search(self.sheet[at].text) for at in cells):
                return True
            cells = {read for at in cells for read in self._single_cells_read(at)}
        return False

    def _single_cells_read(self, at: Cell) -> list[Cell]:
        return [
            (area.top, area.left) for area in self.sheet[at].areas(at) if area.size == 1 and not area.sheet
        ]
