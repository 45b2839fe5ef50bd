"""One written period: when it starts, and the stretch of time, and so the rows, that it covers."""

import re
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

import numpy as np

from sheetgen.core import timeline
from sheetgen.core.errors import SheetgenError
from sheetgen.core.remedies import spell
from sheetgen.core.series import Series, on_calendar, period_label
from sheetgen.reading.cells import kinds, languages
from sheetgen.reading.cells.labels import Grain, form_of
from sheetgen.reading.cells.shapes import shape_of
from sheetgen.reading.grid.grid import plain
from sheetgen.reading.periods import spacing
from sheetgen.reading.periods.codes import decoded
from sheetgen.reading.periods.spacing import DAY, WEEK, Spacing, months_of, seconds_of
from sheetgen.reading.periods.stamps import MONTHS_IN, NO_YEAR, Stamps, read_stamps
from sheetgen.reading.settings import Settings
from sheetgen.reading.table.table import Field

_FORMS = "2020-01, 2020Q1, 2020-W05 or 2020-01-31"
_NUMBERED = re.compile(r"(?:(?:period|per|p|t)\.? ?=? ?)?(\d{1,9})", re.IGNORECASE)


class Span(NamedTuple):
    """Seconds from 1970: the first of a period, and the first after it."""

    start: int
    stop: int

    def periods(self, steps: Spacing) -> range:
        """The numbers of the periods that start within it, or of the one that holds it if it is shorter."""
        steps = replace(steps, slack=0)
        middle = np.array([(self.start + self.stop) // 2])
        if self.stop - self.start < 0.9 * steps.length and spacing.weekday_of(middle)[0] in steps.weekdays:
            number = int(steps.number(middle)[0])
            return range(number, number + 1)
        moments = np.array(self)
        numbers = steps.number(moments)
        return range(*(numbers + (steps.starts(numbers) < moments)).tolist())


def rows_of(text: str, series: Series, option: str, *, dayfirst: bool | None = None) -> range:
    """The rows, from 0, that a period covers. They may lie before the data or after them.

    A longer period covers the rows that start within it, and a shorter one the row that holds it. A weekend
    covers no business day. `option` is what errors call the text.
    """
    text = plain(text).strip()
    numbered = _NUMBERED.fullmatch(text)
    if series.start is not None and series.frequency is not None and not (numbered and text[0].isalpha()):
        first = int(spacing.tick_of(series.start)[0])
        steps = spacing.named(series.frequency)
        steps = replace(steps, origin=first) if series.frequency in ("weekly", "hourly") else steps
        found = span_of(text, option, series.start, steps, dayfirst).periods(steps)
        offset = int(steps.number(np.array([first]))[0])
        return range(found.start - offset, found.stop - offset)
    if numbered and int(numbered[1]) > 0 and not (kinds.year_of(text) or 0) > max(999, 2 * len(series)):
        return range(int(numbered[1]) - 1, int(numbered[1]))
    if counted := _in_counted_years(text, series):
        return counted
    labels = dict.fromkeys([period_label(series, len(series) - 1), str(len(series))])
    raise SheetgenError(
        f"{spell(option, text)} names no period of this series, which has no calendar dates. Write it like "
        f"{' or '.join(map(repr, labels))}, or date the series with {spell('start')}.",
        option=option,
    )


def span_of(
    text: str,
    option: str,
    near: datetime,
    steps: Spacing | None = None,
    dayfirst: bool | None = None,
    language: str = languages.ENGLISH,
) -> Span:
    """A period of the calendar. A two-digit year gets the century of `near`; `steps` are the data's."""
    written = _spelled_out(plain(text).strip(), steps)
    stamps = _stamps(written, language, dayfirst, option)
    if stamps is not None and stamps.digits[0] == 2:
        stamps.year += round((near.year - int(stamps.year[0])) / 100) * 100
    if stamps is None or stamps.year[0] < 100 or not stamps.moments()[1][0]:
        said = f"{spell(option, text)} is not a period with a year. Write it like 2020, {_FORMS}."
        raise SheetgenError(said, option=option)
    start, grain = stamps.moments()[0], Grain(stamps.grain[0])
    if grain <= Grain.MONTH:
        return Span(int(start[0]), int(seconds_of(months_of(start) + MONTHS_IN[grain])[0]))
    timed = re.search(r"\d[:hT]\d|\d ?[ap]\.?m", written, re.IGNORECASE)
    return Span(int(start[0]), int(start[0]) + (WEEK if grain == Grain.WEEK else 1 if timed else DAY))


def _spelled_out(text: str, steps: Spacing | None) -> str:
    """A label for a code such as 202001, and the first year for 2019/20 where the data are yearly."""
    frequency = steps and steps.frequency
    if frequency == "yearly" and kinds.is_span(text) and (year := kinds.year_of(text) or 0) > 999:
        return str(year)
    # 2020.10 is a month and not the number 2020.1. So is 2020.3, unless the data are quarterly.
    if len(text) < 5 or re.fullmatch(r"\d{4}\.\d\d" if frequency == "quarterly" else r"\d{4}\.\d\d?", text):
        return text
    unit = timeline.UNITS[frequency] if frequency in ("weekly", "quarterly") else "date"
    code = decoded(Field.of(unit, [text]), None, said=True)
    return code.cells[0].removesuffix("T00:00:00") if code else text


def language_for(shape: str, preferred: str = languages.ENGLISH) -> str | None:
    """The first language in which labels of this shape are periods."""
    return next((one for one in (preferred, *languages.LANGUAGES) if form_of(shape, one)), None)


def _stamps(text: str, language: str, dayfirst: bool | None, option: str) -> Stamps | None:
    """One label taken apart, in the first language that knows its words."""
    spoken = language_for(shape_of(text.replace("\0", "")), language)
    if spoken is None or "\0" in text:
        return None
    try:
        return read_stamps([text], spoken, dayfirst, months=True)
    except SheetgenError:
        said = f"{spell(option, text)} could have the day or the month first. Write it like 2020-01-31."
        raise SheetgenError(said, option=option) from None


def _in_counted_years(text: str, series: Series) -> range | None:
    """The rows of Year 2 or of Year 2 Q3, where the first row lies in year 1."""
    found = re.fullmatch(r"(?:year|yr|y) ?(\d{1,5})\W*(.*)", text, re.IGNORECASE)
    months = {"quarterly": 3, "monthly": 1}.get(series.frequency or "")
    if not found or not months or not on_calendar(series):
        return None
    try:
        span = span_of(f"2001 {found[2]}".strip(), "period", datetime(2001, 1, 1))
    except SheetgenError:
        return None
    seasons = span.periods(Spacing(months=months, origin=(2001 - 1970) * 12))
    offset = (int(found[1]) - 1) * 12 // months - series.first_season + 1
    return range(seasons.start + offset, seasons.stop + offset)


class Start(NamedTuple):
    """The period that --start names."""

    grain: Grain
    #: None where only a season is named, as in Q3 or March.
    moment: datetime | None
    season: int


def start_of(settings: Settings) -> Start:
    text = re.sub(r"^(\d{4})(\d\d)$", r"\1-\2", plain(settings.start or "")).replace("\0", "")
    language = language_for(shape_of(text)) or languages.ENGLISH
    stamps = read_stamps([text], language, settings.dayfirst, place=lambda _: spell("start"))
    moments, valid = stamps.moments()
    grain, year = Grain(stamps.grain[0]), int(stamps.year[0])
    if not valid[0] or 0 <= year < 100 or (year == NO_YEAR and grain == Grain.DAY):
        said = f"{spell('start', settings.start)} is not a period. Write it like {_FORMS}."
        raise SheetgenError(said, option="start")
    return Start(
        grain, None if year == NO_YEAR else spacing.moment_of(int(moments[0])), int(stamps.season[0])
    )
