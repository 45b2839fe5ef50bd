"""`--forecast linear`, `quadratic` and `exponential`: the trend of decomposition/trend.py, carried on.

The interval is a regression's prediction interval. As in the courses, it takes the indices as known:

    half-width = Student's t · s · √(1 + leverage),  where for a line, leverage = 1/n + (t − t̄)² / Sxx
"""

import numpy as np

from sheetgen.reference.case import Case, Extrapolation, Fit, Known
from sheetgen.reference.decomposition.trend import Polynomial, curve_through, in_logs, points
from sheetgen.reference.evaluation import accuracy
from sheetgen.reference.numerics.distributions import critical_t


def fit(case: Case, known: Known) -> Fit:
    """The coefficients are formulas, so nothing is settled at build time."""
    return Fit()


def project(case: Case, known: Known) -> Extrapolation:
    adjusted = known["adjusted"]
    logs = in_logs(case)
    curve = curve_through(case, known)
    residual = case.scored((np.log(adjusted) if logs else adjusted) - curve(case.t))
    freedom = int(known["fit_weight"].sum()) - curve.terms
    error = np.sqrt(np.sum(residual[known["fit_weight"] == 1] ** 2) / freedom)
    t, y = points(case, adjusted)
    critical = critical_t(case.input("level"), freedom)
    leverage = Polynomial(t, y, curve.terms - 1).leverage(case.future_t)
    middle = accuracy.mean(t)
    squares = (t - middle) ** 2
    workings = {
        "trend_residual": residual,
        "standard_error": error,
        "critical_t": critical,
        "open_t": np.where(np.isnan(adjusted), np.nan, case.t),
        "mean_t": middle,
        "sxx": squares.sum(),
        "sqq": ((squares - squares.sum() / case.n) ** 2).sum(),
        "future_distance": (case.future_t - middle) ** 2,
    }
    path = np.exp(curve(case.future_t)) if logs else curve(case.future_t)
    own = critical * error
    half_width = own * np.sqrt(1 + leverage)
    common = own * np.sqrt(leverage)
    return Extrapolation(known["trend"], path, half_width, workings, own, common=common, relative=logs)
