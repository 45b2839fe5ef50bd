"""The data and inputs as they stand, and the reference that follows from them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sheetgen.audit.built_workbook import BuiltWorkbook, Spot
from sheetgen.audit.checks.contents import Inspection, Issue, not_a_number, number_in
from sheetgen.core.errors import SheetgenError
from sheetgen.formula.blocks import GIVEN, Block, Role, Unit
from sheetgen.pipeline.proof import Expected
from sheetgen.xlsx.book import CellError, Value

#: A block's value in each row.
ValuesOf = Callable[[Block], list[Value]]


@dataclass
class Givens:
    #: In the form that `Expected` takes.
    values: dict[str, Any] = field(default_factory=dict)
    issues: dict[Spot, Issue] = field(default_factory=dict)
    #: Empty inputs. Some may be left empty, so one is a fault only if it makes a result wrong.
    blanks: list[Spot] = field(default_factory=list)
    #: The first waiting row of a rolling workbook that was cleared too far, likewise.
    shortages: dict[Spot, Issue] = field(default_factory=dict)


def read_givens(built: BuiltWorkbook, inspection: Inspection, columns: ValuesOf) -> Givens:
    givens = Givens()
    own_formulas = set(inspection.foreign) - set(inspection.issues)
    for block in built.blueprint.blocks.values():
        if not any(part.role in GIVEN for part in block.parts):
            continue
        cells = columns(block)
        if block.unit == Unit.TEXT:
            # A formula that looks up an empty label gives 0.
            givens.values[block.name] = [0.0 if cell is None else cell for cell in cells]
            givens.issues |= _error_values(block, cells)
        else:
            givens.values[block.name] = _numbers(built, block, cells, own_formulas, givens)
    return givens


def _error_values(block: Block, cells: list[Value]) -> dict[Spot, Issue]:
    """Among typed words, such as marks and the names of events, which may otherwise be anything."""
    return {
        Spot(block.name, row): Issue(
            "error", f"The cell holds the error {cells[row]}. Clear it, or type over it."
        )
        for part in block.parts
        for row in (part.rows if part.role == Role.INPUT else ())
        if isinstance(cells[row], CellError)
    }


def _numbers(
    built: BuiltWorkbook, block: Block, cells: list[Value], own_formulas: set[Spot], givens: Givens
) -> Any:
    numbers = np.full(block.length, np.nan)
    formulas, _ = built.contents(block)
    end = block.length
    if is_rolling_data(built, block):
        # The rows after the last figure are waiting to be filled.
        used = (
            row
            for row in reversed(range(end))
            if cells[row] is not None and not (formulas[row] and cells[row] == "")
        )
        end = next(used, -1) + 1
        spec = built.blueprint.specs[block.name.removesuffix("value")]
        if end < (least := min(spec.fewest, spec.n)):
            message = f"The data stop before this cell, and the method needs at least {least:,} figures."
            givens.shortages[Spot(block.name, end)] = Issue("data", message)
    for part in block.parts:
        for row in range(part.rows.start, min(part.rows.stop, end)) if part.role in GIVEN else ():
            cell, spot = cells[row], Spot(block.name, row)
            if part.role == Role.GAP and formulas[row] and spot not in own_formulas:
                continue
            if isinstance(cell, float):
                numbers[row] = cell
            elif cell is None and part.role == Role.INPUT:
                givens.blanks.append(spot)
            elif part.role != Role.TEXT:
                givens.issues[spot] = not_a_number(cell, block.unit)
                if isinstance(cell, str) and (number := number_in(cell)) is not None:
                    numbers[row] = number
    return numbers


def is_rolling_data(built: BuiltWorkbook, block: Block) -> bool:
    specs = built.blueprint.specs.items()
    return any(spec.rolling and block.name == prefix + "value" for prefix, spec in specs)


def reference_for(built: BuiltWorkbook, given: dict[str, Any]) -> Expected | None:
    """None if the method has no result for these data, such as too few figures or none that is a number."""
    try:
        expected = Expected(built.blueprint, given)
    except (ArithmeticError, LookupError, ValueError, TypeError, AttributeError, SheetgenError):
        return None
    for block in built.blueprint.blocks.values():
        try:
            expected[block.source]
        except LookupError:
            raise SheetgenError(
                f"{built.label}: this sheetgen does not know its quantity {block.source[:60]!r}. "
                "Upgrade sheetgen."
            ) from None
    return expected
