"""Regression on a trend and a dummy for each season but the last, by one LINEST.

    y = b₀ + b₁·t + the effect of the period's season
    half-width = critical t · s · √(1 + 1/nₛ + (t − t̄ₛ)²/Sxx), with nₛ and t̄ₛ those of the season

y is the data under the additive model, and otherwise their logarithms. It gives the coefficients of
Anderson, Sweeney and Williams's examples.
"""

from functools import partial

from sheetgen.core.timeline import season_names
from sheetgen.formula.blocks import Role, Unit
from sheetgen.formula.expr import Expr, Fixed, Whole
from sheetgen.formula.functions import (
    COUNT,
    COUNTIF,
    EXP,
    IF,
    IFERROR,
    INDEX,
    LINEST,
    LN,
    ROWS,
    SQRT,
    SUMIF,
    SUMPRODUCT,
    SUMSQ,
)
from sheetgen.steps.builder import FUTURE, SEASON, Builder, Column
from sheetgen.steps.methods.projection import Projection, critical_t
from sheetgen.steps.subjects import Subject


def project(m: Builder) -> Projection:
    in_logs = m.spec.multiplicative
    unit = Unit.LOG if in_logs else m.unit
    with m.home(Subject.REGRESSION, "The regression"):
        y = m.regular
        if in_logs:
            y = m.column("regression_y", LN(y), "Logarithm", "What is regressed.", unit)
        fit = LINEST(y.all(), _regressors(m), True, True)
        coefficient, place = _coefficients(m, fit, unit)
        number = m["season_number"]
        effect = IF(number < m.period, coefficient.pick(number + _line_terms(m)), 0)
        meaning = "How this season differs from the last one, which has no dummy."
        effects = m.column("season_effect", effect, "Effect", meaning, unit, domain=SEASON)
        meaning = "The fit for the last season."
        line = m.column("regression_line", _line_at(m, m["t"]), "Line", meaning, unit)
        meaning = "That of this period's season."
        own = m.column("regression_effect", effects.pick(m["season"]), "Effect", meaning, unit)
        meaning = "What the fit leaves."
        residual = m.column("regression_residual", m.scored(y - line - own), "Residual", meaning, unit)
        reach = _errors(m, fit, residual, coefficient, place)
        of_mean, of_slope = _leverage(m)

    def unlogged(expr: Expr) -> Expr:
        return EXP(expr) if in_logs else expr

    return Projection(
        fit=unlogged(line),
        path=unlogged(_line_at(m, m["future_t"])),
        half_width=reach * SQRT(1 + m["leverage"]),
        meaning="The regression's line for the last season" + (", back from logarithms." if in_logs else "."),
        own=reach * SQRT(1 + of_mean),
        common=reach * SQRT(of_slope) if of_slope else None,
        relative=in_logs,
        index=unlogged(own) * m.spec.index_scale,
        future_index=unlogged(effects.pick(m["future_season"])) * m.spec.index_scale,
    )


def _line_terms(m: Builder) -> int:
    """How many coefficients come before those of the dummies: the intercept, and any slope."""
    return 2 if m.options.trend else 1


def _line_at(m: Builder, t: Expr) -> Expr:
    coefficients = m["coefficient"].name
    intercept = Fixed(coefficients, 0)
    return intercept + Fixed(coefficients, 1) * t if m.options.trend else intercept


def _regressors(m: Builder) -> Whole:
    """Add the columns of t and of the dummies, and return the range across them."""
    add_column = partial(m.column, unit=Unit.COUNT, family="regressors")
    columns = []
    if m.options.trend:
        columns.append(
            add_column("regression_t", m["t"], "t", "Beside the dummies, since LINEST takes one range.")
        )
    for number, name in enumerate(season_names(m.spec.frequency, m.period)[:-1], 1):
        columns.append(
            add_column(f"dummy_{number}", IF(m["season"].eq(number), 1, 0), name, "1 in this season.")
        )
    return Whole(columns[0].name, 0, m.spec.n, through=columns[-1].name if len(columns) > 1 else None)


def _coefficients(m: Builder, fit: Expr, unit: Unit) -> tuple[Column, Column]:
    """The column of coefficients, and that of each one's place in LINEST's result."""
    add_column = partial(m.column, domain="term", length=_line_terms(m) + m.period - 1)
    term = add_column("term", Role.TEXT, "Term", "What the coefficient multiplies.", Unit.TEXT)
    meaning = "LINEST gives its results from right to left."
    before = m.ahead("term_place")[-1] - 1
    first = {0: ROWS(term.all())}
    place = add_column("term_place", before, "Place", meaning, Unit.COUNT, special=first)
    value = INDEX(fit, 1, place)
    coefficient = add_column("coefficient", value, "Coefficient", "By least squares.", unit.coefficient)
    return coefficient, place


def _errors(m: Builder, fit: Expr, residual: Column, coefficient: Column, place: Column) -> Expr:
    """Add the standard errors, and return the half-width of an interval that knew the coefficients."""
    left = COUNT(residual.all()) - ROWS(coefficient.all())
    freedom = m.scalar(
        "freedom", left, "Degrees of freedom", "The figures, less the coefficients.", Unit.COUNT
    )
    meaning = "The typical size of a residual."
    unit = m.blocks[coefficient.name].unit
    spread = m.scalar(
        "standard_error", SQRT(SUMSQ(residual.all()) / freedom), "Standard error, s", meaning, unit
    )
    critical = critical_t(m, freedom)
    own = INDEX(fit, 2, place)
    if m.spec.excluding:
        # LINEST takes the estimates for figures, and so underrates s.
        own = IFERROR(own * spread / INDEX(fit, 3, 2), 0)
    add_column = partial(m.column, unit=unit, domain="term", length=len(coefficient.rows))
    own = add_column(
        "coefficient_error", own, "Standard error", "How far the coefficient may be off by chance."
    )
    add_column(
        "coefficient_lower", coefficient - critical * own, "Lower", "The low end of its confidence interval."
    )
    add_column("coefficient_upper", coefficient + critical * own, "Upper", "The high end of it.")
    return critical * spread


def _leverage(m: Builder) -> tuple[Expr, Expr | None]:
    """Add the leverage, and return its two parts: for not knowing the season's mean, and the slope."""
    season = m["season"].all()
    number = m["season_number"]
    t = m["t"].all()
    add_column = partial(m.column, domain=SEASON)
    count = add_column("season_figures", COUNTIF(season, number), "Figures", "How many it has.", Unit.COUNT)
    of_mean = 1 / count.pick(m["future_season"])
    of_slope = None
    if m.options.trend:
        middle = add_column(
            "season_mean_t", SUMIF(season, number, t) / count, "Mean of t", "The middle of them.", Unit.NUMBER
        )
        within = SUMSQ(t) - SUMPRODUCT(count.all(), middle.all(), middle.all())
        sxx = m.scalar(
            "sxx", within, "Sxx", "The sum of squared distances of t from its season's mean.", Unit.NUMBER
        )
        of_slope = (m["future_t"] - middle.pick(m["future_season"])) ** 2 / sxx
    meaning = "The share of the forecast's variance that comes from not knowing the coefficients."
    m.column(
        "leverage",
        of_mean + of_slope if of_slope else of_mean,
        "Leverage",
        meaning,
        Unit.RATIO,
        domain=FUTURE,
    )
    return of_mean, of_slope
