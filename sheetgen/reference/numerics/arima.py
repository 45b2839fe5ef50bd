"""Takes a series, and chooses, fits or runs an ARIMA(p, d, q) by conditional least squares.

That is R's `arima(method = "CSS")`. With w the series after d differences, less a constant:

    w[t] = ar₁·w[t−1] + … + arₚ·w[t−p] + e[t] + ma₁·e[t−1] + … + ma_q·e[t−q]

The constant is a mean when d is 0, a drift when d is 1, and nothing when d is 2.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np

from sheetgen.reference.case import Floats
from sheetgen.reference.numerics.fitting import FLAT, descend, recursive_filter

Order = tuple[int, int, int]

MOST_TERMS = 3
MOST_DIFFERENCES = 2
#: The 5% point of the KPSS statistic for a series that is stationary about a level.
KPSS_LIMIT = 0.463
#: The order of a long series is chosen on this many of its latest values.
CHOICE_WINDOW = 2_000
#: Partial autocorrelations stay within this, just short of the edge of stability.
_MOST_PARTIAL = 0.99
#: An order is tried only if the series has this many errors for each of its coefficients.
_ERRORS_PER_TERM = 8
#: The name of the constant after each number of differences that has one.
_CONSTANTS = {0: "mean", 1: "drift"}


@dataclass(frozen=True)
class Arima:
    """A model run over a series. Columns are as long as the series, with NaN where they have not begun."""

    #: The series itself, then each difference of it.
    differences: tuple[Floats, ...]
    #: The last difference less the constant.
    centered: Floats
    error: Floats
    constant: float
    ar: Floats
    ma: Floats

    @property
    def one_step(self) -> Floats:
        return self.differences[0] - self.error

    @property
    def sse(self) -> float:
        return float(np.nansum(self.error**2))

    @property
    def variance(self) -> float:
        count = np.count_nonzero(~np.isnan(self.error))
        return self.sse / int(count) if count else np.nan

    def centered_forecast(self, horizon: int) -> Floats:
        """The recursion carried on with future errors of zero."""
        return _arma(self.ar, self.ma, self.centered, np.nan_to_num(self.error), [0.0] * horizon)

    def forecasts(self, horizon: int) -> tuple[Floats, ...]:
        """The forecast of each of `differences`, the series itself first."""
        paths = [self.centered_forecast(horizon) + self.constant]
        for column in self.differences[-2::-1]:
            paths.insert(0, column[-1] + np.cumsum(paths[0]))
        return tuple(paths)

    def psi(self, horizon: int) -> tuple[Floats, ...]:
        """What one error does to each of `differences` 0, 1, ... periods later, the series itself first."""
        one_error = [1.0 if step == 0 else 0.0 for step in range(horizon)]
        weights = [_arma(self.ar, self.ma, np.zeros(0), np.zeros(0), one_error)]
        for _ in self.differences[1:]:
            weights.insert(0, np.cumsum(weights[0]))
        return tuple(weights)


@dataclass(frozen=True)
class Choice:
    """An order, and the evidence for it."""

    order: Order
    #: The KPSS statistic after 0, 1, ... differences.
    kpss: tuple[float, ...]
    #: Each order tried with its BIC, best first.
    scores: tuple[tuple[Order, float], ...]


def parameter_names(order: Order) -> list[str]:
    p, d, q = order
    terms = [f"ar{lag}" for lag in range(1, p + 1)] + [f"ma{lag}" for lag in range(1, q + 1)]
    return [*terms, _CONSTANTS[d]] if d in _CONSTANTS else terms


def fewest_values(order: Order) -> int:
    """The shortest series that leaves more errors than parameters."""
    p, d, _ = order
    return p + d + len(parameter_names(order)) + 1


def run(values: Floats, order: Order, parameters: Mapping[str, float]) -> Arima:
    p, d, q = order
    given = np.array([parameters[name] for name in parameter_names(order)], dtype=float)
    ar = given[:p]
    ma = given[p : p + q]
    constant = float(given[p + q :].sum())
    differences = [values]
    for _ in range(d):
        differences.append(np.diff(differences[-1], prepend=np.nan))
    centered = differences[-1] - constant

    past = centered.tolist()
    # The errors before the recursion can start are taken as 0, which is what makes the fit conditional.
    errors = [0.0] * (q + p + d)
    ar_terms = list(enumerate(ar.tolist(), 1))
    ma_terms = list(enumerate(ma.tolist(), 1))
    for t in range(p + d, len(values)):
        from_values = sum(weight * past[t - lag] for lag, weight in ar_terms)
        from_errors = sum(weight * errors[-lag] for lag, weight in ma_terms)
        errors.append(past[t] - (from_values + from_errors))
    error = np.array(errors[q:])
    error[: p + d] = np.nan
    return Arima(tuple(differences), centered, error, constant, ar, ma)


def _arma(ar: Floats, ma: Floats, past: Floats, past_errors: Floats, new_errors: list[float]) -> Floats:
    """The values that follow `past`, given the errors to come."""
    values = [0.0] * MOST_TERMS + past[-MOST_TERMS:].tolist()
    errors = [0.0] * MOST_TERMS + past_errors[-MOST_TERMS:].tolist()
    known = len(values)
    for error in new_errors:
        from_values = sum(weight * values[-lag] for lag, weight in enumerate(ar.tolist(), 1))
        from_errors = sum(weight * errors[-lag] for lag, weight in enumerate(ma.tolist(), 1))
        values.append(error + from_values + from_errors)
        errors.append(error)
    return np.array(values[known:])


def stability_margin(coefficients: Floats) -> float:
    """Above zero exactly when 1 − a·z − b·z² − c·z³ has every root outside the unit circle (Jury's test)."""
    a, b, c = [*coefficients.tolist(), 0.0, 0.0, 0.0][:3]
    return float(np.min([1 - a - b - c, 1 + a - b + c, 1 - c * c - abs(b + a * c)]))


def fit(values: Floats, order: Order) -> dict[str, float]:
    """The stationary and invertible coefficients with the least conditional sum of squares."""
    p, d, q = order
    names = parameter_names(order)
    changes = np.diff(values, d)
    center = float(changes.mean()) if d in _CONSTANTS else 0.0
    scale = float(np.abs(changes - center).max())
    if scale <= FLAT * np.abs(values).max():
        return {name: center if name == _CONSTANTS.get(d) else 0.0 for name in names}

    scaled = (changes - center) / scale
    best = _search(scaled[-CHOICE_WINDOW:], order)
    if len(scaled) > CHOICE_WINDOW:
        # That is near enough to be refined on the whole series in a few steps.
        best, _ = _descend(scaled, p, q, best, steps=10)
    ar = _from_partials(best[None, :p])[0]
    ma = -_from_partials(best[None, p : p + q])[0]
    constant = center + scale * best[p + q :]
    return {name: float(value) for name, value in zip(names, [*ar, *ma, *constant], strict=True)}


def _search(changes: Floats, order: Order) -> Floats:
    """Descend from no correlation and, as mixed models have several local minima, from either side of it."""
    p, _, q = order
    is_mixed = p > 0 and q > 0
    starts = np.zeros((3 if is_mixed else 1, len(parameter_names(order))))
    if is_mixed:
        starts[1:, [0, p]] = [[0.7], [-0.7]]
    minima = [_descend(changes, p, q, start) for start in starts]
    best, _ = min(minima, key=lambda found: found[1] @ found[1])
    return best


def _descend(changes: Floats, p: int, q: int, start: Floats, steps: int = 60) -> tuple[Floats, Floats]:
    """The best point and its errors.

    A point is p and then q partial autocorrelations, and then any constant. In those terms the stable
    models are simply those between −1 and 1.
    """

    def errors(candidates: Floats) -> Floats:
        centered = changes - candidates[:, p + q :].sum(axis=1, keepdims=True)
        ar = _from_partials(candidates[:, :p])
        inputs = centered[:, p:].copy()
        for lag in range(1, p + 1):
            inputs -= ar[:, lag - 1, None] * centered[:, p - lag : -lag]
        return recursive_filter(inputs, -_from_partials(candidates[:, p : p + q]))

    high = np.where(np.arange(len(start)) < p + q, _MOST_PARTIAL, np.inf)
    best = descend(errors, start, -high, high, steps)
    return best, errors(best[None])[0]


def _from_partials(partials: Floats) -> Floats:
    """Autoregressive coefficients from partial autocorrelations, by Durbin and Levinson's recursion."""
    coefficients = partials.copy()
    for lag in range(1, partials.shape[1]):
        coefficients[:, :lag] -= partials[:, lag, None] * coefficients[:, lag - 1 :: -1]
    return coefficients


def kpss(values: Floats) -> float:
    """The statistic of Kwiatkowski, Phillips, Schmidt and Shin; a large one calls for a difference."""
    n = len(values)
    deviations = values - values.mean()
    lags = int(3 * np.sqrt(n) / 13)
    variance = deviations @ deviations
    for lag in range(1, lags + 1):
        variance += 2 * (1 - lag / (lags + 1)) * (deviations[lag:] @ deviations[:-lag])
    return float(np.sum(np.cumsum(deviations) ** 2) / (n * variance))


def choose(values: Floats) -> Choice:
    """Difference until the KPSS test passes, then take the p and q with the lowest BIC."""
    values = values[-CHOICE_WINDOW:]
    statistics: list[float] = []
    for d in range(MOST_DIFFERENCES + 1):
        changes = np.diff(values, d)
        if np.ptp(changes) <= FLAT * np.abs(values).max():
            return Choice((0, d, 0), (*statistics, 0.0), ())
        statistics.append(kpss(changes / np.ptp(changes)))
        if statistics[-1] <= KPSS_LIMIT:
            break

    scores = sorted(_scores(changes, d), key=lambda score: score[1])
    return Choice(scores[0][0], tuple(statistics), tuple(scores))


def _scores(changes: Floats, d: int) -> Iterator[tuple[Order, float]]:
    """The BIC of each order that the series is long enough for, all over the same periods."""
    most_terms = min(2 * MOST_TERMS, len(changes) // _ERRORS_PER_TERM)
    count = len(changes) - min(most_terms, MOST_TERMS)
    center = changes.mean() if d in _CONSTANTS else 0.0
    scale = float(np.ptp(changes))
    scaled = (changes - center) / scale
    for p, q in product(range(MOST_TERMS + 1), repeat=2):
        if p + q > most_terms:
            continue
        parameters = len(parameter_names((p, d, q)))
        best, errors = _descend(scaled, p, q, np.zeros(parameters), steps=15)
        # A fit at the edge of stability owes its small errors to where the recursion happens to start.
        if np.all(np.abs(best[: p + q]) < _MOST_PARTIAL):
            log_variance = np.log(max(float(np.mean(errors[-count:] ** 2)), 1e-20)) + 2 * np.log(scale)
            yield (p, d, q), float(count * log_variance + parameters * np.log(count))
