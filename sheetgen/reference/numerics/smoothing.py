"""Takes a series without a season, and runs or fits exponential smoothing: naive, simple, Theta or damped.

All four are one recursion, with some of its constants held still. For a figure y:

    one step = level + φ·trend
    e        = y − one step
    level    = one step + α·e
    trend    = φ·trend + α·β·e

Fitting is kept apart from running, because a workbook runs on with new data and with changed constants.
"""

from dataclasses import dataclass
from itertools import product, repeat
from typing import Any

import numpy as np

from sheetgen.core.forecast_methods import METHODS
from sheetgen.reference.case import Floats
from sheetgen.reference.numerics.fitting import FLAT, Ranges, recursive_filter, search

#: A period with less weight than this is passed over in fitting.
_LEAST_WEIGHT = 0.5
#: The values that Theta with a season tries, and on how many of the latest figures.
_SEASONAL_ALPHAS = (0.05, 0.1, 0.2, 0.35, 0.5, 0.7, 0.9, 1)
_SEASONAL_GAMMAS = (0.1, 0.3, 0.6)
_SEASONAL_WINDOW = 2_000
#: How many values of each constant are in the grid from which a search starts.
_ALPHA_GRID = (20,)
_HOLT_GRID = (10, 10)
_DAMPED_GRID = (8, 3, 4)


@dataclass(frozen=True)
class Smoothed:
    """One method run over a series. The level and trend are those after seeing each value."""

    one_step: Floats
    error: Floats
    level: Floats
    trend: Floats
    alpha: float
    beta: float
    phi: float
    #: Where the season adapts: what has been added to each period's index, and the seasons in a cycle.
    season: Floats | None = None
    period: int = 1

    @property
    def sse(self) -> float:
        return float(self.error @ self.error)

    def trend_steps(self, horizon: int) -> Floats:
        """How many times the last trend counts at each step ahead: phi + phi² + ..."""
        return np.cumsum(self.phi ** np.arange(1.0, horizon + 1))

    def forecast(self, horizon: int) -> Floats:
        season = 0 if self.season is None else np.resize(self.season[-self.period :], horizon)
        return float(self.level[-1]) + float(self.trend[-1]) * self.trend_steps(horizon) + season

    def psi(self, horizon: int) -> Floats:
        """The share of an error that is still in the forecast 1, 2, ... periods later."""
        return self.alpha * (1 + self.beta * self.trend_steps(horizon))


def line(values: Floats) -> tuple[float, float]:
    """The intercept and slope of the least-squares line over t = 1, 2, ..., through the values that exist."""
    t = np.flatnonzero(~np.isnan(values)) + 1.0
    if len(t) < 2:
        return np.nan, np.nan
    y = values[~np.isnan(values)]
    middle = float(t.mean())
    slope = float((t - middle) @ (y - y.mean()) / ((t - middle) @ (t - middle)))
    return float(y.mean()) - slope * middle, slope


def naive(values: Floats, weights: Floats | None = None) -> Smoothed:
    """The last value, carried forward."""
    return ses(values, 1.0, weights)


def ses(values: Floats, alpha: float, weights: Floats | None = None) -> Smoothed:
    """Simple exponential smoothing, starting from the first value that counts."""
    first = 0 if weights is None else weights.argmax()
    return _smooth(values, weights, level=float(values[first]), trend=0.0, alpha=alpha, beta=0.0, phi=1.0)


def theta(values: Floats, alpha: float, weights: Floats | None = None) -> Smoothed:
    """Theta, in the form of simple smoothing that drifts by half the slope of the line."""
    intercept, slope = line(values)
    return _smooth(values, weights, level=intercept, trend=slope / 2, alpha=alpha, beta=0.0, phi=1.0)


def damped(values: Floats, alpha: float, beta: float, phi: float, weights: Floats | None = None) -> Smoothed:
    """Holt's method with a trend that fades by phi each period, starting on the line."""
    intercept, slope = line(values)
    return _smooth(values, weights, level=intercept, trend=slope, alpha=alpha, beta=beta, phi=phi)


def _smooth(
    values: Floats, weights: Floats | None, level: float, trend: float, alpha: float, beta: float, phi: float
) -> Smoothed:
    """Each error counts by its weight, so at 0 the level and trend carry on by themselves."""
    each_weight = repeat(1) if weights is None else weights.tolist()
    rows = []
    for value, weight in zip(values.tolist(), each_weight, strict=False):
        one_step = level + phi * trend
        error = weight * (value - one_step) if weight else 0.0
        level = one_step + alpha * error
        trend = phi * trend + alpha * beta * error
        rows.append((one_step, error, level, trend))
    one_steps, errors, levels, trends = np.array(rows).T
    return Smoothed(one_steps, errors, levels, trends, alpha, beta, phi)


