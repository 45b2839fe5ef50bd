"""Takes the column of data as it stands in a workbook, and gives the `Case` that the method runs on.

Gaps are filled here, and a rolling workbook's empty rows are set aside.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sheetgen.core.spans import gap_runs
from sheetgen.core.spec import Spec
from sheetgen.reference.case import Case, Floats, Integers, Known
from sheetgen.reference.data import exclusion
from sheetgen.reference.data.exclusion import Flags

#: A figure within this share of the interpolation differs from it only by rounding.
_ON_THE_LINE = 1e-12


def filled(spec: Spec, typed: Floats) -> Known:
    """`value` with its gaps interpolated, and `filled`, which is 1 where a gap lies on that line.

    NaN in a gap's row asks for its interpolation, and any other number there is the real figure.
    """
    value = np.full(spec.rows, np.nan)
    value[: len(typed)] = typed
    flags = np.zeros(spec.rows)
    for run in gap_runs(spec):
        line = np.linspace(value[run.start - 1], value[run.stop], len(run) + 2)[1:-1]
        own = value[run.start : run.stop]
        own[:] = np.where(np.isnan(own), line, own)
        flags[run.start : run.stop] = np.abs(own - line) <= _ON_THE_LINE * np.abs(own)
    flags[count_in_use(spec, value) :] = 0
    return {"value": value, "filled": flags}


def count_in_use(spec: Spec, value: Floats) -> int:
    """A rolling workbook uses its figures as far as the first empty row."""
    return int(np.cumprod(~np.isnan(value)).sum()) if spec.rolling else spec.n


def counting(spec: Spec, filled: Floats) -> Flags:
    """False for a filled gap that stays out of its season's average."""
    counts = np.ones(len(filled), dtype=bool)
    counts[list(spec.left_out)] = filled[list(spec.left_out)] == 0
    return counts


def none_in_use(spec: Spec, given: Mapping[str, Any]) -> tuple[Known, Case]:
    """The columns and the case of a workbook that cannot use its figures."""
    no_flags = np.zeros(0, dtype=bool)
    case = Case(spec, np.zeros(0), np.zeros(0, dtype=np.int64), no_flags, no_flags, given)
    return {"count": 0, "in_use": np.zeros(spec.rows), "filled": np.zeros(spec.rows)}, case


def case_of(
    spec: Spec,
    typed: Floats,
    seasons: Integers,
    counts: Flags,
    kept: Flags,
    given: Mapping[str, Any],
    calendar: Known,
) -> tuple[Known, Case]:
    """The columns that lead to the figures that the method takes, and the case with those figures."""
    if spec.effects.events:
        kept = kept & (calendar["closed"][: len(kept)] == 0)
    known = exclusion.stand_in(spec, typed, seasons[: len(typed)], kept) if spec.excluding else {}
    case = Case(spec, known.get("used", typed), seasons, counts & kept, kept, given, calendar)
    known |= {
        "log_value": np.log(case.value),
        "figure_in_use": typed,
        "count": np.count_nonzero(~np.isnan(typed)),
        "in_use": (np.arange(spec.rows) < case.n).astype(float),
    }
    return known, case
