"""Takes a `Series`, and gives one line that says what was read, so that a misreading is seen at once."""

from dataclasses import replace

import numpy as np

from sheetgen.core import timeline
from sheetgen.core.errors import counted
from sheetgen.core.series import Series, period_label
from sheetgen.core.text import display_name


def describe(series: Series) -> str:
    """For example: "sales.csv: 72 months of 'Sales', Jan 2019 to Dec 2024, period 12."."""
    unit = timeline.UNITS[series.frequency] if series.frequency else "value"
    parts = [f"{counted(len(series), unit)} of {display_name(series.name)!r}"]
    if _has_named_periods(series):
        parts.append(f"{period_label(series, 0)} to {period_label(series, len(series) - 1)}")
    is_seasonal = series.period is not None and series.period > 1
    parts.append(f"period {series.period}" if is_seasonal else "no seasonal period")
    if gaps := int(np.isnan(series.values).sum()):
        parts.append(counted(gaps, "gap"))
    source = f"{series.source}: " if series.source else ""
    return f"{source}{', '.join(parts)}."


def _has_named_periods(series: Series) -> bool:
    """Whether its periods have other labels than the numbers that they would have with no calendar."""
    return period_label(series, 0) != period_label(replace(series, frequency=None), 0)
