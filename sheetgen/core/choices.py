"""The words that the method's options take: as types for editors, and as tuples for checks and help."""

from typing import Literal, get_args

from sheetgen.core.forecast_methods import METHODS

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
