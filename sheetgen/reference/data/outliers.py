"""Outliers: values that lie far from the trend and season of the rest."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sheetgen.reference.case import Floats, Integers
from sheetgen.reference.decomposition.classical import centered
from sheetgen.reference.evaluation.accuracy import median
from sheetgen.reference.numerics.distributions import critical_t
from sheetgen.reference.numerics.smoothing import line

#: The nominal share of series with normal errors that are told of an outlier; short ones get a few more.
FALSE_ALARMS = 0.01
_ROUNDING = 1e-9
_TREND_STEPS = 2


@dataclass(frozen=True)
class Outlier:
    #: Counted from 0.
    row: int
    #: How far it lies from what the other periods suggest; in logarithms unless the model is additive.
    distance: float


def find_outliers(values: Floats, seasons: Integers, period: int, additive: bool) -> list[Outlier]:
    """In time order. Needs three cycles.

    One wild value bends the moving average and its season's index, which hides it and accuses its
    neighbors. So the worst suspects are set aside first, and judged by a fit that has not seen them.
    """
    data = values if additive else np.log(values)
    clean, aside, guilty = data, np.zeros(len(data), dtype=bool), np.zeros(len(data), dtype=bool)
    rounding = _ROUNDING * max(float(np.abs(data).max()), 0.0 if additive else 1.0)
    # In a smooth series, less than a few periods' trend is a bend in the curve, not an odd value.
    floor = max(rounding, _TREND_STEPS * median(np.abs(data[period:] - data[:-period])) / period)
    left = _left_in_residual(len(data), period)
    while (size := np.where(aside, 0, np.abs(_residuals(clean, seasons, period)))).max() > floor:
        suspects = _worst(size / np.sqrt(left), period)
        rest = ~(aside | suspects)
        freedom = float(left.sum() - np.count_nonzero(~rest))
        if freedom < 3 or rest.mean() < 0.8:
            break
        refilled = _refill(clean, ~rest, seasons, period)
        spread = np.sqrt(np.sum(_residuals(refilled, seasons, period)[rest] ** 2) / freedom / left)
        limit = critical_t(1 - FALSE_ALARMS / len(data), int(freedom))
        far = np.abs(data - refilled) > np.maximum(limit * spread, floor)
        if not (suspects & far).any():
            break
        aside |= suspects & far
        # An early suspect may have been only the echo of a later one.
        guilty, clean = aside & far, np.where(aside, refilled, data)
    return [Outlier(int(row), abs(float(data[row] - clean[row]))) for row in np.flatnonzero(guilty)]


def _left_in_residual(count: int, period: int) -> Floats:
    """The share of each value's variance that its residual keeps. The trend follows the ends more closely."""
    window = _window(period)
    rows = np.arange(count)
    off_center = np.maximum(0, window // 2 - np.minimum(rows, rows[::-1]))
    leverage = 1 / window + 12 * off_center**2 / (window**3 - window)
    left: Floats = (1 - period / count) * (1 - leverage)
    return left


def _worst(size: Floats, period: int) -> NDArray[np.bool_]:
    """The largest residuals, less those that may only echo a larger one nearby."""
    reach = _window(period) // 2
    nearby = np.lib.stride_tricks.sliding_window_view(np.pad(size, reach), 2 * reach + 1)
    rows = np.flatnonzero(size >= 0.75 * size.max())
    worst = np.zeros(len(size), dtype=bool)
    worst[rows[nearby[rows].argmax(axis=1) == reach]] = True
    return worst


def _refill(data: Floats, unknown: NDArray[np.bool_], seasons: Integers, period: int) -> Floats:
    """Move the unknown values until the fit passes through them."""
    filled, first = data.copy(), 0.0
    for _ in range(60):
        gaps = _residuals(filled, seasons, period)[unknown]
        filled[unknown] -= gaps
        first = first or float(np.abs(gaps).max())
        if np.abs(gaps).max() <= _ROUNDING * first / 10:
            break
    return filled


def _window(period: int) -> int:
    return min(max(period | 1, 5), 13)


def _residuals(data: Floats, seasons: Integers, period: int) -> Floats:
    """What a local trend and the season's mean leave, to the very ends of the series."""
    inner = slice(period // 2, len(data) - period // 2)
    detrended = data[inner] - centered(data, period)[inner]
    adjusted = data - _season_means(detrended, seasons[inner], seasons)
    window = _window(period)
    (first, rise), (last, fall) = line(adjusted[:window]), line(adjusted[: -window - 1 : -1])
    steps = np.arange(1, window // 2 + 1)
    trend = np.concatenate(
        [
            first + rise * steps,
            centered(adjusted, window)[window // 2 : -(window // 2)],
            last + fall * steps[::-1],
        ]
    )
    residuals: Floats = adjusted - trend - _season_means(adjusted - trend, seasons)
    return residuals


def _season_means(values: Floats, seasons: Integers, wanted: Integers | None = None) -> Floats:
    """For each of `wanted` (by default, for each value), the mean of that season's values."""
    wanted = seasons if wanted is None else wanted
    size = int(wanted.max()) + 1
    means = np.bincount(seasons, values, size) / np.maximum(np.bincount(seasons, minlength=size), 1)
    return means[wanted].astype(float)
