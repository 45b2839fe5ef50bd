"""What a forecast method hands back: its view of the series before the season is put back."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from sheetgen.formula.blocks import Unit
from sheetgen.formula.expr import Expr
from sheetgen.formula.functions import LN, MAX, NORMSINV, SQRT, TINV
from sheetgen.steps.builder import Builder, Column
from sheetgen.steps.subjects import Subject


@dataclass(frozen=True)
class Projection:
    #: The method's fit to each period of data.
    fit: Expr
    #: Its forecast, and half the width of its interval, on a forecast row.
    path: Expr
    half_width: Expr
    #: A sentence on the path.
    meaning: str
    #: The half-width's parts, for that of the total: each period's own error, the mean share of it
    #: that is left over so many later periods, and an error that all periods share.
    own: Expr | None
    mean_psi: Callable[[Expr], Expr] | None = None
    common: Expr | None = None
    #: Whether a half-width in logarithms goes through the inverse sinh.
    tempered: bool = False
    #: Whether the half-width is in logarithms, so that the bounds are path × EXP(∓half-width).
    relative: bool = False
    #: Whether a positive series is kept from a negative forecast or bound.
    floored: bool = False
    #: The method's own indices, of a figure and of a forecast, where they are not the classical ones.
    index: Expr | None = None
    future_index: Expr | None = None


def mean_psi(impulse_sum: Column) -> Callable[[Expr], Expr]:
    """From the running sum of the psi weights, the first of which is 1."""
    return lambda periods: (impulse_sum.pick(periods + 1) - 1) / MAX(periods, 1)


def critical_z(m: Builder) -> Expr:
    meaning = "How many standard errors the interval reaches, from the normal distribution."
    return m.scalar("critical_z", NORMSINV((1 + m.one("level")) / 2), "Critical z", meaning, Unit.NUMBER)


def critical_t(m: Builder, freedom: Expr) -> Expr:
    meaning = "How many standard errors the interval reaches, from Student's t."
    return m.scalar("critical_t", TINV(1 - m.one("level"), freedom), "Critical t", meaning, Unit.NUMBER)


def temper(half_width: Expr) -> Expr:
    """EXP would turn a wide interval into an absurd upper bound. This inverse sinh spares a narrow one."""
    return LN(half_width + SQRT(1 + half_width**2))


@contextmanager
def interval_workings(m: Builder) -> Iterator[None]:
    """The blocks added inside lead to a recursive method's half-width."""
    with m.home(Subject.FORECAST, "The width of the interval"), m.families("interval"):
        yield
