"""Data and inputs that are numbers, but not ones that the method is meant for."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sheetgen.audit.checks.contents import Issue
from sheetgen.audit.described import Described, Spot
from sheetgen.audit.wording import printable, shown
from sheetgen.formula.blocks import Unit
from sheetgen.legacy import format_1
from sheetgen.reference import exclusion


def out_of_bounds(described: Described, given: Mapping[str, Any]) -> dict[Spot, Issue]:
    """Notes, the data's first. The audit makes one a fault if formulas fail because of it."""
    issues, blueprint = {}, described.blueprint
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
