"""What each live check should say."""

import numpy as np

from sheetgen.core.block_names import TEST
from sheetgen.reference.calendar import time_axis
from sheetgen.reference.case import Case, Known
from sheetgen.reference.display import status_sentences

INPUTS: Known = {"tolerance": 1e-9}
_OF_THE_METHOD = ("parameters", "indices", "rebuild")


def run(case: Case, known: Known) -> Known:
    spec, options = case.spec, case.spec.options
    tolerance = case.input("tolerance")
    largest = np.nanmax(np.abs(case.y), initial=0)
    target = case.period * spec.neutral
    rounding = 0 if options.round_indices is None else case.period * 0.5 * 10.0**-options.round_indices
    adds_up = abs(known["season_index"].sum() - target) <= tolerance * (target or largest) + rounding

    typed = np.count_nonzero(~np.isnan(known["value"]))
    gaps = _footings(case, known)
    tests = {
        "data": typed == case.n,
        "length": case.n >= spec.fewest or not spec.rolling,
        "room": case.n < spec.rows or not spec.rolling,
        "positive": not spec.needs_positive or _positive(case, known),
        "marks": not (spec.excluding and spec.conventions.classical)
        or not any(np.isnan(known.get(prefix + "season_index", 0)).any() for prefix in ("", TEST)),
        "events": known.get("events_in_order", True),
        "dates": not spec.dated or time_axis.spans(spec, known["period"][: case.n]),
        "parameters": known.get("parameters_in_range", True),
        "indices": adds_up or not (options.normalize and spec.conventions.classical),
        "rebuild": not spec.decomposed or np.nanmax(gaps["rebuild_gap"], initial=0) <= tolerance * largest,
    }
    said = {f"check_{name}": "OK" if passes else "CHECK" for name, passes in tests.items()}
    if not (options.normalize or adds_up):
        said["check_indices"] = "Not normalized"
    failing = [name for name, passes in tests.items() if not passes]
    said["status_data"] = next((name for name in failing if name not in _OF_THE_METHOD), "sound")
    return said | status_sentences.verdict(case.given, failing) | gaps | {"largest": largest}


def _positive(case: Case, known: Known) -> bool:
    if case.spec.shut:
        return bool(np.all(np.sign(case.value) == np.sign(known["index"])))
    return not np.any((case.value if case.spec.excluding else known["value"]) <= 0)


def _footings(case: Case, known: Known) -> Known:
    """Each identity that ties one step to the others, as how far it is from holding."""
    rebuilt = case.join(case.restore(known["cma"], known["index"]), known["irregular"])
    return {
        "rebuild_gap": np.abs(rebuilt - case.y),
        "footing_ratio": np.abs(case.restore(known["base"], known["ratio"]) - case.y),
        "footing_cma": 0 * known["cma"],
        "footing_adjusted": np.abs(np.nan_to_num(case.restore(known["adjusted"], known["index"])) - case.y),
        # The reference has only one road to an index, so nothing to differ from.
        **dict.fromkeys(("footing_average", "footing_index"), np.zeros(case.period)),
    }
