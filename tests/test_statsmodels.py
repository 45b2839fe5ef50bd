"""The reference against an outside implementation."""

import numpy as np
import pytest
from statsmodels.api import OLS
from statsmodels.tsa.seasonal import seasonal_decompose

import sheetgen
from tests.harness import series


@pytest.mark.parametrize("model", ["multiplicative", "additive", "log"])
@pytest.mark.parametrize(
    ("period", "n", "first"), [(2, 4, 2), (4, 23, 3), (7, 30, 1), (12, 24, 12), (365, 800, 9)]
)
def test_the_decomposition(model, period, n, first):
    data = series(n, period, first_season=first)
    ours = sheetgen.decompose(data, model=model)
    values, kind = (np.log(data.values), "additive") if model == "log" else (data.values, model)
    theirs = seasonal_decompose(values, kind, period=period)
    for name, column in [("cma", theirs.trend), ("index", theirs.seasonal), ("irregular", theirs.resid)]:
        np.testing.assert_allclose(ours.table[name], column, rtol=1e-10, atol=1e-10)
    assert ours.indices.iloc[first - 1] == pytest.approx(theirs.seasonal[0])


@pytest.mark.parametrize("forecast", ["linear", "quadratic", "exponential"])
def test_the_forecast_and_its_interval(forecast):
    ours = sheetgen.decompose(series(26), forecast=forecast, horizon=6, level=90)
    there, back = (np.log, np.exp) if forecast == "exponential" else (np.asarray, np.asarray)
    design = np.vander(np.arange(1, 33), 3 if forecast == "quadratic" else 2)
    fit = OLS(there(ours.table["adjusted"].to_numpy()), design[:26]).fit()
    theirs = fit.get_prediction(design[26:]).summary_frame(alpha=0.1)[
        ["mean", "obs_ci_lower", "obs_ci_upper"]
    ]
    index = ours.indices.to_numpy()[np.arange(26, 32) % 4]
    np.testing.assert_allclose(ours.forecast, back(theirs.to_numpy()) * index[:, None], rtol=1e-9)
