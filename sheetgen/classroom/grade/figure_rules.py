"""Rules that name a mistake by the figures that a wrong formula gave in the trials.

Each takes the wrong cell, and works out what one usual mistake would give. If the formula gave just that in
every trial, the rule gives the mistake and advice, and else None. `mistakes` has their order.
"""

import math
from typing import Any

import numpy as np

from sheetgen.classroom.grade.marks import Diagnosed, Mistake
from sheetgen.classroom.grade.method_slips import MethodSlip, Row, slips
from sheetgen.classroom.grade.wrong_cell import SAME, WrongCell, number
from sheetgen.core.block_names import parse_name
from sheetgen.core.errors import listing
from sheetgen.core.series import seasons
from sheetgen.formula.blocks import Unit
from sheetgen.formula.expr import Call, Cell
from sheetgen.reference.decomposition.moving_average import centered
from sheetgen.xlsx.book import CellError

#: For each step that is normalized, the reference's name for the figures before that.
_UNNORMALIZED = {
    "season_index": "season_average",
    "index": "season_average_by_row",
    "start_index": "start_average",
}
#: No count is as large as this, so a divisor that seems to be is a sign of some other mistake.
_NO_COUNT = 1e6
#: A formula is suspected of rounding to this many decimals or fewer.
_MOST_DECIMALS = 6
#: A result is nearly right within this share. A weight typed as 0.333 is out by half as much.
_NEAR = 2e-3


# Mistakes that any step can have


def constant(cell: WrongCell) -> Diagnosed | None:
    """For example, `=0*B4+1.07`, where 1.07 is the right figure for the student's own data."""
    if len(set(cell.results)) == 1 and cell.is_right_on_own_data():
        return Mistake.PASTED, "It gives the same number whatever the data. Refer to the cells instead."
    return None


def wrong_way_round(cell: WrongCell) -> Diagnosed | None:
    """For example, `=C4-B4` for `=B4-C4`, or `=C4/B4` for `=B4/C4`."""
    if cell.gives(-right for right in cell.right):
        return Mistake.INVERTED, "It subtracts the wrong way round."
    # Where indices are in percent, the factor of 100 may have been turned over too, or left out.
    scale = cell.spec.index_scale
    for numerator in {1, scale, scale**2}:
        if cell.gives(numerator / np.float64(right) for right in cell.right):
            return Mistake.INVERTED, "It divides the wrong way round."
    return None


def out_by_a_hundred(cell: WrongCell) -> Diagnosed | None:
    """For example, `=B4/C4*100` where the ratios are not in percent."""
    if cell.block.unit == Unit.PERCENT:
        fix = "The cell's format shows the percent."
    else:
        fix = "Check whether the indices are in percent."
    for factor, word in ((100, "large"), (0.01, "small")):
        if cell.gives(right * factor for right in cell.right):
            return Mistake.PERCENT, f"It is 100 times too {word}. {fix}"
    return None


def wrong_row(cell: WrongCell) -> Diagnosed | None:
    """For example, `=B5/C5` in row 4."""
    for offset, word in ((-1, "above"), (1, "below")):
        if cell.gives(cell.right_in(cell.spot.name, cell.spot.row + offset)):
            return Mistake.SHIFTED, f"This figure belongs in the row {word}."
    return None


def rounded(cell: WrongCell) -> Diagnosed | None:
    """For example, `=ROUND(B4/C4,2)`."""
    for digits in range(_MOST_DECIMALS + 1):
        if cell.gives(round(right, digits) for right in cell.right):
            advice = f"It rounds to {digits} decimals. Keep them all, and only format the cell."
            return Mistake.ROUNDED, advice
    return None


def not_rounded(cell: WrongCell) -> Diagnosed | None:
    """For example, `=F4/$F$8` in a course that rounds its indices."""
    digits = cell.spec.options.round_indices
    key_rounds = isinstance(cell.expr, Call) and cell.expr.function == "ROUND"
    if digits is None or not key_rounds:
        return None
    pairs = zip(cell.results, cell.right, strict=True)
    if all(math.isclose(round(number(result), digits), right) for result, right in pairs):
        return Mistake.NOT_ROUNDED, f"This method rounds it to {digits} decimals. Use ROUND."
    return None


