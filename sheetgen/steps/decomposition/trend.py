"""The `trend`: a least-squares line through the deseasonalized series, or a curve if one is asked for.

It adds the coefficients as single cells and the trend as a column. The line is always added, because
the smoothing methods start from it and the back-test compares with it.
"""

from collections.abc import Callable

from sheetgen.formula.blocks import Unit
from sheetgen.formula.expr import Expr, Whole
from sheetgen.formula.functions import EXP, INDEX, INTERCEPT, LINEST, LN, SLOPE, SUM, SUMPRODUCT, SUMSQ, TREND
from sheetgen.steps.builder import Builder
from sheetgen.steps.subjects import Subject

#: TREND refits the line in every cell, so a column of it slows down with the square of its length.
MOST_TREND_ROWS = 2_000
_THROUGH = {"adjusted": "deseasonalized data", "cma": "moving average", "data": "data"}


def add(m: Builder) -> None:
    with m.home(Subject.HELPERS, "The line"):
        _line(m)
        if not m.spec.shut and m.options.trend_on == "adjusted":
            _sums(m)
    with m.home(Subject.CURVE, "The curve"):
        if m.options.forecast == "exponential":
            _exponential(m)
        elif m.options.forecast == "quadratic":
            _quadratic(m)
    trend = at(m, m["t"], refit=m.conventions.line == "trend" and m.spec.n <= MOST_TREND_ROWS)
    m.column(
        "trend", trend, "Trend", f"The least-squares {shape(m)} through the {_THROUGH[m.options.trend_on]}."
    )


def shape(m: Builder) -> str:
    """What the meanings call the trend."""
    return {"exponential": "growth curve", "quadratic": "parabola"}.get(m.options.forecast, "line")


def at(m: Builder, t: Expr, refit: bool = False) -> Expr:
    """The trend in period `t`. With `refit`, a line is given by TREND where TREND can work."""
    if m.options.forecast == "exponential":
        return EXP(m.one("curve_intercept") + m.one("curve_slope") * t)
    if m.options.forecast == "quadratic":
        return m.one("curve_intercept") + m.one("curve_slope") * t + m.one("curve_bend") * t**2
    if refit and not m.spec.ragged:
        return TREND(*_points(m), t)
    return line_at(m, t)


def line_at(m: Builder, t: Expr) -> Expr:
    return m.one("intercept") + m.one("slope") * t


def _points(m: Builder) -> tuple[Expr, Expr]:
    """The known ys and the known xs of the line."""
    match m.options.trend_on:
        case "cma":
            through = m["cma"]
        case "data":
            through = m.regular
        case _:
            through = m.adjusted
    return through.all(), m["t"].over(through)


def _line(m: Builder) -> None:
    points = _points(m)
    if m.spec.ragged:
        # LINEST fails on rows that are shut or wait for data; these skip them.
        intercept = INTERCEPT(*points)
        slope = SLOPE(*points)
    else:
        intercept = INDEX(LINEST(*points), 1, 2)
        slope = INDEX(LINEST(*points), 1, 1)
    m.scalar("intercept", intercept, "Intercept", "The line's height at t = 0.", m.unit.coefficient)
    m.scalar("slope", slope, "Slope", "How much the line rises each period.", m.unit.coefficient)


def _sums(m: Builder) -> None:
    """The same line from the textbook's sums."""
    t = m["t"].all()
    d = m.adjusted.all()
    n = m.one("count")
    sum_t = m.scalar("sum_t", SUM(t), "Σt", "The sum of the period numbers.", Unit.COUNT)
    sum_d = m.scalar("sum_adjusted", SUM(d), "Σd", "The sum of the deseasonalized data.")
    sum_td = m.scalar("sum_products", SUMPRODUCT(t, d), "Σtd", "The sum of their products.")
    sum_tt = m.scalar("sum_t_squared", SUMSQ(t), "Σt²", "The sum of the squared period numbers.", Unit.COUNT)
    ss_td = m.scalar("ss_td", sum_td - sum_t * sum_d / n, "SS_td", "Σtd − ΣtΣd / n.", Unit.PRODUCTS)
    ss_tt = m.scalar("ss_tt", sum_tt - sum_t**2 / n, "SS_tt", "Σt² − (Σt)² / n.", Unit.NUMBER)
    meaning = "SS_td / SS_tt. It equals LINEST's slope."
    slope = m.scalar("slope_from_sums", ss_td / ss_tt, "Slope from the sums", meaning, m.unit.coefficient)
    meaning = "Mean of d − slope × mean of t. It equals LINEST's intercept."
    intercept = sum_d / n - slope * sum_t / n
    m.scalar("intercept_from_sums", intercept, "Intercept from the sums", meaning, m.unit.coefficient)
    m.fixed_length |= {"sum_t", "sum_t_squared"}


def _exponential(m: Builder) -> None:
    meaning = "Steady growth is a straight line in logarithms."
    logs = m.column("log_adjusted", LN(m.adjusted), "Logarithm of deseasonalized", meaning, Unit.LOG)
    term = _terms(m, LINEST(logs.all(), m["t"].all()), Unit.LOG)
    term("curve_intercept", 2, "Intercept of logarithms", "The logarithm of the trend at t = 0.")
    term("curve_slope", 1, "Slope of logarithms", "About the rate of growth each period.")


def _quadratic(m: Builder) -> None:
    t = m.column(
        "curve_t", m["t"], "t", "Repeated beside its square, since LINEST takes one range.", Unit.COUNT
    )
    squared = m.column("curve_t_squared", t**2, "t²", "The square of t.", Unit.COUNT)
    both = Whole(t.name, 0, m.spec.n, through=squared.name)
    term = _terms(m, LINEST(m.adjusted.all(), both), m.unit.coefficient)
    term("curve_intercept", 3, "Constant", "The curve's height at t = 0.")
    term("curve_slope", 2, "Coefficient of t", "The curve's slope at t = 0.")
    term("curve_bend", 1, "Coefficient of t²", "Above 0 the curve bends up; below 0, down.")


def _terms(m: Builder, fit: Expr, unit: Unit) -> Callable[[str, int, str, str], Expr]:
    """A function that adds one coefficient of a LINEST, which lists them from the highest power down."""
    return lambda name, place, heading, meaning: m.scalar(name, INDEX(fit, 1, place), heading, meaning, unit)
