"""Exponential smoothing of the adjusted series: parameters, workings and intervals."""

from collections.abc import Sequence

import numpy as np

from sheetgen.core.auto import RECENT_SPREAD, Variant, auto_variant
from sheetgen.reference.case import Case, Extrapolation, Fit, Floats, Known, at_least
from sheetgen.reference.numerics import smoothing
from sheetgen.reference.numerics.distributions import critical_t
from sheetgen.reference.numerics.smoothing import Smoothed

#: How many of the degrees of freedom each method takes.
_PARAMETERS = {"naive": 0, "ses": 1, "theta": 1, "damped": 3, "holt": 2}
_FITTERS = {
    "ses": smoothing.fit_ses,
    "theta": smoothing.fit_theta,
    "damped": smoothing.fit_damped,
    "holt": smoothing.fit_damped,
}


def fit(case: Case, known: Known) -> Fit:
    return Fit(fit_each(case, [case.spec.options.forecast], known["adjusted"], known["fit_weight"]))


def project(case: Case, known: Known) -> Extrapolation:
    method = case.spec.options.forecast
    return mean_of(case, [method], known["adjusted"], known["fit_weight"], _PARAMETERS[method])


def fit_each(case: Case, methods: Sequence[str], values: Floats, weights: Floats) -> Known:
    values = smoothing.closed_up(values, weights)
    fitted = {
        method: _FITTERS[method](values, case.spec.options.ranges(method))
        for method in methods
        if method in _FITTERS
    }
    return {f"{method}_{name}": value for method, own in fitted.items() for name, value in own.items()}


def mean_of(
    case: Case, methods: Sequence[str], values: Floats, weights: Floats, parameters: int
) -> Extrapolation:
    horizon = case.horizon
    runs = [run(case, method, at_least(values, 2), at_least(weights, 2)) for method in methods]
    seasons = case.period if case.spec.decomposed else 1
    freedom = max(1, int(np.nansum(weights**2) + 0.5) - seasons - parameters)
    error = np.sqrt(np.mean([one.sse for one in runs]) / freedom)
    recent = _recent_error(case, runs, weights, freedom) if auto_variant(case.spec) is Variant.MONTHLY else {}
    error = recent.get("standard_error", error)
    psi = np.mean([one.psi(horizon) for one in runs], axis=0)
    factor = smoothing.variance_factors(psi)
    # Theta's drift is half the slope: as far from no trend as from the whole one.
    drift = runs[0].trend[-1] if "theta" in methods else 0.0
    doubt = abs(drift) * (case.future_t - case.n)
    forecast_error = np.sqrt(error**2 * factor + doubt**2)
    critical = critical_t(case.input("level"), freedom)
    workings = recent | {
        "theta_drift": drift,
        "auto_carry": psi,
        "impulse_sum": np.cumsum(np.r_[1, psi[:-1]]),
        "freedom": freedom,
        "standard_error": error,
        "critical_t": critical,
        "variance_factor": factor,
        "forecast_error": forecast_error,
        "parameters_in_range": all(0 <= rate <= 1 for one in runs for rate in (one.alpha, one.beta, one.phi)),
    }
    for method, one in zip(methods, runs, strict=True):
        workings |= {f"{method}_{name}": column for name, column in _workings(one, horizon).items()}
    fit = np.mean([one.one_step for one in runs], axis=0)[: case.n]
    path = np.mean([one.forecast(horizon) for one in runs], axis=0)
    if methods[0] in ("naive", "ses"):
        # They start from the first figure, so they have no forecast of it.
        fit[:1] = np.nan
    half_width = critical * forecast_error
    return Extrapolation(
        fit, path, half_width, workings, critical * error, psi, critical * doubt, floored=True
    )


def _recent_error(case: Case, runs: list[Smoothed], weights: Floats, freedom: int) -> Known:
    """From absolute errors, which one bad year sways less than squares, with the latest counting most."""
    size = np.abs(np.mean([one.error for one in runs], axis=0))[: case.n]
    weight = weights * case.faded
    error = (
        RECENT_SPREAD * (weight @ size / weight.sum()) * np.sqrt(int(np.nansum(weights**2) + 0.5) / freedom)
    )
    return {"error_size": size, "error_weight": weight, "standard_error": error}


def run(case: Case, method: str, values: Floats, weights: Floats) -> Smoothed:
    if method == "naive":
        return smoothing.naive(values, weights)
    alpha = case.input(f"{method}_alpha")
    if method == "theta" and auto_variant(case.spec) is Variant.MONTHLY:
        return smoothing.seasonal_theta(values, weights, case.period, alpha, case.input("theta_gamma"))
    if method in ("damped", "holt"):
        phi = case.input("damped_phi") if method == "damped" else 1.0
        return smoothing.damped(values, alpha, case.input(f"{method}_beta"), phi, weights)
    return (smoothing.theta if method == "theta" else smoothing.ses)(values, alpha, weights)


def _workings(one: Smoothed, horizon: int) -> Known:
    columns = {name: getattr(one, name) for name in ("one_step", "error", "level", "trend", "season", "sse")}
    return columns | {
        "base": one.level - one.alpha * one.error,
        "steps": one.trend_steps(horizon),
        "carry": one.psi(horizon),
        "path": one.forecast(horizon),
    }
