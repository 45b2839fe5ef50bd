"""Hourly and daily forecasts added up by day, week or month."""

import numpy as np

from sheetgen.core.rollup import rollup_of
from sheetgen.reference.calendar.time_axis import days_of, serials_of
from sheetgen.reference.case import Case, Known


def run(case: Case, known: Known) -> Known:
    if not (by := rollup_of(case.spec)):
        return {}
    if np.isnan(known["future_period"]).any():
        return dict.fromkeys(("future_group", "rollup_start", "rollup_periods", "rollup_forecast"), np.nan)
    days = days_of(known["future_period"])
    if by[0] == "month":
        days = days.astype("datetime64[M]").astype("datetime64[D]")
    elif by[0] == "week":
        days = np.busday_offset(days, 0, "backward", weekmask="Mon")
    starts, group = np.unique(serials_of(days), return_inverse=True)
    return {
        "future_group": starts[group],
        "rollup_start": starts,
        "rollup_periods": np.bincount(group) * 1.0,
        "rollup_forecast": np.bincount(group, known["final_forecast"]),
    }
