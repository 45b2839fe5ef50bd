"""Least-squares lines and curves."""

import numpy as np

from sheetgen.reference.case import Case, Floats, Known


class Polynomial:
    """Least squares on powers of a centered and scaled t, which keeps long series accurate."""

    def __init__(self, t: Floats, y: Floats, degree: int) -> None:
        self._middle, self._reach, self._degree = (len(t) + 1) / 2, max(len(t) / 2, 1), degree
        design = self._design(t)
        self._inverse = np.linalg.pinv(design.T @ design)
        self._weights = self._inverse @ (design.T @ y)
        self.terms = degree + 1

    def __call__(self, t: Floats) -> Floats:
        return np.asarray(self._design(t) @ self._weights)

    def leverage(self, t: Floats) -> Floats:
        design = self._design(t)
        return np.asarray(((design @ self._inverse) * design).sum(axis=1))

    def coefficients(self) -> tuple[float, float, float]:
        """Of 1, t and t²."""
        a, b, c = np.r_[self._weights, 0][:3] / self._reach ** np.arange(3)
        return a - b * self._middle + c * self._middle**2, b - 2 * c * self._middle, c

    def _design(self, t: Floats) -> Floats:
        return np.vander((t - self._middle) / self._reach, self._degree + 1, increasing=True)


def fit(case: Case, known: Known) -> Known:
    t, adjusted = case.t, known["adjusted"]
    intercept, slope, _ = Polynomial(*_through(case, known), 1).coefficients()
    curve = curve_through(case, known)
    return {
        "intercept": intercept,
        "slope": slope,
        "sum_t": t.sum(),
        "sum_adjusted": adjusted.sum(),
        "sum_products": t @ adjusted,
        "sum_t_squared": t @ t,
        "ss_td": slope * t.var() * case.n if case.n else np.nan,
        "ss_tt": t.var() * case.n if case.n else np.nan,
        "slope_from_sums": slope,
        "intercept_from_sums": intercept,
        "log_adjusted": np.log(adjusted),
        "curve_t": t,
        "curve_t_squared": t**2,
        **dict(zip(("curve_intercept", "curve_slope", "curve_bend"), curve.coefficients(), strict=True)),
        "trend": np.exp(curve(t)) if in_logs(case) else curve(t),
    }


def points(case: Case, values: Floats) -> tuple[Floats, Floats]:
    """A shut season says nothing about the trend."""
    there = ~np.isnan(values) | (not case.spec.shut)
    return case.t[there], values[there]


def in_logs(case: Case) -> bool:
    return case.spec.options.forecast == "exponential"


def curve_through(case: Case, known: Known) -> Polynomial:
    t, y = _through(case, known)
    return Polynomial(
        t, np.log(y) if in_logs(case) else y, 2 if case.spec.options.forecast == "quadratic" else 1
    )


def _through(case: Case, known: Known) -> tuple[Floats, Floats]:
    if case.spec.options.trend_on == "cma":
        there = ~np.isnan(known["cma"])
        return case.t[there], known["cma"][there]
    return points(case, case.regular if case.spec.options.trend_on == "data" else known["adjusted"])
