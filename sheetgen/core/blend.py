"""The fixed constants of `--forecast blend`, which its formulas and its reference both start from.

None is fitted to a series. Each is an input cell, and docs/accuracy.md says on which data they were chosen.
"""

from sheetgen.core.options import Conventions
from sheetgen.core.spec import Spec

#: The name and the smoothing constant of each smoother.
SMOOTHERS = {"Slow": 0.1, "Medium": 0.35, "Fast": 0.9}
#: The other inputs, by the names of their cells.
INPUTS = {
    "blend_memory": 0.8,
    "blend_estimate_weight": 0.001,
    # Half the slope, as in the Theta method.
    "blend_drift_share": 0.5,
    "blend_sharpness": 0.25,
}
#: The cycles that it takes: quarters and months.
PERIODS = (4, 12)
#: A mean square below this is rounding. The working figures are logarithms or shares, so about 1 in size.
NEGLIGIBLE = 1e-18
#: Added to each sum of squared errors, so that rounding does not decide between smoothers that fit exactly.
LEAST_SQUARES = 1e-12
#: The logarithm of the least merit that a smoother can have. Far below this, a power would underflow.
LEAST_LOG_MERIT = -50


def stands_alone(forecast: str, conventions: Conventions) -> bool:
    """Whether a workbook has `blend` and no classical decomposition, as `planner` has.

    Nothing in such a workbook depends on the figures that it was built with.
    """
    return forecast == "blend" and not conventions.classical and not conventions.compare


def has_room_for_a_season(spec: Spec) -> bool:
    """Whether the sheet has rows for the two cycles that a season takes."""
    return spec.rows >= 2 * spec.seasons
