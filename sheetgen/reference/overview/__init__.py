"""The overview of several series: their key figures side by side, and their total."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from sheetgen.core.chart_axis import chart_start
from sheetgen.core.panel import OVERVIEW_WORDING, Panel
from sheetgen.core.remarks import FAR_OFF
from sheetgen.core.series import period_starts
from sheetgen.core.spec import Spec
from sheetgen.reference.calendar import time_axis
from sheetgen.reference.case import Floats, Known
from sheetgen.reference.display import status_sentences
from sheetgen.reference.display.chart_feed import cells
from sheetgen.reference.overview import interval
from sheetgen.reference.overview.interval import Each, fitted_to


def compute(panel: Panel, each: Each, given: Mapping[str, Any]) -> Known:
    """`each` holds every series' own quantities, by its prefix."""
    known = status_sentences.table(OVERVIEW_WORDING) | dict(given)
    for name in filter(panel.has, ("mape", "mad", "rmse")):
        known[name] = np.array([own[name] for own in each.values()], dtype=float)
    known["count"] = np.array([own["count"] for own in each.values()], dtype=float)
    # The sizes behind the overview's figures, which settle their rounding error.
    known["value"] = np.array([sum(np.nanmax(np.abs(own["value"]), initial=0) for own in each.values())])
    if panel.forecast:
        known["next_forecast"] = np.array([own[panel.forecast][0] for own in each.values()])
        known["next_period"] = [cells(own["future_period"])[0] for own in each.values()]
    known["latest"] = [FAR_OFF if own.get("status_latest") == "latest-odd" else "" for own in each.values()]
    sound = np.array([not panel.has("check") or own["status_check"] == "sound" for own in each.values()])
    in_place = np.ones(len(each), dtype=bool)
    if spec := panel.total:
        skips = [_rows_before(spec, own) for own in panel.specs.values()]
        known |= _total(panel, spec, each, skips)
        if panel.forecast:
            with np.errstate(all="ignore"):
                known |= interval.compute(panel, spec, each, skips, known)
        known |= _chart(panel, spec, known)
        if spec.dated:
            dates = np.array([own["period"][skip] for own, skip in zip(each.values(), skips, strict=True)])
            in_place = np.abs(dates - known["period"][0]) < 0.01
    known["passes"] = np.where(sound, "OK", "CHECK").tolist()
    known["lines_up"] = np.where(in_place, "OK", "CHECK").tolist()
    tests = {"moved": in_place.all(), "series": sound.all()}
    known |= status_sentences.verdict(known, [status for status, passes in tests.items() if not passes])
    return known | (_fitness(each, known) if panel.has("status_fitness") else {})


def _fitness(each: Each, known: Known) -> Known:
    fit = [own["status_fitness"] == "fit" for own in each.values()]
    return {
        "fit": np.where(fit, "OK", "WARNING").tolist(),
        "warning": [own["warning_1"] for own in each.values()],
        **status_sentences.fitness(known, known["status_check"], not all(fit)),
    }


def _rows_before(total: Spec, series: Spec) -> int:
    starts = period_starts(series, series.n)
    return starts.index(total.start) if starts and total.start else 0


def _total(panel: Panel, spec: Spec, each: Each, skips: list[int]) -> Known:
    length = spec.rows + panel.horizon
    columns, last_rows = [], []
    for (prefix, own), skip in zip(each.items(), skips, strict=True):
        count = own["count"] if spec.rolling else panel.specs[prefix].n
        run = np.concatenate([own["value"][:count], own[panel.forecast] if panel.forecast else []])
        columns.append(fitted_to(run[skip:], length))
        last_rows.append(own["count"] - skip)
    t, total = np.arange(1.0, length + 1), np.sum([columns[number] for number in panel.added], axis=0)
    period = cells(time_axis.labels(replace(spec, n=length), {})["period"])[:length]
    first, last = min(last_rows), max(last_rows)
    kind = np.where(t <= first, "Data", np.where(t > last, "Forecast", "Both"))
    return {
        **{f"series_{number}": column for number, column in enumerate(columns, 1)},
        "period": period,
        "t": t,
        "total": total,
        "kind": np.where(np.isnan(total), "", kind).tolist(),
        "last_row": np.array(last_rows, dtype=float),
        "first_end": first,
        "last_end": last,
        "ahead": np.arange(1.0, panel.horizon + 1),
        "future_period": period[last:],
        "behind": last - np.array(last_rows, dtype=float),
        "future_total": total[last:],
        "forecast_total": np.nan if np.isnan(total[last:]).all() else np.nansum(total[last:]),
    }


def _chart(panel: Panel, spec: Spec, known: Known) -> Known:
    shown = panel.charted
    first = known["last_end"] - shown if spec.rolling else chart_start(spec)
    rows, count = np.arange(first, first + shown + panel.horizon), len(known["total"])
    total = np.where((rows >= 0) & (rows < count), known["total"].take(rows, mode="clip"), np.nan)
    end = known["first_end"] if spec.rolling else spec.n
    lower, upper = (fitted_to(known.get(f"future_{name}", []), panel.horizon) for name in ("lower", "upper"))
    low = np.r_[total[shown - 1], lower]
    # Where some series' forecast does not reach, the band ends.
    for step in np.flatnonzero(np.isnan(lower)):
        low[step + 1] = low[step]

    def drawn(before: int, values: Floats) -> list[Any]:
        return [np.nan] * before + ["#N/A" if x != x and spec.rolling else x for x in values.tolist()]

    return {
        "drawn_t": rows + 1,
        "drawn_period": [known["period"][row] for row in rows.clip(0, count - 1)],
        "drawn_data": drawn(0, np.where(rows < end, total, np.nan)[:shown]),
        "drawn_forecast": drawn(0, np.where(rows >= end - 1, total, np.nan)),
        "drawn_lower": drawn(shown - 1, low),
        "drawn_width": drawn(shown, np.nan_to_num(upper - lower)),
    }
