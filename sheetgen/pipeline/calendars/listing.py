"""Which dates are listed: holidays, the days beside them, month ends, and the user's own events."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, timedelta
from typing import Any

from sheetgen.core.effects import BASELINE, CLOSED
from sheetgen.core.errors import SheetgenError, listing
from sheetgen.core.remedies import flag, spell
from sheetgen.core.series import UNKNOWN_CODE, Event, NotedEvents, Series
from sheetgen.core.spec import FIRST_DATE
from sheetgen.pipeline.calendars.dates import Dates, first_days
from sheetgen.pipeline.calendars.patterns import always_missing, always_zero, month_ends, weekends_apart
from sheetgen.reading.series.opening import DATES_DROPPED

_DAY = timedelta(days=1)
#: The days that are listed for being near a holiday.
_MINOR = re.compile(r"Day (before|after) |\d+ December")


def carried(series: Series, seasonal: bool, chosen: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """The options with the holidays of the workbook that the series was read from; and notes."""
    options, code = dict(chosen), None if "holidays" in chosen else series._holidays
    if _is_none(options.get("holidays")):
        del options["holidays"]
    if not (seasonal and _takes_events(series)):
        lost = listing([name for name, own in (("holidays", code), ("events", series._events)) if own])
        why = (
            "they need hourly, daily or weekly data with dates" if seasonal else "this template only smooths"
        )
        return options, [f"The workbook's {lost} are left out: {why}."] if lost else []
    if code == UNKNOWN_CODE:
        return options, [
            f"The workbook listed holidays. To keep them, give their code with {flag('holidays')}."
        ]
    if not code:
        return options, []
    said = (
        f"The workbook's holidays are kept: {code}, listed afresh. {flag('holidays', 'none')} turns them off."
    )
    return options | {"holidays": code}, [said]


def _is_none(code: str | None) -> bool:
    return code is not None and code.lower() == "none"


def listed(series: Series, options: Mapping[str, Any], rows: int) -> Dates:
    """Out to the end of so many rows."""
    options = {**options, "holidays": None} if _is_none(options.get("holidays")) else options
    asked = [name for name in ("holidays", "events") if options.get(name) is not None]
    if not _takes_events(series):
        if asked:
            raise _refusal(series, asked[0]).at(series.source)
        return Dates()
    events, notes = _own_events(series, options)
    if not (asked or events or options["forecast"] == "auto"):
        return Dates(notes=tuple(notes))
    days = first_days(series, rows)
    names = _holidays(series, options.get("holidays"), days[0].item(), days[-1].item() + 6 * _DAY)
    if series.frequency != "weekly":
        for find, what in ((always_zero, "Always zero"), (always_missing, "Always without a figure")):
            if shut := find(series, names):
                events += tuple(event for day in shut if (event := Event(day, day, CLOSED)) not in events)
                names = {day: name for day, name in names.items() if day not in shut}
                which = listing(list(dict.fromkeys(shut.values())))
                notes.append(f"{what} so far, and so listed as {CLOSED}: {which}.")
        dates = Dates(names, events)
        names = weekends_apart(series, dates)
        if series.frequency != "hourly" and (ends := month_ends(series, dates, days)):
            names = ends | names
            notes.append(
                "The days around the end of a month differ from the others, and have factors of their own."
            )
    if not (asked or events or names):
        return Dates(notes=tuple(notes))
    notes += _on_unseen(events, days[0].item(), days[len(series) - 1].item())
    notes += _on_unseen_holidays(series, names, days[: len(series) + options.get("horizon", 0)].tolist())
    return Dates(dict(sorted(names.items())), events, tuple(notes))


def _own_events(series: Series, options: Mapping[str, Any]) -> tuple[tuple[Event, ...], list[str]]:
    """Those that were given, or else those of the workbook that the series was read from; and notes."""
    given = options.get("events")
    notes = list(given.notes) if isinstance(given, NotedEvents) else []
    events = tuple(series._events if given is None else given)
    if series._events and events == series._events:
        notes.append(f"The workbook's events are kept: {_names(events)}.")
    elif series._events:
        notes.append(f"{flag('events')} takes the place of the workbook's events: {_names(series._events)}.")
    # A factor means nothing as an amount, nor an amount as a factor.
    other = "factor" if options["model"] == "additive" else "amount"
    if unfit := [event for event in events if getattr(event, other) is not None]:
        model = "multiplicative" if other == "factor" else "additive"
        notes.append(
            f"The {other}s typed for {_names(unfit)} are left out, because the model is now "
            f"{options['model']}. Type new ones on the Events sheet, or use {flag('model', model)}."
        )
    return tuple(Event(*event[:3]) if event in unfit else event for event in events), notes


def _on_unseen(events: Sequence[Event], first: date, last: date) -> list[str]:
    known = {CLOSED} | {
        event.name.lower()
        for event in events
        if (event.first <= last and event.last >= first) or event.typed is not None
    }
    unseen = [event for event in events if event.name.lower() not in known]
    said = "Never seen in the data, so without effect until you type a factor on the Events sheet"
    return [f"{said}: {_names(unseen)}."] if unseen else []


def _on_unseen_holidays(series: Series, names: Mapping[date, str], days: list[date]) -> list[str]:
    """`days` are the first of each period, to the end of the forecast."""
    within = range(7 if series.frequency == "weekly" else 1)

    def on(starts: Iterable[date]) -> list[str]:
        return [name for day in starts for step in within if (name := names.get(day + step * _DAY))]

    seen = set(on(day for day, value in zip(days, series.values.tolist(), strict=False) if value == value))
    unseen = [name for name in on(days[len(series) :]) if name not in seen and not _MINOR.match(name)]
    said = f"Never seen in the data, so forecast as ordinary days: {listing(list(dict.fromkeys(unseen)))}."
    return [f"{said} To change that, list each as an event with a factor, or as {CLOSED}."] if unseen else []


def _names(events: Sequence[Event]) -> str:
    return listing(list({event.name.lower(): event.name for event in events}.values()))


def _takes_events(series: Series) -> bool:
    return series.start is not None and series.start >= FIRST_DATE and series.frequency in BASELINE


def _refusal(series: Series, option: str) -> SheetgenError:
    """Why these data take no holidays or events, with only the advice that can help them."""
    needs, wrong = "needs data with dates, from 1900 on.", "is for hourly, daily and weekly data"
    if DATES_DROPPED in series.notes:
        said = f"needs dates, which {spell('period', series.period)} drops. "
        said += f"Drop {spell('period')} and use {spell('gaps', 'zero')}."
    elif series.frequency and series.frequency not in BASELINE:
        easter = (
            f"{spell('trading_days', True)} allows for Easter, and " if series.frequency != "yearly" else ""
        )
        said = f"{wrong}, not {series.frequency}. Drop it: {easter}{spell('exclude')} leaves a period out."
    elif series.start is None:
        return SheetgenError(f"{spell(option)} {needs} Give {spell('start')}.", option="start")
    elif series.start < FIRST_DATE:
        said = f"{needs} Drop it."
    else:
        said = (
            f"{wrong}. Drop it, or roll shorter steps up with {spell('frequency')} and {spell('aggregate')}."
        )
    return SheetgenError(f"{spell(option)} {said}", option=option)


def _holidays(series: Series, code: str | None, first: date, last: date) -> dict[date, str]:
    """A day takes the first of: its holiday, its place from 24 to 31 December, and a holiday beside it."""
    if code is None:
        return {}
    from sheetgen.reading.holidays import holidays_of

    years = range(first.year, min(last.year + 2, 9999))
    names = holidays_of(code, years)
    if series.frequency != "weekly":
        after, before = (
            {day + step * _DAY: f"Day {side} {name}" for day, name in names.items()}
            for step, side in ((1, "after"), (-1, "before"))
        )
        names = (
            after
            | before
            | {date(year, 12, day): f"{day} December" for year in years for day in range(24, 32)}
            | names
        )
    weekdays = 5 if series.frequency == "business" else 7
    return {
        day: name for day, name in sorted(names.items()) if first <= day <= last and day.weekday() < weekdays
    }
