"""The textbook methods side by side on the back-test's held-out periods."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sheetgen.core.block_names import COMPARE, TEST
from sheetgen.core.comparison import CONTENDERS, averaged, contenders
from sheetgen.core.remarks import ROUNDING
from sheetgen.core.spec import Spec
from sheetgen.reference.calendar import effects
from sheetgen.reference.case import Case, Known
from sheetgen.reference.decomposition import classical, trend
from sheetgen.reference.display.status_sentences import say
from sheetgen.reference.evaluation import backtest
from sheetgen.reference.forecast import recomposition


def fit(spec: Spec, earlier: Case) -> Known:
    fits = {
        prefix: recomposition.fit(case, effects.without(case, classical.decompose(case)))
        for _, prefix, case in _cases(spec, earlier)
    }
    return {prefix + name: value for prefix, own in fits.items() for name, value in own.inputs.items()}


def run(whole: Case, earlier: Case, tested: Known) -> Known:
    spec, known, ones = whole.spec, Known(), np.ones(earlier.horizon)
    found = {"naive": earlier.value[-1] * ones}
    if spec.decomposed:
        found["seasonal_naive"] = tested["seasonal_naive"]
    found["average"] = earlier.value[-averaged(spec) :].mean() * ones
    for name, prefix, case in _cases(spec, earlier):
        own = effects.without(case, classical.decompose(case))
        own |= trend.fit(case, own)
        own |= recomposition.run(case, own)
        known |= {prefix + key: value for key, value in own.items()}
        found[name] = own["forecast"]
    found["decomposition" if spec.decomposed else "line"] = tested["line"]
    scores = backtest.scores({f"by_{name}": column for name, column in found.items()}, tested["kept_actual"])
    names = whole.given.get("contender", [CONTENDERS[name] for name in found])
    mad = np.array(scores["mad"])
    best = mad <= np.nanmin(mad, initial=np.inf) + ROUNDING * np.abs(whole.y).max()
    known |= {(TEST if name.startswith("by_") else "contender_") + name: x for name, x in scores.items()}
    return known | {
        "contender": names,
        "contender_best": np.where(best, "Best", "").tolist(),
        "best_method": say(whole.given, "best", after=names[best.argmax()]) if best.any() else "",
    }


def _cases(spec: Spec, earlier: Case) -> Iterator[tuple[str, str, Case]]:
    for name, own_spec in contenders(spec).items():
        prefix = f"{COMPARE}{name}_"
        own = {
            key.removeprefix(prefix): value for key, value in earlier.given.items() if key.startswith(prefix)
        }
        yield (
            name,
            prefix,
            replace(
                earlier,
                spec=own_spec,
                seasons=earlier.seasons % own_spec.seasons,
                given={**earlier.given, **own},
            ),
        )
