"""The input cells that hold the constants of `blend`."""

from sheetgen.formula.blocks import Bounds, Unit
from sheetgen.formula.expr import Fixed
from sheetgen.steps.builder import Builder
from sheetgen.steps.subjects import Subject


def constant(m: Builder, name: str, heading: str, meaning: str, bounds: Bounds) -> Fixed:
    """None is fitted to the data, so a back-test reads the same cell as the forecast."""
    if m.parent:
        return m.one(name)
    with m.home(Subject.SMOOTHING, "Constants"):
        return m.input(name, heading, meaning, Unit.RATE, bounds)
