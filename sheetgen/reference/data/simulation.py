"""Takes a trend, seasonal factors, a cycle and random draws, and gives the series that they make.

    value = (level + growth·t)·(1 + rate)^(t−1) × factor × cycle × (1 + noise·draw)

The additive model adds the four instead. The truth is known, so `compare` shows how near the method comes.
"""

import numpy as np

from sheetgen.core.spec import Spec
from sheetgen.reference.case import Case, Known


def compose(spec: Spec, known: Known) -> Known:
    names = ("base_level", "growth", "growth_rate", "noise")
    level, gain, rate, noise = (float(np.ravel(known[name])[0]) for name in names)
    t = known["t"]
    trend = (level + gain * t) * np.power(1 + rate, t - 1)
    season = np.asarray(known["true_factor"])[known["season"].astype(int) - 1]
    irregular = spec.neutral + noise * known["draw"]
    components = [trend, season, known["true_cycle"], irregular]
    value = np.prod(components, axis=0) if spec.multiplicative else np.sum(components, axis=0)
    return {"true_trend": trend, "true_season": season, "true_irregular": irregular, "value": value}


def compare(case: Case, known: Known) -> Known:
    """The true indices and trend-cycle, normalized as the method's are, and the method's misses."""
    factors = np.asarray(known["true_factor"], dtype=float)
    mean = factors.mean()
    index = factors / mean if case.spec.multiplicative else factors - mean
    truth = case.join(case.join(known["true_trend"], known["true_cycle"]), mean)
    return {
        "factor_mean": float(mean),
        "true_index": index,
        "period_true_index": index[known["season"].astype(int) - 1],
        "true_trend_cycle": truth,
        "cma_miss": known["cma"] - truth,
        "index_miss": known["season_index"] - index,
    }
