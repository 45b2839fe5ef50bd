"""The blocks of a workbook that sheetgen wrote, found by the names that it gives their ranges."""

import json
import re
from contextlib import suppress
from functools import cache, cached_property
from typing import Any

from sheetgen.core.formats import ANCHOR, anchor
from sheetgen.core.spec import Spec
from sheetgen.reading.grid.grid import Grid
from sheetgen.reading.grid.workbooks import Workbook
from sheetgen.xlsx.book import Book, Sheet
from sheetgen.xlsx.names import DefinedNames
from sheetgen.xlsx.tokenizer import Area

_NUMBERED = re.compile(r"sg_s(\d{1,9})\.value", re.IGNORECASE)
_MALFORMED = ValueError, LookupError, TypeError, RecursionError


class Blocks:
    def __init__(self, book: Workbook, prefix: str = "", names: DefinedNames | None = None) -> None:
        """In a workbook of several series, each has a `prefix` in the names of its blocks."""
        self.book, self.prefix = book, prefix
        self._names = names or DefinedNames(Book({name: Sheet() for name in book.sheets}, book.names))
        self.column = cache(self._read_column)

    def area(self, block: str) -> Area | None:
        return self._names.area(anchor(self.prefix + block))

    def by_sheet(self) -> dict[str, "Blocks"]:
        """The blocks of each series, by the sheet that holds its figures."""
        numbers = sorted(int(found[1]) for found in map(_NUMBERED.fullmatch, self.book.names) if found)
        each = [self, *(Blocks(self.book, f"s{number}.", self._names) for number in numbers)]
        return {area.sheet: one for one in each if one.area("period") and (area := one.area("value"))}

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
        """How the series was built."""
        with suppress(*_MALFORMED):
            return Spec.load(self._head()["specs"][self.prefix])
        return None

    @property
    def name(self) -> str | None:
        """What a workbook of several series calls this one."""
        with suppress(*_MALFORMED):
            head = self._head()
            return str(head["about"]["series"][list(head["specs"]).index(self.prefix)])
        return None

    def _head(self) -> Any:
        """The first item of the blueprint."""
        area = self._names.area(ANCHOR)
        text = "".join(self.cells(area, range(area.top + 1, area.bottom + 1))) if area else ""
        return json.JSONDecoder().raw_decode(text, 1)[0]
