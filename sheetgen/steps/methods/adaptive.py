"""`auto` for hours, days and weeks: a slow level, a season that adapts, and the latest gap, which fades.

A large surprise counts only up to a limit, until a streak of them shows that the level has shifted.
"""

from dataclasses import replace

from sheetgen.core.auto import GAP_SHARE, ON_HOLIDAYS, SPREAD, STREAK, TREND_SHARE
from sheetgen.formula.blocks import Unit
from sheetgen.formula.expr import Expr, Whole
from sheetgen.formula.functions import (
    ABS,
    AND,
    AVERAGE,
    IF,
    IFERROR,
    ISNUMBER,
    MAX,
    MEDIAN,
    MIN,
    OR,
    ROWS,
    SLOPE,
)
from sheetgen.steps.bounds import LIMIT, SHARE
from sheetgen.steps.builder import FUTURE, Builder, Column
from sheetgen.steps.methods.projection import Projection, critical_z, interval_workings
from sheetgen.steps.methods.smoothing import Smoother

_CONSTANTS = {
    "alpha": "The share of each error that goes into the level.",
    "delta": "The share of each error that goes into the season.",
    "rho": "The share of the gap that lasts into the next period.",
    "phi": "The share of the trend that lasts into the next period; 0 for no trend.",
}


def project(add: Smoother, y: Column) -> Projection:
    add, m = replace(add, method="adaptive", title=""), add.m
    with m.families("smoothing"):
        alpha, delta, rho, phi = (
            m.input(f"adaptive_{n}", n.capitalize(), words, Unit.RATE, SHARE)
            for n, words in _CONSTANTS.items()
        )
        limit = m.input(
            "adaptive_limit", "Limit", "A larger surprise counts only this much.", add.unit, LIMIT
        )
        x = _input(add, y)
        _forecast_each(add, x, rho, phi)
        _update(add, x, limit, alpha, delta, phi)
        steps = add.trend_steps(phi)
    level, trend, gap = (m.last(m[f"adaptive_{name}"]) for name in ("level", "trend", "gap"))
    season = m.latest_cycle(m["adaptive_season"])
    with m.families("smoothing"):
        path = level + steps * trend + season + gap * rho ** m["ahead"]
        meaning = "The last level and trend, the season as it has adapted, and what is left of the last gap."
        path = m.column("adaptive_path", path, "Forecast", meaning, add.unit, domain=FUTURE)
    with interval_workings(m):
        half_width, common = _interval(add)
    return Projection(m["adaptive_one_step"], path, half_width, meaning, None, common=common, floored=True)


def _on_holiday(m: Builder, when: str = "") -> Expr | None:
    """A holiday changes a whole day, but only part of a week."""
    return m[f"{when}holiday_key"] > 0 if m.spec.effects.holidays and m.spec.sub_weekly else None


def _input(add: Smoother, y: Column) -> Column:
    skips = [test for test in (add.weight and add.weight < 0.5, _on_holiday(add.m)) if test]
    content = IF(OR(*skips) if skips[1:] else skips[0], "", y) if skips else y
    return add.column("input", content, "What counts", "Blank where the period says little of the level.")


def _forecast_each(add: Smoother, x: Column, rho: Expr, phi: Expr) -> None:
    m = add.m
    start = IFERROR(AVERAGE(Whole(x.name, 0, min(m.period, 7))), AVERAGE(x.all()))
    start = add.scalar("start", start, "Starting level", "The mean of the first figures.", add.unit)
    slope = add.scalar("slope", SLOPE(x.all(), m["t"].all()), "Starting trend", "That of the line.", add.unit)
    base = add.later("level")[-1] + phi * add.later("trend")[-1]
    base = add.column("base", base, "Level + trend", "Those of the period before.", start + phi * slope)
    carried = add.column("carried", rho * add.later("gap")[-1], "Gap left", "Rho times the gap before.")
    first = {0: base} | dict.fromkeys(range(1, m.period), base + carried)
    content, meaning = base + add.later("season")[-m.period] + carried, "With the season of a cycle before."
    one_step = m.column("adaptive_one_step", content, "One-step forecast", meaning, add.unit, special=first)
    add.column("miss", IF(ISNUMBER(x), x - one_step, ""), "Surprise", "The figure minus that.")


