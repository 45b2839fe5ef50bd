"""The chart of a total as earlier workbooks hold it: with all the spare rows, and lines for bounds."""

import numpy as np

from sheetgen.core.spec import Spec
from sheetgen.reference.case import Known
from sheetgen.reference.overview.interval import fitted_to


def columns(spec: Spec, known: Known) -> Known:
    is_data = known["t"] <= (known["first_end"] if spec.rolling else spec.n)
    lines = {
        name: np.where(shown, known["total"], np.nan).tolist()
        for name, shown in (("chart_data", is_data), ("chart_forecast", ~is_data))
    }
    for end in ("lower", "upper"):
        bounds = np.r_[np.full(known["last_end"], np.nan), known.get(f"future_{end}", [])]
        lines[f"chart_{end}"] = fitted_to(bounds, len(is_data)).tolist()
    if spec.rolling:
        lines = {name: ["#N/A" if x != x else x for x in line] for name, line in lines.items()}
        del lines["chart_data"][spec.rows :]
    return lines
