"""Rewriting Excel 365's formulas as those of earlier versions that give the same, one value to a cell.

It takes a cell, and gives a formula that the built-in engine can try by itself. LET's names give way to what
they stand for, G5# to the range that G5 spills over, and each cell of an array formula gets the formula of
its own element. What cannot be rewritten for certain is left as it is.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import takewhile
from typing import NamedTuple

from sheetgen.xlsx import tokenizer
from sheetgen.xlsx.book import Address, Book
from sheetgen.xlsx.reader import MAX_FORMULA_LENGTH
from sheetgen.xlsx.sanitize import Formula
from sheetgen.xlsx.tokenizer import Area, Corner, Reference, Token, function_name
from sheetgen.xlsx.trust import TAKES_RANGES, is_trusted

#: The functions that are rewritten. Files store G5# as ANCHORARRAY(G5), and @B2:B9 as SINGLE(B2:B9).
_MODERN = re.compile(r"(?i)\b(LET|ANCHORARRAY|SINGLE|SEQUENCE)\(")
_SPILL = re.compile(r"(?i)_xlfn\.ANCHORARRAY\(([^()]*)\)")
#: What files put before newer functions and before the names in a LET.
_PREFIXES = re.compile(r"(?i)\b_xl(fn|ws|pm)\.")
#: Typed arrays of one column: one of plain numbers, such as {1;2;3}, and any.
_COLUMN_OF_NUMBERS = re.compile(r"\{[-0-9.;]*\}")
_TYPED_COLUMN = re.compile(r"\{[^,]*\}")
#: A SEQUENCE is written out number by number, and a longer one would not fit into a formula.
_LONGEST_SEQUENCE = 2_000


class Bracket(NamedTuple):
    """A function's call, or without a name a pair of parentheses."""

    name: str
    arguments: list["Terms"]


#: A formula or an argument, from left to right.
Terms = list[Token | Bracket]


def as_typed(formula: str) -> str:
    """A formula as the student saw it in Excel, without the spellings that only files have."""
    return _PREFIXES.sub("", _SPILL.sub(r"\1#", formula))


def classic(book: Book, at: Address) -> Formula:
    """The formula of a cell that has one, rewritten as far as it can be."""
    text = str(book.formula(at))
    is_array = book.is_array(at)
    if not is_array and not _MODERN.search(text):
        return Formula(text)
    # Where a stage fails, the formula stays as the stage before left it.
    with suppress(ValueError, RecursionError):
        terms = _Rewriter(book, at).plain(_parsed(text), {})
        text = "=" + _text(terms)
        if not is_array:
            return Formula(text)
        # An array formula of one cell shows its first element.
        if _is_fit_of_many(terms):
            return _share(terms, 0, 0)
        if not is_trusted(text):
            text = "=" + _text(_element(terms, 0, 0))
        # Excel 365 stores many an ordinary formula as such an array.
        is_array = not is_trusted(text)
    return Formula(text, is_array)


def shares(book: Book, area: Area) -> dict[Address, Formula]:
    """A formula for each cell of an array formula or a spill, which a file stores only in the first."""
    places = {at: (at.row - area.top, at.col - area.left) for row in area.addresses() for at in row}
    text = str(book.formula(area.first))
    try:
        terms = _Rewriter(book, area.first).plain(_parsed(text), {})
        return {at: _share(terms, *place) for at, place in places.items()}
    except (ValueError, RecursionError):
        whole = text.removeprefix("=")
        return {at: Formula(_picked(whole, *place), array=True) for at, place in places.items()}


# Between text and terms. From here on, a ValueError means that a formula cannot be rewritten.


def _parsed(formula: str) -> Terms:
    tokens = tokenizer.tokenize(formula)
    tokenizer.postfix(tokens)  # Bad syntax stops here.
    return _arguments(tokenizer.whole_arrays(tokens))[0]


def _arguments(tokens: Iterator[Token]) -> list[Terms]:
    """The terms between the commas, up to the parenthesis that closes them."""
    arguments: list[Terms] = [[]]
    for token in takewhile(lambda token: token.text != ")", tokens):
        if token.text == ",":
            arguments.append([])
        elif token.kind == "function":
            next(tokens)  # Its opening parenthesis.
            arguments[-1].append(Bracket(token.text, _arguments(tokens)))
        elif token.text == "(":
            arguments[-1].append(Bracket("", _arguments(tokens)))
        else:
            arguments[-1].append(token)
    return arguments


