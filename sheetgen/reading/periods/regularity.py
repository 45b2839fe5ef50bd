"""Which spacing a column of dates keeps to, and how closely.

`infer` takes moments and gives a `Spacing`, from which the frequency follows. `coverage` says how few of
its periods are missing, by which the reader chooses among the ways to read a column.
"""

from typing import NamedTuple

import numpy as np

from sheetgen.reading.arrays import Ints, commonest, distinct, typical_step
from sheetgen.reading.periods.spacing import (
    BY_MONTHS,
    DAY,
    DAYS_IN_MONTH,
    HOUR,
    MINUTE,
    MONDAY,
    SATURDAY,
    SUNDAY,
    WEEK,
    Spacing,
    day_of_month,
    midnight_of,
    months_of,
    named,
    on_weekend,
    weekday_of,
)

#: With more moments than this for each day, the times matter. A few days with two rows are only repeats.
_MOMENTS_A_DAY = 1.2
#: Steps up to this long are taken to the second, and longer ones to the minute.
_LONGEST_EXACT_STEP = 4 * MINUTE
#: A step this near to an hour is an hour.
_NEARLY_AN_HOUR = 3 * MINUTE
#: A logger's clock may be early or late by one part in so many of its step.
_DRIFT_PARTS = 10
#: The share of the times of day that must be on the step, give or take that drift.
_ON_STEP_SHARE = 0.95

_FOUR_WEEKS = 28
#: Months of whole weeks have a fifth week at least once in so many. Years of 13 periods have it less often.
_PERIODS_TO_A_FIFTH_WEEK = 7
#: Dates this many days apart may be months: February has 28, and a weekend may move a date by two.
_SHORTEST_MONTH = 26
#: Holidays move some weekly dates, but more than this share stay on their weekday.
_ON_WEEKDAY_SHARE = 0.7
#: The days between two weekly dates, one of which a holiday has moved.
_SHORTEST_WEEK = 6
#: A moved date still belongs to the nearest week.
_WEEK_SLACK = 3 * DAY
#: Daily data are typically no more days apart than Friday is from Monday.
_LONGEST_DAILY_STEP = 3

#: A typical step may be off a month, a quarter or a year by so many months, and by one part in so many.
_MONTHS_OFF = 0.15
_PARTS_OFF = 25
#: With more dates than this for each period, the periods are shorter than the typical step suggests.
_DATES_A_PERIOD = 1.1
#: A date that hovers around the turn of a month lies within so many days of it.
_TURN_DAYS = 10
#: Where more than this share of such dates come just after the turn, they are first days.
_EARLY_SHARE = 0.7


class _Days(NamedTuple):
    """Two or more different days, in order."""

    midnights: Ints
    #: The number of days from each to the next.
    steps: Ints
    #: The median of the steps.
    typical: int


