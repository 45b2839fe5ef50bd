"""Seasonal indices for forecasting: weighted toward recent cycles, then shrunk by their own noise."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sheetgen.reference.fitting import Floats

#: The weight of a ratio relative to the one a cycle later.
MEMORY = 0.8
#: Weights stop falling at this age in cycles, before they underflow.
OLDEST = 100


@dataclass(frozen=True)
class Shrunk:
    #: For each period; NaN where it has no ratio.
    weight: Floats
    #: For each season: the weighted mean ratio, the same normalized, and that shrunk.
    mean: Floats
    recent: Floats
    index: Floats
    #: The variance of one ratio about its season's mean, and that of one recent index.
    ratio_variance: float
    noise: float
    #: The variance of the recent indices, and the share of it that is put down to noise.
    spread: float
    shrinkage: float


def shrink(
    ratios: Floats, seasons: NDArray[np.int64], period: int, multiplicative: bool, memory: float = MEMORY
) -> Shrunk:
    """James–Stein shrinkage toward 1 (or 0), in its empirical Bayes form: noise ÷ spread, at most 1.

    `ratios` is NaN where there is no moving average, and seasons count from 1. With a single ratio for
    each season the noise cannot be measured, and nothing is shrunk.
    """
    known = ~np.isnan(ratios)
    age = np.arange(len(ratios))[::-1] / period
    weight = np.where(known, memory ** np.minimum(age, OLDEST), np.nan)
    ratio, season = ratios[known], seasons[known] - 1

    def by_season(values: Floats) -> Floats:
        return np.bincount(season, values, period).astype(float)

    weights = by_season(weight[known])
    mean = by_season(weight[known] * ratio) / weights
    recent = mean / mean.mean() if multiplicative else mean - mean.mean()

    within = ratio - (by_season(ratio) / by_season(np.ones_like(ratio)))[season]
    ratio_variance = float(within @ within) / max(1, len(ratio) - period)
    noise = ratio_variance * float(np.mean(by_season(weight[known] ** 2) / weights**2))
    spread = float(recent.var(ddof=1))
    shrinkage = noise / spread if noise < spread else 1.0
    neutral = 1.0 if multiplicative else 0.0
    index = recent + shrinkage * (neutral - recent)
    return Shrunk(weight, mean, recent, index, ratio_variance, noise, spread, shrinkage)
