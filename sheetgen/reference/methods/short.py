"""`auto` with under two cycles: mostly the figure of a cycle before, partly the level without a season."""

import numpy as np

from sheetgen.core.auto import LAST_CYCLE
from sheetgen.reference.case import Case, Extrapolation, Fit, Floats, Known, at_least
from sheetgen.reference.evaluation import accuracy
from sheetgen.reference.methods.smoothing import fit_each, mean_of


def fit(case: Case, known: Known) -> Fit:
    return Fit(fit_each(case, ["ses"], _values(case), known["fit_weight"]))


def project(case: Case, known: Known) -> Extrapolation:
    values, period = _values(case), case.period
    level = mean_of(case, ["ses"], values, known["fit_weight"], parameters=1)
    earlier = np.r_[np.full(period, np.nan), values][: case.n]
    change = case.scored(values - earlier)
    growth = np.nan_to_num(accuracy.mean(change))

    def blend(repeated: Floats, plain: Floats) -> Floats:
        return np.where(np.isnan(repeated), plain, LAST_CYCLE * repeated + (1 - LAST_CYCLE) * plain)

    back = (case.future_t - case.n - 1) // period + 1
    row = (case.future_t - back * period).astype(int)
    repeated = np.r_[np.nan, values][np.maximum(row, 0)] + back * growth / 2
    # Until changes over a cycle are seen, the spread of the figures counts as two of them.
    prior = np.var(at_least(values, 2), ddof=1)
    variance = (np.nansum(change**2) + 2 * prior) / (np.count_nonzero(~np.isnan(change)) + 2)
    reach = level.workings["critical_t"] * np.sqrt(variance * back)
    half_width = np.where(row >= 1, reach, level.half_width)
    workings = level.workings | {
        "auto_log": values,
        "cycle_change": change,
        "cycle_growth": growth,
        "cycle_variance": variance,
        "short_fit": blend(earlier + growth / 2, level.fit),
        "cycles_back": back,
        "repeated": repeated,
        "short_reach": half_width,
    }
    part = half_width / np.sqrt(2)
    path = blend(repeated, level.path)
    both = Extrapolation(workings["short_fit"], path, half_width, workings, part, common=part, floored=True)
    return both.from_logs() if case.spec.multiplicative else both


def _values(case: Case) -> Floats:
    return np.log(case.regular) if case.spec.multiplicative else case.regular
