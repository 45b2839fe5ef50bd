"""What an engine gives back: the `Values` of a recalculated workbook, or an `EngineFailure`.

The three engines hold their results in different ways, and callers read them all through this one class.
"""

from abc import ABC, abstractmethod

from sheetgen.core.errors import SheetgenError
from sheetgen.xlsx.book import Book, Value
from sheetgen.xlsx.columns import cells_in


class EngineFailure(SheetgenError):
    """The built-in engine gave nothing back, where another might."""


class Values(ABC):
    """The cells of a recalculated workbook. Rows and columns count from 0."""

    @abstractmethod
    def column(self, sheet: str, row: int, col: int, count: int) -> list[Value]:
        """`count` cells, from this one down."""

    def cell(self, sheet: str, row: int, col: int) -> Value:
        return self.column(sheet, row, col, 1)[0]


class BookValues(Values):
    """The values that a book holds."""

    def __init__(self, book: Book) -> None:
        self._book = book

    def column(self, sheet: str, row: int, col: int, count: int) -> list[Value]:
        return cells_in(self._book.sheets[sheet].values, col, range(row, row + count))
