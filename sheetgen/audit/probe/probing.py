"""Judging a formula that was built differently, by trying it in one state of the workbook after another.

Each is tried in a spare column of a repaired copy, so that no other fault can make it look wrong or right.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from sheetgen.audit.built_workbook import BuiltWorkbook, Spot
from sheetgen.audit.checks.contents import Issue
from sheetgen.audit.checks.inputs import reference_for
from sheetgen.audit.excerpt import outside_cells
from sheetgen.audit.probe.trials import NOW, Trial
from sheetgen.core.errors import listing
from sheetgen.core.text import printable
from sheetgen.formula.blocks import Role, Unit
from sheetgen.pipeline.proof import Expected, disagreeing
from sheetgen.xlsx.book import MAX_COLUMNS, Book, Value
from sheetgen.xlsx.bundle import Contents
from sheetgen.xlsx.engines import recalculate_many
from sheetgen.xlsx.names import areas_read
from sheetgen.xlsx.sanitize import Formula, clean_copy
from sheetgen.xlsx.tokenizer import Reference, tokenize
from sheetgen.xlsx.trust import UNKNOWN_FUNCTION


@dataclass
class ProbeResult:
    #: What the formula gives on the present data when all that it reads is right.
    present: Value = None
    #: Whether any trial could judge it.
    tried: bool = False
    #: The `when` of the first trial in which it disagrees.
    fails: str | None = None


def probe(
    built: BuiltWorkbook, book: Book, trials: Iterable[Trial], spots: list[Spot], engine: str, seconds: float
) -> dict[Spot, ProbeResult]:
    """`book` is the excerpt."""
    cases = [(t, known) for t in trials if (known := reference_for(built, t.given)) is not None]
    spare = _spare_columns(built, book, spots)
    fixed, by_block = _repairs(built), dict[str, list[Spot]]()
    for spot in spots:
        at = built.address(spot)
        fixed[at._replace(col=spare[at.sheet, at.col])] = Formula(str(book.formula(at)), book.is_array(at))
        by_block.setdefault(spot.name, []).append(spot)
    copies = [clean_copy(book, _typed(built, trial, expected, fixed)) for trial, expected in cases]
    results = recalculate_many(copies, engine, seconds=seconds)
    outcomes = {spot: ProbeResult() for spot in spots}
    for (trial, expected), values in zip(cases, results, strict=True):
        for name, own in by_block.items():
            block, place = built.blueprint.blocks[name], built.places[name]
            ours, theirs = (
                values.column(place.sheet, place.row, col, block.length)
                for col in (place.col, spare[place.sheet, place.col])
            )
            undefined, wrong = (set(disagreeing(block, expected, column)) for column in (ours, theirs))
            for spot in own:
                is_wrong = spot.row in wrong and not _is_near(ours[spot.row], theirs[spot.row], trial.slack)
                _record(outcomes[spot], trial, theirs[spot.row], spot.row in undefined, is_wrong)
    return outcomes


def _is_near(ours: Value, theirs: Value, slack: float) -> bool:
    return isinstance(ours, float) and isinstance(theirs, float) and abs(theirs - ours) < slack * abs(ours)


def _record(outcome: ProbeResult, trial: Trial, value: Value, is_undefined: bool, is_wrong: bool) -> None:
    if trial.when == NOW:
        outcome.present = value
    if not is_undefined:
        outcome.tried |= is_wrong or trial.when != NOW
        if is_wrong and outcome.fails is None:
            outcome.fails = trial.when


def _spare_columns(built: BuiltWorkbook, book: Book, spots: list[Spot]) -> dict[tuple[str, int], int]:
    """An unused and unread column for each column that has a rewritten formula."""
    addresses = [built.address(spot) for spot in spots]
    used = {col for sheet in book.sheets.values() for col in sheet.columns()}
    readers = [*addresses, *filter(book.formula, outside_cells(built, book))]
    edges = {(area.left, area.right) for at in readers for area in areas_read(book, at)}
    used.update(col for left, right in edges if right - left < 1000 for col in range(left, right + 1))
    last = max(place.col for place in built.places.values())
    # Every other column, since an engine may spill a range's worth of results to the right.
    free = (col for col in (*range(last + 2, MAX_COLUMNS, 2), *range(MAX_COLUMNS)) if col not in used)
    return dict(zip(dict.fromkeys((at.sheet, at.col) for at in addresses), free, strict=False))


def _repairs(built: BuiltWorkbook) -> Contents:
    """What puts every formula and empty cell back as it should be."""
    repairs: Contents = {}
    for block in built.blueprint.blocks.values():
        found, stored = built.contents(block)
        proper = built.formulas_by_row(block)
        for row in range(block.length):
            if (text := proper.get(row)) and text != found[row]:
                repairs[built.address(Spot(block.name, row))] = Formula(text)
            elif row not in proper and (found[row] or stored[row] is not None):
                repairs[built.address(Spot(block.name, row))] = None
    return repairs


def _typed(built: BuiltWorkbook, trial: Trial, expected: Expected, fixed: Contents) -> Contents:
    """`fixed` with a trial's data and inputs, and the labels that go with its dates."""
    typed = {**trial.outside, **fixed}
    for name, block in built.blueprint.blocks.items():
        numbers = trial.given.get(name) if block.unit != Unit.TEXT else None
        labels = block.values_from(expected) if Role.KEY in block.roles else []
        for part in block.parts:
            cells: dict[int, Value] = {}
            if part.role == Role.KEY:
                cells = {row: labels[row] for row in part.rows}
            elif numbers is not None and part.role in (Role.DATA, Role.INPUT, Role.GAP):
                cells = {row: float(numbers[row]) for row in part.rows if np.isfinite(numbers[row])}
                if part.role != Role.GAP:
                    cells = dict.fromkeys(part.rows) | cells
            typed |= {built.address(Spot(name, row)): content for row, content in cells.items()}
    return typed


