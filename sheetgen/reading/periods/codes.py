"""Periods that are written as plain numbers: 202001, 2020.25, 43831.

`decoded` takes a column of numbers and gives the labels that they stand for, which are then read like any
others. Each kind of code is a small rule. Of those that fit, the one with the most regular periods wins.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sheetgen.core.remedies import Note
from sheetgen.core.timeline import MAX_PERIOD
from sheetgen.reading.arrays import Floats, Ints, share_in_order
from sheetgen.reading.cells import kinds
from sheetgen.reading.messages import Topic
from sheetgen.reading.periods.numbering import FIRST_YEAR, LAST_YEAR
from sheetgen.reading.periods.parsing import read_stamps
from sheetgen.reading.periods.regularity import coverage, infer
from sheetgen.reading.periods.spacing import DAY, MINUTE, months_of
from sheetgen.reading.table.table import Field

#: Days from the start of each spreadsheet date system to 1970, keyed by whether it is that of 1904.
SERIAL_OF_1970 = {False: 25_569, True: 24_107}

_LABELS = {"month": "{}-{:02}", "week": "{} W{:02}", "quarter": "{} Q{}"}
_PLAIN = re.compile(r"\d{1,14}([.,]\d{1,20})?")
#: Fewer numbers than this show no pattern.
_FEWEST = 4
#: So many rows are enough to show whether numbers are in order, or go up by one fraction.
_ORDER_SAMPLE = 2000
_CYCLE_SAMPLE = 1000
#: The share of the codes that must be real periods under a header for dates. The rest are taken for typos.
_EXISTING_SHARE = 0.9
#: Periods that exist are worth this much more than their coverage, so that irregular ones beat none at all.
_FOR_EXISTING = 0.01
#: With no header for dates, codes need more than this merit, and this share of their rows in order.
_UNANNOUNCED_MERIT = 0.8
_UNANNOUNCED_ORDER = 0.9
#: The earliest year that a code of six or more digits is taken to start with.
_FIRST_CODED_YEAR = 1500
#: Serial numbers from 1 March 1900, before which spreadsheets disagree, to about the year 2200.
_FIRST_SERIAL = 61
_SERIAL_LIMIT = 110_000
#: Serial numbers in 1927 and 1954, which the dates must pass where small numbers are likelier something else.
_FIRST_UNANNOUNCED_SERIAL = 10_000
_FIRST_WIDESPREAD_SERIAL = 20_000
#: Numbers are widespread if their range is this share of the largest, as that of 1 to 5000 is.
_WIDESPREAD = 0.9
#: Seconds since 1970 are looked for from 1973 to 2128.
_FIRST_TIMESTAMP = 1e8
_TIMESTAMP_LIMIT = 5e9
#: A step of more than this share of a year is at least a month, which is 0.083.
_MONTHLY_STEP = 0.07
#: R prints its times rounded, so each may be off by this share of a step.
_ROUNDING = 0.02


@dataclass(frozen=True)
class Code:
    """A column of numbers spelled out as labels."""

    cells: list[str]
    note: str = ""
    #: Whether they were spreadsheet serial numbers in a system that the source does not state.
    serial: bool = False


@dataclass(frozen=True)
class _Numbers:
    """The different numbers of a column, with what the rules go by."""

    values: Floats
    #: As they are written.
    cells: list[str]
    #: Their median, which a few typos do not move.
    middle: float
    #: Whether none has a fraction.
    whole: bool
    #: What the column's header names, such as "week".
    role: str | None
    #: Whether the header or the user says that they are dates.
    said: bool


@dataclass(frozen=True)
class _Spelling:
    """One kind of code that the numbers could be, and the label that each would then stand for."""

    #: What the note calls it, such as "years and months".
    what: str
    labels: list[str]
    from_spreadsheet: bool = False


def decoded(column: Field, date1904: bool | None, said: bool) -> Code | None:
    """The labels that a column's numbers stand for. Unless they are `said` to be dates, they must be regular.

    `date1904` is whether the source counts its days from 1904, or None if it does not say.
    """
    plain = [cell for cell in dict.fromkeys(column.cells) if _PLAIN.fullmatch(cell)]
    if not plain or not column.mostly(kinds.NUMBER) or (not said and len(plain) < _FEWEST):
        return None
    values = _values_of(plain)
    numbers = _Numbers(values, plain, _median(values), bool((values % 1 == 0).all()), column.role, said)
    best = _best_spelling(_spellings(numbers, date1904), column, said)
    if best is None:
        return None
    label_of = dict(zip(plain, best.labels, strict=True))
    note = f"Read {column.name!r} as {best.what}: {plain[0]} is {best.labels[0].removesuffix('T00:00:00')}."
    return Code(
        cells=[label_of.get(cell, cell) for cell in column.cells],
        note=Note(note, topic=Topic.SPREADSHEET_DATES if best.from_spreadsheet else None),
        serial=best.from_spreadsheet and date1904 is None,
    )


def steps_in_cycle(column: Field) -> int | None:
    """How many steps make a cycle, where time is counted in cycles as R does: 7 for 1, 1.143, 1.286."""
    cells = column.cells[:_CYCLE_SAMPLE]
    if len(cells) < _FEWEST or not all(_PLAIN.fullmatch(cell) and "," not in cell for cell in column.cells):
        return None
    times = np.array(cells, float)
    cycles = times[-1] - times[0]
    if cycles <= 0:
        return None
    steps: int = round((len(cells) - 1) / cycles)
    if not 2 <= steps <= MAX_PERIOD:
        return None
    # Months and quarters of calendar years, such as 2020.25, are better read as dates.
    latest_start = FIRST_YEAR if 12 % steps == 0 else LAST_YEAR
    misses = np.abs((times - times[0]) * steps - np.arange(len(cells)))
    return steps if times[0] <= latest_start and misses.max() < _ROUNDING else None


def serial_labels(numbers: Floats, date1904: bool) -> list[str]:
    """A spreadsheet's serial numbers as labels: 43831.5 is 2020-01-01T12:00:00."""
    # A time kept as a fraction of a day is printed to a few decimals, so go to the nearest minute.
    minutes = np.round((numbers - SERIAL_OF_1970[date1904]) * (DAY // MINUTE)).astype(np.int64)
    return _iso(minutes * MINUTE)


def _best_spelling(spellings: list[_Spelling], column: Field, said: bool) -> _Spelling | None:
    """The one with the most regular periods, if they are regular enough to be believed."""
    merits = [_merit(spelling, said) for spelling in spellings]
    if not merits or not _is_convincing(max(merits), column, said):
        return None
    return spellings[merits.index(max(merits))]


def _merit(spelling: _Spelling, said: bool) -> float:
    """How regular the periods are, or 0 if too many of them do not exist."""
    moments, exists = read_stamps(spelling.labels).moments()
    needed = _EXISTING_SHARE if said else 1
    if exists.mean() < needed:
        return 0.0
    return coverage(moments[exists]) + _FOR_EXISTING


def _is_convincing(merit: float, column: Field, said: bool) -> bool:
    if said:
        return merit > 0
    listed = _values_of([cell for cell in column.cells[:_ORDER_SAMPLE] if _PLAIN.fullmatch(cell)])
    return merit > _UNANNOUNCED_MERIT and share_in_order(listed) >= _UNANNOUNCED_ORDER


def _spellings(numbers: _Numbers, date1904: bool | None) -> list[_Spelling]:
    """The codes that numbers of this size could be, the likeliest first."""
    found = [spelling for rule in _RULES for spelling in rule(numbers)]
    # Almost any number could be a spreadsheet's date, so that is tried only if nothing else fits.
    return found or _spreadsheet_dates(numbers, date1904)


def _year_point_season(numbers: _Numbers) -> list[_Spelling]:
    """2020.3 as a quarter, 2020.03 as a month or a week, and 2020.25 as a share of the year."""
    if numbers.whole or not FIRST_YEAR <= numbers.middle <= LAST_YEAR:
        return []
    return [
        _years_and("quarter", numbers.values * 10, base=10),
        _years_and("month", numbers.values * 100, base=100),
        _years_and("week", numbers.values * 100, base=100),
        _Spelling("decimal years", _decimal_years(numbers.values)),
        # Months with no leading zero: 2020.9, 2020.10.
        _Spelling("years and months", [re.sub("[.,]", " M", cell) for cell in numbers.cells]),
    ]


def _month_point_year(numbers: _Numbers) -> list[_Spelling]:
    """3.2021 is March 2021."""
    fractions = numbers.values % 1
    are_years = (fractions >= _FIRST_CODED_YEAR / 10_000) & (fractions < LAST_YEAR / 10_000)
    if numbers.middle >= 13 or not are_years.all():
        return []
    labels = [f"{round(number % 1 * 10_000)}-{int(number):02}" for number in numbers.values]
    return [_Spelling("months and years", labels)]


def _year_and_one_digit(numbers: _Numbers) -> list[_Spelling]:
    """20203 is the third quarter of 2020. Such codes are looked for from 1700 to 2100."""
    if not numbers.whole or not 17_000 <= numbers.middle <= 21_004:
        return []
    if not set((numbers.values % 10).tolist()) <= {1, 2, 3, 4}:
        return []
    return [_years_and("quarter", numbers.values, base=10)]


def _year_and_two_digits(numbers: _Numbers) -> list[_Spelling]:
    """202003 is a month, a week or a quarter of 2020. The header may say which."""
    if not numbers.whole or not _FIRST_CODED_YEAR * 100 <= numbers.middle <= LAST_YEAR * 100:
        return []
    if numbers.role == "week":
        seasons = ["week"]
    elif numbers.role == "quarter":
        seasons = ["quarter", "month"]
    else:
        seasons = ["month", "week", "quarter"]
    return [_years_and(season, numbers.values, base=100) for season in seasons]


def _date_run_together(numbers: _Numbers) -> list[_Spelling]:
    """20200131, which may go on with the hour, the minute and the second."""
    years = [numbers.middle // 10**digits_after_year for digits_after_year in (4, 6, 8, 10)]
    if not numbers.whole or not any(_FIRST_CODED_YEAR <= year <= LAST_YEAR for year in years):
        return []
    return [_Spelling("dates", [_with_separators(str(int(number))) for number in numbers.values])]


def _time_since_1970(numbers: _Numbers) -> list[_Spelling]:
    """1577836800 is the start of 2020 in seconds. Only a header can tell such numbers from amounts."""
    if not numbers.said:
        return []
    found = []
    for unit, per_second in (("seconds", 1), ("milliseconds", 1000)):
        seconds = numbers.values / per_second
        if numbers.middle / per_second >= _FIRST_TIMESTAMP and seconds.max() < _TIMESTAMP_LIMIT:
            found.append(_Spelling(f"{unit} since 1970 (UTC)", _iso(seconds.round().astype(np.int64))))
    return found


#: Each gives the spellings that it finds possible. Of two that are equally regular, the earlier wins.
_RULES: tuple[Callable[[_Numbers], list[_Spelling]], ...] = (
    _year_point_season,
    _month_point_year,
    _year_and_one_digit,
    _year_and_two_digits,
    _date_run_together,
    _time_since_1970,
)


def _spreadsheet_dates(numbers: _Numbers, date1904: bool | None) -> list[_Spelling]:
    """43831 is 1 January 2020, in a spreadsheet that counts its days from 1900."""
    values = numbers.values
    if values.min() < _FIRST_SERIAL or values.max() >= _SERIAL_LIMIT:
        return []
    are_serials = _are_too_large_for_counts(values) if numbers.said else _are_serials_of_months(values)
    if not are_serials:
        return []
    if date1904 is None:
        date1904 = _are_month_edges(values, date1904=True) and not _are_month_edges(values, date1904=False)
    what = f"spreadsheet dates from {1904 if date1904 else 1900}"
    return [_Spelling(what, serial_labels(values, date1904), from_spreadsheet=True)]


def _are_too_large_for_counts(values: Floats) -> bool:
    """Under a header for dates, 43831 to 43900 are dates, but 1990 to 2020 and 100 to 5000 are not."""
    if np.ptp(values) < values.max() * _WIDESPREAD:
        return bool(values.max() > LAST_YEAR)
    return bool(values.max() > _FIRST_WIDESPREAD_SERIAL)


def _are_serials_of_months(values: Floats) -> bool:
    """With no header, steps of 1 or 7 may be anything. The uneven steps of 43831, 43862, 43891 are months."""
    spacing = infer(((values - SERIAL_OF_1970[False]) * DAY).astype(np.int64))
    if values.min() <= _FIRST_UNANNOUNCED_SERIAL or spacing is None or not spacing.months:
        return False
    steps = set(np.diff(np.sort(values)).tolist())
    return len(steps) > 1 and _are_month_edges(values, date1904=False)


def _are_month_edges(serials: Floats, date1904: bool) -> bool:
    """Whether each date is the first or the last of its month."""
    moments = (serials.astype(np.int64) - SERIAL_OF_1970[date1904]) * DAY
    return bool((months_of(moments - DAY) != months_of(moments + DAY)).all())


def _years_and(season: str, codes: Floats, base: int) -> _Spelling:
    """Codes such as 202001, which is the year times `base` plus the season. A bare year stays one."""

    def label(number: float) -> str:
        code = round(number)
        if abs(number - code) >= 1e-6:
            return ""
        if FIRST_YEAR <= code <= LAST_YEAR:
            return str(code)
        return _LABELS[season].format(*divmod(code, base))

    return _Spelling(f"years and {season}s", [label(number) for number in codes.tolist()])


def _decimal_years(years: Floats) -> list[str]:
    """2020.25 starts April, and 2020.29 is its middle. Steps shorter than a month are days of the year."""
    steps = np.diff(np.sort(years))
    if len(steps) and _median(steps) > _MONTHLY_STEP:
        # The tenth of a month makes up for rounding: 2020.08 is February, though that starts at 2020.083.
        months = (years * 12 + 0.1).astype(int).tolist()
        return [f"{month // 12}-{month % 12 + 1:02}" for month in months]
    days = ((years - 1970) * 365.2425 + 0.5).astype(np.int64)
    return _iso(days * DAY)


def _with_separators(digits: str) -> str:
    """2020013109 as 2020-01-31T09:00:00."""
    time = digits[8:].ljust(6, "0")
    return f"{digits[:4]}-{digits[4:6]}-{digits[6:8]}T{time[:2]}:{time[2:4]}:{time[4:]}"


def _iso(moments: Ints) -> list[str]:
    return list(np.datetime_as_string(moments.astype("datetime64[s]")).tolist())


def _values_of(cells: list[str]) -> Floats:
    return np.array([float(cell.replace(",", ".")) for cell in cells])


def _median(values: Floats) -> float:
    """The upper one, where there are two."""
    return float(np.sort(values)[len(values) // 2])
