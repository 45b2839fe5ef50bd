"""The data as they stand: gaps filled, and the rows in use."""

import numpy as np

from sheetgen.core.spec import Spec
from sheetgen.reference.case import Case, Floats, Known


def filled(spec: Spec, typed: Floats) -> Known:
    """NaN in a gap's row asks for its interpolation; a number there is the real figure."""
    value = np.full(spec.rows, np.nan)
    value[: len(typed)] = typed
    flags = np.zeros(spec.rows)
    for run in spec.gap_runs():
        line = np.linspace(value[run.start - 1], value[run.stop], len(run) + 2)[1:-1]
        own = value[run.start : run.stop]
        own[:] = np.where(np.isnan(own), line, own)
        flags[run.start : run.stop] = np.abs(own - line) <= 1e-12 * np.abs(own)
    flags[count_in_use(spec, value) :] = 0
    return {"value": value, "filled": flags}


def count_in_use(spec: Spec, value: Floats) -> int:
    """A rolling workbook uses its figures as far as the first empty row."""
    return int(np.cumprod(~np.isnan(value)).sum()) if spec.rolling else spec.n


def summary(case: Case) -> Known:
    return {
        "value": case.value,
        "log_value": np.log(case.value),
        "count": np.count_nonzero(~np.isnan(case.value)),
        "in_use": (np.arange(case.spec.rows) < case.n).astype(float),
    }
