"""What the trading-day effect counts in a month or a quarter, and which series can have that effect.

The formulas and the reference take the same counts from here, and the pipeline asks it about a Spec.
"""

from sheetgen.core.spec import Spec
from sheetgen.core.timeline import PERIODS

#: The years for which the sheet's short formula for the date of Easter holds.
_EASTER_YEARS = range(1901, 2199)

DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday")
#: What can be counted in a month or a quarter, and the label of its effect.
TRADING = {
    **{day: f"A {day.capitalize()} for a Sunday" for day in DAYS},
    "weekdays": "Weekdays, less 2.5 × weekend days",
    "leap_day": "The leap day",
    "easter": "The 8 days before Easter",
}


def has_trading_days(spec: Spec) -> bool:
    """Whether the periods are calendar months or quarters whose days the sheet can count."""
    on_calendar = spec.frequency in ("monthly", "quarterly") and PERIODS[spec.frequency] == spec.period
    if not on_calendar or not spec.decomposed or spec.start is None:
        return False
    last_year = spec.start.year + (spec.rows + spec.options.horizon) // spec.seasons
    return spec.start.year in _EASTER_YEARS and last_year in _EASTER_YEARS
