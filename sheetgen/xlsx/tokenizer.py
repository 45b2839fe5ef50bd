"""The words of a formula's text, and the references among them."""

import re
from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from itertools import takewhile
from typing import NamedTuple

from sheetgen.formula.render import column_letters
from sheetgen.xlsx.book import MAX_COLUMNS, MAX_ROWS, Address, column_number, prefixed, quoted

# Excel leaves names in any script unquoted, and their vowel signs are not word characters to Python.
_SHEET = r"(?:'(?:[^']|'')++'|[\w.\u0300-\U0010ffff]++)!"
_COLUMN, _ROW = r"\$?[A-Za-z]{1,3}", r"\$?[1-9][0-9]{0,6}"
_AREA = rf"(?:{_COLUMN}{_ROW}(?::{_COLUMN}{_ROW})?|{_COLUMN}:{_COLUMN}|{_ROW}:{_ROW})(?![\w.(\[!])"
_TOKEN = rf"""(?P<operator><>|<=|>=|[-+*/^&=<>%(),:])
    |(?P<reference>(?:{_SHEET})?{_AREA})
    |(?P<number>(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?)
    |(?P<function>[A-Za-z_][A-Za-z0-9_.]*+(?=\())
    |(?P<text>"(?:[^"]|"")*+")
    |(?P<error>(?:{_SHEET})?\#(?:REF!(?:{_AREA})?|N/A|[A-Z][A-Z/0]*+[!?]))
    |(?P<logical>(?i:TRUE|FALSE)(?![\w.]))
    |(?P<name>(?:{_SHEET})?(?:[^\W\d]|\\)[\w.\\?]*+)
    |(?P<space>\s++)
    |(?P<array>[{{}};])
    |(?P<other>'(?:[^']|'')*+'?|.)"""
_RANKS = {":": 8, "%": 6, "^": 5, "*": 4, "/": 4, "+": 3, "-": 3, "&": 2}
#: These take a reference for its position, and do not read it.
_POSITIONS = ("ROW", "ROWS", "COLUMN", "COLUMNS", "OFFSET")
_CORNER = re.compile(r"(?:(\$?)([A-Za-z]+))?(?:(\$?)([0-9]+))?")


class Token(NamedTuple):
    #: operator, reference, number, function, text, error, logical, name, space, array or other.
    kind: str
    text: str


@cache
def _token_pattern() -> re.Pattern[str]:
    """Slow to compile, and a build never needs it."""
    return re.compile(_TOKEN, re.VERBOSE | re.DOTALL)


def tokenize(formula: str) -> list[Token]:
    """Tokens whose texts add up to the formula, less its leading "=". Nothing is refused."""
    words = _token_pattern().finditer(formula.removeprefix("="))
    return [Token(str(found.lastgroup), found[0]) for found in words]


def function_name(text: str) -> str:
    """Files mark functions newer than Excel 2007 with a prefix that users never see."""
    return text.upper().removeprefix("_XLFN.").removeprefix("_XLWS.")


def unquote(text: str) -> str:
    """The content of a text token or of a quoted sheet name."""
    return text[1:-1].replace(text[0] * 2, text[0])


class Corner(NamedTuple):
    """One end of a reference. A whole column has no row, and a whole row no column."""

    row: int | None
    col: int | None
    fixed_row: bool = False
    fixed_col: bool = False

    def __str__(self) -> str:
        col = "" if self.col is None else ("$" if self.fixed_col else "") + column_letters(self.col)
        return col if self.row is None else f"{col}{'$' if self.fixed_row else ''}{self.row + 1}"

    def moved(self, rows: int, cols: int) -> "Corner":
        """Where this lands when its formula is copied that far."""
        row = self.row if self.row is None or self.fixed_row else (self.row + rows) % MAX_ROWS
        col = self.col if self.col is None or self.fixed_col else (self.col + cols) % MAX_COLUMNS
        return Corner(row, col, self.fixed_row, self.fixed_col)


class Area(NamedTuple):
    """A rectangle of cells, ends included."""

    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    @property
    def first(self) -> Address:
        return Address(self.sheet, self.top, self.left)

    @property
    def size(self) -> int:
        return (self.bottom - self.top + 1) * (self.right - self.left + 1)

    def addresses(self) -> list[list[Address]]:
        """Row by row."""
        cols = range(self.left, self.right + 1)
        return [[Address(self.sheet, row, col) for col in cols] for row in range(self.top, self.bottom + 1)]

    def holds(self, at: Address) -> bool:
        inside = self.top <= at.row <= self.bottom and self.left <= at.col <= self.right
        return inside and at.sheet == self.sheet

    @property
    def a1(self) -> str:
        return self.first.a1 + (f":{Corner(self.bottom, self.right)}" if self.size > 1 else "")

    def __str__(self) -> str:
        return prefixed(self.sheet, self.a1)


