"""Takes the data and inputs of a workbook, and gives notes on those that the method is not meant for.

Each is of the right kind, so no formula need fail: a negative figure under the multiplicative model, an
event that ends before it starts, or so many periods left out that a season has none.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from sheetgen.audit.built_workbook import BuiltWorkbook, Spot
from sheetgen.audit.checks.contents import FAILED_CHECK, Issue
from sheetgen.audit.display import shown
from sheetgen.core.block_names import TEST, parse_name
from sheetgen.core.errors import listing
from sheetgen.core.remarks import AUTO_MARK
from sheetgen.core.text import printable
from sheetgen.formula.blocks import Block, Unit
from sheetgen.legacy import format_1
from sheetgen.reference.data import exclusion


def out_of_bounds(built: BuiltWorkbook, given: Mapping[str, Any]) -> dict[Spot, Issue]:
    """A note on each number that is out of bounds, with those on the data first.

    The audit makes one a fault if formulas fail because of it.
    """
    blueprint = built.blueprint
    blocks = [blueprint.blocks[name] for name in given]
    if blueprint.format == 1:
        blocks = [format_1.with_bounds(block, blueprint.specs) for block in blocks]
    issues = {}
    for block in sorted(blocks, key=lambda block: block.unit != Unit.DATA):
        numbers = given[block.name]
        if not block.bounds or not isinstance(numbers, np.ndarray):
            continue
        kind = "data" if block.unit == Unit.DATA else "input"
        left_out = exclusion.marks(_marks_on(block, given), len(numbers))
        for row in np.flatnonzero(block.bounds.excludes(numbers) & ~left_out).tolist():
            message = f"The cell holds {shown(numbers[row])}, but {printable(block.bounds.advice)}."
            issues[Spot(block.name, row)] = Issue(kind, message, fault=False)
    return issues


def _marks_on(block: Block, given: Mapping[str, Any]) -> Any:
    """The marks that leave rows of a block out. Only a series' figures have any."""
    name = parse_name(block.name)
    return given.get(name.sibling("exclude"), ()) if name.local == "value" else ()


def misdated_events(
    built: BuiltWorkbook, given: Mapping[str, Any], expected: Mapping[str, Any]
) -> Iterator[str]:
    """Notes on the events whose dates fail the workbook's own check. `out_of_bounds` covers their factors."""
    for prefix in built.blueprint.specs:
        if prefix + "event_first" not in given:
            continue
        first, last, names = (given[f"{prefix}event_{column}"] for column in ("first", "last", "name"))
        for row in np.flatnonzero(expected.get(prefix + "event_fault", ())).tolist():
            event = f"The event {shown(names[row])}" if names[row] else "The event in this row"
            if np.isnan(first[row]):
                message = f"{event} has no first day, so it counts for nothing. Type one, or clear the row."
                yield f"{built.address(Spot(prefix + 'event_first', row))}: {message}"
            elif last[row] < first[row]:
                message = f"{event} ends before it starts, on {shown(first[row], Unit.DATE)}."
                yield f"{built.address(Spot(prefix + 'event_last', row))}: {message}"


def excess_marks(
    built: BuiltWorkbook, given: Mapping[str, Any], expected: Mapping[str, Any]
) -> dict[Spot, Issue]:
    """For each series in which the marks leave a season with no figure, a note on one mark to clear."""
    issues = {}
    for prefix in built.blueprint.specs:
        # A workbook that has stopped for its data leaves this check empty, which is no text.
        verdict = expected.get(prefix + "check_marks")
        if not isinstance(verdict, str) or verdict != FAILED_CHECK:
            continue
        if first := next(_empty_seasons(built, given, expected, prefix), None):
            mark, issue = first
            issues[mark] = issue
    return issues


def _empty_seasons(
    built: BuiltWorkbook, given: Mapping[str, Any], expected: Mapping[str, Any], prefix: str
) -> Iterator[tuple[Spot, Issue]]:
    """For each season that marks have emptied, in the method or in its back-test, the mark to clear."""
    for stage, where in ((prefix, ""), (prefix + TEST, " in the back-test")):
        for season in np.flatnonzero(expected.get(stage + "season_count", 1) == 0).tolist():
            rows = _rows_of_season(season + 1, expected[prefix + "season"], expected[stage + "ratio"])
            marks = _marks_in(rows, [prefix + "exclude", stage + "exclude"], given)
            if marks:
                cells = listing([built.address(mark) for mark in marks], most=4)
                name = printable(str(expected[prefix + "season_name"][season]), 40)
                message = f"Clear one of the marks in {cells}: together they leave {name} no figure{where}."
                yield marks[0], Issue("input", message, fault=False)


def _rows_of_season(season: int, seasons: Any, ratios: Any) -> list[int]:
    """The rows that could give a season a ratio.

    The first and last periods have no ratio anyway, so their marks are not the cause.
    """
    rows: list[int] = np.flatnonzero(seasons[: len(ratios)] == season).tolist()
    return [row for row in rows if np.isfinite(ratios[row])] or rows


def _marks_in(rows: list[int], blocks: list[str], given: Mapping[str, Any]) -> list[Spot]:
    """The marks in these rows of these blocks, with the user's own before those that sheetgen set."""
    present = [name for name in dict.fromkeys(blocks) if name in given]
    marks = [Spot(name, row) for name in present for row in rows if given[name][row]]
    return sorted(marks, key=lambda mark: given[mark.name][mark.row] == AUTO_MARK)
