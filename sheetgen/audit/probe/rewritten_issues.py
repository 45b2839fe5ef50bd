"""Wording the verdict on a formula that the user rewrote.

It takes the cell and how its formula did in the trials, and gives the issue to report. The sentence also
names the constants and outside cells that the formula brings in, since those are what an auditor asks about.
"""

from sheetgen.audit.built_workbook import BuiltWorkbook, Spot
from sheetgen.audit.checks.contents import Issue
from sheetgen.audit.probe.probing import ProbeResult
from sheetgen.audit.probe.trials import Change
from sheetgen.core.errors import listing
from sheetgen.core.text import printable
from sheetgen.xlsx.tokenizer import Reference, Token, tokenize
from sheetgen.xlsx.trust import UNKNOWN_FUNCTION

#: Each ends the sentence "The formula was rewritten, and ...".
_FAILURES = {
    Change.NOTHING: "is wrong on the present data",
    Change.FIGURES: "disagrees with NumPy when the data or inputs change",
    Change.MUCH_LARGER: "disagrees with NumPy when the figures are much larger",
    Change.MUCH_SMALLER: "disagrees with NumPy when the figures are much smaller",
    Change.DATES: "disagrees with NumPy when the dates move",
    Change.OUTSIDE: "disagrees with NumPy when a cell outside sheetgen's tables changes",
}


def judged(built: BuiltWorkbook, spot: Spot, outcome: ProbeResult, engine: str) -> Issue:
    if outcome.present == UNKNOWN_FUNCTION:
        return not_tried(f"The engine, {engine}, lacks a function that it uses; another engine can try it.")
    if not outcome.tried:
        return Issue("formula", "The formula was rewritten, and could not be tried on changed data.")
    adds = _additions(built, spot)
    if outcome.fails is None:
        message = f"The formula was rewritten. It agrees with NumPy, on changed data too.{adds}"
        return Issue("rewritten", message, fault=False)
    return Issue("formula", f"The formula was rewritten, and {_FAILURES[outcome.fails]}.{adds}")


def not_tried(reason: str) -> Issue:
    return Issue("formula", f"The formula was replaced, and was not evaluated. {reason}")


def _additions(built: BuiltWorkbook, spot: Spot) -> str:
    """A sentence on its constants that the expected formula lacks, and what it reads outside the blocks."""
    home = built.address(spot).sheet
    tokens = dict.fromkeys(tokenize(built.formula(spot)))
    expected = {_meaning(token) for token in tokenize(built.expected_formula(spot) or "")}
    constants = [printable(token.text, 40) for token in tokens if _is_new_constant(token, expected)]
    outside = [printable(token.text, 60) for token in tokens if _is_outside(built, token, home)]
    phrases = []
    if constants:
        phrases.append(_phrase("constant", constants))
    if outside:
        phrases.append(_phrase("outside reference", outside))
    return f" It adds {', and '.join(phrases)}." if phrases else ""


def _phrase(noun: str, items: list[str]) -> str:
    """For example, "the constants 2 and 3"."""
    ending = "s" if len(items) > 1 else ""
    return f"the {noun}{ending} {listing(items, 5)}"


def _is_new_constant(token: Token, expected: set[float | str]) -> bool:
    return token.kind in ("number", "text") and _meaning(token) not in expected


def _meaning(token: Token) -> float | str:
    """A number's value, so that .5 is the same as 0.5, or else the token's text."""
    return float(token.text) if token.kind == "number" else token.text


def _is_outside(built: BuiltWorkbook, token: Token, home: str) -> bool:
    """Whether it is a defined name, or a reference that touches none of the blocks."""
    if token.kind != "reference":
        return token.kind == "name"
    area = Reference.parse(token.text).area(home)
    sheet = built.book.sheet_named(area.sheet) or home
    return not any(built.blocks_in(area._replace(sheet=sheet)))
