"""Recalculating a freshly written workbook and comparing every formula's result with the reference."""

from dataclasses import dataclass

from sheetgen.audit.engines import Values
from sheetgen.expected import disagreeing
from sheetgen.formula.render import address, sheet_prefix
from sheetgen.workbook.page import Plan


@dataclass(frozen=True)
class Proof:
    #: How many formulas there are.
    checked: int
    #: A line for each cell that disagrees.
    faults: list[str]


def prove(plan: Plan, recalculated: Values) -> Proof:
    checked, faults = 0, []
    for name, place in plan.places().items():
        block = plan.blueprint.blocks[name]
        found = recalculated.column(place.sheet, place.row, place.col, block.length)
        checked += sum(len(part.rows) for part in block.parts if part.expr)
        if rows := disagreeing(block, plan.values, found):
            expected = block.values_from(plan.values)
            faults += [
                f"{sheet_prefix(place.sheet)}{address(place.row + row, place.col)} ({name}) "
                f"gives {found[row]!r}; NumPy gives {expected[row]!r}"
                for row in rows
            ]
    return Proof(checked, faults)
