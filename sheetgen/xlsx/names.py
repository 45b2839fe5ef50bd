"""Takes a workbook, and gives what its defined names stand for and which cells a formula reads by them.

A name may be written in any letter case, and a sheet's own name hides the workbook's of the same spelling.
"""

from collections.abc import Iterable, Iterator

from sheetgen.xlsx.book import MAX_COLUMNS, MAX_ROWS, Book
from sheetgen.xlsx.tokenizer import Area, Reference, as_reference, reads, references


class DefinedNames:
    """The defined names of one workbook, both the workbook-wide ones and those of each sheet."""

    def __init__(self, book: Book) -> None:
        self._book = book
        #: What each name, in lower case, stands for on each sheet; "" is the whole workbook.
        self.scopes = {name.casefold(): {"": meaning} for name, meaning in book.names.items()}
        for (sheet, name), meaning in book.local_names.items():
            self.scopes.setdefault(name.casefold(), {})[sheet] = meaning

    def meaning(self, name: str, home: str = "") -> str:
        """What a name stands for in a formula on the sheet `home`; nothing if it is not defined."""
        scopes = self.scopes.get(name.casefold(), {})
        return scopes.get(home) or scopes.get("", "")

    def area(self, name: str, home: str = "") -> Area | None:
        """The cells of a name, if it is one plain reference into this workbook."""
        reference = as_reference(self.meaning(name, home))
        if reference is None:
            return None
        area = next(resolved(self._book, [reference], ""), None)
        return area if area and area.bottom < MAX_ROWS and area.right < MAX_COLUMNS else None

    def read_by(self, formula: str, home: str) -> list[Reference]:
        """What a formula on the sheet `home` reads, directly or by a name."""
        found = reads(formula)
        return found.cells + [named for name in found.names for named in references(self.meaning(name, home))]


def resolved(book: Book, found: Iterable[Reference], home: str) -> Iterator[Area]:
    """The cells meant in a formula on the sheet `home`, less those of sheets that do not exist."""
    for reference in found:
        area = reference.area(home)
        if sheet := book.sheet_named(area.sheet):
            yield area._replace(sheet=sheet)
