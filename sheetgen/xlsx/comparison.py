"""Takes two formulas, and says whether they are the same, differ in a detail, or are built differently.

Spreadsheet programs respell a formula when they save it, so its text alone cannot be compared. A detail,
such as a lost `$`, can be named to the user without recalculating anything.
"""

import math
from collections import Counter
from typing import Literal, NamedTuple

from sheetgen.xlsx.tokenizer import Corner, Reference, Token, function_name, postfix, tokenize

Verdict = Literal["same", "anchor", "reference", "constant", "operator", "restructured"]

_CONSTANTS = ("number", "text", "error")
#: Spreadsheet programs keep 15 digits of a number in a formula, so numbers this close are the same.
_SAME_NUMBER = 2e-14


class Difference(NamedTuple):
    """How a found formula departs from the expected one, with the first detail that differs."""

    verdict: Verdict
    expected: str = ""
    found: str = ""


class _Word(NamedTuple):
    """A token of a formula, with what it means."""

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
    ours = _tidy(expected)
    theirs = _tidy(found)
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
        if token.text == ")" and _is_logical_call(kept[-3:]):
            kept[-3:] = [Token("logical", kept[-3].text)]
    return kept


def _is_logical_call(tokens: list[Token]) -> bool:
    return [text.upper() for _, text in tokens] in (["TRUE", "(", ")"], ["FALSE", "(", ")"])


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
    """A reference in one spelling: with its sheet in lower case, and its top left corner first."""
    corners = reference.corners
    if len(corners) == 2:
        # Excel turns B9:B2 into B2:B9, and may shorten B2:B2.
        rows = sorted(((end.row, end.fixed_row) for end in corners), key=lambda part: part[0] or 0)
        cols = sorted(((end.col, end.fixed_col) for end in corners), key=lambda part: part[0] or 0)
        ends = (
            Corner(row, col, fixed_row, fixed_col)
            for (row, fixed_row), (col, fixed_col) in zip(rows, cols, strict=True)
        )
        corners = tuple(dict.fromkeys(ends))
    return Reference((reference.sheet or home).casefold(), corners)


def _equal(ours: _Word, theirs: _Word) -> bool:
    if isinstance(ours.meaning, float) and isinstance(theirs.meaning, float):
        return math.isclose(ours.meaning, theirs.meaning, rel_tol=_SAME_NUMBER)
    return (ours.kind, ours.meaning) == (theirs.kind, theirs.meaning)


def _compare_words(ours: list[_Word], theirs: list[_Word]) -> Difference:
    if len(ours) != len(theirs):
        return Difference("restructured")
    pairs = zip(ours, theirs, strict=True)
    changes = [_change(our, their) for our, their in pairs if not _equal(our, their)]
    if not changes:
        return Difference("same")
    if _may_be_a_rewrite(changes) or _meanings(ours) == _meanings(theirs):
        return Difference("restructured")
    # A wrong $ does no harm until the formula is copied, so any other change is named before it.
    return next((change for change in changes if change.verdict != "anchor"), changes[0])


def _may_be_a_rewrite(changes: list[Difference]) -> bool:
    """An operator that changed together with something else may well be right, as `a/2` is for `a*0.5`."""
    verdicts = {change.verdict for change in changes}
    return "restructured" in verdicts or ("operator" in verdicts and len(verdicts) > 1)


def _meanings(words: list[_Word]) -> Counter[object]:
    """What two formulas share if one only reorders the other, as `b*a` does `a*b`."""
    return Counter((word.kind, word.meaning) for word in words)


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
