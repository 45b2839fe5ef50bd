"""Options applied to a series that has already been read."""

from dataclasses import fields, replace

from sheetgen.core import timeline
from sheetgen.core.errors import SheetgenError
from sheetgen.core.remedies import spell
from sheetgen.core.series import Series, on_calendar, period_label
from sheetgen.reading.periods.spans import start_of
from sheetgen.reading.series.assembly import WEEK_53
from sheetgen.reading.series.gaps import treat_gaps
from sheetgen.reading.series.undated import frame_from, frequency_of
from sheetgen.reading.series.window import cut
from sheetgen.reading.settings import Settings

_STILL_APPLY = ("period", "start", "frequency", "gaps", "since", "until")


def revised(series: Series, settings: Settings) -> Series:
    given = [part.name for part in fields(settings) if getattr(settings, part.name) != part.default]
    if refused := [name for name in given if name not in _STILL_APPLY]:
        said = f"The series has already been read, so {spell(refused[0])} cannot apply."
        raise SheetgenError(f"{said} Pass it to read().", option=refused[0])
    if settings.gives_calendar:
        series = _on_new_calendar(series, settings)
    series = cut(series, settings)
    if settings.gaps:
        notes = [note for note in series.notes if "will be interpolated" not in note]
        values = treat_gaps(series.values, lambda row: period_label(series, row), settings.gaps, notes)
        series = replace(series, values=values, notes=tuple(notes), gaps=settings.gaps)
    return series


def _on_new_calendar(series: Series, settings: Settings) -> Series:
    if settings.frequency and series.frequency not in (None, settings.frequency):
        said = f"The series is {series.frequency}. To make it {settings.frequency}, pass frequency and "
        raise SheetgenError(f"{said}aggregate to read().", option="frequency", choices=[series.frequency])
    frequency, moment = settings.frequency or series.frequency, series.start
    season = series.first_season
    if settings.start:
        start = start_of(settings)
        frequency = frequency or frequency_of(start, settings, series.period)
        known = on_calendar(series) and series.start is None
        moment = frame_from(start, frequency, season if known else 1).start(0)
        season = timeline.season_of(moment, frequency) if moment else start.season
        if known and season != series.first_season:
            said = f"The series starts in {period_label(series, 0)}"
            raise SheetgenError(f"{said}, but {spell('start', settings.start)} does not.", option="start")
    own = timeline.PERIODS.get(frequency or "")
    period = settings.period or series.period or own
    if period != (own if settings.start else series.period):
        season = 1
    outdated = (WEEK_53, "with --period", *(["as season 1 of"] if period != series.period else []))
    notes = tuple(note for note in series.notes if not any(words in note for words in outdated))
    if frequency == "weekly" and moment is not None and period == own:
        notes += (WEEK_53,)
    return replace(series, period=period, frequency=frequency, start=moment, first_season=season, notes=notes)
