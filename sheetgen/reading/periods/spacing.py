"""How far apart moments lie, and so which period each falls in. Moments are seconds from 1970."""

from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from sheetgen.core import timeline
from sheetgen.reading.arrays import Ints, commonest, distinct, typical_step

HOUR, DAY, WEEK = 3600, 86_400, 604_800
MONDAY = 4 * DAY
_EPOCH = datetime(1970, 1, 1)
_BY_MONTHS = {1: "monthly", 3: "quarterly", 12: "yearly"}
_BY_SECONDS = {HOUR: "hourly", DAY: "daily", WEEK: "weekly"}
_EVERY_DAY = (0, 1, 2, 3, 4, 5, 6)


@dataclass(frozen=True)
class Spacing:
    """A way to cut time into numbered periods: so many months, so many seconds, or certain weekdays."""

    months: int = 0
    seconds: int = 0
    #: The days in use, from Monday as 0, where each period is a day.
    weekdays: tuple[int, ...] = _EVERY_DAY
    #: A month or a second on which some period starts.
    origin: int = 0
    #: Seconds by which a moment may come before the start of its period.
    slack: int = 0
    #: The periods from each of which on all start a week later, as after a 53rd week.
    delayed: tuple[int, ...] = ()

    @property
    def frequency(self) -> str | None:
        if self.weekdays != _EVERY_DAY:
            return "business" if self.weekdays == _EVERY_DAY[:5] else None
        return _BY_MONTHS.get(self.months) or _BY_SECONDS.get(self.seconds)

    @property
    def length(self) -> int:
        """About how many seconds a period lasts."""
        return self.seconds or self.months * 2_629_746

    def number(self, moments: Ints) -> Ints:
        """The period that each moment falls in."""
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

    def starts(self, numbers: Ints) -> Ints:
        if self.months:
            return seconds_of(numbers * self.months + self.origin)
        if self.weekdays == _EVERY_DAY:
            return (
                numbers * self.seconds + self.origin + WEEK * np.searchsorted(self.delayed, numbers, "right")
            )
        weeks, days = np.divmod(numbers, len(self.weekdays))
        return np.asarray(MONDAY + weeks * WEEK + np.array(self.weekdays)[days] * DAY)

    def start(self, number: int) -> datetime:
        return moment_of(int(self.starts(np.array([number]))[0]))

    def label(self, number: int) -> str:
        nearest = "hourly" if self.length < DAY else "monthly" if self.months else "daily"
        return timeline.label_of(self.start(number), self.frequency or nearest)

    def __str__(self) -> str:
        if self.weekdays != _EVERY_DAY:
            return f"on {len(self.weekdays)} days of the week"
        units = {"days": DAY, "hours": HOUR, "minutes": 60, "seconds": 1}
        unit = next(name for name, size in units.items() if self.seconds % size == 0)
        return f"every {self.months} months" if self.months else f"every {self.seconds // units[unit]} {unit}"


def frequencies_from(shortest: float) -> list[str]:
    """Those that any dates can be rolled up to, with periods of at least so many seconds."""
    return [name for name in timeline.PERIODS if name != "business" and named(name).length >= shortest]


def named(frequency: str) -> Spacing:
    """The calendar's own periods. Weeks start on Monday."""
    if frequency == "business":
        return Spacing(seconds=DAY, weekdays=_EVERY_DAY[:5])
    months = {name: count for count, name in _BY_MONTHS.items()}.get(frequency, 0)
    seconds = {name: count for count, name in _BY_SECONDS.items()}.get(frequency, 0)
    return Spacing(months, seconds, origin=MONDAY if frequency == "weekly" else 0)


def tick_of(moment: datetime) -> Ints:
    """As seconds from 1970, in an array of one."""
    return np.array([moment], "datetime64[s]").astype(np.int64)


def moment_of(seconds: int) -> datetime:
    """As a date. The first week of year 1 may start before any date can."""
    return _EPOCH + timedelta(seconds=min(max(seconds, -62_135_596_800), 253_402_300_799))


def months_of(moments: Ints) -> Ints:
    return moments.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64)


def seconds_of(months: Ints) -> Ints:
    return months.astype("datetime64[M]").astype("datetime64[s]").astype(np.int64)


def weekday_of(moments: Ints) -> Ints:
    return (moments - MONDAY) // DAY % 7