def _text(terms: Terms) -> str:
    text = "".join(
        term.text if isinstance(term, Token) else f"{term.name}({','.join(map(_text, term.arguments))})"
        for term in terms
    )
    # Each name of a LET may double the one before.
    if len(text) > MAX_FORMULA_LENGTH:
        raise ValueError("too long")
    return text


def _reference(terms: Terms) -> Reference | None:
    """If the terms are one reference and nothing else."""
    match terms:
        case [Token("reference", text)]:
            return Reference.parse(text)
    return None


def _fixed(reference: Reference, area: Area) -> Token:
    """A reference to this area with all its $ signs, on the sheet that `reference` names."""
    first = Corner(area.top, area.left, fixed_row=True, fixed_col=True)
    last = Corner(area.bottom, area.right, fixed_row=True, fixed_col=True)
    corners = (first,) if first == last else (first, last)
    return Token("reference", str(reference._replace(corners=corners)))


# Taking out what only Excel 365 has


class _Rewriter:
    """Replaces LET, #, @ and SEQUENCE in the formula of one cell."""

    def __init__(self, book: Book, at: Address) -> None:
        self._book = book
        self._at = at

    def plain(self, terms: Terms, names: Mapping[str, Token | Bracket]) -> Terms:
        """`names` are those that the LETs around these terms have defined, in lower case."""
        return [self._term(term, names) for term in terms]

    def _term(self, term: Token | Bracket, names: Mapping[str, Token | Bracket]) -> Token | Bracket:
        if isinstance(term, Token):
            return names.get(term.text.casefold(), term) if term.kind == "name" else term
        function = function_name(term.name)
        if function == "LET":
            return self._let(term.arguments, dict(names))
        arguments = [self.plain(argument, names) for argument in term.arguments]
        reference = _reference(arguments[0])
        if function == "ANCHORARRAY" and reference:
            return self._spill(reference)
        if function == "SINGLE":
            return self._crossed(reference) if reference else _whole(_element(arguments[0], 0, 0))
        if function == "SEQUENCE":
            return _sequence(*map(_text, arguments))
        return Bracket(term.name, arguments)

    def _let(self, arguments: list[Terms], names: dict[str, Token | Bracket]) -> Token | Bracket:
        """`LET(x,B2+B3,x/2)` becomes `((B2+B3)/2)`."""
        for name, meaning in zip(arguments[:-1:2], arguments[1::2], strict=True):
            value = _whole(self.plain(meaning, names))
            _text([value])  # This raises as soon as a name's meaning has grown too long.
            names[_text(name).casefold()] = value
        return _whole(self.plain(arguments[-1], names))

    def _spill(self, reference: Reference) -> Token:
        """`G5#` becomes the range that G5 spills over, such as `$G$5:$G$8`."""
        area = reference.area(self._at.sheet)
        sheet = self._book.sheet_named(area.sheet)
        arrays = self._book.sheets[sheet].arrays if sheet else {}
        if (area.top, area.left) not in arrays:
            raise ValueError("nothing spills from there")
        bottom, right = arrays[area.top, area.left]
        return _fixed(reference, area._replace(bottom=bottom, right=right))

    def _crossed(self, reference: Reference) -> Token:
        """What @ picks from a range: the cell in the formula's own row, or column."""
        area = reference.area(self._at.sheet)
        return _cell(reference, self._at.row - area.top, self._at.col - area.left)


def _whole(terms: Terms) -> Token | Bracket:
    """The terms as one, in parentheses if they are several."""
    return terms[0] if len(terms) == 1 else Bracket("", [terms])


def _sequence(*arguments: str) -> Token:
    """`SEQUENCE(3)` becomes `{1;2;3}`. It must be one column, and its arguments must be typed numbers."""
    padded = [*arguments, "", "", ""]
    rows, columns, start, step = (float(text or 1) for text in padded[:4])
    if columns != 1 or not 1 <= rows <= _LONGEST_SEQUENCE:
        raise ValueError("no short column")
    return Token("array", "{" + ";".join(f"{start + row * step:.15g}" for row in range(int(rows))) + "}")


# From an array formula to the formula of one of its elements


def _is_fit_of_many(terms: Terms) -> bool:
    """Whether it is a LINEST or a TREND with several results, which the engine would spill."""
    match terms:
        case [Bracket(name, [_, _, [Token("reference", new_x)], *_])] if function_name(name) == "TREND":
            return ":" in new_x
        case [Bracket(name, _)]:
            return function_name(name) in ("LINEST", "TREND")
    return False