def seasonal_theta(values: Floats, weights: Floats, period: int, alpha: Any, gamma: Any) -> Smoothed:
    """Theta, with a season that takes gamma of what the level leaves of each error.

    `alpha` and `gamma` may be arrays, to run many pairs at once.
    """
    level, slope = line(values)
    zero = 0.0 * alpha
    # The list grows as it is read, so each period finds its season as the cycle before left it.
    seasons = [zero] * period
    rows = []
    for value, weight, season in zip(values.tolist(), weights.tolist(), seasons, strict=False):
        one_step = level + slope / 2 + season
        error = weight * (value - one_step) if weight else zero
        level = one_step - season + alpha * error
        seasons.append(season + gamma * (1 - alpha) * error)
        rows.append((one_step, error, level, slope / 2 + zero, seasons[-1]))
    one_steps, errors, levels, trends, added = np.moveaxis(np.array(rows), 1, 0)
    return Smoothed(one_steps, errors, levels, trends, alpha, 0.0, 1.0, added, period)


def fit_seasonal_theta(values: Floats, weights: Floats, period: int, trust: float) -> dict[str, float]:
    """The best point of a coarse grid, since a season's few figures could not refine it.

    `trust` is from 0 to 1, and scales gamma, so that a doubtful season adapts less.
    """
    gammas = (trust * np.array(_SEASONAL_GAMMAS)).round(2)
    grid = np.array(list(product(_SEASONAL_ALPHAS, gammas)))
    latest = slice(-_SEASONAL_WINDOW, None)
    errors = seasonal_theta(values[latest], weights[latest], period, *grid.T).error
    alpha, gamma = grid[np.sum(errors**2, axis=0).argmin()].tolist()
    return {"alpha": alpha, "gamma": gamma}


def closed_up(values: Floats, weights: Floats) -> Floats:
    """The values to fit on: without the periods that hardly count, or the trend's rise across them."""
    counts = weights >= _LEAST_WEIGHT
    if counts.all() or counts.sum() < 2:
        return values
    passed_over = np.cumsum(~counts)
    _, slope = line(values)
    return np.asarray(values - slope * passed_over)[counts]


def variance_factors(psi: Floats) -> Floats:
    """The variance of the forecast error at each step ahead, in one-step variances."""
    return np.cumsum(np.concatenate([[1.0], psi[:-1] ** 2]))


def fit_ses(values: Floats, ranges: Ranges = METHODS["ses"].constants) -> dict[str, float]:
    return _fit_alpha(np.diff(values, prepend=values[0]), values, ranges)


def fit_theta(values: Floats, ranges: Ranges = METHODS["theta"].constants) -> dict[str, float]:
    intercept, slope = line(values)
    return _fit_alpha(np.diff(values, prepend=intercept) - slope / 2, values, ranges)


def fit_damped(values: Floats, ranges: Ranges = METHODS["damped"].constants) -> dict[str, float]:
    """Without a range for phi, this is Holt's method."""
    intercept, slope = line(values)
    # The starting trend acts as the change before the first one.
    changes = _scaled(np.concatenate([[slope], np.diff(values, prepend=intercept)]), values)

    def errors(candidates: Floats) -> Floats:
        # The damped trend is an ARIMA(1,1,2), which gives its errors without a loop over time.
        alpha = candidates[:, 0]
        beta = candidates[:, 1]
        phi = candidates[:, 2] if "phi" in ranges else np.ones(len(candidates))
        weights = np.column_stack([alpha * (1 + phi * beta) - 1 - phi, phi * (1 - alpha)])
        return recursive_filter(changes[1:] - phi[:, None] * changes[:-1], weights)

    return search(errors, ranges, _DAMPED_GRID if "phi" in ranges else _HOLT_GRID, len(values))


def _fit_alpha(changes: Floats, values: Floats, ranges: Ranges) -> dict[str, float]:
    scaled = _scaled(changes, values)

    def errors(candidates: Floats) -> Floats:
        # Each error is its change, and 1 − alpha of the error before.
        return recursive_filter(np.tile(scaled, (len(candidates), 1)), candidates - 1)

    return search(errors, ranges, _ALPHA_GRID, len(values))


def _scaled(changes: Floats, values: Floats) -> Floats:
    """The changes in units of the largest, or zeros where they are only rounding noise."""
    largest = float(np.abs(changes).max())
    return changes / largest if largest > FLAT * np.abs(values).max() else np.zeros_like(changes)
