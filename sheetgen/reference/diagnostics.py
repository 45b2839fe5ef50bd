"""Whether a series suits its decomposition: is it seasonal, is the model right, which values are odd?

Each needs three cycles: with fewer, the seasonal pattern absorbs whatever happened.
"""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from sheetgen.reference.fitting import Floats
from sheetgen.reference.smoothing import line

Seasons = NDArray[np.int64]

FEWEST_CYCLES = 3
#: The other model suits better when its errors are at most this share of the chosen model's.
CLEARLY_SMALLER = 0.85
#: The nominal share of series with normal errors that are told of an outlier; short ones get a few more.
FALSE_ALARMS = 0.01
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Seasonality:
    #: The autocorrelation one cycle apart, and what it must exceed.
    correlation: float
    limit: float

    @property
    def found(self) -> bool:
        return abs(self.correlation) > self.limit


@dataclass(frozen=True)
class Outlier:
    #: Counted from 0.
    row: int
    #: What the trend and season of the other periods suggest.
    expected: float


def seasonality(values: Floats, period: int) -> Seasonality | None:
    """The 90% autocorrelation test of the M4 competition's benchmarks."""
    if len(values) < FEWEST_CYCLES * period:
        return None
    correlations = np.zeros(period)
    if np.ptp(values) > 0:
        deviations = (values - values.mean()) / np.ptp(values)
        products = [deviations[lag:] @ deviations[:-lag] for lag in range(1, period + 1)]
        correlations = np.array(products) / (deviations @ deviations)
    limit = 1.645 * np.sqrt((1 + 2 * np.sum(correlations[:-1] ** 2)) / len(values))
    return Seasonality(float(correlations[-1]), float(limit))


def other_model_error(values: Floats, seasons: Seasons, period: int, additive: bool) -> float | None:
    """The other model's root mean square error as a share of this one's, both in the data's units.

    None where they cannot be compared: too few cycles, values that are not positive, or an exact fit.
    """
    if len(values) < FEWEST_CYCLES * period or values.min() <= 0:
        return None
    values = values / values.max()
    average = _moving_average(values, period)
    inner = slice(period // 2, len(values) - period // 2)
    values, seasons = values[inner], seasons[inner]
    by_adding = np.std(values - average - _season_means(values - average, seasons))
    by_multiplying = np.std(values - average * _season_means(values / average, seasons))
    own, other = (by_adding, by_multiplying) if additive else (by_multiplying, by_adding)
    return float(other / own) if own > _ROUNDING else None


def outliers(values: Floats, seasons: Seasons, period: int, additive: bool) -> list[Outlier]:
    """The values that lie far from the trend and season of the rest, in time order.

    One wild value bends the moving average and its season's index, which hides it and accuses its
    neighbors. So the worst suspects are set aside first, and judged by a fit that has not seen them.
    """
    if len(values) < FEWEST_CYCLES * period or (not additive and values.min() <= 0):
        return []
    data = values if additive else np.log(values)
    clean, aside = data.copy(), np.zeros(len(data), dtype=bool)
    floor = _ROUNDING * max(float(np.abs(data).max()), 0.0 if additive else 1.0)
    # The share of a value's variance that is left in its residual.
    left = (1 - period / len(data)) * (1 - 1 / _window(period))
    while (size := np.where(aside, 0, np.abs(_residuals(clean, seasons, period)))).max() > floor:
        suspects = _worst(size, period)
        rest = ~(aside | suspects)
        freedom = left * len(data) - np.count_nonzero(~rest)
        if freedom < 3 or rest.mean() < 0.8:
            break
        refilled = _refill(clean, ~rest, seasons, period)
        spread = np.sqrt(np.sum(_residuals(refilled, seasons, period)[rest] ** 2) / freedom / left)
        guilty = suspects & (np.abs(data - refilled) > max(_limit(len(data), freedom) * spread, floor))
        if not guilty.any():
            break
        aside |= guilty
        clean = np.where(aside, refilled, data)
    expected = clean if additive else np.exp(clean)
    return [Outlier(int(row), float(expected[row])) for row in np.flatnonzero(aside)]


def _worst(size: Floats, period: int) -> NDArray[np.bool_]:
    """The largest residuals, less those that may only echo a larger one nearby."""
    reach = _window(period) // 2
    nearby = np.lib.stride_tricks.sliding_window_view(np.pad(size, reach), 2 * reach + 1)
    rows = np.flatnonzero(size >= 0.75 * size.max())
    worst = np.zeros(len(size), dtype=bool)
    worst[rows[nearby[rows].argmax(axis=1) == reach]] = True
    return worst


def _refill(data: Floats, unknown: NDArray[np.bool_], seasons: Seasons, period: int) -> Floats:
    """Move the unknown values until the fit passes through them."""
    filled, first = data.copy(), 0.0
    for _ in range(60):
        gaps = _residuals(filled, seasons, period)[unknown]
        filled[unknown] -= gaps
        first = first or float(np.abs(gaps).max())
        if np.abs(gaps).max() <= _ROUNDING * first / 10:
            break
    return filled


def _limit(count: int, freedom: float) -> float:
    """Student's t (by Wallace's approximation) that the largest of `count` errors seldom exceeds."""
    z = NormalDist().inv_cdf(1 - FALSE_ALARMS / (2 * count)) * (8 * freedom + 3) / (8 * freedom + 1)
    return float(np.sqrt(freedom * np.expm1(z * z / freedom)))


def _window(period: int) -> int:
    return min(max(period | 1, 5), 13)


def _residuals(data: Floats, seasons: Seasons, period: int) -> Floats:
    """What a local trend and the season's mean leave, to the very ends of the series."""
    inner = slice(period // 2, len(data) - period // 2)
    detrended = data[inner] - _moving_average(data, period)
    adjusted = data - _season_means(detrended, seasons[inner], seasons)
    window = _window(period)
    (first, rise), (last, fall) = line(adjusted[:window]), line(adjusted[: -window - 1 : -1])
    steps = np.arange(1, window // 2 + 1)
    trend = np.concatenate(
        [first + rise * steps, _moving_average(adjusted, window), last + fall * steps[::-1]]
    )
    residuals: Floats = adjusted - trend - _season_means(adjusted - trend, seasons)
    return residuals


def _moving_average(values: Floats, length: int) -> Floats:
    weights = np.ones(length) if length % 2 else np.convolve(np.ones(length), [0.5, 0.5])
    return np.convolve(values, weights / length, "valid").astype(float)


def _season_means(values: Floats, seasons: Seasons, wanted: Seasons | None = None) -> Floats:
    """For each of `wanted` (by default, for each value), the mean of that season's values."""
    wanted = seasons if wanted is None else wanted
    size = int(wanted.max()) + 1
    means = np.bincount(seasons, values, size) / np.maximum(np.bincount(seasons, minlength=size), 1)
    return means[wanted].astype(float)
