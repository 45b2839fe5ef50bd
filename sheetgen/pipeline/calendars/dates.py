"""The dates that go on the Events sheet, and its cells."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

import numpy as np

from sheetgen.core import timeline
from sheetgen.core.effects import CLOSED, Effects
from sheetgen.core.series import Event, Series
from sheetgen.reference.case import Floats

#: Empty rows for the user to fill.
_ROOM = 20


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
        first = first_days(series, len(series))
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


def first_days(series: Series, rows: int) -> Any:
    """The first day of each period."""
    start, steps = np.datetime64(series.start, "h"), np.arange(rows)
    if series.frequency == "business":
        return np.busday_offset(start.astype("datetime64[D]"), steps, "forward")
    return (start + steps * {"hourly": 1, "daily": 24, "weekly": 168}[str(series.frequency)]).astype(
        "datetime64[D]"
    )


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
        "event_typed": np.array([*(event.typed for event in events), *[None] * _ROOM], float),
        "holiday_date": serials(list(dates.holidays)),
        "holiday_name": [*dates.holidays.values(), *[None] * _ROOM],
        "kind_name": kinds,
    }
