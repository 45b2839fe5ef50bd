"""Forecasts by exponential smoothing: naive, simple, Theta, Holt and the damped trend."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from sheetgen.core.auto import RECENT_SPREAD, Variant, auto_variant
from sheetgen.formula.blocks import Role, Unit
from sheetgen.formula.expr import Expr, wrap
from sheetgen.formula.functions import (
    ABS,
    AVERAGE,
    COUNT,
    EXP,
    IF,
    MATCH,
    MAX,
    ROUND,
    SQRT,
    SUM,
    SUMPRODUCT,
    SUMSQ,
)
from sheetgen.steps.bounds import SHARE
from sheetgen.steps.builder import FUTURE, Builder, Column
from sheetgen.steps.forecast import total
from sheetgen.steps.forecast.shrinkage import faded
from sheetgen.steps.methods.projection import Projection, critical_t, interval_workings, mean_psi, temper

_PARAMETERS = {
    "alpha": "The share of each error that goes into the level.",
    "beta": "The share of the level's correction that goes into the trend.",
    "gamma": "The weight of the latest figure in its season's index.",
    "phi": "The share of the trend that lasts into the next period.",
}
#: The degrees of freedom that each method takes, and what its forecast is.
_METHODS = {
    "naive": (0, "The last deseasonalized figure."),
    "ses": (1, "The last level."),
    "theta": (1, "The last level, plus the drift."),
    "damped": (3, "The last level, plus a fading trend."),
    "holt": (2, "The last level, plus the last trend for each period."),
}


@dataclass(frozen=True)
class Run:
    """One method on one series."""

    one_step: Expr
    sse: Expr
    #: The forecast, on a forecast row.
    path: Expr
    alpha: Expr


def project(m: Builder) -> Projection:
    add, y = Smoother(m, m.options.forecast, weight=fit_weight(m)), m.adjusted
    with m.families("smoothing"):
        if add.method in ("naive", "ses"):
            run = simple(add, y)
        else:
            run = (theta if add.method == "theta" else damped)(add, y, m.one("intercept"), m.one("slope"))
    parameters, meaning = _METHODS[add.method]
    psi = damped_psi(m, add.method) if add.method in ("damped", "holt") else run.alpha
    drift = m.one("theta_drift") if add.method == "theta" else None
    return with_interval(add, run, meaning, parameters, psi, drift)


def fit_weight(m: Builder) -> Column | None:
    """None where every period counts."""
    needs = [m["kept_value"]] if m.spec.excluding else []
    needs += [m.adjusted] if m.spec.shut else []
    if not needs:
        return None
    meaning = "0 where the period is left out or shut, so that its error does not count."
    with m.families("smoothing"):
        return m.column("fit_weight", IF(COUNT(*needs).eq(len(needs)), 1, 0), "Counts", meaning, Unit.COUNT)


@dataclass(frozen=True)
class Smoother:
    """Adds the blocks of one method, under its name, and under a title where it has company."""

    m: Builder
    method: str
    title: str = ""
    logs: bool = False
    #: How much each period's error counts.
    weight: Column | None = None

    @property
    def unit(self) -> Unit:
        return Unit.LOG if self.logs else self.m.unit

    def later(self, name: str) -> Column:
        return self.m.ahead(f"{self.method}_{name}")

    def column(
        self, name: str, content: Expr, heading: str, meaning: str, first: Expr | None = None
    ) -> Column:
        special = {0: first} if first else None
        return self.m.column(*self._named(name, content, heading), meaning, self.unit, special=special)

    def trend_steps(self, phi: Expr) -> Column:
        named = self._named("steps", phi * (1 + self.later("steps")[-1]), "Trend steps")
        meaning = "How many times the last trend counts by this period: phi + phi² + …"
        return self.m.column(*named, meaning, Unit.RATIO, domain=FUTURE, special={0: phi})

    def scalar(self, name: str, content: Expr, heading: str, meaning: str, unit: Unit) -> Expr:
        return self.m.scalar(*self._named(name, content, heading), meaning, unit)

    def parameter(self, name: str) -> Expr:
        low, high = self.m.options.ranges(self.method)[name]
        meaning = _PARAMETERS[name] + (
            f" Fitted between {low:g} and {high:g}." if low < high else " As given."
        )
        return self.m.input(*self._named(name, Role.INPUT, name.capitalize())[::2], meaning, Unit.RATE, SHARE)

    def error(self, y: Expr, one_step: Expr) -> Column:
        error, meaning = y - one_step, "The figure minus its one-step forecast."
        if self.weight:
            error = IF(self.weight.eq(0), 0, self.weight * error) if self.m.spec.shut else self.weight * error
            meaning = "The figure minus its one-step forecast, times its weight."
        return self.column("error", error, "One-step error", meaning)

    def level(self, content: Expr, first: Expr | None = None) -> Column:
        return self.column(
            "level", content, "Level", "The one-step forecast plus alpha times its error.", first
        )

    def sse(self, error: Column) -> Expr:
        meaning = "Of the one-step errors."
        sse = self.scalar("sse", SUMSQ(error.all()), "Sum of squares", meaning, self.unit.squared)
        if self.method != "naive":
            self.m.advise_refit(f"{self.method}_sse")
        return sse

    def _named(self, name: str, content: Expr | Role, heading: str) -> tuple[str, Expr | Role, str]:
        return f"{self.method}_{name}", content, f"{self.title}: {heading.lower()}" if self.title else heading


def simple(add: Smoother, y: Column) -> Run:
    """Simple smoothing, or naive, whose alpha is 1."""
    m = add.m
    if add.method == "naive" and not add.weight:
        one_step = add.column("one_step", y[-1], "One-step forecast", "The figure before.")
        return Run(one_step, add.sse(add.error(y, one_step)), m.last(y), wrap(1))
    alpha = add.parameter("alpha") if add.method == "ses" else None
    one_step = add.column("one_step", add.later("level")[-1], "One-step forecast", "The level before.")
    error = add.error(y, one_step)
    first = y.pick(MATCH(1, add.weight.all(), 0)) if add.weight else y
    level = add.level(one_step + (alpha * error if alpha else error), first)
    return Run(one_step, add.sse(error), m.last(level), alpha or wrap(1))


def theta(add: Smoother, y: Column, intercept: Expr, slope: Expr) -> Run:
    m = add.m
    unit = add.unit.coefficient
    drift = add.scalar("drift", slope / 2, "Drift", "Half the slope of the line.", unit)
    alpha = add.parameter("alpha")
    meaning = "The level before, plus the drift. The first level is the line's intercept."
    base, first = add.later("level")[-1] + drift, intercept + drift
    if auto_variant(m.spec) is Variant.MONTHLY:
        return _with_season(add, y, add.column("base", base, "Level + drift", meaning, first), drift, alpha)
    one_step = add.column("one_step", base, "One-step forecast", meaning, first)
    error = add.error(y, one_step)
    level = add.level(one_step + alpha * error)
    return Run(one_step, add.sse(error), m.last(level) + drift * m["ahead"], alpha)


def _with_season(add: Smoother, y: Column, base: Column, drift: Expr, alpha: Expr) -> Run:
    """Theta, with a season that adapts."""
    m = add.m
    before = add.later("season")[-add.m.period]
    meaning = "The share of what the level leaves that goes into the season."
    gamma = m.input("theta_gamma", "Theta: gamma", meaning, Unit.RATE, SHARE)

    def from_second_cycle(name: str, first: Expr, heading: str, meaning: str) -> Column:
        special = dict.fromkeys(range(m.period), first)
        return m.column(
            f"theta_{name}", first + before, f"Theta: {heading}", meaning, add.unit, special=special
        )

    one_step = from_second_cycle(
        "one_step", base, "one-step forecast", "That, plus the season of a cycle before."
    )
    error = add.error(y, one_step)
    level = add.column("level", base + alpha * error, "Level", "Level + drift, plus alpha times the error.")
    season = from_second_cycle(
        "season", gamma * (1 - alpha) * error, "season", "What the errors have added to this index."
    )
    return Run(one_step, add.sse(error), m.last(level) + drift * m["ahead"] + m.latest_cycle(season), alpha)


def damped(add: Smoother, y: Column, intercept: Expr, slope: Expr) -> Run:
    """The damped trend, or Holt's method, whose phi is 1."""
    m, alpha, beta = add.m, add.parameter("alpha"), add.parameter("beta")
    phi = add.parameter("phi") if add.method == "damped" else None
    before, first = (phi * trend if phi else trend for trend in (add.later("trend")[-1], slope))
    words = "phi times the trend before" if phi else "the trend before"
    meaning = f"The level before, plus {words}. They start as the line's intercept and slope."
    one_step = add.column(
        "one_step", add.later("level")[-1] + before, "One-step forecast", meaning, intercept + first
    )
    error = add.error(y, one_step)
    level, correction = add.level(one_step + alpha * error), alpha * beta * error
    meaning = f"{words.capitalize()}, plus alpha × beta times the error."
    trend = add.column("trend", before + correction, "Trend", meaning, first + correction)
    steps = add.trend_steps(phi) if phi else m["ahead"]
    return Run(one_step, add.sse(error), m.last(level) + steps * m.last(trend), alpha)


