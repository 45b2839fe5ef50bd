"""Takes the deseasonalized series, and gives the least-squares line or curve through it.

linear:       trend = a + b·t
quadratic:    trend = a + b·t + c·t²
exponential:  ln trend = a + b·t
"""

import numpy as np

from sheetgen.reference.case import Case, Floats, Known


class Polynomial:
    """A polynomial in t, fitted by least squares. Calling it gives its values.

    Inside, t is centered and scaled, which keeps long series accurate.
    """

    def __init__(self, t: Floats, y: Floats, degree: int) -> None:
        self.terms = degree + 1
        self._middle = (len(t) + 1) / 2
        self._reach = max(len(t) / 2, 1)
        design = self._design(t)
        self._inverse = np.linalg.pinv(design.T @ design)
        self._weights = self._inverse @ (design.T @ y)

    def __call__(self, t: Floats) -> Floats:
        return np.asarray(self._design(t) @ self._weights)

    def leverage(self, t: Floats) -> Floats:
        """The variance of its value at each t, in variances of one figure."""
        design = self._design(t)
        return np.asarray(((design @ self._inverse) * design).sum(axis=1))

    def coefficients(self) -> tuple[float, float, float]:
        """The coefficients of 1, t and t²."""
        a, b, c = np.r_[self._weights, 0][:3] / self._reach ** np.arange(3)
        return a - b * self._middle + c * self._middle**2, b - 2 * c * self._middle, c

    def _design(self, t: Floats) -> Floats:
        return np.vander((t - self._middle) / self._reach, self.terms, increasing=True)


def fit(case: Case, known: Known) -> Known:
    """The straight line, the sums from which courses work it out, and the curve that --forecast asks for."""
    t = case.t
    adjusted = known["adjusted"]
    intercept, slope, _ = Polynomial(*_through(case, known), degree=1).coefficients()
    variance_of_t = t.var() if case.n else np.nan
    curve = curve_through(case, known)
    curve_intercept, curve_slope, curve_bend = curve.coefficients()
    return {
        "intercept": intercept,
        "slope": slope,
        "sum_t": t.sum(),
        "sum_adjusted": adjusted.sum(),
        "sum_products": t @ adjusted,
        "sum_t_squared": t @ t,
        "ss_td": slope * variance_of_t * case.n,
        "ss_tt": variance_of_t * case.n,
        "slope_from_sums": slope,
        "intercept_from_sums": intercept,
        "log_adjusted": np.log(adjusted),
        "curve_t": t,
        "curve_t_squared": t**2,
        "curve_intercept": curve_intercept,
        "curve_slope": curve_slope,
        "curve_bend": curve_bend,
        "trend": np.exp(curve(t)) if in_logs(case) else curve(t),
    }


def points(case: Case, values: Floats) -> tuple[Floats, Floats]:
    """t and the values, without any season that is always zero, which says nothing about the trend."""
    is_shut = np.isnan(values) & case.spec.shut
    return case.t[~is_shut], values[~is_shut]


def in_logs(case: Case) -> bool:
    return case.spec.options.forecast == "exponential"


def curve_through(case: Case, known: Known) -> Polynomial:
    t, y = _through(case, known)
    degree = 2 if case.spec.options.forecast == "quadratic" else 1
    return Polynomial(t, np.log(y) if in_logs(case) else y, degree)


def _through(case: Case, known: Known) -> tuple[Floats, Floats]:
    """The points that --trend-on puts the trend through."""
    if case.spec.options.trend_on == "cma":
        there = ~np.isnan(known["cma"])
        return case.t[there], known["cma"][there]
    if case.spec.options.trend_on == "data":
        return points(case, case.regular)
    return points(case, known["adjusted"])
