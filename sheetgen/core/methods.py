"""The one list of forecast methods. Each has a module of this name in steps/methods and reference/methods."""

from dataclasses import dataclass
from typing import Literal

ForecastName = Literal[
    "linear", "exponential", "quadratic", "naive", "ses", "theta", "damped", "arima", "auto"
]


@dataclass(frozen=True)
class ForecastMethod:
    module: str
    #: Whether its formulas can wait for figures in spare rows.
    rolls: bool = True


METHODS: dict[str, ForecastMethod] = {
    "linear": ForecastMethod("curves"),
    "exponential": ForecastMethod("curves", rolls=False),
    "quadratic": ForecastMethod("curves", rolls=False),
    **dict.fromkeys(("naive", "ses", "theta", "damped"), ForecastMethod("smoothing")),
    "arima": ForecastMethod("arima", rolls=False),
    "auto": ForecastMethod("smoothing"),
}
#: Forecasts that extend a curve fitted to the whole adjusted series.
CURVES = tuple(name for name, method in METHODS.items() if method.module == "curves")
#: The version of `auto` that new workbooks get. A workbook records its own, and goes on verifying by it.
RECIPE = 1
#: Where smoothing parameters are sought. A trend that chases the last few errors forecasts badly.
SMOOTHING_BOUNDS = {"alpha": (0.05, 1.0), "beta": (0.0, 0.1), "phi": (0.8, 0.98)}
