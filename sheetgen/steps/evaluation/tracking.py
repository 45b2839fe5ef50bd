"""The bias and the tracking signal, which show whether a forecast's errors keep to one side.

It takes a column of errors. The bias is their running sum, and the signal is the bias over the MAD so far.
"""

from functools import partial

from sheetgen.core.remarks import ROUNDING
from sheetgen.formula.blocks import Unit
from sheetgen.formula.functions import ABS, COUNT, IF, MAX, N
from sheetgen.steps.builder import Builder, Column


def add(m: Builder, error: Column) -> None:
    running = partial(m.running_sum, unit=Unit.VALUE, rows=error.rows)
    known = N(error) if m.spec.excluding else error
    bias = running("bias", known, "Bias", "The running sum of the errors.")
    total = running(
        "running_absolute", ABS(known), "Absolute errors so far", "Their running sum without signs."
    )
    count = running("running_count", COUNT(error), "Errors so far", "How many there are.", unit=Unit.COUNT)
    mad = m.column("running_mad", total / MAX(count, 1), "MAD so far", "Their mean size.", Unit.VALUE)
    meaning = "The bias in MADs. Beyond about ±4, the forecast is off course."
    signal = IF(mad <= ROUNDING * ABS(m.figure), "", bias / mad)
    m.column("tracking_signal", signal, "Tracking signal", meaning, Unit.STATISTIC)
