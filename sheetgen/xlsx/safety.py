"""Deciding which of a user's formulas may be given to an engine at all.

It takes a formula, and gives the objection to it, if there is one. A formula is refused if it could reach
outside its workbook, use up the memory or overflow an engine's stack.
"""

import re

from sheetgen.xlsx.book import MAX_COLUMNS, MAX_ROWS, Book
from sheetgen.xlsx.functions import PURE_FUNCTIONS
from sheetgen.xlsx.names import DefinedNames
from sheetgen.xlsx.tokenizer import Reference, Token, function_name, postfix, tokenize

#: Excel nests functions 64 deep, and far deeper parentheses would overflow an engine's stack.
MAX_DEPTH = 100
#: A defined name such as `alpha` or `index.2`. Those that start with _xl are Excel's own.
_PLAIN_NAME = re.compile(r"(?!_xl)[^\W\d][\w.]*")
# The row of a reference to a column from A to ZZ, when an operator or the end follows.
# Looking behind only after a digit is three times as fast.
_ROW_NUMBER = re.compile(
    r"[1-9](?:(?<=[^\w.][A-Z].)|(?<=[^\w.][A-Z]{2}.)|(?<=\$.))[0-9]{0,5}(?=[-+*/^&=<>),:]|$)"
)


class Safety:
    """The judge of which formulas and defined names of one workbook are safe to evaluate."""

    def __init__(self, book: Book) -> None:
        self._book = book
        self._judged: dict[str, str | None] = {}
        #: The defined names that may be used, in lower case.
        self.names: set[str] = set()
        # The names are judged while that set is still empty, so one that builds on another is refused.
        self.names = {
            name
            for name, meanings in DefinedNames(book).scopes.items()
            if _PLAIN_NAME.fullmatch(name) and not any(map(self._judge, meanings.values()))
        }

    def objection(self, formula: str) -> str | None:
        """Why the formula must not be evaluated, as a phrase that follows "it", or None if it may be."""
        # A filled-down column is judged once. Digits in a quoted sheet name cannot make it reach outside.
        key = _ROW_NUMBER.sub("\0", formula)
        if key not in self._judged:
            self._judged[key] = self._judge(formula)
        return self._judged[key]

    def _judge(self, formula: str) -> str | None:
        tokens = tokenize(formula)
        depth = 0
        for token in tokens:
            if token.text == "(":
                depth += 1
            elif token.text == ")":
                depth -= 1
            if depth > MAX_DEPTH:
                return "is nested too deeply"
            if objection := self._objection_to(token):
                return objection
        try:
            postfix(tokens)
        except ValueError:
            return "cannot be read as a formula"
        return None

    def _objection_to(self, token: Token) -> str | None:
        kind, text = token
        if kind == "function" and function_name(text) not in PURE_FUNCTIONS:
            return f"uses {function_name(text)[:40]}, which sheetgen does not evaluate"
        if kind == "name" and text.casefold() not in self.names:
            return f"uses the name {text[:40]}, which does not stand for cells of this workbook"
        # An error that starts with a sheet, as Data!#REF! does, is a reference to a deleted cell.
        if kind == "other" or (kind == "error" and not text.startswith("#")):
            return "refers to another workbook, a table or a deleted cell, or cannot be read"
        if kind == "reference" and not self._is_in_workbook(Reference.parse(text)):
            return f"refers to {text[:80]}, which is not in this workbook"
        return None

    def _is_in_workbook(self, reference: Reference) -> bool:
        area = reference.area("")
        sheet_exists = reference.sheet is None or self._book.sheet_named(reference.sheet) is not None
        return sheet_exists and area.bottom < MAX_ROWS and area.right < MAX_COLUMNS
