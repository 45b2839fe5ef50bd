"""`auto`: the mean of Theta and the damped trend, with shrunk indices; in logarithms when multiplicative."""

from dataclasses import replace
from functools import partial

from sheetgen.core.auto import SMALL_SEASON, Variant, auto_variant
from sheetgen.formula.blocks import Unit
from sheetgen.formula.expr import Expr
from sheetgen.formula.functions import AVERAGE, IF, INTERCEPT, ISNUMBER, LN, MIN, SLOPE
from sheetgen.steps.builder import FUTURE, Builder, Column
from sheetgen.steps.forecast import shrinkage
from sheetgen.steps.methods import adaptive, short, smoothing
from sheetgen.steps.methods.projection import Projection, interval_workings
from sheetgen.steps.methods.smoothing import Run, Smoother


def project(m: Builder) -> Projection:
    if auto_variant(m.spec) is Variant.SHORT_HISTORY:
        return short.project(m)
    indices, logs = shrinkage.add(m) if m.spec.decomposed else None, m.spec.multiplicative
    with m.families("smoothing"):
        meaning = "The shrunk index of this period's season."
        index = indices and m.column(
            "auto_index", indices.pick(m["season"]), "Shrunk index", meaning, m.index_unit
        )
        y = _series(m, index)
        add = Smoother(
            m, "theta", "Theta", logs, _weight(m, index) if logs and index else smoothing.fit_weight(m)
        )
    mean = adaptive.project(add, y) if auto_variant(m.spec) is Variant.ADAPTIVE else _mean(add, y)
    mean = smoothing.from_logs(m, mean) if logs else mean
    return replace(mean, index=index, future_index=indices and indices.pick(m["future_season"]))


def _mean(add: Smoother, y: Column) -> Projection:
    m = add.m
    with m.families("smoothing"):
        both = _mean_of_two(add, y)
    with interval_workings(m):
        meaning = "The mean of alpha for Theta and the carry of the damped trend."
        psi = AVERAGE(both.alpha, smoothing.damped_psi(m))
        psi = m.column("auto_carry", psi, "Mean carry", meaning, Unit.RATIO, domain=FUTURE)
    meaning = "The mean of Theta and the damped trend."
    return smoothing.with_interval(add, both, meaning, 2, psi, m.one("theta_drift"))


def _series(m: Builder, index: Column | None) -> Column:
    y = m.regular
    if index:
        adjusted = m.if_open(index, m.remove(y, index))
        y = m.column("auto_adjusted", adjusted, "Deseasonalized", "The data without that index.")
    if not m.spec.multiplicative:
        return y
    meaning = "Smoothing works on this, so growth is in percent and no forecast reaches zero."
    return m.column("auto_log", m.if_open(index, LN(y)) if index else LN(y), "Logarithm", meaning, Unit.LOG)


def _weight(m: Builder, index: Column) -> Column:
    weight: Expr = MIN(1, index / (SMALL_SEASON * m.spec.index_scale))
    meaning = "A very small season says little about the level, so its error counts for less."
    if m.spec.excluding:
        weight = IF(ISNUMBER(m["kept_value"]), weight, 0)
        meaning += " One that is left out does not count."
    return m.column("auto_weight", weight, "Weight", meaning, Unit.RATIO)


def _mean_of_two(add: Smoother, y: Column) -> Run:
    m, points = add.m, (y.all(), add.m["t"].all())
    unit = add.unit.coefficient
    meaning = "The intercept of the line through the series that is smoothed."
    intercept = m.scalar("auto_intercept", INTERCEPT(*points), "Starting level", meaning, unit)
    slope = m.scalar(
        "auto_slope", SLOPE(*points), "Starting slope", "How much that line rises each period.", unit
    )
    one = smoothing.theta(add, y, intercept, slope)
    other = smoothing.damped(replace(add, method="damped", title="Damped"), y, intercept, slope)
    add_column = partial(m.column, unit=add.unit, domain=FUTURE)
    path = AVERAGE(
        add_column("theta_path", one.path, "Theta: forecast", "The last level, plus the drift."),
        add_column("damped_path", other.path, "Damped: forecast", "The last level, plus a fading trend."),
    )
    return Run(AVERAGE(one.one_step, other.one_step), AVERAGE(one.sse, other.sse), path, one.alpha)
