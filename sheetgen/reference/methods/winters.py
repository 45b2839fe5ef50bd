"""`--forecast winters`: Holt-Winters as Bowerman, O'Connell and Koehler give it, with a season of its own.

For each figure y, where S is its season's index from a cycle before:

    L = α·y/S + (1 − α)(L + T)
    T = β·(the rise in L) + (1 − β)·T
    S = γ·y/L + (1 − γ)·S
    forecast h periods ahead = (L + h·T)·S

The additive model subtracts where this divides, and adds S where it multiplies.
"""

from typing import Any

import numpy as np

from sheetgen.core.winters import starting_rows
from sheetgen.reference.case import Case, Extrapolation, Fit, Floats, Known, prefixed, season_means
from sheetgen.reference.numerics import fitting, smoothing
from sheetgen.reference.numerics.distributions import critical_z

#: The constants of a long series are fitted on this many of its first figures.
_MOST_FITTED = 3_000
#: The values of alpha, beta and gamma in the grid from which the search starts.
_GRID = (8, 5, 6)


def fit(case: Case, known: Known) -> Fit:
    start = _start(case)
    rows = min(case.n, _MOST_FITTED)
    scale = np.abs(case.regular).max() or 1.0

    def errors(candidates: Floats) -> Floats:
        return np.asarray(_run(case, start, rows, *candidates.T)["winters_error"].T / scale)

    found = fitting.search(errors, case.spec.options.ranges("winters"), _GRID, rows)
    return Fit(prefixed("winters_", found))


def project(case: Case, known: Known) -> Extrapolation:
    alpha, beta, gamma = (case.input(f"winters_{name}") for name in ("alpha", "beta", "gamma"))
    start = _start(case)
    run = _run(case, start, case.n, *np.array([alpha, beta, gamma]))
    ahead = case.future_t - case.n
    path = run["winters_level"][-1] + ahead * run["winters_trend"][-1]

    error = run["winters_error"]
    relative = error / run["winters_one_step"]
    # A multiplicative season's errors grow with the level, so they are measured as shares.
    scatter = relative if case.spec.multiplicative else error
    freedom = max(int(case.kept.sum()) - 3, 1)  # Each of the three constants takes one.
    spread = np.sqrt(scatter @ scatter / freedom)
    critical = critical_z(case.input("level"))
    # An error stays in the level and the trend, and comes back through its season once in each cycle.
    through_season = np.where(ahead % case.period == 0, (1 - alpha) * gamma, 0)
    psi = alpha * (1 + ahead * beta) + through_season
    factor = smoothing.variance_factors(psi)
    own = critical * spread * (np.abs(path) if case.spec.multiplicative else 1)
    workings = {
        "winters_sse": error @ error,
        "winters_relative": relative,
        "winters_carry": psi,
        "impulse_sum": np.cumsum(np.r_[1, psi[:-1]]),
        "freedom": freedom,
        "standard_error": spread,
        "critical_z": critical,
        "variance_factor": factor,
        "parameters_in_range": all(0 <= rate <= 1 for rate in (alpha, beta, gamma)),
    }
    index = np.r_[run["winters_index"], np.resize(run["winters_season"][-case.period :], case.horizon)]
    half_width = own * np.sqrt(factor)
    return Extrapolation(
        run["winters_base"], path, half_width, start | run | workings, own, psi, floored=True, index=index
    )


def _start(case: Case) -> Known:
    """The line through the first cycles, and each season's mean ratio to it."""
    y = case.regular[: starting_rows(case.spec)]
    level, trend = smoothing.line(y)
    line = level + trend * case.t[: len(y)]
    ratio = case.remove(y, line)
    average = season_means(ratio, case.season[: len(y)], case.period)
    index = case.remove(average, average.mean()) if case.spec.multiplicative else average
    return {
        "start_level": level,
        "start_trend": trend,
        "start_line": line,
        "start_ratio": ratio,
        "start_average": average,
        "start_index": index,
    }


def _run(case: Case, start: Known, rows: int, alpha: Any, beta: Any, gamma: Any) -> Known:
    """The states after each of the first `rows` figures, for one set of constants or for many at once."""
    # Adding this gives a number the shape of the constants.
    zero = np.zeros_like(alpha)
    level = start["start_level"] + zero
    trend = start["start_trend"] + zero
    seasons = [index + zero for index in start["start_index"][case.season[: case.period]]]
    figures = case.regular
    steps = []
    for row in range(rows):
        base = level + trend
        index = seasons[row]
        one_step = case.restore(base, index)
        # A period that is left out does just as was forecast.
        y = figures[row] + zero if case.kept[row] else one_step
        earlier_level = level
        level = alpha * case.remove(y, index) + (1 - alpha) * base
        trend = beta * (level - earlier_level) + (1 - beta) * trend
        seasons.append(gamma * case.remove(y, level) + (1 - gamma) * index)
        steps.append((base, index, one_step, y, y - one_step, level, trend, seasons[-1]))
    names = ("base", "index", "one_step", "figure", "error", "level", "trend", "season")
    return prefixed("winters_", dict(zip(names, np.moveaxis(np.array(steps), 1, 0), strict=True)))
