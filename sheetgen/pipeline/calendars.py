"""The dates that go on the Events sheet: holidays, the days beside them, month ends, and the user's own."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import Any

import numpy as np

from sheetgen.core import second_season, timeline
from sheetgen.core.effects import BASELINE, CLOSED, FORCED_FROM, YEAR, Effects
from sheetgen.core.errors import SheetgenError, flag, listing, spell
from sheetgen.core.series import Series, seasons
from sheetgen.core.spec import FIRST_DATE, Spec
from sheetgen.reading.events import Event
from sheetgen.reference import accuracy
from sheetgen.reference.case import Floats
from sheetgen.reference.events import distances

#: Empty rows for the user to fill.
_ROOM = 20
_DAY = timedelta(days=1)
_MONTH_ENDS = {
    **{-3: "Third-last day of the month", -2: "Second-last day of the month", -1: "Last day of the month"},
    **{1: "First day of the month", 2: "Second day of the month", 3: "Third day of the month"},
}


@dataclass(frozen=True)
class Dates:
    holidays: Mapping[date, str] = field(default_factory=dict)
    #: None where the workbook has no Events sheet.
    events: tuple[Event, ...] | None = None
    notes: tuple[str, ...] = ()

    def rows(self, series: Series) -> dict[str, set[int]]:
        """The rows of the data on a holiday, in an event, and closed."""
        found: dict[str, set[int]] = {"holiday_key": set(), "event_count": set(), CLOSED: set()}
        if self.events is None:
            return found
        first = _days(series, len(series))
        last = first + 6 * (series.frequency == "weekly")
        holidays = np.array(sorted(self.holidays), dtype="datetime64[D]")
        on_holiday = np.searchsorted(holidays, last, "right") > np.searchsorted(holidays, first)
        found["holiday_key"].update(np.flatnonzero(on_holiday).tolist())
        for event in self.events:
            start, end = np.datetime64(event.first), np.datetime64(event.last)
            found["event_count"].update(np.flatnonzero((start <= last) & (first <= end)).tolist())
            if event.name.lower() == CLOSED:
                found[CLOSED].update(np.flatnonzero((start <= first) & (last <= end)).tolist())
        return found


def listed(series: Series, options: Mapping[str, Any], rows: int) -> Dates:
    """Out to the end of so many rows."""
    asked = [name for name in ("holidays", "events") if options.get(name) is not None]
    if not _takes_events(series, asked) or not (asked or options["forecast"] == "auto"):
        return Dates()
    days, notes, events = _days(series, rows), [], tuple(options.get("events") or ())
    names = _holidays(series, options.get("holidays"), days[0].item(), days[-1].item() + 6 * _DAY)
    if series.frequency != "weekly":
        shut, names = _always_zero(series, names)
        if shut:
            events = tuple(sorted({*events, *(Event(day, day, CLOSED) for day in shut)}))
            notes.append(
                f"Always zero so far, and so listed as {CLOSED}: "
                f"{listing(list(dict.fromkeys(shut.values())))}."
            )
        dates = Dates(names, events)
        names = _weekends_apart(series, dates)
        if series.frequency != "hourly" and (ends := _month_ends(series, dates, days)):
            names = ends | names
            notes.append(
                "The days around the end of a month differ from the others, and have factors of their own."
            )
    if not (asked or names):
        return Dates()
    unseen = {event.name.lower(): event.name for event in events}
    for name in [
        CLOSED,
        *(
            event.name.lower()
            for event in events
            if event.first <= days[len(series) - 1].item() and event.last >= days[0].item()
        ),
    ]:
        unseen.pop(name, None)
    if unseen:
        notes.append(
            f"Never seen in the data, so without effect until you type a factor "
            f"on the Events sheet: {listing(list(unseen.values()))}."
        )
    return Dates(dict(sorted(names.items())), events, tuple(notes))


def _takes_events(series: Series, asked: list[str]) -> bool:
    dated = series.start is not None and series.start >= FIRST_DATE
    if asked and not (dated and series.frequency):
        message = f"{spell(asked[0])} needs data with dates, from 1900 on. Give {spell('start')}."
        raise SheetgenError(message, option="start").at(series.source)
    if asked and series.frequency not in BASELINE:
        raise SheetgenError(
            f"{spell(asked[0])} is for hourly, daily and weekly data, not {series.frequency}. Drop it: "
            f"{spell('trading_days', True)} allows for Easter, and {spell('exclude')} leaves a period out.",
            option=asked[0],
        ).at(series.source)
    return dated and series.frequency in BASELINE


def _days(series: Series, rows: int) -> Any:
    """The first day of each period."""
    start, steps = np.datetime64(series.start, "h"), np.arange(rows)
    if series.frequency == "business":
        return np.busday_offset(start.astype("datetime64[D]"), steps, "forward")
    return (start + steps * {"hourly": 1, "daily": 24, "weekly": 168}[str(series.frequency)]).astype(
        "datetime64[D]"
    )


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


def _always_zero(series: Series, names: dict[date, str]) -> tuple[dict[date, str], dict[date, str]]:
    """The holidays on which nothing has ever happened, and the others."""
    season, days = seasons(series, len(series)), _days(series, len(series)).tolist()
    telling = np.isin(season, season[np.abs(series.values) > 0]) & ~np.isnan(series.values)
    if not names or np.mean(series.values[telling] == 0) > 0.1:
        return {}, names
    seen = {(names.get(days[row]), bool(series.values[row])) for row in np.flatnonzero(telling).tolist()}
    shut = {day: name for day, name in names.items() if (name, False) in seen and (name, True) not in seen}
    return shut, {day: name for day, name in names.items() if day not in shut}


def _distances(series: Series, dates: Dates, apart: Any = False) -> tuple[Floats, Any]:
    """Roughly, how far each figure is from the ordinary ones around it; and which are ordinary."""
    values, season, rows = series.values, seasons(series, len(series)), dates.rows(series)
    ordinary = ~np.isin(np.arange(len(values)), list(rows["holiday_key"] | rows["event_count"]))
    with np.errstate(all="ignore"):
        level = np.log(np.where(values > 0, values, np.nan)) if np.nanmin(values) >= 0 else values
        level = (
            level
            - np.array([accuracy.median(level[season == one]) for one in range(season.max() + 1)])[season]
        )
        around = np.where(ordinary & ~np.asarray(apart), level, np.nan)
        return distances(level, around, BASELINE[str(series.frequency)], len(level)), ordinary


def _weekends_apart(series: Series, dates: Dates) -> dict[date, str]:
    """Where a holiday on a weekend does much less than on a weekday, as at a station, it is another kind."""
    names = dict(dates.holidays)
    if not names:
        return names
    days = _days(series, len(series))
    own, weekend = np.array([names.get(day, "") for day in days.tolist()]), ~np.is_busday(days)
    distance, _ = _distances(series, dates)
    usual = {name: accuracy.mean(distance[(own == name) & ~weekend]) for name in set(names.values())}
    expected = np.array([usual.get(name, np.nan) for name in own[weekend]]) + 0 * distance[weekend]
    if not np.nansum(expected * distance[weekend]) < 0.6 * np.nansum(expected**2):
        return names
    return {
        day: name.replace(" (observed)", "") + (" (weekend)" if day.weekday() > 4 else "")
        for day, name in names.items()
    }


def _month_ends(series: Series, dates: Dates, days: Any) -> dict[date, str]:
    """Each of a month's last and first three days whose mean distance is over 3.5 standard errors."""
    month = days.astype("datetime64[M]")
    place = (days - month).astype(int) + 1
    place = np.where(place <= 3, place, (days - (month + 1)).astype(int))
    near = np.abs(place[: len(series)]) <= 3
    distance, ordinary = _distances(series, dates, near)
    others, found = accuracy.mean(distance[ordinary & ~near] ** 2) ** 0.5, dict[date, str]()
    for number, name in _MONTH_ENDS.items():
        own = distance[(place[: len(series)] == number) & ordinary & ~np.isnan(distance)]
        if len(own) >= 3 and abs(own.mean()) * len(own) ** 0.5 > 3.5 * max(others, own.std(ddof=1), 1e-6):
            found |= dict.fromkeys(days[place == number].tolist(), name)
    return found


