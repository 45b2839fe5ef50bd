"""Excel 365's formulas, rewritten as those of earlier versions that give the same: one value to a cell.

LET's names give way to what they stand for, G5# to the range that G5 spills over, and each cell of an array
formula gets the formula of its own element. What cannot be rewritten for certain is left as it is.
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

_MODERN = re.compile(r"(?i)\b(LET|ANCHORARRAY|SINGLE|SEQUENCE)\(")
_PREFIXES = re.compile(r"(?i)\b_xl(fn|ws|pm)\.")
_LONGEST_SEQUENCE = 2_000


class Bracket(NamedTuple):
    """A function's call, or without a name a pair of parentheses."""

    name: str
    arguments: list["Terms"]


Terms = list[Token | Bracket]


def as_typed(formula: str) -> str:
    """Without the prefixes that only files have."""
    return _PREFIXES.sub("", re.sub(r"(?i)_xlfn\.ANCHORARRAY\(([^()]*)\)", r"\1#", formula))


def classic(book: Book, at: Address) -> Formula:
    """The formula of a cell that has one."""
    text, is_array = str(book.formula(at)), book.is_array(at)
    if is_array or _MODERN.search(text):
        with suppress(ValueError, RecursionError):
            terms = _Rewriter(book, at).plain(_parsed(text), {})
            text = "=" + _text(terms)
            if is_array and _is_fit_of_many(terms):
                return _share(terms, 0, 0)
            if is_array and not is_trusted(text):
                text = "=" + _text(_element(terms, 0, 0))
            return Formula(text, is_array and not is_trusted(text))
    return Formula(text, is_array)


def shares(book: Book, area: Area) -> dict[Address, Formula]:
    """A formula that fills or spills over many cells is stored in the first; give each cell its own."""
    cells = {at: (at.row - area.top, at.col - area.left) for row in area.addresses() for at in row}
    text = str(book.formula(area.first))
    try:
        terms = _Rewriter(book, area.first).plain(_parsed(text), {})
        return {at: _share(terms, *place) for at, place in cells.items()}
    except (ValueError, RecursionError):
        return {at: Formula(_picked(text[1:], *place), array=True) for at, place in cells.items()}


def _parsed(formula: str) -> Terms:
    tokens = tokenizer.tokenize(formula)
    tokenizer.postfix(tokens)  # Bad syntax stops here.
    return _arguments(tokenizer.whole_arrays(tokens))[0]


def _arguments(tokens: Iterator[Token]) -> list[Terms]:
    arguments: list[Terms] = [[]]
    for token in takewhile(lambda token: token.text != ")", tokens):
        if token.text == ",":
            arguments.append([])
        elif token.kind == "function":
            next(tokens)
            arguments[-1].append(Bracket(token.text, _arguments(tokens)))
        else:
            arguments[-1].append(Bracket("", _arguments(tokens)) if token.text == "(" else token)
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
    match terms:
        case [Token("reference", text)]:
            return Reference.parse(text)
    return None


def _fixed(reference: Reference, area: Area) -> Token:
    corners = Corner(area.top, area.left, True, True), Corner(area.bottom, area.right, True, True)
    return Token("reference", str(reference._replace(corners=tuple(dict.fromkeys(corners)))))


class _Rewriter:
    def __init__(self, book: Book, at: Address) -> None:
        self._book, self._at = book, at

    def plain(self, terms: Terms, names: Mapping[str, Token | Bracket]) -> Terms:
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
        for name, meaning in zip(arguments[:-1:2], arguments[1::2], strict=True):
            names[_text(name).casefold()] = value = _whole(self.plain(meaning, names))
            _text([value])
        return _whole(self.plain(arguments[-1], names))

    def _spill(self, reference: Reference) -> Token:
        area = reference.area(self._at.sheet)
        sheet = self._book.sheet_named(area.sheet)
        if not sheet or not (last := self._book.sheets[sheet].arrays.get((area.top, area.left))):
            raise ValueError("nothing spills from there")
        return _fixed(reference, area._replace(bottom=last[0], right=last[1]))

    def _crossed(self, reference: Reference) -> Token:
        """What @ picks from a range: the cell in the formula's own row, or column."""
        area = reference.area(self._at.sheet)
        return _cell(reference, self._at.row - area.top, self._at.col - area.left)


def _whole(terms: Terms) -> Token | Bracket:
    return terms[0] if len(terms) == 1 else Bracket("", [terms])