def damped_psi(m: Builder, method: str = "damped") -> Column:
    steps = m["damped_steps" if method == "damped" else "ahead"]
    psi = m.one(f"{method}_alpha") * (1 + m.one(f"{method}_beta") * steps)
    meaning = "The share of an error that is still in the forecast this many periods later."
    with interval_workings(m):
        return m.column(f"{method}_carry", psi, "Carry", meaning, Unit.RATIO, domain=FUTURE)


def with_interval(
    add: Smoother, run: Run, meaning: str, parameters: int, psi: Expr, drift: Expr | None = None
) -> Projection:
    """`psi` is the share of an error that is left in later forecasts: one number, or a column of them."""
    m = add.m
    with interval_workings(m):
        error, critical = _standard_error(add, run.sse, parameters)
        factor = variance_factor(m, psi)
        spread, words = error * SQRT(factor), "The typical error this far ahead, as one-step errors pile up."
        if drift:
            spread = SQRT(error**2 * factor + (drift * m["ahead"]) ** 2)
            words += " The drift counts as an error too: the trend may stop, or go on at its full slope."
        spread = m.column("forecast_error", spread, "Forecast error", words, add.unit, domain=FUTURE)
    common = critical * ABS(drift) * m["ahead"] if drift else None
    own = critical * error
    return Projection(
        run.one_step, run.path, critical * spread, meaning, own, later_psi(m, psi), common, floored=True
    )


