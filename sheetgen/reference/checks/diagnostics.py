"""Whether a series suits its decomposition: is it seasonal, is the model right, which figures are odd?"""

import numpy as np

from sheetgen.core import remarks
from sheetgen.core.errors import listing
from sheetgen.core.remedies import flag
from sheetgen.core.series import period_label
from sheetgen.core.spans import period_spans
from sheetgen.reference.case import Case, Floats, Known, season_means
from sheetgen.reference.checks import fitness
from sheetgen.reference.data.outliers import find_outliers
from sheetgen.reference.decomposition.classical import change_surprise
from sheetgen.reference.display.status_sentences import say
from sheetgen.reference.evaluation import accuracy

_MOST_NAMED = 5
#: A longer list would run past the summary's charts, and shrink its print.
_LONGEST = 110


def run(case: Case, known: Known) -> Known:
    enough = case.n >= remarks.FEWEST_CYCLES * case.period
    found = _autocorrelations(case) | _seasonality(case, known) | _models(case, known)
    seasonal = any(found[f"{name}_f"] > found[f"{name}_f_limit"] for name in ("ratio", "change"))
    better = found["other_rmse"] < case.input("clearly_smaller") * found["own_rmse"]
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


def _seasonality(case: Case, known: Known) -> Known:
    """Analysis of variance by season: of the ratios, which have no trend, and of the clipped changes."""
    y = case.y
    if case.spec.multiplicative:
        y = np.log(np.where(y == 0, np.nan, y))
    change = case.scored(np.diff(y, prepend=np.nan))
    clip = case.input("clip_times") * accuracy.median(np.abs(change))
    clipped = np.clip(change, -clip, clip)
    size = case.spec.neutral or np.abs(y).max(initial=0)
    found = {
        "period_change": change,
        "change_size": np.abs(change),
        "change_clip": clip,
        "clipped_change": clipped,
    }
    for name, values in (("ratio", known["usable_ratio"]), ("change", clipped)):
        found |= {f"{name}_{key}": value for key, value in _variance_ratio(case, values, size).items()}
    return found


def _variance_ratio(case: Case, values: Floats, size: float) -> Known:
    there = ~np.isnan(values)
    count, between_freedom = int(there.sum()), np.float64(case.period - 1)
    within_freedom = max(count - case.period, 1)
    off = values - accuracy.mean(values)
    parts = np.bincount(case.season, there, case.period) * season_means(off, case.season, case.period) ** 2
    between, variation = np.nansum(parts), np.nansum(off**2)
    # Without noise any season is certain, and without variation there is none.
    noise = max(variation - between, variation / 1000) / within_freedom
    varies = variation > within_freedom * (1e-6 * size) ** 2
    return {
        "variation": variation,
        "freedom": within_freedom,
        "count": np.bincount(case.season, there, case.period),
        "between": np.nan_to_num(parts),
        "f": between / between_freedom / noise if varies else 0.0,
        "f_limit": np.exp(case.input("season_z") * np.sqrt(2 / between_freedom + 2 / within_freedom)),
    }


def _autocorrelations(case: Case) -> Known:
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
    value, average = np.where(there, case.value, np.nan), case.unlog(known["base"])
    additive = case.spec.options.model == "additive"
    ratio = value / average if additive else value - average
    if additive and np.any(case.value <= 0):
        ratio = np.full(case.n, np.nan)
    sums = np.bincount(case.season, np.nan_to_num(ratio), case.period)
    index = sums / np.bincount(case.season, there, case.period)
    other = value - (average * index[case.season] if additive else average + index[case.season])
    other[np.isnan(ratio)] = np.nan
    own = value - case.unlog(case.restore(known["base"], known["index"]))
    return {
        "other_ratio": ratio,
        "other_index": index,
        "other_error": other,
        "own_error": own,
        "other_rmse": accuracy.mean(other**2) ** 0.5,
        "own_rmse": accuracy.mean(own**2) ** 0.5,
    }


def name_outliers(case: Case, known: Known) -> Known:
    """The search is no formula, so it is made once, at build time, and its result is a label."""
    if case.n < remarks.FEWEST_CYCLES * case.period or not case.spec.decomposed:
        return {"outlier_periods": remarks.NOT_SOUGHT}
    values, is_open = case.unlog(case.regular), ~np.isnan(known["adjusted"])
    if case.spec.shut:
        values = np.interp(case.t, case.t[is_open], known["adjusted"][is_open])
    found = find_outliers(values, case.season, case.period, case.spec.options.model == "additive")
    # A filled gap is no observation, and the periods around a lasting shift are no outliers.
    passed_over = {*case.spec.gaps, *np.flatnonzero(~case.kept | ~is_open).tolist()}
    if (shift := fitness.shift(case, known))["shift_size"] > shift["shift_least"]:
        passed_over |= set(range(shift["shift_row"] - case.period, shift["shift_row"] + case.period))
    found = sorted((one for one in found if one.row not in passed_over), key=lambda one: -one.distance)
    if not (rows := sorted(one.row for one in found[:_MOST_NAMED])):
        return {"outlier_periods": remarks.NO_PERIODS}
    more = [f"{len(found) - _MOST_NAMED:,} smaller"] if len(found) > _MOST_NAMED else []
    named = listing([period_label(case.spec, row) for row in rows] + more)
    option = flag("exclude", period_spans(case.spec, rows))
    said = f"{named}. To leave out: {option}"
    if len(said) > _LONGEST:
        said = f"{len(found):,}. To leave out {f'the {_MOST_NAMED} largest' if more else 'all'}: {option}"
    return {"outlier_periods": said}


def _on_outliers(case: Case) -> Known:
    named = str(np.ravel(case.given.get("outlier_periods", remarks.NOT_SOUGHT))[0] or "")
    plain = {remarks.NO_PERIODS: "no-outliers", remarks.NOT_SOUGHT: "outliers-unsought"}
    status = plain.get(named.lower(), "outliers")
    said = say(case.given, status, after=f"{named}." if status == "outliers" else "")
    return {"outlier_periods": named, "status_outliers": status, "remark_outliers": said}


def _on_latest(case: Case, enough: bool) -> Known:
    surprise = change_surprise(case)
    sizes = np.abs(surprise[case.period + 1 :])
    latest = np.nan_to_num(sizes[-1]) if len(sizes) else np.nan
    squares = np.nansum(sizes**2)
    limit = case.input("surprise_times") * np.sqrt(
        squares / (np.count_nonzero(~np.isnan(sizes)) - 1 + case.input("surprise_times") ** 2)
    )
    additive = case.spec.options.model == "additive"
    rounding = remarks.ROUNDING * (np.abs(case.value).max(initial=0) if additive else case.spec.index_scale)
    odd = latest > max(case.input("surprise_times") * accuracy.mean(sizes[:-1] ** 2) ** 0.5, rounding)
    verdict = "latest-odd" if odd else "latest-usual"
    return {
        "change_surprise": surprise,
        "latest_surprise": latest,
        "surprise_limit": limit,
        "status_latest": verdict if enough else "latest-untested",
    }
