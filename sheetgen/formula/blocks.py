"""Blocks: the named quantities of a workbook, each a vertical strip of cells.

A block says what its cells hold and has no address. The steps make blocks, the layout gives each a
`Place`, and the blueprint stores them, so that an audit can tell what every cell should hold.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

from sheetgen.formula.expr import Expr, Ref, references, with_prefix

#: A cell's value: dates are serial numbers, None is empty or "", and NOT_AVAILABLE is that error.
Scalar = float | str | None
NOT_AVAILABLE = "#N/A"


class Role(StrEnum):
    """What a cell holds, which settles its look and whether anyone may change it."""

    FORMULA = "formula"
    #: The user's figure or date.
    DATA = "data"
    #: A data cell that holds an interpolation formula until the real figure is typed over it.
    GAP = "gap"
    #: A setting or parameter that is meant to be changed.
    INPUT = "input"
    #: A label that is only shown, so any wording will do.
    TEXT = "text"
    #: A label that formulas count from or match on, so it must not change.
    KEY = "key"
    #: Left empty for a student to fill in.
    ANSWER = "answer"

    @property
    def word(self) -> str:
        """The word by which reports call such a cell."""
        return {Role.GAP: "data", Role.TEXT: "label", Role.KEY: "label"}.get(self, self.value)


class Unit(StrEnum):
    """What kind of number or text a block holds, which settles its format and its rounding error."""

    # In the data's units: as typed, worked out, a line's coefficient, squared, and times t.
    DATA = "data"
    VALUE = "value"
    COEFFICIENT = "coefficient"
    SQUARE = "square"
    PRODUCTS = "products"
    # Pure numbers. HUNDRED is a ratio in percent, RATE a smoothing constant, LEVEL an interval's.
    LOG = "log"
    RATIO = "ratio"
    HUNDRED = "hundred"
    FACTOR = "factor"
    RATE = "rate"
    LEVEL = "level"
    PERCENT = "percent"
    STATISTIC = "statistic"
    NUMBER = "number"
    COUNT = "count"
    TINY = "tiny"
    DATE = "date"
    # Words: a label, a short status, and three kinds of sentence.
    TEXT = "text"
    CHECK = "check"
    VERDICT = "verdict"
    REMARK = "remark"
    WARNING = "warning"

    @property
    def coefficient(self) -> "Unit":
        """The unit of the intercept and slope of a line through figures of this unit."""
        return self if self == Unit.LOG else Unit.COEFFICIENT

    @property
    def squared(self) -> "Unit":
        return Unit.SQUARE if self == Unit.VALUE else Unit.NUMBER

    @property
    def is_sized_like_data(self) -> bool:
        return self in (Unit.DATA, Unit.VALUE, Unit.COEFFICIENT)

    @property
    def is_text(self) -> bool:
        return self in (Unit.TEXT, Unit.CHECK) or self.is_sentence

    @property
    def is_sentence(self) -> bool:
        return self in (Unit.VERDICT, Unit.REMARK, Unit.WARNING)

    @property
    def is_label(self) -> bool:
        return self in (Unit.TEXT, Unit.DATE)


#: Roles whose cells the reference takes as they stand.
GIVEN = (Role.DATA, Role.GAP, Role.INPUT, Role.TEXT)


@dataclass(frozen=True)
class Bounds:
    """The numbers that a block's typed cells are meant for."""

    #: Ends the sentence "The cell holds 7, but ...".
    advice: str
    low: float = -1e100
    high: float = 1e100
    #: Whether `low` itself is out.
    strict: bool = False

    def excludes(self, numbers: Any) -> Any:
        """Whether a number, or each number of an array, is out of bounds. NaN is not."""
        return (numbers <= self.low if self.strict else numbers < self.low) | (numbers > self.high)


@dataclass(frozen=True)
class Part:
    """A run of rows that hold the same formula, or constants of one role."""

    rows: range
    role: Role
    expr: Expr | None = None

    @property
    def refs(self) -> list[Ref]:
        return list(references(self.expr)) if self.expr else []


@dataclass(frozen=True)
class Home:
    """Where a block goes when its template does not place it."""

    #: The id of the sheet, which is one of `steps.subjects.Subject`.
    sheet: str
    #: For a single cell, the title of its table.
    table: str = ""


@dataclass(frozen=True)
class Block:
    """One named quantity: a vertical strip of formulas or constants, with its heading and meaning."""

    name: str
    #: What the rows stand for. Blocks share a table only if they share this.
    domain: str
    length: int
    #: In row order. Rows in no part are empty.
    parts: tuple[Part, ...]
    heading: str
    meaning: str
    unit: Unit
    #: The reference's name for its values, and the row of those at which it starts.
    source: str
    shift: int = 0
    #: The name under which a template takes this block together with its like.
    family: str | None = None
    #: Where it goes if it is needed and the template does not place it. None means that the template must.
    home: Home | None = None
    bounds: Bounds | None = None
    #: The end of `meaning` that tells the reader how to refit the constants, with its leading space.
    #: An exercise gives the constants, so it leaves this off. The blueprint does not store it.
    refit_advice: str = ""

    @property
    def rows(self) -> range:
        """The rows from the first that is filled to the last."""
        return range(self.parts[0].rows.start, self.parts[-1].rows.stop) if self.parts else range(0)

    @property
    def roles(self) -> set[Role]:
        return {part.role for part in self.parts}

    @property
    def is_link(self) -> bool:
        """Whether it only shows its source's cells again, as a summary or the foot of a grid does."""
        return self.name != self.source and self.name.startswith(self.source)

    def part_at(self, row: int) -> Part | None:
        return next((part for part in self.parts if row in part.rows), None)

    def needs(self) -> Iterator[str]:
        """The names of the blocks that its formulas read, with repeats."""
        for part in self.parts:
            for ref in part.refs:
                yield from ref.names

    def values_from(self, reference: Mapping[str, Any]) -> list[Scalar]:
        """One value for each row, out of the reference's arrays, lists and single values."""
        found = reference[self.source]
        found = found.tolist() if hasattr(found, "tolist") else found
        cells = (found if isinstance(found, list) else [found])[self.shift : self.shift + self.length]
        values = [None if cell != cell or cell == "" else cell for cell in cells]
        return values + [None] * (self.length - len(values))

    def with_prefix(self, prefix: str) -> "Block":
        """The same block as one of several series in a workbook."""
        parts = tuple(replace(part, expr=part.expr and with_prefix(part.expr, prefix)) for part in self.parts)
        return replace(self, name=prefix + self.name, source=prefix + self.source, parts=parts)


@dataclass(frozen=True)
class Place:
    """Where a block's row 0 lies; rows and columns count from 0."""

    sheet: str
    row: int
    col: int
