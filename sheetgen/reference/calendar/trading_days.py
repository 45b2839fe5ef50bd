"""What a month or a quarter holds: its weekdays, the leap day and the run-up to Easter."""

from datetime import date
from itertools import product

import numpy as np

from sheetgen.core.trading_days import DAYS, TRADING
from sheetgen.reference.calendar import events
from sheetgen.reference.calendar.time_axis import days_of, serials_of
from sheetgen.reference.case import Case, Floats, Known, season_means


def estimate(case: Case, ratio: Floats) -> Known:
    """One regression of the ratios on the counts, each less its season's mean, which the index holds."""
    names, known = case.spec.effects.trading, _counts(case)
    y, design, usual = _regression(case, ratio, known)
    columns = [list(TRADING).index(name) for name in names]
    # Rows without a ratio are zeros, and so are the spare rows.
    rows = np.c_[np.nan_to_num(y), design[: case.n, columns] * ~np.isnan(y)[:, None]]
    rows = np.pad(rows, ((0, max(case.spec.rows - case.n, 0)), (0, 0)))
    slopes = np.linalg.lstsq(rows[:, 1:], rows[:, 0], rcond=None)[0]
    for name, column, extra in zip(names, columns, rows.T[1:], strict=True):
        known[f"usual_{name}"], known[f"extra_{name}"] = usual[column], extra
    return known | {
        "trading_ratio": rows[:, 0],
        "trading_name": case.given.get("trading_name", [TRADING[name] for name in names]),
        "trading_slope": slopes,
        "trading_worth": events.worth(case, slopes.astype(float)),
        "usual_trading": slopes @ usual[columns],
        "trading_effect": design[:, columns] @ slopes,
    }


def choose(case: Case, ratio: Floats, forced: bool) -> tuple[str, ...]:
    """The set of counts that gains most over a penalty for its size; none, unless some set gains."""
    y, design, _ = _regression(case, ratio, _counts(case))
    rows = np.flatnonzero(~np.isnan(y))
    y = y[rows] - season_means(y, case.season, case.period)[case.season[rows]]
    freedom, monthly = len(rows) - case.period, case.spec.frequency == "monthly"
    weeks = [(), ("weekdays",), DAYS][forced : 2 + monthly]
    best = -np.inf if forced else 0.0
    # With one ratio in each season no count differs from its usual, and LibreOffice's LINEST fails.
    varies = np.abs(design[rows, list(TRADING).index("weekdays")]).max(initial=0) > 1e-6
    chosen: tuple[str, ...] = ("weekdays",) if forced and varies else ()
    if y @ y <= len(y) * (1e-9 * np.nanmax(np.abs(ratio))) ** 2:
        return chosen
    for week, leap, easter in product(weeks, [(), ("leap_day",)], [(), ("easter",)]):
        names = (*week, *leap, *easter)
        x = design[rows][:, [list(TRADING).index(name) for name in names]]
        if not names or freedom < 8 + 3 * len(names) or np.linalg.matrix_rank(x, tol=1e-6) < len(names):
            continue
        slopes = np.linalg.lstsq(x, y, rcond=None)[0]
        # A day can add only so much; more is an odd February.
        size = abs(case.y.mean()) if case.spec.options.model == "additive" else 1
        if leap and not 0 < slopes[len(week)] < size / 12:
            continue
        left = np.sum((y - x @ slopes) ** 2) / (y @ y)
        if (
            gain := -freedom * np.log(max(float(left), 1e-12)) - 2 * len(names) - (6 if monthly else 10)
        ) > best:
            best, chosen = gain, names
    return chosen


def _regression(case: Case, ratio: Floats, counts: Known) -> tuple[Floats, Floats, Floats]:
    y = (
        np.log(np.where(ratio > 0, ratio, np.nan) / case.spec.index_scale)
        if case.spec.multiplicative
        else ratio
    )
    raw = np.array([counts[f"count_{name}"] for name in TRADING])
    usual = np.nan_to_num(
        [season_means(column[: case.n] + 0 * y, case.season, case.period) for column in raw]
    )
    return y, (raw - usual[:, case.seasons[: raw.shape[1]]]).T, usual


def _counts(case: Case) -> Known:
    """For each figure and then each forecast."""
    spec = case.spec
    first = days_of(case.calendar["date"][0]) if spec.dated else np.datetime64(spec.start)
    step = 1 if spec.frequency == "monthly" else 3
    months = first.astype("datetime64[M]") + step * np.arange(case.n + case.horizon + 1)
    start, end = months[:-1].astype("datetime64[D]"), months[1:].astype("datetime64[D]")
    days = np.array(
        [np.busday_count(start, end, weekmask=np.arange(7) == day) for day in range(7)], dtype=float
    )
    years = [day.year for day in start.tolist()]
    moon = np.array([_full_moon(year) for year in years], dtype="datetime64[D]")
    sunday = np.busday_offset(moon + 1, 0, "forward", weekmask="Sun")
    march = np.array([date(year, 3, 1) for year in years], dtype="datetime64[D]")
    leap = (
        (start < march)
        & (march <= end)
        & np.array([(day - day.astype("datetime64[Y]")).astype(int) == 60 for day in march])
    )
    return {
        "first_day": serials_of(start)[0],
        "period_start": serials_of(start),
        "period_days": (end - start).astype(float),
        "sundays": days[6],
        "full_moon": serials_of(moon),
        "easter_sunday": serials_of(sunday),
        **{f"count_{name}": days[day] - days[6] for day, name in enumerate(DAYS)},
        "count_weekdays": days[:5].sum(axis=0) - 2.5 * days[5:].sum(axis=0),
        "count_leap_day": leap.astype(float),
        "count_easter": np.maximum((np.minimum(end, sunday) - np.maximum(start, sunday - 8)).astype(float), 0)
        / 8,
    }


def _full_moon(year: int) -> date:
    """The Paschal one, by Gauss's rule for 1900 to 2199. Easter is the Sunday after."""
    after = (19 * (year % 19) + 24) % 30
    return date.fromordinal(date(year, 3, 21).toordinal() + after - (after >= 28))
