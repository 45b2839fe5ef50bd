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
    #: Whether it can pass over a season that is always zero.
    skips: bool = True


METHODS: dict[str, ForecastMethod] = {
    "linear": ForecastMethod("curves"),
    "exponential": ForecastMethod("curves", rolls=False, skips=False),
    "quadratic": ForecastMethod("curves", rolls=False, skips=False),
    **dict.fromkeys(("naive", "ses", "theta", "damped"), ForecastMethod("smoothing")),
    "arima": ForecastMethod("arima", rolls=False, skips=False),
    "auto": ForecastMethod("auto"),
}
#: Forecasts that extend a curve fitted to the whole adjusted series.
CURVES = tuple(name for name, method in METHODS.items() if method.module == "curves")
#: The version of `auto` that new workbooks get. A workbook records its own, and goes on verifying by it.
RECIPE = 2
#: Under this index a season's figures are too small to say much of the level, and count for less.
SMALL_SEASON = 0.25
#: With under two cycles: the weight of the last cycle's figure, beside the level without a season.
LAST_CYCLE = 0.75
#: Where smoothing parameters are sought. A trend that chases the last few errors forecasts badly.
SMOOTHING_BOUNDS = {"alpha": (0.05, 1.0), "beta": (0.0, 0.1), "phi": (0.8, 0.98)}
