"""Measures of error."""

import numpy as np

from sheetgen.core.remarks import ROUNDING
from sheetgen.reference.case import Case, Floats, Known


def of_fit(case: Case, known: Known) -> Known:
    error = case.scored(case.value - known["fitted"])
    data = case.value[~np.isnan(error)]
    msd = mean(error**2)
    varies = len(data) and np.ptp(data) > 0
    return tracking(error, case.value) | {
        "error": error,
        "absolute_error": np.abs(error),
        "percent_error": share(error, case.value),
        "mape": mean(share(error, case.value)),
        "mad": mean(np.abs(error)),
        "msd": msd,
        "rmse": np.sqrt(msd),
        "r_squared": 1 - msd / data.var() if varies else np.nan,
    }


def tracking(error: Floats, figure: Floats) -> Known:
    """The running sum of errors, and the same in running mean absolute errors."""
    bias, total, count = np.nancumsum(error), np.nancumsum(np.abs(error)), np.cumsum(~np.isnan(error))
    mad = total / np.maximum(count, 1)
    signal = np.where(mad <= ROUNDING * np.abs(figure), np.nan, bias / mad)
    return {
        "bias": bias,
        "running_absolute": total,
        "running_count": count,
        "running_mad": mad,
        "tracking_signal": signal,
    }


def share(error: Floats, figure: Floats) -> Floats:
    return np.where(figure == 0, np.nan, np.abs(error / figure))


def median(values: Floats) -> float:
    """Of the values that exist. NumPy's own imports numpy.ma, which is a twentieth of a short build."""
    there = np.sort(values[~np.isnan(values)])
    return float(there[(len(there) - 1) // 2] + there[len(there) // 2]) / 2 if len(there) else np.nan


def mean(values: Floats) -> float:
    """Of the values that exist."""
    there = values[~np.isnan(values)]
    return float(there.mean()) if len(there) else np.nan
