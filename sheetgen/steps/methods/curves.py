"""Forecasts that extend the trend of decomposition/trend.py: `linear`, `exponential` and `quadratic`.

    trend = a + b·t, or EXP(a + b·t), or a + b·t + c·t²
    half-width = critical t · s · √(1 + leverage), where a line's leverage is 1/n + (t − t̄)²/Sxx

That is the prediction interval of a regression, in logarithms for the exponential curve. As in the
courses of docs/methods.md, it treats the indices as known and the errors as independent.
"""

from sheetgen.core.chart_axis import has_blanks
from sheetgen.formula.blocks import Unit
from sheetgen.formula.expr import Expr
from sheetgen.formula.functions import AVERAGE, COUNT, DEVSQ, IF, ISNUMBER, LN, SQRT, STEYX, SUMSQ
from sheetgen.steps.builder import FUTURE, Builder
from sheetgen.steps.decomposition import trend
from sheetgen.steps.methods.projection import Projection, critical_t
from sheetgen.steps.subjects import Subject


def project(m: Builder) -> Projection:
    t = m["future_t"]
    logs = m.options.forecast == "exponential"
    with m.home(Subject.HELPERS, "The interval"):
        error, freedom = _standard_error(m)
        meaning = "The typical distance of the deseasonalized data from the trend."
        error = m.scalar("standard_error", error, "Standard error, s", meaning, Unit.LOG if logs else None)
        critical = critical_t(m, freedom)
        reach = critical * error
        leverage = _leverage(m, t)
    # TREND refits the line on every row, so a long forecast uses the coefficients instead.
    path = trend.at(m, t, refit=m.options.horizon <= trend.MOST_TREND_ROWS // 4)
    meaning = f"The {trend.shape(m)}, extended."
    common = reach * SQRT(leverage)
    return Projection(
        m["trend"], path, reach * SQRT(1 + leverage), meaning, reach, common=common, relative=logs
    )


def _standard_error(m: Builder) -> tuple[Expr, Expr]:
    """The typical distance of the series from its trend, and the degrees of freedom of that."""
    adjusted = m.adjusted
    fit = m["trend"]
    terms = 3 if m.options.forecast == "quadratic" else 2
    if m.spec.rolling and not (m.spec.excluding or m.spec.shut) and m.options.trend_on == "adjusted":
        return STEYX(adjusted.all(), m["t"].all()), m.one("count") - terms
    off = adjusted - fit
    unit = m.unit
    meaning = "The deseasonalized figure minus the trend."
    if m.options.forecast == "exponential":
        off = LN(adjusted / fit)
        unit = Unit.LOG
        meaning = "How far the deseasonalized figure lies from the trend, in logarithms."
    off = m.scored(IF(ISNUMBER(adjusted), off, "") if m.spec.shut else off)
    residual = m.column("trend_residual", off, "Off trend", meaning, unit)
    freedom = (COUNT(residual.all()) if has_blanks(m.spec) else m.one("count")) - terms
    return SQRT(SUMSQ(residual.all()) / freedom), freedom


def _leverage(m: Builder, t: Expr) -> Expr:
    """The share of uncertainty that comes from not knowing the trend itself."""
    n: Expr = m.one("count")
    known = m["t"].all()
    if m.spec.shut:
        content = IF(ISNUMBER(m.adjusted), m["t"], "")
        known = m.column(
            "open_t", content, "t, if open", "The periods that the line goes through.", Unit.COUNT
        ).all()
        n = COUNT(known)
    # With rows that wait for data, the sums over t = 1..n are taken in closed form.
    closed = m.spec.rolling and not m.spec.shut
    middle = (n + 1) / 2 if closed else AVERAGE(known)
    spread = n * (n**2 - 1) / 12 if closed else DEVSQ(known)
    mean_t = m.scalar("mean_t", middle, "Mean of t", "The middle of the data.", Unit.NUMBER)
    sxx = m.scalar("sxx", spread, "Sxx", "The sum of squared distances of t from its mean.", Unit.NUMBER)
    if m.options.forecast != "quadratic":
        return 1 / n + (t - mean_t) ** 2 / sxx
    meaning = "The same for (t − mean)², in closed form."
    sqq = m.scalar("sqq", n * (n**2 - 1) * (n**2 - 4) / 180, "Sqq", meaning, Unit.COEFFICIENT)
    meaning = "The squared distance of t from the middle of the data."
    distance = m.column(
        "future_distance", (t - mean_t) ** 2, "(t − mean)²", meaning, Unit.NUMBER, domain=FUTURE
    )
    return 1 / n + distance / sxx + (distance - sxx / n) ** 2 / sqq
