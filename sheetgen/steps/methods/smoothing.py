"""Forecasts by exponential smoothing: naive, simple, Theta, the damped trend, and `auto`."""

from dataclasses import dataclass
from functools import partial

from sheetgen.core.methods import SMOOTHING_BOUNDS
from sheetgen.formula.blocks import Role, Unit
from sheetgen.formula.expr import Expr
from sheetgen.formula.functions import AVERAGE, EXP, INTERCEPT, LN, MAX, SLOPE, SQRT, SUMSQ, TINV
from sheetgen.steps import shrinkage
from sheetgen.steps.bounds import SHARE
from sheetgen.steps.method import FUTURE, Column, Method
from sheetgen.steps.methods.projection import Projection, interval_workings

_PARAMETERS = {
    "alpha": "The share of each error that goes into the level.",
    "beta": "The share of the level's correction that goes into the trend.",
    "phi": "The share of the trend that lasts into the next period.",
}


@dataclass(frozen=True)
class _Run:
    """One method on one series."""

    one_step: Expr
    sse: Expr
    #: The forecast, on a forecast row.
    path: Expr


def project(m: Method) -> Projection:
    return {"naive": naive, "ses": ses, "theta": theta, "damped": damped, "auto": auto}[m.options.forecast](m)


def naive(m: Method) -> Projection:
    y = m["adjusted"]
    with m.families("smoothing"):
        add = _Adder(m, "naive")
        one_step = add.column("one_step", y[-1], "One-step forecast", "The figure before.")
        sse = add.sse(add.error(y, one_step))
    half_width = _half_width(m, sse, 0, m["ahead"])
    return Projection(one_step, m.last(y), half_width, "The last deseasonalized figure.", floored=True)


def ses(m: Method) -> Projection:
    y = m["adjusted"]
    with m.families("smoothing"):
        add = _Adder(m, "ses")
        alpha = add.parameter("alpha")
        one_step = add.column("one_step", add.later("level")[-1], "One-step forecast", "The level before.")
        error = add.error(y, one_step)
        level = add.level(one_step + alpha * error, first=y)
        sse = add.sse(error)
    half_width = _half_width(m, sse, 1, 1 + (m["ahead"] - 1) * alpha**2)
    return Projection(one_step, m.last(level), half_width, "The last level.", floored=True)


def theta(m: Method) -> Projection:
    with m.families("smoothing"):
        run = _theta(_Adder(m, "theta"), m["adjusted"], m.one("intercept"), m.one("slope"))
    factor = 1 + (m["ahead"] - 1) * m.one("theta_alpha") ** 2
    half_width = _half_width(m, run.sse, 1, factor, m.one("theta_drift"))
    return Projection(run.one_step, run.path, half_width, "The last level, plus the drift.", floored=True)


def damped(m: Method) -> Projection:
    with m.families("smoothing"):
        run = _damped(_Adder(m, "damped"), m["adjusted"], m.one("intercept"), m.one("slope"))
    half_width = _half_width(m, run.sse, 3, _variance_factor(m, _damped_psi(m)))
    return Projection(
        run.one_step, run.path, half_width, "The last level, plus a fading trend.", floored=True
    )


