"""Classical decomposition: moving average, ratios, seasonal indices, and what is left."""

from decimal import ROUND_HALF_UP, Context, Decimal

import numpy as np

from sheetgen.reference.case import Case, Floats, Known
from sheetgen.reference.evaluation import accuracy
from sheetgen.reference.numerics.smoothing import line


def decompose(case: Case) -> Known:
    if not case.spec.decomposed:
        return _without_a_season(case)
    y, period, options = case.y, case.period, case.spec.options
    above = period % 2 == 0 and case.spec.conventions.centering == "above"
    ma = smooth(y, np.ones(period), before=period // 2 - above)
    equal = options.moving_average == "equal"
    cma = smooth(y, np.ones(period), before=period // 2) if equal else centered(y, period)
    base = _base(case, cma)
    ratio = case.remove(y, base["base"])

    usable = np.where(case.counts & case.ordinary, ratio, np.nan)
    by_season = _by_season(case, usable)
    sums = np.array([ratios.sum() for ratios in by_season])
    averages = np.array([_average(ratios, options.average) for ratios in by_season])
    normalizer = (
        period * case.spec.index_scale / averages.sum() if case.spec.multiplicative else averages.mean()
    )
    indices = averages
    if options.normalize:
        indices = averages * normalizer if case.spec.multiplicative else averages - normalizer
    for digits in options.rounding_stages:
        indices = np.array([_round_half_away(index, digits) for index in indices.tolist()])

    index = indices[case.season]
    is_open = (index != 0) | (not case.spec.shut)
    counted = np.zeros(case.spec.rows)
    counted[: case.n] = ~np.isnan(usable)
    return base | {
        "ma": ma,
        "cma": cma,
        "ratio": ratio,
        "usable_ratio": usable,
        "counted": counted,
        "season_sum": sums,
        "season_sum_by_row": sums[case.season],
        "season_count": np.array([len(ratios) for ratios in by_season], dtype=float),
        "season_average": averages,
        "season_average_by_row": averages[case.season],
        "average_total": averages.sum(),
        "seasons": period,
        "normalizer": normalizer,
        "season_index": indices,
        "index_total": indices.sum(),
        "index": index,
        "adjusted": np.where(is_open, case.remove(y, index), np.nan),
        "irregular": np.where(is_open, case.split(y, case.restore(cma, index)), np.nan),
        "fit_weight": (is_open & case.kept).astype(float),
    }


def _base(case: Case, cma: Floats) -> Known:
    """What the figures are compared with."""
    options = case.spec.options
    if options.indices == "moving-average":
        return {"base": cma}
    intercept, slope = accuracy.mean(case.y), 0.0
    if options.indices == "trend":
        intercept, slope = line(cma if options.trend_on == "cma" else case.y)
    return {"base": intercept + slope * case.t, "base_intercept": intercept, "base_slope": slope}


def _without_a_season(case: Case) -> Known:
    indices = np.full(case.period, float(case.spec.neutral))
    return dict.fromkeys(("cma", "base", "ratio", "usable_ratio", "irregular"), np.full(case.n, np.nan)) | {
        "season_index": indices,
        "index": indices[case.season],
        "adjusted": case.y,
        "fit_weight": case.kept.astype(float),
    }


def centered(y: Floats, window: int) -> Floats:
    weights = np.ones(window) if window % 2 else np.r_[0.5, np.ones(window - 1), 0.5]
    return smooth(y, weights, before=window // 2)


def smooth(y: Floats, weights: Floats, before: int) -> Floats:
    """The weighted mean of a window that starts `before` periods back; NaN where it does not fit."""
    means = np.full(len(y) + before, np.nan)
    if len(y) >= len(weights):
        inside = np.correlate(y, weights, "valid") / weights.sum()
        means[before : before + len(inside)] = inside
    return means[: len(y)]


def _by_season(case: Case, usable: Floats) -> list[Floats]:
    there = ~np.isnan(usable)
    return [usable[there & (case.season == season)] for season in range(case.period)]


def _average(ratios: Floats, kind: str) -> float:
    if not len(ratios):
        return np.nan
    if kind == "median":
        return float(np.median(ratios))
    return float(np.mean(np.sort(ratios)[1:-1] if kind == "medial" and len(ratios) > 2 else ratios))


def _round_half_away(number: float, digits: int) -> float:
    """As a person or a spreadsheet rounds the 15 digits that it shows; NumPy rounds halves to even."""
    if not np.isfinite(number):
        return number
    return float(Decimal(f"{number:.15g}").quantize(Decimal(10) ** -digits, ROUND_HALF_UP, Context(prec=400)))


def change_surprise(case: Case) -> Floats:
    """Each change less that of a cycle before: the noise of four figures, and no season."""
    y = case.y
    if case.spec.multiplicative:
        y = np.log(np.where(y == 0, np.nan, y)) * case.spec.index_scale
    changes = np.diff(y, prepend=np.nan)
    return np.asarray(changes - np.concatenate([np.full(case.period, np.nan), changes])[: case.n])
