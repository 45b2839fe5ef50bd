"""Whether an hourly or daily forecast is also added up by day, by week or by month.

It takes a Spec, and gives the unit and the rows of that table, on which formulas and reference must agree.
"""

import math

from sheetgen.core.spec import Spec

_DAYS_IN_PERIOD = {"hourly": 1 / 24, "daily": 1, "business": 7 / 5}
_FEWEST_DAYS_IN = {"month": 28, "week": 7, "day": 1}
#: A horizon of this many days or more is added up by month.
_BY_MONTH_FROM = 56
#: A horizon of hours is added up by day, if it covers at most this many days.
_BY_DAY_UP_TO = 14


def rollup_of(spec: Spec) -> tuple[str, int] | None:
    """The unit, and how many of those the horizon can touch. None if the forecast is not added up."""
    if not (spec.sub_weekly and spec.dated):
        return None
    days = spec.options.horizon * _DAYS_IN_PERIOD[str(spec.frequency)]
    if days >= _BY_MONTH_FROM:
        unit = "month"
    elif spec.frequency == "hourly" and days <= _BY_DAY_UP_TO:
        unit = "day"
    else:
        unit = "week"
    # A horizon that starts in the middle of a unit touches one more.
    return unit, math.ceil(days / _FEWEST_DAYS_IN[unit]) + 1
