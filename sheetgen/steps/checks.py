"""Live checks. Each says OK or CHECK, and an error on the way counts as CHECK."""

from sheetgen.formula.blocks import Role
from sheetgen.formula.expr import Expr, Fixed, Operand
from sheetgen.formula.functions import ABS, AND, COUNT, COUNTA, IF, IFERROR, MAX, MIN, ROWS
from sheetgen.steps.calendar import date_after
from sheetgen.steps.method import Method

_RATES = ("ses_alpha", "theta_alpha", "damped_alpha", "damped_beta", "damped_phi", "memory")
#: In days. A date that is nearer than this to another stands for the same period.
_HALF_A_PERIOD = {"monthly": 15, "weekly": 3.5, "hourly": 0.02}


def add(m: Method) -> None:
    with m.home("Checks", "Checks"):
        meaning = "Differences below this share of the figures' size are rounding."
        tolerance = m.scalar("tolerance", Role.INPUT, "Check tolerance", meaning, "tiny")
        y = m.y.all()
        size = m.scalar(
            "largest", MAX(MAX(y), -MIN(y)), "Largest figure", "The size that the tolerance applies to."
        )
        troubles = [*_data(m), *_parameters(m), _indices(m, tolerance, size), _rebuild(m, tolerance * size)]
        verdict: Operand = "OK: all checks pass"
        for check, trouble in reversed(troubles):
            verdict = IF(check.eq("CHECK"), f"CHECK: {trouble}", verdict)
        assert isinstance(verdict, Expr)
        m.scalar("check", verdict, "Overall check", "The first check that fails, if any.", "verdict")


def _check(m: Method, name: str, passes: Expr, heading: str, meaning: str) -> Expr:
    return m.scalar(
        name, IFERROR(IF(passes, "OK", "CHECK"), "CHECK"), heading, meaning, "check", family="checks"
    )


def _data(m: Method) -> list[tuple[Expr, str]]:
    value, count = m["value"].all(), m.one("count")
    if m.spec.rolling:
        # A filled gap's formula shows "" once its neighbour is cleared, and COUNTA would count that.
        typed = COUNT(value) if m.spec.gaps else COUNTA(value)
        least = 2 * m.period + m.options.holdout
        checks = [
            ("check_data", typed.eq(count), "No row is skipped", "a row is skipped or holds text"),
            ("check_length", count >= least, "Enough data", f"fewer than {least} figures"),
            ("check_room", count < ROWS(value), "Spare rows are left", "the sheet is full; build a new one"),
        ]
    else:
        checks = [
            ("check_data", count.eq(ROWS(value)), "Data are all numbers", "a data cell is blank or text")
        ]
    if m.options.model != "additive":
        trouble = "a figure is zero or negative, which needs the additive model"
        checks.append(("check_positive", MIN(value) > 0, "Data are positive", trouble))
    if m.spec.dated:
        trouble = "the dates are out of order, or the first or last is wrong"
        checks.append(("check_dates", _dates_span_the_rows(m), "Dates span the rows", trouble))
    return [
        (_check(m, name, passes, heading, f"Fails if: {trouble}."), trouble)
        for name, passes, heading, trouble in checks
    ]


def _dates_span_the_rows(m: Method) -> Expr:
    """Catches data that were sorted, without a column of its own."""
    rows = m.one("count") if m.spec.rolling else ROWS(m["value"].all())
    due = date_after(m, Fixed("period"), rows - 1)
    return ABS(m.last(m["period"]) - due) < _HALF_A_PERIOD.get(str(m.spec.frequency), 0.5)


def _parameters(m: Method) -> list[tuple[Expr, str]]:
    margins = [m.one(name) for name in ("arima_stationary", "arima_invertible") if name in m]
    rates = [m.one(name) for name in m.blocks if name in _RATES]
    if margins:
        passes, meaning = MIN(*margins) > 0, "The ARIMA model is stationary and invertible."
    elif rates:
        passes, meaning = AND(MIN(*rates) >= 0, MAX(*rates) <= 1), "Each smoothing parameter is from 0 to 1."
    else:
        return []
    check = _check(m, "check_parameters", passes, "Parameters are in range", meaning)
    return [(check, "a forecast parameter is out of range")]


def _indices(m: Method, tolerance: Expr, size: Expr) -> tuple[Expr, str]:
    target, digits = m.period * m.spec.neutral, m.options.round_indices
    allowed = tolerance * (target or size)
    if digits is not None:
        allowed = allowed + m.period * 5 / 10 ** (digits + 1)
    passes = ABS(m.one("index_total") - target) <= allowed
    meaning = f"They should add up to {target}" + (
        ", give or take their rounding." if digits is not None else "."
    )
    if m.options.normalize:
        check = _check(m, "check_indices", passes, "Indices add up", meaning)
    else:
        informs = IFERROR(IF(passes, "OK", "Not normalized"), "CHECK")
        meaning = f"For information: normalized, they would add up to {target}."
        check = m.scalar("check_indices", informs, "Indices add up", meaning, "check", family="checks")
    return check, "the indices do not add up"


def _rebuild(m: Method, allowed: Expr) -> tuple[Expr, str]:
    rebuilt = m.join(m.restore(m["cma"], m["index"]), m["irregular"])
    meaning = "How far trend-cycle, season and irregular together are from the data."
    gap = m.column("rebuild_gap", ABS(rebuilt - m.y), "Rebuild gap", meaning)
    meaning = "Trend-cycle, season and irregular give the data back."
    check = _check(m, "check_rebuild", MAX(gap.all()) <= allowed, "Components rebuild the data", meaning)
    return check, "the components do not rebuild the data"
