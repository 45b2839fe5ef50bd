"""Exponential smoothing of the adjusted series: parameters, workings and intervals."""

from dataclasses import replace

import numpy as np

from sheetgen.reference import shrinkage, smoothing
from sheetgen.reference.case import Case, Extrapolation, Fit, Floats, Known, at_least
from sheetgen.reference.distributions import critical_t
from sheetgen.reference.smoothing import Smoothed

#: The methods that each forecast runs, and how many of the degrees of freedom they take.
_MEMBERS = {
    "naive": (("naive",), 0),
    "ses": (("ses",), 1),
    "theta": (("theta",), 1),
    "damped": (("damped",), 3),
    "auto": (("theta", "damped"), 2),
}
_FITTERS = {"ses": smoothing.fit_ses, "theta": smoothing.fit_theta, "damped": smoothing.fit_damped}


def fit(case: Case, known: Known) -> Fit:
    inputs: Known = {"memory": shrinkage.MEMORY} if case.spec.options.forecast == "auto" else {}
    values, _ = _series(replace(case, given={**case.given, **inputs}), known)
    for method in filter(_FITTERS.__contains__, _MEMBERS[case.spec.options.forecast][0]):
        inputs |= {f"{method}_{name}": value for name, value in _FITTERS[method](values).items()}
    return Fit(inputs)


def project(case: Case, known: Known) -> Extrapolation:
    forecast, horizon = case.spec.options.forecast, case.horizon
    methods, parameters = _MEMBERS[forecast]
    values, workings = _series(case, known)
    runs = [_run(case, method, values) for method in methods]
    for method, run in zip(methods, runs, strict=True):
        workings |= {f"{method}_{name}": column for name, column in _workings(run, horizon).items()}

    freedom = max(1, case.n - case.period - parameters)
    error = np.sqrt(np.mean([run.sse for run in runs]) / freedom)
    psi = np.mean([run.psi(horizon) for run in runs], axis=0)
    factor = smoothing.variance_factors(psi)
    # Theta's drift is half the slope: as far from no trend as from the whole one.
    drift = runs[0].trend[-1] if "theta" in methods else 0.0
    forecast_error = np.sqrt(error**2 * factor + (drift * (case.future_t - case.n)) ** 2)
    critical = critical_t(case.input("level"), freedom)
    workings |= {
        "theta_drift": drift,
        "auto_carry": psi,
        "freedom": freedom,
        "standard_error": error,
        "critical_t": critical,
        "variance_factor": factor,
        "forecast_error": forecast_error,
    }
    rates = [rate for run in runs for rate in (run.alpha, run.beta, run.phi)]
    remembers = forecast != "auto" or 0 < case.input("memory") <= 1
    workings["parameters_in_range"] = remembers and all(0 <= rate <= 1 for rate in rates)
    fit = np.mean([run.one_step for run in runs], axis=0)[: case.n]
    path = np.mean([run.forecast(horizon) for run in runs], axis=0)
    if forecast in ("naive", "ses"):
        # They start from the first figure, so they have no forecast of it.
        fit[:1] = np.nan
    logs = forecast == "auto" and case.spec.multiplicative
    half_width = workings["log_reach"] = critical * forecast_error
    if logs:
        fit, path, half_width = np.exp(fit), np.exp(path), np.arcsinh(half_width)
    indices = workings.get("shrunk_season_index")
    return Extrapolation(fit, path, half_width, workings, logs, floored=True, season_index=indices)


def _series(case: Case, known: Known) -> tuple[Floats, Known]:
    """What is smoothed, and the workings that lead to it."""
    if case.spec.options.forecast != "auto":
        return at_least(known["adjusted"], 2), {}
    workings = shrinkage.shrink(case, known["usable_ratio"], known["season_index"])
    index = workings["shrunk_season_index"][case.season]
    adjusted = case.remove(case.y, index)
    values = at_least(np.log(adjusted) if case.spec.multiplicative else adjusted, 2)
    workings |= dict(zip(("auto_intercept", "auto_slope"), smoothing.line(values), strict=True))
    return values, workings | {"auto_index": index, "auto_adjusted": adjusted, "auto_log": values}


def _run(case: Case, method: str, values: Floats) -> Smoothed:
    if method == "naive":
        return smoothing.naive(values)
    alpha = case.input(f"{method}_alpha")
    if method == "damped":
        return smoothing.damped(values, alpha, case.input("damped_beta"), case.input("damped_phi"))
    return (smoothing.theta if method == "theta" else smoothing.ses)(values, alpha)


def _workings(run: Smoothed, horizon: int) -> Known:
    columns = {name: getattr(run, name) for name in ("one_step", "error", "level", "trend", "sse")}
    return columns | {
        "steps": run.trend_steps(horizon),
        "carry": run.psi(horizon),
        "path": run.forecast(horizon),
    }
