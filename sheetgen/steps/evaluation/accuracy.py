"""How closely the model fits the data that it was fitted to.

From `fitted` it adds the error of each period, and then MAPE, MAD, MSD, RMSE and R². The formulas for
such scores are here too, for the back-test and the moving averages to share.
"""

from sheetgen.formula.blocks import Unit
from sheetgen.formula.expr import Expr
from sheetgen.formula.functions import (
    ABS,
    AVERAGE,
    AVERAGEIF,
    COUNT,
    DEVSQ,
    IF,
    IFERROR,
    MAX,
    MIN,
    SQRT,
    SUMSQ,
)
from sheetgen.steps.builder import Builder, Column
from sheetgen.steps.evaluation import tracking
from sheetgen.steps.subjects import Subject


def add(m: Builder) -> None:
    value = m.figure
    error = m.column(
        "error", m.scored(value - m["fitted"]), "Error", "The figure minus the fitted value.", Unit.VALUE
    )
    size = m.column(
        "absolute_error", m.scored(ABS(error)), "Absolute error", "The error without its sign.", Unit.VALUE
    )
    meaning = "The absolute error as a share of the figure."
    share = m.column("percent_error", m.scored(share_of(size, value)), "Percent error", meaning, Unit.PERCENT)
    tracking.add(m, error)
    with m.home(Subject.HELPERS, "Fit"):
        m.scalar(
            "mape",
            mean_share(share),
            "MAPE",
            "Mean absolute percent error; zeros are left out.",
            Unit.PERCENT,
        )
        m.scalar("mad", AVERAGE(size.all()), "MAD", "Mean absolute error.", Unit.VALUE)
        squares = SUMSQ(error.all())
        msd = m.scalar("msd", squares / COUNT(error.all()), "MSD", "Mean squared error.", Unit.SQUARE)
        m.scalar("rmse", SQRT(msd), "RMSE", "Root mean squared error.", Unit.VALUE)
        data = (m["kept_value"] if m.spec.excluding else value).over(error)
        explained = IF(MAX(data).eq(MIN(data)), "", 1 - squares / DEVSQ(data))
        m.scalar(
            "r_squared",
            explained,
            "R²",
            "The share of the data's variation that the fit explains.",
            Unit.STATISTIC,
        )
        _lately(m, size, share)


def _lately(m: Builder, size: Column, share: Column) -> None:
    """The size of the errors in the latest cycle alone."""

    def mean_of(column: Column) -> Expr:
        return IFERROR(AVERAGEIF(m["t"].over(column), ">" & m.one("count") - m.period, column.all()), "")

    meaning = (
        "The mean absolute error of the last {period} periods. The fit saw them, so expect a little more."
    )
    m.scalar("recent_mad", mean_of(size), "Recent error", meaning, Unit.VALUE)
    m.scalar(
        "recent_mape", mean_of(share), "Recent error (%)", "The same as a share of the figures.", Unit.PERCENT
    )


def share_of(size: Expr, figure: Expr) -> Expr:
    return IF(figure.eq(0), "", size / ABS(figure))


def root_mean_square(error: Column) -> Expr:
    return SQRT(SUMSQ(error.all()) / COUNT(error.all()))


def mean_share(share: Column) -> Expr:
    return IF(COUNT(share.all()).eq(0), "", AVERAGE(share.all()))
