"""The one list of forecast methods. Each has a module of this name in steps/methods and reference/methods."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

ForecastName = Literal[
    "linear", "exponential", "quadratic", "naive", "ses", "theta", "damped", "arima", "auto",
    "holt", "winters", "regression",
]  # fmt: skip
#: Where constants are sought, for forecasting: a trend that chases the last few errors forecasts badly.
_CAUTIOUS = {"alpha": (0.05, 1.0), "beta": (0.0, 0.1), "phi": (0.8, 0.98)}
#: And as the textbooks do.
_FREE = (0.0, 1.0)


@dataclass(frozen=True)
class ForecastMethod:
    module: str
    #: Whether its formulas can wait for figures in spare rows.
    rolls: bool = True
    #: Whether it can pass over a season that is always zero.
    skips: bool = True
    #: Whether it works out a season of its own, instead of using the classical indices.
    own_season: bool = False
    #: Its smoothing constants, with the range in which each is fitted.
    constants: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    #: The other options that only it takes.
    options: tuple[str, ...] = ()


METHODS: dict[str, ForecastMethod] = {
    "linear": ForecastMethod("curves", options=("trend_on",)),
    **dict.fromkeys(("exponential", "quadratic"), ForecastMethod("curves", rolls=False, skips=False)),
    "naive": ForecastMethod("smoothing"),
    **dict.fromkeys(("ses", "theta"), ForecastMethod("smoothing", constants={"alpha": _CAUTIOUS["alpha"]})),
    "damped": ForecastMethod("smoothing", constants=_CAUTIOUS),
    "arima": ForecastMethod("arima", rolls=False, skips=False, options=("order",)),
    "auto": ForecastMethod("auto"),
    "holt": ForecastMethod("smoothing", constants=dict.fromkeys(("alpha", "beta"), _FREE)),
    "winters": ForecastMethod(
        "winters", skips=False, own_season=True, constants=dict.fromkeys(("alpha", "beta", "gamma"), _FREE)
    ),
    "regression": ForecastMethod("regression", rolls=False, skips=False, own_season=True, options=("trend",)),
}
#: The most columns that LINEST takes.
MOST_REGRESSORS = 64
#: Forecasts that extend a curve fitted to the whole adjusted series.
CURVES = tuple(name for name, method in METHODS.items() if method.module == "curves")