def _sequence(*arguments: str) -> Token:
    """One column of a size that is typed in."""
    given = [*arguments, "", "", ""]
    rows, columns, start, step = (float(text or 1) for text in given[:4])
    if columns != 1 or not 1 <= rows <= _LONGEST_SEQUENCE:
        raise ValueError("no short column")
    return Token("array", "{" + ";".join(f"{start + row * step:.15g}" for row in range(int(rows))) + "}")


def _is_fit_of_many(terms: Terms) -> bool:
    """An array formula of one cell shows the first of its results, where the engine would spill them."""
    match terms:
        case [Bracket(name, [_, _, [Token("reference", new_x)], *_])] if function_name(name) == "TREND":
            return ":" in new_x
        case [Bracket(name, _)]:
            return function_name(name) in ("LINEST", "TREND")
    return False


def _share(terms: Terms, row: int, col: int) -> Formula:
    try:
        text = "=" + _text(_element(terms, row, col))
    except ValueError:
        text = _picked(_text(_anchored(terms)), row, col)
        # Picking is sure to be right only of an array that has the shape of the spill.
        return Formula(text, not (text.startswith("=INDEX(LINEST(") and is_trusted(text)))
    return Formula(text, not is_trusted(text))


def _picked(text: str, row: int, col: int) -> str:
    return f"=INDEX({text},{row + 1},{col + 1})"


def _element(terms: Terms, row: int, col: int) -> Terms:
    """Where one value is expected and there is a range, Excel works on each of its cells in turn."""
    element: Terms = []
    for term in terms:
        if isinstance(term, Bracket):
            element.append(_call_element(term, row, col))
        elif term.kind == "reference":
            element.append(_cell(Reference.parse(term.text), row, col))
        elif term.kind == "array" and re.fullmatch(r"\{[-0-9.;]*\}", term.text):
            items = term.text[1:-1].split(";")
            item = items[0] if len(items) == 1 else items[row] if row < len(items) else "#N/A"
            element.append(Bracket("", [[Token("number", item)]]))
        elif term.kind in ("array", "name") or term.text == ":":
            raise ValueError("of unknown size")
        else:
            element.append(term)
    return element


def _cell(reference: Reference, row: int, col: int) -> Token:
    area = reference.area("")
    if area.size == 1:
        return Token("reference", str(reference))
    corner = Corner(area.top + row * (area.bottom > area.top), area.left + col * (area.right > area.left))
    if not area.holds(Address(area.sheet, corner.row or 0, corner.col or 0)):
        return Token("error", "#N/A")
    return Token("reference", str(reference._replace(corners=(corner,))))


def _call_element(call: Bracket, row: int, col: int) -> Bracket:
    function = function_name(call.name)
    if function and (function not in TAKES_RANGES or _gives_many(function, call.arguments)):
        raise ValueError(function)
    arguments = [
        _anchored(argument) if at in TAKES_RANGES.get(function, ()) else _element(argument, row, col)
        for at, argument in enumerate(call.arguments)
    ]
    if function != "TREND":
        return Bracket(call.name, arguments)
    # TREND gives an array even of one number, and without new x one for all the known.
    place = Token("number", str(row + 1 if len(arguments) < 3 else 1))
    return Bracket("INDEX", [[Bracket(call.name, arguments)], [place], [Token("number", "1")]])


def _gives_many(function: str, arguments: list[Terms]) -> bool:
    """Whether it may give several values even where each argument that takes one has one."""

    def is_column(terms: Terms) -> bool:
        area = reference.area("") if (reference := _reference(terms)) else None
        return area.left == area.right if area else bool(re.fullmatch(r"\{[^,]*\}", _text(terms)))

    match function:
        case "INDEX":
            places = [_text(argument) for argument in arguments[1:]]
            return bool({"", "0"} & set(places)) or (len(places) < 2 and not is_column(arguments[0]))
        case "TREND":
            return not all(map(is_column, arguments[:3]))
        case "XLOOKUP":
            return not all(map(is_column, arguments[1:3]))
    return function in ("LINEST", "FILTER")


def _anchored(terms: Terms) -> Terms:
    """A range that every cell of a spill reads whole reads as if it had its $ signs."""
    anchored: Terms = []
    for term in terms:
        if isinstance(term, Bracket):
            anchored.append(Bracket(term.name, list(map(_anchored, term.arguments))))
        elif (reference := _reference([term])) and len(reference.corners) > 1:
            anchored.append(_fixed(reference, reference.area("")))
        else:
            anchored.append(term)
    return anchored