def incomplete(cell: WrongCell) -> Diagnosed | None:
    """It gives one of the figures that it should combine. For example, the trend alone for a forecast."""
    blocks = cell.work.task.blocks
    in_own_row = [ref for ref in cell.refs if isinstance(ref, Cell) and ref.rows_for(1) == range(1, 2)]
    for ref in in_own_row:
        others = dict.fromkeys(blocks[other.name].heading for other in cell.refs if other.name != ref.name)
        if others and cell.gives(cell.right_in(ref.name, cell.spot.row)):
            advice = f"This is only {blocks[ref.name].heading}. It leaves out {listing(list(others))}."
            return Mistake.INCOMPLETE, advice
    return None


def slip_of_the_method(cell: WrongCell) -> Diagnosed | None:
    """One of those in `method_slips`. For example, a level with alpha and 1 − alpha swapped."""
    if not cell.results or cell.gives(cell.right):
        return None
    with np.errstate(all="ignore"):
        by_trial = [list(slips(Row(cell.spec, right, *cell.spot))) for right in cell.trials]
    for in_each_trial in zip(*by_trial, strict=True):
        pairs = zip(cell.results, in_each_trial, strict=False)
        if all(math.isclose(number(result), slip.figure, rel_tol=SAME) for result, slip in pairs):
            on_own_data: MethodSlip = in_each_trial[0]
            return on_own_data.diagnosed
    return None


# Mistakes in the seasons' averages and indices


def not_normalized(cell: WrongCell) -> Diagnosed | None:
    """For example, `=F4` for an index, where F4 is the season's average."""
    spec = cell.spec
    source = _UNNORMALIZED.get(cell.spot.name)
    if not source or not spec.options.normalize:
        return None
    if not cell.gives(right[source][cell.spot.row] for right in cell.trials):
        return None
    fix = "Scale" if spec.multiplicative else "Shift"
    total = spec.seasons * spec.neutral
    return Mistake.NOT_NORMALIZED, f"This is the season's average. {fix} them to add up to {total}."


def wrong_count(cell: WrongCell) -> Diagnosed | None:
    """For example, a COUNTIF of a season's periods, which takes in those at the ends that have no ratio."""
    counted = number(cell.results[0])
    if cell.spot.name != "season_count" or not counted:
        return None
    count = _ratios_in_season(cell)
    return Mistake.COUNT, f"It counts {counted:g}, but {count} of this season's periods have a ratio."


def wrong_divisor(cell: WrongCell) -> Diagnosed | None:
    """For example, `=E4/8` for a season that has seven ratios, or `=SUM(B2:B5)/3`."""
    result = number(cell.results[0])
    if cell.spot.name not in ("season_average", "cma", "ma") or not result:
        return None
    if cell.spot.name == "season_average":
        count = _ratios_in_season(cell)
        reason = f"this season has {count} figures"
    else:
        count = cell.spec.seasons
        reason = f"the weights add up to {count}"
    total = cell.right[0] * count
    divisor = round(min(abs(total / result), _NO_COUNT))
    is_another_count = 0 < divisor < _NO_COUNT and divisor != count
    if is_another_count and cell.gives(right * count / divisor for right in cell.right):
        return Mistake.COUNT, f"It divides by {divisor}, but {reason}."
    return None


def other_kind_of_average(cell: WrongCell) -> Diagnosed | None:
    """For example, the mean of a season's ratios in a course that takes their median."""
    if cell.spot.name != "season_average":
        return None
    in_season = seasons(cell.spec, cell.spec.n) - 1 == _season(cell)
    for kind, average in (("mean", np.nanmean), ("median", np.nanmedian)):
        if cell.gives(average(right["ratio"][in_season]) for right in cell.trials):
            return Mistake.AVERAGE, f"This is the {kind}. It should hold: {cell.block.meaning}"
    return None


