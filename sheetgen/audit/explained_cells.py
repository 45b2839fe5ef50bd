"""What `explain` knows of a workbook's cells.

It takes the workbook, and gives NumPy's value for any cell, from the data as they stand. It also tells which
cells were edited or interpolated. The explanation and its tree of precedents both draw on it.
"""

from collections.abc import Iterator

from sheetgen.audit.built_workbook import BuiltWorkbook, Spot
from sheetgen.audit.checks.contents import Inspection, inspect
from sheetgen.audit.checks.inputs import read_givens, reference_for
from sheetgen.audit.display import seen_from, shown
from sheetgen.audit.excerpt import excerpt
from sheetgen.core.block_names import parse_name
from sheetgen.core.errors import SheetgenError
from sheetgen.formula.blocks import NOT_AVAILABLE, Role, Scalar
from sheetgen.xlsx.book import CellError, Value
from sheetgen.xlsx.engines import recalculate
from sheetgen.xlsx.engines.values import BookValues, Values
from sheetgen.xlsx.sanitize import clean_copy

#: The digits of a number that stands among others, in a formula or in the tree.
SHORT_DIGITS = 7
#: The time that the engine gets for the user's own formulas.
_SECONDS = 60


class ExplainedCells:
    """The cells of a workbook, as seen from the one that is explained, which is the `subject`."""

    def __init__(self, built: BuiltWorkbook, subject: Spot) -> None:
        self.built = built
        self.subject = subject
        self.blocks = built.blueprint.blocks
        inspection = inspect(built)
        #: The kind of change in each cell that has lost sheetgen's formula.
        self.edits = {spot: issue.kind for spot, issue in inspection.issues.items()}
        self.edits |= dict.fromkeys(inspection.rewritten, "rewritten")
        #: The cells that may be typed over, and still have sheetgen's formula.
        self._filled_in = set(_filled_in(built, inspection))
        #: Those of them that are interpolated figures. The others are periods that follow the one above.
        self.gaps = {spot for spot in self._filled_in if parse_name(spot.name).local == "value"}
        self.givens = read_givens(built, inspection, _present(built, inspection))
        expected = reference_for(built, self.givens.as_they_stand)
        if expected is None:
            raise SheetgenError(
                f"{built.label}: the method has no result for these data. sheetgen verify says why."
            )
        self.expected = expected
        self._values: dict[str, list[Value]] = {}

    def values(self, name: str) -> list[Value]:
        """NumPy's value for each row of a block, and None for the rows that it leaves empty.

        What stands right under the block comes last, since a check looks there for one figure too many.
        """
        if name not in self._values:
            block = self.blocks[name]
            found = block.values_from(self.expected)
            column: list[Value] = [None] * block.length
            for part in block.parts:
                for row in part.rows:
                    column[row] = _as_cell_value(found[row])
            self._values[name] = [*column, self.built.stored(Spot(name, block.length))]
        return self._values[name]

    def is_typed_into_gap(self, spot: Spot) -> bool:
        return self.built.role(spot) == Role.GAP and spot not in self._filled_in

    def called(self, name: str) -> str:
        """A block's name for the reader, with its series if that is not the subject's."""
        return seen_from(self.built.blueprint, name, self.subject.name)

    def shown(self, value: Value, name: str, digits: int = 10) -> str:
        """A value in the unit of the block `name`."""
        return shown(value, self.built.unit(self.blocks[name]), digits)


def _present(built: BuiltWorkbook, inspection: Inspection) -> Values:
    """The workbook's values. Data may be typed as formulas, and a file need not store their results."""
    if not inspection.foreign:
        return BookValues(built.book)
    foreign = map(built.address, inspection.foreign)
    return recalculate(clean_copy(excerpt(built, foreign, evaluate_foreign=True)), seconds=_SECONDS)


def _filled_in(built: BuiltWorkbook, inspection: Inspection) -> Iterator[Spot]:
    """A gap stops being one when a figure or a period, or a formula for one, is typed over it."""
    typed = set(inspection.foreign).difference(inspection.issues)
    for block in built.blueprint.blocks.values():
        rows = (row for part in block.parts if part.role == Role.GAP for row in part.rows)
        spots = (Spot(block.name, row) for row in rows)
        yield from (spot for spot in spots if spot not in typed and built.formula(spot))


def _as_cell_value(value: Scalar) -> Value:
    """A value of the reference's, as an engine would give it."""
    if value == NOT_AVAILABLE:
        return CellError(NOT_AVAILABLE)
    return float(value) if isinstance(value, int) else value
