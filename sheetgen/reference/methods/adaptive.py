"""`auto` for hours, days and weeks: a slow level, a season that adapts, and the latest gap, which fades.

A large surprise counts only up to a limit, until a streak of them shows that the level has shifted.
"""

from itertools import product
from typing import Any, NamedTuple

import numpy as np

from sheetgen.core.auto import GAP_SHARE, ON_HOLIDAYS, SPREAD, STREAK, TREND_SHARE
from sheetgen.reference.calendar import events
from sheetgen.reference.case import Case, Extrapolation, Floats, Known
from sheetgen.reference.evaluation import accuracy
from sheetgen.reference.numerics import smoothing
from sheetgen.reference.numerics.distributions import critical_z

_CONSTANTS = ("alpha", "delta", "rho", "phi")
#: Constants are chosen on this many of the latest periods. A trend must cut the error by this share.
_WINDOW, _TREND_MUST_GAIN, _PHI = 1_500, 0.03, 0.995


class _Search(NamedTuple):
    #: In standard deviations of the noise.
    limit: float
    alphas: tuple[float, ...]
    deltas: tuple[float, ...]
    rhos: tuple[float, ...]
    #: The horizons whose errors choose among those, and the periods that are passed over at the start.
    ahead: tuple[int, ...]
    warm_up: int = 7


_DAILY = _Search(
    1.5, (0.01, 0.02, 0.05, 0.1, 0.2, 0.5), (0.04, 0.15), (0, 0.5, 0.8, 0.95), (1, 2, 4, 7, 12, 20, 28)
)
_SEARCHES = {
    "hourly": _Search(
        100,
        (0, 0.01, 0.03, 0.1),
        (0.05, 0.15, 0.3, 0.6, 1),
        (0.6, 0.85, 0.95, 0.99, 1),
        (1, 3, 6, 12, 18, 24, 36, 48),
        168,
    ),
    "weekly": _Search(4, (0.02, 0.05, 0.1, 0.2, 0.4, 0.7, 1), (0,), _DAILY.rhos, (1, 2, 4, 8, 13)),
}


