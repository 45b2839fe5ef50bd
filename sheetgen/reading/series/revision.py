"""Takes a series that has been read already, and gives it again with further options applied.

`sheetgen.read` accepts a `Series` in place of a file. Its rows are gone by then, so only the options on its
calendar, its stretch of time and its gaps can still apply.
"""

from dataclasses import fields, replace
from datetime import datetime
from functools import partial

from sheetgen.core import timeline
from sheetgen.core.errors import SheetgenError
from sheetgen.core.remedies import spell
from sheetgen.core.series import Series, on_calendar, period_label
from sheetgen.reading.messages import Topic, without
from sheetgen.reading.periods.spacing import SATURDAY
from sheetgen.reading.periods.spans import Start, start_of
from sheetgen.reading.series.assembly import notes_on_weeks
from sheetgen.reading.series.gaps import treat_gaps
from sheetgen.reading.series.undated import first_season_of, frame_from, frequency_of
from sheetgen.reading.series.window import cut
from sheetgen.reading.settings import Settings

_STILL_APPLY = ("period", "start", "frequency", "gaps", "since", "until")


def revised(series: Series, settings: Settings) -> Series:
    """The series with these options applied, and without the notes that they make untrue."""
    _check_all_still_apply(settings)
    if settings.gives_calendar:
        series = _on_new_calendar(series, settings)
    series = cut(series, settings)
    if settings.gaps:
        notes = without(series.notes, Topic.INTERPOLATED)
        values = treat_gaps(series.values, partial(period_label, series), settings.gaps, notes)
        series = replace(series, values=values, notes=tuple(notes), gaps=settings.gaps)
    return series


def _check_all_still_apply(settings: Settings) -> None:
    for option in fields(settings):
        is_given = getattr(settings, option.name) != option.default
        if is_given and option.name not in _STILL_APPLY:
            said = f"The series has already been read, so {spell(option.name)} cannot apply."
            raise SheetgenError(f"{said} Pass it to read().", option=option.name)


def _on_new_calendar(series: Series, settings: Settings) -> Series:
    """The series with the frequency, the start and the period that the options give."""
    frequency = _new_frequency(series, settings)
    moment = series.start
    season = series.first_season
    # The first season means something only in a cycle of this length.
    cycle_of_season = series.period
    if settings.start:
        start = start_of(settings)
        frequency = frequency or frequency_of(start, settings, series.period)
        moment, season = _new_start(series, start, frequency, settings)
        cycle_of_season = timeline.PERIODS[frequency]
    elif frequency == "business" and moment is not None and moment.weekday() >= SATURDAY:
        said = f"The series starts on a weekend, on {moment.date()}."
        raise SheetgenError(f"{said} Give the first business day with {spell('start')}.", option="start")
    period = settings.period or series.period or timeline.PERIODS.get(frequency or "")
    if period != cycle_of_season:
        season = 1

    notes = without(series.notes, Topic.WEEK_53, Topic.UNKNOWN_CYCLE)
    if settings.start:
        notes = without(notes, Topic.GUESSED_START)
    if period != series.period:
        notes = without(notes, Topic.NAMED_SEASONS)
    notes += notes_on_weeks(frequency, period, moment)
    return replace(
        series, period=period, frequency=frequency, start=moment, first_season=season, notes=tuple(notes)
    )


def _new_frequency(series: Series, settings: Settings) -> str | None:
    """A series with no frequency can be given one. To change it would take the rows."""
    if settings.frequency and series.frequency not in (None, settings.frequency):
        raise SheetgenError(
            f"The series is {series.frequency}. To make it {settings.frequency}, pass frequency and "
            "aggregate to read().",
            option="frequency",
            choices=[series.frequency],
        )
    return settings.frequency or series.frequency


def _new_start(
    series: Series, start: Start, frequency: str, settings: Settings
) -> tuple[datetime | None, int]:
    """The first moment and the first season. A series that has seasons but no dates must keep its seasons."""
    has_only_seasons = on_calendar(series) and series.start is None
    frame = frame_from(start, frequency, series.first_season if has_only_seasons else 1)
    season = first_season_of(frame, start, frequency)
    if has_only_seasons and season != series.first_season:
        said = f"The series starts in {period_label(series, 0)}"
        raise SheetgenError(f"{said}, but {spell('start', settings.start)} does not.", option="start")
    return frame.start(0), season
