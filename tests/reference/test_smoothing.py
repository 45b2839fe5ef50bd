"""Exponential smoothing and the fit of its constants, against worked steps, statsmodels and SciPy."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from statsmodels.tsa.exponential_smoothing.ets import ETSModel

from sheetgen.core.forecast_methods import METHODS
from sheetgen.reference.numerics import smoothing

FITS = {"ses": smoothing.fit_ses, "theta": smoothing.fit_theta, "damped": smoothing.fit_damped}


def wandering(seed, n=60):
    random = np.random.default_rng(seed)
    return 100 + np.cumsum(random.normal(0.3, 1, n)) + random.normal(0, 1.5, n)


def test_simple_smoothing_worked_by_steps():
    run = smoothing.ses(np.array([10.0, 14.0, 8.0]), alpha=0.5)
    assert run.level.tolist() == [10, 12, 10]
    assert run.sse == 32
    assert run.forecast(2).tolist() == [10, 10]
    assert smoothing.variance_factors(run.psi(3)).tolist() == [1, 1.25, 1.5]


def test_naive_variance_grows_in_step_with_the_horizon():
    run = smoothing.naive(np.array([3.0, 5.0, 4.0]))
    assert run.forecast(2).tolist() == [4, 4]
    assert smoothing.variance_factors(run.psi(3)).tolist() == [1, 2, 3]


def test_damped_trend_and_its_variances_match_statsmodels():
    values = wandering(1)
    slope, intercept = np.polyfit(np.arange(1, 61), values, 1)
    start = {"initialization_method": "known", "initial_level": intercept, "initial_trend": slope}
    theirs = ETSModel(pd.Series(values), trend="add", damped_trend=True, **start).smooth(
        [0.4, 0.4 * 0.1, 0.9]
    )
    ahead = theirs.get_prediction(60, 67)
    run = smoothing.damped(values, 0.4, 0.1, 0.9)
    assert run.one_step == pytest.approx(theirs.fittedvalues.to_numpy())
    assert run.forecast(8) == pytest.approx(ahead.predicted_mean.to_numpy())
    assert smoothing.variance_factors(run.psi(8)) * run.sse / 60 == pytest.approx(ahead.forecast_variance)


def test_theta_is_the_mean_of_its_two_lines():
    values, t = wandering(2, 200), np.arange(1, 207)
    line = np.polyval(np.polyfit(t[:200], values, 1), t)
    doubled = smoothing.ses(2 * values - line[:200], 0.4).forecast(6)
    assert smoothing.theta(values, 0.4).forecast(6) == pytest.approx((doubled + line[200:]) / 2)


@pytest.mark.parametrize("method", FITS)
@pytest.mark.parametrize("seed", range(3))
def test_scipy_finds_no_smaller_sum_of_squares(method, seed):
    values, run = wandering(seed), getattr(smoothing, method)
    fitted = FITS[method](values)
    bounds = [METHODS["damped"].constants[name] for name in fitted]
    assert all(low <= value <= high for value, (low, high) in zip(fitted.values(), bounds, strict=True))
    theirs = minimize(lambda x: run(values, *x).sse, np.mean(bounds, axis=1), bounds=bounds)
    assert run(values, **fitted).sse <= theirs.fun * (1 + 1e-6)


@pytest.mark.parametrize("method", FITS)
@pytest.mark.parametrize("scale", [1e-100, 1e100])
def test_parameters_do_not_depend_on_units(method, scale):
    assert FITS[method](wandering(3) * scale) == pytest.approx(FITS[method](wandering(3)), abs=2e-4)


@pytest.mark.parametrize("method", FITS)
@pytest.mark.parametrize("constant", [0.0, 0.1])
def test_a_constant_is_forecast_as_itself(method, constant):
    values = np.full(7, constant)
    assert getattr(smoothing, method)(values, **FITS[method](values)).forecast(3) == pytest.approx(constant)
