"""The cycle apart from the irregular: around the trend (Bowerman), and by smoothing (SPSS)."""

import numpy as np

from sheetgen.reference.case import Case, Floats, Known
from sheetgen.reference.decomposition.classical import centered, smooth


def separate(case: Case, known: Known) -> Known:
    adjusted = known["adjusted"]
    both = case.split(known["regular_adjusted"] if case.spec.effects else adjusted, known["trend"])
    cycle = centered(both, 3)
    trend_cycle = _three_by_three(adjusted)
    return {
        "cycle_irregular": both,
        "cycle": cycle,
        "cycle_remainder": case.split(both, cycle),
        "trend_cycle": trend_cycle,
        "smooth_remainder": case.split(adjusted, trend_cycle),
    }


def _three_by_three(adjusted: Floats) -> Floats:
    once = smooth(adjusted, np.ones(3), before=1)
    twice = smooth(once, np.ones(3), before=1)
    if len(adjusted) >= 4:
        twice[[1, -2]] = once[[1, -2]]
        twice[[0, -1]] = 1.5 * twice[[1, -2]] - 0.5 * twice[[2, -3]]
    return twice
