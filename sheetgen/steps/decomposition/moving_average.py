"""The centered moving average `cma` of the series, which estimates its trend-cycle.

The mean of one whole cycle holds each season once, so the season cancels. Courses center an even cycle
in different ways, and the template's convention `centering` chooses among them.
"""

from sheetgen.formula.expr import Expr
from sheetgen.formula.functions import AVERAGE, SUM
from sheetgen.steps.builder import Builder, Column

#: Windows whose weights are short decimals, and few enough to write out term by term.
_WRITTEN_OUT = (2, 4, 8)


def add(m: Builder) -> None:
    y = m.y
    half = m.period // 2
    is_even = m.period % 2 == 0
    # The middle of an even window falls between two rows. `ma` stands on the lower, or on the one above.
    shift = 1 if is_even and m.conventions.centering == "above" else 0
    ma = m.column(
        "ma",
        AVERAGE(y.window(shift - half, shift - half + m.period - 1)),
        f"{m.period}-period moving average",
        "The mean of one whole cycle, so each season counts once.",
    )
    in_two_steps = m.conventions.centering != "weights"
    if is_even and m.options.moving_average == "equal":
        cma = ma[-shift] if in_two_steps else AVERAGE(y.window(-half, half - 1))
        meaning = "The mean of one cycle, all weighted equally: the trend-cycle."
        m.column("cma", cma, "Moving average", meaning)
        return
    if in_two_steps:
        cma = AVERAGE(ma.window(-shift, 1 - shift)) if is_even else ma
    else:
        cma = centered_average(y, m.period)
    m.column("cma", cma, "Centered moving average", "One cycle averaged around this period: the trend-cycle.")


def centered_average(y: Column, window: int) -> Expr:
    """An even window takes one more term, and half of each end."""
    half = window // 2
    if window % 2:
        return AVERAGE(y.window(-half, half))
    if window in _WRITTEN_OUT:
        inner = sum((y[offset] for offset in range(2 - half, half)), start=y[1 - half])
        return 0.5 / window * y[-half] + 1 / window * inner + 0.5 / window * y[half]
    return (y[-half] / 2 + SUM(y.window(1 - half, half - 1)) + y[half] / 2) / window
