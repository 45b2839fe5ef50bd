"""Recomposition: a method's fit and forecast, with the season and any judgment put back."""

from importlib import import_module
from types import ModuleType

import numpy as np

from sheetgen.core.forecast_methods import METHODS
from sheetgen.core.spec import Spec
from sheetgen.reference.case import Case, Extrapolation, Fit, Floats, Known
from sheetgen.reference.forecast import total


def _method(spec: Spec) -> ModuleType:
    return import_module(f"sheetgen.reference.methods.{METHODS[spec.options.forecast].module}")


def neutral_inputs(spec: Spec) -> Known:
    horizon = spec.options.horizon
    inputs = {"level": spec.options.level / 100, "cycle_factor": np.full(horizon, float(spec.multiplicative))}
    return inputs | (
        {"judged": np.zeros(spec.calendar_rows)} if spec.rolling else {"adjustment": np.zeros(horizon)}
    )


def fit(case: Case, known: Known) -> Fit:
    fitted: Fit = _method(case.spec).fit(case, known)
    return fitted


def run(case: Case, known: Known) -> Known:
    spec = case.spec
    projection: Extrapolation = _method(spec).project(case, known)
    indices = known["season_index"][case.seasons] if projection.index is None else projection.index
    path, reach, index = projection.path, projection.half_width, indices[case.ahead]

    floor = 0 if projection.floored and np.all(case.value >= 0) else -np.inf

    def recompose(adjusted: Floats) -> Floats:
        if spec.conventions.cycle_factor:
            adjusted = case.join(adjusted, case.given["cycle_factor"])
        # Adding 0 turns a shut season's −0 into 0.
        return np.maximum(case.reseasoned(adjusted, index, case.ahead), floor) + 0.0

    forecast = recompose(path)
    # How far the forecast moves when the path moves by 1.
    weight = np.ones(case.horizon)
    if spec.multiplicative:
        weight = case.reseasoned(weight, index, case.ahead)
    elif spec.effects.events:
        weight = 1 - case.calendar["closed"][case.ahead]
    if spec.multiplicative and spec.conventions.cycle_factor:
        weight = weight * case.given["cycle_factor"]
    if projection.relative:
        lower, upper = recompose(path * np.exp(-reach)), recompose(path * np.exp(reach))
    elif spec.options.forecast == "linear" and spec.multiplicative and not spec.conventions.scaled_interval:
        lower, upper, weight = forecast - reach, forecast + reach, np.ones(case.horizon)
    else:
        lower, upper = recompose(path - reach), recompose(path + reach)
    own = (
        {"own_adjusted": case.remove(case.regular, indices[: case.n])}
        if METHODS[spec.options.forecast].own_season
        else {}
    )
    own["parameters_in_range"] = np.array(projection.workings.get("parameters_in_range", True), dtype=float)
    return (
        projection.workings
        | own
        | total.interval(case, projection, forecast, weight, floor)
        | {
            "fitted": case.reseasoned(projection.fit, indices[: case.n], slice(case.n)),
            "future_trend": path,
            "future_index": index,
            "half_width": reach,
            "lowest": case.value.min(initial=np.inf),
            "forecast": forecast,
            "lower": lower,
            "upper": upper,
        }
    )


def with_adjustment(case: Case, known: Known) -> Known:
    given = case.given
    amounts = given["judged"][case.ahead] if case.spec.rolling else given["adjustment"]
    # An empty cell adjusts nothing.
    adjustment = np.nan_to_num(amounts)
    columns = {
        "forecast": known["forecast"],
        "adjustment": adjustment,
        "final_forecast": known["forecast"] + adjustment,
    }
    return columns | {f"{name}_total": column.sum() for name, column in columns.items()}