def from_logs(m: Builder, logs: Projection) -> Projection:
    """Of a method that ran on logarithms."""
    meaning = "In logarithms. The half-width tempers it, so that the bounds grow with it, not exponentially."
    with interval_workings(m):
        reach = m.column("log_reach", logs.half_width, "Reach", meaning, Unit.LOG, domain=FUTURE)
    return replace(
        logs,
        fit=EXP(logs.fit),
        path=EXP(logs.path),
        half_width=temper(reach),
        meaning=logs.meaning.removesuffix(".") + ", back from logarithms.",
        relative=True,
        tempered=True,
        floored=False,
    )


def _standard_error(add: Smoother, sse: Expr, parameters: int) -> tuple[Expr, Expr]:
    """With how many of them the interval reaches."""
    m = add.m
    count = ROUND(SUMSQ(add.weight.all()), 0) if add.weight else m.one("count")
    seasons = m.period if m.spec.decomposed else 1
    meaning = f"The figures that count, less {seasons} for the seasons and {parameters} for smoothing."
    freedom = m.scalar(
        "freedom", MAX(1, count - (seasons + parameters)), "Degrees of freedom", meaning, Unit.COUNT
    )
    meaning = "The typical size of a one-step error."
    error = (
        _recent_error(add) * SQRT(count / freedom)
        if auto_variant(m.spec) is Variant.MONTHLY
        else SQRT(sse / freedom)
    )
    error = m.scalar("standard_error", error, "Standard error, s", meaning, add.unit)
    return error, critical_t(m, freedom)


def _recent_error(add: Smoother) -> Expr:
    """From absolute errors, which one bad year sways less than squares, with the latest counting most."""
    m = add.m
    with m.families("smoothing"):
        size = ABS(AVERAGE(m["theta_error"], m["damped_error"]))
        size = m.column("error_size", size, "Size of the error", "Of the two methods' mean.", add.unit).all()
        meaning = "How much it counts toward the interval: by the seasonal memory."
        weight = m.column(
            "error_weight", faded(m) * (add.weight or 1), "Its weight", meaning, Unit.RATIO
        ).all()
    return RECENT_SPREAD * SUMPRODUCT(weight, size) / SUM(weight)


def variance_factor(m: Builder, psi: Expr) -> Expr:
    if not isinstance(psi, Column):
        return m["ahead"] if psi == wrap(1) else 1 + (m["ahead"] - 1) * psi**2
    meaning = "The variance of this forecast in one-step variances: 1, plus the square of each earlier carry."
    return _from_one(m, "variance_factor", psi[-1] ** 2, "Variance factor", meaning)


def later_psi(m: Builder, psi: Expr) -> Callable[[Expr], Expr]:
    if not isinstance(psi, Column):
        return lambda _: psi
    with total.workings(m):
        return mean_psi(_from_one(m, "impulse_sum", psi[-1], "Carry, summed", "1, plus each earlier carry."))


def _from_one(m: Builder, name: str, term: Expr, heading: str, meaning: str) -> Column:
    content = m.ahead(name)[-1] + term
    return m.column(name, content, heading, meaning, Unit.RATIO, domain=FUTURE, special={0: Role.KEY})
