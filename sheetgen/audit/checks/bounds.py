"""Data and inputs that are of the right kind, but not ones that the method is meant for."""

from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

import numpy as np

from sheetgen.audit.built_workbook import BuiltWorkbook, Spot
from sheetgen.audit.checks.contents import Issue
from sheetgen.audit.display import shown
from sheetgen.core.block_names import TEST
from sheetgen.core.errors import listing
from sheetgen.core.remarks import AUTO_MARK
from sheetgen.core.text import printable
from sheetgen.formula.blocks import Unit
from sheetgen.legacy import format_1
from sheetgen.reference.data import exclusion


def out_of_bounds(built: BuiltWorkbook, given: Mapping[str, Any]) -> dict[Spot, Issue]:
    """Notes, the data's first. The audit makes one a fault if formulas fail because of it."""
    issues, blueprint = {}, built.blueprint
    blocks = [blueprint.blocks[name] for name in given]
    if blueprint.format == 1:
        blocks = [format_1.with_bounds(block, blueprint.specs) for block in blocks]
    for block in sorted(blocks, key=lambda block: block.unit != Unit.DATA):
        if block.bounds and isinstance(numbers := given[block.name], np.ndarray):
            kind = "data" if block.unit == Unit.DATA else "input"
            marks = given.get(block.name.removesuffix("value") + "exclude", ())
            outside = block.bounds.excludes(numbers) & ~exclusion.marks(marks, len(numbers))
            for row in np.flatnonzero(outside).tolist():
                message = f"The cell holds {shown(numbers[row])}, but {printable(block.bounds.advice)}."
                issues[Spot(block.name, row)] = Issue(kind, message, fault=False)
    return issues


def misdated_events(
    built: BuiltWorkbook, given: Mapping[str, Any], expected: Mapping[str, Any]
) -> Iterator[str]:
    """Notes on the dates for which the workbook's own check fails. A factor has its bounds."""
    for prefix in (p for p in built.blueprint.specs if p + "event_first" in given):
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
    """Likewise, for each series in which a season is left with nothing: a mark to clear."""
    failing = (p for p in built.blueprint.specs if expected.get(p + "check_marks") == "CHECK")
    return dict(one for p in failing for one in islice(_empty_seasons(built, given, expected, p), 1))


def _empty_seasons(
    built: BuiltWorkbook, given: Mapping[str, Any], expected: Mapping[str, Any], prefix: str
) -> Iterator[tuple[Spot, Issue]]:
    for own, where in ((prefix, ""), (prefix + TEST, " in the back-test")):
        for season in np.flatnonzero(expected.get(own + "season_count", 1) == 0).tolist():
            ratios = expected[own + "ratio"]
            rows = np.flatnonzero(expected[prefix + "season"][: len(ratios)] == season + 1).tolist()
            # The first and last periods have no ratio anyway, so their marks are not the cause.
            rows = [row for row in rows if np.isfinite(ratios[row])] or rows
            names = dict.fromkeys(name for name in (prefix + "exclude", own + "exclude") if name in given)
            marks = [Spot(name, row) for name in names for row in rows if given[name][row]]
            marks.sort(key=lambda mark: given[mark.name][mark.row] == AUTO_MARK)
            if marks:
                cells = listing([built.address(mark) for mark in marks], most=4)
                name = printable(str(expected[prefix + "season_name"][season]), 40)
                message = f"Clear one of the marks in {cells}: together they leave {name} no figure{where}."
                yield marks[0], Issue("input", message, fault=False)