def _update(add: Smoother, x: Column, limit: Expr, alpha: Expr, delta: Expr, phi: Expr) -> None:
    m, known = add.m, ISNUMBER(x)
    base, carried, miss = (m[f"adaptive_{name}"] for name in ("base", "carried", "miss"))

    def streak_after(before: Expr | int, off: Expr) -> Expr:
        up, down = (MAX(before, 0) + 1, MIN(before, 0) - 1) if before else (1, -1)
        return IF(known, IF(off > limit, up, IF(off < -limit, down, 0)), before)

    # A streak starts afresh after a jump.
    before = add.later("streak")[-1]
    content, first = streak_after(IF(ABS(before) < STREAK, before, 0), miss + carried), streak_after(0, miss)
    meaning = f"Large errors in a row on one side. At {STREAK} the level jumps."
    streak = m.column("adaptive_streak", content, "Streak", meaning, Unit.COUNT, special={0: first})
    jumps, limited = ABS(streak).eq(STREAK), MEDIAN(-limit, miss, limit)
    meaning = "The gap left, plus the surprise up to its limit."
    error = add.column(
        "error",
        IF(AND(known, ABS(streak) < STREAK), carried + limited, 0),
        "Error",
        meaning,
        IF(known, limited, 0),
    )
    meaning = "Level + trend, plus alpha times the error."
    add.column(
        "level", base + IF(jumps, miss + carried, alpha * error), "Level", meaning, base + alpha * error
    )
    correction, meaning = TREND_SHARE * alpha * error, "Phi times the trend before, plus a little of that."
    add.column(
        "trend",
        phi * add.later("trend")[-1] + correction,
        "Trend",
        meaning,
        phi * m.one("adaptive_slope") + correction,
    )
    content = add.later("season")[-m.period] + delta * error
    meaning = "That of a cycle before, plus delta times the error."
    m.column(
        "adaptive_season",
        content,
        "Season",
        meaning,
        add.unit,
        special=dict.fromkeys(range(m.period), delta * error),
    )
    left = GAP_SHARE * (1 - alpha) * error
    content = IF(known, IF(jumps, 0, (1 - GAP_SHARE) * carried + left), carried)
    add.column("gap", content, "Gap", "Halfway from the gap left to what the level has not taken up.", left)


def _interval(add: Smoother) -> tuple[Expr, Expr]:
    """The half-width, and the same as it counts in the total's."""
    m, miss = add.m, add.m["adaptive_miss"]
    meaning = "The error grows as the periods ahead to this power, as it did in the history."
    growth = m.input("adaptive_growth", "Growth of the error", meaning, Unit.RATE, SHARE)
    meaning = "Errors in a total cancel by the horizon to this power, as they did in the history."
    cancelling = m.input("adaptive_cancelling", "Cancelling", meaning, Unit.RATE, SHARE)
    with m.families("smoothing"):
        size = add.column("size", IF(ISNUMBER(miss), ABS(miss), ""), "Size of surprise", "Without its sign.")
    cycles = MAX(m.one("count") / (m.spec.effects.second or m.period), 2)
    meaning = f"{SPREAD} times the mean size of a surprise, and more where few cycles gave the indices."
    error = m.scalar(
        "standard_error",
        SPREAD * AVERAGE(size.all()) * (1 + 1 / cycles),
        "Standard error, s",
        meaning,
        add.unit,
    )
    spread = error * m["ahead"] ** growth
    if holiday := _on_holiday(m, "future_"):
        spread *= IF(holiday, ON_HOLIDAYS, 1)
    spread = m.column(
        "forecast_error",
        spread,
        "Forecast error",
        "The typical error this far ahead.",
        add.unit,
        domain=FUTURE,
    )
    half_width = critical_z(m) * spread
    return half_width, half_width / ROWS(spread.all()) ** cancelling
