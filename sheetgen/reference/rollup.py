"""Hourly and daily forecasts added up by day, week or month."""

import numpy as np

from sheetgen.core.timeline import EPOCH
from sheetgen.reference.case import Case, Known


def run(case: Case, known: Known) -> Known:
    if not case.spec.rollup or np.isnan(known["future_period"]).any():
        return {}
    epoch = np.datetime64(EPOCH, "D")
    days = epoch + np.floor(known["future_period"] + 1e-6).astype(int)
    if case.spec.rollup[0] == "month":
        days = days.astype("datetime64[M]").astype("datetime64[D]")
    elif case.spec.rollup[0] == "week":
        days = np.busday_offset(days, 0, "backward", weekmask="Mon")
    starts, group = np.unique((days - epoch).astype(float), return_inverse=True)
    return {
        "future_group": starts[group],
        "rollup_start": starts,
        "rollup_periods": np.bincount(group) * 1.0,
        "rollup_forecast": np.bincount(group, known["final_forecast"]),
    }
