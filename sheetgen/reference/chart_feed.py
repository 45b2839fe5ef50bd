"""A column of the data or of the forecast, laid on the time axis that covers both."""

from typing import Any

import numpy as np

from sheetgen.reference.case import Case, Known

_OF_THE_FORECAST = (
    "forecast",
    "lower",
    "upper",
    "half_width",
    "cycle_factor",
    "adjustment",
    "final_forecast",
    "ahead",
)


def on_one_axis(case: Case, known: Known, name: str) -> list[Any]:
    spec = case.spec
    values = list(known[name]) if isinstance(known[name], list) else np.atleast_1d(known[name]).tolist()
    if name == "period" and not spec.rolling:
        later = known["future_period"]
        values += later if isinstance(later, list) else later.tolist()
    elif name.startswith("future_") or name in _OF_THE_FORECAST:
        values = [np.nan] * case.n + values
    values += [np.nan] * (spec.rows + case.horizon - len(values))
    if spec.has_blanks and name != "period":
        values = ["#N/A" if value != value else value for value in values]
    return values[spec.chart_start :]
