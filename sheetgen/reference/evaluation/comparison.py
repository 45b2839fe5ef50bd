"""Takes the back-test's case, runs each textbook method on it, and gives their errors side by side.

The best is the one with the least MAD on the periods that were held out. core/comparison.py lists them.
"""

from dataclasses import replace

import numpy as np

from sheetgen.core.block_names import COMPARE, TEST
from sheetgen.core.comparison import CONTENDERS, averaged, contenders
from sheetgen.core.remarks import ROUNDING
from sheetgen.core.spec import Spec
from sheetgen.reference.calendar import effects
from sheetgen.reference.case import Case, Known, prefixed
from sheetgen.reference.decomposition import classical, trend
from sheetgen.reference.display.status_sentences import say
from sheetgen.reference.evaluation import backtest
from sheetgen.reference.forecast import recomposition


def fit(spec: Spec, earlier: Case) -> Known:
    """The parameters of every method, each under that method's prefix."""
    inputs: Known = {}
    for name, case in _cases(spec, earlier).items():
        inputs |= prefixed(_prefix(name), recomposition.fit(case, _decomposed(case)).inputs)
    return inputs


def run(whole: Case, earlier: Case, tested: Known) -> Known:
    """Each method's workings, forecast and errors, and which is best. `tested` is the back-test's own."""
    spec = whole.spec
    forecasts = {"naive": np.full(earlier.horizon, earlier.value[-1])}
    if spec.decomposed:
        forecasts["seasonal_naive"] = tested["seasonal_naive"]
    forecasts["average"] = np.full(earlier.horizon, earlier.value[-averaged(spec) :].mean())
    known: Known = {}
    for name, case in _cases(spec, earlier).items():
        own = _decomposed(case)
        own |= trend.fit(case, own)
        own |= recomposition.run(case, own)
        known |= prefixed(_prefix(name), own)
        forecasts[name] = own["forecast"]
    forecasts["decomposition" if spec.decomposed else "line"] = tested["line"]

    measures = backtest.measures(forecasts, tested["kept_actual"])
    known |= prefixed(TEST, backtest.misses(prefixed("by_", forecasts), tested["kept_actual"]))
    known |= prefixed("contender_", measures)
    labels = whole.given.get("contender", [CONTENDERS[name] for name in forecasts])
    mad = np.array(measures["mad"])
    # Methods that differ only by rounding are all best, and the sentence names the first.
    is_best = mad <= np.nanmin(mad, initial=np.inf) + ROUNDING * np.abs(whole.y).max()
    return known | {
        "contender": labels,
        "contender_best": np.where(is_best, "Best", "").tolist(),
        "best_method": say(whole.given, "best", after=labels[is_best.argmax()]) if is_best.any() else "",
    }


def _prefix(method: str) -> str:
    return f"{COMPARE}{method}_"


def _decomposed(case: Case) -> Known:
    return effects.without(case, classical.decompose(case))


def _cases(spec: Spec, earlier: Case) -> dict[str, Case]:
    """The earlier data as each method takes them, with its own Spec and parameters."""
    return {
        name: replace(
            earlier,
            spec=own_spec,
            # A method that ignores the season has only one.
            seasons=earlier.seasons % own_spec.seasons,
            given={**earlier.given, **earlier.inputs_under(_prefix(name))},
        )
        for name, own_spec in contenders(spec).items()
    }
