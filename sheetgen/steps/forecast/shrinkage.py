"""The seasonal indices that `auto` forecasts with, worked out from the classical ones.

Each index is moved toward its recent cycles, since seasons drift. All are then shrunk toward neutral by
the share of their spread that noise alone would give, which is James and Stein's rule.
"""

from functools import partial

from sheetgen.core.auto import OLDEST, smooths_weeks
from sheetgen.core.remarks import ROUNDING
from sheetgen.formula.blocks import Unit
from sheetgen.formula.expr import Expr
from sheetgen.formula.functions import AVERAGE, AVERAGEIF, COUNT, DEVSQ, IF, MAX, MIN, SUMSQ
from sheetgen.steps.bounds import MEMORY
from sheetgen.steps.builder import SEASON, Builder, Column
from sheetgen.steps.decomposition.seasons import beside, change_surprise, season_sum, usable_ratio
from sheetgen.steps.forecast import weeks
from sheetgen.steps.subjects import Subject


def add(m: Builder) -> Column:
    """Add the workings, and return the shrunk index of each season."""
    with m.home(Subject.SEASONS, "Shrinkage"), m.families("shrinkage"):
        ratio = weeks.full_ratio(m) if smooths_weeks(m.spec) else usable_ratio(m)
        recent = _recent(m, ratio)
        shrinkage = _shrinkage(m, ratio, recent)
        if smooths_weeks(m.spec):
            shrunk = weeks.smoothed(m, recent, shrinkage)
        else:
            shrunk = m.if_open(recent, _toward_neutral(m, recent, shrinkage), 0)
        meaning = (
            f"The recent index, drawn toward {m.spec.neutral} by the shrinkage. The forecast uses this one."
        )
        return m.column("shrunk_season_index", shrunk, "Shrunk index", meaning, m.index_unit, domain=SEASON)


def _toward_neutral(m: Builder, index: Column, share: Expr) -> Expr:
    if not m.spec.multiplicative:
        return index * (1 - share)
    # This moves in logarithms, or a small share of the way to 1 would multiply a tiny index.
    return m.spec.neutral * (index / m.spec.neutral) ** (1 - share)


def faded(m: Builder) -> Expr:
    """The weight of a period, by its age."""
    return m.one("memory") ** MIN((m.one("count") - m["t"]) / m.period, OLDEST)


def _recent(m: Builder, ratio: Column) -> Column:
    """Each season's index, with the recent cycles counting for more."""
    meaning = "The weight of a cycle relative to the next one, above 0 and up to 1. At 1 all count alike."
    m.input("memory", "Seasonal memory", meaning, Unit.RATE, MEMORY)
    meaning = "The memory to the power of this period's age in cycles."
    weight = beside(m, "ratio_weight", faded(m), "Weight", meaning, Unit.RATIO, ratio)
    meaning = f"The weight times the {m.words('ratio', 'difference')} of the figure and its moving average."
    weighted = beside(m, "ratio_weighted", weight * ratio, "Weighted", meaning, m.index_unit, ratio)

    add_column = partial(m.column, unit=m.index_unit, domain=SEASON)
    ratios = m.words("ratios", "differences")
    mean = AVERAGEIF(m["season"].over(ratio), m["season_number"], ratio.all())
    plain = add_column("season_plain", mean, "Plain mean", f"The mean of this season's {ratios}.")
    meaning = "The sum of this season's weights."
    weights = add_column("season_weights", season_sum(m, weight), "Sum of weights", meaning, unit=Unit.RATIO)
    meaning = "Their mean with recent cycles counting for more."
    mean = add_column("season_weighted", season_sum(m, weighted) / weights, "Weighted mean", meaning)
    moved = mean
    if not smooths_weeks(m.spec):
        meaning = "The index of the classical decomposition."
        classical = add_column("season_classical", m["season_index"], "Classical index", meaning)
        meaning = "The classical index, moved by as much as the weighted mean differs from the plain one."
        content = m.if_open(classical, m.join(classical, m.split(mean, plain)), 0)
        moved = add_column("season_moved", content, "Moved", meaning)
    meaning = f"The same, {m.words('scaled', 'shifted')} so that the indices average {m.spec.neutral}."
    return add_column("season_recent", m.remove(moved, AVERAGE(moved.all())), "Recent index", meaning)


def _shrinkage(m: Builder, ratio: Column, recent: Column) -> Expr:
    """James and Stein's rule: the share of the indices' spread that noise alone would give."""
    unit = m.index_unit.squared
    squared = beside(
        m, "ratio_weight_squared", m["ratio_weight"] ** 2, "Weight²", "Its square.", Unit.RATIO, ratio
    )
    meaning = f"How much of one {_one(m)}'s variance is left in the weighted mean."
    left = season_sum(m, squared) / m["season_weights"] ** 2
    share = m.column("season_noise_share", left, "Noise share", meaning, Unit.RATIO, domain=SEASON)
    chance = _ratio_variance(m, ratio, unit) * AVERAGE(share.all())
    noise = m.scalar("index_noise", chance, "Noise", "The variance that chance alone gives an index.", unit)
    between = DEVSQ(recent.all()) / (m.period - 1)
    spread = m.scalar("index_spread", between, "Spread", "The variance of the recent indices.", unit)
    size = AVERAGE(recent.all()) if m.spec.multiplicative else MAX(MAX(m.y.all()), -MIN(m.y.all()))
    meaning = "A spread this small is only rounding."
    negligible = m.scalar(
        "negligible_spread", (ROUNDING * size) ** 2, "Negligible spread", meaning, Unit.TINY
    )
    meaning = "Noise ÷ spread, after James and Stein: 0 keeps the indices, and 1 leaves no season at all."
    shrinkage = IF(spread <= negligible, 1, MIN(1, noise / spread))
    return m.scalar("shrinkage", shrinkage, "Shrinkage", meaning, Unit.STATISTIC)


def _ratio_variance(m: Builder, ratio: Column, unit: Unit) -> Expr:
    """The variance of one ratio about its season's mean."""
    off = ratio - m["season_plain"].pick(m["season"])
    meaning = f"How far the {_one(m)} lies from its season's plain mean."
    deviation = beside(m, "ratio_deviation", off, "Deviation", meaning, m.index_unit, ratio)
    freedom: Expr = COUNT(deviation.all()) - m.period
    freedom = m.scalar(
        "deviation_freedom", freedom, "Degrees of freedom", "Their count less the seasons.", Unit.COUNT
    )
    variance = SUMSQ(deviation.all()) / freedom
    meaning = f"Of one {_one(m)} about its season's mean."
    may_have_few_ratios = m.spec.rolling or m.spec.excluding or m.spec.n - len(m.spec.left_out) < 3 * m.period
    if may_have_few_ratios:
        # Each surprise holds the noise of four figures, and no season.
        surprise = change_surprise(m).all()
        variance = IF(freedom < m.period / 2, SUMSQ(surprise) / COUNT(surprise) / 4, variance)
        meaning += " Until half the seasons have two, a quarter of the mean squared surprise stands in."
    return m.scalar("ratio_variance", variance, "Variance within seasons", meaning, unit)


def _one(m: Builder) -> str:
    return m.words("ratio", "difference")
