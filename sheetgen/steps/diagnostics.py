"""Remarks on the data: is it seasonal, is the model right, which figures are odd?"""

from functools import partial

from sheetgen.core import remarks
from sheetgen.formula.blocks import Role, Unit
from sheetgen.formula.expr import Expr, Fixed, Whole
from sheetgen.formula.functions import ABS, AND, AVERAGE, COUNT, IF, MAX, MIN, SQRT, SUMPRODUCT, SUMSQ
from sheetgen.steps import data, seasons, wording
from sheetgen.steps.method import SEASON, Column, Method

#: The normal distribution's bound for a two-sided test at 90%.
_Z_90 = 1.645


def add(m: Method) -> None:
    short = m.one("count") < remarks.FEWEST_CYCLES * m.period
    with m.home("Diagnostics", "Is it seasonal?"):
        on_season = IF(_is_seasonal(m), "seasonal", "no-season")
        _remark(
            m, "season", IF(short, "season-untested", on_season), "Whether the series is seasonal at all."
        )
    with m.home("Diagnostics", "Does the other model suit it better?"):
        on_model = IF(short, "model-untested", _on_model(m))
        _remark(m, "model", on_model, "Whether the other model suits the series better.")
    with m.home("Diagnostics", "Odd figures"):
        _remark(m, "outliers", _on_outliers(m), "Which periods were outliers when the workbook was built.")
        if m.spec.rolling:
            _remark(m, "latest", _on_latest(m, short), "Whether the latest figure may be a slip.")


def _remark(m: Method, name: str, finding: Expr, meaning: str) -> None:
    status = m.scalar(f"status_{name}", finding, "Status", meaning, Unit.CHECK)
    sentence = wording.sentence(m, status)
    if name == "outliers":
        sentence &= IF(status.eq("outliers"), m.one("outlier_periods") & ".", "")
    m.scalar(f"remark_{name}", sentence, f"Remark: {name}", meaning, Unit.REMARK, family="remarks")


def _is_seasonal(m: Method) -> Expr:
    """The test of the M4 competition's benchmarks."""
    value, rows = m["value"], m.spec.rows
    mean = m.scalar("value_mean", AVERAGE(value.all()), "Mean", "The mean of the data.", Unit.VALUE)
    # SUMPRODUCT needs numbers on the rows that wait for data.
    off = IF(m["in_use"].eq(1), value - mean, 0) if m.spec.rolling else value - mean
    deviation = m.column(
        "value_deviation", off, "Deviation", "The figure minus the mean.", Unit.VALUE, waits=False
    )
    squares = IF(MAX(value.all()).eq(MIN(value.all())), 0, SUMSQ(deviation.all()))
    variation = m.scalar(
        "value_variation", squares, "Variation", "The sum of squared deviations.", Unit.SQUARE
    )

    def correlation(lag: int) -> Expr:
        products = SUMPRODUCT(Whole(deviation.name, 0, rows - lag), Whole(deviation.name, lag, rows))
        return IF(variation.eq(0), 0, products / variation)

    add_column = partial(m.column, domain="lag", length=m.period, family="autocorrelations")
    add_column("lag", m.ahead("lag")[-1] + 1, "Lag", "Periods apart.", Unit.COUNT, special={0: Role.KEY})
    meaning = "The autocorrelation of deviations that lie this far apart."
    cells = {lag - 1: correlation(lag) for lag in range(1, m.period + 1)}
    r = add_column("lag_correlation", None, "r", meaning, Unit.STATISTIC, special=cells)
    meaning = "The size of the autocorrelation one cycle apart."
    size = m.scalar(
        "seasonality", ABS(Fixed(r.name, m.period - 1)), "|r| at one cycle", meaning, Unit.STATISTIC
    )
    limit = _Z_90 * SQRT((1 + 2 * SUMSQ(Whole(r.name, 0, m.period - 1))) / m.one("count"))
    meaning = "The series is seasonal above this: 1.645 × √((1 + 2Σr²) / n) over the shorter lags."
    return size > m.scalar("seasonality_limit", limit, "Limit", meaning, Unit.STATISTIC)


