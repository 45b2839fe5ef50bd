"""The blocks of a workbook that sheetgen wrote, found by the names that it gives their ranges."""

import json
from functools import cache, cached_property

from sheetgen.core.formats import ANCHOR, anchor
from sheetgen.core.spec import Spec
from sheetgen.reading.grid.grid import Grid
from sheetgen.reading.grid.workbooks import Workbook
from sheetgen.xlsx.book import Book, Sheet
from sheetgen.xlsx.names import DefinedNames
from sheetgen.xlsx.tokenizer import Area


class Blocks:
    def __init__(self, book: Workbook) -> None:
        self.book = book
        self._names = DefinedNames(Book({name: Sheet() for name in book.sheets}, book.names))
        self.column = cache(self._read_column)

    def area(self, block: str) -> Area | None:
        return self._names.area(anchor(block))

    def _read_column(self, area: Area) -> list[str]:
        """The cells of an area's column, from the top of the sheet."""

        def holds(grid: Grid) -> bool:
            down, along = area.top + 1 - grid.first_row, area.left + 1 - grid.first_column
            return 0 <= down < grid.height and 0 <= along < len(grid.columns)

        grid = next(filter(holds, self.book.grids_of(area.sheet)), None)
        return [""] * (grid.first_row - 1) + grid.columns[area.left + 1 - grid.first_column] if grid else []

    def cells(self, area: Area, rows: range | list[int]) -> list[str]:
        column = self.column(area)
        return [column[row] if 0 <= row < len(column) else "" for row in rows]

    @cached_property
    def spec(self) -> Spec | None:
        """How the workbook was built: the first item of its blueprint."""
        if not (area := self._names.area(ANCHOR)):
            return None
        text = "".join(self.cells(area, range(area.top + 1, area.bottom + 1)))
        try:
            return Spec.load(json.JSONDecoder().raw_decode(text, 1)[0]["specs"][""])
        except (ValueError, LookupError, TypeError, RecursionError):
            return None
