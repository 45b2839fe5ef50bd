"""What hourly and daily forecasts are added up by."""

import math

from sheetgen.core.spec import Spec


def rollup_of(spec: Spec) -> tuple[str, int] | None:
    """Day, week or month, and how many of those the horizon can touch."""
    if not (spec.sub_weekly and spec.dated):
        return None
    days = spec.options.horizon * {"hourly": 1 / 24, "business": 7 / 5}.get(str(spec.frequency), 1)
    unit = "month" if days >= 56 else "week" if days > 14 or spec.frequency != "hourly" else "day"
    return unit, math.ceil(days / {"month": 28, "week": 7, "day": 1}[unit]) + 1
