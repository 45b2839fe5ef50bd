"""Labels to numbers: the year, season, day and time of each, with the whole column settling their order."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import date

import numpy as np
from numpy.typing import NDArray

from sheetgen.reading.arrays import Ints, Mask
from sheetgen.reading.cells.labels import Clock, Form, Grain, clock_of, form_of
from sheetgen.reading.cells.languages import ENGLISH
from sheetgen.reading.cells.shapes import rows_by_shape
from sheetgen.reading.messages import order_mixed, order_unknown
from sheetgen.reading.periods.spacing import DAY, HOUR, MONDAY, WEEK, coverage, infer, months_of, seconds_of

NO_YEAR = -1
_GRAINS = {"d": Grain.DAY, "m": Grain.MONTH, "q": Grain.QUARTER, "w": Grain.WEEK, "h": Grain.HALF}
_GRAINS |= {"k": Grain.WEEKDAY, "y": Grain.YEAR}
_NOT_MONTHS = {"yq": "quarter", "qy": "quarter", "yw": "week", "wy": "week"}
_PREFERRED = ("dmy", "mdy", "ymd", "ym", "my", "md", "dm")
# By grain: the highest number that a season can have, and the months that it lasts.
_HIGHEST = np.array([0, 1, 2, 4, 12, 53, 7, 12])
MONTHS_IN = np.array([0, 12, 6, 3, 1, 0, 0, 1])


@dataclass
class Stamps:
    """A column of labels taken apart."""

    #: Grain.NONE where a cell is no label.
    grain: Ints
    year: Ints
    #: The number of the month, quarter, half, week or weekday. A day has its month here.
    season: Ints
    day: Ints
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
    #: Where the years were taken for fiscal ones, what they would be if they were not.
    calendar_year: Ints | None = None

    @classmethod
    def blank(cls, count: int) -> "Stamps":
        grain, year, season, day, second, offset, digits = (
            np.full(count, value, np.int64) for value in (0, NO_YEAR, 1, 1, 0, 0, 0)
        )
        return cls(grain, year, season, day, second, offset, digits)

    def take(self, rows: Ints) -> "Stamps":
        arrays = {part.name: getattr(self, part.name)[rows] for part in fields(self)[:7]}
        return replace(self, **arrays)

    def moments(self) -> tuple[Ints, Mask]:
        """When each period starts, and whether it exists. Labels with no year are placed in a leap year."""
        year = np.where(self.year == NO_YEAR, 2020, self.year)
        months = (year - 1970) * 12 + (self.season - 1) * MONTHS_IN[self.grain]
        days = seconds_of(months) + (self.day - 1) * DAY
        valid = (self.season >= 1) & (self.season <= _HIGHEST[self.grain]) & (months_of(days) == months)
        # ISO week 1 holds 4 January, and a week belongs to the year of its Thursday.
        weeks = self.grain == Grain.WEEK
        mondays = (days + 3 * DAY - MONDAY) // WEEK * WEEK + MONDAY + (self.season - 1) * WEEK
        valid &= ~weeks | (months_of(mondays + 3 * DAY) // 12 + 1970 == year)
        valid &= (year >= 1) & (self.second >= 0) & (self.second <= DAY)
        return np.where(weeks, mondays, days) + self.second, valid


def read_stamps(
    cells: Sequence[str],
    language: str = ENGLISH,
    dayfirst: bool | None = None,
    live: Mask | None = None,
    place: Callable[[int], str] = str,
    months: bool = False,
) -> Stamps:
    """Take a column apart.

    `live` marks the rows that hold a value, which cannot lie far in the future. `months` is whether
    2020-01 is known to be a month.
    """
    index = {cell: at for at, cell in enumerate(dict.fromkeys(cells))}
    unique, rows = list(index), np.fromiter(map(index.__getitem__, cells), np.int64, len(cells))
    forms = [
        (form, own) for shape, own in rows_by_shape(unique).items() if (form := form_of(shape, language))
    ]
    orders = list(dict.fromkeys(order for form, _ in forms if len(form.orders) > 1 for order in form.orders))
    orders.sort(key=lambda order: _PREFERRED.index(order) if order in _PREFERRED else len(_PREFERRED))
    if dayfirst is not None:
        said, other = ("dmy", "md") if dayfirst else ("mdy", "dm")
        orders = [said] if said in orders else [order for order in orders if order != other]
    if months:
        orders = [order for order in orders if order not in _NOT_MONTHS]
    readings = {order: _read(unique, forms, order).take(rows) for order in orders or [""]}
    for stamps in readings.values():
        settle_century(stamps, np.ones(len(cells), bool) if live is None else live)
    return _choose(readings, cells, place) if len(readings) > 1 else readings.popitem()[1]


def _read(cells: list[str], forms: list[tuple[Form, list[int]]], order: str) -> Stamps:
    stamps = Stamps.blank(len(cells))
    for form, members in forms:
        places = form.orders.get(order) or next(iter(form.orders.values()))
        rows, digits = np.array(members), _digits_of([cells[at] for at in members])
        stamps.grain[rows] = next(grain for letter, grain in _GRAINS.items() if letter in places)
        for letter, place in places.items():
            target = {"y": stamps.year, "d": stamps.day}.get(letter, stamps.season)
            target[rows] = _number(digits, place) if isinstance(place, slice) else place
        if isinstance(year := places.get("y"), slice):
            stamps.digits[rows] = year.stop - year.start
        if form.clock:
            stamps.second[rows], stamps.offset[rows] = _time_of(digits, form.clock)
    # Statistical offices list the year's average as a thirteenth month.
    if stamps.season.max(initial=0) == 13:
        rows = np.array([cell.endswith("M13") for cell in cells])
        stamps.grain[rows], stamps.season[rows] = Grain.YEAR, 1
    return stamps


def _digits_of(cells: list[str]) -> NDArray[np.uint32]:
    """Cells of one shape as a matrix of character codes, so that a field is read for all at once."""
    return np.frombuffer("".join(cells).encode("utf-32-le"), "<u4").reshape(len(cells), -1)


def _number(digits: NDArray[np.uint32], place: slice) -> Ints:
    part = digits[:, place].astype(np.int64) - ord("0")
    return np.asarray(part @ 10 ** np.arange(part.shape[1])[::-1])


def _time_of(digits: NDArray[np.uint32], clock: Clock) -> tuple[Ints, Ints]:
    """Seconds into the day, negative if there is no such time, and seconds ahead of UTC."""
    hour, minute, second = (_number(digits, place) for place in (clock.hour, clock.minute, clock.second))
    valid = (minute < 60) & (second <= 60) & (hour <= (12 if clock.half else 24))
    if clock.half:
        hour = hour % 12 + 12 * (clock.half == "p")
    sign, hours, minutes = clock.zone
    offset = sign * (_number(digits, hours) * HOUR + _number(digits, minutes) * 60)
    return np.where(valid, hour * HOUR + minute * 60 + second, -1), offset


def settle_century(stamps: Stamps, live: Mask) -> None:
    """Give two-digit years the latest century that keeps the series whole and out of the future."""
    short = (stamps.digits > 0) & (stamps.digits <= 2)
    years = stamps.year[short]
    if not len(years):
        return
    from_one = (stamps.digits == 1).any() and stamps.digits.max() <= 2 and 0 < years.min() <= years.max() < 50
    if from_one and (stamps.grain[short] != Grain.DAY).all():
        return  # Years that are counted, not those of a calendar.
    steps = (np.diff(years) + 50) % 100 - 50
    if (np.abs(steps) <= 10).all() and ((steps >= 0).all() or (steps <= 0).all()):
        years = years[0] + np.concatenate([[0], np.cumsum(steps)])
    else:
        seen = np.array(sorted(set(years.tolist())))
        first = seen[(np.diff(seen, append=seen[0] + 100).argmax() + 1) % len(seen)]
        years = (years - first) % 100 + first
    if (full := stamps.year[stamps.digits == 4]).size:
        years += round((full.mean() - years.mean()) / 100) * 100
    else:
        last = years[live[short]].max() if live[short].any() else years.max()
        years += (date.today().year + 1 - last) // 100 * 100
        span = " to ".join(map(str, sorted({int(years.min()), int(years.max())})))
        stamps.notes = [*stamps.notes, f"Read the two-digit years as {span}. If that is wrong, use --start."]
        stamps.guessed = True
    stamps.year[short] = years


def _choose(readings: dict[str, Stamps], cells: Sequence[str], place: Callable[[int], str]) -> Stamps:
    """The order under which the most labels exist, and then the one that is most regular."""
    found = {order: stamps.moments() for order, stamps in readings.items()}
    valid = {order: int(exists.sum()) for order, (_, exists) in found.items()}
    merit = {order: _regularity(readings[order], *found[order]) for order in readings}
    # One mistyped date must not hand the column to an order that makes nonsense of the rest.
    close = [order for order in readings if valid[order] >= 0.9 * max(valid.values())]
    best = max(close, key=lambda order: (merit[order] >= 0.6, valid[order] - (order == "ymd"), merit[order]))
    rival = {"dmy": "mdy", "mdy": "dmy", "dm": "md", "md": "dm"}.get(best, "")
    if rival in readings:
        one, two = found[best][1], found[rival][1]
        if (one & ~two).any() and (two & ~one).any():
            rows = sorted(int(only.argmax()) for only in (one & ~two, two & ~one))
            raise order_mixed(*(f"{cells[row]} ({place(row)})" for row in rows))
    if rival not in readings or valid[rival] < valid[best]:
        if best in _NOT_MONTHS and not any(map(str.isalpha, cells[-1])):
            readings[best].notes.append(f"Read {cells[-1]} as a year and a {_NOT_MONTHS[best]}.")
        if best == "ymd":
            readings[best].notes.append(f"Read {cells[-1]} as year, month, day.")
        return readings[best]
    differ = np.flatnonzero((found[best][0] != found[rival][0]) & found[best][1])
    if not len(differ):
        return readings[best]
    example = cells[differ[0]]
    if merit[best] < max(0.6, 1.5 * merit[rival]):
        if example.count(".") < 2 or "dmy" not in readings:
            raise order_unknown(f"{example} ({place(int(differ[0]))})")
        best = "dmy"
    first, other = ("day", "month") if best.startswith("d") else ("month", "day")
    readings[best].notes.append(
        f"Read {example} with the {first} first. If that is wrong, use --{other}first."
    )
    return readings[best]


def _regularity(stamps: Stamps, moments: Ints, valid: Mask) -> float:
    moments = moments[valid]
    are_days = (stamps.grain[valid] == Grain.DAY).all()
    if are_days and (stamps.digits[valid] == 1).any() and stamps.digits.max() < 4:
        return 0.0  # Nobody writes a date's year with one digit.
    spacing = infer(moments)
    # Days misread as years make a flawless yearly series, and days in a row are likelier.
    return coverage(moments) * (0.61 if spacing and spacing.months == 12 else 1)


def clock_seconds(cells: list[str]) -> Ints:
    seconds = np.full(len(cells), -1, np.int64)
    for shape, rows in rows_by_shape(cells).items():
        if clock := clock_of(shape):
            seconds[rows] = _time_of(_digits_of([cells[row] for row in rows]), clock)[0]
    return seconds