def judged(built: BuiltWorkbook, spot: Spot, outcome: ProbeResult, engine: str) -> Issue:
    if outcome.present == UNKNOWN_FUNCTION:
        return not_tried(f"The engine, {engine}, lacks a function that it uses; another engine can try it.")
    if not outcome.tried:
        return Issue("formula", "The formula was rewritten, and could not be tried on changed data.")
    adds = _additions(built, spot)
    if outcome.fails is None:
        message = f"The formula was rewritten. It agrees with NumPy, on changed data too.{adds}"
        return Issue("rewritten", message, fault=False)
    if outcome.fails == NOW:
        return Issue("formula", f"The formula was rewritten, and is wrong on the present data.{adds}")
    return Issue("formula", f"The formula was rewritten, and disagrees with NumPy {outcome.fails}.{adds}")


def not_tried(reason: str) -> Issue:
    return Issue("formula", f"The formula was replaced, and was not evaluated. {reason}")


def _additions(built: BuiltWorkbook, spot: Spot) -> str:
    """A sentence on its constants that the expected formula lacks, and what it reads outside the blocks."""
    at = built.address(spot)
    known = {_constant(kind, text) for kind, text in tokenize(built.expected_formula(spot) or "")}
    added: dict[str, list[str]] = {"constant": [], "outside reference": []}
    for kind, text in dict.fromkeys(tokenize(built.book.formula(at) or "")):
        if kind in ("number", "text") and _constant(kind, text) not in known:
            added["constant"].append(printable(text, 40))
        elif kind == "name" or (kind == "reference" and _is_outside(built, text, at.sheet)):
            added["outside reference"].append(printable(text, 60))
    phrases = [
        f"the {noun}{'s' if len(own) > 1 else ''} {listing(own, 5)}" for noun, own in added.items() if own
    ]
    return f" It adds {', and '.join(phrases)}." if phrases else ""


def _is_outside(built: BuiltWorkbook, reference: str, home: str) -> bool:
    area = Reference.parse(reference).area(home)
    return not any(built.blocks_in(area._replace(sheet=built.book.sheet_named(area.sheet) or home)))


def _constant(kind: str, text: str) -> float | str:
    return float(text) if kind == "number" else text
