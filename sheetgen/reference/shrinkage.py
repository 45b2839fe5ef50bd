"""Seasonal indices for forecasting: moved toward the recent cycles, then shrunk by their own noise."""

import numpy as np

from sheetgen.core.remarks import ROUNDING
from sheetgen.reference import accuracy
from sheetgen.reference.case import Case, Floats, Known
from sheetgen.reference.classical import change_surprise

#: The weight of a ratio relative to the one a cycle later.
MEMORY = 0.8
#: Weights stop falling at this age in cycles, before they underflow.
_OLDEST = 100


def shrink(case: Case, ratios: Floats, classical: Floats) -> Known:
    """James–Stein shrinkage toward neutral, in its empirical Bayes form: noise ÷ spread, at most 1.

    `ratios` is NaN where a period has none.
    """
    there, period, neutral = ~np.isnan(ratios), case.period, case.spec.neutral

    def by_season(values: Floats) -> Floats:
        return np.bincount(case.season[there], values[there], period).astype(float)

    age = np.minimum((case.n - case.t) / period, _OLDEST)
    weight = np.where(there, case.input("memory") ** age, np.nan)
    weights = by_season(weight)
    plain, weighted = by_season(ratios) / by_season(np.ones(case.n)), by_season(weight * ratios) / weights
    moved = case.join(classical, case.split(weighted, plain))
    moved[(classical == 0) & case.spec.shut] = 0
    recent = case.remove(moved, moved.mean(keepdims=True))

    deviation = ratios - plain[case.season]
    freedom = int(there.sum()) - period
    surprise = change_surprise(case)
    # About two cycles give most seasons a single ratio, which says nothing of its noise.
    few = freedom < period / 2
    ratio_variance = accuracy.mean(surprise**2) / 4 if few else np.sum(deviation[there] ** 2) / freedom
    share = by_season(weight**2) / weights**2
    noise, spread = ratio_variance * share.mean(), recent.var(ddof=1)
    negligible = (ROUNDING * (neutral or np.abs(case.y).max(initial=0))) ** 2
    shrinkage = 1.0 if spread <= negligible else np.minimum(1.0, noise / spread)
    shrunk = recent + shrinkage * (neutral - recent)
    if neutral and case.spec.recipe > 1:
        # In logarithms, or a small share of the way to 1 would multiply a tiny index.
        shrunk = np.where(recent == 0, 0, neutral * (recent / neutral) ** (1 - shrinkage))
    return {
        "ratio_weight": weight,
        "ratio_weighted": weight * ratios,
        "ratio_weight_squared": weight**2,
        "ratio_deviation": deviation,
        "change_surprise": surprise,
        "season_plain": plain,
        "season_weights": weights,
        "season_weighted": weighted,
        "season_classical": classical,
        "season_moved": moved,
        "season_recent": recent,
        "season_noise_share": share,
        "ratio_variance": ratio_variance,
        "index_noise": noise,
        "index_spread": spread,
        "negligible_spread": negligible,
        "shrinkage": shrinkage,
        "shrunk_season_index": shrunk,
    }
