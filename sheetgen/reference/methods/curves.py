"""Forecasts that extend the trend, with the prediction interval of a regression."""

import numpy as np

from sheetgen.reference.case import Case, Extrapolation, Fit, Known
from sheetgen.reference.distributions import critical_t
from sheetgen.reference.trend import curve_through, in_logs


def fit(case: Case, known: Known) -> Fit:
    """The coefficients are formulas, so nothing is settled at build time."""
    return Fit()


def project(case: Case, known: Known) -> Extrapolation:
    adjusted, logs = known["adjusted"], in_logs(case)
    curve = curve_through(case, adjusted)
    residual = (np.log(adjusted) if logs else adjusted) - curve(case.t)
    error = np.sqrt(residual @ residual / curve.freedom)
    critical = critical_t(case.input("level"), curve.freedom)
    half_width = critical * error * np.sqrt(1 + curve.leverage(case.future_t))
    middle = (case.n + 1) / 2
    squares = (case.t - middle) ** 2
    workings = {
        "trend_residual": residual,
        "standard_error": error,
        "critical_t": critical,
        "mean_t": middle,
        "sxx": squares.sum(),
        "sqq": ((squares - squares.sum() / case.n) ** 2).sum(),
        "future_distance": (case.future_t - middle) ** 2,
    }
    path = curve(case.future_t)
    return Extrapolation(known["trend"], np.exp(path) if logs else path, half_width, workings, relative=logs)
