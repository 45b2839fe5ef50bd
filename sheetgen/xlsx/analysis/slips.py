"""Detectors for the slips that people make in any spreadsheet, such as a lost `$`.

There are two ways to see one: against the formula that the cell should have, and against a right cell
that it was filled from. Both give a `Slip`, which each command puts into its own words.
"""

from enum import Enum, auto

from sheetgen.xlsx.analysis.graph import CellGraph
from sheetgen.xlsx.book import Address, Book
from sheetgen.xlsx.comparison import Difference
from sheetgen.xlsx.tokenizer import Area, copier


class Slip(Enum):
    """A way in which a formula goes wrong. In the examples it should be `=B5/$F$2`."""

    #: `=B5/F2` has lost a $. It is right where it stands, but copies of it will not be.
    LOST_ANCHOR = auto()
    #: `=B5/F5` has lost a $, and the reference slid when the formula was filled down.
    SLID = auto()
    #: `=$B$5/$F$2` reads the right cells, with other $ signs, and no fewer.
    OTHER_ANCHORS = auto()
    #: `=$B$2/$F$2` has a $ too many, so the reference did not move when the formula was filled down.
    STUCK = auto()
    #: `=C5/$F$2` reads another cell.
    OTHER_CELLS = auto()
    #: `=B5/1.07` has a constant for a cell, or for another constant.
    OTHER_CONSTANT = auto()
    #: `=B5*$F$2` has another operator.
    OTHER_OPERATOR = auto()


def slip_in(difference: Difference) -> Slip | None:
    """The slip behind the difference that `compare` found between the right formula and a cell's.

    There is none if the two are the same, or are built so differently that only a trial can tell.
    """
    has_fewer_anchors = difference.found.count("$") < difference.expected.count("$")
    match difference.verdict:
        case "anchor":
            return Slip.LOST_ANCHOR if has_fewer_anchors else Slip.OTHER_ANCHORS
        case "reference":
            return Slip.SLID if has_fewer_anchors else Slip.OTHER_CELLS
        case "constant":
            return Slip.OTHER_CONSTANT
        case "operator":
            return Slip.OTHER_OPERATOR
    return None


def slip_in_fill(
    graph: CellGraph, right: Address, wrong: Address, *, has_fixed_part: bool | None = None
) -> Slip | None:
    """The slip that explains why a formula is right in one cell, and wrong in a cell that it was filled to.

    `has_fixed_part` says whether some reference ought to stay put. Where the caller has no right formula
    to tell that by, it is judged from the references that moved.
    """
    formula = graph.formula_of(right)
    if not formula:
        return None
    if formula == graph.formula_of(wrong):
        return Slip.STUCK
    if not is_filled_from(graph.book, right, wrong):
        return None
    if has_fixed_part is None:
        moved = set(graph.areas(right)) - set(graph.areas(wrong))
        has_fixed_part = any(_usually_stays_put(area, right) for area in moved)
    return Slip.SLID if has_fixed_part else None


def _usually_stays_put(area: Area, reader: Address) -> bool:
    """A range usually does, and so does a cell that is in neither the row nor the column of its reader.

    A moving average's window is the exception, so a caller that has one must say so.
    """
    return area.size > 1 or (area.top != reader.row and area.left != reader.col)


def filled(formula: str, source: Address, target: Address) -> str:
    """The formula of the cell `source`, as it reads when it is filled or copied to `target`."""
    return copier(formula)(target.row - source.row, target.col - source.col)


def is_filled_from(book: Book, source: Address, target: Address) -> bool:
    """Whether `target` holds just what filling the formula of `source` would put there."""
    formula = book.formula(source)
    if not formula:
        return False
    return book.formula(target) == filled(formula, source, target)