def _on_model(m: Method) -> Expr:
    model, value, ratio = m.options.model, m["value"], seasons.usable_ratio(m)
    own = value - m.unlog(m.restore(m["cma"], m["index"]))
    meaning = "The figure minus the moving average with its index put back."
    own_error = seasons.beside(m, "own_error", own, "This model's error", meaning, Unit.VALUE)
    meaning = "Its root mean squared error about the moving average."
    own_rmse = m.scalar("own_rmse", _rms(own_error), f"{model.capitalize()} model", meaning, Unit.VALUE)

    additive, other = model == "additive", remarks.other_model(model)
    average, unit = m.unlog(m["cma"]), Unit.RATIO if additive else Unit.VALUE

    def if_possible(content: Expr, otherwise: str = "") -> Expr:
        return IF(data.lowest(m) > 0, content, otherwise) if additive else content

    split = if_possible(value / average if additive else value - average)
    meaning = f"What the {other} model would leave of the figure."
    ratios = seasons.beside(m, "other_ratio", split, "S × I" if additive else "S + I", meaning, unit)
    _, count = seasons.sum_and_count(m, ratio, m["season"], m["season_number"])
    mean, meaning = seasons.season_sum(m, ratios) / count, f"This season's mean under the {other} model."
    index = m.column("other_index", mean, "Other model's index", meaning, unit, domain=SEASON).pick(
        m["season"]
    )
    missed = if_possible(value - (average * index if additive else average + index))
    meaning = f"The same error under the {other} model."
    error = seasons.beside(m, "other_error", missed, "Other model's error", meaning, Unit.VALUE)
    meaning = f"The same. Below {remarks.CLEARLY_SMALLER:.0%} of that, this one suits better."
    other_rmse = m.scalar(
        "other_rmse", if_possible(_rms(error)), f"{other.capitalize()} model", meaning, Unit.VALUE
    )

    better = AND(
        other_rmse < remarks.CLEARLY_SMALLER * own_rmse, own_rmse > remarks.ROUNDING * MAX(value.all())
    )
    verdict = IF(better, "other-model", "model-fits")
    return if_possible(verdict, "only-additive")


def _rms(error: Column) -> Expr:
    return SQRT(SUMSQ(error.all()) / COUNT(error.all()))


def _on_outliers(m: Method) -> Expr:
    meaning = (
        "Periods far from the trend and season of the rest. Found once, at build time; it does not update."
    )
    named = m.scalar("outlier_periods", Role.TEXT, "Outliers as built", meaning, Unit.TEXT)
    sought = IF(named.eq(remarks.NO_PERIODS), "no-outliers", "outliers")
    return IF(named.eq(remarks.NOT_SOUGHT), "outliers-unsought", sought)


def _on_latest(m: Method, short: Expr) -> Expr:
    """A slip in typing bends every fit toward itself, so this uses none."""
    surprise, value = seasons.change_surprise(m), m["value"].all()
    meaning = "How far the latest change is from that of a cycle before."
    latest = m.scalar("latest_surprise", ABS(m.last(surprise)), "Latest surprise", meaning, m.index_unit)
    # latest² > k² × (all squares − latest²) / (count − 1), solved for latest.
    times = remarks.SURPRISE**2
    odd = SQRT(times * SUMSQ(surprise.all()) / (COUNT(surprise.all()) + (times - 1)))
    meaning = f"Above this it is over {remarks.SURPRISE} times the root mean square of the earlier ones."
    limit = m.scalar("surprise_limit", odd, "Limit of surprise", meaning, m.index_unit)
    size = MAX(MAX(value), -MIN(value)) if m.options.model == "additive" else m.spec.index_scale
    verdict = IF(latest > MAX(limit, size * remarks.ROUNDING), "latest-odd", "latest-usual")
    return IF(short, "latest-untested", verdict)
