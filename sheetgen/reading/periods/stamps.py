"""Stamps: the labels of a column taken apart into year, season, day and time.

A table may keep the year in one column, the month in another and the hour in a third. The stage gathers
them here, and only then turns them into moments.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from sheetgen.reading.arrays import Ints, Mask
from sheetgen.reading.cells.labels import Grain
from sheetgen.reading.periods.spacing import DAY, MONDAY, WEEK, months_of, seconds_of

NO_YEAR = -1
#: Years below this are counted, as in Year 3, or have still to be given their century.
FIRST_FULL_YEAR = 100
#: Labels with no year are tried in a leap year that has a week 53, where every season exists.
_LONGEST_YEAR = 2020


def _by_grain(numbers: dict[Grain, int]) -> Ints:
    """A table in which a whole array of grains can be looked up at once. The other grains have 0."""
    return np.array([numbers.get(grain, 0) for grain in Grain])


#: The months that a season lasts. The season of a day is its month.
MONTHS_IN = _by_grain({Grain.YEAR: 12, Grain.HALF: 6, Grain.QUARTER: 3, Grain.MONTH: 1, Grain.DAY: 1})
_HIGHEST_SEASON = _by_grain(
    {
        Grain.YEAR: 1,
        Grain.HALF: 2,
        Grain.QUARTER: 4,
        Grain.MONTH: 12,
        Grain.WEEK: 53,
        Grain.WEEKDAY: 7,
        Grain.DAY: 12,
    }
)


@dataclass
class Stamps:
    """A column of labels taken apart. Each array has an item for each row."""

    #: Grain.NONE where a cell is no label.
    grain: Ints
    #: NO_YEAR where none is known.
    year: Ints
    #: The number of the month, quarter, half, week or weekday. A day has its month here.
    season: Ints
    day: Ints
    #: Seconds into the day. Negative for a time that does not exist.
    second: Ints
    #: Seconds ahead of UTC.
    offset: Ints
    #: How many digits the year was written with.
    digits: Ints
    notes: list[str] = field(default_factory=list)
    #: Whether the year is the reader's guess, so that --start may move it.
    guessed: bool = False
    #: Whether season 1 may be any month, as the first period of a fiscal year may.
    floating: bool = False
    #: Where the years were taken for fiscal ones, what they would be if they were calendar years.
    calendar_year: Ints | None = None

    @classmethod
    def blank(cls, count: int) -> "Stamps":
        """Stamps for so many rows, none of which has a label yet."""

        def each(value: int) -> Ints:
            return np.full(count, value, np.int64)

        return cls(
            grain=each(Grain.NONE),
            year=each(NO_YEAR),
            season=each(1),
            day=each(1),
            second=each(0),
            offset=each(0),
            digits=each(0),
        )

    def take(self, rows: Ints) -> "Stamps":
        """The stamps of these rows, which may repeat."""
        return replace(
            self,
            grain=self.grain[rows],
            year=self.year[rows],
            season=self.season[rows],
            day=self.day[rows],
            second=self.second[rows],
            offset=self.offset[rows],
            digits=self.digits[rows],
        )

    @property
    def has_full_year(self) -> Mask:
        return self.year >= FIRST_FULL_YEAR

    def moments(self) -> tuple[Ints, Mask]:
        """When each period starts, and whether it exists, as 30 February does not."""
        year = np.where(self.year == NO_YEAR, _LONGEST_YEAR, self.year)
        months = (year - 1970) * 12 + (self.season - 1) * MONTHS_IN[self.grain]
        days = seconds_of(months) + (self.day - 1) * DAY
        exists = (year >= 1) & (self.season >= 1) & (self.season <= _HIGHEST_SEASON[self.grain])
        exists &= months_of(days) == months
        exists &= (self.second >= 0) & (self.second <= DAY)
        weeks = self.grain == Grain.WEEK
        if weeks.any():
            # ISO week 1 holds 4 January, and a week belongs to the year of its Thursday.
            first_mondays = (days + 3 * DAY - MONDAY) // WEEK * WEEK + MONDAY
            mondays = first_mondays + (self.season - 1) * WEEK
            exists &= ~weeks | (months_of(mondays + 3 * DAY) // 12 + 1970 == year)
            days = np.where(weeks, mondays, days)
        return days + self.second, exists
