"""Regression on a trend and a dummy for each season but the last; on logarithms unless additive."""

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
    logs, trending = m.spec.multiplicative, m.options.trend
    unit = Unit.LOG if logs else m.unit
    with m.home(Subject.REGRESSION, "The regression"):
        y = (
            m.column("regression_y", LN(m.regular), "Logarithm", "What is regressed.", unit)
            if logs
            else m.regular
        )
        fit = LINEST(y.all(), _regressors(m), True, True)
        coefficient, place = _coefficients(m, fit, unit)

        def line_at(t: Expr) -> Expr:
            return (
                Fixed(coefficient.name) + Fixed(coefficient.name, 1) * t
                if trending
                else Fixed(coefficient.name)
            )

        number = m["season_number"]
        effect = IF(number < m.period, coefficient.pick(number + (1 + trending)), 0)
        meaning = "How this season differs from the last one, which has no dummy."
        effects = m.column("season_effect", effect, "Effect", meaning, unit, domain=SEASON)
        line = m.column("regression_line", line_at(m["t"]), "Line", "The fit for the last season.", unit)
        own = m.column(
            "regression_effect", effects.pick(m["season"]), "Effect", "That of this period's season.", unit
        )
        residual = m.column(
            "regression_residual", m.scored(y - line - own), "Residual", "What the fit leaves.", unit
        )
        reach = _errors(m, fit, residual, coefficient, place)
        of_mean, of_slope = _leverage(m)

    def level(expr: Expr) -> Expr:
        return EXP(expr) if logs else expr

    return Projection(
        level(line),
        level(line_at(m["future_t"])),
        reach * SQRT(1 + m["leverage"]),
        "The regression's line for the last season" + (", back from logarithms." if logs else "."),
        reach * SQRT(1 + of_mean),
        common=of_slope and reach * SQRT(of_slope),
        relative=logs,
        index=level(own) * m.spec.index_scale,
        future_index=level(effects.pick(m["future_season"])) * m.spec.index_scale,
    )


def _regressors(m: Builder) -> Whole:
    add_column, columns = partial(m.column, unit=Unit.COUNT, family="regressors"), []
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
    add_column = partial(m.column, domain="term", length=m.period + m.options.trend)
    term = add_column("term", Role.TEXT, "Term", "What the coefficient multiplies.", Unit.TEXT)
    meaning = "LINEST gives its results from right to left."
    before, first = m.ahead("term_place")[-1] - 1, {0: ROWS(term.all())}
    place = add_column("term_place", before, "Place", meaning, Unit.COUNT, special=first)
    return add_column(
        "coefficient", INDEX(fit, 1, place), "Coefficient", "By least squares.", unit.coefficient
    ), place


def _errors(m: Builder, fit: Expr, residual: Column, coefficient: Column, place: Column) -> Expr:
    """Add the standard errors, and return the half-width of an interval that knew the coefficients."""
    left = COUNT(residual.all()) - ROWS(coefficient.all())
    freedom = m.scalar(
        "freedom", left, "Degrees of freedom", "The figures, less the coefficients.", Unit.COUNT
    )
    meaning, unit = "The typical size of a residual.", m.blocks[coefficient.name].unit
    spread = m.scalar(
        "standard_error", SQRT(SUMSQ(residual.all()) / freedom), "Standard error, s", meaning, unit
    )
    critical, own = critical_t(m, freedom), INDEX(fit, 2, place)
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
    """The doubt that comes from not knowing the season's mean, and from not knowing the slope."""
    season, number, t = m["season"].all(), m["season_number"], m["t"].all()
    add_column = partial(m.column, domain=SEASON)
    count = add_column("season_figures", COUNTIF(season, number), "Figures", "How many it has.", Unit.COUNT)
    of_mean, of_slope = 1 / count.pick(m["future_season"]), None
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
