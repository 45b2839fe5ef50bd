"""Holt-Winters, as chapter 8 of Bowerman, O'Connell and Koehler gives it.

With y the figure, h the periods ahead, and on the right the L and T of the period before and the S of
a cycle before:

    new L = α·y/S + (1 − α)·(L + T)
    new T = β·(new L − L) + (1 − β)·T
    new S = γ·y/(new L) + (1 − γ)·S
    forecast = (L + h·T)·S

The additive model subtracts and adds S instead. All three start from a line through the first cycles.
"""

from functools import partial

from sheetgen.core.winters import starting_rows
from sheetgen.formula.blocks import Unit
from sheetgen.formula.expr import Expr, Whole
from sheetgen.formula.functions import (
    ABS,
    AVERAGE,
    AVERAGEIF,
    COUNT,
    IF,
    INTERCEPT,
    ISNUMBER,
    MAX,
    MOD,
    SLOPE,
    SQRT,
    SUMSQ,
)
from sheetgen.steps.builder import FUTURE, SEASON, Builder, Column
from sheetgen.steps.methods import smoothing
from sheetgen.steps.methods.projection import Projection, critical_z, interval_workings
from sheetgen.steps.methods.smoothing import Smoother
from sheetgen.steps.subjects import Subject


def project(m: Builder) -> Projection:
    add = Smoother(m, "winters")
    with m.home(Subject.WINTERS, "Starting values"):
        start = _start(m)
    with m.home(Subject.WINTERS, "Constants"), m.families("winters"):
        alpha, beta, gamma = map(add.parameter, ("alpha", "beta", "gamma"))
        _recursion(add, (alpha, beta, gamma), *start)
        sse = add.sse(m["winters_error"])
    path = m.last(m["winters_level"]) + m["ahead"] * m.last(m["winters_trend"])
    with interval_workings(m):
        psi = alpha * (1 + m["ahead"] * beta) + IF(MOD(m["ahead"], m.period).eq(0), (1 - alpha) * gamma, 0)
        meaning = "The share of an error that is still in the forecast this many periods later."
        psi = m.column("winters_carry", psi, "Carry", meaning, Unit.RATIO, domain=FUTURE)
        own = _reach(m, sse)
        factor = smoothing.variance_factor(m, psi)
    own = own * ABS(path) if m.spec.multiplicative else own
    latest = m.latest_cycle(m["winters_season"])
    return Projection(
        fit=m["winters_base"],
        path=path,
        half_width=own * SQRT(factor),
        meaning="The last level, plus the last trend for each period.",
        own=own,
        mean_psi=smoothing.later_psi(m, psi),
        floored=True,
        index=m["winters_index"],
        future_index=latest,
    )


def _start(m: Builder) -> tuple[Expr, Expr, Column]:
    """The starting level, trend and indices, from a line through the first cycles."""
    rows = range(starting_rows(m.spec))
    unit = m.unit.coefficient
    points = [Whole(column.name, 0, rows.stop) for column in (m.regular, m["t"])]
    meaning = f"of the line through the first {rows.stop} figures."
    level = m.scalar("start_level", INTERCEPT(*points), "Starting level", f"The intercept {meaning}", unit)
    trend = m.scalar("start_trend", SLOPE(*points), "Starting trend", f"The slope {meaning}", unit)

    def first(name: str, content: Expr, heading: str, meaning: str, unit: Unit) -> Column:
        content = IF(m["in_use"].eq(1), content, "") if m.spec.rolling else content
        return m.column(name, content, heading, meaning, unit, rows=rows, waits=False)

    line = first("start_line", level + trend * m["t"], "Line", "That line in this period.", m.unit)
    meaning = f"The figure {m.words('over', 'less')} the line."
    ratio = first("start_ratio", m.remove(m.regular, line), "Detrended", meaning, m.index_unit)
    add_column = partial(m.column, unit=m.index_unit, domain=SEASON)
    mean = AVERAGEIF(m["season"].over(ratio), m["season_number"], ratio.all())
    average = add_column("start_average", mean, "Average", "The mean of this season's detrended figures.")
    index = m.remove(average, AVERAGE(average.all())) if m.spec.multiplicative else average
    meaning = m.words(
        f"The same, scaled to average {m.spec.neutral}.", "The same; they add up to 0 by themselves."
    )
    return level, trend, add_column("start_index", index, "Starting index", meaning)


def _recursion(
    add: Smoother, constants: tuple[Expr, Expr, Expr], level0: Expr, trend0: Expr, index0: Column
) -> None:
    m = add.m
    (alpha, beta, gamma) = constants
    level_before = add.later("level")[-1]
    trend_before = add.later("trend")[-1]
    base = add.column(
        "base", level_before + trend_before, "Level + trend", "Those of the period before.", level0 + trend0
    )
    first = dict.fromkeys(range(m.period), index0.pick(m["season"]))
    meaning = "This season's index as it stood a cycle before."
    index = m.column(
        "winters_index", add.later("season")[-m.period], "Earlier index", meaning, m.index_unit, special=first
    )
    meaning = f"Level + trend, with the earlier index {m.words('multiplied', 'added')} in."
    one_step = add.column("one_step", m.restore(base, index), "One-step forecast", meaning)
    y = m.regular
    if m.spec.excluding:
        meaning = "The figure; a period that is left out does just as was forecast."
        y = add.column("figure", IF(ISNUMBER(m["kept_value"]), y, one_step), "Figure", meaning)
    add.error(y, one_step)
    meaning = "Alpha of the deseasonalized figure, and the rest of level + trend."
    level = add.column("level", alpha * m.remove(y, index) + (1 - alpha) * base, "Level", meaning)
    later = beta * (level - level_before) + (1 - beta) * trend_before
    first_trend = beta * (level - level0) + (1 - beta) * trend0
    add.column(
        "trend", later, "Trend", "Beta of the level's change, and the rest of the trend before.", first_trend
    )
    meaning = (
        f"Gamma of the figure {m.words('over', 'less')} the new level, and the rest of the earlier index."
    )
    m.column(
        "winters_season",
        gamma * m.remove(y, level) + (1 - gamma) * index,
        "Seasonal index",
        meaning,
        m.index_unit,
    )


def _reach(m: Builder, squares: Expr) -> Expr:
    """The half-width one period ahead; as a share of the forecast under the multiplicative model."""
    count = COUNT(m["kept_value"].all()) if m.spec.excluding else m.one("count")
    freedom = m.scalar(
        "freedom", MAX(1, count - 3), "Degrees of freedom", "The figures, less three constants.", Unit.COUNT
    )
    if m.spec.multiplicative:
        share = m["winters_error"] / m["winters_one_step"]
        meaning = "The error as a share of its forecast."
        squares = SUMSQ(m.column("winters_relative", share, "Relative error", meaning, Unit.PERCENT).all())
    meaning = "The typical size of a one-step error."
    unit = Unit.PERCENT if m.spec.multiplicative else m.unit
    critical = critical_z(m)
    return critical * m.scalar("standard_error", SQRT(squares / freedom), "Standard error, s", meaning, unit)
