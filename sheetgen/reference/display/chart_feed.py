"""Takes the name of a chart's column, such as `chart_forecast`, and gives the values that the chart draws.

They are those of another column: moved onto the axis that covers the data and the forecast, or as shares.
"""

from typing import Any

import numpy as np

from sheetgen.core.block_names import BlockName, parse_name
from sheetgen.core.chart_axis import JOINED, has_blanks, periods_shown
from sheetgen.core.timeline import advance, moment_at, serial_of
from sheetgen.reference.case import Case, Known

#: The columns with a row for each forecast, besides those whose names start with `future_`.
_OF_THE_FORECAST = (
    *JOINED,
    "half_width",
    "interval_width",
    "cycle_factor",
    "adjustment",
    "ahead",
    "last_cycle",
)
#: The quantities that are seasonal indices, and so may be in percent.
_INDICES = (
    "index",
    "season_index",
    "shrunk_season_index",
    "start_index",
    "other_index",
    "footing_index",
    "true_index",
    "period_true_index",
)
#: No table of seasons or of effects has more rows than this.
_MOST_BARS = 10_000


def feeds_a_chart(name: BlockName) -> bool:
    """Whether a name within one series is that of a chart's column."""
    return bool(name.drawn) and not name.series and not name.is_copy


def column(case: Case, known: Known, name: BlockName) -> list[Any]:
    if name.is_relative:
        return _shares(case, known, name)
    # A rolling workbook shows its latest figures, and if it has too few the axis starts before row 0.
    rows = range(case.n - periods_shown(case.spec), case.n)
    if name.drawn == "row":
        return [row + 1 for row in rows]
    if name.drawn == "period":
        return _periods(case, known, rows)
    if is_ahead(name.drawn):
        return _forecast_line(case, known, name.drawn, rows)
    values = cells(known[name.drawn])
    shown = [values[row] if 0 <= row < len(values) else np.nan for row in rows]
    return with_gaps(shown) if has_blanks(case.spec) else shown


def _may_wait(case: Case) -> bool:
    """Before workbook format 3, the copies took no care of a rolling workbook that gives no forecast."""
    return case.spec.rolling and case.spec.guarded


def _shares(case: Case, known: Known, name: BlockName) -> list[Any]:
    """Factors as shares above or below 1."""
    scale = case.spec.index_scale if name.quantity in _INDICES else 1
    shares = [cell if isinstance(cell, str) else cell / scale - 1 for cell in cells(known[name.drawn])]
    if not _may_wait(case):
        return shares
    # A column ends with its last value, but its copy has a gap on each row that waits for one.
    return with_gaps(shares + [np.nan] * max(case.spec.rows, _MOST_BARS))


def _periods(case: Case, known: Known, rows: range) -> list[Any]:
    """The labels of the axis: those of the figures' rows, and then those of the forecasts."""
    if case.spec.blank:
        return _date_axis(case, known, range(rows.start, case.n + case.horizon))
    future = cells(known["future_period"])
    if _may_wait(case) and not case.n:
        return [np.nan] * len(rows) + future
    periods = cells(known["period"])
    return [periods[max(row, 0)] for row in rows] + future


def _forecast_line(case: Case, known: Known, drawn: str, rows: range) -> list[Any]:
    """A forecast's line starts from the last figure, so that the two meet."""
    start = case.value[-1].item() if drawn in JOINED and case.n else np.nan
    line = [start, *cells(known[drawn])]
    return [np.nan] * (len(rows) - 1) + (with_gaps(line) if _may_wait(case) else line)


def _date_axis(case: Case, known: Known, rows: range) -> list[float]:
    """The first day of each row's period. A row from before the first figure gets the day of that figure."""
    if not case.n:
        return [np.nan] * len(rows)
    first = moment_at(known["first_day"])
    return [serial_of(advance(first, str(case.spec.frequency), max(row, 0))) for row in rows]


def is_ahead(name: str) -> bool:
    """Whether a column has a row for each forecast, as `future_trend` has. The back-test's do not count."""
    parts = parse_name(name)
    return name in _OF_THE_FORECAST or (parts.is_future and parts.step == name)


def with_gaps(values: list[Any]) -> list[Any]:
    """The values with #N/A for each NaN, because a chart would draw a formula's "" as 0."""
    return ["#N/A" if value != value else value for value in values]


def cells(values: Any) -> list[Any]:
    """A column or a single value as a new list."""
    return list(values) if isinstance(values, list) else list(np.atleast_1d(values).tolist())
