"""What to say of a formula that was built differently."""

from sheetgen.audit.checks.contents import Issue
from sheetgen.audit.described import Described, Spot
from sheetgen.audit.probe.probing import Outcome
from sheetgen.audit.probe.trials import NOW
from sheetgen.audit.wording import printable
from sheetgen.core.errors import listing
from sheetgen.xlsx.book import CellError
from sheetgen.xlsx.tokenizer import Reference, tokenize

#: Only functions that exist are evaluated, so this means that the engine lacks one.
UNKNOWN_FUNCTION = CellError("#NAME?")


def judged(described: Described, spot: Spot, outcome: Outcome, engine: str) -> Issue:
    if outcome.present == UNKNOWN_FUNCTION:
        return not_tried(f"The engine, {engine}, lacks a function that it uses; another engine can try it.")
    if not outcome.tried:
        return Issue("formula", "The formula was rewritten, and could not be tried on changed data.")
    adds = _additions(described, spot)
    if outcome.fails is None:
        message = f"The formula was rewritten. It agrees with NumPy, on changed data too.{adds}"
        return Issue("rewritten", message, fault=False)
    if outcome.fails == NOW:
        return Issue("formula", f"The formula was rewritten, and is wrong on the present data.{adds}")
    return Issue("formula", f"The formula was rewritten, and disagrees with NumPy {outcome.fails}.{adds}")


def not_tried(reason: str) -> Issue:
    return Issue("formula", f"The formula was replaced, and was not evaluated. {reason}")


def _additions(described: Described, spot: Spot) -> str:
    """A sentence on its constants that the expected formula lacks, and what it reads outside the blocks."""
    at = described.address(spot)
    known = {_constant(kind, text) for kind, text in tokenize(described.expected_formula(spot) or "")}
    added: dict[str, list[str]] = {"constant": [], "outside reference": []}
    for kind, text in dict.fromkeys(tokenize(described.book.formula(at) or "")):
        if kind in ("number", "text") and _constant(kind, text) not in known:
            added["constant"].append(printable(text, 40))
        elif kind == "name" or (kind == "reference" and _is_outside(described, text, at.sheet)):
            added["outside reference"].append(printable(text, 60))
    phrases = [f"the {noun}{'s' * (len(own) > 1)} {listing(own, 5)}" for noun, own in added.items() if own]
    return f" It adds {', and '.join(phrases)}." if phrases else ""


def _is_outside(described: Described, reference: str, home: str) -> bool:
    area = Reference.parse(reference).area(home)
    return not any(described.blocks_in(area._replace(sheet=described.book.sheet_named(area.sheet) or home)))


def _constant(kind: str, text: str) -> float | str:
    return float(text) if kind == "number" else text
