"""Holt-Winters, as Bowerman, O'Connell and Koehler give it: level, trend and season, each smoothed."""

from typing import Any

import numpy as np

from sheetgen.core.winters import starting_rows
from sheetgen.reference.case import Case, Extrapolation, Fit, Floats, Known, season_means
from sheetgen.reference.numerics import fitting, smoothing
from sheetgen.reference.numerics.distributions import critical_z

#: The constants of a long series are fitted on this many of its first figures.
_MOST_FITTED = 3_000


def fit(case: Case, known: Known) -> Fit:
    start, rows = _start(case), min(case.n, _MOST_FITTED)
    scale = np.abs(case.regular).max() or 1.0

    def errors(candidates: Floats) -> Floats:
        return np.asarray(_run(case, start, rows, *candidates.T)["winters_error"].T / scale)

    found = fitting.search(errors, case.spec.options.ranges("winters"), (8, 5, 6), rows)
    return Fit({f"winters_{name}": value for name, value in found.items()})


def project(case: Case, known: Known) -> Extrapolation:
    alpha, beta, gamma = (case.input(f"winters_{name}") for name in ("alpha", "beta", "gamma"))
    start, ahead = _start(case), case.future_t - case.n
    run = _run(case, start, case.n, *np.array([alpha, beta, gamma]))
    error, relative = run["winters_error"], run["winters_error"] / run["winters_one_step"]
    path = run["winters_level"][-1] + ahead * run["winters_trend"][-1]
    # A multiplicative season's errors grow with the level, so they are measured as shares.
    scatter = relative if case.spec.multiplicative else error
    freedom = max(int(case.kept.sum()) - 3, 1)
    spread, critical = np.sqrt(scatter @ scatter / freedom), critical_z(case.input("level"))
    psi = alpha * (1 + ahead * beta) + (1 - alpha) * gamma * (ahead % case.period == 0)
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
    names = ("level", "trend", "line", "ratio", "average", "index")
    return {
        f"start_{name}": x for name, x in zip(names, (level, trend, line, ratio, average, index), strict=True)
    }


def _run(case: Case, start: Known, rows: int, alpha: Any, beta: Any, gamma: Any) -> Known:
    """For one set of constants, or for many at once."""
    zero = np.zeros_like(alpha)
    level, trend = start["start_level"] + zero, start["start_trend"] + zero
    seasons = [index + zero for index in start["start_index"][case.season[: case.period]]]
    steps, figures = [], case.regular
    for row in range(rows):
        base, index = level + trend, seasons[row]
        one_step = case.restore(base, index)
        # A period that is left out does just as was forecast.
        y = figures[row] + zero if case.kept[row] else one_step
        earlier, level = level, alpha * case.remove(y, index) + (1 - alpha) * base
        trend = beta * (level - earlier) + (1 - beta) * trend
        seasons.append(gamma * case.remove(y, level) + (1 - gamma) * index)
        steps.append((base, index, one_step, y, y - one_step, level, trend, seasons[-1]))
    names = ("base", "index", "one_step", "figure", "error", "level", "trend", "season")
    return {
        f"winters_{name}": column
        for name, column in zip(names, np.moveaxis(np.array(steps), 1, 0), strict=True)
    }
