"""Forecasts from the earlier data, scored on the periods that were held out."""

from collections.abc import Mapping

import numpy as np

from sheetgen.core.block_names import TEST
from sheetgen.reference.case import Case, Floats, Known
from sheetgen.reference.data import exclusion, observations
from sheetgen.reference.evaluation import accuracy


def earlier(case: Case, known: Known) -> tuple[Known, Case]:
    """The back-test has parameters and automatic marks of its own, and shares the other inputs."""
    spec, rows = case.spec.backtest(), case.spec.rows
    n = max(case.n - spec.options.horizon, 0)
    own = {name.removeprefix(TEST): value for name, value in case.given.items() if name.startswith(TEST)}
    seasons = np.resize(case.seasons, max(case.n, spec.options.horizon))
    marked = exclusion.marks(own["exclude"], rows) | exclusion.marks(case.given["exclude"], rows, auto=False)
    kept = ~(marked | exclusion.tainted(spec, known["marked"] == 1, known["filled"]))
    counts = observations.counting(spec, known["filled"])
    figures, tested = observations.case_of(
        spec, known["value"][:n], seasons, counts[:n], kept[:n], {**case.given, **own}, case.calendar
    )
    return figures | {"value": known["value"][:n], "marked": marked.astype(float)}, tested


def score(case: Case, whole: Case, tested: Known, known: Known) -> Known:
    actual = known["value"][case.ahead]
    scored = np.where(np.resize(whole.kept[case.ahead], len(actual)), actual, np.nan)
    line = tested["intercept"] + tested["slope"] * case.future_t
    benchmarks = {
        "forecast": tested["forecast"],
        "line": case.reseasoned(line, tested["season_index"][case.future_season], case.ahead),
        "seasonal_naive": case.last_cycle,
    }
    labels = [f"This method ({whole.spec.options.forecast})", "Straight line", "Seasonal naive"]
    return {
        "ahead": case.future_t - case.n,
        "future_t": case.future_t,
        "future_period": known["period"][case.ahead],
        "future_season": case.future_season + 1,
        "actual": actual,
        "kept_actual": scored,
        "absolute_actual": np.abs(scored),
        "actual_size": accuracy.mean(np.abs(scored)),
        "rival": case.given.get("rival", labels),
    } | scores(benchmarks, scored)


def scores(forecasts: Mapping[str, Floats], actual: Floats) -> Known:
    errors = {name: np.abs(actual - forecast) for name, forecast in forecasts.items()}
    shares = {name: accuracy.share(error, actual) for name, error in errors.items()}
    return {
        **forecasts,
        **{f"{name}_miss": error for name, error in errors.items()},
        **{f"{name}_share": share for name, share in shares.items()},
        "mape": [accuracy.mean(share) for share in shares.values()],
        "mad": [accuracy.mean(error) for error in errors.values()],
        "rmse": [accuracy.mean(error**2) ** 0.5 for error in errors.values()],
    }
