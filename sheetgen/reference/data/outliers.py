"""Takes a series, and gives the values that lie far from the trend and the season of the rest.

They are only named in a remark, so the test is milder than that of one_offs.py, whose periods are left out.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sheetgen.reference.case import Floats, Integers
from sheetgen.reference.decomposition.moving_average import centered
from sheetgen.reference.evaluation.accuracy import median
from sheetgen.reference.numerics.distributions import critical_t
from sheetgen.reference.numerics.smoothing import line

#: The nominal share of series with normal errors that are told of an outlier; short ones get a few more.
FALSE_ALARMS = 0.01
#: A residual under this share of the figures' size is rounding.
_ROUNDING = 1e-9
#: In a smooth series, less than so many periods' trend is a bend in the curve, not an odd value.
_TREND_STEPS = 2
#: The search stops before it leaves fewer degrees of freedom than this, or less than this share of values.
_LEAST_FREEDOM = 3
_LEAST_KEPT = 0.8
#: Residuals of at least this share of the largest are tested together.
_NEARLY_WORST = 0.75
_MOST_REFILLS = 60


@dataclass(frozen=True)
class Outlier:
    """A value that the other periods do not lead one to expect."""

    #: Counted from 0.
    row: int
    #: How far it lies from what the other periods suggest; in logarithms unless the model is additive.
    distance: float


def find_outliers(values: Floats, seasons: Integers, period: int, additive: bool) -> list[Outlier]:
    """The outliers in time order. The series must have three cycles.

    One wild value bends the moving average and its season's index, which hides it and accuses its
    neighbors. So the worst suspects are set aside first, and judged by a fit that has not seen them.
    """
    data = values if additive else np.log(values)
    floor = _least_distance(data, period, additive)
    variance_left = _left_in_residual(len(data), period)
    # `clean` is the data with an estimate for each value that has been set aside.
    clean = data
    aside = np.zeros(len(data), dtype=bool)
    guilty = np.zeros(len(data), dtype=bool)
    while True:
        size = np.where(aside, 0, np.abs(_residuals(clean, seasons, period)))
        if not size.max() > floor:
            break
        suspects = _worst(size / np.sqrt(variance_left), period)
        rest = ~(aside | suspects)
        freedom = float(variance_left.sum() - np.count_nonzero(~rest))
        if freedom < _LEAST_FREEDOM or rest.mean() < _LEAST_KEPT:
            break
        refilled = _refill(clean, ~rest, seasons, period)
        spread = np.sqrt(np.sum(_residuals(refilled, seasons, period)[rest] ** 2) / freedom / variance_left)
        limit = critical_t(1 - FALSE_ALARMS / len(data), int(freedom))
        far = np.abs(data - refilled) > np.maximum(limit * spread, floor)
        if not (suspects & far).any():
            break
        aside |= suspects & far
        clean = np.where(aside, refilled, data)
        # An early suspect may have been only the echo of a later one, so each is judged again.
        guilty = aside & far
    return [Outlier(int(row), abs(float(data[row] - clean[row]))) for row in np.flatnonzero(guilty)]


def _least_distance(data: Floats, period: int, additive: bool) -> float:
    """The distance within which no value is an outlier, however little noise there is."""
    size = float(np.abs(data).max())
    if not additive:
        size = max(size, 1.0)  # Logarithms near 0 still carry the rounding of the figures.
    rise_per_cycle = median(np.abs(data[period:] - data[:-period]))
    return max(_ROUNDING * size, _TREND_STEPS * rise_per_cycle / period)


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
    rows = np.flatnonzero(size >= _NEARLY_WORST * size.max())
    worst = np.zeros(len(size), dtype=bool)
    worst[rows[nearby[rows].argmax(axis=1) == reach]] = True
    return worst


def _refill(data: Floats, unknown: NDArray[np.bool_], seasons: Integers, period: int) -> Floats:
    """Move the unknown values until the fit passes through them."""
    filled = data.copy()
    first_miss = 0.0
    for _ in range(_MOST_REFILLS):
        misses = _residuals(filled, seasons, period)[unknown]
        filled[unknown] -= misses
        worst_miss = float(np.abs(misses).max())
        first_miss = first_miss or worst_miss
        if worst_miss <= _ROUNDING * first_miss / 10:
            break
    return filled


def _window(period: int) -> int:
    """The length of the local trend: one cycle, made odd so that it has a middle, and from 5 to 13."""
    odd = period if period % 2 else period + 1
    return min(max(odd, 5), 13)


def _residuals(data: Floats, seasons: Integers, period: int) -> Floats:
    """What a local trend and the season's mean leave, to the very ends of the series."""
    inner = slice(period // 2, len(data) - period // 2)
    detrended = data[inner] - centered(data, period)[inner]
    adjusted = data - _season_means(detrended, seasons[inner], seasons)
    left = adjusted - _local_trend(adjusted, _window(period))
    residuals: Floats = left - _season_means(left, seasons)
    return residuals


def _local_trend(values: Floats, window: int) -> Floats:
    """A centered average, and at each end, where that does not fit, the line through the nearest window."""
    half = window // 2
    steps = np.arange(1, half + 1)
    start, slope_from_start = line(values[:window])
    end, slope_from_end = line(values[::-1][:window])
    return np.concatenate(
        [
            start + slope_from_start * steps,
            centered(values, window)[half:-half],
            end + slope_from_end * steps[::-1],
        ]
    )


def _season_means(values: Floats, seasons: Integers, wanted: Integers | None = None) -> Floats:
    """For each of `wanted` (by default, for each value), the mean of that season's values."""
    wanted = seasons if wanted is None else wanted
    size = int(wanted.max()) + 1
    means = np.bincount(seasons, values, size) / np.maximum(np.bincount(seasons, minlength=size), 1)
    return means[wanted].astype(float)
