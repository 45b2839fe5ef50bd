"""Holidays and the user's events: which periods they fall on, and what each name is worth."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from sheetgen.core.effects import BASELINE, CLOSED, LARGEST_FACTOR, UNNAMED, WILDCARDS
from sheetgen.core.spec import Spec
from sheetgen.reference.case import Case, Floats, Known, season_means
from sheetgen.reference.evaluation import accuracy


def locate(spec: Spec, given: Mapping[str, Any], dates: Floats) -> tuple[Known, Known]:
    """The lists' own columns, and those with a row for each of these dates."""
    day, reach = np.floor(dates + 1e-6), 6 * (spec.frequency == "weekly")
    first, last = given["event_first"], given["event_last"]
    keys = [_key(name) if date == date else "" for name, date in zip(given["event_name"], first, strict=True)]
    folded = [key.lower() for key in keys]
    start, end = np.floor(first) - reach, np.floor(np.where(last > first, last, first))
    count, closed = np.zeros(len(day)), np.zeros(len(day))
    for row in np.flatnonzero(~np.isnan(first)):
        count += (start[row] <= day) & (day <= end[row])
        if folded[row] == CLOSED:
            closed[(start[row] + reach <= day) & (day + reach <= end[row])] = 1
    undated = np.isnan(first) & (~np.isnan(last) | np.array(list(map(bool, given["event_name"]))))
    too_large = (np.asarray(given["event_typed"], float) > LARGEST_FACTOR) & (
        spec.options.model != "additive"
    )
    lists: Known = {
        "event_key": keys,
        "event_from": start,
        "event_to": end,
        "event_number": np.array([folded.index(key) + 1 if key else np.nan for key in folded]),
        "event_fault": (undated | (last < first) | too_large).astype(float),
    }
    lists["events_in_order"] = not lists["event_fault"].any()
    columns = {"day": day, "event_count": count, "closed": closed, "holiday_key": np.zeros(len(day))}
    if spec.effects.holidays:
        lists |= _holidays(given, day[0], reach + 1)
        number_of = dict(zip(lists["holiday_day"][::-1].tolist(), lists["holiday_number"][::-1], strict=True))
        columns["holiday_key"] = np.array([number_of.get(one, 0) for one in day.tolist()], dtype=float)
    return lists, columns


def _key(name: object) -> str:
    text = f"{name:.15g}" if isinstance(name, float) and name else str(name or "")
    return re.sub(" +", " ", text).strip(" ").translate(str.maketrans(WILDCARDS)) or UNNAMED


def _holidays(given: Mapping[str, Any], first_day: float, days: int) -> Known:
    """A week takes the holidays that fall in it."""
    names = [str(name).lower() for name in given["kind_name"]]
    own = (str(name).lower() for name in given["holiday_name"])
    return {
        "holiday_day": first_day + days * np.floor((given["holiday_date"] - first_day) / days),
        "holiday_number": np.array([names.index(name) + 1.0 if name in names else 0.0 for name in own]),
        "kind_number": np.arange(1.0, len(names) + 1),
    }


def distances(values: Floats, ordinary: Floats, reach: int, rows: int) -> Floats:
    """Each value less the mean of the ordinary ones around it. At either end the window stays put."""
    total, count = np.r_[0, np.nancumsum(ordinary)], np.r_[0, np.cumsum(~np.isnan(ordinary))]
    first = np.clip(np.arange(len(values)) - reach, 0, max(rows - 2 * reach - 1, 0))
    last = np.minimum(first + 2 * reach + 1, len(values))
    return np.asarray(values - (total[last] - total[first]) / (count[last] - count[first]))


def estimate(case: Case, level: Floats, ordinary: Floats) -> Known:
    """From the deseasonalized level, and the same on ordinary periods; in logarithms unless additive."""
    spec, n, rows = case.spec, case.n, case.n + case.horizon
    key, count = case.calendar["holiday_key"][:rows].astype(int), case.calendar["event_count"][:n]
    gap = distances(level, ordinary, BASELINE[str(spec.frequency)], spec.rows)
    gap[key[:n] + count == 0] = np.nan
    alone, size = np.where(count == 0, gap, np.nan), spec.effects.holiday_names + 1
    seen = np.bincount(key[:n], ~np.isnan(alone), size)
    mean = np.nan_to_num(season_means(alone, key[:n], size))
    sizes = np.r_[0, _shrunk(case, mean, seen.astype(float))[1:]]
    # Events that overlap share what is left.
    share = np.where(count > 0, (gap - sizes[key[:n]]) / count, np.nan)
    return _of_events(case, share) | {
        "event_distance": gap,
        "event_share": share,
        "kind_figures": seen[1:],
        "kind_mean": mean[1:],
        "kind_size": sizes[1:],
        "kind_worth": worth(case, sizes[1:]),
        "holiday_effect": sizes[key],
    }


def _of_events(case: Case, share: Floats) -> Known:
    lists, day = case.calendar["lists"], case.calendar["day"][: case.n + case.horizon]
    listed = np.flatnonzero(~np.isnan(lists["event_number"]))
    number = np.nan_to_num(lists["event_number"]).astype(int)
    covers = {row: (lists["event_from"][row] <= day) & (day <= lists["event_to"][row]) for row in listed}
    sums, seen = np.zeros((2, len(number)))
    for row, covered in covers.items():
        own = share[covered[: case.n]]
        sums[row], seen[row] = np.nansum(own), np.count_nonzero(~np.isnan(own))
    figures = np.bincount(number, seen)[number]
    mean = np.nan_to_num(np.bincount(number, sums)[number] / figures)
    typed = case.given["event_typed"]
    typed = np.where(np.isnan(typed), typed[number - 1], typed)
    typed = typed if case.spec.options.model == "additive" else np.log(typed)
    size = np.where(number == 0, 0, np.where(np.isnan(typed), _shrunk(case, mean, figures), typed))
    worths = np.where(number == 0, np.nan, worth(case, size))
    worths[[key.lower() == CLOSED and case.spec.frequency != "weekly" for key in lists["event_key"]]] = np.nan
    firsts = number == np.arange(1, len(number) + 1)
    shown = np.flatnonzero(firsts & ~np.isnan(worths))
    return {
        "event_sum": sums,
        "event_seen": seen,
        "event_figures": figures,
        "event_mean": mean,
        "event_size": size,
        "event_worth": worths,
        "event_rank": np.cumsum(firsts & ~np.isnan(worths)),
        "event_row": np.arange(1.0, len(number) + 1),
        "named_number": np.arange(1.0, len(number) + 1),
        "named_event": [str(case.given["event_name"][row] or "") for row in shown],
        "named_worth": [*worths[shown].tolist(), *["#N/A"] * len(number)],
        "event_effect": sum((size[row] * covered for row, covered in covers.items()), np.zeros(len(day))),
    }


def worth(case: Case, size: Floats) -> Floats:
    """As a factor, or an amount under the additive model."""
    return size if case.spec.options.model == "additive" else np.exp(size)


def _shrunk(case: Case, mean: Floats, count: Floats) -> Floats:
    """Toward nothing, where the mean is small beside its noise. The hours of a day count as one figure."""
    variance = case.input("event_noise") ** 2 * (24 if case.spec.frequency == "hourly" else 1)
    return np.nan_to_num(mean**3 / (mean**2 + variance / count))


def noise(ordinary: Floats) -> float:
    """The standard deviation of a figure, from the changes between them."""
    return float(np.nan_to_num(0.886 * accuracy.mean(np.abs(np.diff(ordinary[~np.isnan(ordinary)])))))
