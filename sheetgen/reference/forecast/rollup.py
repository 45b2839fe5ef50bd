"""Takes an hourly or daily forecast, and gives its totals by day, week or month, by which people plan."""

import numpy as np

from sheetgen.core.rollup import rollup_of
from sheetgen.reference.calendar.time_axis import days_of, serials_of
from sheetgen.reference.case import Case, Known


def run(case: Case, known: Known) -> Known:
    rollup = rollup_of(case.spec)
    if rollup is None:
        return {}
    unit, _ = rollup
    if np.isnan(known["future_period"]).any():
        return dict.fromkeys(("future_group", "rollup_start", "rollup_periods", "rollup_forecast"), np.nan)
    # Each period goes by the first day of its day, week or month.
    days = days_of(known["future_period"])
    if unit == "month":
        days = days.astype("datetime64[M]").astype("datetime64[D]")
    elif unit == "week":
        days = np.busday_offset(days, 0, "backward", weekmask="Mon")
    starts, group = np.unique(serials_of(days), return_inverse=True)
    return {
        "future_group": starts[group],
        "rollup_start": starts,
        "rollup_periods": np.bincount(group).astype(float),
        "rollup_forecast": np.bincount(group, known["final_forecast"]),
    }
