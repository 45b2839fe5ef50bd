"""The centered moving average: an estimate of the trend-cycle."""

from sheetgen.formula.expr import Expr
from sheetgen.formula.functions import AVERAGE, SUM
from sheetgen.steps.builder import Builder, Column

#: Windows whose weights are short decimals, and few enough to write out term by term.
_WRITTEN_OUT = (2, 4, 8)


def add(m: Builder) -> None:
    y, period, half = m.y, m.period, m.period // 2
    even = period % 2 == 0
    above = even and m.conventions.centering == "above"
    ma = m.column(
        "ma",
        AVERAGE(y.window(above - half, above - half + period - 1)),
        f"{period}-period moving average",
        "The mean of one whole cycle, so each season counts once.",
    )
    two_steps = m.conventions.centering != "weights"
    if even and m.options.moving_average == "equal":
        cma = ma[-above] if two_steps else AVERAGE(y.window(-half, half - 1))
        m.column(
            "cma", cma, "Moving average", "The mean of one cycle, all weighted equally: the trend-cycle."
        )
        return
    if two_steps:
        cma = AVERAGE(ma.window(-above, 1 - above)) if even else ma
    else:
        cma = centered_average(y, period)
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