def auto(m: Method) -> Projection:
    """The mean of Theta and the damped trend, with shrunk indices; in logarithms when multiplicative."""
    indices, logs = shrinkage.add(m), m.spec.multiplicative
    unit = Unit.LOG if logs else m.unit
    with m.families("smoothing"):
        meaning = "The shrunk index of this period's season."
        index = m.column("auto_index", indices.pick(m["season"]), "Shrunk index", meaning, m.index_unit)
        y = m.column("auto_adjusted", m.remove(m.y, index), "Deseasonalized", "The data without that index.")
        if logs:
            meaning = "Smoothing works on this, so growth is in percent and no forecast reaches zero."
            y = m.column("auto_log", LN(y), "Logarithm", meaning, unit)
        points, line_unit = (y.all(), m["t"].all()), Unit.LOG if unit == Unit.LOG else Unit.COEFFICIENT
        meaning = "The intercept of the line through the series that is smoothed."
        line = (
            m.scalar("auto_intercept", INTERCEPT(*points), "Starting level", meaning, line_unit),
            m.scalar(
                "auto_slope",
                SLOPE(*points),
                "Starting slope",
                "How much that line rises each period.",
                line_unit,
            ),
        )
        one = _theta(_Adder(m, "theta", "Theta", logs), y, *line)
        other = _damped(_Adder(m, "damped", "Damped", logs), y, *line)

        add_column = partial(m.column, unit=unit, domain=FUTURE)
        paths = (
            add_column("theta_path", one.path, "Theta: forecast", "The last level, plus the drift."),
            add_column("damped_path", other.path, "Damped: forecast", "The last level, plus a fading trend."),
        )
    with interval_workings(m):
        meaning = "The mean of alpha for Theta and the carry of the damped trend."
        both = AVERAGE(m.one("theta_alpha"), _damped_psi(m))
        psi = add_column("auto_carry", both, "Mean carry", meaning, unit=Unit.RATIO)
    sse, factor = AVERAGE(one.sse, other.sse), _variance_factor(m, psi)
    half_width = _half_width(m, sse, 2, factor, m.one("theta_drift"), unit)
    if logs:
        half_width = _tempered(m, half_width)
    fit, path = AVERAGE(one.one_step, other.one_step), AVERAGE(*paths)
    return Projection(
        EXP(fit) if logs else fit,
        EXP(path) if logs else path,
        half_width,
        "The mean of Theta and the damped trend" + (", back from logarithms." if logs else "."),
        relative=logs,
        floored=not logs,
        season_index=indices,
        index=index,
    )


@dataclass(frozen=True)
class _Adder:
    """Adds the blocks of one method, under its name, and under a title where it has company."""

    m: Method
    method: str
    title: str = ""
    logs: bool = False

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

    def future(
        self, name: str, content: Expr, heading: str, meaning: str, first: Expr | None = None
    ) -> Column:
        special = {0: first} if first else None
        return self.m.column(
            *self._named(name, content, heading), meaning, Unit.RATIO, domain=FUTURE, special=special
        )

    def scalar(self, name: str, content: Expr, heading: str, meaning: str, unit: Unit) -> Expr:
        return self.m.scalar(*self._named(name, content, heading), meaning, unit)

    def parameter(self, name: str) -> Expr:
        low, high = SMOOTHING_BOUNDS[name]
        meaning = f"{_PARAMETERS[name]} Fitted between {low:g} and {high:g}."
        return self.m.input(*self._named(name, Role.INPUT, name.capitalize())[::2], meaning, Unit.RATE, SHARE)

    def error(self, y: Expr, one_step: Expr) -> Column:
        return self.column("error", y - one_step, "One-step error", "The figure minus its one-step forecast.")

    def level(self, content: Expr, first: Expr | None = None) -> Column:
        return self.column(
            "level", content, "Level", "The one-step forecast plus alpha times its error.", first
        )

    def sse(self, error: Column) -> Expr:
        meaning = "Of the one-step errors."
        if self.method != "naive":
            meaning += " To refit, have Solver minimize this by changing the inputs above."
        unit = Unit.NUMBER if self.unit == Unit.LOG else Unit.SQUARE
        return self.scalar("sse", SUMSQ(error.all()), "Sum of squares", meaning, unit)

    def _named(self, name: str, content: Expr | Role, heading: str) -> tuple[str, Expr | Role, str]:
        return f"{self.method}_{name}", content, f"{self.title}: {heading.lower()}" if self.title else heading