def inputs_of(dates: Dates) -> tuple[Effects, dict[str, Any]]:
    """The sizes of the lists, and their cells."""
    if dates.events is None:
        return Effects(), {}

    def serials(days: list[date | None]) -> Floats:
        return np.array(
            [(day - timeline.EPOCH.date()).days if day else np.nan for day in [*days, *[None] * _ROOM]]
        )

    # In the order of the year, with the days beside a holiday next to it.
    kinds = list(
        dict.fromkeys(
            dates.holidays[day] for day in sorted(dates.holidays, key=lambda day: (day.month, day.day))
        )
    )
    events, names = dates.events, {event.name.lower() for event in dates.events} - {CLOSED}
    effects = Effects(events=len(events) + _ROOM, event_names=len(names))
    if kinds:
        effects = replace(effects, holidays=len(dates.holidays) + _ROOM, holiday_names=len(kinds))
    return effects, {
        "event_first": serials([event.first for event in events]),
        "event_last": serials([event.last if event.last > event.first else None for event in events]),
        "event_name": [*(event.name for event in events), *[None] * _ROOM],
        "event_typed": np.full(effects.events, np.nan),
        "holiday_date": serials(list(dates.holidays)),
        "holiday_name": [*dates.holidays.values(), *[None] * _ROOM],
        "kind_name": kinds,
    }


def check_forced(spec: Spec) -> None:
    """Refuse a second season or trading days that these data cannot have."""
    asked = spec.options.second_period
    if spec.options.trading_days and not spec.has_trading_days:
        reason = "needs two years or more of monthly or quarterly data, with dates from 1901 on"
        raise SheetgenError(
            f"{spell('trading_days', True)} {reason}. Drop it, or give {spell('start')}.",
            option="trading_days",
            choices=[False],
        )
    if asked in (None, "none"):
        return
    length, named = (
        asked if isinstance(asked, int) else YEAR.get(str(spec.frequency), 0),
        spell("second_period", asked),
    )
    if not length:
        reason = f"{named} is for hourly and daily data."
    elif not spec.decomposed or length <= spec.seasons:
        reason = f"{named} needs a first season that is shorter, and the period is {spec.seasons}."
    elif spec.n < FORCED_FROM * length:
        reason = (
            f"{named} needs {math.ceil(FORCED_FROM * length):,} periods of data, and there are {spec.n:,}."
        )
    else:
        return
    raise SheetgenError(f"{reason} Drop it.", option="second_period", choices=["none"])


def notes_on(spec: Spec) -> list[str]:
    """What `auto` took by itself."""
    notes, effects = [], spec.effects
    if effects.second and not spec.options.second_period:
        notes.append(
            f"There is a second season, {second_season.describe(spec)}. "
            f"{flag('second_period', 'none')} turns it off."
        )
    if effects.trading:
        words = {"leap_day": "the leap day", "easter": "Easter"}
        taken = listing(list(dict.fromkeys(words.get(name, "trading days") for name in effects.trading)))
        notes.append(f"The forecast allows for {taken}. {flag('trading_days', False)} turns that off.")
    return notes
