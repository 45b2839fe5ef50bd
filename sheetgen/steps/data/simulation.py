"""The lesson's series, which formulas compose from a trend, a season, a cycle and noise.

`add_components` stands in for the typed data. After the decomposition, `add_comparison` sets each
estimate beside the truth, so that a student can see how well the method recovers it.
"""

from sheetgen.formula.blocks import Role, Unit
from sheetgen.formula.functions import AVERAGE
from sheetgen.steps.bounds import FACTOR, GROWTH
from sheetgen.steps.builder import SEASON, Builder
from sheetgen.steps.data import observations


def add_components(m: Builder) -> None:
    t = m["t"]
    neutral = m.spec.neutral
    level = m.scalar("base_level", Role.INPUT, "Level", "Where the trend starts.")
    gain = m.scalar("growth", Role.INPUT, "Linear growth", "What the trend gains each period.", Unit.RATIO)
    rate = m.input("growth_rate", "Compound growth", "Its rate of growth each period.", Unit.PERCENT, GROWTH)
    trend = (level + gain * t) * (1 + rate) ** (t - 1)
    meaning = "The irregular's standard deviation. Set it to 0 to see the moving average's own error."
    noise = m.scalar(
        "noise", Role.INPUT, "Noise", meaning, Unit.PERCENT if m.spec.multiplicative else Unit.VALUE
    )
    meaning = f"Set them all to {neutral} for a series without a season."
    factor = m.column("true_factor", Role.INPUT, "True seasonal factor", meaning, m.ratio_unit, domain=SEASON)

    trend = m.column(
        "true_trend", trend, "True trend", "(Level + linear growth × t), compounded after t = 1."
    )
    season = m.column(
        "true_season", factor.pick(m["season"]), "True season", "This season's factor.", m.ratio_unit
    )
    cycle = m.column(
        "true_cycle", Role.INPUT, "True cycle", f"Boom or slump; {neutral} is neutral.", m.ratio_unit
    )
    for name in ("true_factor", "true_cycle"):
        m.bound(name, FACTOR if m.spec.multiplicative else None)
    draw = m.column("draw", Role.DATA, "Random draw", "Standard normal, fixed by the seed.", Unit.RATIO)
    irregular = m.column(
        "true_irregular",
        neutral + noise * draw,
        "True irregular",
        "The draw, scaled by the noise.",
        m.ratio_unit,
    )
    value = m.join(m.join(m.join(trend, season), cycle), irregular)
    m.column("value", value, "Data", f"The {m.words('product', 'sum')} of the four components.")
    observations.check_entries(m)
    observations.add_count_and_logs(m)


def add_comparison(m: Builder) -> None:
    # Only the product of trend and factors shows in the data, so the factors' mean goes to the trend.
    meaning = f"If this is not {m.spec.neutral}, a decomposition counts it as part of the trend."
    mean = m.scalar("factor_mean", AVERAGE(m["true_factor"].all()), "Mean of factors", meaning, m.ratio_unit)
    meaning = f"The factor, {m.words('scaled', 'shifted')} to average {m.spec.neutral} as indices do."
    index = m.column(
        "true_index", m.split(m["true_factor"], mean), "True index", meaning, m.ratio_unit, domain=SEASON
    )
    m.column("period_true_index", index.pick(m["season"]), "True index", meaning, m.ratio_unit)
    meaning = "What the moving average tries to recover: trend, cycle and the mean of the factors."
    truth = m.join(m.join(m["true_trend"], m["true_cycle"]), mean)
    truth = m.column("true_trend_cycle", truth, "True trend-cycle", meaning)
    m.column("cma_miss", m["cma"] - truth, "Moving average's error", "The estimate minus the truth.")
    miss = m["season_index"] - index
    m.column(
        "index_miss", miss, "Index's error", "The estimate minus the truth.", m.ratio_unit, domain=SEASON
    )
