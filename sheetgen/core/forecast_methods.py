"""The one list of forecast methods: what each can do, and which options it takes.

The pipeline refuses combinations by it, and the steps and the reference find each method's module by it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

ForecastName = Literal[
    "linear", "exponential", "quadratic", "naive", "ses", "theta", "damped", "arima", "auto",
    "holt", "winters", "regression", "blend",
]  # fmt: skip
#: Ranges for fitting constants. Beta's is narrow, since a trend that chases errors forecasts badly.
_CAUTIOUS = {"alpha": (0.05, 1.0), "beta": (0.0, 0.1), "phi": (0.8, 0.98)}
#: The textbooks' methods fit each constant anywhere from 0 to 1.
_FREE = (0.0, 1.0)


@dataclass(frozen=True)
class ForecastMethod:
    """What the rest of the program needs to know about a method."""

    #: The name of its module, both in steps/methods and in reference/methods.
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
    "blend": ForecastMethod("blend", skips=False, own_season=True),
}
#: The most columns that LINEST takes.
MOST_REGRESSORS = 64
#: Forecasts that extend a curve fitted to the whole adjusted series.
CURVES = tuple(name for name, method in METHODS.items() if method.module == "curves")
