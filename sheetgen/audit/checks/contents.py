"""What can be told without recalculating: whether each cell holds the kind of thing that it should."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from sheetgen.audit.built_workbook import BuiltWorkbook, Spot
from sheetgen.audit.display import shown
from sheetgen.core.text import printable
from sheetgen.formula.blocks import Role, Unit
from sheetgen.xlsx.book import CellError, Value
from sheetgen.xlsx.comparison import Difference, compare
from sheetgen.xlsx.tokenizer import copier, tokenize

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?")


class Issue(NamedTuple):
    """What is to be said of a cell."""

    kind: str
    message: str
    fault: bool = True


READ_STRAY = Issue("stray", "This cell should be empty, and formulas read it.")


@dataclass
class Inspection:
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
        found, stored = built.contents(block)
        sheet, unclaimed = built.places[block.name].sheet, bytearray([1]) * block.length
        for part in block.parts:
            unclaimed[part.rows.start : part.rows.stop] = bytes(len(part.rows))
            if not part.expr:
                result.foreign += [Spot(block.name, row) for row in part.rows if found[row]]
                continue
            result.checked += len(part.rows)
            for row, expected in zip(part.rows, built.expected_formulas(block, part), strict=True):
                if (formula := found[row]) == expected:
                    continue
                spot, is_gap = Spot(block.name, row), part.role == Role.GAP
                if formula is None:
                    if not is_gap:
                        result.issues[spot] = _no_formula(stored[row])
                elif (difference := compare(expected, formula, sheet)).verdict != "same":
                    result.foreign.append(spot)
                    if difference.verdict != "restructured":
                        result.issues[spot] = _altered(difference)
                    elif is_gap:
                        continue  # The user's own figure, as a formula.
                    elif _reads_cells(expected) and not _reads_cells(formula):
                        result.issues[spot] = Issue("typed-over", "The formula no longer reads any cell.")
                    else:
                        result.rewritten.append(spot)
        for row in (row for row, free in enumerate(unclaimed) if free):
            if found[row] or stored[row] is not None:
                result.strays.append(Spot(block.name, row))
                if found[row]:
                    result.foreign.append(Spot(block.name, row))
    return result


def _reads_cells(formula: str) -> bool:
    return any(kind in ("reference", "name", "other", "function", "error") for kind, _ in tokenize(formula))


def _no_formula(value: Value) -> Issue:
    if value is None:
        return Issue("cleared", "The formula was cleared.")
    if isinstance(value, CellError):
        return Issue("error", f"The formula was replaced by the error value {shown(value)}.")
    what = "text" if isinstance(value, str) else "a typed value"
    return Issue("typed-over", f"The formula was replaced by {what}, which will not follow the data.")


def _altered(difference: Difference) -> Issue:
    expected, found = printable(difference.expected, 80), printable(difference.found, 80)
    if difference.verdict == "anchor":
        change = "lost a $" if found.count("$") < expected.count("$") else "other $ signs"
        return Issue(
            "anchor", f"The formula has {change}: {found} for {expected}. Copies of it will go wrong."
        )
    verb = "reads" if difference.verdict == "reference" else "has"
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
    if isinstance(value, str) and re.fullmatch(r"[\d\s.,:/%'$€£+-]*\d[\d\s.,:/%€eE+-]*", value[:60]):
        message = (
            f"The {wanted} {shown(value)} is stored as text, which sums and averages skip. Type it again."
        )
        return Issue("text", message)
    return Issue("data", f"The cell holds {shown(value)} in place of a {wanted}.")


def stray(built: BuiltWorkbook, spot: Spot, is_read: bool) -> Issue | None:
    """What to say of something in a row that its block leaves empty."""
    block, at = built.blueprint.blocks[spot.name], built.address(spot)
    formula = built.book.formula(at)
    if formula and block.parts:
        nearest = min(max(spot.row, block.rows.start), block.rows.stop - 1)
        model = built.expected_formula(Spot(spot.name, nearest))
        if model and compare(copier(model)(spot.row - nearest, 0), formula, at.sheet).verdict == "same":
            return Issue("stray", "The column's formula was filled too far: this cell should be empty.")
    if not formula and isinstance(built.book.value(at), str):
        return None
    if is_read:
        return READ_STRAY
    return Issue("stray", "sheetgen leaves this cell empty. None of its formulas reads it.", fault=False)
