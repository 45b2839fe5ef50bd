"""What a cell's formula says about its figure."""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

from sheetgen.reading.cells.shapes import Exact

if TYPE_CHECKING:
    from sheetgen.xlsx.tokenizer import Area

_FORECASTS = re.compile(r"\b(FORECAST[\w.]*|TREND|GROWTH|LINEST|LOGEST|SLOPE|INTERCEPT)\(", re.IGNORECASE)
_NOT_AVAILABLE = re.compile(r"\bNA\( *\)|#N/A", re.IGNORECASE)
#: How many formulas away a forecast may be.
_DEPTH = 3

Cell = tuple[int, int]


class Formula(NamedTuple):
    text: str
    #: The row and column, from 0, of the cell that it was written for. Others may share it.
    home: Cell

    def areas(self, at: Cell) -> "list[Area]":
        """What it reads when it stands in a cell. Those on its own sheet have no sheet's name."""
        from sheetgen.xlsx.tokenizer import copier, references

        text = copier(self.text)(at[0] - self.home[0], at[1] - self.home[1]) if at != self.home else self.text
        return [reference.area("") for reference in references(text)]

    def lines_read(self, at: Cell, across: bool) -> list[range]:
        """The columns of its own sheet that it reads, or the rows."""
        areas = (area for area in self.areas(at) if not area.sheet)
        return [range(a.top, a.bottom + 1) if across else range(a.left, a.right + 1) for a in areas]

    def is_gap(self, zero_may_be_error: bool) -> bool:
        """Whether it is =NA(), or has NA() in it and a result that may stand for that."""
        test = _NOT_AVAILABLE.search if zero_may_be_error else _NOT_AVAILABLE.fullmatch
        return bool(test(self.text.strip("=+ ")))


class Computed(Exact):
    """A number that a formula gave."""

    __slots__ = ("at", "sheet")
    at: Cell
    #: All the formulas of its sheet.
    sheet: Mapping[Cell, Formula]

    @staticmethod
    def of(text: str, at: Cell, sheet: Mapping[Cell, Formula]) -> "Computed":
        cell = Computed(text)
        cell.at, cell.sheet = at, sheet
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
            areas = (area for at in cells for area in self.sheet[at].areas(at))
            cells = {(area.top, area.left) for area in areas if area.size == 1 and not area.sheet}
        return False
