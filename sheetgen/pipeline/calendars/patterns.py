"""What hourly or daily figures show about particular days.

Each rule takes a series and the days listed so far, and gives days with their names: holidays that are
closed, holidays that count for less on a weekend, and the days around the end of a month.
"""

from collections import Counter
from collections.abc import Mapping
from datetime import date

import numpy as np
from numpy.typing import NDArray

from sheetgen.core.effects import BASELINE
from sheetgen.core.series import Series, seasons
from sheetgen.pipeline.calendars.dates import Dates, Days, first_days
from sheetgen.reference.calendar.events import distances
from sheetgen.reference.case import Floats, Integers
from sheetgen.reference.evaluation import accuracy

#: Where more than this share of all periods are zero or missing, a holiday may be so by chance.
_RARE = 0.1
#: A holiday on a weekend is another kind of day if it has under this share of its effect on weekdays.
_WEAK_ON_WEEKENDS = 0.6
_FRIDAY = 4

#: The days that are tried at each end of a month, and their names by place.
_MONTH_EDGE = 3
_MONTH_ENDS = {
    -3: "Third-last day of the month",
    -2: "Second-last day of the month",
    -1: "Last day of the month",
    1: "First day of the month",
    2: "Second day of the month",
    3: "Third day of the month",
}
#: Such a day is listed if it was seen this often, and its mean is this many standard errors from the usual.
_FEWEST_SIGHTINGS = 3
_STANDARD_ERRORS = 3.5
#: Keeps rounding error in noiseless data from counting as an effect.
_LEAST_NOISE = 1e-6


def always_zero(series: Series, names: Mapping[date, str]) -> dict[date, str]:
    """The holidays whose every figure was zero, such as Christmas Day in a shop."""
    values = series.values
    season = seasons(series, len(series))
    # A gap says nothing, and neither does a zero in a season that is always zero.
    is_telling = np.isin(season, season[np.abs(values) > 0]) & ~np.isnan(values)
    if not names or np.mean(values[is_telling] == 0) > _RARE:
        return {}
    days = first_days(series, len(series))
    with_zero = {names.get(day) for day in days[is_telling & (values == 0)].tolist()}
    with_figure = {names.get(day) for day in days[is_telling & (values != 0)].tolist()}
    return {day: name for day, name in names.items() if name in with_zero and name not in with_figure}


def always_missing(series: Series, names: Mapping[date, str]) -> dict[date, str]:
    """The holidays that have come twice and never had a figure, in data with few other gaps."""
    is_missing = np.isnan(series.values)
    if series.gaps == "interpolate" or is_missing.mean() > _RARE:
        return {}
    days = first_days(series, len(series))
    with_figure = {names.get(day) for day in days[~is_missing].tolist()}
    times = Counter(names.get(day) for day in set(days.tolist()))
    return {day: name for day, name in names.items() if name not in with_figure and times[name] > 1}


def weekends_apart(series: Series, dates: Dates) -> dict[date, str]:
    """The holidays, with "(weekend)" after those on a weekend if they do much less then, as at a station."""
    if not dates.holidays or not _is_weak_on_weekends(series, dates):
        return dict(dates.holidays)
    renamed = {}
    for day, name in dates.holidays.items():
        # The weekday on which a weekend's holiday is observed then counts as the holiday itself.
        plain = name.replace(" (observed)", "")
        renamed[day] = f"{plain} (weekend)" if day.weekday() > _FRIDAY else plain
    return renamed


def _is_weak_on_weekends(series: Series, dates: Dates) -> bool:
    """By the slope, through the origin, of the holidays' effects on weekends against those on weekdays."""
    days = first_days(series, len(series))
    name_of_row = np.array([dates.holidays.get(day, "") for day in days.tolist()])
    is_weekend = ~np.is_busday(days)
    distance = _distances(series, _is_ordinary(series, dates))
    on_weekdays = {
        name: accuracy.mean(distance[(name_of_row == name) & ~is_weekend])
        for name in set(dates.holidays.values())
    }
    actual = distance[is_weekend]
    expected = np.array([on_weekdays.get(name, np.nan) for name in name_of_row[is_weekend]])
    expected[~np.isfinite(actual)] = np.nan
    return bool(np.nansum(expected * actual) < _WEAK_ON_WEEKENDS * np.nansum(expected**2))


def month_ends(series: Series, dates: Dates, days: Days) -> dict[date, str]:
    """Among `days`, those at either end of a month whose figures stand out, as a payday's do."""
    place = _place_in_month(days)
    place_in_data = place[: len(series)]
    is_at_edge = np.abs(place_in_data) <= _MONTH_EDGE
    is_ordinary = _is_ordinary(series, dates)
    is_baseline = is_ordinary & ~is_at_edge
    distance = _distances(series, is_baseline)
    usual_noise = accuracy.mean(distance[is_baseline] ** 2) ** 0.5

    found: dict[date, str] = {}
    for number, name in _MONTH_ENDS.items():
        sightings = distance[(place_in_data == number) & is_ordinary & ~np.isnan(distance)]
        if _stands_out(sightings, usual_noise):
            found |= dict.fromkeys(days[place == number].tolist(), name)
    return found


def _place_in_month(days: Days) -> Integers:
    """1, 2 and 3 for the first days of a month. The others count back from its last day, which is -1."""
    month = days.astype("datetime64[M]")
    from_start: Integers = (days - month).astype(int) + 1
    from_end: Integers = (days - (month + np.timedelta64(1, "M"))).astype(int)
    return np.where(from_start <= _MONTH_EDGE, from_start, from_end)


def _stands_out(sightings: Floats, usual_noise: float) -> bool:
    if len(sightings) < _FEWEST_SIGHTINGS:
        return False
    noise = max(usual_noise, sightings.std(ddof=1), _LEAST_NOISE)
    return bool(abs(sightings.mean()) * len(sightings) ** 0.5 > _STANDARD_ERRORS * noise)


def _is_ordinary(series: Series, dates: Dates) -> NDArray[np.bool_]:
    """For each row, whether it is on no holiday and in no event."""
    return ~np.isin(np.arange(len(series)), list(dates.rows(series).all))


def _distances(series: Series, is_baseline: NDArray[np.bool_]) -> Floats:
    """Roughly how far each figure is from the baseline figures around it, once the season is taken out.

    The distances are in logarithms, unless the series has a negative figure.
    """
    values = series.values
    season = seasons(series, len(series))
    with np.errstate(all="ignore"):
        if np.nanmin(values) >= 0:
            values = np.log(np.where(values > 0, values, np.nan))
        medians = np.array([accuracy.median(values[season == one]) for one in range(season.max() + 1)])
        level = values - medians[season]
        baseline = np.where(is_baseline, level, np.nan)
        return distances(level, baseline, BASELINE[str(series.frequency)], len(level))
