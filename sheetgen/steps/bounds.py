"""The numbers that may be typed into each kind of input cell, each with its advice.

A step gives these to its inputs. The sheet's validation, the live checks and the audit all read them
from the block, so the three cannot disagree.
"""

from sheetgen.core.effects import LARGEST_FACTOR
from sheetgen.formula.blocks import Bounds

POSITIVE = Bounds(
    "this model needs figures above 0. Correct it, or build again with --model additive", 0, strict=True
)
NOT_NEGATIVE = Bounds("this model takes no figure below 0. Correct it, or leave it out", 0)
WEIGHT = Bounds("a weight cannot be negative", 0)
EVENT_FACTOR = Bounds(
    f"a factor lies between 0 and {LARGEST_FACTOR}: 1.2 is 20% more. For 0, name the event closed",
    0,
    LARGEST_FACTOR,
    strict=True,
)
LIMIT = Bounds("it must be above 0", 0, strict=True)
LEVEL = Bounds("a level lies between 1% and 100%. For 95%, type 0.95", 0.01, 0.9999)
SHARE = Bounds("it must be from 0 to 1", 0, 1)
MEMORY = Bounds("it must be above 0 and at most 1", 0, 1, strict=True)
ARIMA_WEIGHT = Bounds("no stable model has a weight beyond ±3", -2.999999, 2.999999)
TOLERANCE = Bounds(
    "the checks need a tiny share above 0 to tell rounding from a fault. Type 1E-9", 0, 0.001, strict=True
)
GROWTH = Bounds("it must be above -100%", -1, strict=True)
FACTOR = Bounds("a factor must be above 0", 0, strict=True)
