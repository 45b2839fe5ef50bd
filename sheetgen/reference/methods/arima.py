"""`--forecast arima`: takes the adjusted series, and gives its order, the reasons for it, and the forecast.

numerics/arima.py has the model. With ψ the effect of one error 0, 1, 2, ... periods later:

    half-width h periods ahead = z · s · √(ψ₀² + … + ψₕ₋₁²)
"""

import numpy as np

from sheetgen.core.errors import SheetgenError, listing
from sheetgen.core.remedies import spell
from sheetgen.reference.case import Case, Extrapolation, Fit, Known, at_least, prefixed
from sheetgen.reference.evaluation import accuracy
from sheetgen.reference.numerics import arima
from sheetgen.reference.numerics.distributions import critical_z


def fit(case: Case, known: Known) -> Fit:
    values = known["adjusted"]
    notes = []
    if case.spec.options.order:
        p, d, q = case.spec.options.order
        order = (p, d, q)
    else:
        choice = arima.choose(values)
        order = choice.order
        notes.append(_reasons(choice, case.n))
    if case.n < arima.fewest_values(order):
        raise SheetgenError(
            f"{_name(order)} needs at least {arima.fewest_values(order)} periods to fit, and has {case.n}. "
            f"Give a smaller {spell('order')}, or leave it out to have one chosen.",
            option="order",
        )
    return Fit(prefixed("arima_", arima.fit(values, order)), order, notes)


def _name(order: arima.Order) -> str:
    return "ARIMA({},{},{})".format(*order)


def _reasons(choice: arima.Choice, count: int) -> str:
    steps = ("as it stands", "after one difference", "after two")
    tests = listing([f"{statistic:.2f} {step}" for statistic, step in zip(choice.kpss, steps, strict=False)])
    window = f" from the last {arima.CHOICE_WINDOW:,} periods" if count > arima.CHOICE_WINDOW else ""
    reasons = (
        f"{_name(choice.order)} was chosen{window}. The KPSS statistic of the deseasonalized series is "
        f"{tests}; above {arima.KPSS_LIMIT} calls for a difference."
    )
    if len(choice.scores) < 2:
        return f"{reasons} What is left supports no AR or MA term."
    best = listing([f"{score:.1f} for {_name(order)}" for order, score in choice.scores[:3]])
    return f"{reasons} Of {len(choice.scores)} stable orders, the lowest BIC are {best}."


def project(case: Case, known: Known) -> Extrapolation:
    assert case.spec.options.order is not None
    p, d, q = case.spec.options.order
    order = (p, d, q)
    horizon = case.horizon
    parameters = {name: case.input(f"arima_{name}") for name in arima.parameter_names(order)}
    run = arima.run(at_least(known["adjusted"], p + d + 1), order, parameters)
    paths = run.forecasts(horizon)
    psi = run.psi(horizon)
    counted = case.scored(run.error[: case.n])
    error = np.sqrt(accuracy.mean(counted**2))
    factor = np.cumsum(psi[0] ** 2)
    critical = critical_z(case.input("level"))
    stationary = arima.stability_margin(run.ar)
    invertible = arima.stability_margin(-run.ma)
    workings = {
        **{f"arima_difference{times}": column for times, column in enumerate(run.differences)},
        **{f"arima_future{times}": column for times, column in enumerate(paths)},
        **{f"arima_psi{times}": column for times, column in enumerate(psi)},
        "arima_centered": run.centered,
        "arima_error": run.error,
        "arima_kept_error": counted,
        "arima_sse": np.nansum(counted**2),
        "impulse_sum": np.cumsum(psi[0]),
        "arima_stationary": stationary,
        "arima_invertible": invertible,
        "parameters_in_range": stationary > 0 and invertible > 0,
        "arima_future_centered": run.centered_forecast(horizon),
        "standard_error": error,
        "critical_z": critical,
        "variance_factor": factor,
    }
    own = critical * error
    half_width = own * np.sqrt(factor)
    later = np.r_[psi[0][1:], 0]
    return Extrapolation(run.one_step[: case.n], paths[0], half_width, workings, own, psi=later, floored=True)
