"""Options that do not go with the forecast method, and why."""

from dataclasses import fields

from sheetgen.core.comparison import methods_run
from sheetgen.core.errors import SheetgenError, listing
from sheetgen.core.forecast_methods import METHODS, MOST_REGRESSORS
from sheetgen.core.options import Options
from sheetgen.core.remedies import spell
from sheetgen.core.spec import Spec

#: The options that only some methods take, and what each is.
OWN_OPTIONS = {
    "order": "is the order of an ARIMA model",
    "alpha": "smooths a level",
    "beta": "smooths a trend",
    "gamma": "smooths a season",
    "trend": "drops the trend of the seasonal regression",
    "trend_on": "says what the straight line goes through",
}
_DEFAULTS = {field.name: field.default for field in fields(Options)}


def takes(forecast: str, option: str) -> bool:
    return option in METHODS[forecast].constants or option in METHODS[forecast].options


def check_method(spec: Spec) -> None:
    options, method = spec.options, METHODS[spec.options.forecast]
    named, running = spell("forecast", options.forecast), methods_run(spec)
    for name, what in OWN_OPTIONS.items():
        if (value := getattr(options, name)) != _DEFAULTS[name] and not any(
            takes(one, name) for one in running
        ):
            takers = [forecast for forecast in METHODS if takes(forecast, name)]
            others = f" (or {', '.join(takers[1:])})" if takers[1:] else ""
            option = spell(name, value if value is False else None)
            raise _choose(
                f"{named} does not take {option}, which {what}. "
                f"Add {spell('forecast', takers[0])}{others}, or drop it.",
                *takers,
            )
    if options.spare and not method.rolls:
        rolling = [name for name, other in METHODS.items() if other.rolls]
        fix = f"Add {spell('spare', 0)}, or choose from {listing(rolling, most=20)}."
        raise _choose(f"{named} cannot roll forward into spare rows. {fix}", *rolling)
    if options.model == "log" and options.forecast == "exponential":
        reason = f"Under {spell('model', 'log')} the straight line already means steady growth."
        raise _choose(f"{reason} Use {spell('forecast', 'linear')}.", "linear")
    if not (spec.conventions.classical or spec.conventions.compare or method.own_season):
        reason = f"This template has no classical decomposition, which {named} needs."
        raise SheetgenError(
            f"{reason} Use {spell('template', 'standard')}.", option="template", choices=["standard"]
        )
    _check_season(spec, named)


def _check_season(spec: Spec, named: str) -> None:
    options = spec.options
    if spec.seasons == 1 and METHODS[options.forecast].own_season:
        plain = "holt" if options.forecast == "winters" else "linear"
        raise _choose(f"{named} needs a season, and the period is 1. Use {spell('forecast', plain)}.", plain)
    if spec.seasons == 1 and options.trend_on == "cma":
        raise SheetgenError(
            f"With period 1 there is no moving average for {spell('trend_on', 'cma')}. Drop it.",
            option="trend_on",
            choices=["data"],
        )
    if options.forecast == "regression" and (columns := spec.seasons - 1 + options.trend) > MOST_REGRESSORS:
        reason = (
            f"{named} needs {columns} columns for a period of {spec.seasons}, "
            f"and LINEST takes at most {MOST_REGRESSORS}."
        )
        raise _choose(f"{reason} Use {spell('forecast', 'linear')} or winters.", "linear", "winters")


def _choose(message: str, *forecasts: str) -> SheetgenError:
    return SheetgenError(message, option="forecast", choices=forecasts)