def fit(case: Case, known: Known) -> Known:
    search, x = _SEARCHES.get(str(case.spec.frequency), _DAILY), _input(case, known)[-_WINDOW:]
    # Over years, a quick weekly pattern only learns noise.
    deltas = search.deltas[:1] if search is _DAILY and len(x) > 365 else search.deltas
    grid = np.array(list(product(search.alphas, deltas, search.rhos, (0, _PHI)))).T
    limit = float(f"{max(search.limit * events.noise(x), 1e-4 * np.nanmax(np.abs(x)), 1e-12):.3g}")
    states, skip = _run(x, case.period, limit, *grid), min(search.warm_up, len(x) // 3)
    loss = sum(
        np.nansum(np.abs(_errors(x[:, None], states, h, *grid[2:])[skip:]), axis=0)
        for h in search.ahead
        if h < len(x)
    )
    best = int(np.argmin(loss * (1 + _TREND_MUST_GAIN * (grid[3] > 0))))
    own = {name: state[:, best] for name, state in states.items()}
    reach = max(2, min(search.ahead[-1], len(x) // 3))
    reach = max(reach, min(case.horizon, len(x) // 3, 200))
    errors = np.array(
        [_errors(x, own, h, *grid[2:, best])[: len(x) - reach][skip:] for h in range(1, reach + 1)]
    )
    found = (*grid[:, best].tolist(), limit, *_powers(errors))
    return {
        f"adaptive_{name}": x
        for name, x in zip((*_CONSTANTS, "limit", "growth", "cancelling"), found, strict=True)
    }


def project(case: Case, known: Known) -> Extrapolation:
    alpha, delta, rho, phi = constants = [case.input(f"adaptive_{name}") for name in _CONSTANTS]
    x, ahead = _input(case, known), case.future_t - case.n
    run = _run(x, case.period, case.input("adaptive_limit"), alpha, delta, rho, phi)
    steps = np.cumsum(phi**ahead)
    path = (
        run["level"][-1] + steps * run["trend"][-1] + np.resize(run["season"][-case.period :], case.horizon)
    )
    # The errors were measured on the cycles that gave the indices.
    cycles = max(case.n / (case.spec.effects.second or case.period), 2)
    error = SPREAD * accuracy.mean(np.abs(run["miss"])) * (1 + 1 / cycles)
    critical = critical_z(case.input("level"))
    spread = (
        error
        * ahead ** case.input("adaptive_growth")
        * np.where(_on_holiday(case)[case.ahead], ON_HOLIDAYS, 1)
    )
    workings = {f"adaptive_{name}": column for name, column in run.items()} | {
        "adaptive_input": x,
        "adaptive_start": _start(x, case.period)[0],
        "adaptive_slope": _start(x, case.period)[1],
        "adaptive_size": np.abs(run["miss"]),
        "adaptive_steps": steps,
        "standard_error": error,
        "critical_z": critical,
        "forecast_error": spread,
        "parameters_in_range": all(0 <= rate <= 1 for rate in constants)
        and all(0 <= case.input(f"adaptive_{name}") <= 1 for name in ("growth", "cancelling"))
        and case.input("adaptive_limit") > 0,
    }
    half_width, path = critical * spread, path + run["gap"][-1] * rho**ahead
    workings["adaptive_path"] = path
    common = half_width / case.horizon ** case.input("adaptive_cancelling")
    return Extrapolation(run["one_step"], path, half_width, workings, 0.0, common=common, floored=True)


def _on_holiday(case: Case) -> Any:
    """A holiday changes a whole day, but only part of a week."""
    if case.spec.effects.holidays and case.spec.sub_weekly:
        return case.calendar["holiday_key"] > 0
    return np.zeros(case.n + case.horizon, dtype=bool)


def _input(case: Case, known: Known) -> Floats:
    return np.where((known["auto_weight"] >= 0.5) & ~_on_holiday(case)[: case.n], known["auto_log"], np.nan)


def _start(x: Floats, period: int) -> tuple[float, float]:
    first = accuracy.mean(x[: min(period, 7)])
    return accuracy.mean(x) if np.isnan(first) else first, smoothing.line(x)[1]


def _run(x: Floats, period: int, limit: float, alpha: Any, delta: Any, rho: Any, phi: Any) -> Known:
    """For one set of constants, or for many at once; so its choices are made by arithmetic."""
    zero = 0.0 * alpha
    level, trend = (start + zero for start in _start(x, period))
    seasons, gap, streak, rows = [zero] * period, zero, zero, []
    for value, season in zip(x.tolist(), seasons, strict=False):
        trend, gap, streak = phi * trend, rho * gap, streak * (abs(streak) < STREAK)
        level = base = level + trend
        carried, error = gap, zero
        one_step = level + season + gap
        miss = value - one_step
        if value == value:
            side = 1.0 * (miss + gap > limit) - 1.0 * (miss + gap < -limit)
            streak = side + streak * (streak * side > 0)
            steady = abs(streak) < STREAK
            beyond = (miss - limit) * (miss > limit) + (miss + limit) * (miss < -limit)
            error = steady * (gap + miss - beyond)
            level = level + alpha * error + (1 - steady) * (miss + gap)
            trend = trend + TREND_SHARE * alpha * error
            gap = steady * (gap + GAP_SHARE * ((1 - alpha) * error - gap))
        seasons.append(season + delta * error)
        rows.append((base, carried, one_step, miss, streak, error, level, trend, seasons[-1], gap))
    names = ("base", "carried", "one_step", "miss", "streak", "error", "level", "trend", "season", "gap")
    columns = dict(zip(names, np.moveaxis(np.array(rows), 1, 0), strict=True))
    return columns | {"seasons": np.array(seasons)}


def _errors(x: Floats, states: Known, h: int, rho: Any, phi: Any) -> Any:
    """Of the forecast h periods ahead, from every origin that has one."""
    n = len(x) - h
    first = (h - 1) % (len(states["seasons"]) - len(x)) + 1
    trend = states["trend"][:n] * (phi * (1 - phi**h) / (1 - phi))
    return x[h:] - (
        states["level"][:n] + trend + states["seasons"][first : first + n] + states["gap"][:n] * rho**h
    )


def _powers(errors: Floats) -> tuple[float, float]:
    """From errors by horizon and origin: the powers of h by which one error grows, and a total's shrinks."""
    size = np.array([accuracy.mean(np.abs(row)) for row in errors])
    logs = np.log(np.arange(1, len(errors) + 1))
    errors = np.nan_to_num(errors)
    growth = logs @ np.log(size / size[0]) / (logs @ logs)
    cancelling = 0.8 * np.log(np.abs(errors).sum() / np.abs(errors.sum(axis=0)).sum()) / logs[-1]
    found = np.clip(np.nan_to_num([growth, cancelling]), 0, [1, 0.4]).round(3)
    return float(found[0]), float(found[1])
