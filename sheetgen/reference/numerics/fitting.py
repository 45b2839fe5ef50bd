"""Takes a function from parameters to errors, and gives the parameters with the least sum of squares.

It serves the few parameters of a recursion, in NumPy alone. SciPy would do it, but importing it takes
longer than a whole build of an ordinary series.
"""

from collections.abc import Callable, Mapping, Sequence
from itertools import product

import numpy as np

from sheetgen.reference.case import Floats

#: From candidate parameters, one set to a row, to their errors, one series to a row.
Errors = Callable[[Floats], Floats]
#: The least and most of each parameter. They are equal for one that is given.
Ranges = Mapping[str, tuple[float, float]]

#: Changes under this share of the largest value are only rounding, and leave nothing to fit.
FLAT = 1e-13
#: Candidates are tried in batches with about this many errors, which bounds the memory in use.
_CELLS_AT_ONCE = 200_000
#: Fitted parameters go into input cells, with this many decimals.
_DECIMALS = 4
#: The change in a parameter by which the errors' slopes are measured.
_NUDGE = 1e-6
#: A step must lower the sum of squares by this share.
_LEAST_GAIN = 1e-10
#: Each step is tried at these multiples of its length, and with ever more damping until one gains.
_STEP_SIZES = np.array([2.0, 1.0, 0.5, 0.1])
_DAMPINGS = (1e-9, 1e-2, 1.0, 1e2, 1e4)


def recursive_filter(inputs: Floats, weights: Floats) -> Floats:
    """Solve out[t] = inputs[t] − Σ weights[j] · out[t−1−j] in each row, starting from zeros.

    Multiplying both sides by the polynomial with its odd terms negated leaves a recursion on every
    second value, so log₂(n) passes over whole arrays replace a loop over time.
    """
    out = inputs.copy()
    order = weights.shape[1]
    stride = 1
    signs = (-1.0) ** np.arange(order + 1)
    polynomial = np.column_stack([np.ones(len(weights)), weights])
    while order and stride < out.shape[1] and np.abs(polynomial[:, 1:]).max() > 1e-17:
        mirror = polynomial * signs
        before = out.copy()
        for lag in range(1, order + 1):
            out[:, lag * stride :] += mirror[:, lag, None] * before[:, : -lag * stride]
        multiplied = np.zeros((len(weights), 2 * order + 1))
        for lag in range(order + 1):
            multiplied[:, lag : lag + order + 1] += mirror[:, lag, None] * polynomial
        polynomial = multiplied[:, ::2]
        stride *= 2
    return out


def search(errors: Errors, ranges: Ranges, points: Sequence[int], length: int) -> dict[str, float]:
    """Descend from the best point in each half of a grid, as there can be several local minima.

    The grid has `points` values of each parameter, and each candidate has `length` errors.
    """
    axes = [np.linspace(*bounds, count) for bounds, count in zip(ranges.values(), points, strict=True)]
    grid = np.array(list(product(*axes)))
    low, high = np.array(list(ranges.values())).T
    halves = np.split(grid[grid[:, -1].argsort(kind="stable")], 2)
    minima = [descend(errors, best_of(errors, half, length), low, high) for half in halves]
    best = [round(value, _DECIMALS) for value in best_of(errors, np.array(minima), length).tolist()]
    return dict(zip(ranges, np.clip(best, low, high).tolist(), strict=True))


def best_of(errors: Errors, candidates: Floats, length: int) -> Floats:
    """The first of the candidates with the least sum of squares over `length` errors."""
    rows = max(1, _CELLS_AT_ONCE // length)
    sums = [_sums(errors(candidates[first : first + rows])) for first in range(0, len(candidates), rows)]
    best: Floats = candidates[np.concatenate(sums).argmin()]
    return best


def descend(errors: Errors, start: Floats, low: Floats, high: Floats, steps: int = 60) -> Floats:
    """The nearest minimum of the sum of squares between the bounds, by damped Gauss–Newton steps.

    Parameters should be scaled to about 1.
    """
    point = start
    for _ in range(steps):
        better = _step(errors, point, low, high)
        if better is None:
            break
        point = better
    return point


def _step(errors: Errors, point: Floats, low: Floats, high: Floats) -> Floats | None:
    """A point with a smaller sum of squares. None if no step from here finds one."""
    around = errors(np.vstack([point, point + _NUDGE * np.eye(len(point))]))
    here = around[0]
    jacobian = (around[1:] - here) / _NUDGE
    gradient = jacobian @ here
    # A parameter is held if it presses against a bound, or if it has no effect.
    can_move = ((point > low) | (gradient < 0)) & ((point < high) | (gradient > 0))
    free = can_move & jacobian.any(axis=1)
    if not free.any():
        return None
    curvature = jacobian[free] @ jacobian[free].T
    for damping in _DAMPINGS:
        step = np.zeros(len(point))
        step[free] = np.linalg.solve(curvature + damping * np.diag(curvature.diagonal()), -gradient[free])
        trials = np.clip(point + _STEP_SIZES[:, None] * step, low, high)
        sums = _sums(errors(trials))
        if sums.min() < float(here @ here) * (1 - _LEAST_GAIN):
            return np.asarray(trials[sums.argmin()])
    return None


def _sums(errors: Floats) -> Floats:
    """The sum of squares of each row. One that failed to compute is infinite, so that it never wins."""
    sums: Floats = np.einsum("ij,ij->i", errors, errors)
    return np.where(np.isnan(sums), np.inf, sums)
