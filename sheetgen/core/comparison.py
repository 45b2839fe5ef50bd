"""The textbook methods that a comparison runs side by side on the back-test's data.

It takes a workbook's Spec and gives a Spec for each method, so that formulas and reference run the same ones.
"""

from dataclasses import replace

from sheetgen.core.forecast_methods import MOST_REGRESSORS
from sheetgen.core.spec import Spec

#: The heading of each row of a comparison.
CONTENDERS = {
    "naive": "Naive",
    "seasonal_naive": "Seasonal naive",
    "average": "Moving average",
    "ses": "Smoothing",
    "holt": "Holt",
    "winters": "Winters",
    "regression": "Regression",
    "decomposition": "Decomposition",
    "line": "Straight line",
}
#: The length of the moving average where there is no cycle to take.
_AVERAGED_WITHOUT_SEASON = 3


def contenders(spec: Spec) -> dict[str, Spec]:
    """A Spec for each contender that is one of the forecast methods. The others are simple benchmarks."""
    test = spec.backtest()
    # The textbooks' smoothing and Holt's method ignore the season.
    unseasonal = replace(test, period=1, first_season=1)
    specs = {name: _forecast_by(name, unseasonal) for name in ("ses", "holt")}
    if spec.decomposed:
        specs["winters"] = _forecast_by("winters", test)
        if spec.seasons <= MOST_REGRESSORS:
            specs["regression"] = _forecast_by("regression", test)
    return specs


def _forecast_by(method: str, spec: Spec) -> Spec:
    return replace(spec, options=replace(spec.options, forecast=method, trend_on="adjusted"))


def methods_run(spec: Spec) -> list[str]:
    """The workbook's own forecast method, and any that it is compared with."""
    return [spec.options.forecast, *(contenders(spec) if spec.conventions.compare else ())]


def averaged(spec: Spec) -> int:
    """How many figures the moving average takes."""
    return spec.seasons if spec.decomposed else _AVERAGED_WITHOUT_SEASON
