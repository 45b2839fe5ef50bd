"""The interval of the horizon's total. Errors partly cancel, so it is narrower than the bounds added up."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from sheetgen.formula.blocks import Unit
from sheetgen.formula.expr import Expr, added
from sheetgen.formula.functions import EXP, IF, ROWS, SQRT, SUM, SUMSQ
from sheetgen.steps.builder import FUTURE, Builder
from sheetgen.steps.methods.projection import Projection, temper
from sheetgen.steps.subjects import Subject


@contextmanager
def workings(m: Builder) -> Iterator[None]:
    """The blocks added inside lead to the interval of the total."""
    with m.home(Subject.FORECAST, "The interval of the total"):
        yield


def add(m: Builder, projection: Projection, weight: Expr | int, floor: Callable[[Expr], Expr]) -> None:
    """`weight` turns an error of the method's path into one of the forecast, unless it is in logarithms."""
    whole, in_logs = m.one("forecast_total"), projection.relative or m.options.model == "log"
    with workings(m):
        reach = _reach(m, projection, *((m["forecast"], Unit.VALUE) if in_logs else (weight, Unit.RATIO)))
        lower, upper = floor(whole - reach), whole + reach
        if in_logs:
            share = IF(whole.eq(0), 0, reach / whole)
            share = m.scalar("total_share", share, "As a share", "Of the total.", Unit.LOG)
            factor = EXP(temper(share) if projection.tempered else share)
            lower, upper = whole / factor, whole * factor
        m.scalar("total_lower", lower, "Total: lower", "The low end of the total's interval.", Unit.VALUE)
        m.scalar("total_upper", upper, "Total: upper", "The high end of the total's interval.", Unit.VALUE)


def _reach(m: Builder, projection: Projection, weight: Expr | int, unit: Unit) -> Expr:
    add_column = partial(m.column, unit=Unit.VALUE, domain=FUTURE)
    later = left = ROWS(m["ahead"].all()) - m["ahead"]
    if isinstance(weight, Expr):
        meaning = "What an error of 1 in the method's own terms does to this period's forecast."
        weight = add_column("total_weight", weight, "Weight", meaning, unit=unit)
        content, last = m.ahead("total_rest")[1] + weight, {m.options.horizon - 1: weight}
        meaning = "The weights of this period and the later ones."
        later = (
            add_column("total_rest", content, "Weights from here", meaning, unit=unit, special=last) - weight
        )
    variances = []
    if projection.own:
        own = projection.own * (weight + later * projection.mean_psi(left) if projection.mean_psi else weight)
        meaning = "What this period's own error adds to the total, with what it carries into later ones."
        variances.append(SUMSQ(add_column("total_own", own, "Own error", meaning).all()))
    if projection.common:
        meaning = "What an error that all periods share, such as one in the trend, adds here."
        variances.append(
            SUM(add_column("total_common", projection.common * weight, "Shared error", meaning).all()) ** 2
        )
    variance = added(variances)
    meaning = "Own errors add up in squares, and shared ones in full."
    return m.scalar("total_reach", SQRT(variance), "Half-width of the total", meaning, Unit.VALUE)