def _share(terms: Terms, row: int, col: int) -> Formula:
    """The formula of one element. Where that cannot be written, INDEX picks it from the whole array."""
    try:
        text = "=" + _text(_element(terms, row, col))
    except ValueError:
        text = _picked(_text(_anchored(terms)), row, col)
        # Picking is sure to be right only from an array that has the shape of the spill, as LINEST's has.
        is_sure = text.startswith("=INDEX(LINEST(") and is_trusted(text)
        return Formula(text, array=not is_sure)
    return Formula(text, array=not is_trusted(text))


def _picked(text: str, row: int, col: int) -> str:
    return f"=INDEX({text},{row + 1},{col + 1})"


def _element(terms: Terms, row: int, col: int) -> Terms:
    """`B2:B9/C2:C9` becomes `B3/C3` in its second row.

    Where one value is expected and there is a range, Excel works on each of its cells in turn.
    """
    element: Terms = []
    for term in terms:
        if isinstance(term, Bracket):
            element.append(_call_element(term, row, col))
        elif term.kind == "reference":
            element.append(_cell(Reference.parse(term.text), row, col))
        elif term.kind == "array" and _COLUMN_OF_NUMBERS.fullmatch(term.text):
            element.append(Bracket("", [[Token("number", _item(term.text, row))]]))
        elif term.kind in ("array", "name") or term.text == ":":
            raise ValueError("of unknown size")
        else:
            element.append(term)
    return element


def _item(column: str, row: int) -> str:
    """One row's number of a typed column such as `{1;2;3}`. A single number serves for every row."""
    items = column.strip("{}").split(";")
    if len(items) == 1:
        return items[0]
    return items[row] if row < len(items) else "#N/A"


def _cell(reference: Reference, row: int, col: int) -> Token:
    """One cell of a range. A single row serves for every row, and a single column for every column."""
    area = reference.area("")
    if area.size == 1:
        return Token("reference", str(reference))
    down = row if area.bottom > area.top else 0
    across = col if area.right > area.left else 0
    at = Address(area.sheet, area.top + down, area.left + across)
    if not area.holds(at):
        return Token("error", "#N/A")
    return Token("reference", str(reference._replace(corners=(Corner(at.row, at.col),))))


def _call_element(call: Bracket, row: int, col: int) -> Bracket:
    """`SUMIF(A2:A9,K2:K5,D2:D9)` becomes `SUMIF($A$2:$A$9,K3,$D$2:$D$9)` in its second row."""
    function = function_name(call.name)
    if function and (function not in TAKES_RANGES or _gives_many(function, call.arguments)):
        raise ValueError(function)
    takes_range = TAKES_RANGES.get(function, ())
    arguments = [
        _anchored(argument) if place in takes_range else _element(argument, row, col)
        for place, argument in enumerate(call.arguments)
    ]
    element = Bracket(call.name, arguments)
    if function != "TREND":
        return element
    # TREND gives an array even for one new x. With no new x, it gives a value for each known one.
    has_new_x = len(arguments) >= 3
    position = 1 if has_new_x else row + 1
    return Bracket("INDEX", [[element], [Token("number", str(position))], [Token("number", "1")]])


def _gives_many(function: str, arguments: list[Terms]) -> bool:
    """Whether a call may give several values, even with one value in each argument that takes only one."""
    match function:
        case "INDEX":
            return _picks_a_line(arguments)
        case "TREND":
            return not all(map(_is_column, arguments[:3]))
        case "XLOOKUP":
            return not all(map(_is_column, arguments[1:3]))
    return function in ("LINEST", "FILTER")


def _picks_a_line(arguments: list[Terms]) -> bool:
    """Whether INDEX may give a whole row or column, as `INDEX(B2:E9,0,2)` and `INDEX(B2:E9,3)` do."""
    table, *places = arguments
    texts = [_text(place) for place in places]
    if "" in texts or "0" in texts:
        return True
    return len(places) < 2 and not _is_column(table)


def _is_column(terms: Terms) -> bool:
    if reference := _reference(terms):
        area = reference.area("")
        return area.left == area.right
    return bool(_TYPED_COLUMN.fullmatch(_text(terms)))


def _anchored(terms: Terms) -> Terms:
    """The terms with $ signs on each range, since every cell of a spill reads the same range."""
    anchored: Terms = []
    for term in terms:
        reference = _reference([term])
        if isinstance(term, Bracket):
            anchored.append(Bracket(term.name, list(map(_anchored, term.arguments))))
        elif reference and len(reference.corners) > 1:
            anchored.append(_fixed(reference, reference.area("")))
        else:
            anchored.append(term)
    return anchored
