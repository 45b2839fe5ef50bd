"""ARIMA(p, d, q) on the deseasonalized series, with its coefficients as input cells.

With w the series differenced d times, less its mean (d = 0) or its drift (d = 1):

    w[t] = ar₁·w[t−1] + … + arₚ·w[t−p] + e[t] + ma₁·e[t−1] + … + ma_q·e[t−q]
    half-width = z·s·√(ψ₀² + … + ψₕ₋₁²), where ψⱼ is what an error of 1 does j periods later

A forecast runs that recursion on with errors of 0, and then undoes the differences. The errors are
those of conditional least squares, as in R's `arima(method = "CSS")`.
"""

from operator import add, sub

from sheetgen.formula.blocks import Bounds, Role, Unit
from sheetgen.formula.expr import Expr, added
from sheetgen.formula.functions import ABS, COUNT, MIN, SQRT, SUMSQ
from sheetgen.steps.bounds import ARIMA_WEIGHT
from sheetgen.steps.builder import FUTURE, Builder, Column, Content
from sheetgen.steps.forecast import total
from sheetgen.steps.methods.projection import Projection, critical_z, interval_workings, mean_psi

_DIFFERENCES = ("Difference", "Second difference")
#: By the number of differences: the name, heading and meaning of the model's constant.
_CONSTANTS = {
    0: ("mean", "Mean", "The level to which the series returns."),
    1: ("drift", "Drift", "The usual change from one period to the next."),
}


def project(m: Builder) -> Projection:
    assert m.options.order is not None
    p, d, q = m.options.order
    model = f"ARIMA({p},{d},{q})"
    with m.families("arima"):
        ar = _coefficients(m, "ar", p, "centered value")
        ma = _coefficients(m, "ma", q, "error")
        constant = _constant(m, d)
        series = _differenced(m, d)
        centered = series[-1]
        if constant:
            meaning = f"The {'difference' if d else 'deseasonalized figure'} less the {_CONSTANTS[d][0]}."
            centered = m.column("arima_centered", centered - constant, "Centered", meaning)
        error = _errors(m, centered, ar, ma)
        counted = error
        if m.spec.excluding:
            meaning = "The same, but blank where the period is left out."
            counted = m.column("arima_kept_error", m.scored(error), "Error that counts", meaning)
        squares = SUMSQ(counted.all())
        sse = m.scalar("arima_sse", squares, f"{model}: sum of squares", "Of the errors.", m.unit.squared)
        m.advise_refit("arima_sse")
        _margins(m, ar, ma)
        path = _path(m, series, _future_centered(m, centered, error, ar, ma), constant)
    with interval_workings(m):
        psi = _psi(m, ar, ma, d)
        reach, factor = _reach(m, sse / COUNT(counted.all()), psi)
    with total.workings(m):
        sums = _running_sum(m, "impulse_sum", psi, psi.rows, "Psi, summed", "The running sum of psi.")
    return Projection(
        fit=series[0] - error,
        path=path,
        half_width=reach * SQRT(factor),
        meaning=f"The {model} forecast.",
        own=reach,
        mean_psi=mean_psi(sums),
        floored=True,
    )


def _constant(m: Builder, differences: int) -> Expr | None:
    """The input cell of the mean or the drift. A series that is differenced twice has neither."""
    if differences not in _CONSTANTS:
        return None
    name, heading, meaning = _CONSTANTS[differences]
    return m.scalar(f"arima_{name}", Role.INPUT, heading, meaning, m.unit.coefficient)


def _differenced(m: Builder, differences: int) -> list[Column]:
    """The deseasonalized series, and then each difference of the one before."""
    series = [m.adjusted]
    for times, heading in enumerate(_DIFFERENCES[:differences], 1):
        before = series[-1]
        meaning = f"The change in the {'deseasonalized figure' if times == 1 else 'difference'}."
        series.append(m.column(f"arima_difference{times}", before - before[-1], heading, meaning))
    return series


def _coefficients(m: Builder, kind: str, count: int, of: str) -> list[Expr]:
    def coefficient(lag: int) -> Expr:
        meaning = f"The weight of the {of} {lag} {'periods' if lag > 1 else 'period'} before."
        return m.input(f"arima_{kind}{lag}", f"{kind.upper()} {lag}", meaning, Unit.RATIO, ARIMA_WEIGHT)

    return [coefficient(lag) for lag in range(1, count + 1)]


def _errors(m: Builder, centered: Column, ar: list[Expr], ma: list[Expr]) -> Column:
    """Conditional least squares: errors start once the AR terms have data, and earlier ones count as 0."""
    start = centered.rows.start + len(ar)
    earlier = m.ahead("arima_error")

    def error(errors_known: int) -> Expr:
        terms = [weight * centered[-lag] for lag, weight in enumerate(ar, 1)]
        terms += [weight * earlier[-lag] for lag, weight in enumerate(ma[:errors_known], 1)]
        return centered - added(terms) if terms else centered

    meaning = "What the earlier values and errors do not explain. Errors before the first count as 0."
    special = {start + known: error(known) for known in range(len(ma))}
    return m.column(
        "arima_error", error(len(ma)), "Error", meaning, rows=range(start, m.spec.rows), special=special
    )