def several_a_day(moments: Ints) -> bool:
    return len(distinct(moments // DAY)) * 1.2 < len(distinct(moments))


def infer(moments: Ints) -> Spacing | None:
    """The spacing that the moments keep to, or None if they keep to none."""
    moments = distinct(moments)
    if len(moments) < 2:
        return None
    if several_a_day(moments):
        return _within_days(moments)
    days = distinct(moments // DAY)
    steps, typical = np.diff(days), typical_step(days)
    fours, rest = np.divmod(steps, 28)
    # Months of whole weeks have a fifth at least once in seven.
    if typical == 28 and set(rest.tolist()) == {0, 7} and np.count_nonzero(rest) * 7 <= fours.sum():
        delayed = tuple(np.cumsum(fours)[rest > 0].tolist())
        return Spacing(seconds=4 * WEEK, origin=int(days[0]) * DAY, delayed=delayed) if fours.all() else None
    if typical >= 26 and not (len(steps) > 2 and (steps % 28 == 0).all()):
        return _by_months(days * DAY, typical)
    weekday = commonest(weekday_of(days * DAY))
    on_weekday = (weekday_of(days * DAY) == weekday).mean()
    if on_weekday == 1 or (on_weekday > 0.7 and typical >= 6) or (typical == 7 and steps.min() >= 6):
        return _by_weeks(days * DAY, weekday)
    step = int(np.gcd.reduce(steps))
    if step > 1 and typical == step:
        return Spacing(seconds=step * DAY, origin=int(days[0]) * DAY)
    if typical > 3:
        return None
    weekdays = set(weekday_of(days * DAY).tolist())
    passed_over = set(weekday_of(np.arange(days[0], min(days[-1], days[0] + 7)) * DAY).tolist())
    return named("business" if max(weekdays) < 5 and passed_over >= {5, 6} else "daily")


def coverage(moments: Ints) -> float:
    """The share of the periods between the first and last moment that hold one: 1 for a regular series."""
    spacing = infer(moments)
    if spacing is None:
        return 0.0
    numbers = distinct(spacing.number(moments))
    return len(numbers) / int(numbers[-1] - numbers[0] + 1)


def _within_days(moments: Ints) -> Spacing | None:
    typical = typical_step(moments)
    step = round(typical / 60) * 60 if typical > 240 else typical
    step = HOUR if abs(typical - HOUR) <= 180 else step
    # A logger's clock may be a little early or late.
    slack = step // 10
    origin = commonest((moments + slack // 2) % step // 60 * 60) if step > 240 else int(moments[0])
    origin = 0 if origin <= slack else origin
    if ((moments - origin + slack) % step <= 2 * slack).mean() < 0.95:
        return None
    return Spacing(
        seconds=step, origin=0 if step == HOUR else origin, slack=slack if origin == 0 or step != HOUR else 0
    )


def _by_weeks(moments: Ints, weekday: int) -> Spacing:
    """Weeks start on the day by which most are dated. A holiday may move a date by a day or two."""
    single = Spacing(seconds=WEEK, origin=MONDAY + weekday * DAY, slack=3 * DAY)
    numbers = distinct(single.number(moments))
    weeks = max(int(np.gcd.reduce(np.diff(numbers))), 1)
    return Spacing(seconds=weeks * WEEK, origin=int(single.starts(numbers[:1])[0]), slack=3 * DAY)


def _by_months(moments: Ints, typical: int) -> Spacing | None:
    """Months, quarters or years, dated by any day in them or by a day that hovers around their turn."""
    size = next((months for months in _BY_MONTHS if abs(typical / 30.44 - months) <= 0.15 + months / 25), 0)
    months = months_of(moments)
    days = (moments - seconds_of(months)) // DAY
    aligned = (days == days[0]).all() or (months_of(moments + DAY) != months).all()
    if not size and not aligned:
        return None
    if not size or (aligned and len(distinct(months // size)) * 1.1 < len(months)):
        size = int(np.gcd.reduce(np.diff(months)))
    origin = 0 if size in _BY_MONTHS else int(months[0])
    choices = [Spacing(months=size, origin=origin, slack=slack) for slack in (0, -10 * DAY, 10 * DAY)]
    faults = [int((np.diff(choice.number(moments)) != 1).sum()) for choice in choices]
    if min(faults) * 2 >= faults[0] or faults[0] < 2:
        return choices[0]
    early = (days < 10).mean() > 0.7
    return choices[2] if early and faults[2] == min(faults) else choices[faults.index(min(faults))]
