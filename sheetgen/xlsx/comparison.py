"""Whether two formulas are the same, the same but for some detail, or built differently."""

import math
from collections import Counter
from typing import Literal, NamedTuple

from sheetgen.xlsx.tokenizer import Corner, Reference, Token, function_name, postfix, tokenize

Verdict = Literal["same", "anchor", "reference", "constant", "operator", "restructured"]

_CONSTANTS = ("number", "text", "error")


class Difference(NamedTuple):
    """How a found formula departs from the expected one, with the first detail that differs."""

    verdict: Verdict
    expected: str = ""
    found: str = ""


class _Word(NamedTuple):
    kind: str
    #: What the word means, free of spelling.
    meaning: object
    text: str


def compare(expected: str, found: str, sheet: str) -> Difference:
    """Compare two formulas of a cell on `sheet`.

    Spacing, letter case, quoting, spare parentheses and the way of writing a number make no difference.
    Only a recalculation can tell whether a restructured formula is right.
    """
    if expected == found:
        return Difference("same")
    ours, theirs = _tidy(expected), _tidy(found)
    try:
        orders = [(postfix(ours), postfix(theirs)), (ours, theirs)]
    except ValueError:
        return Difference("restructured")
    # Postfix order ignores parentheses; written order survives a change from + to *.
    for left, right in orders:
        difference = _compare_words(_words(left, sheet), _words(right, sheet))
        if difference.verdict != "restructured":
            return difference
    return Difference("restructured")


def _tidy(formula: str) -> list[Token]:
    """Tokens without spaces, and with LibreOffice's TRUE() as TRUE."""
    tokens = tokenize(formula.strip())
    kept: list[Token] = []
    for place, token in enumerate(tokens):
        if token.kind != "space":
            kept.append(token)
        elif kept and kept[-1].kind == "reference" and tokens[place + 1].kind == "reference":
            kept.append(Token("other", " "))  # Between two references a space is an operator.
        if token.text == ")" and [text.upper() for _, text in kept[-3:-1]] in (["TRUE", "("], ["FALSE", "("]):
            kept[-3:] = [Token("logical", kept[-3].text)]
    return kept


def _words(tokens: list[Token], sheet: str) -> list[_Word]:
    return [_word(token, sheet) for token in tokens]


def _word(token: Token, sheet: str) -> _Word:
    kind, text = token
    match kind:
        case "reference":
            return _Word(kind, _canonical(Reference.parse(text), sheet), text)
        case "number":
            return _Word(kind, float(text), text)
        case "logical":
            return _Word("number", float(text.upper() == "TRUE"), text)
        case "text":
            return _Word(kind, text, text)
        case "operator" if text in "(),":
            return _Word("punctuation", text, text)
    return _Word(kind, function_name(text), text)


def _canonical(reference: Reference, home: str) -> Reference:
    corners = reference.corners
    if len(corners) == 2:
        # Excel turns B9:B2 into B2:B9, and may shorten B2:B2.
        rows = sorted(((end.row, end.fixed_row) for end in corners), key=lambda part: part[0] or 0)
        cols = sorted(((end.col, end.fixed_col) for end in corners), key=lambda part: part[0] or 0)
        ends = (Corner(row[0], col[0], row[1], col[1]) for row, col in zip(rows, cols, strict=True))
        corners = tuple(dict.fromkeys(ends))
    return Reference((reference.sheet or home).casefold(), corners)


def _equal(ours: _Word, theirs: _Word) -> bool:
    if isinstance(ours.meaning, float) and isinstance(theirs.meaning, float):
        # Spreadsheet programs keep 15 digits of a number in a formula.
        return math.isclose(ours.meaning, theirs.meaning, rel_tol=2e-14)
    return ours[:2] == theirs[:2]


def _compare_words(ours: list[_Word], theirs: list[_Word]) -> Difference:
    if len(ours) != len(theirs):
        return Difference("restructured")
    changes = [_change(a, b) for a, b in zip(ours, theirs, strict=True) if not _equal(a, b)]
    if not changes:
        return Difference("same")
    verdicts = {change.verdict for change in changes}
    reordered = Counter(word[:2] for word in ours) == Counter(word[:2] for word in theirs)
    # b*a for a*b, or a/2 for a*0.5, may well be right.
    if "restructured" in verdicts or reordered or ("operator" in verdicts and len(verdicts) > 1):
        return Difference("restructured")
    return next((change for change in changes if change.verdict != "anchor"), changes[0])


def _change(ours: _Word, theirs: _Word) -> Difference:
    verdict: Verdict = "restructured"
    if isinstance(ours.meaning, Reference) and isinstance(theirs.meaning, Reference):
        verdict = "anchor" if ours.meaning.area("") == theirs.meaning.area("") else "reference"
    elif ours.kind == "reference" and theirs.kind == "error":
        verdict = "reference"
    elif ours.kind in ("reference", *_CONSTANTS) and theirs.kind in _CONSTANTS:
        verdict = "constant"
    elif ours.kind == theirs.kind == "operator":
        verdict = "operator"
    return Difference(verdict, ours.text, theirs.text)
