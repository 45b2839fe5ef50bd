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
#: Winters' method starts from this many cycles, or from all that there are.
STARTING_CYCLES = 4
#: Forecasts that extend a curve fitted to the whole adjusted series.
CURVES = tuple(name for name, method in METHODS.items() if method.module == "curves")
#: The version of `auto` that new workbooks get. A workbook records its own, and goes on verifying by it.
RECIPE = 2
#: Under this index a season's figures are too small to say much of the level, and count for less.
SMALL_SEASON = 0.25
#: With under two cycles: the weight of the last cycle's figure, beside the level without a season.
LAST_CYCLE = 0.75

#: Weights stop falling at this age in cycles, before they underflow.
OLDEST = 100
#: For months, a standard deviation in recent mean absolute errors.
RECENT_SPREAD = 1.3
# The recipe of `auto` for hours, days and weeks.
#: The share of the level's correction that goes into the trend, and of what is left that goes into the gap.
TREND_SHARE, GAP_SHARE = 0.03, 0.5
#: After this many large errors on one side, the level has shifted and jumps.
STREAK = 10
#: A standard deviation in mean absolute errors: 1.25 for normal errors, and more for their fat tails.
SPREAD = 1.6
#: How many times wider the interval is on a holiday.
ON_HOLIDAYS = 2
#: Weekly indices are smoothed over this many weeks on either side.
NEIGHBOURS = 2
