"""Judging a formula that the user built differently, by trying it in one state of the workbook after another.

It takes the cells and the trials, and gives for each cell the first trial in which it disagrees with NumPy.
Each stands in a spare column of a repaired copy, so that no other fault can make it look wrong or right.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from sheetgen.audit.built_workbook import BuiltWorkbook, Spot
from sheetgen.audit.checks.inputs import reference_for, stopped_series
from sheetgen.audit.excerpt import areas_read_by_user
from sheetgen.audit.probe.trials import Change, Trial
from sheetgen.formula.blocks import Block, Role, Unit
from sheetgen.pipeline.proof import Expected, disagreeing
from sheetgen.xlsx.analysis.trying import SpareCells, spare_columns, try_in_copies
from sheetgen.xlsx.book import Address, Book, Value
from sheetgen.xlsx.bundle import Contents
from sheetgen.xlsx.sanitize import Formula

#: Every other column is spare, since an engine may spill a range's worth of results to the right.
_SPARE_STEP = 2


@dataclass
class ProbeResult:
    """How one formula did in the trials."""

    #: What the formula gives on the present data when all that it reads is right.
    present: Value = None
    #: Whether any trial could judge it. To agree on the present data alone proves nothing.
    tried: bool = False
    #: The change in the first trial in which it disagrees.
    fails: Change | None = None


def probe(
    built: BuiltWorkbook,
    excerpt: Book,
    trials: Iterable[Trial],
    spots: list[Spot],
    engine: str,
    seconds: float,
) -> dict[Spot, ProbeResult]:
    """Try the formulas of these cells in each trial for which the reference has a result."""
    cases = list(_with_references(built, trials))
    spare = _set_apart(built, excerpt, spots)
    in_every_trial = _repairs(built) | spare.contents
    states = ({**trial.outside, **in_every_trial, **_typed(built, trial, known)} for trial, known in cases)
    recalculated = try_in_copies(excerpt, states, engine, seconds)
    results = spare.results(recalculated)
    outcomes = {spot: ProbeResult() for spot in spots}
    for name, rows in _rows_by_block(spots).items():
        block = built.blueprint.blocks[name]
        for number, (trial, expected) in enumerate(cases):
            ours = built.column(recalculated[number], block)
            theirs = {row: results[built.address(Spot(name, row))][number] for row in rows}
            for row, is_right in _verdicts(block, expected, ours, theirs, trial.slack):
                _record(outcomes[Spot(name, row)], trial.change, theirs[row], is_right)
    return outcomes


def _with_references(built: BuiltWorkbook, trials: Iterable[Trial]) -> Iterator[tuple[Trial, Expected]]:
    for trial in trials:
        expected = reference_for(built, trial.given)
        if expected is None:
            continue
        # Where the workbook stops for its data every result is empty, and any formula could look right.
        if trial.change is Change.NOTHING or not stopped_series(built, expected):
            yield trial, expected


def _rows_by_block(spots: list[Spot]) -> dict[str, list[int]]:
    rows = defaultdict(list)
    for name, row in spots:
        rows[name].append(row)
    return rows


def _verdicts(
    block: Block, expected: Expected, ours: list[Value], theirs: dict[int, Value], slack: float
) -> Iterator[tuple[int, bool | None]]:
    """For each row that has a formula of the user's, whether that gave the right value in one trial.

    `ours` are the results of sheetgen's own formulas. Where those disagree with NumPy too, the trial's data
    are to blame, and there is no verdict.
    """
    undefined = set(disagreeing(block, expected, ours))
    with_theirs = [theirs.get(row, value) for row, value in enumerate(ours)]
    wrong = set(disagreeing(block, expected, with_theirs))
    for row, value in theirs.items():
        if row in undefined:
            yield row, None
        else:
            yield row, row not in wrong or _is_near(ours[row], value, slack)


def _is_near(ours: Value, theirs: Value, slack: float) -> bool:
    return isinstance(ours, float) and isinstance(theirs, float) and abs(theirs - ours) < slack * abs(ours)


def _record(outcome: ProbeResult, change: Change, value: Value, is_right: bool | None) -> None:
    if change is Change.NOTHING:
        outcome.present = value
    if is_right is None:
        return
    if not is_right or change is not Change.NOTHING:
        outcome.tried = True
    if not is_right and outcome.fails is None:
        outcome.fails = change


def _set_apart(built: BuiltWorkbook, excerpt: Book, spots: list[Spot]) -> SpareCells:
    """The formulas of each column go to a spare column of their own, to the right of all the blocks."""
    by_column: dict[tuple[str, int], dict[Address, Formula]] = defaultdict(dict)
    for at in map(built.address, spots):
        by_column[at.sheet, at.col][at] = Formula(str(excerpt.formula(at)), excerpt.is_array(at))
    used = {col for sheet in excerpt.sheets.values() for col in sheet.columns()}
    read = areas_read_by_user(built, excerpt, spots)
    first = max(place.col for place in built.places.values()) + _SPARE_STEP
    return SpareCells(by_column.values(), spare_columns(used, read, first, _SPARE_STEP))


def _repairs(built: BuiltWorkbook) -> Contents:
    """What puts every formula and empty cell back as it should be."""
    repairs: Contents = {}
    for block in built.blueprint.blocks.values():
        found, stored = built.contents(block)
        proper = built.formulas_by_row(block)
        for row in range(block.length):
            formula = proper.get(row)
            if formula and formula != found[row]:
                repairs[built.address(Spot(block.name, row))] = Formula(formula)
            elif row not in proper and (found[row] or stored[row] is not None):
                repairs[built.address(Spot(block.name, row))] = None
    return repairs


def _typed(built: BuiltWorkbook, trial: Trial, expected: Expected) -> Contents:
    """A trial's data and inputs, and the labels that go with its dates."""
    typed: Contents = {}
    for name, block in built.blueprint.blocks.items():
        cells = dict(_labels(block, expected))
        if name in trial.given and block.unit != Unit.TEXT:
            cells.update(_figures(block, trial.given[name]))
        typed |= {built.address(Spot(name, row)): content for row, content in cells.items()}
    return typed


def _labels(block: Block, expected: Expected) -> Iterator[tuple[int, Value]]:
    """The rows of a block that formulas count from or match on, with what they must hold."""
    for part in block.parts:
        if part.role == Role.KEY:
            labels = block.values_from(expected)
            yield from ((row, labels[row]) for row in part.rows)


def _figures(block: Block, numbers: Any) -> Iterator[tuple[int, Value]]:
    """The rows that a user may type into. With no number, a gap keeps its formula and any other is empty."""
    for part in block.parts:
        if part.role not in (Role.DATA, Role.INPUT, Role.GAP):
            continue
        for row in part.rows:
            if np.isfinite(numbers[row]):
                yield row, float(numbers[row])
            elif part.role != Role.GAP:
                yield row, None
