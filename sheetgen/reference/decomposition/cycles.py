"""Takes the deseasonalized series, and parts its cycle from its irregular in the two ways that are taught.

Bowerman, O'Connell and Koehler divide out the trend, and take a 3-period average of the rest as the cycle.
SPSS's SEASON procedure smooths the series itself by a 3 × 3 average, and keeps trend and cycle as one.
"""

import numpy as np

from sheetgen.reference.case import Case, Floats, Known
from sheetgen.reference.decomposition.moving_average import centered, smooth


def separate(case: Case, known: Known) -> Known:
    adjusted = known["adjusted"]
    regular = known["regular_adjusted"] if case.spec.effects else adjusted
    cycle_irregular = case.split(regular, known["trend"])
    cycle = centered(cycle_irregular, 3)
    trend_cycle = _three_by_three(adjusted)
    return {
        "cycle_irregular": cycle_irregular,
        "cycle": cycle,
        "cycle_remainder": case.split(cycle_irregular, cycle),
        "trend_cycle": trend_cycle,
        "smooth_remainder": case.split(adjusted, trend_cycle),
    }


def _three_by_three(adjusted: Floats) -> Floats:
    """A 3-period average of 3-period averages, with SPSS's rules for the two periods at each end."""
    once = smooth(adjusted, np.ones(3), before=1)
    twice = smooth(once, np.ones(3), before=1)
    if len(adjusted) >= 4:
        # The second from each end is averaged once, and the end itself goes on at half the slope.
        twice[[1, -2]] = once[[1, -2]]
        twice[[0, -1]] = 1.5 * twice[[1, -2]] - 0.5 * twice[[2, -3]]
    return twice
