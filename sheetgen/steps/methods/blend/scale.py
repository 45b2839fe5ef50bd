"""The scale on which `blend` works, and the way back to the data's units.

While every figure is above zero it works in logarithms, where season and growth are percentages. Otherwise it
works in shares of the largest figure, where they are amounts. A formula makes that choice.
"""

from sheetgen.formula.blocks import Unit
from sheetgen.formula.expr import Expr
from sheetgen.formula.functions import EXP, IF, LN, MAX, MIN
from sheetgen.steps.builder import Builder, Column


def add(m: Builder) -> Column:
    """Add the choice of scale, and the figures on it."""
    counted = kept(m).all()
    lowest = _lowest(m)
    meaning = "1 while every figure is above zero, so that season and growth are percentages; otherwise 0."
    logs = m.scalar("blend_logs", IF(lowest > 0, 1, 0), "In logarithms", meaning, Unit.COUNT)
    largest = MAX(MAX(counted), -lowest)
    meaning = "With a zero or a loss among the figures, each is taken as a share of this."
    size = m.scalar("blend_size", IF(largest > 0, largest, 1), "Largest figure", meaning, Unit.VALUE)
    # The estimate for a period that is left out could be zero, which has no logarithm.
    positive = MAX(m.figure, lowest) if m.spec.excluding else m.figure
    meaning = "The figure's logarithm, or with a zero or a loss in the data its share of the largest."
    content = IF(logs.eq(1), LN(positive), m.figure / size)
    return m.column("blend_value", content, "Working figure", meaning, Unit.LOG)


def kept(m: Builder) -> Column:
    """The figures that are not left out."""
    return m["kept_value" if m.spec.excluding else "value"]


def _lowest(m: Builder) -> Expr:
    """Under the additive model, the estimates for marked periods have this cell already."""
    if "lowest_kept" not in m:
        meaning = "The lowest of the figures that are not left out."
        m.scalar("lowest_kept", MIN(kept(m).all()), "Lowest kept figure", meaning, Unit.VALUE)
    return m.one("lowest_kept")


def back(m: Builder, working: Expr) -> Expr:
    """A working figure in the data's units."""
    return IF(m.one("blend_logs").eq(1), EXP(working), working * m.one("blend_size"))


def floored(m: Builder, amount: Expr) -> Expr:
    """The amount, but not below zero unless some figure is."""
    return IF(_lowest(m) < 0, amount, MAX(amount, 0))
