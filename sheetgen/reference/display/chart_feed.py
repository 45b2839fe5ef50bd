"""Columns as charts take them: on the time axis that covers data and forecast, or as shares."""

from typing import Any

import numpy as np

from sheetgen.core.block_names import CHART, RELATIVE
from sheetgen.core.chart_axis import JOINED, chart_start, has_blanks
from sheetgen.reference.case import Case, Known

_OF_THE_FORECAST = (
    *JOINED,
    "half_width",
    "interval_width",
    "cycle_factor",
    "adjustment",
    "ahead",
    "last_cycle",
)


def copy(case: Case, known: Known, name: str) -> Any:
    spec, shown = case.spec, case.spec.n - chart_start(case.spec)
    if name.startswith(RELATIVE):
        name = name.removeprefix(RELATIVE)
        scale = spec.index_scale if name.endswith("index") else 1
        return [x if isinstance(x, str) else x / scale - 1 for x in cells(known[name])]
    name, rows = name.removeprefix(CHART), range(case.n - shown, case.n)
    if name == "row":
        return [row + 1 for row in rows]
    values = cells(known[name])
    if is_ahead(name):
        return [
            *[np.nan] * (shown - 1),
            case.value[-1].item() if name in JOINED and case.n else np.nan,
            *values,
        ]
    if name == "period":
        return [values[max(row, 0)] for row in rows] + cells(known["future_period"])
    values = [values[row] if 0 <= row < len(values) else np.nan for row in rows]
    return ["#N/A" if x != x and has_blanks(spec) else x for x in values]


def is_ahead(name: str) -> bool:
    return name.startswith("future_") or name in _OF_THE_FORECAST


def cells(column: Any) -> list[Any]:
    return list(column) if isinstance(column, list) else list(np.atleast_1d(column).tolist())
