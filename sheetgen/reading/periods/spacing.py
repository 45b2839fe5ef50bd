"""Moments, and the ways to cut time into numbered periods.

A moment is a number of seconds from 1970, so that a whole column of dates is one array of integers.
A `Spacing` takes moments and gives the numbers of their periods, and the other way round.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from sheetgen.core import timeline
from sheetgen.reading.arrays import Ints, Mask

MINUTE = 60
HOUR = 60 * MINUTE
DAY = 24 * HOUR
WEEK = 7 * DAY
#: A twelfth of the calendar's average year.
AVERAGE_MONTH = 2_629_746
#: The same in days, rounded, for telling which number of months a step is nearest to.
DAYS_IN_MONTH = 30.44
#: The moment at which the first Monday of 1970 starts.
MONDAY = 4 * DAY
#: Weekdays count from Monday as 0.
SATURDAY = 5
SUNDAY = 6
#: The frequencies whose periods are so many months long.
BY_MONTHS = {1: "monthly", 3: "quarterly", 12: "yearly"}

_BY_SECONDS = {HOUR: "hourly", DAY: "daily", WEEK: "weekly"}
_EVERY_DAY = (0, 1, 2, 3, 4, 5, 6)
_MONDAY_TO_FRIDAY = (0, 1, 2, 3, 4)
_UNITS = {"days": DAY, "hours": HOUR, "minutes": MINUTE, "seconds": 1}
_EPOCH = datetime(1970, 1, 1)
#: The first second of the year 1 and the last of 9999, between which Python has dates.
_EARLIEST = -62_135_596_800
_LATEST = 253_402_300_799


@dataclass(frozen=True)
class Spacing:
    """A way to cut time into numbered periods: so many months, so many seconds, or certain weekdays."""

    #: The length of a period. One of these two is 0.
    months: int = 0
    seconds: int = 0
    #: The weekdays in use, where each period is a day.
    weekdays: tuple[int, ...] = _EVERY_DAY
    #: The month or the second, counted from 1970, at which period 0 starts.
    origin: int = 0
    #: Seconds by which a moment may come before the start of its period. If negative, after its end.
    slack: int = 0
    #: The periods that follow an extra week, such as a 53rd. Each puts all later periods back by a week.
    delayed: tuple[int, ...] = ()

    @property
    def frequency(self) -> str | None:
        """None for a spacing that has no name, such as every 14 days."""
        if self.weekdays == _EVERY_DAY:
            return BY_MONTHS.get(self.months) or _BY_SECONDS.get(self.seconds)
        if self.weekdays == _MONDAY_TO_FRIDAY:
            return "business"
        return None

    @property
    def length(self) -> int:
        """About how many seconds a period lasts."""
        return self.seconds or self.months * AVERAGE_MONTH

    def number(self, moments: Ints) -> Ints:
        """The period that each moment falls in. A weekday that is not in use goes to the next that is."""
        moments = moments + self.slack
        if self.months:
            return (months_of(moments) - self.origin) // self.months
        if self.delayed:
            extra_weeks = self.starts(np.array(self.delayed)) - WEEK
            moments = moments - WEEK * np.searchsorted(extra_weeks, moments, "right")
        if self.weekdays == _EVERY_DAY:
            return (moments - self.origin) // self.seconds
        weeks = (moments - MONDAY) // WEEK
        return weeks * len(self.weekdays) + np.searchsorted(self.weekdays, weekday_of(moments))

    def number_of(self, moment: int) -> int:
        """The period that one moment falls in."""
        return int(self.number(np.array([moment]))[0])

    def starts(self, numbers: Ints) -> Ints:
        """The moment at which each period starts."""
        if self.months:
            return seconds_of(numbers * self.months + self.origin)
        if self.weekdays == _EVERY_DAY:
            extra_weeks = np.searchsorted(self.delayed, numbers, "right")
            return numbers * self.seconds + self.origin + WEEK * extra_weeks
        weeks, days = np.divmod(numbers, len(self.weekdays))
        return np.asarray(MONDAY + weeks * WEEK + np.array(self.weekdays)[days] * DAY)

    def start(self, number: int) -> datetime:
        """The date and time at which one period starts."""
        return moment_of(int(self.starts(np.array([number]))[0]))

    def label(self, number: int) -> str:
        """What a message calls a period, such as Mar 2021."""
        return timeline.label_of(self.start(number), self.frequency or self._nearest_frequency)

    @property
    def _nearest_frequency(self) -> str:
        """The frequency whose labels suit a spacing that has no name."""
        if self.length < DAY:
            return "hourly"
        if self.months:
            return "monthly"
        return "daily"

    def __str__(self) -> str:
        if self.weekdays != _EVERY_DAY:
            return f"on {len(self.weekdays)} days of the week"
        if self.months:
            return f"every {self.months} months"
        unit = next(name for name, size in _UNITS.items() if self.seconds % size == 0)
        return f"every {self.seconds // _UNITS[unit]} {unit}"


_NAMED = {
    "yearly": Spacing(months=12),
    "quarterly": Spacing(months=3),
    "monthly": Spacing(months=1),
    "weekly": Spacing(seconds=WEEK, origin=MONDAY),
    "daily": Spacing(seconds=DAY),
    "business": Spacing(seconds=DAY, weekdays=_MONDAY_TO_FRIDAY),
    "hourly": Spacing(seconds=HOUR),
}


def named(frequency: str) -> Spacing:
    """The calendar's own periods of a frequency. Weeks start on Monday."""
    return _NAMED[frequency]


def frequencies_from(shortest: float) -> list[str]:
    """The frequencies that any dates can be rolled up to, whose periods last at least so many seconds."""
    return [name for name in timeline.PERIODS if name != "business" and named(name).length >= shortest]


def tick_of(moment: datetime) -> int:
    """A date and time as seconds from 1970."""
    return int(np.datetime64(moment, "s").astype(np.int64))


def moment_of(seconds: int) -> datetime:
    """Seconds from 1970 as the nearest date that Python has. Week 1 of the year 1 may start before any."""
    return _EPOCH + timedelta(seconds=min(max(seconds, _EARLIEST), _LATEST))


def months_of(moments: Ints) -> Ints:
    """The month of each moment, counted from January 1970."""
    return moments.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64)


def seconds_of(months: Ints) -> Ints:
    """The moment at which each month starts."""
    return months.astype("datetime64[M]").astype("datetime64[s]").astype(np.int64)


def midnight_of(moments: Ints) -> Ints:
    """The moment at which the day of each moment starts."""
    return moments // DAY * DAY


def day_of_month(moments: Ints) -> Ints:
    """From 1 to 31."""
    return (moments - seconds_of(months_of(moments))) // DAY + 1


def weekday_of(moments: Ints) -> Ints:
    """From 0 for Monday to 6 for Sunday."""
    return (moments - MONDAY) // DAY % 7


def on_weekend(moments: Ints) -> Mask:
    return weekday_of(moments) >= SATURDAY
