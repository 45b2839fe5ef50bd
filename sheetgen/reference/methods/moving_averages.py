"""Moving averages of several lengths: centered to smooth, trailing to forecast, and their errors."""

import numpy as np

from sheetgen.reference.case import Case, Known
from sheetgen.reference.decomposition.classical import centered, smooth
from sheetgen.reference.evaluation import accuracy


def run(case: Case) -> Known:
    value, options, known = case.value, case.spec.options, Known()
    trailing = {f"trailing{window}": np.ones(window) for window in options.windows}
    names = [f"{window}-term average" for window in options.windows]
    if options.weights:
        known["weight"] = np.nan_to_num(case.given.get("weight", options.weights))
        known["periods_back"] = np.arange(1.0, len(options.weights) + 1)
        trailing["weighted"] = known["weight"][::-1]
        names.append("Weighted average")
    for window in options.windows:
        known[f"plain{window}"] = smooth(value, np.ones(window), before=window // 2 - 1)
        known[f"ma{window}"] = centered(value, window)
    scores = []
    for name, weights in trailing.items():
        known[name] = smooth(value, weights, before=len(weights))
        known[f"future_{name}"] = value[-len(weights) :] @ weights / weights.sum()
        error = known[f"{name}_error"] = value - known[name]
        size, share = known[f"{name}_absolute"], known[f"{name}_share"] = (
            np.abs(error),
            accuracy.share(error, value),
        )
        scores.append([accuracy.mean(column) for column in (size, error**2, share)])
    known |= dict(zip(("average_mad", "average_mse", "average_mape"), np.array(scores).T, strict=True))
    known["average_name"] = case.given.get("average_name", names)
    return known | accuracy.tracking(known[f"{next(iter(trailing))}_error"], value)
