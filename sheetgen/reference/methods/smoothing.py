"""`--forecast naive`, `ses`, `theta`, `damped` and `holt`: exponential smoothing of the adjusted series.

numerics/smoothing.py has their recursion. This module gives it the input cells, and adds the interval,
in which s is the standard error of one step and cⱼ the share of an error that is left j periods later:

    half-width h periods ahead = t · √(s²·(1 + c₁² + … + cₕ₋₁²) + (drift·h)²)
"""

from collections.abc import Mapping, Sequence

import numpy as np

from sheetgen.core.auto import RECENT_SPREAD
from sheetgen.reference.case import Case, Extrapolation, Fit, Floats, Known, at_least, prefixed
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
    weights = known["fit_weight"]
    runs = {method: run(case, method, known["adjusted"], weights)}
    return mean_of(case, runs, weights, _PARAMETERS[method])


def fit_each(case: Case, methods: Sequence[str], values: Floats, weights: Floats) -> Known:
    """The constants of each method that has any, by their inputs' names: `ses_alpha`."""
    values = smoothing.closed_up(values, weights)
    inputs: Known = {}
    for method in methods:
        if method in _FITTERS:
            inputs |= prefixed(f"{method}_", _FITTERS[method](values, case.spec.options.ranges(method)))
    return inputs


def run(case: Case, method: str, values: Floats, weights: Floats) -> Smoothed:
    """One method over the values, with its constants as they stand."""
    values = at_least(values, 2)
    weights = at_least(weights, 2)
    if method == "naive":
        return smoothing.naive(values, weights)
    alpha = case.input(f"{method}_alpha")
    if method == "ses":
        return smoothing.ses(values, alpha, weights)
    if method == "theta":
        return smoothing.theta(values, alpha, weights)
    phi = case.input("damped_phi") if method == "damped" else 1.0
    return smoothing.damped(values, alpha, case.input(f"{method}_beta"), phi, weights)


def mean_of(
    case: Case, runs: Mapping[str, Smoothed], weights: Floats, parameters: int, by_recent_errors: bool = False
) -> Extrapolation:
    """The mean of one or more methods' runs, which are given by the method's name, with its interval."""
    horizon = case.horizon
    fit = np.mean([one.one_step for one in runs.values()], axis=0)[: case.n]
    if "naive" in runs or "ses" in runs:
        # They start from the first figure, so they have no forecast of it.
        fit[:1] = np.nan
    path = np.mean([one.forecast(horizon) for one in runs.values()], axis=0)

    workings = _standard_error(case, list(runs.values()), weights, parameters, by_recent_errors)
    error = workings["standard_error"]
    psi = np.mean([one.psi(horizon) for one in runs.values()], axis=0)
    factor = smoothing.variance_factors(psi)
    # Theta's drift is half the slope. The trend may stop or go on in full, so the drift is also its doubt.
    drift = runs["theta"].trend[-1] if "theta" in runs else 0.0
    doubt = abs(drift) * (case.future_t - case.n)
    forecast_error = np.sqrt(error**2 * factor + doubt**2)
    critical = critical_t(case.input("level"), workings["freedom"])

    workings |= {
        "theta_drift": drift,
        "auto_carry": psi,
        "impulse_sum": np.cumsum(np.r_[1, psi[:-1]]),
        "critical_t": critical,
        "variance_factor": factor,
        "forecast_error": forecast_error,
        "parameters_in_range": all(map(_is_in_range, runs.values())),
    }
    for method, one in runs.items():
        workings |= prefixed(f"{method}_", _workings(one, horizon))
    half_width = critical * forecast_error
    return Extrapolation(
        fit, path, half_width, workings, own=critical * error, psi=psi, common=critical * doubt, floored=True
    )


def _standard_error(
    case: Case, runs: list[Smoothed], weights: Floats, parameters: int, by_recent_errors: bool
) -> Known:
    """The standard error of a forecast one step ahead, and its degrees of freedom."""
    # An error is scaled by its weight, so a figure counts as the square of that.
    figures = int(np.nansum(weights**2) + 0.5)
    seasons = case.period if case.spec.decomposed else 1
    freedom = max(1, figures - seasons - parameters)
    if not by_recent_errors:
        return {"freedom": freedom, "standard_error": np.sqrt(np.mean([one.sse for one in runs]) / freedom)}
    # One bad year sways absolute errors less than it does squares. The latest count most.
    size = np.abs(np.mean([one.error for one in runs], axis=0))[: case.n]
    weight = weights * case.faded
    error = RECENT_SPREAD * (weight @ size / weight.sum()) * np.sqrt(figures / freedom)
    return {"freedom": freedom, "standard_error": error, "error_size": size, "error_weight": weight}


def _is_in_range(one: Smoothed) -> bool:
    return all(0 <= constant <= 1 for constant in (one.alpha, one.beta, one.phi))


def _workings(one: Smoothed, horizon: int) -> Known:
    return {
        "one_step": one.one_step,
        "error": one.error,
        "base": one.level - one.alpha * one.error,
        "level": one.level,
        "trend": one.trend,
        "season": one.season,
        "sse": one.sse,
        "steps": one.trend_steps(horizon),
        "carry": one.psi(horizon),
        "path": one.forecast(horizon),
    }
