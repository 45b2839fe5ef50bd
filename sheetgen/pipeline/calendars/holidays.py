"""The holidays of a series: whose they are, and which days get a name.

It takes a country's code, from --holidays or from the workbook that the series was read from. It gives a
name for each holiday, and for the days near one, which often differ from ordinary days too.
"""

import re
from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any

from sheetgen.core.errors import listing
from sheetgen.core.remedies import Note, Remedy, flag
from sheetgen.core.series import UNKNOWN_CODE, Series
from sheetgen.pipeline.calendars.dates import takes_events

_DAY = timedelta(days=1)
_YEAR_END = range(24, 32)
#: The names that `_with_days_nearby` makes. It also fits an official "Day after New Year's Day".
_NEARBY = re.compile(r"Day (before|after) |\d+ December")


def is_none(code: str | None) -> bool:
    """Whether it is the word of `--holidays none`."""
    return code is not None and code.lower() == "none"


def with_workbook_holidays(
    series: Series, chosen: Mapping[str, Any], seasonal: bool
) -> tuple[dict[str, Any], list[str]]:
    """The options and notes, after taking over the holidays of the workbook that the series was read from.

    The user's own --holidays comes first. `seasonal` is False for a template that only smooths.
    """
    options = dict(chosen)
    code = None if "holidays" in chosen else series._holidays
    if is_none(options.get("holidays")):
        del options["holidays"]
    if not (seasonal and takes_events(series)):
        return options, _on_lost_dates(series, code, seasonal)
    if not code:
        return options, []
    if code == UNKNOWN_CODE:
        note = f"The workbook listed holidays. To keep them, give their code with {flag('holidays')}."
        return options, [note]
    turn_off = Remedy.of(holidays="none")
    note = f"The workbook's holidays are kept: {code}, listed afresh. {turn_off.flags} turns them off."
    return options | {"holidays": code}, [Note(note, [turn_off])]


def _on_lost_dates(series: Series, code: str | None, seasonal: bool) -> list[str]:
    lost = []
    if code:
        lost.append("holidays")
    if series._events:
        lost.append("events")
    why = "they need hourly, daily or weekly data with dates" if seasonal else "this template only smooths"
    return [f"The workbook's {listing(lost)} are left out: {why}."] if lost else []


def named_days(series: Series, code: str, first: date, last: date) -> dict[date, str]:
    """The name of each holiday from `first` to `last`, and in hours and days also of the days near one."""
    from sheetgen.reading.holidays import holidays_of

    # The year after is included, because the last day may be the eve of a holiday in it.
    years = range(first.year, min(last.year + 2, date.max.year))
    names = holidays_of(code, years)
    if series.frequency != "weekly":
        names = _with_days_nearby(names, years)
    weekdays = 5 if series.frequency == "business" else 7
    return {
        day: name for day, name in sorted(names.items()) if first <= day <= last and day.weekday() < weekdays
    }


def _with_days_nearby(holidays: dict[date, str], years: range) -> dict[date, str]:
    """A day takes the first of: its holiday, its date at the year's end, the day before, the day after."""
    after = {day + _DAY: f"Day after {name}" for day, name in holidays.items()}
    before = {day - _DAY: f"Day before {name}" for day, name in holidays.items()}
    year_end = {date(year, 12, day): f"{day} December" for year in years for day in _YEAR_END}
    return after | before | year_end | holidays


def is_nearby_day(name: str) -> bool:
    """Whether a listed day is only near a holiday, such as "Day before Easter" or "27 December"."""
    return _NEARBY.match(name) is not None
