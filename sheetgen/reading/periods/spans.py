"""Takes one period as a user writes it, such as 2020Q1, and gives the time or the rows that it covers.

Options such as --since, --exclude and --start name their periods in this way, and so do events. With no
column around it to settle its form, the text is read by the same rules as a column of one label.
"""

import re
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

import numpy as np

from sheetgen.core import timeline
from sheetgen.core.errors import DateOrderError, SheetgenError
from sheetgen.core.remedies import spell
from sheetgen.core.series import Series, on_calendar, period_label
from sheetgen.reading.cells import kinds, languages
from sheetgen.reading.cells.labels import Grain, form_of
from sheetgen.reading.cells.shapes import shape_of
from sheetgen.reading.grid.grid import plain
from sheetgen.reading.periods import spacing
from sheetgen.reading.periods.codes import decoded
from sheetgen.reading.periods.parsing import read_stamps
from sheetgen.reading.periods.spacing import DAY, WEEK, Spacing, months_of, seconds_of
from sheetgen.reading.periods.stamps import FIRST_FULL_YEAR, MONTHS_IN, NO_YEAR, Stamps
from sheetgen.reading.settings import Settings
from sheetgen.reading.table.table import Field

_FORMS = "2020-01, 2020Q1, 2020-W05 or 2020-01-31"
#: The number of a row: 7, Period 7 or t=7.
_NUMBERED = re.compile(r"(?:(?:period|per|p|t)\.? ?=? ?)?(\d{1,9})", re.IGNORECASE)
#: A counted year, and perhaps a season of it: Year 2 Q3.
_COUNTED_YEAR = re.compile(r"(?:year|yr|y) ?(\d{1,5})\W*(.*)", re.IGNORECASE)
_TIME_OF_DAY = re.compile(r"\d[:hT]\d|\d ?[ap]\.?m", re.IGNORECASE)
#: A span under this share of the average period is shorter than one. February, at 0.92 of a month, is not.
_SHORTER = 0.9
#: A code such as 20201 has at least so many characters. Four digits are a year.
_SHORTEST_CODE = 5
#: Any year serves to find which months a season such as Q3 has.
_SOME_YEAR = 2001


class Span(NamedTuple):
    """A stretch of time in seconds from 1970: the first of a period, and the first after it."""

    start: int
    stop: int

    def periods(self, steps: Spacing) -> range:
        """The numbers of the periods that start within it, or of the one that holds it if it is shorter."""
        steps = replace(steps, slack=0)
        middle = (self.start + self.stop) // 2
        is_shorter = self.stop - self.start < _SHORTER * steps.length
        if is_shorter and spacing.weekday_of(np.array([middle]))[0] in steps.weekdays:
            number = steps.number_of(middle)
            return range(number, number + 1)
        return range(_first_period_from(self.start, steps), _first_period_from(self.stop, steps))


def _first_period_from(moment: int, steps: Spacing) -> int:
    """The number of the first period that starts at this moment or later."""
    number = steps.number_of(moment)
    has_begun = steps.starts(np.array([number]))[0] < moment
    return number + 1 if has_begun else number


def rows_of(text: str, series: Series, option: str, *, dayfirst: bool | None = None) -> range:
    """The rows, from 0, that a period covers. They may lie before the data or after them.

    A longer period covers the rows that start within it, and a shorter one the row that holds it. A weekend
    covers no business day. `option` is what errors call the text.
    """
    text = plain(text).strip()
    # Where there are dates, a bare number is a year or a code. Only one such as Period 7 is a row.
    names_row = _NUMBERED.fullmatch(text) and text[0].isalpha()
    if series.start is not None and series.frequency is not None and not names_row:
        return _dated_rows(text, option, series.start, series.frequency, dayfirst)
    if rows := _numbered_row(text, series) or _in_counted_years(text, series):
        return rows
    labels = dict.fromkeys([period_label(series, len(series) - 1), str(len(series))])
    raise SheetgenError(
        f"{spell(option, text)} names no period of this series, which has no calendar dates. Write it like "
        f"{' or '.join(map(repr, labels))}, or date the series with {spell('start')}.",
        option=option,
    )


def _dated_rows(text: str, option: str, start: datetime, frequency: str, dayfirst: bool | None) -> range:
    """The rows of 2020Q1 or 2020-01-31, in a series that has dates."""
    first = spacing.tick_of(start)
    steps = spacing.named(frequency)
    if frequency in ("weekly", "hourly"):
        # The series' weeks need not start on Monday, nor its hours on the hour.
        steps = replace(steps, origin=first)
    periods = span_of(text, option, start, steps, dayfirst).periods(steps)
    first_period = steps.number_of(first)
    return range(periods.start - first_period, periods.stop - first_period)


def _numbered_row(text: str, series: Series) -> range | None:
    """The row of 7 or Period 7. A number such as 2020 is a year, unless the series is nearly that long."""
    numbered = _NUMBERED.fullmatch(text)
    if not numbered:
        return None
    number = int(numbered[1])
    is_year = kinds.is_calendar_year(text) and number > 2 * len(series)
    if number == 0 or is_year:
        return None
    return range(number - 1, number)


