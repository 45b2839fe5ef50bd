"""Takes the total of several series, and gives the columns of its chart as earlier workbooks hold them.

Their chart covers all the spare rows, and draws the bounds as lines rather than as a band.
"""

import numpy as np

from sheetgen.core.spec import Spec
from sheetgen.reference.case import Known
from sheetgen.reference.display.chart_feed import with_gaps
from sheetgen.reference.overview.interval import fitted_to


def columns(spec: Spec, known: Known) -> Known:
    data_end = known["first_end"] if spec.rolling else spec.n
    is_data = known["t"] <= data_end
    lines = {
        "chart_data": np.where(is_data, known["total"], np.nan).tolist(),
        "chart_forecast": np.where(is_data, np.nan, known["total"]).tolist(),
    }
    for end in ("lower", "upper"):
        bounds = np.r_[np.full(known["last_end"], np.nan), known.get(f"future_{end}", [])]
        lines[f"chart_{end}"] = fitted_to(bounds, len(is_data)).tolist()
    if spec.rolling:
        lines = {name: with_gaps(line) for name, line in lines.items()}
        del lines["chart_data"][spec.rows :]
    return lines
