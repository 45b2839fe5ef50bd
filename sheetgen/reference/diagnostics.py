"""Whether a series suits its decomposition: is it seasonal, is the model right, which figures are odd?"""

import numpy as np

from sheetgen.core import remarks
from sheetgen.core.errors import listing
from sheetgen.core.series import period_label
from sheetgen.reference import accuracy
from sheetgen.reference.case import Case, Known
from sheetgen.reference.classical import change_surprise
from sheetgen.reference.outliers import find_outliers
from sheetgen.reference.wording import say

_MOST_NAMED = 5


def run(case: Case, known: Known) -> Known:
    enough = case.n >= remarks.FEWEST_CYCLES * case.period
    found = _seasonality(case) | _models(case, known)
    seasonal = abs(found["lag_correlation"][-1]) > found["seasonality_limit"]
    better = found["other_rmse"] < remarks.CLEARLY_SMALLER * found["own_rmse"]
    exact = found["own_rmse"] <= remarks.ROUNDING * case.value.max(initial=0)
    on_season, on_model = "season-untested", "model-untested"
    if enough:
        on_season = "seasonal" if seasonal else "no-season"
        on_model = "other-model" if better and not exact else "model-fits"
        if case.spec.options.model == "additive" and case.value.min() <= 0:
            on_model = "only-additive"
    found |= {"status_season": on_season, "status_model": on_model} | _on_latest(case, enough)
    for name in ("season", "model", "latest"):
        found[f"remark_{name}"] = say(case.given, found[f"status_{name}"])
    return found | _on_outliers(case)


def _seasonality(case: Case) -> Known:
    """The 90% autocorrelation test of the M4 competition's benchmarks."""
    mean = accuracy.mean(case.value)
    deviation = np.zeros(case.spec.rows)
    deviation[: case.n] = case.value - mean
    variation = deviation @ deviation if case.n and np.ptp(case.value) else 0.0
    products = np.array([deviation[lag:] @ deviation[:-lag] for lag in range(1, case.period + 1)])
    correlations = products / variation if variation else np.zeros(case.period)
    return {
        "value_mean": mean,
        "value_deviation": deviation,
        "value_variation": variation,
        "lag": np.arange(1.0, case.period + 1),
        "lag_correlation": correlations,
        "seasonality": abs(correlations[-1]),
        "seasonality_limit": 1.645 * np.sqrt((1 + 2 * np.sum(correlations[:-1] ** 2)) / case.n),
    }


def _models(case: Case, known: Known) -> Known:
    """Both models about the same moving average, with errors in the data's own units."""
    there = ~np.isnan(known["usable_ratio"])
    value, average = np.where(there, case.value, np.nan), case.unlog(known["cma"])
    additive = case.spec.options.model == "additive"
    ratio = value / average if additive else value - average
    if additive and np.any(case.value <= 0):
        ratio = np.full(case.n, np.nan)
    sums = np.bincount(case.season, np.nan_to_num(ratio), case.period)
    index = sums / np.bincount(case.season, there, case.period)
    other = value - (average * index[case.season] if additive else average + index[case.season])
    other[np.isnan(ratio)] = np.nan
    own = value - case.unlog(case.restore(known["cma"], known["index"]))
    return {
        "other_ratio": ratio,
        "other_index": index,
        "other_error": other,
        "own_error": own,
        "other_rmse": accuracy.mean(other**2) ** 0.5,
        "own_rmse": accuracy.mean(own**2) ** 0.5,
    }


def name_outliers(case: Case) -> Known:
    """The search is no formula, so it is made once, at build time, and its result is a label."""
    if case.n < remarks.FEWEST_CYCLES * case.period:
        return {"outlier_periods": remarks.NOT_SOUGHT}
    found = find_outliers(case.value, case.season, case.period, case.spec.options.model == "additive")
    # A filled gap is no observation.
    gaps = set(case.spec.gaps)
    found = sorted((one for one in found if one.row not in gaps), key=lambda one: -one.distance)
    named = [period_label(case.spec, row) for row in sorted(one.row for one in found[:_MOST_NAMED])]
    more = [f"{len(found) - _MOST_NAMED:,} smaller"] if len(found) > _MOST_NAMED else []
    return {"outlier_periods": listing(named + more) or remarks.NO_PERIODS}


def _on_outliers(case: Case) -> Known:
    named = str(np.ravel(case.given.get("outlier_periods", remarks.NOT_SOUGHT))[0] or "")
    plain = {remarks.NO_PERIODS: "no-outliers", remarks.NOT_SOUGHT: "outliers-unsought"}
    status = plain.get(named.lower(), "outliers")
    said = say(case.given, status, after=f"{named}." if status == "outliers" else "")
    return {"outlier_periods": named, "status_outliers": status, "remark_outliers": said}


def _on_latest(case: Case, enough: bool) -> Known:
    surprise = change_surprise(case)
    sizes = np.abs(surprise[case.period + 1 :])
    latest = sizes[-1] if len(sizes) else np.nan
    limit = remarks.SURPRISE * np.sqrt(sizes @ sizes / (len(sizes) - 1 + remarks.SURPRISE**2))
    additive = case.spec.options.model == "additive"
    rounding = remarks.ROUNDING * (np.abs(case.value).max(initial=0) if additive else case.spec.index_scale)
    odd = latest > max(remarks.SURPRISE * accuracy.mean(sizes[:-1] ** 2) ** 0.5, rounding)
    verdict = "latest-odd" if odd else "latest-usual"
    return {
        "change_surprise": surprise,
        "latest_surprise": latest,
        "surprise_limit": limit,
        "status_latest": verdict if enough else "latest-untested",
    }
