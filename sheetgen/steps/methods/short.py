"""`auto` with under two cycles, which are too few for seasonal indices.

    repeated = the figure of k cycles before + k·growth / 2, with growth the mean change over a cycle
    forecast = LAST_CYCLE·repeated + (1 − LAST_CYCLE)·the level of simple smoothing

A season that was never seen gets the level alone. The multiplicative model works in logarithms.
"""

from functools import partial

from sheetgen.core.auto import LAST_CYCLE
from sheetgen.formula.blocks import Unit
from sheetgen.formula.expr import Expr
from sheetgen.formula.functions import AVERAGE, COUNT, DEVSQ, IF, IFERROR, INT, ISNUMBER, LN, SQRT, SUMSQ
from sheetgen.steps.builder import FUTURE, Builder, Column
from sheetgen.steps.methods import smoothing
from sheetgen.steps.methods.projection import Projection
from sheetgen.steps.methods.smoothing import Smoother


def project(m: Builder) -> Projection:
    add = Smoother(m, "ses", logs=m.spec.multiplicative, weight=smoothing.fit_weight(m))
    y = m.regular
    add_column = partial(m.column, unit=add.unit, domain=FUTURE)
    with m.families("smoothing"):
        if add.logs:
            y = m.column("auto_log", LN(y), "Logarithm", "So that growth is in percent.", Unit.LOG)
        level = smoothing.simple(add, y)
    plain = smoothing.with_interval(add, level, meaning="", parameters=1, psi=level.alpha)
    with m.families("smoothing"):
        growth, variance = _over_a_cycle(add, y)
        fit = _fit(add, y, growth, level.one_step)
        meaning = "How many cycles ago this season was last seen."
        back = add_column(
            "cycles_back", INT((m["ahead"] - 1) / m.period) + 1, "Cycles back", meaning, unit=Unit.COUNT
        )
        row = m["future_t"] - back * m.period
        seen = y.pick(row) + back * growth / 2 if growth else y.pick(row)
        meaning = "The figure of then, with half the growth since. Blank for a season that was never seen."
        repeated = add_column("repeated", IF(row >= 1, seen, ""), "Repeated", meaning)
        reach = IF(ISNUMBER(repeated), m.one("critical_t") * SQRT(variance * back), plain.half_width)
        reach = add_column("short_reach", reach, "Reach", "By that variance, or else by the level's errors.")
    path = IF(ISNUMBER(repeated), _blend(repeated, level.path), level.path)
    meaning = "Three quarters the repeated figure and one quarter the last level."
    # Half of the variance is taken to be each period's own, and half to be shared.
    part = reach / SQRT(2)
    both = Projection(fit, path, reach, meaning, part, common=part, floored=True)
    return smoothing.from_logs(m, both) if add.logs else both


def _blend(repeated: Expr, level: Expr) -> Expr:
    return LAST_CYCLE * repeated + (1 - LAST_CYCLE) * level


def _over_a_cycle(add: Smoother, y: Column) -> tuple[Expr | None, Expr]:
    """The mean change over a cycle, if the rows reach that far, and the variance of such a change."""
    m = add.m
    growth = None
    variance = DEVSQ(y.all()) / (m.one("count") - 1)
    if m.spec.rows > m.period:
        meaning = "Since the same season of the cycle before."
        change = m.column("cycle_change", m.scored(y - y[-m.period]), "Change", meaning, add.unit).all()
        growth = m.scalar(
            "cycle_growth", IFERROR(AVERAGE(change), 0), "Growth", "The mean change over a cycle.", add.unit
        )
        variance = (SUMSQ(change) + 2 * variance) / (COUNT(change) + 2)
    meaning = "The mean squared change over a cycle. The variance of the figures counts as two of them."
    unit = add.unit.squared
    return growth, m.scalar("cycle_variance", variance, "Variance", meaning, unit)


def _fit(add: Smoother, y: Column, growth: Expr | None, one_step: Expr) -> Expr:
    """The fit to the data, blended in the same way as the forecast."""
    if growth is None:
        return one_step
    m = add.m
    meaning = "The one-step forecast, blended with the figure of a cycle before once there is one."
    content = _blend(y[-m.period] + growth / 2, one_step)
    first = dict.fromkeys(range(1, m.period), one_step)
    return m.column("short_fit", content, "Blended", meaning, add.unit, special=first)
