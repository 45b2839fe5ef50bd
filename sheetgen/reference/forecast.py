"""Recomposition: a method's fit and forecast, with the season and any judgment put back."""

from collections.abc import Callable

import numpy as np

from sheetgen.core.spec import Spec
from sheetgen.reference import recursive, trend
from sheetgen.reference.case import Case, Fit, Floats, Known, Projection

METHODS: dict[str, Callable[[Case, Known], Projection]] = {
    "linear": trend.project,
    "exponential": trend.project,
    "quadratic": trend.project,
    **dict.fromkeys(("naive", "ses", "theta", "damped", "auto"), recursive.project_smoothing),
    "arima": recursive.project_arima,
}
FITTERS: dict[str, Callable[[Case, Known], Fit]] = {
    **dict.fromkeys(("ses", "theta", "damped", "auto"), recursive.fit_smoothing),
    "arima": recursive.fit_arima,
}


def neutral_inputs(spec: Spec) -> Known:
    horizon = spec.options.horizon
    inputs = {"level": spec.options.level / 100, "cycle_factor": np.full(horizon, float(spec.multiplicative))}
    return inputs | (
        {"judged": np.zeros(spec.calendar_rows)} if spec.rolling else {"adjustment": np.zeros(horizon)}
    )


def fit(case: Case, known: Known) -> Fit:
    fitter = FITTERS.get(case.spec.options.forecast)
    return fitter(case, known) if fitter else Fit()


def run(case: Case, known: Known) -> Known:
    spec = case.spec
    projection = METHODS[spec.options.forecast](case, known)
    indices = known["season_index"] if projection.season_index is None else projection.season_index
    path, reach, index = projection.path, projection.half_width, indices[case.future_season]

    def recompose(adjusted: Floats) -> Floats:
        if spec.conventions.cycle_factor:
            adjusted = case.join(adjusted, case.given["cycle_factor"])
        whole = case.unlog(case.restore(adjusted, index))
        return np.maximum(whole, 0) if projection.floored and np.all(case.value >= 0) else whole

    forecast = recompose(path)
    if projection.relative:
        lower, upper = recompose(path * np.exp(-reach)), recompose(path * np.exp(reach))
    elif spec.options.forecast == "linear" and spec.multiplicative and not spec.conventions.scaled_interval:
        lower, upper = forecast - reach, forecast + reach
    else:
        lower, upper = recompose(path - reach), recompose(path + reach)
    return projection.workings | {
        "fitted": case.unlog(case.restore(projection.fit, indices[case.season])),
        "future_trend": path,
        "future_index": index,
        "half_width": reach,
        "lowest": case.value.min(initial=np.inf),
        "forecast": forecast,
        "lower": lower,
        "upper": upper,
    }


def with_adjustment(case: Case, known: Known) -> Known:
    given = case.given
    amounts = given["judged"][case.n : case.n + case.horizon] if case.spec.rolling else given["adjustment"]
    # An empty cell adjusts nothing.
    adjustment = np.nan_to_num(amounts)
    columns = {
        "forecast": known["forecast"],
        "adjustment": adjustment,
        "final_forecast": known["forecast"] + adjustment,
    }
    return columns | {f"{name}_total": column.sum() for name, column in columns.items()}
