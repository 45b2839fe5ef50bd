"""Recomposition: a method's fit and forecast, with the season and any judgment put back."""

from collections.abc import Callable
from functools import partial
from importlib import import_module

from sheetgen.core.methods import METHODS
from sheetgen.formula.blocks import Role, Unit
from sheetgen.formula.expr import Expr
from sheetgen.formula.functions import EXP, IF, MAX, SUM, SUMIF
from sheetgen.steps import data
from sheetgen.steps.bounds import FACTOR, LEVEL
from sheetgen.steps.method import FUTURE, Method
from sheetgen.steps.methods.projection import Projection


def add(m: Method) -> None:
    if not m.parent:
        meaning = "The share of outcomes that the interval is meant to hold."
        m.input("level", "Interval level", meaning, Unit.LEVEL, LEVEL)
    method = import_module(f"sheetgen.steps.methods.{METHODS[m.options.forecast].module}")
    before = len(m.blocks)
    projection: Projection = method.project(m)
    m.limits = {block.name: block.bounds for block in list(m.blocks.values())[before:] if block.bounds}
    fitted = m.unlog(m.restore(projection.fit, projection.index or m["index"]))
    m.column("fitted", fitted, "Fitted", "What the model gives for this period, season included.", Unit.VALUE)
    _forecast(m, projection)
    if not m.parent:
        _adjustment(m)
        _totals(m)


def _forecast(m: Method, projection: Projection) -> None:
    add_column = partial(m.column, domain=FUTURE)
    path = add_column("future_trend", projection.path, "Trend", projection.meaning)
    indices = projection.season_index or m["season_index"]
    meaning = "The index of this period's season."
    index = add_column(
        "future_index", indices.pick(m["future_season"]), "Seasonal index", meaning, m.index_unit
    )
    unit = Unit.LOG if projection.relative else m.unit
    meaning = "How far the interval reaches on either side, before the season is put back."
    half_width = add_column("half_width", projection.half_width, "Half-width", meaning, unit)
    recompose = _recomposer(m, index, projection.floored)
    judged = " and the cycle factor" if m.conventions.cycle_factor else ""
    meaning = f"The trend with the season{judged} {m.words('multiplied', 'added')} back in"
    meaning += ", and the logarithm undone by EXP." if m.options.model == "log" else "."
    forecast = add_column("forecast", recompose(path), "Forecast", meaning, Unit.VALUE)
    if projection.relative:
        lower, upper = recompose(path / EXP(half_width)), recompose(path * EXP(half_width))
    elif m.options.forecast == "linear" and m.spec.multiplicative and not m.conventions.scaled_interval:
        lower, upper = forecast - half_width, forecast + half_width
    else:
        lower, upper = recompose(path - half_width), recompose(path + half_width)
    add_column("lower", lower, "Lower", "The low end of the prediction interval.", Unit.VALUE)
    add_column("upper", upper, "Upper", "The high end of the prediction interval.", Unit.VALUE)


def _recomposer(m: Method, index: Expr, floored: bool) -> Callable[[Expr], Expr]:
    """From a deseasonalized figure on a forecast row to the figure in the data's own terms."""
    cycle = positive = None
    if m.conventions.cycle_factor:
        meaning = f"Your judgment of the business cycle; {m.words('1', '0')} is neutral."
        cycle = m.column("cycle_factor", Role.INPUT, "Cycle factor", meaning, m.ratio_unit, domain=FUTURE)
        m.bound("cycle_factor", FACTOR if m.spec.multiplicative else None)
    if floored and m.options.model == "additive":
        positive = data.lowest(m) >= 0

    def recompose(adjusted: Expr) -> Expr:
        whole = m.unlog(m.restore(m.join(adjusted, cycle) if cycle else adjusted, index))
        if positive:
            return IF(positive, MAX(whole, 0), whole)
        return MAX(whole, 0) if floored and m.spec.multiplicative else whole

    return recompose


def _adjustment(m: Method) -> None:
    """Judged amounts sit beside their periods, so that they stay put when the forecast moves on."""
    heading, meaning = "Judged adjustment", "An amount of your own to add to the forecast for this period."
    if m.spec.rolling:
        length = m.spec.calendar_rows
        typed = m.column(
            "judged", Role.INPUT, heading, meaning, Unit.VALUE, rows=range(m.spec.n, length), length=length
        )
        content: Expr | Role = SUMIF(m["t"].over(typed), m["future_t"], typed.all())
        meaning = "The amount that you typed beside this period."
    else:
        content = Role.INPUT
    adjustment = m.column("adjustment", content, heading, meaning, Unit.VALUE, domain=FUTURE)
    meaning = "The forecast plus the judged adjustment."
    m.column(
        "final_forecast", m["forecast"] + adjustment, "Final forecast", meaning, Unit.VALUE, domain=FUTURE
    )


def _totals(m: Method) -> None:
    for name in ("forecast", "adjustment", "final_forecast"):
        heading = f"{m.blocks[name].heading} in all"
        m.scalar(f"{name}_total", SUM(m[name].all()), heading, "The sum over the periods ahead.", Unit.VALUE)
