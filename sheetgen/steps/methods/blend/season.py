"""The seasonal indices of `blend`, as amounts that are added to the working figure.

An index is the season's mean distance from the moving average, with recent years counting for more. The
indices are then shrunk by the share of their spread that noise alone would give (James and Stein). With under
two cycles of figures they are all 0.
"""

from functools import partial

from sheetgen.core.auto import OLDEST
from sheetgen.core.blend import NEGLIGIBLE, has_room_for_a_season
from sheetgen.formula.blocks import Unit
from sheetgen.formula.expr import Expr
from sheetgen.formula.functions import AVERAGE, COUNT, DEVSQ, IF, ISNUMBER, MAX, MIN, SUM, SUMIF, SUMSQ
from sheetgen.steps.bounds import MEMORY
from sheetgen.steps.builder import SEASON, Builder, Column
from sheetgen.steps.methods.blend.inputs import constant


def add(m: Builder, figure: Column) -> Column | None:
    """The index of each season, or None if the sheet is too short ever to have a season."""
    if not has_room_for_a_season(m.spec):
        return None
    meaning = f"1 from {2 * m.period} figures on. With fewer there is no season."
    m.scalar("blend_seasonal", IF(m.one("count") >= 2 * m.period, 1, 0), "Two cycles", meaning, Unit.COUNT)
    mean = _season_means(m, figure)
    trust = _trust(m, figure, mean)
    meaning = "That mean less the average of all seasons, times the trust in the season."
    index = trust * (mean - AVERAGE(mean.all()))
    return m.column("blend_season_index", index, "Index", meaning, Unit.LOG, domain=SEASON)


def _season_means(m: Builder, figure: Column) -> Column:
    half = m.period // 2
    centered = (figure[-half] / 2 + SUM(figure.window(1 - half, half - 1)) + figure[half] / 2) / m.period
    meaning = "The centered average of one year of working figures, which has no season in it."
    average = m.column("blend_average", centered, "Moving average", meaning, Unit.LOG)
    meaning = "The memory to the power of this period's age in years."
    weight = m.column("blend_weight", _weight(m), "Weight", meaning, Unit.RATIO, rows=average.rows)
    meaning = "Weight × (working figure − moving average)."
    weighted = m.column("blend_weighted", weight * (figure - average), "Weighted distance", meaning, Unit.LOG)

    def season_sum(column: Column) -> Expr:
        return SUMIF(m["season"].over(column), m["season_number"], column.all())

    add_column = partial(m.column, domain=SEASON)
    meaning = "The sum of this season's weights."
    weights = add_column("blend_season_weight", season_sum(weight), "Sum of weights", meaning, Unit.RATIO)
    meaning = "This season's weighted mean distance from the moving average."
    mean = _if_seasonal(m, season_sum(weighted) / weights)
    return add_column("blend_season_mean", mean, "Mean distance", meaning, Unit.LOG)


def _weight(m: Builder) -> Expr:
    meaning = "The weight of a year beside the year after it, above 0 and up to 1. At 1 all count alike."
    memory = constant(m, "blend_memory", "Seasonal memory", meaning, MEMORY)
    age = (m.one("count") - m["t"]) / m.period
    weight = memory ** MIN(age, OLDEST)
    if not m.spec.excluding:
        return weight
    meaning = "A period that is left out has an estimate. It matters only if its season has no real figure."
    of_estimate = constant(m, "blend_estimate_weight", "Weight of an estimate", meaning, MEMORY)
    return weight * IF(ISNUMBER(m["kept_value"]), 1, of_estimate)


def _trust(m: Builder, figure: Column, mean: Column) -> Expr:
    change = figure - figure[-1]
    year_before = figure[-m.period] - figure[-m.period - 1]
    meaning = "The change from the period before, less the same change a year earlier. It has no season."
    surprise = m.column("blend_surprise", change - year_before, "Surprise", meaning, Unit.LOG).all()
    weights = m["blend_weight"].all()
    # A surprise holds the noise of four figures, and a weighted mean keeps this share of one figure's.
    of_one_figure = SUMSQ(surprise) / COUNT(surprise) / 4
    share_kept = m.period * SUMSQ(weights) / SUM(weights) ** 2
    meaning = "The variance that chance alone gives a season's mean distance, judged by the surprises."
    noise = m.scalar("blend_noise", _if_seasonal(m, of_one_figure * share_kept), "Noise", meaning, Unit.LOG)
    meaning = "The variance of the seasons' mean distances."
    spread = m.scalar("blend_spread", DEVSQ(mean.all()) / (m.period - 1), "Spread", meaning, Unit.LOG)
    meaning = "1 − noise ÷ spread. At 1 the season is used in full, and at 0 not at all."
    trust = IF(spread > NEGLIGIBLE, MAX(1 - noise / spread, 0), 0)
    return m.scalar("blend_trust", trust, "Trust in the season", meaning, Unit.STATISTIC)


def _if_seasonal(m: Builder, content: Expr) -> Expr:
    return IF(m.one("blend_seasonal").eq(1), content, 0)
