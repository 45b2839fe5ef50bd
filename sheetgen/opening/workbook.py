"""Takes a path, bytes or a file, and gives its cells, its anchors and, on request, its blueprint.

`verify`, `explain`, `review`, `grade` and the page all start here, so the limits on untrusted files hold
for each of them, and each can tell by the type of an error why a workbook has no usable blueprint.
"""

from dataclasses import dataclass
from itertools import islice

from sheetgen.opening.anchors import Anchors
from sheetgen.opening.blueprint import Blueprint, NoBlueprintError, is_header
from sheetgen.xlsx.book import MAX_ROWS, Book, Value
from sheetgen.xlsx.reader import MAX_CELLS, Source, label_of, read_book
from sheetgen.xlsx.tokenizer import Area

#: A search looks at this many filled cells of each column. The header is written as the third of its own.
_SEARCHED_CELLS = 20


@dataclass(frozen=True)
class OpenedWorkbook:
    """Any workbook that could be read, whether or not sheetgen wrote it."""

    #: What messages call it.
    label: str
    book: Book
    anchors: Anchors

    def blueprint(self, *, search: bool = False) -> Blueprint:
        """The blueprint, with its version and its checksum checked.

        It is found by its defined name. With `search`, it is also sought where that name leads to nothing.
        Raises NoBlueprintError, ChangedBlueprintError or TooNewError, without the label in the message.
        """
        area = self.anchors.blueprint_area()
        if search and not (area and self._cells(area)):
            area = self.search_for_blueprint()
        if area is None:
            raise NoBlueprintError("it has no Blueprint sheet.")
        return Blueprint.load(self._cells(area))

    def search_for_blueprint(self) -> Area | None:
        """The cells from a blueprint's header down, whatever the defined names say."""
        for title, sheet in self.book.sheets.items():
            for col, column in sheet.values.items():
                for row in islice(column, _SEARCHED_CELLS):
                    if is_header(column[row]):
                        return Area(title, row, col, MAX_ROWS - 1, col)
        return None

    def _cells(self, area: Area) -> list[Value]:
        """The filled cells of an area's first column, from the top down."""
        column = self.book.sheets[area.sheet].values.get(area.left, {})
        return [column[row] for row in sorted(column) if area.top <= row <= area.bottom]


def open_workbook(source: Source, label: str | None = None, *, max_cells: int = MAX_CELLS) -> OpenedWorkbook:
    """Read a workbook without evaluating anything, or raise a SheetgenError that starts with its label."""
    label = label or label_of(source)
    book = read_book(source, label, max_cells=max_cells)
    return OpenedWorkbook(label, book, Anchors(book))
