"""One line that says what was read."""

import numpy as np

from sheetgen.core import timeline
from sheetgen.core.errors import counted
from sheetgen.core.series import Series, period_label
from sheetgen.core.text import display_name


def describe(series: Series) -> str:
    """For example: "sales.csv: 72 months of 'Sales', Jan 2019 to Dec 2024, period 12."."""
    unit = timeline.UNITS[series.frequency] if series.frequency else "value"
    parts = [f"{counted(len(series), unit)} of {display_name(series.name)!r}"]
    first, last = period_label(series, 0), period_label(series, len(series) - 1)
    if first != "Period 1":
        parts.append(f"{first} to {last}")
    parts.append(f"period {series.period}" if (series.period or 1) > 1 else "no seasonal period")
    if gaps := int(np.isnan(series.values).sum()):
        parts.append(counted(gaps, "gap"))
    return (f"{series.source}: " if series.source else "") + ", ".join(parts) + "."
