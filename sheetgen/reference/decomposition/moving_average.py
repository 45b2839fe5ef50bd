"""Takes a series, and gives its moving average over one cycle, which shows the trend without the season.

A window of an even length has no middle period, so the centered average takes half of each end. For quarters:

    cma[t] = (y[t−2]/2 + y[t−1] + y[t] + y[t+1] + y[t+2]/2) / 4
"""

import numpy as np

from sheetgen.reference.case import Case, Floats, Known


def of_one_cycle(case: Case) -> Known:
    """`cma`, and the plain average `ma` that some courses show on the way to it."""
    period = case.period
    half = period // 2
    equal_weights = np.ones(period)

    # A plain average of an even length lies between two rows, and courses differ on which it is written in.
    on_the_row_above = period % 2 == 0 and case.spec.conventions.centering == "above"
    ma = smooth(case.y, equal_weights, before=half - 1 if on_the_row_above else half)

    if case.spec.options.moving_average == "equal":
        cma = smooth(case.y, equal_weights, before=half)
    else:
        cma = centered(case.y, period)
    return {"ma": ma, "cma": cma}


def centered(y: Floats, window: int) -> Floats:
    """The mean of `window` periods around each period."""
    weights = np.ones(window) if window % 2 else np.r_[0.5, np.ones(window - 1), 0.5]
    return smooth(y, weights, before=window // 2)


def smooth(y: Floats, weights: Floats, before: int) -> Floats:
    """The weighted mean of a window that starts `before` periods back; NaN where it does not fit."""
    means = np.full(len(y) + before, np.nan)
    if len(y) >= len(weights):
        inside = np.correlate(y, weights, "valid") / weights.sum()
        means[before : before + len(inside)] = inside
    return means[: len(y)]