def _in_counted_years(text: str, series: Series) -> range | None:
    """The rows of Year 2 or of Year 2 Q3, where the first row lies in year 1."""
    found = _COUNTED_YEAR.fullmatch(text)
    months = {"quarterly": 3, "monthly": 1}.get(series.frequency or "")
    if not found or not months or not on_calendar(series):
        return None
    year, season = found.groups()
    try:
        span = span_of(f"{_SOME_YEAR} {season}".strip(), "period", datetime(_SOME_YEAR, 1, 1))
    except SheetgenError:
        return None
    seasons = span.periods(Spacing(months=months, origin=(_SOME_YEAR - 1970) * 12))
    first_row_of_year = (int(year) - 1) * 12 // months - (series.first_season - 1)
    return range(seasons.start + first_row_of_year, seasons.stop + first_row_of_year)


def span_of(
    text: str,
    option: str,
    near: datetime,
    steps: Spacing | None = None,
    dayfirst: bool | None = None,
    language: str = languages.ENGLISH,
) -> Span:
    """A period of the calendar. A two-digit year gets the century nearest to `near`; `steps` are the data's.

    A date that could have the day or the month first raises `DateOrderError`.
    """
    label = _spelled_out(plain(text).strip(), steps.frequency if steps else None)
    stamps = _stamps(label, language, dayfirst, option)
    if stamps.digits[0] == 2:
        stamps.year += round((near.year - int(stamps.year[0])) / 100) * 100
    moments, exists = stamps.moments()
    if not stamps.has_full_year[0] or not exists[0]:
        said = f"{spell(option, text)} is not a period with a year. Write it like 2020, {_FORMS}."
        raise SheetgenError(said, option=option)
    start = int(moments[0])
    grain = Grain(stamps.grain[0])
    if grain <= Grain.MONTH:
        return Span(start, int(seconds_of(months_of(moments) + MONTHS_IN[grain])[0]))
    if grain == Grain.WEEK:
        return Span(start, start + WEEK)
    if _TIME_OF_DAY.search(label):
        return Span(start, start + 1)
    return Span(start, start + DAY)


def _spelled_out(text: str, frequency: str | None) -> str:
    """A label for a code such as 202001, and the first year for 2019/20 where the data are yearly."""
    if frequency == "yearly" and kinds.is_span(text) and kinds.is_calendar_year(text):
        return str(kinds.year_of(text))
    if len(text) < _SHORTEST_CODE or _is_year_point_month(text, frequency):
        return text
    # The code is read as it would be under a header that names the data's periods.
    header = timeline.UNITS[frequency] if frequency in ("weekly", "quarterly") else "date"
    code = decoded(Field.of(header, [text]), None, said=True)
    return code.cells[0].removesuffix("T00:00:00") if code else text


def _is_year_point_month(text: str, frequency: str | None) -> bool:
    """2020.10 is a month and not the number 2020.1. So is 2020.3, unless the data are quarterly."""
    if re.fullmatch(r"\d{4}\.\d", text):
        return frequency != "quarterly"
    return bool(re.fullmatch(r"\d{4}\.\d\d", text))


def language_for(shape: str, preferred: str = languages.ENGLISH) -> str | None:
    """The first language in which labels of this shape are periods."""
    return next((one for one in (preferred, *languages.LANGUAGES) if form_of(shape, one)), None)


def _stamps(label: str, language: str, dayfirst: bool | None, option: str) -> Stamps:
    """One label taken apart, in the first language that knows its words. Blank if none does."""
    spoken = None if "\0" in label else language_for(shape_of(label), language)
    if spoken is None:
        return Stamps.blank(1)
    try:
        return read_stamps([label], spoken, dayfirst, months=True)
    except DateOrderError:
        said = f"{spell(option, label)} could have the day or the month first. Write it like 2020-01-31."
        raise DateOrderError(said, option=option) from None


class Start(NamedTuple):
    """The period that --start names."""

    grain: Grain
    #: None where only a season is named, as in Q3 or March.
    moment: datetime | None
    season: int


def start_of(settings: Settings) -> Start:
    """Read --start, which may be a season with no year. 202001 is a month."""
    text = re.sub(r"^(\d{4})(\d\d)$", r"\1-\2", plain(settings.start or "")).replace("\0", "")
    language = language_for(shape_of(text)) or languages.ENGLISH
    stamps = read_stamps([text], language, settings.dayfirst, place=lambda _: spell("start"))
    moments, exists = stamps.moments()
    grain = Grain(stamps.grain[0])
    year = int(stamps.year[0])
    season = int(stamps.season[0])
    if exists[0] and year >= FIRST_FULL_YEAR:
        return Start(grain, spacing.moment_of(int(moments[0])), season)
    if exists[0] and year == NO_YEAR and grain != Grain.DAY:
        return Start(grain, None, season)
    said = f"{spell('start', settings.start)} is not a period. Write it like {_FORMS}."
    raise SheetgenError(said, option="start")
