"""The words and keywords that options take, typed for editors. Free of numeric libraries, for help."""

from collections.abc import Sequence
from typing import Literal, TypedDict, get_args

ModelName = Literal["auto", "multiplicative", "additive", "log"]
MovingAverage = Literal["centered", "equal"]
Average = Literal["mean", "medial", "median"]
ForecastName = Literal[
    "linear", "exponential", "quadratic", "naive", "ses", "theta", "damped", "arima", "auto"
]
Example = Literal["gap", "tasty-cola", "takings"]

MODELS: tuple[str, ...] = get_args(ModelName)
MOVING_AVERAGES: tuple[str, ...] = get_args(MovingAverage)
AVERAGES: tuple[str, ...] = get_args(Average)
FORECASTS: tuple[str, ...] = get_args(ForecastName)
EXAMPLES: tuple[str, ...] = get_args(Example)
#: Forecasts that extend a curve fitted to the whole adjusted series.
CURVES = ("linear", "exponential", "quadratic")
#: Forecasts whose formulas can wait for figures in spare rows.
ROLLING_FORECASTS = ("linear", "naive", "ses", "theta", "damped", "auto")
#: Where smoothing parameters are sought. A trend that chases the last few errors forecasts badly.
SMOOTHING_BOUNDS = {"alpha": (0.05, 1.0), "beta": (0.0, 0.1), "phi": (0.8, 0.98)}


class MethodKeywords(TypedDict, total=False):
    """How a series is decomposed and forecast. None leaves the template's default."""

    model: ModelName | None
    horizon: int | None
    moving_average: MovingAverage | None
    average: Average | None
    normalize: bool | None
    no_normalize: bool
    round_indices: int | None
    forecast: ForecastName | None
    order: str | Sequence[int] | None
    level: float | None
    holdout: int | None
    spare: int | None
    windows: str | int | Sequence[int] | None
