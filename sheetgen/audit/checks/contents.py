"""Takes a built workbook, and says of each cell whether it holds the kind of thing that it should.

It compares each formula's text with the blueprint's, and recalculates nothing. What the text cannot settle,
such as a formula that was rewritten, is listed for the audit to try.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from sheetgen.audit.built_workbook import BuiltWorkbook, Spot
from sheetgen.audit.display import shown
from sheetgen.core.text import printable
from sheetgen.formula.blocks import Block, Part, Role, Unit
from sheetgen.xlsx.analysis.slips import Slip, filled, slip_in
from sheetgen.xlsx.book import CellError, Value
from sheetgen.xlsx.comparison import Difference, compare
from sheetgen.xlsx.tokenizer import tokenize

#: The status of a failed check. A formula writes it, alone or as the first word of a verdict.
FAILED_CHECK = "CHECK"

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?")
#: A text that was meant as a number or a date, such as "1,234.5", "$12" or "3/4/2021".
_MEANT_AS_NUMBER = re.compile(r"[\d\s.,:/%'$€£+-]*\d[\d\s.,:/%€eE+-]*")
#: That pattern is slow on a long text, so it sees only this many characters.
_LONGEST_NUMBER = 60


class Issue(NamedTuple):
    """What is wrong with a cell or, if it is no fault, worth a note. It becomes a finding."""

    kind: str
    message: str
    fault: bool = True


READ_STRAY = Issue("stray", "This cell should be empty, and formulas read it.")


@dataclass
class Inspection:
    """What the text of a workbook's formulas shows."""

    #: How many cells should hold a formula.
    checked: int = 0
    issues: dict[Spot, Issue] = field(default_factory=dict)
    #: Formulas that are built differently, which only a recalculation can judge.
    rewritten: list[Spot] = field(default_factory=list)
    #: Every cell of a block that holds a formula which sheetgen would not have written.
    foreign: list[Spot] = field(default_factory=list)
    #: Cells that should be empty and are not.
    strays: list[Spot] = field(default_factory=list)


def inspect(built: BuiltWorkbook) -> Inspection:
    """Compare the formulas. Data and labels are judged later, by their values."""
    result = Inspection()
    for block in built.whole_blocks():
        formulas, stored = built.contents(block)
        for part in block.parts:
            if part.expr:
                _inspect_formulas(built, block, part, formulas, result)
            else:
                result.foreign += [Spot(block.name, row) for row in part.rows if formulas[row]]
        for row in _unused_rows(block):
            if formulas[row] or stored[row] is not None:
                result.strays.append(Spot(block.name, row))
            if formulas[row]:
                result.foreign.append(Spot(block.name, row))
    return result


def _unused_rows(block: Block) -> Iterator[int]:
    """The rows before, between and after a block's parts."""
    start = 0
    for part in block.parts:
        yield from range(start, part.rows.start)
        start = part.rows.stop
    yield from range(start, block.length)


def _inspect_formulas(
    built: BuiltWorkbook, block: Block, part: Part, formulas: list[str | None], result: Inspection
) -> None:
    """Add to `result` each cell of a part that does not hold its formula."""
    sheet = built.places[block.name].sheet
    # In a gap, the user's own figure may take the place of the interpolation, as a number or as a formula.
    is_gap = part.role == Role.GAP
    result.checked += len(part.rows)
    for row, expected in zip(part.rows, built.expected_formulas(block, part), strict=True):
        found = formulas[row]
        if found == expected or (found is None and is_gap):
            continue
        spot = Spot(block.name, row)
        if found is None:
            result.issues[spot] = _no_formula(built.stored(spot))
            continue
        difference = compare(expected, found, sheet)
        if difference.verdict == "same":
            continue
        result.foreign.append(spot)
        if difference.verdict != "restructured":
            result.issues[spot] = _altered(difference)
        elif is_gap:
            continue
        elif _reads_cells(expected) and not _reads_cells(found):
            result.issues[spot] = Issue("typed-over", "The formula no longer reads any cell.")
        else:
            result.rewritten.append(spot)


def _reads_cells(formula: str) -> bool:
    """False for a formula of constants alone, such as `=1.02*3`."""
    return any(kind in ("reference", "name", "other", "function", "error") for kind, _ in tokenize(formula))


def _no_formula(value: Value) -> Issue:
    if value is None:
        return Issue("cleared", "The formula was cleared.")
    if isinstance(value, CellError):
        return Issue("error", f"The formula was replaced by the error value {shown(value)}.")
    what = "text" if isinstance(value, str) else "a typed value"
    return Issue("typed-over", f"The formula was replaced by {what}, which will not follow the data.")


def _altered(difference: Difference) -> Issue:
    expected = printable(difference.expected, 80)
    found = printable(difference.found, 80)
    slip = slip_in(difference)
    if slip in (Slip.LOST_ANCHOR, Slip.OTHER_ANCHORS):
        change = "lost a $" if slip is Slip.LOST_ANCHOR else "other $ signs"
        return Issue(
            "anchor", f"The formula has {change}: {found} for {expected}. Copies of it will go wrong."
        )
    verb = "reads" if slip in (Slip.SLID, Slip.OTHER_CELLS) else "has"
    return Issue(difference.verdict, f"The formula {verb} {found} where it should have {expected}.")


def number_in(text: str) -> float | None:
    """The number that a text spells, if it plainly does."""
    return float(text) if _NUMBER.fullmatch(text.strip()) else None


def not_a_number(value: Value, unit: str) -> Issue:
    """What is wrong with a data or input cell that holds this."""
    wanted = "date" if unit == Unit.DATE else "number"
    if value is None:
        return Issue("data", f"The cell is empty, and the formulas need a {wanted} here.")
    if isinstance(value, CellError):
        return Issue("error", f"The cell holds the error value {shown(value)} in place of a {wanted}.")
    if isinstance(value, str) and _MEANT_AS_NUMBER.fullmatch(value[:_LONGEST_NUMBER]):
        message = (
            f"The {wanted} {shown(value)} is stored as text, which sums and averages skip. Type it again."
        )
        return Issue("text", message)
    return Issue("data", f"The cell holds {shown(value)} in place of a {wanted}.")


def stray(built: BuiltWorkbook, spot: Spot, is_read: bool) -> Issue | None:
    """What to say of something in a row that its block leaves empty."""
    at = built.address(spot)
    formula = built.book.formula(at)
    if formula and _continues_the_column(built, spot, formula):
        return Issue("stray", "The column's formula was filled too far: this cell should be empty.")
    if not formula and isinstance(built.book.value(at), str):
        return None  # A remark of the user's own.
    if is_read:
        return READ_STRAY
    return Issue("stray", "sheetgen leaves this cell empty. None of its formulas reads it.", fault=False)


def _continues_the_column(built: BuiltWorkbook, spot: Spot, formula: str) -> bool:
    """Whether a formula is what filling the block's nearest one up or down to this cell would give."""
    block = built.blueprint.blocks[spot.name]
    if not block.parts:
        return False
    nearest = min(max(spot.row, block.rows.start), block.rows.stop - 1)
    model = built.expected_formula(Spot(spot.name, nearest))
    if not model:
        return False
    at = built.address(spot)
    continued = filled(model, built.address(Spot(spot.name, nearest)), at)
    return compare(continued, formula, at.sheet).verdict == "same"
