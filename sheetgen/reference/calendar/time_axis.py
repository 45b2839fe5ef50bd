"""Takes a Spec, and gives the label and the season of each period, past and future.

Where the sheet holds dates, they are taken as they stand, because its formulas follow a date that is
changed. Dates are a spreadsheet's serial numbers.
"""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from sheetgen.core import timeline
from sheetgen.core.series import on_calendar, period_label, period_starts, seasons
from sheetgen.core.spec import Spec
from sheetgen.reference.case import Floats, Integers, Known

#: About how many days a period has, where that is not one.
_DAYS = {"monthly": 30, "weekly": 7, "hourly": 0.04}


def labels(spec: Spec, given: Mapping[str, Any]) -> Known:
    """The periods and seasons of every labelled row, and the seasons' names."""
    rows = spec.calendar_rows
    period = given["period"] if "period" in given else _periods(spec, rows)
    season = _seasons(spec, period, 0)
    names = timeline.season_names(spec.frequency, spec.seasons)
    return {
        "period": period,
        "t": np.arange(1.0, rows + 1),
        "season": season,
        "season_label": [names[number - 1] for number in season.tolist()],
        "season_number": np.arange(1.0, spec.seasons + 1),
        "season_name": names,
    }


def future(spec: Spec, known: Known, count: int) -> Known:
    """The periods after the first `count`."""
    horizon = spec.options.horizon
    ahead = np.arange(1.0, horizon + 1)
    if count + horizon <= len(known["period"]):
        period = known["period"][count : count + horizon]
    elif spec.dated:
        period = _later_dates(spec, known["period"][count - 1], range(1, horizon + 1))
    else:
        period = known.get("future_period", [period_label(spec, count + step) for step in range(horizon)])
    return {
        "ahead": ahead,
        "future_t": count + ahead,
        "future_period": period,
        "future_season": _seasons(spec, period, count),
    }


def whole_days(serials: Floats) -> Floats:
    """Serial numbers without their time of day. Adding hours can leave midnight a hair short."""
    return np.floor(serials + 1e-6)


def days_of(serials: Floats) -> Any:
    """Serial numbers as NumPy's dates."""
    return np.datetime64(timeline.EPOCH, "D") + whole_days(serials).astype(int)


def serials_of(days: Any) -> Floats:
    return np.asarray(days - np.datetime64(timeline.EPOCH, "D")).astype(float)


def spans(spec: Spec, dates: Floats) -> bool:
    """Whether the last date is as many periods after the first as it is rows, to the nearest period."""
    if not len(dates):
        return False
    due = _later_dates(spec, dates[0], [len(dates) - 1])[0]
    days = _DAYS.get(str(spec.frequency), 1)
    return bool(abs(dates[-1] - due) < days / 2)


def name_of(spec: Spec, period: Any) -> str:
    """A period's cell in words: 'May 2025', a day, or the label itself."""
    if not spec.dated or not _are_dates(np.array([period])):
        return str(period)
    frequency = "monthly" if spec.frequency == "monthly" else "daily"
    return timeline.label_of(timeline.moment_at(period), frequency)


def _periods(spec: Spec, rows: int) -> Floats | list[str]:
    """The periods as the workbook was built with them: dates, or else labels."""
    starts = period_starts(spec, rows) if spec.dated else None
    if starts:
        return np.array([timeline.serial_of(start) for start in starts])
    return [period_label(spec, row) for row in range(rows)]


def _seasons(spec: Spec, periods: Any, first_row: int) -> Integers:
    """The season of each period, from 1: by its date where that settles it, and otherwise by its row."""
    if spec.dated and on_calendar(spec) and _are_dates(periods):
        moments = map(timeline.moment_at, periods.tolist())
        found = np.array([timeline.season_of(moment, str(spec.frequency)) for moment in moments])
        # A weekend typed among business days has no season; the row's own stands in for it.
        if found.max() <= spec.seasons:
            return found
    return seasons(spec, first_row + len(periods))[first_row:]


def _later_dates(spec: Spec, last: float, steps: Sequence[int]) -> Floats:
    """The dates that lie so many periods after `last`."""
    if not _are_dates(np.array([last])):
        return np.full(len(steps), np.nan)
    moment = timeline.moment_at(last)
    later = [timeline.advance(moment, str(spec.frequency), step) for step in steps]
    if spec.frequency == "monthly":
        later = [_same_day(month, moment.day) for month in later]
    return np.array([timeline.serial_of(date) for date in later])


def _same_day(month: datetime, day: int) -> datetime:
    """That day of the month, or its last if it is shorter."""
    return min(month + timedelta(days=day - 1), timeline.advance(month, "monthly", 1) - timedelta(days=1))


def _are_dates(serials: Floats) -> bool:
    return bool(np.all((serials > 0) & (serials < timeline.LAST_SERIAL)))
