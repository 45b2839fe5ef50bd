"""`auto` with under two cycles, which are too few for seasonal indices.

It blends the figure of a cycle before with the level that simple smoothing gives without a season:

    path = ¾ · (the figure k cycles before + k · growth per cycle / 2) + ¼ · level
"""

import numpy as np

from sheetgen.core.auto import LAST_CYCLE
from sheetgen.reference.case import Case, Extrapolation, Fit, Floats, Known, at_least, lagged
from sheetgen.reference.evaluation import accuracy
from sheetgen.reference.methods.smoothing import fit_each, mean_of, run

#: Until changes over a cycle have been seen, the spread of the figures counts as this many of them.
_PRIOR_CHANGES = 2


def fit(case: Case, known: Known) -> Fit:
    return Fit(fit_each(case, ["ses"], _values(case), known["fit_weight"]))


def project(case: Case, known: Known) -> Extrapolation:
    values = _values(case)
    weights = known["fit_weight"]
    level = mean_of(case, {"ses": run(case, "ses", values, weights)}, weights, parameters=1)

    a_cycle_before = lagged(values, case.period)
    change = case.scored(values - a_cycle_before)
    growth = np.nan_to_num(accuracy.mean(change))
    fit = _blend(a_cycle_before + growth / 2, level.fit)

    # Each forecast repeats the latest figure of its season, if the data reach back that far.
    cycles_back = (case.future_t - case.n - 1) // case.period + 1
    repeated_t = (case.future_t - cycles_back * case.period).astype(int)
    repeated = np.r_[np.nan, values][np.maximum(repeated_t, 0)] + cycles_back * growth / 2
    path = _blend(repeated, level.path)

    spread = np.var(at_least(values, 2), ddof=1)
    changes_seen = np.count_nonzero(~np.isnan(change))
    variance = (np.nansum(change**2) + _PRIOR_CHANGES * spread) / (changes_seen + _PRIOR_CHANGES)
    reach = level.workings["critical_t"] * np.sqrt(variance * cycles_back)
    half_width = np.where(repeated_t >= 1, reach, level.half_width)

    workings = level.workings | {
        "auto_log": values,
        "cycle_change": change,
        "cycle_growth": growth,
        "cycle_variance": variance,
        "short_fit": fit,
        "cycles_back": cycles_back,
        "repeated": repeated,
        "short_reach": half_width,
    }
    # Half of the variance is taken as each period's own, and half as shared by all.
    part = half_width / np.sqrt(2)
    result = Extrapolation(fit, path, half_width, workings, own=part, common=part, floored=True)
    return result.from_logs() if case.spec.multiplicative else result


def _blend(repeated: Floats, level: Floats) -> Floats:
    """Mostly the repeated figure, or the level alone where there is none."""
    return np.where(np.isnan(repeated), level, LAST_CYCLE * repeated + (1 - LAST_CYCLE) * level)


def _values(case: Case) -> Floats:
    return np.log(case.regular) if case.spec.multiplicative else case.regular
