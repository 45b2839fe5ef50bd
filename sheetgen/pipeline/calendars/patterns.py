"""Which days the data show to be worth a place of their own."""

from collections import Counter
from datetime import date
from typing import Any

import numpy as np

from sheetgen.core.effects import BASELINE
from sheetgen.core.series import Series, seasons
from sheetgen.pipeline.calendars.dates import Dates, first_days
from sheetgen.reference.calendar.events import distances
from sheetgen.reference.case import Floats
from sheetgen.reference.evaluation import accuracy

_MONTH_ENDS = {
    **{-3: "Third-last day of the month", -2: "Second-last day of the month", -1: "Last day of the month"},
    **{1: "First day of the month", 2: "Second day of the month", 3: "Third day of the month"},
}


def always_zero(series: Series, names: dict[date, str]) -> dict[date, str]:
    """The holidays on which nothing has ever happened."""
    season, days = seasons(series, len(series)), first_days(series, len(series)).tolist()
    telling = np.isin(season, season[np.abs(series.values) > 0]) & ~np.isnan(series.values)
    if not names or np.mean(series.values[telling] == 0) > 0.1:
        return {}
    seen = {(names.get(days[row]), bool(series.values[row])) for row in np.flatnonzero(telling).tolist()}
    return {day: name for day, name in names.items() if (name, False) in seen and (name, True) not in seen}


def always_missing(series: Series, names: dict[date, str]) -> dict[date, str]:
    """The holidays that have come twice and never had a figure, in data with few other gaps."""
    missing, days = np.isnan(series.values), first_days(series, len(series)).tolist()
    if series.gaps == "interpolate" or missing.mean() > 0.1:
        return {}
    seen = {names.get(days[row]) for row in np.flatnonzero(~missing).tolist()}
    times = Counter(names.get(day) for day in set(days))
    return {day: name for day, name in names.items() if name not in seen and times[name] > 1}


def _distances(series: Series, dates: Dates, apart: Any = False) -> tuple[Floats, Any]:
    """Roughly, how far each figure is from the ordinary ones around it; and which are ordinary."""
    values, season, rows = series.values, seasons(series, len(series)), dates.rows(series)
    ordinary = ~np.isin(np.arange(len(values)), list(rows["holiday_key"] | rows["event_count"]))
    with np.errstate(all="ignore"):
        level = np.log(np.where(values > 0, values, np.nan)) if np.nanmin(values) >= 0 else values
        level = (
            level
            - np.array([accuracy.median(level[season == one]) for one in range(season.max() + 1)])[season]
        )
        around = np.where(ordinary & ~np.asarray(apart), level, np.nan)
        return distances(level, around, BASELINE[str(series.frequency)], len(level)), ordinary


def weekends_apart(series: Series, dates: Dates) -> dict[date, str]:
    """Where a holiday on a weekend does much less than on a weekday, as at a station, it is another kind."""
    names = dict(dates.holidays)
    if not names:
        return names
    days = first_days(series, len(series))
    own, weekend = np.array([names.get(day, "") for day in days.tolist()]), ~np.is_busday(days)
    distance, _ = _distances(series, dates)
    usual = {name: accuracy.mean(distance[(own == name) & ~weekend]) for name in set(names.values())}
    expected = np.array([usual.get(name, np.nan) for name in own[weekend]]) + 0 * distance[weekend]
    if not np.nansum(expected * distance[weekend]) < 0.6 * np.nansum(expected**2):
        return names
    return {
        day: name.replace(" (observed)", "") + (" (weekend)" if day.weekday() > 4 else "")
        for day, name in names.items()
    }


def month_ends(series: Series, dates: Dates, days: Any) -> dict[date, str]:
    """Each of a month's last and first three days whose mean distance is over 3.5 standard errors."""
    month = days.astype("datetime64[M]")
    place = (days - month).astype(int) + 1
    place = np.where(place <= 3, place, (days - (month + 1)).astype(int))
    near = np.abs(place[: len(series)]) <= 3
    distance, ordinary = _distances(series, dates, near)
    others, found = accuracy.mean(distance[ordinary & ~near] ** 2) ** 0.5, dict[date, str]()
    for number, name in _MONTH_ENDS.items():
        own = distance[(place[: len(series)] == number) & ordinary & ~np.isnan(distance)]
        if len(own) >= 3 and abs(own.mean()) * len(own) ** 0.5 > 3.5 * max(others, own.std(ddof=1), 1e-6):
            found |= dict.fromkeys(days[place == number].tolist(), name)
    return found