def _season(cell: WrongCell) -> int:
    """The cell's season, from 0. Its block has a row for each season, or else stands beside the data."""
    if cell.block.length == cell.spec.seasons:
        return cell.spot.row
    return int(seasons(cell.spec, cell.spot.row + 1)[-1]) - 1


def _ratios_in_season(cell: WrongCell) -> int:
    return int(cell.trials[0]["season_count"][_season(cell)])


# Mistakes in a centered moving average


def wrong_window(cell: WrongCell) -> Diagnosed | None:
    """The average is not centered, or is centered on another row."""
    period = _centered_window(cell)
    if period is None:
        return None
    series = "log_value" if cell.spec.options.model == "log" else "value"
    data = [right[series] for right in cell.trials]
    return _plain_average(cell, data, period) or _centered_elsewhere(cell, data, period)


def _centered_window(cell: WrongCell) -> int | None:
    """The length of the centered average that the step asks for, such as 5 for `ma5`, if it asks for one."""
    if cell.spot.name == "cma":
        return cell.spec.seasons
    window = parse_name(cell.spot.name).window
    return window if cell.spot.name == f"ma{window}" else None


def _plain_average(cell: WrongCell, data: list[Any], period: int) -> Diagnosed | None:
    """For example, `=AVERAGE(B2:B5)` in row 4 of quarterly data. The window may be one too long or short."""
    row = cell.spot.row
    for size in (period, period + 1, period - 1):
        for start in range(row - size, row + 1):
            # At the ends such a window runs over blanks or the heading, which AVERAGE skips.
            window = slice(max(start, 0), start + size)
            if window.stop > 0 and cell.gives(figures[window].mean() for figures in data):
                return _on_plain_average(cell, size, row - start, period)
    return None


def _on_plain_average(cell: WrongCell, size: int, before: int, period: int) -> Diagnosed:
    said = f"This is a plain average of {size} periods, {before} of them before this one."
    if period % 2 == 1:
        mistake = Mistake.NOT_CENTERED if size == period else Mistake.COUNT
        return mistake, f"{said} It should take {period}, with this one in the middle."
    if cell.spot.name == "cma" and cell.spec.options.moving_average == "equal":
        return Mistake.REFERENCE, f"{said} It should take {period}, {period // 2} of them before."
    fix = f"To center it, take {period + 1} periods and give the two at the ends half the weight."
    return Mistake.NOT_CENTERED, f"{said} {fix}"


def _centered_elsewhere(cell: WrongCell, data: list[Any], period: int) -> Diagnosed | None:
    """For example, the right formula for row 5, typed into row 4."""
    for offset in (-2, -1, 1, 2):
        row = cell.spot.row + offset
        if 0 <= row < cell.spec.n:
            pairs = zip(cell.results, data, strict=True)
            if all(math.isclose(number(result), centered(figures, period)[row]) for result, figures in pairs):
                return Mistake.NOT_CENTERED, "It is centered on another row. Put this period in the middle."
    return None


# What can still be said where no particular mistake fits


def no_number(cell: WrongCell) -> Diagnosed | None:
    """For example, `=B4/K4` where K4 is empty, or a formula that gives text."""
    result = cell.results[0]
    if isinstance(result, CellError):
        return Mistake.ERROR, f"It gives {result}, even when the steps before it are right."
    if not isinstance(result, float):
        return Mistake.OTHER, "It gives no number."
    return None


def right_on_own_data_only(cell: WrongCell) -> Diagnosed | None:
    """For example, `=B4/1.07`, with the index typed in."""
    if cell.is_right_on_own_data():
        advice = "It is right for your data only. Look for a typed number or a cell picked by hand."
        return Mistake.PASTED, advice
    return None


def nearly_right(cell: WrongCell) -> Diagnosed | None:
    """For example, `=0.333*(B3+B4+B5)`."""
    if cell.gives(cell.right, within=_NEAR):
        return Mistake.ROUNDED, "It is close but not exact. Look for a rounded number or weight."
    return None
