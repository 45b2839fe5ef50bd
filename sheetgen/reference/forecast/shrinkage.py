"""Seasonal indices for forecasting: moved toward the recent cycles, then shrunk by their own noise."""

import numpy as np

from sheetgen.core.auto import NEIGHBOURS, smooths_weeks
from sheetgen.core.remarks import ROUNDING
from sheetgen.reference.case import Case, Floats, Known
from sheetgen.reference.decomposition.classical import change_surprise
from sheetgen.reference.evaluation import accuracy

#: The weight of a ratio relative to the one a cycle later.
MEMORY = 0.8


def shrink(case: Case, ratios: Floats, classical: Floats, cma: Floats) -> Known:
    """James–Stein shrinkage toward neutral, in its empirical Bayes form: noise ÷ spread, at most 1.

    `ratios` is NaN where a period has none.
    """
    weekly = _to_both_ends(case, cma) if smooths_weeks(case.spec) else {}
    ratios = weekly.get("full_ratio", ratios)
    there, period, neutral = ~np.isnan(ratios), case.period, case.spec.neutral

    def by_season(values: Floats) -> Floats:
        return np.bincount(case.season[there], values[there], period).astype(float)

    weight = np.where(there, case.faded, np.nan)
    weights = by_season(weight)
    plain, weighted = by_season(ratios) / by_season(np.ones(case.n)), by_season(weight * ratios) / weights
    moved = weighted if weekly else case.join(classical, case.split(weighted, plain))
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
    if weekly:
        weekly |= _across_weeks(case, recent, shrinkage, noise, negligible)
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
        "deviation_freedom": freedom,
        "ratio_variance": ratio_variance,
        "index_noise": noise,
        "index_spread": spread,
        "negligible_spread": negligible,
        "shrinkage": shrinkage,
        "shrunk_season_index": shrunk,
    } | weekly


def _to_both_ends(case: Case, cma: Floats) -> Known:
    """The moving average carried on by its mean growth, so that two years give each week two ratios."""
    half, trend = case.period // 2, np.log(cma) if case.spec.multiplicative else cma
    nearest = np.clip(case.t, half + 1, case.n - half).astype(int)
    slope = (trend[case.n - half - 1] - trend[half]) / (case.n - 2 * half - 1)
    full = trend[nearest - 1] + slope * (case.t - nearest)
    ratio = case.remove(case.y, np.exp(full) if case.spec.multiplicative else full)
    return {"cma_slope": slope, "nearest_cma": nearest, "full_ratio": np.where(case.ordinary, ratio, np.nan)}


def _across_weeks(case: Case, recent: Floats, shrinkage: float, noise: float, negligible: float) -> Known:
    """The smooth part of the indices, and as much of the rough part as is not noise."""
    scale = case.spec.index_scale
    raw = np.log(recent / scale) if case.spec.multiplicative else recent
    smooth = np.mean([np.roll(raw, weeks) for weeks in range(-NEIGHBOURS, NEIGHBOURS + 1)], axis=0)
    spread = np.var(raw - smooth, ddof=1) * scale**2
    share = 1.0 if spread <= negligible else min(1.0, noise / spread)
    shrunk = smooth * (1 - shrinkage) + (raw - smooth) * (1 - share)
    return {
        "week_level": raw,
        "week_smooth": smooth,
        "week_rough": raw - smooth,
        "rough_shrinkage": share,
        "shrunk_season_index": np.exp(shrunk) * scale if case.spec.multiplicative else shrunk,
    }