def _margins(m: Builder, ar: list[Expr], ma: list[Expr]) -> None:
    """Add by how much the model is stationary and invertible.

    These are Jury's conditions for the roots of a polynomial to lie outside the unit circle.
    """
    # The AR polynomial is 1 − a·z − b·z² − c·z³, and the MA polynomial is 1 + a·z + b·z² + c·z³.
    for name, terms, own, other in (("stationary", ar, sub, add), ("invertible", ma, add, sub)):
        match terms:
            case [a]:
                margin = 1 - ABS(a)
            case [a, b]:
                margin = MIN(own(1, b) - ABS(a), 1 - ABS(b))
            case [a, b, c]:
                margin = MIN(own(1, b) - ABS(a + c), 1 - c**2 - ABS(other(b, a * c)))
            case _:
                continue
        meaning = f"The model is {name} while this is above 0. Give Solver that constraint."
        m.scalar(f"arima_{name}", margin, f"{name.capitalize()} by", meaning, Unit.RATIO)
        m.bound(f"arima_{name}", Bounds(f"the model must be {name}", 0, strict=True))


def _future_centered(
    m: Builder, centered: Column, error: Column, ar: list[Expr], ma: list[Expr]
) -> Column | None:
    """The forecast of the centered series, or None if the model has neither AR nor MA terms.

    Without AR terms the column ends after the last MA term, since it would be 0 from there on.
    """
    if not ar and not ma:
        return None
    own = m.ahead("arima_future_centered")

    def recursion(row: int) -> Expr:
        terms = [
            weight * (own[-lag] if lag <= row else m.last(centered, lag - row - 1))
            for lag, weight in enumerate(ar, 1)
        ]
        terms += [weight * m.last(error, lag - row - 1) for lag, weight in enumerate(ma, 1) if lag > row]
        return added(terms)

    reach = max(len(ar), len(ma))
    special = {row: recursion(row) for row in range(min(reach, m.options.horizon))}
    meaning = "The AR and MA terms, with forecasts for the values to come and 0 for their errors."
    content = recursion(reach) if ar else None
    return m.column(
        "arima_future_centered", content, "Centered forecast", meaning, domain=FUTURE, special=special
    )


def _path(m: Builder, series: list[Column], centered: Column | None, constant: Expr | None) -> Expr:
    """Put the constant back, then undo each difference with a running sum."""
    step = centered
    # Without a constant, the centered forecast already is that of the last difference.
    columns = len(series) if constant else len(series) - 1
    for times in reversed(range(columns)):
        name = f"arima_future{times}"
        heading = f"{_DIFFERENCES[times - 1]} forecast" if times else "Deseasonalized forecast"
        if constant and times == len(series) - 1:
            meaning = f"The {_CONSTANTS[times][0]}" + (", plus the centered forecast." if step else ".")
            step = _plus(m, name, constant, constant, step, heading, meaning)
        else:
            meaning = "The one before" + (", plus the forecast of its change." if step else ".")
            step = _plus(m, name, m.last(series[times]), m.ahead(name)[-1], step, heading, meaning)
    assert step is not None
    return step


def _plus(
    m: Builder, name: str, first: Expr, later: Expr, step: Column | None, heading: str, meaning: str
) -> Column:
    """Add a column of `first` in its first row and `later` in the rest, plus `step` where that exists."""
    horizon = m.options.horizon
    filled = len(step.rows) if step else 0
    special = {0: first + step if step else first}
    if step and filled < horizon:
        special |= dict.fromkeys(range(1, filled), later + step)
    content = later + step if step and filled == horizon else later
    return m.column(name, content, heading, meaning, domain=FUTURE, special=special)


def _psi(m: Builder, ar: list[Expr], ma: list[Expr], differences: int) -> Column:
    """What one error does to the series 0, 1, 2, ... periods later."""
    name = f"arima_psi{differences}"

    def recursion(row: int) -> Expr:
        terms = [weight * m.ahead(name)[-lag] for lag, weight in enumerate(ar[:row], 1)]
        if row <= len(ma):
            terms.append(ma[row - 1])
        return added(terms)

    reach = max(len(ar), len(ma) + 1)
    special: dict[int, Content] = {row: recursion(row) for row in range(1, min(reach, m.options.horizon))}
    meaning = "The share of the first period's error that is still in this period's centered value."
    content = recursion(reach) if ar else None
    heading = "Psi, differenced" if differences else "Psi"
    psi = m.column(
        name, content, heading, meaning, Unit.RATIO, domain=FUTURE, special={0: Role.KEY} | special
    )
    for times in reversed(range(differences)):
        meaning = "The running sum of the column before, which undoes one difference."
        psi = _running_sum(
            m, f"arima_psi{times}", psi, psi.rows, "Psi, summed once" if times else "Psi", meaning
        )
    return psi


def _running_sum(m: Builder, name: str, term: Expr, rows: range, heading: str, meaning: str) -> Column:
    """Add the sum so far of a term that exists on `rows`. After those, the sum stays as it is."""
    before = m.ahead(name)[-1]
    content = before + term
    special = {0: term}
    if len(rows) < m.options.horizon:
        special |= dict.fromkeys(rows[1:], content)
        content = before
    return m.column(name, content, heading, meaning, Unit.RATIO, domain=FUTURE, special=special)


def _reach(m: Builder, variance: Expr, psi: Column) -> tuple[Expr, Expr]:
    """The half-width one period ahead, and the factor by which its square grows."""
    meaning = "The typical size of a one-step error."
    error = m.scalar("standard_error", SQRT(variance), "Standard error, s", meaning)
    critical = critical_z(m)
    meaning = "The variance of this forecast in one-step variances: the running sum of psi²."
    factor = _running_sum(m, "variance_factor", psi**2, psi.rows, "Variance factor", meaning)
    return critical * error, factor
