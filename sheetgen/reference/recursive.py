"""Forecasts that run a recursion through the adjusted series: parameters, workings and intervals."""

from dataclasses import replace

import numpy as np

from sheetgen.core.errors import SheetgenError, listing
from sheetgen.reference import arima, shrinkage, smoothing
from sheetgen.reference.case import Case, Fit, Floats, Known, Projection
from sheetgen.reference.distributions import critical_t, critical_z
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


def fit_smoothing(case: Case, known: Known) -> Fit:
    inputs: Known = {"memory": shrinkage.MEMORY} if case.spec.options.forecast == "auto" else {}
    values, _ = _series(replace(case, given={**case.given, **inputs}), known)
    for method in _MEMBERS[case.spec.options.forecast][0]:
        inputs |= {f"{method}_{name}": value for name, value in _FITTERS[method](values).items()}
    return Fit(inputs)


def project_smoothing(case: Case, known: Known) -> Projection:
    forecast, horizon = case.spec.options.forecast, case.horizon
    methods, parameters = _MEMBERS[forecast]
    values, workings = _series(case, known)
    runs = [_run(case, method, values) for method in methods]
    for method, run in zip(methods, runs, strict=True):
        workings |= {f"{method}_{name}": column for name, column in _workings(run, horizon).items()}

    freedom = max(1, case.n - case.period - parameters)
    error = np.sqrt(np.mean([run.sse for run in runs]) / freedom)
    carry = np.mean([run.carry(horizon) for run in runs], axis=0)
    factor = smoothing.variance_factors(carry)
    # Theta's drift is half the slope: as far from no trend as from the whole one.
    drift = runs[0].trend[-1] if "theta" in methods else 0.0
    forecast_error = np.sqrt(error**2 * factor + (drift * (case.future_t - case.n)) ** 2)
    critical = critical_t(case.input("level"), freedom)
    workings |= {
        "theta_drift": drift,
        "auto_carry": carry,
        "freedom": freedom,
        "standard_error": error,
        "critical_t": critical,
        "variance_factor": factor,
        "forecast_error": forecast_error,
    }
    rates = [rate for run in runs for rate in (run.alpha, run.beta, run.phi)]
    rates += [case.input("memory")] if forecast == "auto" else []
    workings["parameters_in_range"] = all(0 <= rate <= 1 for rate in rates)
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
    return Projection(fit, path, half_width, workings, logs, floored=True, season_index=indices)


def _series(case: Case, known: Known) -> tuple[Floats, Known]:
    """What is smoothed, and the workings that lead to it."""
    if case.spec.options.forecast != "auto":
        return _at_least(known["adjusted"], 2), {}
    workings = shrinkage.shrink(case, known["usable_ratio"], known["season_index"])
    index = workings["shrunk_season_index"][case.season]
    adjusted = case.remove(case.y, index)
    values = _at_least(np.log(adjusted) if case.spec.multiplicative else adjusted, 2)
    workings |= dict(zip(("auto_intercept", "auto_slope"), smoothing.line(values), strict=True))
    return values, workings | {"auto_index": index, "auto_adjusted": adjusted, "auto_log": values}


def _at_least(values: Floats, count: int) -> Floats:
    """A rolling workbook can be cleared until it has too few figures for any result."""
    return values if len(values) >= count else np.full(count, np.nan)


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
        "carry": run.carry(horizon),
        "path": run.forecast(horizon),
    }


def fit_arima(case: Case, known: Known) -> Fit:
    values, notes = known["adjusted"], []
    if case.spec.options.order:
        p, d, q = case.spec.options.order
        order = (p, d, q)
    else:
        choice = arima.choose(values)
        order, notes = choice.order, [_reasons(choice, case.n)]
    if case.n < arima.fewest_values(order):
        raise SheetgenError(
            f"{_name(order)} needs at least {arima.fewest_values(order)} periods to fit, and has {case.n}. "
            "Give a smaller --order, or leave it out to have one chosen."
        )
    return Fit({f"arima_{name}": value for name, value in arima.fit(values, order).items()}, order, notes)


def _name(order: arima.Order) -> str:
    return "ARIMA({},{},{})".format(*order)


def _reasons(choice: arima.Choice, count: int) -> str:
    steps = ("as it stands", "after one difference", "after two")
    tests = listing([f"{statistic:.2f} {step}" for statistic, step in zip(choice.kpss, steps, strict=False)])
    window = f" from the last {arima.CHOICE_WINDOW:,} periods" * (count > arima.CHOICE_WINDOW)
    reasons = (
        f"{_name(choice.order)} was chosen{window}. The KPSS statistic of the deseasonalized series is "
        f"{tests}; above {arima.KPSS_LIMIT} calls for a difference."
    )
    if len(choice.scores) < 2:
        return f"{reasons} What is left supports no AR or MA term."
    best = listing([f"{score:.1f} for {_name(order)}" for order, score in choice.scores[:3]])
    return f"{reasons} Of {len(choice.scores)} stable orders, the lowest BIC are {best}."


def project_arima(case: Case, known: Known) -> Projection:
    assert case.spec.options.order is not None
    p, d, q = case.spec.options.order
    order, horizon = (p, d, q), case.horizon
    parameters = {name: case.input(f"arima_{name}") for name in arima.parameter_names(order)}
    run = arima.run(_at_least(known["adjusted"], p + d + 1), order, parameters)
    paths, psi = run.forecasts(horizon), run.psi(horizon)
    error, factor = np.sqrt(run.variance), np.cumsum(psi[0] ** 2)
    critical = critical_z(case.input("level"))
    margins = arima.stability_margin(run.ar), arima.stability_margin(-run.ma)
    workings = {
        **{f"arima_difference{times}": column for times, column in enumerate(run.differences)},
        **{f"arima_future{times}": column for times, column in enumerate(paths)},
        **{f"arima_psi{times}": column for times, column in enumerate(psi)},
        "arima_centered": run.centered,
        "arima_error": run.error,
        "arima_sse": run.sse,
        "arima_stationary": margins[0],
        "arima_invertible": margins[1],
        "parameters_in_range": all(margin > 0 for margin in margins),
        "arima_future_centered": run.centered_forecast(horizon),
        "standard_error": error,
        "critical_z": critical,
        "variance_factor": factor,
    }
    return Projection(
        run.one_step[: case.n], paths[0], critical * error * np.sqrt(factor), workings, floored=True
    )