def infer(moments: Ints) -> Spacing | None:
    """The spacing that the moments keep to, or None if they keep to none."""
    moments = distinct(moments)
    if len(moments) < 2:
        return None
    if several_a_day(moments):
        return _within_days(moments)
    midnights = distinct(midnight_of(moments))
    days = _Days(midnights, np.diff(midnights) // DAY, typical_step(midnights) // DAY)
    if _are_thirteen_a_year(days):
        return _by_four_weeks(days)
    if _are_months_apart(days):
        return _by_months(days)
    if _keep_to_a_weekday(days):
        return _by_weeks(days)
    return _by_days(days)


def coverage(moments: Ints) -> float:
    """The share of the periods between the first and last moment that hold one: 1 for a regular series."""
    spacing = infer(moments)
    if spacing is None:
        return 0.0
    numbers = distinct(spacing.number(moments))
    return len(numbers) / int(numbers[-1] - numbers[0] + 1)


def several_a_day(moments: Ints) -> bool:
    """Whether the moments are closer together than days, as 09:00, 10:00 and 11:00 are."""
    return len(distinct(moments // DAY)) * _MOMENTS_A_DAY < len(distinct(moments))


def _within_days(moments: Ints) -> Spacing | None:
    """Hours, or another step within the day: 08:59:58, 10:00:01 and 11:00:00 are hourly."""
    step = _rounded_step(typical_step(moments))
    slack = step // _DRIFT_PARTS
    origin = _origin_of(moments, step, slack)
    on_step = (moments - origin + slack) % step <= 2 * slack
    if on_step.mean() < _ON_STEP_SHARE:
        return None
    if step == HOUR and origin != 0:
        # Hours are those of the clock, so 09:30 lies in the one from 09:00.
        return Spacing(seconds=HOUR)
    return Spacing(seconds=step, origin=origin, slack=slack)


def _rounded_step(seconds: int) -> int:
    if abs(seconds - HOUR) <= _NEARLY_AN_HOUR:
        return HOUR
    if seconds > _LONGEST_EXACT_STEP:
        return round(seconds / MINUTE) * MINUTE
    return seconds


def _origin_of(moments: Ints, step: int, slack: int) -> int:
    """A moment at which some step starts: five minutes for 09:05 and 09:35, and 0 for 09:00 and 09:30."""
    if step > _LONGEST_EXACT_STEP:
        past_the_step = (moments + slack // 2) % step
        origin = commonest(past_the_step // MINUTE * MINUTE)
    else:
        origin = int(moments[0])
    return origin if origin > slack else 0


def _are_thirteen_a_year(days: _Days) -> bool:
    """Whether dates are four weeks apart, but for a rare fifth: steps of 28, 28, ..., 35, 28 days."""
    periods, extra_days = np.divmod(days.steps, _FOUR_WEEKS)
    if days.typical != _FOUR_WEEKS or set(extra_days.tolist()) != {0, 7}:
        return False
    return bool(np.count_nonzero(extra_days) * _PERIODS_TO_A_FIFTH_WEEK <= periods.sum())


def _by_four_weeks(days: _Days) -> Spacing | None:
    """Periods of four weeks. An extra week that has a date of its own fits into none of them."""
    periods, extra_days = np.divmod(days.steps, _FOUR_WEEKS)
    if not periods.all():
        return None
    delayed = np.cumsum(periods)[extra_days > 0]
    return Spacing(seconds=4 * WEEK, origin=int(days.midnights[0]), delayed=tuple(delayed.tolist()))


def _are_months_apart(days: _Days) -> bool:
    """Whether dates are a month or more apart. Three or more steps of exactly four weeks are no months."""
    four_weekly = len(days.steps) > 2 and (days.steps % _FOUR_WEEKS == 0).all()
    return days.typical >= _SHORTEST_MONTH and not four_weekly


def _by_months(days: _Days) -> Spacing | None:
    """Months, quarters or years, dated by any day in them; or another number of months, dated by one day."""
    months = months_of(days.midnights)
    size = _usual_size(days.typical)
    if _keep_to_a_day_of_the_month(days.midnights):
        if size is None or len(distinct(months // size)) * _DATES_A_PERIOD < len(months):
            size = int(np.gcd.reduce(np.diff(months)))
    elif size is None:
        return None
    origin = 0 if size in BY_MONTHS else int(months[0])
    return _with_best_slack(days.midnights, size, origin)


def _usual_size(days: int) -> int | None:
    """The months in a month, a quarter or a year, if so many days are about one of those: 3 for 91."""
    for size in BY_MONTHS:
        if abs(days / DAYS_IN_MONTH - size) <= _MONTHS_OFF + size / _PARTS_OFF:
            return size
    return None


def _keep_to_a_day_of_the_month(midnights: Ints) -> bool:
    """Whether all dates are on one day, such as the 15th, or all on the last."""
    days = day_of_month(midnights)
    are_last = months_of(midnights + DAY) != months_of(midnights)
    return bool((days == days[0]).all() or are_last.all())


def _with_best_slack(midnights: Ints, size: int, origin: int) -> Spacing:
    """Allow for dates that hover around the turn of a period: 30 March, 29 June, 2 October are quarters."""

    def faults(spacing: Spacing) -> int:
        """How many dates are not in the period after that of the date before."""
        return int((np.diff(spacing.number(midnights)) != 1).sum())

    exact = Spacing(months=size, origin=origin)
    as_last_days = Spacing(months=size, origin=origin, slack=-_TURN_DAYS * DAY)
    as_first_days = Spacing(months=size, origin=origin, slack=_TURN_DAYS * DAY)
    best = min(as_last_days, as_first_days, key=faults)
    # One fault is a gap. Slack has to mend more than half of several.
    if faults(exact) < 2 or faults(best) * 2 >= faults(exact):
        return exact
    mostly_early = (day_of_month(midnights) <= _TURN_DAYS).mean() > _EARLY_SHARE
    if mostly_early and faults(as_first_days) == faults(best):
        return as_first_days
    return best


def _keep_to_a_weekday(days: _Days) -> bool:
    """Whether dates are weeks apart, such as Fridays with a Thursday before Easter."""
    weekdays = weekday_of(days.midnights)
    share = (weekdays == commonest(weekdays)).mean()
    if share == 1:
        return True
    if share > _ON_WEEKDAY_SHARE and days.typical >= _SHORTEST_WEEK:
        return True
    return bool(days.typical == 7 and days.steps.min() >= _SHORTEST_WEEK)


def _by_weeks(days: _Days) -> Spacing:
    """One or more weeks, which start on the weekday of most of the dates."""
    weekday = commonest(weekday_of(days.midnights))
    single = Spacing(seconds=WEEK, origin=MONDAY + weekday * DAY, slack=_WEEK_SLACK)
    numbers = distinct(single.number(days.midnights))
    weeks = max(int(np.gcd.reduce(np.diff(numbers))), 1)
    return Spacing(seconds=weeks * WEEK, origin=int(single.starts(numbers[:1])[0]), slack=_WEEK_SLACK)


def _by_days(days: _Days) -> Spacing | None:
    """Every day, every business day, or every so many days."""
    step = int(np.gcd.reduce(days.steps))
    if step > 1 and days.typical == step:
        return Spacing(seconds=step * DAY, origin=int(days.midnights[0]))
    if days.typical > _LONGEST_DAILY_STEP:
        return None
    return named("business" if _skip_weekends(days.midnights) else "daily")


def _skip_weekends(midnights: Ints) -> bool:
    """Whether the dates pass over a weekend and never land on one. Monday to Friday alone shows nothing."""
    first_week = np.arange(midnights[0], min(midnights[-1], midnights[0] + WEEK), DAY)
    passed_over = set(weekday_of(first_week).tolist())
    return not on_weekend(midnights).any() and passed_over >= {SATURDAY, SUNDAY}
