"""Parts the business cycle from the irregular, once the season is out.

It reads the deseasonalized series and the trend, and adds the columns of two ways of doing so:
Bowerman's, around the trend, and SPSS's, by smoothing. No forecast uses them.
"""

from sheetgen.core.forecast_methods import CURVES
from sheetgen.formula.functions import AVERAGE
from sheetgen.steps.builder import Builder


def add(m: Builder) -> None:
    _around_the_trend(m)
    _by_smoothing(m)


def _around_the_trend(m: Builder) -> None:
    """Bowerman's way: the trend leaves cycle and irregular, and a short average parts the two."""
    fit_is_trend = m.options.forecast in CURVES and m.options.model != "log" and not m.spec.effects
    left = m.split(m.figure, m["fitted"]) if fit_is_trend else m.split(m.adjusted, m["trend"])
    heading = m.words("Cycle × irregular", "Cycle + irregular")
    both = m.column("cycle_irregular", left, heading, "What the trend and the season leave.", m.ratio_unit)
    meaning = "Three periods of that averaged, which evens out the irregular."
    cycle = m.column("cycle", AVERAGE(both.window(-1, 1)), "Cycle", meaning, m.ratio_unit)
    meaning = "What is left once the cycle is out too."
    m.column("cycle_remainder", m.split(both, cycle), "Irregular", meaning, m.ratio_unit)


def _by_smoothing(m: Builder) -> None:
    """SPSS's way: a 3 × 3 average of the adjusted series, with a rule for each of the four end periods."""
    adjusted = m["adjusted"]
    own = m.ahead("trend_cycle")
    last = m.spec.rows - 1
    three = AVERAGE(adjusted.window(-1, 1))
    ends = {
        0: own[1] + (own[1] - own[2]) / 2,
        1: three,
        last - 1: three,
        last: own[-1] + (own[-1] - own[-2]) / 2,
    }
    smooth = m.column(
        "trend_cycle",
        (adjusted[-2] + 2 * adjusted[-1] + 3 * adjusted + 2 * adjusted[1] + adjusted[2]) / 9,
        "Trend-cycle",
        "A 3 × 3 moving average of the deseasonalized data, carried to both ends.",
        special=ends,
    )
    meaning = "What is left once that trend-cycle is out."
    m.column("smooth_remainder", m.split(adjusted, smooth), "Irregular", meaning, m.ratio_unit)
    m.fixed_length.add("trend_cycle")
