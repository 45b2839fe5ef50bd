"""The words and keywords that options take, typed for editors. Free of numeric libraries, for help."""

from collections.abc import Iterable, Sequence
from datetime import date
from os import PathLike
from typing import Any, Literal, TypedDict, get_args

from sheetgen.core.forecast_methods import METHODS, ForecastName

ModelName = Literal["auto", "multiplicative", "additive", "log"]
MovingAverage = Literal["centered", "equal"]
Average = Literal["mean", "medial", "median"]
Indices = Literal["moving-average", "simple-average", "trend"]
TrendOn = Literal["adjusted", "cma", "data"]
Example = Literal["gap", "tasty-cola", "takings"]

MODELS: tuple[str, ...] = get_args(ModelName)
MOVING_AVERAGES: tuple[str, ...] = get_args(MovingAverage)
AVERAGES: tuple[str, ...] = get_args(Average)
FORECASTS: tuple[str, ...] = tuple(METHODS)
INDICES: tuple[str, ...] = get_args(Indices)
TREND_ON: tuple[str, ...] = get_args(TrendOn)
EXAMPLES: tuple[str, ...] = get_args(Example)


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
    exclude: str | int | date | Iterable[str | int | date] | None
    alpha: float | None
    beta: float | None
    gamma: float | None
    trend: bool | None
    no_trend: bool
    weights: str | Sequence[float] | None
    indices: Indices | None
    trend_on: TrendOn | None
    second_period: int | Literal["year", "none"] | None
    trading_days: bool | None
    no_trading_days: bool
    holidays: str | None
    #: A file, a DataFrame, or rows of (date, name) or (first, last, name).
    events: str | PathLike[str] | Iterable[Any] | None
