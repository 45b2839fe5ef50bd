"""Recalculating a freshly written workbook and comparing every formula's result with the reference."""

from collections.abc import Iterable
from dataclasses import dataclass

from sheetgen.audit.engines import Values
from sheetgen.errors import ProofError
from sheetgen.expected import disagreeing
from sheetgen.formula.blocks import Block
from sheetgen.formula.render import address, sheet_prefix
from sheetgen.workbook.page import Plan


@dataclass(frozen=True)
class Proof:
    #: How many formulas there are.
    checked: int
    #: A line for each cell that disagrees.
    faults: list[str]

    def error(self) -> ProofError:
        return ProofError(
            f"{len(self.faults):,} of {self.checked:,} formulas disagree with NumPy, so nothing was written. "
            f"The first: {self.faults[0]}. To look into it, write the workbook with --no-verify."
        )


def prove(plan: Plan, recalculated: Values, prefix: str = "") -> Proof:
    """Of all blocks, or of those whose names have this prefix."""
    blocks = {name: block for name, block in plan.blueprint.blocks.items() if name.startswith(prefix)}
    places, faults = plan.places(), []
    # In the order of the steps, so that a cause comes before the cells that inherit its fault.
    for name, block in blocks.items():
        place = places[name]
        found = recalculated.column(place.sheet, place.row, place.col, block.length)
        if rows := disagreeing(block, plan.values, found):
            expected = block.values_from(plan.values)
            faults += [
                f"{sheet_prefix(place.sheet)}{address(place.row + row, place.col)} ({name}) "
                f"gives {found[row]!r}; NumPy gives {expected[row]!r}"
                for row in rows
            ]
    return Proof(count_formulas(blocks.values()), faults)


def count_formulas(blocks: Iterable[Block]) -> int:
    return sum(len(part.rows) for block in blocks for part in block.parts if part.expr)