def _theta(add: _Adder, y: Column, intercept: Expr, slope: Expr) -> _Run:
    m = add.m
    unit = Unit.LOG if add.unit == Unit.LOG else Unit.COEFFICIENT
    drift = add.scalar("drift", slope / 2, "Drift", "Half the slope of the line.", unit)
    alpha = add.parameter("alpha")
    meaning = "The level before, plus the drift. The first level is the line's intercept."
    one_step = add.column(
        "one_step", add.later("level")[-1] + drift, "One-step forecast", meaning, intercept + drift
    )
    error = add.error(y, one_step)
    level = add.level(one_step + alpha * error)
    return _Run(one_step, add.sse(error), m.last(level) + drift * m["ahead"])


def _damped(add: _Adder, y: Column, intercept: Expr, slope: Expr) -> _Run:
    m = add.m
    alpha, beta, phi = map(add.parameter, _PARAMETERS)
    level_before, trend_before = add.later("level")[-1], add.later("trend")[-1]
    meaning = (
        "The level before, plus phi times the trend before. They start as the line's intercept and slope."
    )
    first = intercept + phi * slope
    one_step = add.column("one_step", level_before + phi * trend_before, "One-step forecast", meaning, first)
    error = add.error(y, one_step)
    level = add.level(one_step + alpha * error)
    correction = alpha * beta * error
    meaning = "Phi times the trend before, plus alpha × beta times the error."
    trend = add.column("trend", phi * trend_before + correction, "Trend", meaning, phi * slope + correction)
    meaning = "How many times the last trend counts by this period: phi + phi² + …"
    steps = add.future("steps", phi * (1 + add.later("steps")[-1]), "Trend steps", meaning, phi)
    return _Run(one_step, add.sse(error), m.last(level) + steps * m.last(trend))


def _damped_psi(m: Method) -> Column:
    psi = m.one("damped_alpha") * (1 + m.one("damped_beta") * m["damped_steps"])
    meaning = "The share of an error that is still in the damped forecast this many periods later."
    with interval_workings(m):
        return m.column("damped_carry", psi, "Carry", meaning, Unit.RATIO, domain=FUTURE)


def _variance_factor(m: Method, psi: Column) -> Expr:
    meaning = "The variance of this forecast in one-step variances: 1, plus the square of each earlier carry."
    growing = m.ahead("variance_factor")[-1] + psi[-1] ** 2
    with interval_workings(m):
        add_column = partial(m.column, domain=FUTURE, special={0: Role.KEY})
        return add_column("variance_factor", growing, "Variance factor", meaning, Unit.RATIO)


def _half_width(
    m: Method, sse: Expr, parameters: int, factor: Expr, drift: Expr | None = None, unit: Unit | None = None
) -> Expr:
    with interval_workings(m):
        meaning = "The figures, less one for each season"
        meaning += f" and {parameters} for smoothing" if parameters else ""
        left = MAX(1, m.one("count") - (m.period + parameters))
        freedom = m.scalar("freedom", left, "Degrees of freedom", meaning + ".", Unit.COUNT)
        meaning = "The typical size of a one-step error."
        error = m.scalar("standard_error", SQRT(sse / freedom), "Standard error, s", meaning, unit)
        meaning = "How many standard errors the interval reaches, from Student's t."
        critical = m.scalar(
            "critical_t", TINV(1 - m.one("level"), freedom), "Critical t", meaning, Unit.NUMBER
        )
        meaning, spread = (
            "The typical error this far ahead, as one-step errors pile up.",
            error * SQRT(factor),
        )
        if drift:
            spread = SQRT(error**2 * factor + (drift * m["ahead"]) ** 2)
            meaning += " The drift counts as an error too: the trend may stop, or go on at its full slope."
        heading = "Forecast error"
        return critical * m.column("forecast_error", spread, heading, meaning, unit, domain=FUTURE)


def _tempered(m: Method, half_width: Expr) -> Expr:
    """EXP would turn a wide interval into an absurd upper bound. This inverse sinh spares a narrow one."""
    meaning = "In logarithms. The half-width tempers it, so that the bounds grow with it, not exponentially."
    with interval_workings(m):
        reach = m.column("log_reach", half_width, "Reach", meaning, Unit.LOG, domain=FUTURE)
    return LN(reach + SQRT(1 + reach**2))
