"""Functions, names and sheets that do not exist, which make a formula an error in any program."""

import re
from collections.abc import Iterator

from sheetgen.xlsx.book import Book
from sheetgen.xlsx.names import DefinedNames
from sheetgen.xlsx.text import printable
from sheetgen.xlsx.tokenizer import Reference, tokenize
from sheetgen.xlsx.trust import excel_functions

#: How files mark newer functions, add-ins and other programs' own, so that no list need be complete.
_MARKED = re.compile(r"_XL(?!UDF)|__XLUDF\.|ORG\.|COM\.")
#: These make names of their own.
_BINDING = re.compile(r"(?i)\b(LET|LAMBDA)\(")


def undefined(formula: str, book: Book) -> Iterator[str]:
    """A sentence on each. What may exist in another file, a table or a newer Excel is passed over."""
    tokens = tokenize(formula)
    if _BINDING.search(formula) or any(kind == "other" for kind, _ in tokens):
        return
    names = DefinedNames(book).scopes
    for at, (kind, text) in enumerate(tokens):
        word = text.rpartition("!")[2].upper()
        if kind == "reference":
            sheet = Reference.parse(text).sheet
            # Brackets name another file, and a colon a span of sheets.
            if sheet and not book.sheet_named(sheet) and not re.search(r"[\[:]", sheet):
                yield f"There is no sheet called {printable(sheet, 40)}."
        elif word.casefold() in names or _MARKED.match(word) or "[" in text:
            continue
        elif kind == "function" and word not in excel_functions():
            yield f"There is no function called {printable(word.removeprefix('_XLUDF.'), 40)}."
        elif kind == "name" and (":" not in (after.text for after in tokens[at + 1 : at + 2])):
            yield f"The name {printable(text, 40)} is not defined. Text needs quotation marks."
