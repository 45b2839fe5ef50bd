"""Forecasts that extend the trend, with the prediction interval of a regression."""

from sheetgen.formula.blocks import Unit
from sheetgen.formula.expr import Expr
from sheetgen.formula.functions import AVERAGE, DEVSQ, LN, SQRT, STEYX, SUMSQ, TINV
from sheetgen.steps import trend
from sheetgen.steps.method import FUTURE, Method
from sheetgen.steps.methods.projection import Projection


def project(m: Method) -> Projection:
    t, n = m["future_t"], m.one("count")
    logs = m.options.forecast == "exponential"
    with m.home("Helpers", "The interval"):
        freedom = n - (3 if m.options.forecast == "quadratic" else 2)
        meaning = "The typical distance of the deseasonalized data from the trend."
        error = m.scalar(
            "standard_error",
            _standard_error(m, freedom),
            "Standard error, s",
            meaning,
            Unit.LOG if logs else None,
        )
        meaning = "How many standard errors the interval reaches, from Student's t."
        critical = m.scalar(
            "critical_t", TINV(1 - m.one("level"), freedom), "Critical t", meaning, Unit.NUMBER
        )
        half_width = critical * error * SQRT(1 + _leverage(m, t))
    path = trend.at(m, t, refit=m.options.horizon <= trend.MOST_TREND_ROWS // 4)
    return Projection(m["trend"], path, half_width, f"The {trend.shape(m)}, extended.", relative=logs)


def _standard_error(m: Method, freedom: Expr) -> Expr:
    adjusted, fit = m["adjusted"], m["trend"]
    if m.spec.rolling:
        return STEYX(adjusted.all(), m["t"].all())
    if m.options.forecast == "exponential":
        meaning = "How far the deseasonalized figure lies from the trend, in logarithms."
        residual = m.column("trend_residual", LN(adjusted / fit), "Off trend", meaning, Unit.LOG)
    else:
        residual = m.column(
            "trend_residual", adjusted - fit, "Off trend", "The deseasonalized figure minus the trend."
        )
    return SQRT(SUMSQ(residual.all()) / freedom)


def _leverage(m: Method, t: Expr) -> Expr:
    """The share of uncertainty that comes from not knowing the trend itself."""
    n, known = m.one("count"), m["t"].all()
    # With rows that wait for data, the sums over t = 1..n are taken in closed form.
    middle = (n + 1) / 2 if m.spec.rolling else AVERAGE(known)
    spread = n * (n**2 - 1) / 12 if m.spec.rolling else DEVSQ(known)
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
