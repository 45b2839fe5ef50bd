"""A workbook's defined names, in any letter case, and the cells that a formula reads by way of them."""

from collections.abc import Iterable, Iterator

from sheetgen.xlsx.book import MAX_COLUMNS, MAX_ROWS, Address, Book
from sheetgen.xlsx.tokenizer import Area, Reference, as_reference, reads, references


class DefinedNames:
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
        area = reference and next(resolved(self._book, [reference], ""), None)
        return area if area and area.bottom < MAX_ROWS and area.right < MAX_COLUMNS else None

    def read_by(self, formula: str, home: str) -> list[Reference]:
        """What a formula on the sheet `home` reads, directly or by a name."""
        found = reads(formula)
        return found.cells + [named for name in found.names for named in references(self.meaning(name, home))]


def resolved(book: Book, found: Iterable[Reference], home: str) -> Iterator[Area]:
    """The cells meant in a formula on the sheet `home`, less those of sheets that do not exist."""
    areas = (reference.area(home) for reference in found)
    return (area._replace(sheet=sheet) for area in areas if (sheet := book.sheet_named(area.sheet)))


def areas_read(book: Book, at: Address) -> Iterator[Area]:
    """What a cell's formula refers to, directly or by a name in any of its scopes."""
    formula = book.formula(at) or ""
    names = reads(formula).names
    scopes = DefinedNames(book).scopes if names else {}
    meanings = (meaning for name in names for meaning in scopes.get(name.casefold(), {}).values())
    return resolved(book, (found for text in (formula, *meanings) for found in references(text)), at.sheet)
