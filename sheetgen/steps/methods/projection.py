"""What a forecast method hands back: its view of the series before the season is put back."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from sheetgen.formula.expr import Expr
from sheetgen.steps.method import Column, Method


@dataclass(frozen=True)
class Projection:
    #: The method's fit to each period of data.
    fit: Expr
    #: Its forecast, and half the width of its interval, on a forecast row.
    path: Expr
    half_width: Expr
    #: A sentence on the path.
    meaning: str
    #: Whether the half-width is in logarithms, so that the bounds are path × EXP(∓half-width).
    relative: bool = False
    #: Whether a positive series is kept from a negative forecast or bound.
    floored: bool = False
    #: The method's own indices, by season and by period, where they are not the classical ones.
    season_index: Column | None = None
    index: Column | None = None


@contextmanager
def interval_workings(m: Method) -> Iterator[None]:
    """The blocks added inside lead to a recursive method's half-width."""
    with m.home("Interval", "The width of the interval"), m.families("interval"):
        yield
