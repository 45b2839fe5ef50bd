"""The textbook methods that a comparison runs side by side on the back-test's data."""

from dataclasses import replace

from sheetgen.core.forecast_methods import MOST_REGRESSORS
from sheetgen.core.spec import Spec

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


def contenders(spec: Spec) -> dict[str, Spec]:
    """Those that are forecast methods, and not benchmarks."""
    test = spec.backtest()
    names = ["ses", "holt"]
    if spec.decomposed:
        names += ["winters", "regression"] if spec.seasons <= MOST_REGRESSORS else ["winters"]
    specs = {
        name: replace(test, options=replace(test.options, forecast=name, trend_on="adjusted"))
        for name in names
    }
    # The textbooks' smoothing and Holt ignore the season.
    return specs | {name: replace(specs[name], period=1, first_season=1) for name in ("ses", "holt")}


def methods_run(spec: Spec) -> list[str]:
    """The workbook's own forecast method, and any that it is compared with."""
    return [spec.options.forecast, *(contenders(spec) if spec.conventions.compare else ())]


def averaged(spec: Spec) -> int:
    """How many figures the moving average takes."""
    return spec.seasons if spec.decomposed else 3
