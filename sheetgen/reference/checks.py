"""What each live check should say."""

import numpy as np

from sheetgen.reference import calendar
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
    least = 2 * case.period + options.holdout
    tests = {
        "check_data": (
            typed == case.n,
            "a row is skipped or holds text" if spec.rolling else "a data cell is blank or text",
        ),
        "check_length": (case.n >= least or not spec.rolling, f"fewer than {least} figures"),
        "check_room": (case.n < spec.rows or not spec.rolling, "the sheet is full; build a new one"),
        "check_positive": (
            options.model == "additive" or not np.any(known["value"] <= 0),
            "a figure is zero or negative, which needs the additive model",
        ),
        "check_dates": (
            not spec.dated or calendar.spans(spec, known["period"][: case.n]),
            "the dates are out of order, or the first or last is wrong",
        ),
        "check_parameters": (known.get("parameters_in_range", True), "a forecast parameter is out of range"),
        "check_indices": (adds_up or not options.normalize, "the indices do not add up"),
        "check_rebuild": (
            np.nanmax(gap, initial=0) <= tolerance * largest,
            "the components do not rebuild the data",
        ),
    }
    said = {name: "OK" if passes else "CHECK" for name, (passes, _) in tests.items()}
    if not (options.normalize or adds_up):
        said["check_indices"] = "Not normalized"
    troubles = [f"CHECK: {trouble}" for passes, trouble in tests.values() if not passes]
    return said | {"largest": largest, "rebuild_gap": gap, "check": (*troubles, "OK: all checks pass")[0]}