class Reference(NamedTuple):
    sheet: str | None
    corners: tuple[Corner, ...]

    @classmethod
    def parse(cls, text: str) -> "Reference":
        """From the text of a reference token."""
        sheet, _, area = text.rpartition("!")
        name = unquote(sheet) if sheet.startswith("'") else sheet
        return cls(name or None, tuple(map(_corner, area.split(":"))))

    def __str__(self) -> str:
        return ("" if self.sheet is None else quoted(self.sheet) + "!") + ":".join(map(str, self.corners))

    def area(self, home: str) -> Area:
        """The cells meant, in a formula on the sheet `home`."""
        rows = [end.row for end in self.corners if end.row is not None] or [0, MAX_ROWS - 1]
        cols = [end.col for end in self.corners if end.col is not None] or [0, MAX_COLUMNS - 1]
        return Area(self.sheet or home, min(rows), min(cols), max(rows), max(cols))


def _corner(text: str) -> Corner:
    found = _CORNER.fullmatch(text)
    assert found, text
    fixed_col, letters, fixed_row, digits = found.groups()
    row, col = int(digits) - 1 if digits else None, column_number(letters) if letters else None
    return Corner(row, col, bool(fixed_row), bool(fixed_col))


def as_reference(text: str) -> Reference | None:
    """If the text is one reference and nothing else."""
    tokens = tokenize(text.strip())
    return Reference.parse(tokens[0].text) if [token.kind for token in tokens] == ["reference"] else None


def references(formula: str) -> list[Reference]:
    return [Reference.parse(text) for kind, text in tokenize(formula) if kind == "reference"]


class Reads(NamedTuple):
    cells: list[Reference]
    #: Where OFFSET starts from.
    origins: list[Reference]
    names: list[str]
    #: Whether it has a dynamic reference, to cells that its text does not name.
    dynamic: bool


# Much of a class writes the same formulas.
@lru_cache(maxsize=20_000)
def reads(formula: str) -> Reads:
    tokens = [token for token in tokenize(formula) if token.kind != "space"]
    read, origins, dynamic = [], [], False
    for at, (kind, word) in enumerate(tokens):
        caller = function_name(tokens[at - 2].text) if at > 1 and tokens[at - 1].text == "(" else ""
        dynamic |= caller == "OFFSET" or word == ":"
        if kind == "reference" and caller == "OFFSET":
            origins.append(Reference.parse(word))
        elif kind == "reference" and caller not in _POSITIONS:
            read.append(Reference.parse(word))
    return Reads(read, origins, [word for kind, word in tokens if kind == "name"], dynamic)


def copier(formula: str) -> Callable[[int, int], str]:
    """A function of (rows, cols) that gives the formula as it reads when copied that far."""
    pattern, corners = "=", list[Corner]()
    for kind, text in tokenize(formula):
        if kind == "reference":
            ends = Reference.parse(text).corners
            corners += ends
            pattern += text[: text.rfind("!") + 1].replace("%", "%%") + ":".join(["%s"] * len(ends))
        else:
            pattern += text.replace("%", "%%")
    return lambda rows, cols: pattern % tuple(corner.moved(rows, cols) for corner in corners)


def postfix(tokens: list[Token]) -> list[Token]:
    """Tokens in the order of evaluation, which needs no parentheses. Raises ValueError on bad syntax.

    A sign becomes a "negation" token, and a function follows its arguments as "NAME/count".
    """
    output: list[Token] = []
    waiting: list[Token] = []
    counts: list[int] = []
    wants_operand = True

    def flush(rank: int) -> None:
        while waiting and waiting[-1].text != "(" and _rank(waiting[-1]) >= rank:
            output.append(waiting.pop())

    for token in whole_arrays(tokens):
        kind, text = token
        if text in (",", ")"):
            flush(0)
            in_call = len(waiting) > 1 and waiting[-2].kind == "function"
            if not waiting or (not in_call and (wants_operand or text == ",")):
                raise ValueError(text)
            if wants_operand and (text == "," or counts[-1]):
                output.append(Token("omitted", ""))
            counts[-1] += text == "," or counts[-1] > 0 or not wants_operand
            wants_operand = text == ","
            if text == ")":
                waiting.pop()
                count = counts.pop()
                if in_call:
                    output.append(Token("function", f"{function_name(waiting.pop().text)}/{count}"))
        elif not wants_operand:
            if kind != "operator" or text == "(":
                raise ValueError(text)
            flush(_rank(token))
            wants_operand = text != "%"
            (waiting if wants_operand else output).append(token)
        elif kind == "function" or text == "(":
            waiting.append(token)
            if text == "(":
                counts.append(0)
        elif text in ("+", "-"):
            if text == "-":
                waiting.append(Token("negation", "-"))
        elif kind in ("operator", "other"):
            raise ValueError(text)
        else:
            output.append(token)
            wants_operand = False
    flush(0)
    if waiting or wants_operand:
        raise ValueError("unfinished")
    return output


def _rank(token: Token) -> int:
    """How tightly an operator binds. In a spreadsheet a sign binds tighter than a power."""
    return 7 if token.kind == "negation" else _RANKS.get(token.text, 1)


def whole_arrays(tokens: list[Token]) -> Iterator[Token]:
    """The tokens less spaces, with each array constant as one."""
    rest = iter(tokens)
    for token in rest:
        if token.text == "{":
            items = takewhile(lambda item: item.text != "}", rest)
            yield Token("array", "{" + "".join(text for kind, text in items if kind != "space") + "}")
        elif token.kind != "space":
            yield token
