"""Rules that name a mistake by a wrong formula's text, and by the cells that it reads.

Each takes the wrong cell, and gives the mistake and advice, or None if it does not fit. They also work where
the figures fit no pattern, as those of a reference that slid do not. `mistakes` has their order.
"""

from sheetgen.audit.built_workbook import Spot
from sheetgen.classroom.assign.method_rules import BASES
from sheetgen.classroom.grade.marks import Diagnosed, Mistake
from sheetgen.classroom.grade.wrong_cell import WrongCell
from sheetgen.core.text import printable
from sheetgen.formula.blocks import Block, Unit
from sheetgen.formula.expr import Fixed, Whole
from sheetgen.xlsx.analysis.slips import Slip, slip_in, slip_in_fill
from sheetgen.xlsx.comparison import compare
from sheetgen.xlsx.tokenizer import function_name, references, tokenize

#: How the feedback prints an operator, where that is not as it is typed.
_SIGNS = {"*": "×", "-": "−"}
#: These functions take the figures first and the time second.
_LINES = {"SLOPE", "INTERCEPT", "LINEST", "TREND", "FORECAST", "FORECAST.LINEAR", "LOGEST", "GROWTH"}


def wrongly_filled(cell: WrongCell, sound: Spot | None) -> Diagnosed | None:
    """The formula is right in the cell `sound`, but has the wrong $ signs for filling down.

    For example, `=F5/F9` below `=F4/F8`, or `=$B$4/$C$4` in every row.
    """
    work = cell.work
    if sound is None or not work.book.formula(cell.at):
        return None
    if not cell.expr or cell.expr != work.task.expr(*sound):
        return None
    origin = work.address(sound)
    has_fixed_part = any(isinstance(ref, Whole | Fixed) for ref in cell.refs)
    slip = slip_in_fill(work.graph, origin, cell.at, has_fixed_part=has_fixed_part)
    if slip is Slip.STUCK:
        advice = f"It reads the same cells as {origin.a1}. Drop the $ from what should move."
        return Mistake.SPARE_ANCHOR, advice
    if slip is Slip.SLID and not work.are_in_arrays(sound, cell.spot):
        advice = f"Filled down from {origin.a1}, a reference moved that should stay put. Fix it with a $."
        return Mistake.LOST_ANCHOR, advice
    return None


def differs_from_the_key(cell: WrongCell, working_formula: str) -> Diagnosed | None:
    """It is the key's formula but for an operator or a reference. For example, `=B4*C4` for `=B4/C4`."""
    if not working_formula or not cell.text:
        return None
    difference = compare(working_formula, cell.text, cell.at.sheet)
    _, wanted, found = difference
    match slip_in(difference):
        case Slip.OTHER_OPERATOR:
            advice = f"It has {_SIGNS.get(found, found)} where {_SIGNS.get(wanted, wanted)} belongs."
            return Mistake.OPERATOR, advice
        case Slip.SLID:
            return Mistake.LOST_ANCHOR, f"It reads {printable(found, 80)}, where {wanted} should stay put."
        case Slip.OTHER_CELLS:
            return Mistake.REFERENCE, f"It reads {printable(found, 80)} where {wanted} belongs."
    return None


def ratio_to_moving_average(cell: WrongCell) -> Diagnosed | None:
    """A ratio reads the moving average, in a course that compares the data with a mean or a line."""
    base = BASES.get(cell.spec.options.indices)
    averages = cell.work.submission.cells.get("cma")
    if cell.spot.name != "ratio" or not base or not averages:
        return None
    average = averages[cell.spot.row]
    if any(area.holds(average) for area in cell.work.precedents[cell.spot].areas):
        return Mistake.REFERENCE, f"It compares with the moving average. This method uses {base}."
    return None


def swapped_ranges(cell: WrongCell) -> Diagnosed | None:
    """For example, `=SLOPE(A2:A33,H2:H33)`, with the periods first and the figures second."""
    wanted = [ref.name for ref in cell.refs if isinstance(ref, Whole)]
    fits_a_line = any(function_name(token.text) in _LINES for token in tokenize(cell.text))
    if len(wanted) != 2 or not fits_a_line:
        return None
    figures, periods = wanted
    read = _blocks_of_ranges(cell)
    if len(read) < 2 or read[0] == figures or read[1] != figures:
        return None
    blocks = cell.work.task.blocks
    order = f"{blocks[figures].heading} comes first, and {blocks[periods].heading} second."
    return Mistake.INVERTED, f"Its ranges are swapped. {order}"


def _blocks_of_ranges(cell: WrongCell) -> list[str | None]:
    """For each range in the formula's text, the block that it starts in, or None if it starts in none."""
    areas = (reference.area(cell.at.sheet) for reference in references(cell.text))
    starts = (cell.work.spots.get(area.first) for area in areas if area.size > 1)
    return [start.name if start else None for start in starts]


def reads_an_earlier_column(cell: WrongCell) -> Diagnosed | None:
    """It reads a column that the right one is made from, such as the data for the deseasonalized data."""
    task = cell.work.task
    wanted = [name for ref in cell.refs for name in task.spanned(ref)]
    read = {spot.name for spot in cell.work.read_by(cell.spot)}
    missing = [task.blocks[name] for name in wanted if name not in read and name != cell.spot.name]
    surplus = [task.blocks[name] for name in sorted(read.difference(wanted))]
    for block in missing:
        for other in surplus:
            if _could_pass_for(other, block) and task.precedes(other.name, block.name):
                return Mistake.REFERENCE, f"It reads {other.heading} where {block.heading} belongs."
    return None


def _could_pass_for(read: Block, wanted: Block) -> bool:
    """Whether two columns have the same rows and the same unit. The data count as figures of their size."""
    unit = Unit.VALUE if read.unit == Unit.DATA else read.unit
    return read.domain == wanted.domain and unit == wanted.unit
