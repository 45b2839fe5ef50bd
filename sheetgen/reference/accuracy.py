"""Measures of error."""

import numpy as np

from sheetgen.reference.case import Case, Floats, Known


def of_fit(case: Case, known: Known) -> Known:
    error = case.scored(case.value - known["fitted"])
    data = case.value[~np.isnan(error)]
    msd = mean(error**2)
    varies = len(data) and np.ptp(data) > 0
    return {
        "error": error,
        "absolute_error": np.abs(error),
        "percent_error": share(error, case.value),
        "mape": mean(share(error, case.value)),
        "mad": mean(np.abs(error)),
        "msd": msd,
        "rmse": np.sqrt(msd),
        "r_squared": 1 - msd / data.var() if varies else np.nan,
    }


def share(error: Floats, figure: Floats) -> Floats:
    return np.where(figure == 0, np.nan, np.abs(error / figure))


def median(values: Floats) -> float:
    """Of the values that exist."""
    there = values[~np.isnan(values)]
    return float(np.median(there)) if len(there) else np.nan


def mean(values: Floats) -> float:
    """Of the values that exist."""
    there = values[~np.isnan(values)]
    return float(there.mean()) if len(there) else np.nan
