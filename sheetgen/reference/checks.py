"""What each live check should say."""

import numpy as np

from sheetgen.reference import calendar, wording
from sheetgen.reference.case import Case, Known

INPUTS: Known = {"tolerance": 1e-9}


def run(case: Case, known: Known) -> Known:
    spec, options = case.spec, case.spec.options
    tolerance = case.input("tolerance")
    largest = np.nanmax(np.abs(case.y), initial=0)
    gap = np.abs(case.join(case.restore(known["cma"], known["index"]), known["irregular"]) - case.y)
    target = case.period * spec.neutral
    rounding = 0 if options.round_indices is None else case.period * 0.5 * 10.0**-options.round_indices
    adds_up = abs(known["index_total"] - target) <= tolerance * (target or largest) + rounding

    typed = np.count_nonzero(~np.isnan(known["value"]))
    tests = {
        "data": typed == case.n,
        "length": case.n >= spec.fewest or not spec.rolling,
        "room": case.n < spec.rows or not spec.rolling,
        "positive": options.model == "additive" or not np.any(known["value"] <= 0),
        "dates": not spec.dated or calendar.spans(spec, known["period"][: case.n]),
        "parameters": known.get("parameters_in_range", True),
        "indices": adds_up or not options.normalize,
        "rebuild": np.nanmax(gap, initial=0) <= tolerance * largest,
    }
    said = {f"check_{name}": "OK" if passes else "CHECK" for name, passes in tests.items()}
    if not (options.normalize or adds_up):
        said["check_indices"] = "Not normalized"
    failing = [name for name, passes in tests.items() if not passes]
    return said | wording.verdict(case.given, failing) | {"largest": largest, "rebuild_gap": gap}
