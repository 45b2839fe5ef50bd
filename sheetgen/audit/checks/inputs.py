"""Takes a built workbook, and gives its data and inputs as they stand, and the reference for them.

People may change those cells, so an audit works every result out again from what they hold. A cell that
holds no number where one is needed becomes an issue.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sheetgen.audit.built_workbook import BuiltWorkbook, Spot
from sheetgen.audit.checks.contents import Inspection, Issue, not_a_number, number_in
from sheetgen.core.block_names import parse_name
from sheetgen.core.errors import SheetgenError, TooNewError
from sheetgen.formula.blocks import GIVEN, Block, Role, Unit
from sheetgen.pipeline.proof import Expected
from sheetgen.xlsx.book import CellError, Value

#: A block's value in each row.
ValuesOf = Callable[[Block], list[Value]]


@dataclass
class Givens:
    """What the cells of data and inputs hold, and what is wrong with them."""

    #: In the form that `Expected` takes.
    values: dict[str, Any] = field(default_factory=dict)
    issues: dict[Spot, Issue] = field(default_factory=dict)
    #: Empty inputs. Some may be left empty, so one is a fault only if it makes a result wrong.
    blanks: list[Spot] = field(default_factory=list)
    #: The first empty row of a rolling workbook with too few figures left. It too may or may not be a fault.
    shortages: dict[Spot, Issue] = field(default_factory=dict)


def read_givens(built: BuiltWorkbook, inspection: Inspection, columns: ValuesOf) -> Givens:
    givens = Givens()
    # Formulas of the user's own, as opposed to sheetgen's with a detail changed.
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
    """The error values among typed words, such as marks, which may otherwise be anything."""
    rows = (row for part in block.parts if part.role == Role.INPUT for row in part.rows)
    return {
        Spot(block.name, row): Issue(
            "error", f"The cell holds the error {cells[row]}. Clear it, or type over it."
        )
        for row in rows
        if isinstance(cells[row], CellError)
    }


def _numbers(
    built: BuiltWorkbook, block: Block, cells: list[Value], own_formulas: set[Spot], givens: Givens
) -> Any:
    """A block's typed numbers, with NaN in every other row. What is wrong goes into `givens`."""
    numbers = np.full(block.length, np.nan)
    formulas, _ = built.contents(block)
    end = block.length
    if is_rolling_data(built, block):
        end = _rows_in_use(cells, formulas)
        givens.shortages |= _shortage(built, block, end)
    for row, role in _given_rows(block, end):
        cell = cells[row]
        spot = Spot(block.name, row)
        is_interpolated = role == Role.GAP and formulas[row] and spot not in own_formulas
        if is_interpolated:
            continue
        if isinstance(cell, float):
            numbers[row] = cell
        elif cell is None and role == Role.INPUT:
            givens.blanks.append(spot)
        elif role != Role.TEXT:
            givens.issues[spot] = not_a_number(cell, block.unit)
            numbers[row] = _number_meant(cell)
    return numbers


def _given_rows(block: Block, end: int) -> Iterator[tuple[int, Role]]:
    """The rows before `end` whose cells are taken as they stand, each with its role."""
    for part in block.parts:
        if part.role in GIVEN:
            for row in range(part.rows.start, min(part.rows.stop, end)):
                yield row, part.role


def _rows_in_use(cells: list[Value], formulas: list[str | None]) -> int:
    """How many rows the data fill. Those after the last figure are empty, or hold a formula that gives ""."""
    for row in reversed(range(len(cells))):
        is_waiting = cells[row] is None or (formulas[row] and cells[row] == "")
        if not is_waiting:
            return row + 1
    return 0


def _shortage(built: BuiltWorkbook, block: Block, count: int) -> dict[Spot, Issue]:
    """An issue on the first waiting row, if `count` figures are too few for the method."""
    spec = built.blueprint.specs[parse_name(block.name).series]
    least = min(spec.fewest, spec.n)
    if count >= least:
        return {}
    message = f"The data stop before this cell, and the method needs at least {least:,} figures."
    return {Spot(block.name, count): Issue("data", message)}


def _number_meant(cell: Value) -> float:
    """12.5 for the text "12.5", and NaN for anything that spells no number."""
    number = number_in(cell) if isinstance(cell, str) else None
    return np.nan if number is None else number


def is_rolling_data(built: BuiltWorkbook, block: Block) -> bool:
    """Whether a block holds the figures of a series that has spare rows."""
    name = parse_name(block.name)
    spec = built.blueprint.specs.get(name.series)
    return name.local == "value" and spec is not None and spec.rolling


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
            raise TooNewError(
                f"{built.label}: this sheetgen does not know its quantity {block.source[:60]!r}. "
                "Upgrade sheetgen."
            ) from None
    return expected
