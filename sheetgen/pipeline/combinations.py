"""Options that do not go with the forecast method.

`check_method` takes a Spec whose options are each valid, and refuses a combination that cannot be worked
out. Each rule has a function, whose docstring gives an example of what it refuses.
"""

from collections.abc import Sequence

from sheetgen.core import blend
from sheetgen.core.comparison import methods_run
from sheetgen.core.errors import SheetgenError, listing
from sheetgen.core.forecast_methods import METHODS, MOST_REGRESSORS
from sheetgen.core.options import METHOD_OPTIONS
from sheetgen.core.remedies import Remedy, spell
from sheetgen.core.series import Series, refusal
from sheetgen.core.spec import Spec

#: The options that only some methods take.
OWN_OPTIONS = {name: option for name, option in METHOD_OPTIONS.items() if option.only_some_methods}
_USE_ANALYST = Remedy.of(template="analyst", forecast=None)


def takes(forecast: str, option: str) -> bool:
    """Whether a method takes one of the options that only some do."""
    return option in METHODS[forecast].constants or option in METHODS[forecast].options


def check_method(spec: Spec) -> None:
    _check_own_options(spec)
    _check_spare_rows(spec)
    _check_growth_in_logarithms(spec)
    _check_classical_steps(spec)
    _check_own_season(spec)
    _check_trend_on_average(spec)
    _check_regression_width(spec)


def check_blend(series: Series, spec: Spec) -> None:
    """`blend` is for months and quarters, and has no calendar effects."""
    if spec.options.forecast != "blend":
        return
    _check_months_or_quarters(series, spec)
    if spec.options.trading_days:
        raise _no_calendar_effect(spec, "trading_days")
    if spec.options.second_period not in (None, "none"):
        raise _no_calendar_effect(spec, "second_period")


def _no_calendar_effect(spec: Spec, option: str) -> SheetgenError:
    """`--forecast blend --trading-days`"""
    return SheetgenError(
        f"{_method(spec)} has no calendar effects, so it cannot take {spell(option)}. "
        f"Drop it, or use {_USE_ANALYST} with its own forecast.",
        option=option,
        remedies=[Remedy({option: None}), _USE_ANALYST],
    )


def _check_months_or_quarters(series: Series, spec: Spec) -> None:
    """`--template planner`, on daily data."""
    has_other_periods = spec.frequency not in (None, "monthly", "quarterly")
    if not has_other_periods and spec.seasons in blend.PERIODS:
        return
    what = f"these data are {spec.frequency}" if has_other_periods else f"the period is {spec.seasons}"
    message = (
        f"{_method(spec)} is for months and quarters, and {what}. Use {_USE_ANALYST} with its own forecast"
    )
    remedies = [_USE_ANALYST]
    if spec.sub_weekly or spec.frequency == "weekly":
        by_month = Remedy.of(frequency="monthly", aggregate="sum")
        message += f", or add the figures up by month with {by_month}"
        remedies.append(by_month)
    raise refusal(series, message + ".", remedies=remedies)


def _check_own_options(spec: Spec) -> None:
    """`--forecast linear --alpha 0.3`"""
    running = methods_run(spec)
    for name, option in OWN_OPTIONS.items():
        value = getattr(spec.options, name)
        if value == option.default or any(takes(forecast, name) for forecast in running):
            continue
        first, *others = [forecast for forecast in METHODS if takes(forecast, name)]
        use_first = Remedy.of(forecast=first)
        or_others = f" (or {', '.join(others)})" if others else ""
        as_given = spell(name, False) if value is False else spell(name)
        raise _choose_forecast(
            f"{_method(spec)} does not take {as_given}, which {option.only_some_methods}. "
            f"Add {use_first}{or_others}, or drop it.",
            choices=[first, *others],
            remedies=[Remedy({name: None}), use_first],
        )


def _check_spare_rows(spec: Spec) -> None:
    """`--forecast arima --spare 12`"""
    if spec.options.spare and not METHODS[spec.options.forecast].rolls:
        rolling = [name for name, method in METHODS.items() if method.rolls]
        no_spare = Remedy.of(spare=0)
        raise _choose_forecast(
            f"{_method(spec)} cannot roll forward into spare rows. "
            f"Add {no_spare}, or choose from {listing(rolling, most=20)}.",
            choices=rolling,
            remedies=[no_spare],
        )


def _check_growth_in_logarithms(spec: Spec) -> None:
    """`--model log --forecast exponential`"""
    if spec.options.model == "log" and spec.options.forecast == "exponential":
        linear = Remedy.of(forecast="linear")
        reason = f"Under {spell('model', 'log')} the straight line already means steady growth."
        raise _choose_forecast(f"{reason} Use {linear}.", choices=["linear"], remedies=[linear])


def _check_classical_steps(spec: Spec) -> None:
    """`--forecast holt`, under a template for Winters' method, which has no deseasonalized series."""
    has_indices = spec.conventions.classical or spec.conventions.compare
    if not has_indices and not METHODS[spec.options.forecast].own_season:
        standard = Remedy.of(template="standard")
        raise SheetgenError(
            f"This template has no classical decomposition, which {_method(spec)} needs. Use {standard}.",
            option="template",
            choices=["standard"],
            remedies=[standard],
        )


def _check_own_season(spec: Spec) -> None:
    """`--forecast winters --period 1`"""
    if spec.seasons == 1 and METHODS[spec.options.forecast].own_season:
        unseasonal = "holt" if spec.options.forecast == "winters" else "linear"
        use_it = Remedy.of(forecast=unseasonal)
        message = f"{_method(spec)} needs a season, and the period is 1. Use {use_it}."
        raise _choose_forecast(message, choices=[unseasonal], remedies=[use_it])


def _check_trend_on_average(spec: Spec) -> None:
    """`--trend-on cma --period 1`"""
    if spec.seasons == 1 and spec.options.trend_on == "cma":
        raise SheetgenError(
            f"With period 1 there is no moving average for {spell('trend_on', 'cma')}. Drop it.",
            option="trend_on",
            choices=["data"],
            remedies=[Remedy.of(trend_on=None)],
        )


def _check_regression_width(spec: Spec) -> None:
    """`--forecast regression --period 168`"""
    dummies = spec.seasons - 1
    columns = dummies + 1 if spec.options.trend else dummies
    if spec.options.forecast == "regression" and columns > MOST_REGRESSORS:
        linear = Remedy.of(forecast="linear")
        raise _choose_forecast(
            f"{_method(spec)} needs {columns} columns for a period of {spec.seasons}, "
            f"and LINEST takes at most {MOST_REGRESSORS}. Use {linear} or winters.",
            choices=["linear", "winters"],
            remedies=[linear],
        )


def _method(spec: Spec) -> str:
    """The forecast method as a message names it: `--forecast arima`."""
    return spell("forecast", spec.options.forecast)


def _choose_forecast(message: str, choices: Sequence[str], remedies: Sequence[Remedy]) -> SheetgenError:
    return SheetgenError(message, option="forecast", choices=choices, remedies=remedies)
