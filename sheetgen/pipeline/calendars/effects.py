"""A second season and trading days: whether they can be forced, and what `auto` took."""

import math
from dataclasses import replace
from datetime import datetime

from sheetgen.core import second_season
from sheetgen.core.effects import FORCED_FROM, YEAR
from sheetgen.core.errors import SheetgenError, listing
from sheetgen.core.remedies import flag, spell
from sheetgen.core.spec import Spec
from sheetgen.core.timeline import BY_PERIOD
from sheetgen.core.trading_days import has_trading_days


def check_forced(spec: Spec) -> None:
    """Refuse a second season or trading days that these data cannot have."""
    asked = spec.options.second_period
    if spec.options.trading_days and not has_trading_days(spec):
        reason = "needs two years or more of monthly or quarterly data, with dates from 1901 on"
        dated = replace(
            spec, start=datetime(2000, 1, 1), frequency=spec.frequency or BY_PERIOD.get(spec.seasons)
        )
        other = f", or give {spell('start')}" if spec.start is None and has_trading_days(dated) else ""
        raise SheetgenError(
            f"{spell('trading_days', True)} {reason}. Drop it{other}.",
            option="trading_days",
            choices=[False],
        )
    if asked in (None, "none"):
        return
    length = asked if isinstance(asked, int) else YEAR.get(str(spec.frequency), 0)
    named = spell("second_period", asked)
    if not length:
        reason = f"{named} is for hourly and daily data."
    elif not spec.decomposed or length <= spec.seasons:
        reason = f"{named} needs a first season that is shorter, and the period is {spec.seasons}."
    elif spec.n < FORCED_FROM * length:
        reason = (
            f"{named} needs {math.ceil(FORCED_FROM * length):,} periods of data, and there are {spec.n:,}."
        )
    else:
        return
    raise SheetgenError(f"{reason} Drop it.", option="second_period", choices=["none"])


def notes_on(spec: Spec) -> list[str]:
    """What `auto` took by itself."""
    notes, effects = [], spec.effects
    if effects.second and not spec.options.second_period:
        notes.append(
            f"There is a second season, {second_season.describe(spec)}. "
            f"{flag('second_period', 'none')} turns it off."
        )
    if effects.trading:
        words = {"leap_day": "the leap day", "easter": "Easter"}
        taken = listing(list(dict.fromkeys(words.get(name, "trading days") for name in effects.trading)))
        notes.append(f"The forecast allows for {taken}. {flag('trading_days', False)} turns that off.")
    elif spec.options.trading_days:
        notes.append("The history is too short to tell trading days from the season, so they are left out.")
    return notes
